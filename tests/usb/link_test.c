/* Expected values are the symbol and byte counts of the USB specifications. */
#include <criterion/criterion.h>

#include "usb/link.h"

#define ENDPOINT 0x81

static const usb_controller_t controller = {
    .burst_gap = TIME_US, .wake_latency = 2 * TIME_US, .nak_interval = 10 * TIME_US};
static sim_t sim;
static usb_link_t link;
static usb_pipe_t pipe;
static uint8_t sent[1024], received[1 << 20];
static usb_transfer_t transfer;
static unsigned completions;

/* A device that has `bytes_left` to send, and then a ZLP if asked to. */
static struct {
    uint32_t bytes_left;
    bool zlp, stalled;
    unsigned burst;
} device;

static void on_reset(void *unused, usb_speed_t speed)
{
    (void)unused, (void)speed;
}

static usb_reply_t on_in(void *unused, uint8_t endpoint, usb_packet_t *packet)
{
    (void)unused, (void)endpoint;
    if (device.stalled || (!device.bytes_left && !device.zlp))
        return device.stalled ? USB_REPLY_STALL : USB_REPLY_NOT_READY;
    device.zlp &= device.bytes_left > 0;
    packet->bytes = sent;
    packet->length = MIN(device.bytes_left, usb_bulk_packet_size(link.speed));
    packet->burst = device.burst;
    device.bytes_left -= packet->length;
    return USB_REPLY_OK;
}

static void on_sent(void *unused, uint8_t endpoint)
{
    (void)unused, (void)endpoint;
}

static void on_completed(void *unused, usb_transfer_t *done)
{
    (void)unused, (void)done;
    completions++;
}

static void start(usb_speed_t speed, unsigned burst, uint32_t transfer_size, uint32_t bytes)
{
    static const usb_device_ops_t ops = {.reset = on_reset, .in = on_in, .in_sent = on_sent};
    sim_init(&sim, ENGINE_FAST);
    usb_link_init(&link, &sim, &controller);
    usb_link_attach(&link, &ops, NULL, USB_SPEED_SUPER);
    usb_link_reset(&link, speed);
    usb_pipe_init(&pipe, &link, "test");
    pipe.endpoint = ENDPOINT;
    pipe.packet_size = usb_bulk_packet_size(speed);
    pipe.burst = device.burst = burst;
    pipe.completed = on_completed;
    device.bytes_left = bytes;
    transfer = (usb_transfer_t){.bytes = received, .size = transfer_size};
    usb_submit(&link, &pipe, &transfer);
}

static void run_for(sim_time_t duration)
{
    sched_run_until(&sim.sched, sim.sched.now + duration);
}

static double microseconds(sim_time_t time)
{
    return (double)time / TIME_US;
}

/* 20 header, 12 framing and 16 link command symbols at 2 ns, and 2 of SKP for each 354. */
static const double packet_us = (1024 + 48) * 0.002 * 356 / 354;

Test(link, a_burst_of_16_runs_back_to_back_and_a_gap_follows_it)
{
    start(USB_SPEED_SUPER, 16, 100 * 1024, UINT32_MAX);
    run_for(TIME_MS);
    cr_assert_float_eq(microseconds(transfer.done_at), 2 + 100 * packet_us + 6 * 1, 0.001);
    cr_assert_float_eq(usb_pipe_ceiling(&link, &pipe), 16 * 1024 / (16 * packet_us + 1) * 1e6, 0.05e6);
}

Test(link, without_bursts_each_packet_waits_for_the_acknowledgement_before_it)
{
    start(USB_SPEED_SUPER, 1, 100 * 1024, UINT32_MAX);
    run_for(TIME_MS);
    cr_assert_float_eq(microseconds(transfer.done_at), 2 + 100 * packet_us + 99 * 1, 0.001);
}

Test(link, a_short_packet_ends_a_transfer_and_a_full_one_does_not)
{
    start(USB_SPEED_SUPER, 16, 16384, 2048);
    run_for(TIME_MS);
    cr_assert(completions == 0 && transfer.length == 2048);
    cr_assert_eq(pipe.refusals, 1, "after NRDY the host waits for ERDY");

    device.bytes_left = 1020;
    usb_link_ready(&link, ENDPOINT);
    run_for(TIME_MS);
    cr_assert(completions == 1 && transfer.length == 3068);
    cr_assert_float_eq(microseconds(transfer.done_at), 1000 + 2 + (1020 + 48) * 0.002 * 356 / 354, 0.001);
}

Test(link, a_zero_length_packet_ends_a_transfer)
{
    start(USB_SPEED_SUPER, 16, 16384, 2048);
    device.zlp = true;
    run_for(TIME_MS);
    cr_assert(completions == 1 && transfer.length == 2048 && pipe.packets == 3);
}

Test(link, a_packet_larger_than_the_room_left_is_an_overflow)
{
    start(USB_SPEED_SUPER, 16, 1500, 2048);
    run_for(TIME_MS);
    cr_assert(completions == 1 && transfer.status == USB_TRANSFER_OVERFLOW);
}

Test(link, a_stall_fails_the_transfer)
{
    start(USB_SPEED_HIGH, 1, 512, 512);
    device.stalled = true;
    run_for(TIME_MS);
    cr_assert(completions == 1 && transfer.status == USB_TRANSFER_STALLED);
}

Test(link, a_paused_pipe_gets_nothing)
{
    start(USB_SPEED_SUPER, 16, 1024, 1024);
    usb_pause(&link, &pipe, true);
    run_for(TIME_MS);
    cr_assert_eq(pipe.packets, 0);
    usb_pause(&link, &pipe, false);
    run_for(TIME_MS);
    cr_assert_float_eq(microseconds(transfer.done_at), 1000 + 2 + packet_us, 0.001);
}

Test(link, thirteen_packets_fit_in_a_microframe)
{
    start(USB_SPEED_HIGH, 1, sizeof received, UINT32_MAX);
    run_for(80 * USB_BUS_INTERVAL - 1);
    cr_assert(pipe.packets >= 80 * 13 - 1 && pipe.packets <= 80 * 13, "%lu", pipe.packets);
    cr_assert_float_eq(usb_pipe_ceiling(&link, &pipe), 53.248e6, 1);
}

Test(link, stuffed_bits_leave_room_for_eleven_packets_of_ones)
{
    memset(sent, 0xFF, sizeof sent);
    start(USB_SPEED_HIGH, 1, sizeof received, UINT32_MAX);
    run_for(80 * USB_BUS_INTERVAL - 1);
    cr_assert_eq(pipe.packets, 80 * 11);
    cr_assert_eq(wire_stuffed_bits(sent, 512), 512 * 8 / 6);
    cr_assert_eq(wire_stuffed_bits((const uint8_t[]){0xE0, 0x07, 0x1F, 0xDF}, 4), 1,
                 "six ones across two bytes");
}

Test(link, after_a_nak_the_host_finds_data_at_its_next_poll)
{
    start(USB_SPEED_HIGH, 1, 512, 0);
    run_for(35 * TIME_US); /* polls at 2, 12, 22, 32 and 42 us */
    device.bytes_left = 512;
    usb_link_ready(&link, ENDPOINT);
    run_for(TIME_MS);
    cr_assert_float_eq(microseconds(transfer.done_at), 42 + 567 / 60.0, 0.001);
}
