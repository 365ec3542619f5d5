#include "sensor/fifo_master.h"

enum { /* all active low; SLCS is CTL0, and always asserted */
    SLWR = 1 << 1,
    SLOE = 1 << 2,
    SLRD = 1 << 3,
    PKTEND = 1 << 7,
};

void fifo_master_init(fifo_master_t *master, const fifo_master_config_t *config, raster_t *raster,
                      trace_t *trace)
{
    *master = (fifo_master_t){.config = config, .raster = raster, .pins = SLWR | SLOE | SLRD | PKTEND};
    signal_init(&master->slwr, trace, "sensor", "slwr_n", 1);
    signal_init(&master->pktend, trace, "sensor", "pktend_n", 1);
    signal_init(&master->go, trace, "sensor", "flags_say_go", 1);
    signal_set(&master->slwr, 1);
    signal_set(&master->pktend, 1);
}

static unsigned delay_of(const fifo_master_t *master)
{
    return FIFO_FLAG_DELAY + master->config->latency;
}

static bool may_write(fifo_master_t *master)
{
    bool go = master->history >> delay_of(master) & 1;
    if (master->pause) {
        master->pause--;
        return false;
    }
    if (!master->config->burst_words)
        return go;
    if (!master->burst_left && go)
        master->burst_left = master->config->burst_words;
    return master->burst_left;
}

static bool is_at_last_word(const raster_t *raster)
{
    return raster->run_left == 0 && raster->next_line == raster->mode.shape.height;
}

bool fifo_master_tick(fifo_master_t *master)
{
    raster_t *raster = master->raster;
    bool changed = raster_tick(raster), writes = may_write(master) && raster->line_valid;
    bool is_last = writes && is_at_last_word(raster), ends_packet = is_last && master->config->ends_packets;
    raster->is_held = raster->line_valid && !writes;
    if (is_last)
        master->on_last_word(master->owner);
    if ((writes && master->burst_left && --master->burst_left == 0) || ends_packet) {
        master->burst_left = 0;
        master->pause = delay_of(master) + 2; /* until the flags can tell of that word */
    }
    uint32_t before = master->pins;
    master->pins = SLOE | SLRD | (writes ? 0 : SLWR) | (ends_packet ? 0 : PKTEND);
    signal_set(&master->slwr, !writes);
    signal_set(&master->pktend, !ends_packet);
    return changed || master->pins != before;
}

void fifo_master_see(fifo_master_t *master, uint32_t outputs, bool is_driven)
{
    const fifo_master_config_t *config = master->config;
    bool go = is_driven && (outputs & config->flags) == (config->go_is_low ? 0 : config->flags);
    master->history = master->history << 1 | go;
    signal_set(&master->go, master->history >> (FIFO_FLAG_DELAY - 1) & 1);
}

uint64_t fifo_master_quiet_clocks(const fifo_master_t *master)
{
    uint64_t mask = (4ULL << delay_of(master)) - 1, recent = master->history & mask;
    const raster_t *raster = master->raster;
    bool starts_burst = master->config->burst_words && !master->burst_left && recent;
    if ((recent && recent != mask) || master->pause || starts_burst)
        return 0;
    uint64_t clocks = raster_quiet_clocks(raster);
    if (!raster_word(raster).length)
        return clocks;
    /* Ticks must see the last word of a burst, and of a frame. */
    return MIN(clocks - (clocks > 0), master->burst_left ? master->burst_left - 1 : clocks);
}

void fifo_master_advance(fifo_master_t *master, uint64_t clocks)
{
    if (master->burst_left && raster_word(master->raster).length)
        master->burst_left -= (uint32_t)clocks;
}
