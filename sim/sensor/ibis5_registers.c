/* The IBIS5's three-wire interface, and the frame that its registers describe. */
#include <math.h>

#include "sensor/ibis5.h"

#define NOMINAL_EXPOSURE    (2 * TIME_MS) /* inferred: at unity gain it shows the scene as drawn */
#define LEAST_SERIAL_PERIOD (400 * TIME_NS)
#define LEAST_RESET_CLOCKS  5
#define STABLE_STEPS        5

enum {
    SEQUENCER_KNEE = 0x300,
    CORE_X_SUBSAMPLE = 0x04,
    CORE_Y_SUBSAMPLE = 0x20,
    AMPLIFIER_UNITY = 0x10,
    AMPLIFIER_DUAL_OUT = 0x20,
    ADC_LINEAR = 0x02,
    ADC_INVERTS = 0x04,
};

void ibis5_reset(ibis5_t *chip)
{
    static const uint16_t defaults[IBIS5_REGISTERS] = {0x0C4, 639, 1023, 0xFFF, 0,    0,
                                                       0,     0,   0x50, 0x40,  0x40, 3};
    for (unsigned i = 0; i < IBIS5_REGISTERS; i++)
        chip->registers[i] = chip->config->resets_to_zero ? 0 : defaults[i];
    chip->is_integrating = chip->starts_frame = false;
    chip->time_out.until = MIN(chip->time_out.until, chip->clock + 1);
}

uint32_t ibis5_shutter_step(const ibis5_t *chip)
{
    return 32U << (chip->registers[IBIS5_SEQUENCER] >> 6 & 3);
}

uint32_t ibis5_blanking_clocks(const ibis5_t *chip)
{
    return 140U << (chip->registers[IBIS5_SEQUENCER] >> 4 & 3);
}

static void load_register(ibis5_t *chip)
{
    static const uint8_t bits[IBIS5_REGISTERS] = {12, 12, 12, 12, 11, 11, 11, 8, 7, 7, 7, 3};
    unsigned address = chip->shifted >> 12;
    if (address == IBIS5_SEQUENCER && chip->is_integrating &&
        chip->clock - chip->ss_start_at < (uint64_t)STABLE_STEPS * ibis5_shutter_step(chip))
        ibis5_violate(chip,
                      "the sequencer register is written within Tstable, five shutter steps, of SS_START.");
    chip->registers[address] = chip->shifted & (uint16_t)((1U << bits[address]) - 1);
}

void ibis5_see_serial(ibis5_t *chip, uint32_t risen, uint32_t fallen)
{
    sim_time_t now = chip->sim->sched.now;
    if (risen >> IBIS5_SYS_RESET & 1) {
        chip->reset_at = now;
        ibis5_reset(chip);
    }
    if (fallen >> IBIS5_SYS_RESET & 1 &&
        now - chip->reset_at < clocks_to_time(LEAST_RESET_CLOCKS, chip->wiring->pclk_hz))
        ibis5_violate(chip, "SYS_RESET lasts %s, and needs five clocks.",
                      show_time(now - chip->reset_at).text);
    if (risen >> IBIS5_S_CLK & 1) {
        if (now - chip->serial_edge_at < LEAST_SERIAL_PERIOD)
            ibis5_violate(chip, "S_CLK has a period of %s, and is tested down to 400 ns.",
                          show_time(now - chip->serial_edge_at).text);
        chip->serial_edge_at = now;
        chip->shifted = (uint16_t)((unsigned)chip->shifted << 1 | (chip->inputs >> IBIS5_S_DATA & 1));
    }
    if (risen >> IBIS5_S_EN & 1 && !(chip->inputs >> IBIS5_SYS_RESET & 1))
        load_register(chip);
}

void ibis5_check_registers(const ibis5_t *chip)
{
    const uint16_t *registers = chip->registers;
    unsigned skips_columns = (registers[IBIS5_IMAGE_CORE] & CORE_X_SUBSAMPLE) != 0,
             skips_rows = (registers[IBIS5_IMAGE_CORE] & CORE_Y_SUBSAMPLE) != 0;
    unsigned right = 2 * (registers[IBIS5_X_REG] + ((registers[IBIS5_NROF_PIXELS] + 1U) << skips_columns)),
             bottom = registers[IBIS5_YL_REG] + ((registers[IBIS5_NROF_LINES] + 1U) << skips_rows);
    if (right > IBIS5_WIDTH || bottom > IBIS5_HEIGHT)
        sim_warn(chip->sim, 0, "The IBIS5's window reaches to %u x %u, and its array has 1280 x 1024 pixels.",
                 right, bottom);
    if (skips_columns && registers[IBIS5_X_REG] % 2)
        sim_warn(chip->sim, 0, "The IBIS5's X_REG is odd, and sub-sampling needs an even one.");
    if (registers[IBIS5_YL_REG] != registers[IBIS5_YR_REG])
        sim_warn(chip->sim, 0,
                 "The IBIS5's YL_REG and YR_REG differ, and must be equal with either shutter.");
    if (registers[IBIS5_AMPLIFIER] & AMPLIFIER_DUAL_OUT)
        sim_not_modelled(chip->sim, "the IBIS5's second output");
    if (ibis5_is_rolling(chip) && registers[IBIS5_SEQUENCER] & SEQUENCER_KNEE)
        sim_not_modelled(chip->sim, "the IBIS5's second slope with the rolling shutter");
}

/* The gains have not been checked against the data sheet's table 8. */
static uint32_t gain_of(const ibis5_t *chip, uint64_t clocks)
{
    static const double gains[] = {1.37, 1.62, 1.96, 2.33,  2.76,  3.50,  4.25,  5.20,
                                   6.25, 7.89, 9.21, 11.00, 11.37, 11.84, 12.32, 12.42};
    unsigned amplifier = chip->registers[IBIS5_AMPLIFIER];
    double exposure = (double)clocks / chip->wiring->pclk_hz / time_seconds(NOMINAL_EXPOSURE);
    return (uint32_t)lround(
        fmin(256 * exposure * (amplifier & AMPLIFIER_UNITY ? 1 : gains[amplifier & 15]), 1 << 20));
}

static sampling_t sampling_of(unsigned bits)
{
    return bits & 1 ? (const sampling_t[]){SAMPLING_XXOO, SAMPLING_XOXO, SAMPLING_OXOX,
                                           SAMPLING_OOXX}[bits >> 1 & 3]
                    : SAMPLING_ALL;
}

static uint64_t exposure_clocks(const ibis5_t *chip, uint32_t line_clocks)
{
    const uint16_t *registers = chip->registers;
    if (!ibis5_is_rolling(chip))
        return chip->closed_at > chip->opened_at ? chip->closed_at - chip->opened_at : 0;
    uint32_t lines = registers[IBIS5_NROF_LINES];
    return (uint64_t)(registers[IBIS5_INT_TIME] > lines ? lines + 1 : lines - registers[IBIS5_INT_TIME]) *
           line_clocks;
}

/* Its times are those of a bridge that asks for each line as soon as it may. */
sensor_mode_t ibis5_mode(const ibis5_t *chip)
{
    const uint16_t *registers = chip->registers;
    unsigned core = registers[IBIS5_IMAGE_CORE];
    sensor_mode_t mode = {.shape = {.width = 2 * (registers[IBIS5_NROF_PIXELS] + 1U),
                                    .height = registers[IBIS5_NROF_LINES] + 1U,
                                    .format = chip->wiring->shape.format,
                                    .left = 2U * registers[IBIS5_X_REG],
                                    .top = registers[IBIS5_YL_REG],
                                    .scene_width = IBIS5_WIDTH,
                                    .scene_height = IBIS5_HEIGHT,
                                    .columns = sampling_of(core >> 2),
                                    .rows = sampling_of(core >> 5)},
                          .pclk_hz = chip->wiring->pclk_hz,
                          .bus_bytes = chip->wiring->bus_bytes};
    mode.line_clocks = mode.shape.width + ibis5_blanking_clocks(chip) + 1;
    mode.active_rows = mode.frame_lines = mode.shape.height;
    response_t *response = &mode.shape.response;
    *response = (response_t){.is_used = true,
                             .gain = gain_of(chip, exposure_clocks(chip, mode.line_clocks)),
                             .has_gamma = !(registers[IBIS5_ADC] & ADC_LINEAR),
                             .is_inverted = (registers[IBIS5_ADC] & ADC_INVERTS) != 0,
                             .dark_columns = core & 3};
    for (unsigned knee = 0; knee < COUNT_OF(chip->knee_at) && !ibis5_is_rolling(chip); knee++)
        if (chip->knee_at[knee] && chip->closed_at > chip->knee_at[knee])
            response->knee_gains[knee] = MAX(gain_of(chip, chip->closed_at - chip->knee_at[knee]), 1);
    return mode;
}
