/* Each test changes a copy of a built-in firmware in one way, and asks `camsim init` to find that out. */
#include "support/product.h"

PRODUCT_SUITE(init);

static cJSON *written_scenario(void)
{
    text_t error = {0};
    int line;
    static cJSON *json;
    cJSON_Delete(json);
    return json = json_parse((text_t *)contents_of("new.json"), &line, &error);
}

static outcome_t init_copy(int status)
{
    remove("new.json");
    outcome_t outcome = camsim("init firmware -o new.json");
    assert_status(outcome, status);
    return outcome;
}

static void compile_tables(const char *name)
{
    outcome_t compiled = camsim("gpif compile firmware/%s.gpif -o firmware/%s_tables.h", name, name);
    assert_status(compiled, 0);
}

Test(init, a_known_sensor_gets_its_model_and_nothing_is_overwritten)
{
    copy_firmware("fx3-uvc");
    assert_contains(init_copy(0).output, "10 of 10 intact");
    cr_assert_str_eq(string_at(written_scenario(), "sensor.model"), "mt9m114");
    outcome_t again = camsim("init firmware -o new.json");
    assert_status(again, 2);
    outcome_t empty = camsim("init " ROOT "/docs");
    assert_status(empty, 2);
}

Test(init, pins_polarity_chip_id_and_strays_are_found)
{
    copy_firmware("fx3-uvc");
    patch_firmware("sensor.c", "0x90", "0x34");
    patch_firmware("sensor.c", "0x2481", "0x5A17");
    patch_firmware("config.h", "BUS_BITS 8", "BUS_BITS 16");
    patch_firmware("capture.gpif", "LV gpio 28", "LV gpio 19 active_low");
    patch_firmware("capture.gpif", "FV gpio 29", "FV gpio 17");
    compile_tables("capture");
    write_text("firmware/timestamp_old.c", contents_of("firmware/timestamp.c")->chars);
    write_text("firmware/notes.c", "this was never C\n");
    assert_contains(init_copy(0).output, "expects 0x5A17 from the I2C device 0x1A");
    const cJSON *json = written_scenario();
    cr_assert_eq(number_at(json, "sensor.bus_bits"), 16);
    cr_assert_eq(number_at(json, "sensor.lv_gpio"), 19);
    cr_assert_eq(number_at(json, "sensor.fv_gpio"), 17);
    cr_assert_str_eq(string_at(json, "sensor.lv_polarity"), "low");
    cr_assert_str_eq(string_at(json, "firmware.exclude.0"), "notes.c");
    cr_assert_str_eq(string_at(json, "firmware.exclude.1"), "timestamp_old.c");
}

Test(init, a_register_that_is_polled_is_named_and_answered)
{
    copy_firmware("fx3-uvc");
    patch_firmware("sensor.c", "0x90", "0x20");
    patch_firmware("sensor.c", "    if (present) { /* the vendor",
                   "while (!(read_register(0x3004) & 0x0100)); if (present) { /*");
    outcome_t stuck = run_copy("");
    assert_status(stuck, 3);
    assert_contains(string_at(stuck.report, "findings.0.message"), "register 0x3004 of the I2C device 0x10");
    assert_contains(init_copy(0).output, "0x3004");
}

/* In the copy of fx3-stream, the vendor request 0x17 is then answered with this expression. */
static void add_vendor_request(const char *action)
{
    patch_firmware("main.c", "/* If the buffers do not fit",
                   string_of("static CyBool_t on_setup(uint32_t first, uint32_t second) { uint8_t data[16];\n"
                             "if ((first & 0xFFFF) != 0x1740) return CyFalse;\n"
                             "CyU3PUsbGetEP0Data(16, data, NULL); return %s; }\n/*",
                             action));
    patch_firmware("main.c", "Callback(NULL,", "Callback(on_setup,");
}

static void assert_nothing_needed(outcome_t outcome)
{
    cr_assert_null(strstr(outcome.output, "Still needed"), "%s", outcome.output);
}

Test(init, a_vendor_request_that_starts_the_stream_is_found)
{
    copy_firmware("fx3-stream");
    patch_firmware("main.c", "        CyU3PGpifSMStart(START, ALPHA_START);", ";");
    add_vendor_request("!CyU3PGpifSMStart(START, ALPHA_START)");
    init_copy(0);
    cr_assert_str_eq(string_at(written_scenario(), "host.setup.0.request"), "0x17");
    cr_assert_str_eq(string_at(written_scenario(), "sensor.model"), "stream");
}

Test(init, pins_that_only_say_that_the_source_is_ready_are_held)
{
    copy_firmware("fx3-stream");
    patch_firmware("source.gpif", "clock internal",
                   "clock internal\ninput READY gpio 17\ninput PAUSE gpio 20");
    patch_firmware("source.gpif", "when dma_ready goto", "when dma_ready & READY & !PAUSE goto");
    compile_tables("source");
    assert_nothing_needed(init_copy(0));
    const cJSON *json = written_scenario();
    cr_assert_str_eq(string_at(json, "sensor.model"), "stream");
    cr_assert_eq(number_at(json, "board.gpio.17"), 1);
    cr_assert_eq(number_at(json, "board.gpio.20"), 0);
}

Test(init, a_running_machine_that_waits_for_a_request_and_then_an_edge_gets_both)
{
    copy_firmware("fx3-stream");
    patch_firmware("source.gpif", "clock internal", "clock internal\ninput SYNC gpio 19");
    patch_firmware("source.gpif", "    goto AWAIT_BUFFER",
                   "    goto OFF\nstate OFF\n when firmware & SYNC goto ARMED\n"
                   "state ARMED\n when !SYNC goto AWAIT_BUFFER");
    compile_tables("source");
    add_vendor_request("CyU3PGpifControlSWInput(CyTrue), CyTrue");
    assert_nothing_needed(init_copy(0));
    const cJSON *json = written_scenario();
    cr_assert_str_eq(string_at(json, "host.setup.0.request"), "0x17");
    cr_assert_eq(number_at(json, "board.gpio.19"), 1);
    cr_assert_eq(number_at(json, "events.0.pin"), 19);
    cr_assert_eq(number_at(json, "events.0.level"), 0);
}

Test(init, firmware_that_is_ready_seconds_after_it_connects_is_waited_for)
{
    copy_firmware("fx3-stream");
    patch_firmware("main.c", "    CyU3PGpifLoad(&CyFxGpifConfig);", "");
    patch_firmware("main.c", "    CyU3PConnectState(CyTrue, CyTrue);",
                   "CyU3PConnectState(CyTrue, CyTrue); CyU3PThreadSleep(3000);\n"
                   "CyU3PGpifLoad(&CyFxGpifConfig); CyU3PGpifSMStart(START, ALPHA_START);");
    assert_nothing_needed(init_copy(0));
    cr_assert_str_eq(string_at(written_scenario(), "host.setup.0.for"), "5 s");
}

/* A copy of fx3-uvc with a sensor of no known kind, and this done each time before it captures. */
static void copy_camera_that_first_does(const char *code)
{
    copy_firmware("fx3-uvc");
    patch_firmware("sensor.c", "0x90", "0x34");
    patch_firmware("capture.c", "CyU3PUsbLPMDisable();", string_of("CyU3PUsbLPMDisable(); %s", code));
}

Test(init, firmware_that_is_seconds_late_to_connect_and_to_capture_gets_the_time)
{
    copy_camera_that_first_does("CyU3PThreadSleep(2500);");
    patch_firmware("main.c", "    start_usb();", "CyU3PThreadSleep(3000); start_usb();");
    assert_contains(init_copy(0).output, "takes FV on GPIO 29");
    cr_assert_geq(strtol(string_at(written_scenario(), "run.settle"), NULL, 10), 2500);
}

Test(init, firmware_that_is_busy_after_it_starts_capturing_gets_its_pins_and_no_doubt)
{
    copy_camera_that_first_does("");
    patch_firmware("capture.gpif", "LV gpio 28", "LV gpio 17");
    patch_firmware("capture.gpif", "FV gpio 29", "FV gpio 18");
    compile_tables("capture");
    patch_firmware("stream.c", "    capture_next_frame(0);",
                   "capture_next_frame(0); CyU3PGpifSMControl(CyTrue); CyU3PThreadSleep(400);\n"
                   "CyU3PGpifSMControl(CyFalse);");
    assert_nothing_needed(init_copy(0));
    cr_assert_eq(number_at(written_scenario(), "sensor.fv_gpio"), 18);
    cr_assert_eq(number_at(written_scenario(), "sensor.lv_gpio"), 17);
}

Test(init, firmware_that_never_captures_has_that_under_still_needed)
{
    copy_firmware("fx3-stream");
    patch_firmware("main.c", "    CyU3PGpifLoad(&CyFxGpifConfig);", "");
    const char *output = init_copy(1).output;
    assert_contains(output, "Still needed:");
    assert_contains(strstr(output, "Still needed:"), "What makes the firmware capture");
}

Test(init, a_mipi_receiver_left_asleep_is_named)
{
    copy_camera_that_first_does("CyU3PMipicsiInit();");
    assert_contains(init_copy(1).output, "What makes the firmware wake the MIPI receiver");
}

Test(init, headers_in_sibling_folders_are_included_and_one_that_is_nowhere_is_asked_for)
{
    copy_firmware("fx3-stream");
    patch_firmware("main.c", "#include \"config.h\"", "#include \"config.h\"\n#include \"board.h\"");
    assert_contains(init_copy(3).output, "The header board.h. If");
    cr_assert(folder_create("common/inc") && folder_create("parts"));
    write_text("common/inc/board.h", "#include <Clocks.h>\n");
    write_text("parts/clocks.h", "\n");
    assert_contains(string_at(run_copy("").report, "findings.0.advice"), "board.h in ../common/inc,");
    init_copy(0);
    cr_assert_str_eq(string_at(written_scenario(), "firmware.include.0"), "common/inc");
    cr_assert_str_eq(string_at(written_scenario(), "firmware.include.1"), "parts");
}

Test(init, a_file_that_adds_to_the_api_is_no_stray_and_one_that_repeats_it_is)
{
    copy_firmware("fx3-stream");
    write_text("firmware/heap.c", "void *CyU3PMemAlloc(unsigned size) { return unknown; }\n");
    write_text("firmware/notes.c", "if (CyU3PSpiExchange(0)) { this was never C }\n");
    patch_firmware("main.c", "    (void)unused;", "if (unused) CyU3PSpiExchange(0);");
    init_copy(0);
    cr_assert_eq(cJSON_GetArraySize(json_find(written_scenario(), "firmware.exclude")), 2);
    remove("firmware/notes.c");
    write_text("firmware/extra.c", "int\nCyU3PSpiExchange (int word /* (any */)\n{ return NO_SUCH_BIT; }\n");
    assert_contains(init_copy(3).output, "NO_SUCH_BIT");
    cr_assert_null(json_find(written_scenario(), "firmware.exclude"));
}

Test(init, a_slave_fifo_gets_the_master_that_its_watermark_is_for)
{
    copy_firmware("fx3-stream");
    patch_firmware("config.h", "SLAVE_FIFO 0", "SLAVE_FIFO 1");
    patch_firmware("config.h", "WATERMARK 6", "WATERMARK 9");
    init_copy(0);
    cr_assert_eq(number_at(written_scenario(), "sensor.latency"), 9 - 4);
    outcome_t early = camsim("run new.json --set sensor.latency=4 --report report.json");
    assert_only_cause(early, "flag_mismatch");
    outcome_t counting = camsim("run new.json --set sensor.flags=[21] --set sensor.burst=8192");
    assert_status(counting, 0);
}

Test(init, firmware_that_does_not_build_still_gets_a_scenario_and_its_errors)
{
    copy_firmware("fx3-uvc");
    patch_firmware("main.c", "    start_usb();", "    start_usb()");
    assert_contains(init_copy(3).output, "main.c");
    cr_assert_str_eq(string_at(written_scenario(), "firmware.source"), "firmware");
}

Test(init, bare_metal_firmware_gets_its_platform)
{
    copy_firmware("crosslinku-u3v");
    init_copy(0);
    cr_assert_str_eq(string_at(written_scenario(), "platform"), "crosslinku-nx");
}
