/* The source that fits the firmware's capture port: its kind, size, timing and pins. */
#include <math.h>
#include <stdlib.h>

#include "init/init.h"
#include "scenario/json.h"

#define LINE_SHARE   0.85 /* of a line, and of a frame, that is not blanking */
#define FRAME_SHARE  0.9
#define CLEARLY_MORE 1.1
#define LINK_SHARE   0.8
#define USUAL_SETTLE (10 * TIME_MS)
#define AMPLE_SETTLE (500 * TIME_MS)
#define TRIAL_TIME   (2 * TIME_S)
#define PIN_STEP_US  2000          /* enough for a buffer to fill */
#define PIN_DELAY    (2 * TIME_MS) /* from the start of capture; less than it is given to settle */
#define MAX_PINS     4             /* among which FV and LV are looked for */

static bool passes(init_t *init)
{
    char *timeout = must_format("run.timeout=%ldms", (init->lead_time + TRIAL_TIME) / TIME_MS);
    init_probe(init, (const char *[]){"run.frames=2", timeout, NULL});
    free(timeout);
    return init->seen.passed;
}

static unsigned list_pins(uint64_t mask, unsigned *pins, unsigned most)
{
    unsigned count = 0;
    for (unsigned pin = 29; pin >= 17 && count < most; pin--)
        if (mask >> pin & 1)
            pins[count++] = pin;
    return count;
}

static uint32_t fastest_clock(const init_t *init, const sighting_t *seen)
{
    double carried = LINK_SHARE * seen->link_rate / seen->port.bus_bytes;
    return (uint32_t)MAX(floor(MIN(init->platform->max_pixel_clock_hz, carried) / 1e6), 1) * 1000000;
}

static void set_bus(init_t *init, const port_survey_t *port, uint32_t hz)
{
    init_set(init, "sensor.bus_bits=%u", 8 * port->bus_bytes);
    if (!port->own_clock_hz)
        init_set(init, "sensor.pclk=%g MHz", hz / 1e6);
    if (port->is_big_endian && port->bus_bytes > 1)
        init_set(init, "sensor.byte_order=big");
}

static image_shape_t shape_for(const video_mode_t *mode, uint32_t bus_bytes)
{
    if (!mode->width || !mode->height)
        return (image_shape_t){.width = 1296, .height = 720, .format = PIXEL_YUY2};
    uint32_t line = mode->compressed ? mode->width / 4 / 12 * 12 : mode->frame_bytes / mode->height;
    image_shape_t shape = {.width = mode->width, .height = mode->height, .format = PIXEL_MONO16};
    if (line != 2U * mode->width) {
        shape.width = MAX(line, bus_bytes);
        shape.format = PIXEL_MONO8;
    } else if (strcmp(mode->format_name, "YUY2") == 0 || strcmp(mode->format_name, "UYVY") == 0) {
        shape.format = *mode->format_name == 'Y' ? PIXEL_YUY2 : PIXEL_UYVY;
    }
    return shape;
}

static void describe_sensor(init_t *init, const sighting_t *seen)
{
    const port_survey_t *port = &seen->port;
    image_shape_t shape = shape_for(&seen->mode, port->bus_bytes);
    double rate = seen->frame_interval ? 1e7 / seen->frame_interval : 30;
    uint32_t active = image_line_bytes(&shape) / port->bus_bytes;
    uint32_t lines = (uint32_t)ceil(shape.height / FRAME_SHARE),
             least_clocks = (uint32_t)ceil(active / LINE_SHARE) + 4;
    uint32_t hz = port->own_clock_hz ? port->own_clock_hz
                                     : (uint32_t)MIN(ceil(rate * lines * least_clocks / 1e6) * 1e6,
                                                     fastest_clock(init, seen));
    uint32_t clocks = (uint32_t)MAX(round(hz / rate / lines), least_clocks);
    init_set(init, "sensor={\"model\":\"parallel\",\"width\":%u,\"height\":%u,\"format\":\"%s\"}",
             shape.width, shape.height, pixel_format_names[shape.format]);
    set_bus(init, port, hz);
    init_set(init, "sensor.line_clocks=%u", clocks);
    init_set(init, "sensor.frame_lines=%u", lines);
    if (seen->mode.width)
        strings_add(&init->found, "The descriptors offer %ux%u %s at %s by default.", seen->mode.width,
                    seen->mode.height, seen->mode.format_name, show_frame_rate(rate).text);
    strings_add(&init->assumed,
                "The sensor's %sclock and blanking, chosen to give %s. Put in the real ones: every margin "
                "depends on them.",
                seen->mode.width ? "" : "size, ", show_frame_rate((double)hz / clocks / lines).text);
}

/* Bits 0 and 1 of `levels` invert FV and LV, and bit 2 holds any other pins high. */
static void set_pins(init_t *init, uint64_t tested, unsigned fv, unsigned lv, unsigned levels)
{
    if (fv != 29 || lv != 28) {
        init_set(init, "sensor.fv_gpio=%u", fv);
        init_set(init, "sensor.lv_gpio=%u", lv);
    }
    if (levels & 1)
        init_set(init, "sensor.fv_polarity=low");
    if (levels & 2)
        init_set(init, "sensor.lv_polarity=low");
    for (unsigned pin = 0; levels & 4 && pin < 64; pin++)
        if (tested >> pin & 1 && pin != fv && pin != lv)
            init_set(init, "board.gpio.%u=1", pin);
}

static double score_of(const sighting_t *seen)
{
    return seen->intact ? 1 : seen->fit;
}

/* Returns the score of the best wiring. */
static double find_sync_pins(init_t *init, uint64_t tested)
{
    unsigned pins[MAX_PINS + 1], count = list_pins(tested, pins, MAX_PINS);
    if (count == 0)
        return 0;
    if (count == 1) /* the other goes to a pin that nothing looks at */
        pins[count++] = pins[0] == 29 ? 28 : 29;
    cJSON *plain = cJSON_Duplicate(init->draft, true);
    unsigned best = 0;
    double best_fit = 0;
    for (unsigned i = 0; i < count * count * (count > 2 ? 8 : 4) && best_fit < 1; i++) {
        if (i / count % count == i % count)
            continue;
        set_pins(init, tested, pins[i / count % count], pins[i % count], i / count / count);
        passes(init);
        init_restore(init, plain);
        double fit = score_of(&init->seen);
        best = fit == 1 || fit > CLEARLY_MORE * best_fit ? i : best;
        best_fit = best == i ? fit : best_fit;
    }
    cJSON_Delete(plain);
    if (best_fit == 0)
        return 0;
    unsigned fv = pins[best / count % count], lv = pins[best % count];
    set_pins(init, tested, fv, lv, best / count / count);
    strings_add(best_fit < 1 ? &init->assumed : &init->found,
                "The state machine takes FV on GPIO %u and LV on GPIO %u.", fv, lv);
    return best_fit;
}

/* Its frames are blocks of the stream. */
static void describe_stream(init_t *init, const sighting_t *seen, const char *model)
{
    init_set(init, "sensor={\"model\":\"%s\",\"width\":3072,\"height\":256,\"format\":\"mono8\"}", model);
    set_bus(init, &seen->port, fastest_clock(init, seen));
    strings_add(&init->assumed, "The size of a block, which counts as a frame%s.",
                seen->port.own_clock_hz ? "" : ", and the source's clock");
}

static void describe_fifo_master(init_t *init, const sighting_t *seen)
{
    const port_survey_t *port = &seen->port;
    unsigned pins[MAX_PINS], count = list_pins(port->flag_pins, pins, MAX_PINS);
    describe_stream(init, seen, "fifo_master");
    cJSON *flags = cJSON_AddArrayToObject(cJSON_GetObjectItem(init->draft, "sensor"), "flags");
    while (count--)
        cJSON_AddItemToArray(flags, cJSON_CreateNumber(pins[count]));
    if (!(port->inverted_pins & port->flag_pins))
        init_set(init, "sensor.flags_polarity=low");
    if (port->thread)
        init_set(init, "sensor.address=%u", port->thread);
    uint32_t words = port->watermark_pins ? port->watermark_bytes / port->bus_bytes : 0;
    if (words > FIFO_FLAG_DELAY && words - FIFO_FLAG_DELAY - 1 <= FIFO_MOST_LATENCY) {
        init_set(init, "sensor.latency=%u", words - FIFO_FLAG_DELAY - 1);
        strings_add(
            &init->assumed,
            "The FPGA writes %u words after a flag tells it to stop, which is what the watermark is for.",
            words - FIFO_FLAG_DELAY - 1);
    } else {
        init_set(init, "sensor.burst=%u", seen->buffer_bytes / port->bus_bytes);
        strings_add(&init->assumed, "The FPGA counts its words, and writes a whole buffer at a time.");
    }
}

static void describe_free_source(init_t *init, const sighting_t *seen)
{
    describe_stream(init, seen, "stream");
    if (passes(init))
        return;
    cJSON *plain = cJSON_Duplicate(init->draft, true);
    init_set(init, "sensor.waits=true");
    if (passes(init))
        strings_add(&init->assumed,
                    "The source waits while no buffer is ready. One that does not would lose words.");
    else
        init_restore(init, plain);
    cJSON_Delete(plain);
}

static void add_pin_event(init_t *init, const char *at, unsigned pin, unsigned level)
{
    cJSON *events = cJSON_GetObjectItem(init->draft, "events");
    events = events ? events : cJSON_AddArrayToObject(init->draft, "events");
    char *event = must_format("{\"at\":%s,\"do\":\"gpio\",\"pin\":%u,\"level\":%u}", at, pin, level);
    cJSON_AddItemToArray(events, cJSON_Parse(event));
    free(event);
}

/* The tested pins count through all their levels twice, so that each also has both edges. */
void init_probe_lively(init_t *init, const sighting_t *seen)
{
    init_t trial = init_copy(init);
    unsigned pins[MAX_PINS], count = list_pins(seen->port.tested_pins, pins, MAX_PINS);
    if (seen->port.flag_pins) {
        describe_fifo_master(&trial, seen);
    } else {
        describe_stream(&trial, seen, "stream");
        init_set(&trial, "sensor.waits=true");
        for (unsigned step = 1; count && step < 2U << count; step++) {
            char at[24];
            unsigned changed = MIN((unsigned)__builtin_ctz(step), count - 1), lap = step % (1U << count);
            snprintf(at, sizeof at, "\"%u us\"", step * PIN_STEP_US);
            add_pin_event(&trial, at, pins[changed], (lap ^ lap >> 1) >> changed & 1);
        }
    }
    init_set(&trial, "run={\"time\":\"%u us\",\"settle\":\"%ld ms\"}", (4U << count) * PIN_STEP_US,
             (seen->start_delay + USUAL_SETTLE) / TIME_MS);
    init_probe(&trial, NULL);
    init->seen = trial.seen;
    init_free(&trial);
}

/* Bit n of `levels` is for the nth pin. With `has_edge` they have the other level until capture has started.
 */
static void hold_pins(init_t *init, const sighting_t *seen, unsigned levels, bool has_edge)
{
    unsigned pins[MAX_PINS], count = list_pins(seen->port.tested_pins, pins, MAX_PINS);
    char at[48];
    snprintf(at, sizeof at, "{\"power_on\":\"%ld ms\"}",
             CEIL_DIV(seen->asked_at + seen->start_delay + PIN_DELAY, TIME_MS));
    while (count--) {
        unsigned level = levels >> count & 1;
        init_set(init, "board.gpio.%u=%u", pins[count], level ^ has_edge);
        if (has_edge)
            add_pin_event(init, at, pins[count], level);
        strings_add(&init->assumed, "The state machine tests GPIO %u, which is taken to %s %s%s.",
                    pins[count], has_edge ? "go" : "stay", level ? "high" : "low",
                    has_edge ? " once capture has started" : "");
    }
}

/* Pins need not be FV and LV: they may only say that the source is ready. `init` becomes the best such draft,
 * and the result is its score. */
static double find_pin_levels(init_t *init, const sighting_t *seen)
{
    unsigned pins[MAX_PINS], choices = 1U << list_pins(seen->port.tested_pins, pins, MAX_PINS);
    init_t best = init_copy(init);
    double best_score = 0;
    for (unsigned i = 0; i < 2 * choices && !best.seen.passed; i++) {
        init_t trial = init_copy(init);
        hold_pins(&trial, seen, ~i % choices, i / choices);
        describe_free_source(&trial, seen);
        if (trial.seen.passed || score_of(&trial.seen) > CLEARLY_MORE * best_score) {
            best_score = score_of(&trial.seen);
            init_adopt(&best, &trial);
        } else {
            init_free(&trial);
        }
    }
    init_adopt(init, &best);
    return best_score;
}

/* Firmware may be busy for a while after it starts capturing, and then no wiring looks right. */
static double find_sync_pins_patiently(init_t *init, const sighting_t *seen)
{
    init_t patient = init_copy(init);
    init_set(&patient, "run.settle=%ld ms", (seen->start_delay + AMPLE_SETTLE) / TIME_MS);
    double score = find_sync_pins(init, seen->port.tested_pins);
    double later = score < 1 ? find_sync_pins(&patient, seen->port.tested_pins) : 0;
    if (later < 1 && later <= CLEARLY_MORE * score) {
        init_free(&patient);
        return score;
    }
    init_adopt(init, &patient);
    return later;
}

static void describe_source_with_pins(init_t *init, const sighting_t *seen)
{
    init_t held = init_copy(init);
    held.seen.passed = false;
    describe_sensor(init, seen);
    double score = find_sync_pins_patiently(init, seen);
    if (score < 1 && !seen->has_video && find_pin_levels(&held, seen) > score) {
        init_adopt(init, &held);
        strings_add(&init->needed,
                    "Perhaps how the source really moves its pins: no steady levels gave intact "
                    "blocks. The finding below may also be a fault of the firmware.");
        return;
    }
    init_free(&held);
    if (score == 0 && init->seen.is_receiver_asleep)
        strings_add(&init->needed,
                    "What makes the firmware wake the MIPI receiver: it is asleep after the host has "
                    "asked for the stream, so nothing is captured.");
    else if (score < 1)
        strings_add(&init->needed,
                    "Perhaps the sensor's real size, timing or pins: no wiring of FV and LV gave an intact "
                    "frame. The finding below may also be a fault of the firmware.");
}

static void choose_settling_time(init_t *init, sim_time_t start_delay)
{
    sim_time_t least = CEIL_DIV(start_delay + 5 * TIME_MS, USUAL_SETTLE) * USUAL_SETTLE;
    const sim_time_t times[] = {least, least + 10 * USUAL_SETTLE, least + AMPLE_SETTLE};
    for (size_t i = 0; i <= COUNT_OF(times); i++) {
        init_set(init, "run={\"frames\":10,\"settle\":\"%ld ms\"}", times[i % COUNT_OF(times)] / TIME_MS);
        if (i == COUNT_OF(times) || passes(init))
            return;
    }
}

void init_find_source(init_t *init)
{
    sighting_t seen = init->seen;
    const port_survey_t *port = &seen.port;
    if (!port->is_set_up || seen.link_rate == 0)
        return;
    strings_add(&init->found, "The bus has %u bits%s, and %s drives its clock.", 8 * port->bus_bytes,
                port->is_big_endian ? " in big-endian order" : "",
                port->own_clock_hz ? "the bridge" : "the source");
    init->lead_time = seen.asked_at + seen.start_delay;
    init_set(init, "run.settle=%ld ms", (seen.start_delay + 10 * USUAL_SETTLE) / TIME_MS);
    if (json_find(init->draft, "sensor")) {
        /* its registers decide */
    } else if (port->flag_pins && port->tested_pins) {
        describe_fifo_master(init, &seen);
    } else if (!port->tested_pins && !seen.has_video) {
        describe_free_source(init, &seen);
    } else {
        describe_source_with_pins(init, &seen);
    }
    choose_settling_time(init, seen.start_delay);
}
