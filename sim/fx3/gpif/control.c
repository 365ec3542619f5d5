/* What the CPU does to the GPIF II through its registers. machine.c is what happens on a clock. */
#include <string.h>

#include "fx3/gpif/machine.h"

static uint64_t picture_bytes_in_latch(const void *owner)
{
    return origin_picture_bytes(((const gpif_t *)owner)->latch_origin);
}

static void on_socket_change(void *owner, dma_socket_t *socket)
{
    (void)socket;
    domain_disturb(&((gpif_t *)owner)->domain);
}

static uint32_t probe_counter(const void *counter)
{
    return ((const gpif_counter_t *)counter)->count;
}

void gpif_init(gpif_t *gpif, sim_t *sim, raster_t *raster, dma_t *dma)
{
    static const char *const names[] = {"ctrl_counter", "addr_counter", "data_counter"};
    *gpif = (gpif_t){.sim = sim,
                     .raster = raster,
                     .dma = dma,
                     .wiring = {.fv_pin = 1 << GPIF_PIN_FV, .lv_pin = 1 << GPIF_PIN_LV},
                     .connected_bytes = 4,
                     .latch_origin = origin_none(0),
                     .switch_from = GPIF_NO_STATE,
                     .end_state = GPIF_NO_STATE};
    domain_init(&gpif->domain, sim, &gpif_clocking_by_lines, gpif);
    stage_init(&gpif->stage, "gpif", picture_bytes_in_latch, gpif);
    signal_init(&gpif->shown_state, &sim->trace, "gpif", "state", 9);
    signal_set(&gpif->shown_state, GPIF_NO_STATE);
    gpif->shown_state.headline = true;
    for (unsigned id = 0; id < GPIF_COUNTERS; id++) {
        gpif->counters[id].mask = id == COUNTER_CTRL ? UINT16_MAX : UINT32_MAX;
        signal_init(&gpif->counters[id].value, &sim->trace, "gpif", names[id], id == COUNTER_CTRL ? 16 : 32);
        gpif->counters[id].value.probe = probe_counter;
        gpif->counters[id].value.owner = &gpif->counters[id];
    }
    dma->peers[DMA_BLOCK_GPIF] = (dma_peer_t){.will_change = on_socket_change, .owner = gpif};
}

const char *gpif_unmodelled(const gpif_tables_t *tables)
{
    const uint32_t known_lambdas = 0xFFFF | 0x1FFU << LAMBDA_CTRL_HIT | 7U << LAMBDA_ONE;
    const uint32_t known_betas = BETA_OUTPUTS | BETA_THREAD | BETA_POP | BETA_PUSH | BETA_COUNTERS |
                                 BETA_INTERRUPT | BETA_UNCONNECTED | BETA_COMMIT;
    uint32_t config = tables->registers[GPIF_CONFIG], betas = 0;
    for (unsigned i = 0; i < 2 * tables->slot_count; i++) {
        gpif_descriptor_t state = gpif_unpack(tables->slots[i / 2].words[i % 2]);
        betas |= state.valid ? state.betas : 0;
    }
    if (!(config & CONFIG_SYNCHRONOUS) || config & (CONFIG_DDR | CONFIG_SERIAL | CONFIG_PP_MODE))
        return "the GPIF II's asynchronous, DDR, serial and PP modes";
    if (betas & ~known_betas || gpif_tested_inputs(tables) & ~known_lambdas)
        return "a GPIF II state that uses the address queues, the data registers or the CRC";
    return NULL;
}

void gpif_set_counter(gpif_t *gpif, gpif_counter_id_t counter, const gpif_counter_config_t *config)
{
    domain_disturb(&gpif->domain);
    gpif->settings++;
    gpif_set_counter_config(gpif->tables.registers, counter, config);
    gpif->counters[counter].config = *config;
    gpif->counters[counter].count = config->reset;
}

static void set_thread(gpif_t *gpif, unsigned thread, uint32_t config)
{
    domain_disturb(&gpif->domain);
    gpif->tables.registers[GPIF_THREAD_CONFIG + thread] = config;
    gpif->sockets[thread] =
        dma_socket(gpif->dma, (uint16_t)(DMA_BLOCK_GPIF << 8 | (config & THREAD_CONFIG_SOCKET)));
}

static unsigned mirror_count(const gpif_t *gpif)
{
    return MIN(gpif->tables.registers[GPIF_BUS_CONFIG2] & BUS_CONFIG2_MIRRORS, 3);
}

static unsigned without_mirror_bits(const gpif_t *gpif, unsigned state)
{
    return state & UINT8_MAX >> mirror_count(gpif);
}

/* The CPU sees the inputs that choose a mirror in the state's top bits. */
static uint32_t visible_state(const gpif_t *gpif)
{
    return gpif->running || gpif->paused ? gpif_slot_of_state(gpif, gpif_lambdas(gpif, gpif->betas))
                                         : gpif->state;
}

uint32_t gpif_read_register(gpif_t *gpif, unsigned index)
{
    domain_sync(&gpif->domain);
    switch (index) {
    case GPIF_INTR:
        return gpif->interrupts;
    case GPIF_LAMBDA_STAT:
        return gpif->loaded ? gpif_lambdas(gpif, gpif->betas) : 0;
    case GPIF_ALPHA_STAT:
        return gpif->alphas;
    case GPIF_BETA_STAT:
        return gpif->betas;
    case GPIF_WAVEFORM_CTRL_STAT:
        return visible_state(gpif) << 24 | (uint32_t)gpif->firmware_input << 11 |
               (uint32_t)gpif->paused << 1 | (gpif->running || gpif->paused);
    default:
        return gpif->tables.registers[index];
    }
}

void gpif_write_register(gpif_t *gpif, unsigned index, uint32_t value)
{
    domain_disturb(&gpif->domain);
    gpif->settings++;
    gpif->tables.registers[index] = value;
    gpif->bus_bytes = gpif_bus_bytes(gpif->tables.registers);
    for (gpif_counter_id_t id = 0; id < GPIF_COUNTERS; id++)
        gpif->counters[id].config = gpif_counter_config(gpif->tables.registers, id);
    if (index - GPIF_THREAD_CONFIG < GPIF_THREADS) {
        set_thread(gpif, index - GPIF_THREAD_CONFIG, value);
    } else if (index == GPIF_INTR) {
        gpif->interrupts &= ~value;
    } else if (index == GPIF_WAVEFORM_CTRL_STAT) {
        gpif_pause(gpif, value >> 1 & 1);
        gpif->firmware_input = value >> 11 & 1;
    }
}

void gpif_pause(gpif_t *gpif, bool paused)
{
    if (paused ? !gpif->running : !gpif->paused)
        return;
    domain_disturb(&gpif->domain);
    gpif->paused = paused;
    gpif->running = !paused;
    if (!paused)
        ledger_note(&gpif->sim->ledger, (clue_t){.kind = CLUE_CAPTURE_STARTED});
}

void gpif_load(gpif_t *gpif, const gpif_tables_t *tables)
{
    gpif_stop(gpif, true);
    gpif->tables = *tables;
    for (unsigned i = 0; i < 2 * GPIF_STATES; i++)
        gpif->exits[i / 2][i % 2] = gpif_unpack(tables->slots[i / 2].words[i % 2]);
    for (gpif_counter_id_t id = 0; id < GPIF_COUNTERS; id++) {
        gpif_counter_config_t config = gpif_counter_config(tables->registers, id);
        gpif_set_counter(gpif, id, &config);
    }
    for (unsigned thread = 0; thread < GPIF_THREADS; thread++)
        set_thread(gpif, thread, tables->registers[GPIF_THREAD_CONFIG + thread]);
    gpif->bus_bytes = gpif_bus_bytes(tables->registers);
    gpif->tested = gpif_tested_inputs(tables);
    gpif->loaded = true;
    gpif->loads++;
}

void gpif_stop(gpif_t *gpif, bool forget_tables)
{
    domain_disturb(&gpif->domain);
    stage_drop(&gpif->stage, gpif->latch_origin, DROP_CAPTURE_OFF);
    gpif->latch_origin = origin_none(0);
    gpif->running = gpif->paused = gpif->firmware_input = false;
    gpif->switch_from = gpif->end_state = GPIF_NO_STATE;
    gpif->last_written = NULL;
    signal_set(&gpif->shown_state, GPIF_NO_STATE);
    gpif->loaded &= !forget_tables;
}

void gpif_switch(gpif_t *gpif, unsigned from, uint8_t to, unsigned end, uint8_t alphas)
{
    domain_disturb(&gpif->domain);
    gpif->end_state = MIN(end, GPIF_NO_STATE);
    from = from < GPIF_NO_STATE ? without_mirror_bits(gpif, from) : from;
    to = (uint8_t)without_mirror_bits(gpif, to);
    if (!gpif->running) {
        ledger_note(&gpif->sim->ledger, (clue_t){.kind = CLUE_CAPTURE_STARTED});
    } else if (from < GPIF_NO_STATE && from != gpif->state) {
        gpif->switch_from = from;
        gpif->switch_to = to;
        gpif->switch_alphas = alphas;
        return;
    }
    gpif->running = !gpif->paused;
    gpif_jump(gpif, to, alphas);
}

void gpif_set_firmware_input(gpif_t *gpif, bool level)
{
    domain_disturb(&gpif->domain);
    gpif->firmware_input = level;
}

void gpif_arm_errors(gpif_t *gpif, bool armed)
{
    domain_disturb(&gpif->domain);
    gpif->errors_armed = armed;
}

uint32_t gpif_take_interrupts(gpif_t *gpif)
{
    domain_disturb(&gpif->domain);
    uint32_t bits = gpif->interrupts;
    gpif->interrupts = 0;
    return bits;
}
