/* Scenarios and pictures as people really save them, base files, and the limits. */
#include <png.h>

#include "sensor/png_file.h"
#include "support/product.h"

#define SMALL "'defines': { 'FRAME_WIDTH': 64, 'FRAME_HEIGHT': 48 }"

PRODUCT_SUITE(forgiving);

static const char *report_of(const char *bytes, size_t length)
{
    cr_assert(file_write("case.json", bytes, length ? length : strlen(bytes)));
    assert_status(camsim("run case.json --report report.json"), 0);
    return contents_of("report.json")->chars;
}

Test(forgiving, a_careless_scenario_gives_the_report_of_the_clean_one)
{
    copy_firmware("fx3-uvc");
    cr_assert(folder_create("mes cam\xC3\xA9ras") && rename("firmware", "mes cam\xC3\xA9ras/firmware") == 0);
    const char *clean = report_of("{ \"description\": \"Cam\xC3\xA9ra\", \"platform\": \"fx3\", "
                                  "\"firmware\": { \"source\": \"mes cam\xC3\xA9ras/firmware\" },"
                                  "\"sensor\": { \"width\": 1280, \"line_clocks\": 4000, \"pclk\": \"96 "
                                  "MHz\" }, \"host\": { \"speed\": \"super\", "
                                  "\"keep_bad_frames\": true }, \"run\": { \"frames\": 2 }, \"events\": [ { "
                                  "\"at\": \"1 ms\", \"do\": \"host_stall\", "
                                  "\"for\": \"2500 us\" }, { \"at\": \"0 s\", \"do\": \"control_request\", "
                                  "\"type\": 128, \"request\": 8, \"length\": 1 } ],"
                                  "\"expect\": { \"frames.corrupt\": 1, \"frame_log.1.fate\": \"intact\", "
                                  "\"requests.0.data\": \"01\", \"causes\": [\"host_backpressure\"] } }",
                                  0);
    static const char careless[] =
        "// from Notepad\r\n{ \"Description\": \"Cam\xE9ra\", \"PLATFORM\": \" FX3 \", \"Firmware\": { "
        "\"source\": \".\\mes cam\xE9ras\\firmware\" },\r\n"
        "\"sensor\": { \"width\": \"0x500\", \"lineClocks\": \"4000\", \"pclk\": \"96mhz\", }, \"host\": { "
        "\"speed\": \"Super Speed\", "
        "\"keep-bad-frames\": \"True\" }, \"run\": { \"frames\": 2.0 }, \"events\": [ { \"at\": \"1 MS\", "
        "\"do\": \"Host Stall\", "
        "\"for\": \"2500\xA0\xB5s\" }, { \"at\": 0, \"do\": \"CONTROL-REQUEST\", \"type\": \"0x80\", "
        "\"request\": 8, \"length\": 1 }, ],\r\n"
        "\"expect\": { \"Frames.Corrupt\": \"1\", \"frame log.1.fate\": \"Intact\", \"requests.0.data\": "
        "\"0x01\", \"causes\": [\"Host Backpressure\"] } }\r\n\x1A";
    cr_assert_str_eq(report_of(careless, 0), clean);
    assert_contains(camsim("check case.json").output, "read as Windows-1252");
    for (const char *const *encoding = (const char *[]){"UTF-16", "UTF-16BE", "UTF-32", NULL}; *encoding;
         encoding++) {
        cr_assert(file_write("legacy", careless, strlen(careless)));
        assert_status(run_program((const char *[]){"iconv", "-f", "CP1252", "-t", *encoding, "legacy", "-o",
                                                   "wide", NULL}),
                      0);
        cr_assert_str_eq(report_of(contents_of("wide")->chars, contents_of("wide")->length), clean, "%s",
                         *encoding);
    }
}

Test(forgiving, a_scenario_is_laid_over_its_base_whose_paths_and_lines_stay_its_own)
{
    copy_firmware("fx3-uvc");
    cr_assert(folder_create("bases/deep"));
    write_scenario("bases/deep/board.json",
                   "'firmware': { 'source': '../../firmware', " SMALL " }, 'run': { 'time': '1 s' },\n"
                   "'sensor': { 'width': 64, 'height': 48, 'picture': 'white' }, 'expect': { 'frames.lost': "
                   "{ 'min': 9 } }");
    write_scenario("bases/short.json",
                   "'extends': 'deep/board.json', 'run': { 'frames': 3 }, 'sensor': { 'picture': null }");
    write_text(
        "case.json",
        "{ \"extends\": \"bases/short.json\", \"firmware\": { \"defines\": { \"DMA_BUFFER_COUNT\": 2 } },\n"
        "\"expect\": { \"frames.lost\": { \"max\": 0 } } }");
    outcome_t outcome = camsim("run case.json --report report.json");
    assert_status(outcome, 0);
    assert_number(outcome, "bytes.delivered", 3 * 64 * 48 * 2);
    assert_number(outcome, "buffers.count", 4);
    cr_assert_lt(number_at(outcome.report, "frame_log.0.luma"), 250);
    assert_status(camsim("sweep case.json --vary seed=1,2"), 0);

    write_scenario("bases/deep/board.json", "\n\n'host': { 'sped': 'high' }");
    assert_contains(camsim("run case.json").output, "bases/deep/board.json:3: host.sped");
}

static outcome_t run_capped(const char *arguments)
{
#ifdef __SANITIZE_ADDRESS__
    const char *caps = "ulimit -t 20";
#else
    const char *caps = "ulimit -t 5; ulimit -v 400000";
#endif
    return run_program(
        (const char *[]){"sh", "-c", string_of("%s; exec \"$0\" %s", caps, arguments), CAMSIM, NULL});
}

static void assert_too_much(const char *head, const char *piece, size_t times, const char *message)
{
    FILE *file = fopen("case.json", "w");
    fputs(head, file);
    while (times--)
        fputs(piece, file);
    fputs("]}", file);
    fclose(file);
    outcome_t outcome = run_capped("run case.json");
    assert_status(outcome, 2);
    assert_contains(outcome.output, message);
}

/* A palette has the greys in order, so that a sample means the same in every kind of file. */
static void write_png(int colour_type, int depth, int interlace, unsigned width, unsigned height)
{
    FILE *file = fopen("picture.png", "wb");
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_color greys[16];
    for (int i = 0; i < 16; i++)
        greys[i] = (png_color){17 * i, 17 * i, 17 * i};
    png_init_io(png, file);
    png_set_IHDR(png, info, width, height, depth, colour_type, interlace, 0, 0);
    if (colour_type == PNG_COLOR_TYPE_PALETTE)
        png_set_PLTE(png, info, greys, 16);
    png_write_info(png, info);
    png_set_packing(png);
    unsigned channels = png_get_channels(png, info), bytes = depth == 16 ? 2 : 1;
    uint8_t row[16 * 8];
    for (unsigned i = 0; i < 16 * channels * bytes; i++) {
        bool is_alpha = colour_type & PNG_COLOR_MASK_ALPHA && i / bytes % channels == channels - 1;
        row[i] = is_alpha
                     ? 255
                     : i / bytes / channels * (depth < 8 || colour_type == PNG_COLOR_TYPE_PALETTE ? 1 : 17);
    }
    for (unsigned y = 0, rows = width == 16 ? height * png_set_interlace_handling(png) : 0; y < rows; y++)
        png_write_row(png, row);
    if (width == 16)
        png_write_end(png, info);
    else
        png_write_chunk(png, (const uint8_t *)"IDAT", row, 8);
    png_destroy_write_struct(&png, &info);
    fclose(file);
}

Test(forgiving, what_passes_a_limit_is_refused_within_a_cap_on_memory_and_time)
{
    assert_too_much("{\"seed\":[", "          ", 2000000, "larger than 16 MiB");
    assert_too_much("{\"seed\":[", "0,", 8000000, "more than 1,500,000 values");
    assert_too_much("{\"seed\":[", "[", 1000000, "nested more than 32 deep");
    assert_too_much("{\"platform\":\"fx3\",\"events\":[", "{\"at\":0,\"do\":\"i2c_nak\"},", 100001,
                    "more than 100,000 events");
    assert_too_much("{\"platform\":\"fx3\",\"sensor\":{\"width\":32768,\"height\":32768},\"events\":[", "", 0,
                    "more than 256 MiB");
    write_png(PNG_COLOR_TYPE_RGB, 8, 0, 100000, 100000);
    assert_too_much("{\"platform\":\"fx3\",\"sensor\":{\"picture\":{\"png\":\"picture.png\"}},\"events\":[",
                    "", 0, "more than 67,108,864 pixels");
    assert_contains(run_capped("run /dev/zero").output, "larger than 16 MiB");
    write_scenario("case.json", "");
    outcome_t sweep = run_capped("sweep case.json --vary seed=1:100000 --vary run.frames=1:100000");
    assert_status(sweep, 2);
    assert_contains(sweep.output, "1,000,000");
}

Test(forgiving, every_kind_of_png_gives_the_same_picture)
{
    static const int kinds[][2] = {
        {PNG_COLOR_TYPE_GRAY, 4},        {PNG_COLOR_TYPE_GRAY, 8},    {PNG_COLOR_TYPE_GRAY, 16},
        {PNG_COLOR_TYPE_PALETTE, 4},     {PNG_COLOR_TYPE_PALETTE, 8}, {PNG_COLOR_TYPE_GRAY_ALPHA, 8},
        {PNG_COLOR_TYPE_GRAY_ALPHA, 16}, {PNG_COLOR_TYPE_RGB, 8},     {PNG_COLOR_TYPE_RGB, 16},
        {PNG_COLOR_TYPE_RGBA, 8},        {PNG_COLOR_TYPE_RGBA, 16}};
    for (size_t i = 0; i < 2 * COUNT_OF(kinds); i++) {
        rgb_image_t image;
        text_t error = {0};
        write_png(kinds[i / 2][0], kinds[i / 2][1], (int)(i % 2), 16, 9);
        cr_assert(png_file_read("picture.png", &image, &error), "%s", error.chars);
        for (unsigned sample = 0; sample < 16 * 9 * 3; sample++)
            cr_assert_eq(image.rgb[sample], sample / 3 % 16 * 17,
                         "type %d, depth %d, interlace %zu, sample %u: %u", kinds[i / 2][0], kinds[i / 2][1],
                         i % 2, sample, image.rgb[sample]);
        free(image.rgb);
    }
}

Test(forgiving, null_on_the_command_line_takes_a_key_away)
{
    write_scenario("case.json", "'run': { 'frames': 1 }, 'expect': { 'frames.lost': 1 }");
    assert_status(camsim("run case.json"), 1);
    assert_status(camsim("run case.json --set expect=null"), 0);
}

Test(forgiving, a_rate_in_lower_case_is_taken_for_bytes_with_a_warning)
{
    write_scenario(
        "case.json",
        "'run': { 'frames': 2 }, 'events': [ { 'at': 0, 'do': 'host_rate_limit', 'rate': '100 mb/s' } ]");
    outcome_t outcome = camsim("run case.json"); /* 100 Mbit/s would not carry 55 MB/s */
    assert_status(outcome, 0);
    assert_contains(outcome.output, "read as bytes, not bits");
}
