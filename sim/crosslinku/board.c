#include "crosslinku/board.h"

#include <stdlib.h>

#include "crosslinku/peripherals.h"
#include "crosslinku/riscv.h"
#include "crosslinku/usb23/usb23.h"
#include "crosslinku/video/develop.h"
#include "crosslinku/video/video.h"

typedef struct {
    board_parts_t parts;
    image_t image;
    riscv_t riscv;
    peripherals_t peripherals;
    usb23_t usb;
    video_t video;
    uint8_t fetched[USB23_MAX_PACKET + 16];
} board_t;

static bool is_iebm(uint32_t address)
{
    return address >= IEBM_BASE && address <= IEBM_VALID_LINES_IN_FRAME;
}

static bool bus_read(void *owner, uint32_t address, uint32_t *value)
{
    board_t *board = owner;
    if (address < USB23_BASE + USB23_SIZE)
        *value = usb23_read(&board->usb, address);
    else if (is_iebm(address))
        *value = back_read_iebm(&board->video.back, address);
    else if (address >= U3V_BASE && address < SPI_BASE)
        return video_read_register(&board->video, address, value);
    else
        return peripherals_read(&board->peripherals, address, value);
    return true;
}

static bool bus_write(void *owner, uint32_t address, uint32_t value)
{
    board_t *board = owner;
    if (address < USB23_BASE + USB23_SIZE) {
        usb23_write(&board->usb, address, value);
    } else if (is_iebm(address)) {
        cpu_hold_until(&board->riscv.cpu, back_begin_iebm_write(&board->video.back, address, value));
        back_end_iebm_write(&board->video.back, address, value);
    } else if (address >= U3V_BASE && address < SPI_BASE) {
        return video_write_register(&board->video, address, value);
    } else {
        return peripherals_write(&board->peripherals, address, value);
    }
    return true;
}

static void on_interrupts(void *owner)
{
    board_t *board = owner;
    riscv_set_interrupt(&board->riscv,
                        board->peripherals.interrupt_lines & board->peripherals.interrupt_enable);
}

static void on_usb_interrupt(void *board, bool level)
{
    peripherals_set_interrupt(&((board_t *)board)->peripherals, IRQ_USB, level);
}

static void on_iebm_interrupt(void *board, bool level)
{
    peripherals_set_interrupt(&((board_t *)board)->peripherals, IRQ_IEBM, level);
}

/* A request to boot replaces the whole design, so the run ends there. */
static void on_pins(void *owner, uint32_t levels)
{
    const board_t *board = owner;
    sensor_set_reset(board->parts.sensor, !(levels & GPIO_OUT_CAMERA_ON));
    if (levels & GPIO_OUT_BOOT_SECOND)
        board->parts.sim->camera_gone = board->parts.sim->sched.stopped = true;
}

static const uint8_t *fetch_pixels(void *owner, uint32_t offset, uint32_t length, usb_packet_t *packet)
{
    board_t *board = owner;
    back_t *back = &board->video.back;
    const uint8_t *bytes = back_read_memory(back, offset, length, board->fetched);
    packet->picture_bytes += iebm_books_fetch(&back->books, offset, length, packet->origins);
    return bytes;
}

static uint32_t settled_pixels(void *owner, uint32_t offset)
{
    const back_t *back = &((board_t *)owner)->video.back;
    return block_is_model(&back->iebm.block) ? iebm_books_left_on_wire(&back->books, offset) : 0;
}

static void on_pixels_sent(void *board, uint32_t offset)
{
    iebm_books_sent(&((board_t *)board)->video.back.books, offset);
}

static void *create(const board_parts_t *parts)
{
    board_t *board = must_alloc(1, sizeof *board);
    board->parts = *parts;

    /* IMX219 -> video IPs -> IEBM -> USB23, with the CPU passing the buffers along */
    video_init(&board->video, parts->sim, parts->sensor, parts->ring);
    video_offer_blocks(&board->video, parts->rtl);
    board->video.back.on_interrupt = on_iebm_interrupt;
    board->video.back.owner = board;
    peripherals_init(&board->peripherals, parts->sim,
                     &(peripheral_wires_t){on_interrupts, on_pins, board, parts->on_uart, parts->listener,
                                           &parts->sensor->i2c});
    riscv_init(&board->riscv, parts->sim, &board->image, parts->firmware,
               (riscv_bus_t){bus_read, bus_write, board});
    usb23_init(&board->usb, parts->link,
               (usb23_bus_t){riscv_shared_ram(&board->riscv), fetch_pixels, settled_pixels, on_pixels_sent,
                             on_usb_interrupt, board});
    return board;
}

static void run(void *owner)
{
    board_t *board = owner;
    cpu_run(&board->riscv.cpu);
    peripherals_flush_uart(&board->peripherals);
}

static cpu_t *cpu_of(void *board)
{
    return &((board_t *)board)->riscv.cpu;
}

static const uint8_t *recorded_frame(const void *board, int32_t frame)
{
    return recorder_frame(&((const board_t *)board)->video.back.recorder, frame);
}

static void press_wake_button(void *board)
{
    peripherals_set_pin(&((board_t *)board)->peripherals, GPIO_IN_WAKE_UP, true);
    peripherals_set_pin(&((board_t *)board)->peripherals, GPIO_IN_WAKE_UP, false);
}

static void report(const void *owner, cJSON *root)
{
    const board_t *board = owner;
    const front_t *front = &board->video.front;
    const back_t *back = &board->video.back;
    cJSON *csi2 = cJSON_AddObjectToObject(root, "csi2"), *fpga = cJSON_AddObjectToObject(root, "fpga");
    cJSON_AddNumberToObject(csi2, "corrected_headers", (double)front->corrected_headers);
    cJSON_AddNumberToObject(csi2, "bad_headers", (double)front->bad_headers);
    cJSON_AddNumberToObject(csi2, "bad_payloads", (double)front->bad_payloads);
    cJSON_AddNumberToObject(fpga, "fifo_overflows", (double)back->overflows);
    cJSON_AddNumberToObject(fpga, "invalid_accesses", (double)back->invalid_accesses);
    cJSON_AddBoolToObject(fpga, "rebooted", board->parts.sim->camera_gone);
}

static void destroy(void *owner)
{
    board_t *board = owner;
    video_free(&board->video);
    peripherals_free(&board->peripherals);
    riscv_free(&board->riscv);
    image_free(&board->image);
    free(board);
}

const platform_t crosslinku_platform = {
    .name = "crosslinku-nx",
    .telltales = {"crosslinku.h", "usb23.h"},
    .default_firmware = "crosslinku-u3v",
    .firmware_prefix = "crosslinku-",
    .firmware_target = &riscv_target,
    .default_sensor = SENSOR_IMX219,
    .sensors = 1U << SENSOR_NONE | 1U << SENSOR_IMX219,
    .max_pixel_clock_hz = 2 * PIXEL_CLOCK_HZ,
    .words = {.capture = "the video pipeline",
              .buffer_count = "IEBM_BUFFER_COUNT",
              .buffer_setting = "the count in BUFR_CNFG",
              .group = "endpoint",
              .no_ring = "never configured the IEBM",
              .no_ring_advice = "Flush the IEBM and set the Configured bit of its CTRL register first.",
              .no_data_advice = "Check the width and height in the U3V register block against the sensor's.",
              .refusal_advice =
                  "Check that the endpoint is enabled in DALEPENA, that its transfer is started, "
                  "and that each new TRB has HWO set and is followed by an update command.",
              .no_commit_advice =
                  "Check that the IEBM's interrupt is enabled in INT_EN and in IRQ_ENABLE, and "
                  "that the handler queues a TRB for each buffer.",
              .handler = "the interrupt handler, and of code that runs with interrupts off",
              .discard_advice = "Check when it flushes the IEBM or turns capture off, and that it hands a "
                                "buffer back only when all of it has been sent."},
    .create = create,
    .run = run,
    .cpu = cpu_of,
    .recorded_frame = recorded_frame,
    .blocks = video_blocks,
    .convert = develop_frame,
    .press_wake_button = press_wake_button,
    .report = report,
    .destroy = destroy,
};
