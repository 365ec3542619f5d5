/* The chip's pins, and the nets that join them to the sensor's. A net is high if anything drives it high, and
 * a pin that nothing drives reads as 0. */
#include "fx2lp/chip.h"

#define PORTACFG_FLAGD 0x80
#define TRISTATE_CTL   0x80

#define PORT(name) name "0", name "1", name "2", name "3", name "4", name "5", name "6", name "7"
#define SIX(name)  name "0", name "1", name "2", name "3", name "4", name "5"
#define BIT(pin)   (1ULL << (pin))

const char *const fx2_pin_names[] = {PORT("pa"), PORT("pb"), PORT("pc"), PORT("pd"), PORT("pe"),
                                     SIX("ctl"), SIX("rdy"), "int4",     "int5",     NULL};
const char *const fx2_net_names[] = {IBIS5_PIN_NAMES, "fv", "lv", "pclk", "jumper1", "jumper2", NULL};

static const uint64_t ibis5_nets[NET_COUNT] = {
    [IBIS5_SS_START] = BIT(PIN_CTL0) | BIT(PIN_PA0),
    [IBIS5_SS_STOP] = BIT(PIN_CTL0 + 1),
    [IBIS5_Y_START] = BIT(PIN_CTL0 + 2),
    [IBIS5_Y_CLOCK] = BIT(PIN_CTL0 + 3),
    [NET_JUMPER1] = BIT(PIN_CTL0 + 4) | BIT(PIN_PA0 + 1),
    [IBIS5_S_CLK] = BIT(16),
    [IBIS5_S_DATA] = BIT(17),
    [IBIS5_S_EN] = BIT(18),
    [IBIS5_SYS_RESET] = BIT(19),
    [IBIS5_PIXEL_VALID] = BIT(PIN_RDY0),
    [IBIS5_TIME_OUT] = BIT(PIN_RDY0 + 1),
    [IBIS5_LAST_LINE] = BIT(PIN_RDY0 + 2),
};

static const uint64_t parallel_nets[NET_COUNT] = {
    [NET_LV] = BIT(PIN_SLWR), [NET_FV] = BIT(PIN_RDY0 + 2) | BIT(PIN_PA0)};

void fx2_pins_init(fx2_t *chip)
{
    pins_t *pins = &chip->pins;
    const board_config_t *config = chip->parts.config;
    sensor_model_t model = chip->parts.sensor->config->model;
    uint64_t taken = 0;
    for (net_t net = 0; net < NET_COUNT; net++)
        taken |= config->nets[net];
    pins->outside = chip->parts.sensor->config->pins;
    pins->wired = pins->outside.driven;
    for (net_t net = 0; net < NET_COUNT; net++) {
        uint64_t usual = model == SENSOR_IBIS5  ? ibis5_nets[net]
                         : model == SENSOR_NONE ? 0
                                                : parallel_nets[net];
        pins->nets[net] = config->given_nets >> net & 1 ? config->nets[net] : usual & ~taken;
        pins->wired |= pins->nets[net];
    }
    for (unsigned port = 0; port < COUNT_OF(pins->ports); port++)
        signal_init(&pins->ports[port], &chip->sim->trace, "ports", (char[]){'p', (char)('a' + port), 0}, 8);
    signal_init(&pins->control, &chip->sim->trace, "gpif", "ctl", 6);
    signal_init(&pins->ready, &chip->sim->trace, "gpif", "rdy", 6);
}

static bool flag_level(fx2_t *chip, unsigned pin)
{
    unsigned choice = chip->memory[PINFLAGSAB + pin / 2] >> 4 * (pin % 2) & 0x0F;
    unsigned flag =
        choice >= 4 ? (const unsigned[]){FIFO_PROGRAMMABLE, FIFO_EMPTY, FIFO_FULL}[choice / 4 - 1]
                    : (const unsigned[]){FIFO_PROGRAMMABLE, FIFO_FULL, FIFO_EMPTY, FIFO_PROGRAMMABLE}[pin];
    const fifo_t *fifo = choice >= 4 || pin == 3 ? &chip->fifos[choice % 4] : interface_fifo(chip);
    bool is_active_high = flag == FIFO_PROGRAMMABLE || chip->memory[FIFOPINPOLAR] & flag;
    return (bool)(fifo->flags & flag) == is_active_high;
}

static uint64_t driven_high(fx2_t *chip)
{
    static const uint8_t latches[] = {SFR_IOA, SFR_IOB, SFR_IOC, SFR_IOD, SFR_IOE};
    const uint8_t *sfr = chip->core.sfr;
    uint64_t levels = chip->pins.outside.levels;
    for (unsigned port = 0; port < COUNT_OF(latches); port++)
        levels |= (uint64_t)(sfr[latches[port]] & sfr[SFR_OEA + port]) << 8 * port;
    if (fx2_mode(chip) == MODE_GPIF) {
        unsigned outputs = fx2_gpif_outputs(chip);
        levels |=
            (uint64_t)(chip->memory[GPIFCTLCFG] & TRISTATE_CTL ? outputs & outputs >> 4 : outputs & 0x3F)
            << PIN_CTL0;
    } else if (fx2_mode(chip) == MODE_SLAVE) {
        for (unsigned pin = 0; pin < 3; pin++)
            levels |= (uint64_t)flag_level(chip, pin) << (PIN_CTL0 + pin);
        levels |= chip->memory[PORTACFG] & PORTACFG_FLAGD && flag_level(chip, 3) ? BIT(PIN_SLCS) : 0;
    }
    return levels;
}

void fx2_pins_update(fx2_t *chip)
{
    pins_t *pins = &chip->pins;
    uint64_t before = pins->levels, driven = driven_high(chip), levels = driven;
    uint32_t nets = pins->source;
    for (net_t net = 0; net < NET_COUNT; net++) {
        nets |= driven & pins->nets[net] ? 1U << net : 0;
        levels |= nets >> net & 1 ? pins->nets[net] : 0;
    }
    if (chip->parts.sensor->config->model == SENSOR_IBIS5)
        ibis5_drive(&chip->parts.sensor->ibis5, nets);
    if (levels == before)
        return;
    bool gates = (levels ^ before) & 3 && chip->core.sfr[SFR_TMOD] & 0x88;
    if (gates)
        fx2_timers_sync(chip);
    pins->levels = levels;
    if (gates)
        fx2_timers_sync(chip);
    fx2_see_interrupt_pins(chip, before);
    for (unsigned port = 0; port < COUNT_OF(pins->ports); port++)
        signal_set(&pins->ports[port], (uint8_t)(levels >> 8 * port));
    signal_set(&pins->control, levels >> PIN_CTL0 & 0x3F);
    signal_set(&pins->ready, levels >> PIN_RDY0 & 0x3F);
}

/* Ports B and D are the data bus. */
uint8_t fx2_read_port(fx2_t *chip, unsigned port)
{
    unsigned levels = chip->pins.ports[port].value;
    if (port != 1 && port != 3)
        return (uint8_t)levels;
    domain_sync(&chip->interface.domain);
    return (uint8_t)(levels | ((unsigned)interface_bus(chip) >> (port == 3 ? 8 : 0) &
                               ~(unsigned)chip->core.sfr[SFR_OEA + port]));
}
