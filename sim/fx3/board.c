#include "fx3/board.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "fx3/gpif/state_names.h"
#include "fx3/sdk/runtime.h"

#define SENSOR_RESET_PIN 22 /* active low */

/* Low enough for every pointer that the firmware can hold to fit in 32 bits. */
#define IMAGE_ADDRESS 0x41000000U
#define STACK_ADDRESS 0x50000000U

typedef struct {
    board_parts_t parts;
    bool has_memory;
    image_t image;
    cpu_t cpu;
    fx3_memory_t memory;
    dma_t dma;
    gpif_t gpif;
    gpif_names_t state_names;
    fx3_usb_t usb;
    sdk_t sdk;
} board_t;

static const firmware_target_t target = {
    .headers = "sim/fx3/sdk/include",
    .cflags =
        (const char *const[]){"-funsigned-char", "-fshort-enums", "-D__CYU3P_TX__=1", "-DCYU3P_FX3", NULL},
    .replaced_sources = (const char *const[]){"cyfxtx.c", NULL},
    .api_prefixes = (const char *const[]){"CyU3P", "CyFx3", "CyCx3", "tx_", NULL},
    .entry_points = (const char *const[]){"main", "CyFxApplicationDefine", NULL},
    .load_address = IMAGE_ADDRESS,
};

static void raise_gpif(void *cpu)
{
    cpu_raise(cpu, INTERRUPT_GPIF);
}

static void raise_dma(void *cpu)
{
    cpu_raise(cpu, INTERRUPT_DMA);
}

static void raise_usb(void *cpu)
{
    cpu_raise(cpu, INTERRUPT_USB);
}

static void on_pin(void *sensor, unsigned pin, bool level)
{
    if (pin == SENSOR_RESET_PIN)
        sensor_set_reset(sensor, !level);
}

static void on_clock_out(void *sensor, uint32_t hz)
{
    sensor_follow_clock(sensor, hz);
}

static void wire(board_t *board)
{
    sim_t *sim = board->parts.sim;
    sensor_t *sensor = board->parts.sensor;
    cpu_t *cpu = &board->cpu;

    cpu_init(cpu, sim, &board->image, &fx3_cpu_costs, board->parts.firmware->cpu_scale, STACK_ADDRESS);
    cpu->registers = FX3_REGISTERS_BASE;
    cpu->registers_size = FX3_REGISTERS_SIZE;

    /* sensor -> GPIF II -> DMA -> USB */
    dma_init(&board->dma, sim, board->parts.ring);
    gpif_init(&board->gpif, sim, &sensor->raster, &board->dma);
    gpif_names_init(&board->state_names, &board->gpif, board->parts.firmware);
    fx3_usb_init(&board->usb, board->parts.link, &board->dma);
    sensor_connect(sensor, &board->gpif.domain);
    ledger_add(&sim->ledger, &board->gpif.stage);
    ledger_add(&sim->ledger, &board->dma.stage);

    board->gpif.raise = raise_gpif;
    board->dma.raise = raise_dma;
    board->usb.raise = raise_usb;
    board->gpif.owner = board->dma.owner = board->usb.owner = cpu;

    board->sdk = (sdk_t){
        .sim = sim,
        .cpu = cpu,
        .memory = &board->memory,
        .dma = &board->dma,
        .gpif = &board->gpif,
        .usb = &board->usb,
        .pins = {.i2c = &sensor->i2c, .on_gpio = on_pin, .on_clock_out = on_clock_out, .owner = sensor},
        .on_uart = board->parts.on_uart,
        .uart_listener = board->parts.listener};
}

static void *create(const board_parts_t *parts)
{
    board_t *board = must_alloc(1, sizeof *board);
    board->parts = *parts;
    wire(board);
    board->has_memory = fx3_memory_init(&board->memory);
    if (!board->has_memory)
        sim_fail(parts->sim, CAUSE_NOT_MODELLED, "Run again, without any tool that preloads libraries.",
                 "The FX3's RAM cannot be mapped at its address, 0x%08X: %s.", FX3_RAM_BASE, strerror(errno));
    else if (image_load(&board->image, parts->sim, parts->firmware, &target))
        sdk_power_on(&board->sdk, &board->image);
    return board;
}

static void run(void *board)
{
    cpu_run(&((board_t *)board)->cpu);
}

static const cpu_t *cpu_of(const void *board)
{
    return &((const board_t *)board)->cpu;
}

static void report(const void *owner, cJSON *root)
{
    const board_t *board = owner;
    cJSON *interrupts = cJSON_AddObjectToObject(cJSON_AddObjectToObject(root, "gpif"), "interrupts");
    for (unsigned state = 0; state < GPIF_STATES; state++) {
        char name[8];
        snprintf(name, sizeof name, "%u", state);
        if (board->gpif.interrupt_counts[state])
            cJSON_AddNumberToObject(interrupts, name, (double)board->gpif.interrupt_counts[state]);
    }
}

static void destroy(void *owner)
{
    board_t *board = owner;
    dma_driver_free(&board->sdk.dma_driver);
    dma_free(&board->dma);
    gpif_names_free(&board->state_names);
    if (board->has_memory)
        fx3_memory_free(&board->memory);
    image_free(&board->image);
    free(board);
}

const platform_t fx3_platform = {
    .name = "fx3",
    .default_firmware = "fx3-uvc",
    .firmware_prefix = "fx3-",
    .firmware_target = &target,
    .default_sensor = SENSOR_MT9M114,
    .sensors = 1U << SENSOR_NONE | 1U << SENSOR_PARALLEL | 1U << SENSOR_MT9M114,
    .max_pixel_clock_hz =
        100800000, /* the data sheet says 100 MHz, and the vendor's own examples run at this */
    .words =
        {.capture = "the GPIF",
         .buffer_count = "DMA_BUFFER_COUNT",
         .buffer_setting = "the count in the DMA configuration",
         .group = "socket",
         .handler = "the DMA callback and of threads above it",
         .no_ring = "never a DMA channel that takes its data",
         .no_ring_advice = "Create the channel and start its transfer before the GPIF.",
         .no_data_advice = "Check that the polarities of FV and LV, and their pins, are those that the "
                           "state machine tests.",
         .refusal_advice = "Check that this endpoint is enabled, that it has not been left NAKing, and that "
                           "the channel's consumer socket is the one with its number.",
         .no_commit_advice = "Check that the channel has a callback and notifies it of produce events, or "
                             "that a thread polls it, and what the commit returns.",
         .discard_advice = "Check the length that is committed, and whether a frame timer expires while a "
                           "slow sensor is still sending.",
         .bus_advice = "Set the bus width in the GPIF II tables (BUS_BITS in fx3-uvc), and isDQ32Bit in the "
                       "I/O matrix for more than 16 bits."},
    .create = create,
    .run = run,
    .cpu = cpu_of,
    .report = report,
    .destroy = destroy,
};
