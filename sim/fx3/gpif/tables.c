#include "fx3/gpif/tables.h"

__extension__ typedef unsigned __int128 bits_t;

enum {
    AT_INPUTS = 8,
    AT_FUNCTIONS = 28,
    AT_ALPHAS = 38,
    AT_BETAS = 54,
    AT_REPEAT = 86,
    AT_FIRST_CLOCK_ONLY = 94,
    AT_VALID = 95,
};

gpif_descriptor_t gpif_unpack(const uint32_t words[3])
{
    bits_t bits = words[0] | (bits_t)words[1] << 32 | (bits_t)words[2] << 64;
    gpif_descriptor_t descriptor = {.valid = bits >> AT_VALID & 1,
                                    .first_clock_only = bits >> AT_FIRST_CLOCK_ONLY & 1,
                                    .state = (uint8_t)bits,
                                    .repeat = (uint8_t)(bits >> AT_REPEAT),
                                    .betas = (uint32_t)(bits >> AT_BETAS)};
    for (unsigned i = 0; i < 4; i++)
        descriptor.inputs[i] = bits >> (AT_INPUTS + 5 * i) & 31;
    for (unsigned side = 0; side < 2; side++) {
        descriptor.functions[side] = bits >> (AT_FUNCTIONS + 5 * side) & 31;
        descriptor.alphas[side] = (uint8_t)(bits >> (AT_ALPHAS + 8 * side));
    }
    return descriptor;
}

void gpif_pack(const gpif_descriptor_t *descriptor, uint32_t words[3])
{
    bits_t bits =
        descriptor->state | (bits_t)descriptor->betas << AT_BETAS | (bits_t)descriptor->repeat << AT_REPEAT |
        (bits_t)descriptor->first_clock_only << AT_FIRST_CLOCK_ONLY | (bits_t)descriptor->valid << AT_VALID;
    for (unsigned i = 0; i < 4; i++)
        bits |= (bits_t)descriptor->inputs[i] << (AT_INPUTS + 5 * i);
    for (unsigned side = 0; side < 2; side++)
        bits |= (bits_t)descriptor->functions[side] << (AT_FUNCTIONS + 5 * side) |
                (bits_t)descriptor->alphas[side] << (AT_ALPHAS + 8 * side);
    for (unsigned i = 0; i < 3; i++)
        words[i] = (uint32_t)(bits >> 32 * i);
}

/* Each counter has three registers: configuration, reset value, limit. The control counter's bits differ. */
static const struct {
    unsigned first;
    uint32_t reload, up, mask;
} layouts[GPIF_COUNTERS] = {
    [COUNTER_CTRL] = {29, 4, 2, 0xFFFF},
    [COUNTER_ADDR] = {32, 2, 8, UINT32_MAX},
    [COUNTER_DATA] = {37, 2, 8, UINT32_MAX},
};

gpif_counter_config_t gpif_counter_config(const uint32_t *registers, gpif_counter_id_t counter)
{
    const uint32_t *words = registers + layouts[counter].first;
    return (gpif_counter_config_t){.enabled = words[0] & 1,
                                   .reload = words[0] & layouts[counter].reload,
                                   .up = words[0] & layouts[counter].up,
                                   .reset = words[1] & layouts[counter].mask,
                                   .limit = words[2] & layouts[counter].mask,
                                   .step = counter == COUNTER_CTRL ? 1 : words[0] >> 8 & 0xFF};
}

void gpif_set_counter_config(uint32_t *registers, gpif_counter_id_t counter,
                             const gpif_counter_config_t *config)
{
    uint32_t *words = registers + layouts[counter].first;
    words[0] = config->enabled | (config->reload ? layouts[counter].reload : 0) |
               (config->up ? layouts[counter].up : 0) | (counter == COUNTER_CTRL ? 0 : config->step << 8);
    words[1] = config->reset;
    words[2] = config->limit;
}

bool gpif_function_uses(uint16_t function, unsigned input)
{
    for (unsigned row = 0; row < 16; row++)
        if ((function >> row ^ function >> (row ^ 1U << input)) & 1)
            return true;
    return false;
}

uint32_t gpif_tested_inputs(const gpif_tables_t *tables)
{
    uint32_t tested = 0;
    for (unsigned i = 0; i < 2 * tables->slot_count; i++) {
        gpif_descriptor_t state = gpif_unpack(tables->slots[i / 2].words[i % 2]);
        for (unsigned k = 0; state.valid && k < 8; k++)
            tested |= (uint32_t)gpif_function_uses(tables->functions[state.functions[k / 4]], k % 4)
                      << state.inputs[k % 4];
    }
    return tested;
}
