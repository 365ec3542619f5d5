/* Enumeration, in the order of Linux's hub driver. Left out: the 100 ms debounce after attachment, and second
 * tries. */
#include "host/host.h"

#define RESET_TIME          (10 * TIME_MS)
#define RESET_RECOVERY      (10 * TIME_MS)
#define ADDRESS_RECOVERY    (2 * TIME_MS)
#define DRIVER_BIND_TIME    (2 * TIME_MS)
#define DEVICE_ADDRESS      2
#define ISOCHRONOUS_DELAY   40 /* ns, on a root port */
#define LANGUAGE_US_ENGLISH 0x0409

static usb_setup_t get_descriptor(uint8_t type, uint8_t index, uint16_t language, uint16_t length)
{
    return (usb_setup_t){USB_DIR_IN, USB_GET_DESCRIPTOR, (uint16_t)(type << 8 | index), language, length};
}

/* Linux logs these and carries on. A wTotalLength that ends between two descriptors shows in no other way. */
static void warn_of_miscounts(const host_t *host)
{
    const configuration_t *found = &host->configuration;
    sim_t *sim = host->link->sim;
    if (found->interface_count != found->declared_interfaces)
        sim_warn(
            sim, 0,
            "The configuration declares %u interface%s and has %u. Check bNumInterfaces and wTotalLength.",
            found->declared_interfaces, plural(found->declared_interfaces), found->interface_count);
    if (found->endpoints_seen != found->declared_endpoints)
        sim_warn(sim, 0,
                 "The interfaces declare %u endpoint%s and have %u. Check bNumEndpoints and wTotalLength.",
                 found->declared_endpoints, plural(found->declared_endpoints), found->endpoints_seen);
    if (host->link->speed == USB_SPEED_SUPER && found->companion_count < found->endpoints_seen)
        sim_warn(
            sim, 0,
            "An endpoint has no SuperSpeed companion descriptor, so it gets no bursts. Check wTotalLength.");
}

static void read_configuration(host_t *host, uint8_t *bytes)
{
    static const char name[] = "GET_DESCRIPTOR (configuration)";
    host_require(host, name, get_descriptor(USB_DESCRIPTOR_CONFIGURATION, 0, 0, 9), bytes, 9);
    unsigned length = host_require(
        host, name, get_descriptor(USB_DESCRIPTOR_CONFIGURATION, 0, 0, load_le16(bytes + 2)), bytes, 9);
    if (!configuration_parse(&host->configuration, bytes, length, &host->problem))
        host_give_up(host, " (check the lengths, wTotalLength first)");
    warn_of_miscounts(host);
    text_add_bytes(&host->descriptors, bytes, length);
}

static void allow_low_power(host_t *host)
{
    uint8_t exit_latencies[6] = {10, 10, 0x2C, 0x01, 0x2C, 0x01}; /* of U1 and U2, in us */
    if (!host->config->low_power || host->link->speed != USB_SPEED_SUPER)
        return;
    host_request(host, "SET_SEL", (usb_setup_t){0, USB_SET_SEL, 0, 0, sizeof exit_latencies}, exit_latencies);
    for (unsigned state = 1; state <= host->config->low_power; state++)
        host_request(host, "SET_FEATURE (U1 or U2)",
                     (usb_setup_t){0, USB_SET_FEATURE, state == 1 ? USB_FEATURE_U1 : USB_FEATURE_U2, 0, 0},
                     NULL);
    usb_link_allow_low_power(host->link, host->config->low_power, host->config->low_power_after);
}

void host_enumerate(host_t *host)
{
    host_sleep(host, RESET_TIME);
    usb_link_reset(host->link, host->config->speed);
    host->control.packet_size = usb_control_packet_size(host->link->speed);
    host_sleep(host, RESET_RECOVERY);
    host_require(host, "SET_ADDRESS", (usb_setup_t){0, USB_SET_ADDRESS, DEVICE_ADDRESS, 0, 0}, NULL, 0);
    host_sleep(host, ADDRESS_RECOVERY);

    uint8_t device[18], bytes[UINT16_MAX];
    host_require(host, "GET_DESCRIPTOR (device)", get_descriptor(USB_DESCRIPTOR_DEVICE, 0, 0, 8), device, 8);
    if (host->link->speed == USB_SPEED_SUPER)
        host_request(host, "SET_ISOCH_DELAY", (usb_setup_t){0, USB_SET_ISOCH_DELAY, ISOCHRONOUS_DELAY, 0, 0},
                     NULL);
    host_require(host, "GET_DESCRIPTOR (device)", get_descriptor(USB_DESCRIPTOR_DEVICE, 0, 0, 18), device,
                 18);

    if (load_le16(device + 2) > 0x0200 &&
        host_request(host, "GET_DESCRIPTOR (BOS)", get_descriptor(USB_DESCRIPTOR_BOS, 0, 0, 5), bytes) == 5)
        host_request(host, "GET_DESCRIPTOR (BOS)",
                     get_descriptor(USB_DESCRIPTOR_BOS, 0, 0, load_le16(bytes + 2)), bytes);
    host->descriptors.length = 0;
    text_add_bytes(&host->descriptors, device, sizeof device);
    read_configuration(host, bytes);

    static const char string[] = "GET_DESCRIPTOR (string)";
    bool has_language =
        host_request(host, string, get_descriptor(USB_DESCRIPTOR_STRING, 0, 0, 255), bytes) >= 4;
    uint16_t language = has_language ? load_le16(bytes + 2) : LANGUAGE_US_ENGLISH;
    const uint8_t names[] = {device[15], device[14], device[16]}; /* product, manufacturer, serial number */
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (names[i])
            host_request(host, string, get_descriptor(USB_DESCRIPTOR_STRING, names[i], language, 255), bytes);

    host_require(host, "SET_CONFIGURATION",
                 (usb_setup_t){0, USB_SET_CONFIGURATION, host->configuration.value, 0, 0}, NULL, 0);
    allow_low_power(host);
    host_sleep(host, DRIVER_BIND_TIME);
}
