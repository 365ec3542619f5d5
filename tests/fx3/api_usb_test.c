/* The host's half of the USB cases. The standard requests and their answers are those of USB 2.0, chapter 9.
 */
#include "api_case.h"

#define REQUEST(type, number, more)                                                                          \
    "'do': 'control_request', 'type': '" #type "', 'request': " #number ", " more

#define TIMES_4(text)  text text text text
#define TIMES_32(text) TIMES_4(TIMES_4(text text))
#define FIRST_PACKET   TIMES_32("0102")
#define SECOND_PACKET  TIMES_32("0304")

PRODUCT_SUITE(api_usb);

Test(api_usb, endpoint_0_in_parts_with_stalls_and_for_standard_requests)
{
    static const step_t steps[] = {
        {REQUEST(0x40, 1, "'index': 7, 'data': '" FIRST_PACKET SECOND_PACKET "'")},
        {REQUEST(0xC0, 2, "'length': 128"), NULL, FIRST_PACKET SECOND_PACKET},
        {REQUEST(0xC0, 3, "'length': 128"), NULL, FIRST_PACKET},
        {REQUEST(0x40, 4, "")},
        {REQUEST(0x40, 5, "'data': '" FIRST_PACKET SECOND_PACKET "'"), "stalled"},
        {REQUEST(0xC0, 6, "'length': 8"), NULL, "0201"},
        {REQUEST(0xC0, 7, "'length': 3"), NULL, "010201"},
        {REQUEST(0xC0, 8, "'length': 8"), "stalled"},
        {REQUEST(0x40, 99, ""), "stalled"},

        {REQUEST(0x80, 0, "'length': 2"), NULL, "0100"}, /* GET_STATUS: its own supply */
        {REQUEST(0x00, 3, "'value': 1")},
        {REQUEST(0x80, 0, "'length': 2"), NULL, "0300"}, /* and remote wake-up */
        {REQUEST(0x02, 3, "'index': '0x82'")},
        {REQUEST(0x82, 0, "'index': '0x82', 'length': 2"), NULL, "0100"},
        {REQUEST(0x80, 6, "'value': '0x0301', 'length': 255")}, /* 64 bytes, which need an empty packet */
        {REQUEST(0x80, 6, "'value': '0x0302', 'length': 255"), "stalled"},
        {REQUEST(0x80, 6, "'value': '0x0700', 'length': 4"), NULL, "09073C00"},
        {REQUEST(0x01, 11, "'value': 1")},
        {REQUEST(0x81, 10, "'length': 1"), NULL, "01"},
        {REQUEST(0x00, 9, "'value': 2"), "stalled"},
        {REQUEST(0x00, 9, "'value': 1")},
        {REQUEST(0x80, 8, "'length': 1"), NULL, "01"},
        {REQUEST(0x81, 10, "'length': 1"), NULL, "00"},

        {REQUEST(0x40, 9, "")},
        {"'do': 'usb_reset'"},
        {0},
    };
    check_case_with_host("control", "'speed': 'high'", "", steps);
}

Test(api_usb, endpoints_of_each_type_and_coming_and_going)
{
    static const step_t steps[] = {
        READS(2, "010203"),
        READS(2, ""),
        {"'do': 'bulk_read', 'endpoint': 2", "stalled"},
        {REQUEST(0x02, 1, "'index': '0x82'")},
        {"'do': 'bulk_read', 'endpoint': 4"},
        READS(3, ""), /* an isochronous endpoint without data sends an empty packet */
        WAITS("5 ms"),
        READS(3, "0102"),
        READS(3, "03"),
        {0},
    };
    check_case_with_host("endpoints", "", "{ 'at': '60 ms', 'do': 'unplug', 'for': '5 ms' }", steps);
}

Test(api_usb, link_power_suspend_and_remote_wake_up)
{
    static const step_t steps[] = {
        {REQUEST(0x80, 0, "'length': 2")}, /* the link's idle time counts from here */
        WAITS("20 ms"),
        {"'do': 'host_suspend', 'for': '40 ms'"},
        WAITS("5 ms"),
        {"'do': 'host_suspend', 'for': '40 ms'", "woken"},
        {0},
    };
    check_case_with_host("link", "'low_power': 'u1'", "", steps);
    check_case_with_host("link", "'speed': 'high'", "", steps);
}
