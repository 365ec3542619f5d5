/* An FPGA that writes frames into a synchronous slave FIFO, on the pins of AN65974. It has a frame buffer, so
 * it waits for as long as the flags say, and loses nothing itself. Left out: reading, and changing the
 * address. */
#pragma once

#include "sensor/raster.h"

#define FIFO_FLAG_DELAY   3 /* clocks from the write that changes a flag to the edge that shows it */
#define FIFO_MOST_LATENCY 56

typedef struct {
    uint32_t flags; /* a bit for each CTL pin that must say "go" */
    bool go_is_low;
    unsigned latency;     /* words that it writes after the edge that first shows "stop" */
    uint32_t burst_words; /* that it writes on one "go", without looking again; or 0 */
    unsigned address;
    bool ends_packets; /* PKTEND comes with a frame's last word */
} fifo_master_config_t;

typedef struct {
    const fifo_master_config_t *config;
    raster_t *raster;
    uint64_t history; /* of "go", the latest clock lowest */
    uint32_t burst_left;
    unsigned pause;
    uint32_t pins; /* CTL levels */
    signal_t slwr, pktend, go;
    void (*on_last_word)(void *owner);
    void *owner;
} fifo_master_t;

void fifo_master_init(fifo_master_t *master, const fifo_master_config_t *config, raster_t *raster,
                      trace_t *trace);

/* Takes the place of raster_tick. */
bool fifo_master_tick(fifo_master_t *master);

/* After the bridge's clock, with the levels that its outputs are to have; or with `is_driven` false. */
void fifo_master_see(fifo_master_t *master, uint32_t outputs, bool is_driven);

/* While the flags stay as they are. Advance it before the raster. */
uint64_t fifo_master_quiet_clocks(const fifo_master_t *master);
void fifo_master_advance(fifo_master_t *master, uint64_t clocks);
