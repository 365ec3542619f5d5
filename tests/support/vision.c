#include "support/vision.h"

#define SCENARIOS_PER_BUILD 12

const char *const vision_formats[] = {"Mono8",     "Mono10",     "Mono10p", "BayerRG8",
                                      "BayerRG10", "BayerRG10p", "YUV422_8"};

unsigned between(unsigned least, unsigned most)
{
    static uint64_t seed = 2026;
    return least + (unsigned)(random_next(&seed) % (most - least + 1));
}

outcome_t run_vision(const char *features, const char *more, const char *options)
{
    return run_scenario(string_of(VISION ", 'host': { 'features': { %s } }%s", features, more), options);
}

static const char *random_event(unsigned width, unsigned height)
{
    static const char *const packets[] = {"line", "line", "line", "frame_start", "frame_end", "embedded"};
    unsigned frame = between(0, 3), line = between(0, height - 1), kind = between(0, 19);
    unsigned microseconds = between(1, between(0, 1) ? 300 : 5000),
             mask = between(0, 1) ? 16 : between(1, 255);
    unsigned byte = between(0, between(0, 1) ? 3 : width * 5 / 4 + 5);
    const char *packet = packets[between(0, 5)];
    const char *action =
        kind < 10   ? string_of("'host_stall', 'for': '%u us'", microseconds)
        : kind < 14 ? string_of("'csi2_bit_flip', 'packet': '%s', 'byte': %u, 'mask': %u", packet, byte, mask)
        : kind < 17 ? string_of("'csi2_drop_packet', 'packet': '%s'", packet)
        : kind < 18 ? string_of("'set_features', 'features': { 'Gain': %u }", mask % 20)
        : kind < 19 ? string_of("'set_features', 'restart': true, 'features': { 'Width': %u }", 12 + 4 * mask)
                    : string_of("'host_suspend', 'for': '%u us'", microseconds);
    return string_of("{ 'at': { 'frame': %u, 'line': %u }, 'do': %s }, ", frame, line, action);
}

static const char *random_features(unsigned index, unsigned width, unsigned height)
{
    unsigned exposure = between(30, 1500), rate = between(300, 5000);
    bool is_pattern = index % 8 == 7;
    return string_of("'Width': %u, 'Height': %u, 'ExposureTime': %u, 'Gain': 20, 'PixelFormat': '%s'%s%s",
                     width, height, exposure, vision_formats[MIN(index % 8, 6)],
                     is_pattern ? ", 'TestPattern': 'TestImage_YUV422'" : "",
                     is_pattern && rate % 2 ? string_of(", 'AcquisitionFrameRate': %u", rate) : "");
}

void write_random_vision_scenarios(const char *folder, unsigned count)
{
    /* At 50 the byte clock and the pixel clock keep step. */
    static const unsigned multipliers[] = {37, 90, 50, 57, 49, 51, 23};
    const char *defines = "";
    cr_assert(folder_create(folder));
    for (unsigned i = 0; i < count; i++) {
        if (i % SCENARIOS_PER_BUILD == 0) {
            unsigned size = 1024 * between(1, between(0, 2) ? 3 : 16), buffers = between(2, 8);
            defines =
                string_of("'IEBM_BUFFER_SIZE': %u, 'IEBM_BUFFER_COUNT': %u, 'SENSOR_PLL_MULTIPLIER': %u",
                          size, buffers, multipliers[i / SCENARIOS_PER_BUILD % COUNT_OF(multipliers)]);
        }
        unsigned width = between(0, 3) ? 4 * between(4, between(0, 2) ? 200 : 820) : 512;
        unsigned height = 2 * between(1, 24), scale = between(0, 5) ? 1 : between(2, 12);
        const char *events = "", *features = random_features(i, width, height);
        for (unsigned left = between(0, 3); left > 0; left--)
            events = string_of("%s%s", events, random_event(width, height));
        const char *mode = between(0, 1) ? "sync" : "async", *speed = between(0, 7) ? "super" : "high";
        write_scenario(
            string_of("%s/%03u.json", folder, i),
            string_of(VISION ", 'firmware': { 'cpu_scale': %u, 'defines': { %s } }, 'host': { 'usb_mode': "
                             "'%s', 'speed': '%s', 'features': { %s } }, 'events': [ %s ], 'run': { "
                             "'frames': 5, 'settle': '%u us' }, 'seed': %u",
                      scale, defines, mode, speed, features, events, between(0, 3000), i));
    }
}

void assert_same_reports(outcome_t one, outcome_t other, const char *folder, int count)
{
    cr_assert(cJSON_GetArraySize(one.report) == count && cJSON_GetArraySize(other.report) == count, "%s",
              other.output);
    for (int i = 0; i < count; i++)
        cr_assert(cJSON_Compare(cJSON_GetArrayItem(one.report, i), cJSON_GetArrayItem(other.report, i), true),
                  "the reports differ on %s\n%s", contents_of(string_of("%s/%03d.json", folder, i))->chars,
                  cJSON_Print(json_find(cJSON_GetArrayItem(other.report, i), "findings")));
}
