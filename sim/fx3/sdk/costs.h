/* What the FX3's CPU pays, in cycles (5 ns each), before `firmware.cpu_scale`.
 *
 * No document gives the time of a single call, so these are estimates held by three published figures:
 * (a) AN86947 Table 5: with one 16 KiB buffer, about 25 us pass from its last packet to its next commit;
 * (b) AN86947 section 6: a manual channel costs about 40 us a buffer, interrupts included;
 * (c) a user's report: 10 us of vertical blanking is too short for the end-of-frame interrupt. */
#pragma once

enum {
    COST_BASIC_BLOCK = 12, /* unoptimised ARM9 code, instruction cache on */
    COST_INTERRUPT = 400,  /* entry and exit: (a) */
    COST_CONTEXT_SWITCH = 400,

    COST_REGISTER_ACCESS = 10, /* by the firmware itself */
    COST_REGISTER_CALL = 100,  /* reads or writes a few registers */
    COST_KERNEL_CALL = 120,    /* events, mutexes, timers */
    COST_SETUP_CALL = 4000,    /* initialises a block or creates an object */
    COST_TICK = 100,
    COST_BYTE_COPY = 4, /* for each byte: the SDK copies them one by one */

    COST_DMA_MESSAGE = 1050, /* the driver thread, for each buffer: (a), (b) */
    COST_DMA_GET = 1000,
    COST_DMA_COMMIT = 1800,
    COST_DMA_PER_DESCRIPTOR = 200, /* in a reset */

    COST_GPIF_INTERRUPT = 1800, /* before the callback: (c) */
    COST_PIB_MESSAGE = 800,
    COST_USB_MESSAGE = 1500,
    COST_DEBUG_PRINT = 3500, /* a commit and a get on its own channel */
    COST_DEBUG_CHARACTER = 30,

    CYCLES_PER_BUSY_MICROSECOND = 200, /* exact: the SDK's loop is calibrated so, whatever the clock */
};
