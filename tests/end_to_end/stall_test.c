/* Where loss begins, against arithmetic that uses nothing of the simulator's. */
#include "support/product.h"

PRODUCT_SUITE(stall);

typedef struct {
    unsigned width, height, bus_bytes, megahertz, line_clocks, frame_lines;
    unsigned buffer_size, count;
    const char *speed;
    double link_rate; /* bytes a microsecond: 1024 in 2.156 us; 11 x 512 in 125 us, as AN4053 measured */
} camera_t;

static const camera_t hd = {1280, 720, 1, 96, 4000, 800, 16384, 4, "super", 474.9};

static outcome_t run_stall(const camera_t *camera, unsigned line, double microseconds, const char *options)
{
    return run_scenario(
        string_of("'firmware': { 'defines': { 'FRAME_WIDTH': %u, 'FRAME_HEIGHT': %u, 'BUS_BITS': %u, "
                  "'DMA_BUFFER_SIZE': %u, 'DMA_BUFFER_COUNT': %u } }, "
                  "'sensor': { 'width': %u, 'height': %u, 'bus_bits': %u, 'pclk': '%u MHz', 'line_clocks': "
                  "%u, 'frame_lines': %u }, "
                  "'host': { 'speed': '%s' }, 'run': { 'frames': 4 }, "
                  "'events': [ { 'at': { 'frame': 1, 'line': %u }, 'do': 'host_stall', 'for': '%.3f us' } ]",
                  camera->width, camera->height, 8 * camera->bus_bytes, camera->buffer_size, camera->count,
                  camera->width, camera->height, 8 * camera->bus_bytes, camera->megahertz,
                  camera->line_clocks, camera->frame_lines, camera->speed, line, microseconds),
        options);
}

static double arrival_us(const camera_t *camera, unsigned byte)
{
    unsigned line = byte / (2 * camera->width), word = byte % (2 * camera->width) / camera->bus_bytes;
    return ((double)line * camera->line_clocks + word) / camera->megahertz;
}

/* The stall begins late in a buffer, when all before it have gone. That buffer and the rest of the ring then
 * fill, and the next byte has nowhere to go, unless the host came back in time to fetch the first. The CPU
 * needs some more microseconds to hand it back; 25 are allowed for that. */
static void check_threshold(const camera_t *camera)
{
    unsigned payload = camera->buffer_size - 16, line_bytes = 2 * camera->width, filling = 10;
    unsigned line = ((filling + 1) * payload - 1) / line_bytes,
             first_lost = (filling + 2 * camera->count) * payload;
    double limit =
        arrival_us(camera, first_lost) - arrival_us(camera, line * line_bytes) - payload / camera->link_rate;
    double allowance =
        25 + (camera->link_rate < 100 ? 15 : 0); /* a microframe's idle end may come in between */

    outcome_t under = run_stall(camera, line, limit - allowance, "");
    assert_status(under, 0);
    assert_number(under, "buffers.peak", 2 * camera->count);

    outcome_t over = run_stall(camera, line, limit + (allowance - 25), "");
    assert_status(over, 1);
    assert_only_cause(over, "host_backpressure");
    assert_number(over, "frames.lost", 1);
    assert_number(over, "findings.0.frame", 1);
    assert_number(over, "findings.0.offset", first_lost);
    unsigned lost_line = first_lost / line_bytes;
    assert_number(over, "findings.0.line", lost_line);

    /* The byte is dropped one clock after it arrives, when the GPIF pushes it. */
    double dropped_us =
        (number_at(over.report, "findings.0.at_ns") - number_at(over.report, "frame_log.1.start_ns")) / 1000;
    cr_assert_float_eq(dropped_us, arrival_us(camera, first_lost) + 1.0 / camera->megahertz, 0.002);
    double survivable =
        number_at(run_stall(camera, line, 2 * limit, "").report, "findings.0.survivable_ns") / 1000;
    cr_assert(survivable > limit - allowance - 20 && survivable < limit, "%f against %f", survivable, limit);
    outcome_t promised = run_stall(camera, line, survivable, "");
    assert_status(promised, 0);
}

Test(stall, loss_begins_where_the_ring_size_and_the_line_rate_say)
{
    camera_t camera = hd;
    for (camera.count = 1; camera.count <= 6; camera.count++)
        check_threshold(&camera);
}

Test(stall, also_with_other_buffers_buses_and_speeds)
{
    check_threshold(&(camera_t){1280, 720, 1, 96, 4000, 800, 8192, 12, "super", 474.9});
    check_threshold(&(camera_t){1920, 1080, 4, 50, 1100, 1125, 32768, 3, "super", 474.9});
    check_threshold(&(camera_t){640, 480, 2, 12, 800, 525, 16384, 2, "high", 45.056});
}

Test(stall, the_advice_works)
{
    camera_t camera = hd;
    camera.count = 2;
    outcome_t failing = run_stall(&camera, 100, 2200, "");
    const char *advice = strstr(string_at(failing.report, "findings.0.advice"), "from 2 to ");
    cr_assert(advice, "%s", failing.output);
    outcome_t shorter =
        run_stall(&camera, 100, number_at(failing.report, "findings.0.survivable_ns") / 1000, "");
    assert_status(shorter, 0);
    camera.count = (unsigned)strtoul(advice + strlen("from 2 to "), NULL, 10);
    outcome_t larger = run_stall(&camera, 100, 2200, "");
    assert_status(larger, 0);
}

/* A stall of any length, anywhere, also in the middle of a payload, may cost the frames that it touches and
 * no others. */
Test(stall, the_firmware_is_whole_again_for_the_first_frame_after_a_stall)
{
    uint64_t seed = 7;
    cr_assert(folder_create("cases"));
    enum {
        CASES = 150,
        FRAME_US = 6000
    };
    unsigned starts[CASES], lengths[CASES];
    for (unsigned i = 0; i < CASES; i++) {
        starts[i] = FRAME_US + random_next(&seed) % FRAME_US;
        lengths[i] = 1000 + random_next(&seed) % (2 * FRAME_US);
        write_scenario(
            string_of("cases/%03u.json", i),
            string_of(
                "'firmware': { 'defines': { 'FRAME_WIDTH': 1280, 'FRAME_HEIGHT': 360, 'BUS_BITS': 16 } }, "
                "'sensor': { 'height': 360, 'bus_bits': 16, 'pclk': '100 MHz', 'line_clocks': 1500, "
                "'frame_lines': 400 }, "
                "'host': { 'driver': '%s' }, 'run': { 'frames': 7 }, 'events': [ { 'at': '%u us', 'do': "
                "'host_stall', 'for': '%u us' } ]",
                i % 2 ? "libuvc" : "uvcvideo", starts[i], lengths[i]));
    }
    outcome_t outcome = camsim("run cases -j2 --report report.json");
    unsigned losses = 0;
    for (unsigned i = 0; i < CASES; i++) {
        outcome_t one = {.report = cJSON_GetArrayItem(outcome.report, (int)i),
                         .output = string_of("case %u", i)};
        for (unsigned frame = 0; frame < 7; frame++) {
            bool touched =
                frame >= starts[i] / FRAME_US && frame <= (starts[i] + lengths[i] + 300) / FRAME_US;
            bool intact = strcmp(string_at(one.report, string_of("frame_log.%u.fate", frame)), "intact") == 0;
            cr_assert(intact || touched, "case %u, frame %u: %u us from %u us", i, frame, lengths[i],
                      starts[i]);
        }
        if (number_at(one.report, "frames.intact") < 7) {
            assert_only_cause(one, "host_backpressure");
            losses++;
        }
    }
    cr_assert(losses > CASES * 3 / 4);
}
