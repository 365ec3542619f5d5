#include "usb.h"

#define USBCS_HIGH_SPEED 0x80
#define USBCS_DISCON     0x08
#define USBCS_RENUM      0x02
#define EPCS_HSNAK       0x80
#define EPCS_STALL       0x01
#define TOGCTL_EP2_IN    0x12
#define TOGCTL_RESET     0x20
#define DISCONNECT_LOOPS 60000U /* some tens of milliseconds, for the hub to notice */

enum {
    GET_STATUS = 0,
    CLEAR_FEATURE = 1,
    SET_FEATURE = 3,
    GET_DESCRIPTOR = 6,
    GET_CONFIGURATION = 8,
    SET_CONFIGURATION = 9,
    GET_INTERFACE = 10,
    SET_INTERFACE = 11,
};

enum {
    DEVICE = 1,
    CONFIGURATION = 2,
    STRING = 3,
    QUALIFIER = 6,
    OTHER_SPEED = 7,
    TO_ENDPOINT = 2,
};

/* An isochronous endpoint lies in a second setting, so that the first reserves no bandwidth. */
/* clang-format off */
static const __code uint8_t device[] = {18, DEVICE, 0x00, 0x02, 0, 0, 0, 64, 0x09, 0x12, 0x03, 0x00, 0x00, 0x01, 1, 2, 0, 1};
static const __code uint8_t qualifier[] = {10, QUALIFIER, 0x00, 0x02, 0, 0, 0, 64, 1, 0};
static const __code uint8_t configuration[] = {
    9, CONFIGURATION, 25 + 9 * ENDPOINT_IS_ISOCHRONOUS, 0, 1, 1, 0, 0x80, 450 / 2,
#if ENDPOINT_IS_ISOCHRONOUS
    9, 4, 0, 0, 0, 0xFF, 0, 0, 0,
    9, 4, 0, 1, 1, 0xFF, 0, 0, 0,
    7, 5, 0x82, 0x05, 0x00, 0x14, 1,
#else
    9, 4, 0, 0, 1, 0xFF, 0, 0, 0,
    7, 5, 0x82, 0x02, 0x00, 0x02, 0,
#endif
};
/* clang-format on */

static uint8_t configured, setting;

bool usb_is_configured(void)
{
    return configured;
}

bool usb_is_streaming(void)
{
    return setting;
}

void usb_start(void)
{
    CPUCS = CPUCS_48_MHZ;
    USBCS = USBCS_DISCON | USBCS_RENUM;
    SYNCED(REVCTL = 0x03);
    SYNCED(EP4CFG = 0);
    SYNCED(EP6CFG = 0);
    SYNCED(EP8CFG = 0);
    SYNCED(EP2CFG = (ENDPOINT_IS_ISOCHRONOUS ? 0xD8 : 0xE0) | ENDPOINT_BUFFERS % 4);
    SYNCED(EP2AUTOINLENH = PACKET_BYTES / 256);
    SYNCED(EP2AUTOINLENL = 0);
    SYNCED(EP2ISOINPKTS = 3);
    for (volatile uint16_t loops = DISCONNECT_LOOPS; loops; loops--) {
    }
    USBIRQ = 0xFF;
    USBCS = USBCS_RENUM;
}

void usb_empty_fifo(uint8_t fifo_config)
{
    SYNCED(FIFORESET = 0x80);
    SYNCED(EP2FIFOCFG = 0); /* with AUTOIN set, old data can outlive the reset */
    SYNCED(FIFORESET = 0x82);
    SYNCED(EP2FIFOCFG = fifo_config);
    SYNCED(FIFORESET = 0);
    IBNIRQ = IBNIRQ_EP2;
}

static uint8_t copy(const __code uint8_t *descriptor, uint8_t length)
{
    for (uint8_t i = 0; i < length; i++)
        EP0BUF[i] = descriptor[i];
    return length;
}

static uint8_t describe_string(uint8_t index)
{
    const char *text = index == 1 ? "camsim" : "FX2LP camera";
    uint8_t length = 2;
    if (index > 2)
        return 0;
    for (; *text; text++) {
        EP0BUF[length++] = (uint8_t)*text;
        EP0BUF[length++] = 0;
    }
    if (index == 0) {
        EP0BUF[2] = 0x09; /* US English */
        EP0BUF[3] = 0x04;
        length = 4;
    }
    EP0BUF[0] = length;
    EP0BUF[1] = STRING;
    return length;
}

/* Returns the length, or 0 if there is no such descriptor. */
static uint8_t describe(uint8_t type)
{
    if (type == DEVICE)
        return copy(device, sizeof device);
    if (type == QUALIFIER)
        return copy(qualifier, sizeof qualifier);
    if (type == STRING)
        return describe_string(SETUPDAT[2]);
    if (type != CONFIGURATION && type != OTHER_SPEED)
        return 0;
    copy(configuration, sizeof configuration);
    EP0BUF[1] = type;
    if ((type == CONFIGURATION) != (bool)(USBCS & USBCS_HIGH_SPEED)) {
        EP0BUF[sizeof configuration - 3] = 64;
        EP0BUF[sizeof configuration - 2] = 0;
    }
    return sizeof configuration;
}

static bool reply(uint8_t length)
{
    if (length == 0)
        return false;
    EP0BCH = 0;
    SYNCED(EP0BCL = SETUPDAT[7] || SETUPDAT[6] > length ? length : SETUPDAT[6]);
    return true;
}

static bool is_for_the_endpoint(void)
{
    return (SETUPDAT[0] & 0x1F) == TO_ENDPOINT && SETUPDAT[4] == 0x82;
}

/* Returns false to stall. */
static bool answer(uint8_t request)
{
    uint8_t value = SETUPDAT[2];
    EP0BUF[1] = 0;
    switch (request) {
    case GET_DESCRIPTOR:
        return reply(describe(SETUPDAT[3]));
    case GET_STATUS:
        EP0BUF[0] = is_for_the_endpoint() ? EP2CS & EPCS_STALL : 0;
        return reply(2);
    case GET_CONFIGURATION:
    case GET_INTERFACE:
        EP0BUF[0] = request == GET_INTERFACE ? setting : configured;
        return reply(1);
    case SET_CONFIGURATION:
        configured = value <= 1 ? value : configured;
        return value <= 1;
    case SET_INTERFACE:
        setting = value <= ENDPOINT_IS_ISOCHRONOUS ? value : setting;
        return value <= ENDPOINT_IS_ISOCHRONOUS;
    default:
        return (request == SET_FEATURE || request == CLEAR_FEATURE) && is_for_the_endpoint();
    }
}

bool usb_serve(void)
{
    uint8_t news = usb_has_news();
    USBIRQ = news;
    if (!(news & USBIRQ_SUDAV))
        return news;
    uint8_t request = SETUPDAT[1];
    bool is_answered = !(SETUPDAT[0] & 0x60) && answer(request);
    bool restarts = is_answered && !(SETUPDAT[0] & 0x80);
    if (restarts) {
        EP2CS = request == SET_FEATURE ? EPCS_STALL : 0;
        TOGCTL = TOGCTL_EP2_IN;
        TOGCTL = TOGCTL_EP2_IN | TOGCTL_RESET;
        usb_empty_fifo(EP2FIFOCFG); /* before the host, which waits for this answer, can read again */
    }
    EP0CS = is_answered ? EPCS_HSNAK : EPCS_HSNAK | EPCS_STALL;
    return restarts || news & USBIRQ_RESET;
}
