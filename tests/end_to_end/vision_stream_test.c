/* The USB3 Vision camera's stream, against the figures of Lattice's guide and plain arithmetic. */
#include <math.h>
#include <stdlib.h>

#include "support/reference.h"
#include "support/vision.h"

PRODUCT_SUITE(vision_stream);

#define LINE_TIME (3448 / 118.4e6)

static const unsigned bits[] = {8, 16, 10, 8, 16, 10, 16};

Test(vision_stream, three_sizes_stream_intact_in_seven_formats_in_both_manners)
{
    static const struct {
        unsigned width, height;
        double rate;
    } sizes[] = {{1280, 720, 45.18}, {1920, 1080, 30.66}, {3280, 2160, 15.61}};
    for (size_t i = 0; i < 21; i++) {
        unsigned width = sizes[i / 7].width, height = sizes[i / 7].height;
        outcome_t outcome = run_vision(
            string_of("'Width': %u, 'Height': %u, 'PixelFormat': '%s'", width, height, vision_formats[i % 7]),
            ", 'run': { 'frames': 2 }", i % 2 ? "--set host.usb_mode=sync" : "");
        assert_status(outcome, 0);
        assert_number(outcome, "bytes.delivered", 2.0 * width * height * bits[i % 7] / 8);
        cr_assert_float_eq(number_at(outcome.report, "frames.per_s"), sizes[i / 7].rate, 0.005);
        assert_number(outcome, "fpga.invalid_accesses", 0);
    }
}

static double delivered_sample(const uint8_t *frame, size_t format, size_t index)
{
    if (bits[format] == 10)
        return load_le16(frame + index * 10 / 8) >> index * 10 % 8 & 1023;
    return format == 1 || format == 4 ? load_le16(frame + 2 * index) : 4 * frame[index] + 1.5;
}

Test(vision_stream, what_the_application_gets_is_the_floating_point_reference_of_what_the_sensor_saw)
{
    enum {
        WIDTH = 68,
        HEIGHT = 10
    };
    uint16_t samples[WIDTH * HEIGHT];
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        samples[i] = (uint16_t)between(0, 1023);
    cr_assert(file_write("scene.raw", samples, sizeof samples));
    mosaic_t mosaic = {samples, WIDTH, HEIGHT};
    for (size_t format = 0; format < 7; format++) {
        outcome_t outcome = run_vision(
            string_of("'Width': %d, 'Height': %d, 'PixelFormat': '%s'", WIDTH, HEIGHT,
                      vision_formats[format]),
            ", 'sensor': { 'picture': { 'raw': 'scene.raw' } }, 'run': { 'frames': 1 }", "--frames out");
        assert_status(outcome, 0);
        const uint8_t *frame = (const uint8_t *)contents_of("out/frame-000000.raw")->chars;
        bool is_bayer = format >= 3 && format < 6, is_coarse = format % 3 == 0;
        double tolerance = (is_bayer ? 0 : 1) + (is_coarse ? 1.5 : 0); /* two roundings; two bits cut off */
        for (int i = 0; i < WIDTH * HEIGHT; i += 2) {
            double rgb[6], yuyv[4];
            for (int part = 0; part < 6; part++)
                rgb[part] = reference_colour(&mosaic, i % WIDTH + part / 3, i / WIDTH, part % 3);
            reference_yuv(rgb, rgb + 3, yuyv);
            for (size_t part = 0; part < 4; part += format == 6 ? 1 : 2) {
                double got = delivered_sample(frame, format,
                                              format == 6 ? 2 * (size_t)i + part : (size_t)i + part / 2);
                uint16_t raw = samples[(size_t)i + part / 2];
                cr_assert_leq(fabs(got - (is_bayer ? raw : yuyv[part])), tolerance, "%s, pixel %d",
                              vision_formats[format], i);
            }
        }
    }
}

static uint16_t sample_with(const char *features, size_t x)
{
    outcome_t outcome =
        run_vision(string_of("'Width': 256, 'Height': 8, 'PixelFormat': 'BayerRG10', %s", features),
                   ", 'sensor': { 'picture': 'ramp' }, 'run': { 'frames': 1 }", "--frames out");
    assert_status(outcome, 0);
    return load_le16((const uint8_t *)contents_of("out/frame-000000.raw")->chars + 2 * x);
}

/* The ramp rises by one 8-bit step, or 4, from pixel to pixel. */
Test(vision_stream, exposure_gain_and_offset_change_the_picture)
{
    cr_assert_float_eq(sample_with("'Gain': 0", 50), 200, 1);
    cr_assert_float_eq(sample_with("'ExposureTime': 5000", 50), 100, 1);
    cr_assert_float_eq(sample_with("'Gain': 6", 50), 200 * pow(10, 6 / 20.0), 3);
    cr_assert_float_eq(sample_with("'OffsetX': 20", 50), 280, 1);
    cr_assert_eq(sample_with("'Gain': 20", 50), 1023);
}

Test(vision_stream, the_frame_rate_paces_the_sensor_and_the_pattern)
{
    const char *const features[] = {"'AcquisitionFrameRate': 14",
                                    "'AcquisitionFrameRate': 14, 'TestPattern': 'TestImage_YUV422'"};
    for (size_t i = 0; i < 2; i++) {
        outcome_t outcome = run_vision(features[i], ", 'run': { 'frames': 2 }", "--frames out");
        assert_status(outcome, 0);
        cr_assert_float_eq(number_at(outcome.report, "frames.per_s"), 14, 0.005);
    }
    /* The pattern's second frame, which is the first counted, is yellow. */
    cr_assert_arr_eq(contents_of("out/frame-000000.raw")->chars, ((uint8_t[]){210, 16, 210, 146}), 4);
}

static outcome_t stall(unsigned width, unsigned buffers, double seconds)
{
    return run_vision(
        string_of("'Width': %u, 'Height': 600", width),
        string_of(", 'firmware': { 'defines': { 'IEBM_BUFFER_COUNT': %u } }, 'run': { 'frames': 3 }, "
                  "'events': [ { 'at': { 'frame': 1, 'line': 100 }, 'do': 'host_stall', 'for': '%.0f ns' } ]",
                  buffers, seconds * 1e9),
        "");
}

Test(vision_stream, a_stall_loses_a_frame_where_the_buffers_and_the_line_rate_say)
{
    for (unsigned i = 0; i < 4; i++) {
        unsigned width = i % 2 ? 3280 : 1920, buffers = i / 2 ? 5 : 8;
        double buffer_time = 16384 / (2 * width / LINE_TIME), fifo_time = buffer_time / 8;
        assert_status(stall(width, buffers, (buffers - 2) * buffer_time), 0);
        outcome_t lost = stall(width, buffers, buffers * buffer_time + fifo_time + LINE_TIME);
        assert_only_cause(lost, "host_backpressure");
        assert_number(lost, "frames.intact", 2);
        assert_number(lost, "u3v.overrun_trailers", 1);
        assert_number(lost, "findings.0.frame", 1);
        /* The overflow comes when the last free buffer and the FIFO of 2,048 bytes are full. At the stall, up
         * to two were taken: one on the wire, and one filling. */
        cr_assert_eq((long)number_at(lost.report, "findings.0.offset") % 16384, 2048);
        cr_assert_float_eq(number_at(lost.report, "findings.0.line"),
                           100 + (buffers - 1) * buffer_time / LINE_TIME, buffer_time / LINE_TIME + 1);
        assert_status(stall(width, buffers, number_at(lost.report, "findings.0.survivable_ns") / 1e9), 0);
    }
}

Test(vision_stream, the_pipeline_overflows_at_the_width_that_its_rate_says)
{
    /* A line of 3448 pixels at 182.4 MHz gives 160 Mpixel/s time for 3024. */
    const char *fast = ", 'firmware': { 'defines': { 'SENSOR_PLL_MULTIPLIER': 57 } }, 'run': { 'frames': 1 }";
    assert_status(run_vision("'Width': 3020, 'Height': 400", fast, ""), 0);
    assert_only_cause(run_vision("'Width': 3032, 'Height': 400", fast, ""), "pipeline_overflow");
}

/* 1,032 bytes a frame: the last buffer of 1,024 would leave too little room for the trailer. */
Test(vision_stream, a_sync_host_recovers_from_a_frame_that_is_a_few_bytes_short)
{
    for (int width = 516; width <= 700; width += 184) {
        outcome_t outcome = run_vision(
            string_of("'Width': %d, 'Height': 2, 'PixelFormat': 'BayerRG8', 'ExposureTime': 500", width),
            ", 'firmware': { 'defines': { 'IEBM_BUFFER_SIZE': 1024 } }, 'events': [ { 'at': { 'frame': 1 }, "
            "'do': "
            "'csi2_drop_packet', 'packet': 'frame_end' } ]",
            "--set host.usb_mode=sync");
        assert_only_cause(outcome, "csi2_error");
        assert_number(outcome, "frames.intact", 9);
    }
}

Test(vision_stream, the_portable_kernels_give_the_same_report)
{
    outcome_t vector = run_vision(SMALL_FRAMES, "", "");
    setenv("CAMSIM_PORTABLE", "1", 1);
    cr_assert(cJSON_Compare(vector.report, run_vision(SMALL_FRAMES, "", "").report, true));
}

Test(vision_stream, tshark_decodes_the_capture_as_usb3_vision)
{
    run_vision("'Width': 640, 'Height': 480, 'PixelFormat': 'Mono8'",
               ", 'run': { 'frames': 2 }, 'events': [ { 'at': { 'frame': 0, 'line': 10 }, 'do': "
               "'host_stall', 'for': "
               "'9 ms' } ]",
               "--pcap usb.pcap");
    cr_assert_str_empty(tshark("_ws.malformed || _ws.expert.severity >= warning", "frame.number"));
    cr_assert_str_eq(tshark("u3v.device_info.iDeviceGUID", "u3v.device_info.iDeviceGUID"), "4\n");
    cr_assert_str_eq(tshark("u3v.stream.leader_size", "u3v.stream.block_id"), "0\n1\n2\n");
    cr_assert_str_eq(tshark("u3v.stream.leader_size", "u3v.stream.sizex"), "640\n640\n640\n");
    cr_assert_str_eq(tshark("u3v.stream.trailer_size", "u3v.stream.status"), "0x0000\n0xa101\n0x0000\n");
    assert_contains(tshark("u3v.stream.trailer_size", "u3v.stream.valid_payload_size"),
                    string_of("%x\n", 640 * 480));
    assert_contains(tshark("u3v", "_ws.col.Info"), "SI_Payload_Transfer_Size");
}

/* Three wrong bits look like one to the ECC, and here they make the word count too great. */
Test(vision_stream, a_header_that_is_corrected_wrongly_is_a_csi2_error_in_the_last_line_too)
{
    outcome_t outcome = run_vision(
        SMALL_FRAMES,
        ", 'events': [ { 'at': { 'frame': 1, 'line': 63 }, 'do': 'csi2_bit_flip', 'byte': 2, 'mask': 224 } ]",
        "");
    assert_only_cause(outcome, "csi2_error");
    assert_number(outcome, "frames.lost", 1);
}
