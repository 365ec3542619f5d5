/* Each test plants one bug of the stream in a copy of a firmware, and asks camsim why frames are lost. */
#include "support/product.h"

PRODUCT_SUITE(planted_bugs);

static void assert_diagnosis(const char *file, const char *old, const char *new, const char *options,
                             const char *cause, const char *words)
{
    copy_firmware("fx3-uvc");
    patch_firmware(file, old, new);
    outcome_t outcome = run_copy(options);
    assert_status(outcome, 1);
    assert_only_cause(outcome, cause);
    assert_contains(string_at(outcome.report, "findings.0.message"), words);
}

Test(planted_bugs, framing_faults_are_told_apart)
{
    const char *zlp_size = "--set sensor.width=886 --set sensor.height=407 --set "
                           "firmware.defines={'FRAME_WIDTH':886,'FRAME_HEIGHT':407}";
    assert_diagnosis("stream.c", "(super ? 1024 : 512) == 0", "1024 == 1", zlp_size, "missing_zlp",
                     "1,024 bytes");
    assert_diagnosis("stream.c", "(super ? 1024 : 512) == 0", "1024 == 1",
                     string_of("%s --set host.driver=libuvc", zlp_size), "missing_zlp", "1,024 bytes");
    assert_diagnosis("stream.c", "ring.frame_id ^= !ring.in_frame;", "", "", "missing_eof", "did not toggle");
    assert_diagnosis("capture.c", "header[0] = HEADER_BYTES;", "header[0] = 0;", "", "firmware_fault",
                     "no valid header");
    assert_diagnosis("capture.c", "HEADER_BYTES + buffer->count", "buffer->count", "", "firmware_fault",
                     "did not commit");
}

Test(planted_bugs, a_consequence_is_not_taken_for_the_cause)
{
    assert_diagnosis("capture.c", "{CY_U3P_PIB_SOCKET_0, CY_U3P_PIB_SOCKET_1}",
                     "{CY_U3P_PIB_SOCKET_1, CY_U3P_PIB_SOCKET_0}", "", "firmware_fault", "in another order");
    assert_diagnosis("stream.c", "capture_next_frame(needs_zlp(", "(void)(needs_zlp(", "", "firmware_fault",
                     "never readied");
    assert_diagnosis("descriptors.c", "USB3_ENDPOINT, 1024", "USB3_ENDPOINT, 512", "", "firmware_fault",
                     "did not fit");
    assert_diagnosis("capture.c", "AddrCounter(1,", "AddrCounter(0,", "", "counter_mismatch",
                     "address counter runs from 0 to 16367");
}

Test(planted_bugs, wrong_counter_limits_are_named_with_the_right_one)
{
    assert_diagnosis("capture.c", "PICTURE_BYTES / BUS_BYTES - 1", "8183", "", "counter_mismatch",
                     "left one after 8,184");
    assert_diagnosis("capture.c", "PICTURE_BYTES / BUS_BYTES - 1", "16383", "", "counter_mismatch",
                     "kept writing");
    assert_contains(run_copy("").output, "16367");
}

Test(planted_bugs, a_slow_start_is_cured_by_the_settling_time_that_is_advised)
{
    assert_diagnosis("stream.c", "    open_ring(0);", "CyU3PThreadSleep(60); open_ring(0);", "",
                     "firmware_latency", "after the host asked");
    const char *advice = strchr(string_at(run_copy("").report, "findings.0.advice"), '"');
    outcome_t patient = run_copy(string_of("--set run.settle=%ldms", strtol(advice + 1, NULL, 10)));
    assert_status(patient, 0);
}

Test(planted_bugs, broken_descriptors_stop_the_host_with_a_reason)
{
    assert_diagnosis("descriptors.c", "LE16(9 + LENGTH(__VA_ARGS__))", "LE16(7 + LENGTH(__VA_ARGS__))", "",
                     "firmware_fault", "wTotalLength");
    assert_diagnosis("requests.c", ".payload_size = DMA_BUFFER_SIZE", ".payload_size = 0", "",
                     "firmware_fault", "dwMaxPayloadTransferSize");
}

static void assert_warning(const char *file, const char *old, const char *new, const char *words)
{
    copy_firmware("fx3-uvc");
    patch_firmware(file, old, new);
    assert_contains(string_at(run_copy("").report, "warnings.0.message"), words);
}

/* The configuration ends with the video endpoint, of 7 bytes, and its companion, of 6. */
Test(planted_bugs, slips_that_a_host_forgives_get_a_warning)
{
    const char *total = "LE16(9 + LENGTH(__VA_ARGS__))";
    assert_warning("descriptors.c", total, "LE16(3 + LENGTH(__VA_ARGS__))", "no SuperSpeed companion");
    assert_warning("descriptors.c", total, "LE16(LENGTH(__VA_ARGS__) - 4)", "declare 2 endpoints and have 1");
    assert_warning("descriptors.c", total, "LE16(9)", "declares 2 interfaces and has 0");
    assert_warning("stream.c", "? 0 : HEADER_EOF", "? 0 : 0", "No payload has the EOF bit");
    copy_firmware("fx3-uvc");
    cr_assert_eq(cJSON_GetArraySize(json_find(run_copy("").report, "warnings")), 0);
}

Test(planted_bugs, one_socket_without_flow_control_loses_the_pause_between_buffers)
{
    copy_firmware("fx3-stream");
    write_text("firmware/source.gpif",
               "bus 32\ninput LV gpio 28\ninput FV gpio 29\nstart START\n goto SKIP\nstate SKIP\n when !FV "
               "goto WAIT\n"
               "state WAIT\n when LV goto PUSH\nstate PUSH\n do sample, push\n when !LV goto WAIT\n");
    outcome_t compiled = camsim("gpif compile firmware/source.gpif -o firmware/source_tables.h");
    assert_status(compiled, 0);
    const char *scenario = "'firmware': { 'source': 'firmware' }, 'sensor': { 'width': %u, 'height': 256, "
                           "'bus_bits': 32, 'pclk': '50 MHz' }, 'host': { 'driver': 'bulk' }";
    outcome_t too_early = run_scenario(string_of(scenario, 1024), "--set sensor.height=48");
    assert_only_cause(too_early, "host_backpressure");
    assert_contains(string_at(too_early.report, "findings.0.message"), "before the host began to read");

    const char *no_frame_while_the_host_starts = "--set sensor.frame_lines=4000";
    outcome_t whole_lines = run_scenario(string_of(scenario, 1024), no_frame_while_the_host_starts);
    assert_status(whole_lines, 0);
    assert_only_cause(run_scenario(string_of(scenario, 1000), no_frame_while_the_host_starts),
                      "socket_switch_gap");
}

Test(planted_bugs, header_faults_are_told_apart)
{
    for (int i = 0; i < 2; i++) {
        const char *driver = i ? "--set host.driver=libuvc" : "";
        assert_diagnosis("stream.c", "^= !ring.in_frame", "^= 1", driver, "firmware_fault",
                         "frame id toggled");
        assert_diagnosis("stream.c", "ring.in_frame ? 0 : HEADER_EOF", "HEADER_EOF", driver, "firmware_fault",
                         "had the EOF bit");
        assert_diagnosis("capture.c", "header[0] = HEADER_BYTES", "header[0] = 2", driver, "firmware_fault",
                         "its first byte says 2");
        assert_diagnosis("capture.h", "0x8C", "0xCC", driver, "firmware_fault", "error bit");
    }
    assert_diagnosis("requests.c", "frame_bytes(mode)", "614400",
                     "--set host.driver=libuvc --set host.libuvc_version=0.0.7", "frame_size_mismatch",
                     "dwMaxVideoFrameSize is 614,400");
}

Test(planted_bugs, a_path_that_was_never_set_up_is_not_taken_for_a_slow_one)
{
    assert_diagnosis("stream.c", "CyU3PDmaSocketSetWrapUp(", "(void)(", "", "missing_eof",
                     "last 9,984 bytes");
    assert_diagnosis("stream.c", "CyU3PDmaMultiChannelSetXfer(&channel, 0, 0)", "0", "", "firmware_fault",
                     "never a DMA channel");
    assert_diagnosis("capture.c", "(VIDEO_ENDPOINT & 0x0F)", "5", "", "firmware_fault", "endpoint 0x83");
    assert_diagnosis("stream.c", "CY_U3P_DMA_CB_PROD_EVENT | ", "", "", "firmware_fault", "never committed");
    assert_diagnosis("stream.c", "IntrCallback(on_frame_end)", "IntrCallback(NULL)", "", "firmware_fault",
                     "no handler");
}

Test(planted_bugs, what_the_sdk_refuses_is_refused_with_the_reason)
{
    assert_diagnosis("capture.c", ".pcktSize = 1024", ".pcktSize = 512", "", "firmware_fault",
                     "CyU3PSetEpConfig at capture.c");
    assert_diagnosis("capture.c", "DMA_BUFFER_SIZE - HEADER_BYTES - PICTURE_BYTES", "0", "", "firmware_fault",
                     "multiple of 16");
    copy_firmware("fx3-uvc");
    patch_firmware("descriptors.c", "CY_U3P_USB_SET_FS_CONFIG_DESCR", "CY_U3P_USB_SET_OTG_DESCR");
    assert_contains(string_at(run_copy("").report, "findings.0.message"), "each of the three speeds");
}

Test(planted_bugs, packets_of_the_wrong_speed_are_named)
{
    assert_diagnosis("capture.c", "1024, .burstLen = BURST_LENGTH", "512, .burstLen = 1", "",
                     "firmware_fault", "packets of 512 bytes");
}

Test(planted_bugs, what_the_drivers_refuse_is_refused)
{
    assert_diagnosis("requests.c", "case GET_MAX:", "", "", "firmware_fault", "stalled GET_MAX");
    assert_diagnosis("requests.c", "case GET_MAX:", "", "--set host.driver=libuvc", "firmware_fault",
                     "libuvc refuses");
}

Test(planted_bugs, a_define_that_can_have_no_effect_gets_a_warning)
{
    copy_firmware("fx3-uvc");
    assert_contains(run_copy("--set firmware.defines.BUFFER_COUNT=2").output, "mentions this name");
    assert_contains(run_copy("--set firmware.defines.NAK_SETTLE_US=2").output, "its value wins");
    cr_assert(!strstr(run_copy("--set firmware.defines.DMA_BUFFER_COUNT=2").output, "warning"));
}
