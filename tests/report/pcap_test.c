/* USB captures, as tshark reads them. */
#include <stdlib.h>

#include "support/product.h"

PRODUCT_SUITE(pcap);

Test(pcap, enumeration_probe_and_commit_decode_as_usb_video)
{
    for (int high = 0; high < 2; high++) {
        run_scenario("'run': { 'frames': 1 }",
                     high ? "--pcap usb.pcap --set host={'speed':'high','driver':'libuvc'}"
                          : "--pcap usb.pcap");
        cr_assert_str_empty(
            tshark("_ws.malformed || _ws.expert.severity >= warning || _ws.short", "frame.number"));
        cr_assert_str_eq(tshark("usbvideo.frame.width", "usbvideo.frame.width"),
                         high ? "640,320\n" : "1280,640\n");
        assert_contains(tshark("usb.idVendor", "usb.idVendor"), "0x1209");
        const char *commit =
            "usbvideo.setup.bRequest == 1 && usbvideo.control.selector == 2 && usb.urb_type == 83";
        cr_assert_str_eq(tshark(commit, "usbvideo.probe.maxPayloadTransferSize"), "16384\n");
        cr_assert_str_eq(tshark(commit, "usbvideo.frame.interval"), high ? "666666\n" : "333333\n");
        cr_assert_str_empty(tshark("usb.urb_type == 67 && !usb.request_in", "frame.number"),
                            "every completion has its request");
    }
}

static uint8_t hex_byte(const char *digits)
{
    return (uint8_t)strtoul((char[]){digits[0], digits[1], '\0'}, NULL, 16);
}

Test(pcap, the_payloads_rebuild_the_frames_at_the_times_that_the_report_gives)
{
    static uint8_t frames[3][320 * 240 * 2], rebuilt[2 * sizeof frames[0]];
    uint64_t seed = 11;
    for (size_t i = 0; i < sizeof frames; i++)
        frames[i / sizeof frames[0]][i % sizeof frames[0]] = (uint8_t)random_next(&seed);
    cr_assert(file_write("frames.raw", frames, sizeof frames));
    outcome_t outcome = run_scenario(
        "'firmware': { 'defines': { 'FRAME_WIDTH': 320, 'FRAME_HEIGHT': 240 } }, 'run': { 'frames': 3, "
        "'settle': '1 ms' }, "
        "'sensor': { 'width': 320, 'height': 240, 'pclk': '12 MHz', 'picture': { 'raw': 'frames.raw' } }",
        "--pcap usb.pcap");
    assert_status(outcome, 0);

    const char *filter = "usb.transfer_type == 3 && usb.data_len > 0",
               *times = tshark(filter, "frame.time_epoch");
    size_t length = 0, count = 0;
    for (const char *line = tshark(filter, "usb.capdata"); *line;
         line = strchr(line, '\n') + 1, times = strchr(times, '\n') + 1) {
        for (const char *at = line + 2 * (size_t)hex_byte(line); *at != '\n'; at += 2)
            rebuilt[length++] = hex_byte(at);
        if (!(hex_byte(line + 2) & 2)) /* EOF */
            continue;
        cr_assert(count < 3 && length == sizeof frames[0] && memcmp(rebuilt, frames[count], length) == 0,
                  "frame %zu", count);
        double captured = 1e9 * strtod(times, NULL);
        cr_assert(captured > number_at(outcome.report, string_of("frame_log.%zu.end_ns", count)) &&
                  captured < number_at(outcome.report, string_of("frame_log.%zu.delivered_ns", count)));
        count++;
        length = 0;
    }
    cr_assert_eq(count, 3);
}

Test(pcap, a_snap_length_cuts_the_stream_and_keeps_the_descriptors)
{
    run_scenario("'run': { 'frames': 1 }", "--pcap usb.pcap --snaplen 12");
    cr_assert_str_eq(tshark("usbvideo.frame.width", "usbvideo.frame.width"), "1280,640\n");
    cr_assert_str_empty(tshark("usb.transfer_type == 3 && frame.cap_len > 76", "frame.number"));
    assert_contains(
        tshark("usb.transfer_type == 3 && usb.urb_type == 67 && frame.cap_len == 76", "usb.urb_len"),
        "16380\n9996\n");
}

Test(pcap, large_transfers_and_stalled_requests_are_kept_as_they_were)
{
    run_scenario("'firmware': { 'builtin': 'fx3-stream' }, 'run': { 'time': '2 ms', 'settle': '1 ms' }",
                 "--pcap usb.pcap");
    assert_contains(tshark("usb.transfer_type == 3 && usb.urb_type == 67", "frame.cap_len"),
                    "262208\n"); /* 256 packets and the header */
    copy_firmware("fx3-uvc");
    patch_firmware("requests.c", "case GET_DEF:", "");
    run_copy("--pcap usb.pcap --snaplen 0");
    cr_assert_str_eq(tshark("usb.urb_type == 67 && usb.urb_status != 0", "usb.urb_status"), "-32\n");
}
