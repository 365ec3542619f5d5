/* Endpoint 0: the standard requests, and the vendor's for the flash. Each stage is awaited in the main loop.
 */
#include "camera.h"

#define DIRECTION_IN 0x80

/* Request type and request. */
enum {
    GET_DEVICE_STATUS = 0x8000,
    GET_INTERFACE_STATUS = 0x8100,
    GET_ENDPOINT_STATUS = 0x8200,
    CLEAR_DEVICE_FEATURE = 0x0001,
    CLEAR_ENDPOINT_FEATURE = 0x0201,
    SET_DEVICE_FEATURE = 0x0003,
    SET_INTERFACE_FEATURE = 0x0103,
    SET_ENDPOINT_FEATURE = 0x0203,
    SET_ADDRESS = 0x0005,
    GET_DESCRIPTOR = 0x8006,
    GET_CONFIGURATION = 0x8008,
    SET_CONFIGURATION = 0x0009,
    GET_INTERFACE = 0x810A,
    SET_INTERFACE = 0x010B,
    SET_SEL = 0x0030,
    SET_ISOCH_DELAY = 0x0031,
    WRITE_FLASH = 0x40C2,
    READ_FLASH = 0xC0C3,
    BOOT_SECOND_IMAGE = 0x40C5,
};

#define INTERFACES           3
#define DEVICE_REMOTE_WAKEUP 1
#define FUNCTION_WAKE        0x0200
#define STALL                (-1)

typedef struct {
    uint8_t type, request;
    uint16_t value, index, length;
} setup_t;

bool may_wake_host;

static const uint8_t bulk_endpoints[] = {COMMAND_OUT, ANSWER_IN, STREAM_IN, EVENT_IN};
static uint8_t configuration;
static uint32_t halted;
static bool awaits_setup;

bool control_is_halted(unsigned endpoint)
{
    return halted >> endpoint & 1;
}

static void set_halt(unsigned endpoint, bool halt)
{
    if (endpoint == STREAM_IN)
        bootstrap_disable_interfaces(false);
    else
        usb_end_transfer(endpoint);
    usb_command(endpoint, halt ? DEPCMD_SETSTALL : DEPCMD_CLEARSTALL, 0, 0);
    halted = (halted & ~(1U << endpoint)) | (uint32_t)halt << endpoint;
    if (endpoint == COMMAND_OUT)
        gencp_restart();
}

static void configure(uint8_t value)
{
    bootstrap_disable_interfaces(true);
    for (size_t i = 0; configuration && i < COUNT_OF(bulk_endpoints); i++)
        usb_end_transfer(bulk_endpoints[i]);
    REG(DALEPENA) &= 1U << CONTROL_OUT | 1U << CONTROL_IN;
    configuration = value;
    if (value)
        usb_command(CONTROL_OUT, DEPCMD_DEPSTARTCFG | DEPCMD_PARAM(COMMAND_OUT), 0, 0);
    for (size_t i = 0; value && i < COUNT_OF(bulk_endpoints); i++) {
        usb_enable_endpoint(bulk_endpoints[i]);
        set_halt(bulk_endpoints[i], false);
    }
}

static int endpoint_request(uint16_t code, const setup_t *setup, uint8_t *data)
{
    unsigned endpoint = 2U * (setup->index & 0x0F) + (setup->index & DIRECTION_IN ? 1 : 0);
    bool is_bulk = configuration && memchr(bulk_endpoints, (int)endpoint, sizeof bulk_endpoints);
    if ((!is_bulk && endpoint > CONTROL_IN) || setup->value)
        return STALL;
    if (code != GET_ENDPOINT_STATUS && is_bulk)
        set_halt(endpoint, code == SET_ENDPOINT_FEATURE);
    data[0] = control_is_halted(endpoint);
    data[1] = 0;
    return 2;
}

/* wIndex and wValue are the high and the low half of the address. */
static int flash_request(const setup_t *setup, uint8_t *data)
{
    uint32_t address = (uint32_t)setup->index << 16 | setup->value;
    if (address >= FLASH_SIZE || address % FLASH_SECTOR_SIZE + setup->length > FLASH_SECTOR_SIZE)
        return STALL;
    if (setup->type & DIRECTION_IN) {
        flash_read(address, data, setup->length);
        return setup->length;
    }
    bool verified = flash_write(address, data, setup->length);
    bootstrap_load_identity();
    return verified ? 0 : STALL;
}

/* Returns the length of the data for the host, or STALL. */
static int carry_out(uint16_t code, const setup_t *setup, uint8_t *data)
{
    switch (code) {
    case GET_DESCRIPTOR: {
        size_t length = descriptor_build((uint8_t)(setup->value >> 8), (uint8_t)setup->value, data);
        return length ? (int)length : STALL;
    }
    case GET_DEVICE_STATUS:
    case GET_INTERFACE_STATUS:
    case GET_INTERFACE:
    case GET_CONFIGURATION:
        data[0] = code == GET_CONFIGURATION ? configuration
                  : code == GET_INTERFACE   ? 0
                  : may_wake_host           ? 2
                                            : 0;
        data[1] = 0;
        return code == GET_CONFIGURATION || code == GET_INTERFACE ? 1 : 2;
    case GET_ENDPOINT_STATUS:
    case SET_ENDPOINT_FEATURE:
    case CLEAR_ENDPOINT_FEATURE:
        return endpoint_request(code, setup, data);
    case SET_DEVICE_FEATURE:
    case CLEAR_DEVICE_FEATURE:
        if (setup->value == DEVICE_REMOTE_WAKEUP)
            may_wake_host = code == SET_DEVICE_FEATURE;
        return 0;
    case SET_INTERFACE_FEATURE:
        may_wake_host = setup->index & FUNCTION_WAKE;
        return 0;
    case SET_ADDRESS:
        REG(DCFG) = (REG(DCFG) & ~DCFG_DEVADDR(0x7F)) | DCFG_DEVADDR(setup->value & 0x7F);
        return 0;
    case SET_CONFIGURATION:
        if (setup->value > 1)
            return STALL;
        configure((uint8_t)setup->value);
        return 0;
    case SET_INTERFACE:
        return setup->value == 0 && setup->index < INTERFACES ? 0 : STALL;
    case WRITE_FLASH:
    case READ_FLASH:
        return flash_request(setup, data);
    default:
        return code == SET_SEL || code == SET_ISOCH_DELAY || code == BOOT_SECOND_IMAGE ? 0 : STALL;
    }
}

/* False if the host has gone on to something else. */
static bool run_stage(unsigned endpoint, uint32_t type, uint32_t length)
{
    usb_post(endpoint, type, SHARED->control, length);
    while (usb_is_busy(endpoint) && !usb_was_reset)
        wait_for_work();
    has_work = true;
    return !usb_was_reset && !(SHARED->single[endpoint].size & TRB_STATUS_SETUP_PENDING);
}

static void answer(const setup_t *setup)
{
    uint16_t code = (uint16_t)(setup->type << 8 | setup->request);
    uint32_t packet = usb_packet_size(CONTROL_OUT);
    bool sends = setup->length && setup->type & DIRECTION_IN, receives = setup->length && !sends;
    bool fits = !receives || setup->length <= sizeof SHARED->control;
    if (receives && fits &&
        !run_stage(CONTROL_OUT, TRB_CONTROL_DATA, (setup->length + packet - 1) / packet * packet))
        return;
    int result = fits ? carry_out(code, setup, SHARED->control) : STALL;
    if (result == STALL) {
        usb_command(CONTROL_OUT, DEPCMD_SETSTALL, 0, 0);
        return;
    }
    uint32_t length = MIN((uint32_t)result, setup->length);
    bool needs_zlp = length && length < setup->length && length % packet == 0;
    if (sends && !(run_stage(CONTROL_IN, TRB_CONTROL_DATA, length) &&
                   (!needs_zlp || run_stage(CONTROL_IN, TRB_CONTROL_DATA, 0))))
        return;
    if (run_stage(sends ? CONTROL_OUT : CONTROL_IN, setup->length ? TRB_CONTROL_STATUS3 : TRB_CONTROL_STATUS2,
                  0) &&
        code == BOOT_SECOND_IMAGE) {
        print("Booting the new image\r\n");
        delay_us(1000);
        REG(GPIO_OUT) |= GPIO_OUT_BOOT_SECOND;
    }
}

static void start_afresh(void)
{
    usb_was_reset = may_wake_host = awaits_setup = false;
    configure(0);
    usb_command(CONTROL_OUT, DEPCMD_DEPSTARTCFG, 0, 0);
    for (unsigned endpoint = CONTROL_OUT; endpoint <= CONTROL_IN; endpoint++) {
        if (usb_is_busy(endpoint))
            usb_end_transfer(endpoint);
        usb_enable_endpoint(endpoint);
    }
    REG(DCFG) &= ~DCFG_DEVADDR(0x7F);
}

void control_poll(void)
{
    if (usb_was_reset)
        start_afresh();
    if (usb_is_busy(CONTROL_OUT))
        return;
    if (awaits_setup) {
        setup_t setup;
        memcpy(&setup, SHARED->setup, sizeof setup);
        answer(&setup);
    }
    awaits_setup = true;
    usb_post(CONTROL_OUT, TRB_CONTROL_SETUP, SHARED->setup, sizeof SHARED->setup);
}
