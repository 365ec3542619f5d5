/* What the state machine tests, and what its pins show. */
#include "fx3/gpif/machine.h"

unsigned gpif_selected_thread(const gpif_t *gpif, uint32_t betas)
{
    const uint32_t *registers = gpif->tables.registers;
    if (registers[GPIF_CONFIG] & CONFIG_THREAD_IN_STATE)
        return (betas & BETA_THREAD) >> BETA_THREAD_SHIFT;
    return (registers[GPIF_AD_CONFIG] & AD_CONFIG_FIXED_THREAD
                ? registers[GPIF_AD_CONFIG] >> AD_CONFIG_THREAD_SHIFT
                : gpif->address) %
           GPIF_THREADS;
}

uint32_t gpif_watermark_bytes(const gpif_t *gpif, unsigned thread)
{
    return 4 *
           (gpif->tables.registers[GPIF_THREAD_CONFIG + thread] >> THREAD_CONFIG_WATERMARK_SHIFT & 0x3FFF);
}

static bool is_ready(const gpif_t *gpif, unsigned thread)
{
    return gpif->sockets[thread]->state.value == SOCKET_ACTIVE;
}

static bool watermark_flag(const gpif_t *gpif, unsigned thread)
{
    uint32_t left = is_ready(gpif, thread) ? dma_room(gpif->sockets[thread]) : 0;
    return (left <= gpif_watermark_bytes(gpif, thread)) !=
           !!(gpif->tables.registers[GPIF_THREAD_CONFIG + thread] & THREAD_CONFIG_FLAG_ABOVE);
}

static uint32_t control_pins(const gpif_t *gpif)
{
    const gpif_wiring_t *wiring = &gpif->wiring;
    if (wiring->master)
        return wiring->levels | wiring->master->pins;
    return wiring->levels | (gpif->raster->lv.value ? wiring->lv_pin : 0) |
           (gpif->raster->fv.value ? wiring->fv_pin : 0);
}

void gpif_read_bus(const gpif_t *gpif, uint8_t bytes[4])
{
    origin_t word = raster_word(gpif->raster);
    uint32_t value = 0;
    for (uint32_t i = 0; i < word.length; i++)
        value |= (uint32_t)gpif->raster->bytes[word.offset + i] << 8 * i;
    if (word.length && gpif_swaps_bytes(gpif))
        value = __builtin_bswap32(value) >> 8 * (4 - word.length);
    store_le32(bytes, value);
}

void gpif_compared_values(const gpif_t *gpif, uint32_t values[GPIF_COUNTERS])
{
    uint8_t bytes[4];
    gpif_read_bus(gpif, bytes);
    values[COUNTER_CTRL] = control_pins(gpif);
    values[COUNTER_ADDR] = gpif_address_pins(gpif);
    values[COUNTER_DATA] = load_le32(bytes);
}

static uint32_t comparator_matches(const gpif_t *gpif)
{
    static const uint32_t on_change[] = {CONFIG_CTRL_CHANGE, CONFIG_ADDR_CHANGE, CONFIG_DATA_CHANGE};
    uint32_t config = gpif->tables.registers[GPIF_CONFIG], values[GPIF_COUNTERS], matches = 0;
    gpif_compared_values(gpif, values);
    for (unsigned id = 0; id < GPIF_COUNTERS; id++) {
        const uint32_t *comparator = &gpif->tables.registers[gpif_comparator_register(id)];
        bool matches_now = config & on_change[id] ? (values[id] ^ gpif->compared[id]) & comparator[1]
                                                  : !((values[id] ^ comparator[0]) & comparator[1]);
        matches |= (uint32_t)(matches_now && config >> id & 1) << id;
    }
    return matches;
}

uint32_t gpif_lambdas(const gpif_t *gpif, uint32_t betas)
{
    const uint32_t *registers = gpif->tables.registers;
    unsigned thread = gpif_selected_thread(gpif, betas);
    uint32_t lambdas = (control_pins(gpif) ^ (registers[GPIF_CTL_POLARITY] & 0xFFFF)) | 1U << LAMBDA_ONE;
    for (unsigned i = 0; i < GPIF_COUNTERS; i++)
        lambdas |= (uint32_t)(gpif->counters[i].count == gpif->counters[i].config.limit)
                   << (LAMBDA_CTRL_HIT + i);
    if (registers[GPIF_CONFIG] & CONFIG_COMPARATORS)
        lambdas |= comparator_matches(gpif) << LAMBDA_CTRL_MATCH;
    if (gpif->tested >> LAMBDA_WATERMARK & 1)
        lambdas |= (uint32_t)watermark_flag(gpif, thread) << LAMBDA_WATERMARK;
    lambdas |= (uint32_t)is_ready(gpif, gpif->address % GPIF_THREADS) << LAMBDA_ADDRESS_READY & gpif->tested;
    lambdas |= (uint32_t)is_ready(gpif, thread) << LAMBDA_DMA_READY;
    lambdas |= (uint32_t)(gpif->interrupts != 0) << LAMBDA_INTERRUPT_PENDING;
    return lambdas | (uint32_t)gpif->firmware_input << LAMBDA_FIRMWARE;
}

static bool output_source(const gpif_t *gpif, unsigned source)
{
    unsigned thread =
        source >= OUTPUT_CURRENT_FULL ? gpif_selected_thread(gpif, gpif->betas) : source % GPIF_THREADS;
    if (source < OUTPUT_FULL)
        return (source < OUTPUT_BETA ? gpif->alphas >> 4 : gpif->betas) >> source % 4 & 1;
    if (source < OUTPUT_WATERMARK || source == OUTPUT_CURRENT_FULL)
        return !is_ready(gpif, thread);
    return source <= OUTPUT_CURRENT_WATERMARK && watermark_flag(gpif, thread);
}

uint32_t gpif_outputs(const gpif_t *gpif, uint32_t wanted)
{
    const uint32_t *registers = gpif->tables.registers;
    uint32_t levels = 0;
    for (; wanted; wanted &= wanted - 1) {
        unsigned pin = (unsigned)__builtin_ctz(wanted);
        if (gpif_pin_is_output(registers, pin))
            levels |= (output_source(gpif, registers[GPIF_CTL_SELECT + pin] & 0x1F) ^
                       (registers[GPIF_CTL_POLARITY] >> pin & 1))
                      << pin;
    }
    return levels;
}
