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

Test(init, a_vendor_request_that_starts_the_stream_is_found)
{
    copy_firmware("fx3-stream");
    patch_firmware("main.c", "        CyU3PGpifSMStart(START, ALPHA_START);", "");
    patch_firmware("main.c", "/* If the buffers do not fit",
                   "static CyBool_t on_setup(uint32_t first, uint32_t second) { uint8_t data[16];\n"
                   "if ((first & 0xFFFF) != 0x1740) return CyFalse;\n"
                   "CyU3PUsbGetEP0Data(16, data, NULL); return !CyU3PGpifSMStart(START, ALPHA_START); }\n/*");
    patch_firmware("main.c", "Callback(NULL,", "Callback(on_setup,");
    init_copy(0);
    cr_assert_str_eq(string_at(written_scenario(), "host.setup.0.request"), "0x17");
    cr_assert_str_eq(string_at(written_scenario(), "sensor.model"), "stream");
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
