#include "fx3/board.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "fx3/gpif/state_names.h"
#include "fx3/gpif/survey.h"
#include "fx3/sdk/runtime.h"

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
    flash_t flash;
    sdk_t sdk;
} board_t;

static const firmware_target_t target = {
    .headers = "sim/fx3/sdk/include",
    .cflags =
        (const char *const[]){"-funsigned-char", "-fshort-enums", "-D__CYU3P_TX__=1", "-DCYU3P_FX3", NULL},
    .replaced_sources = (const char *const[]){"cyfxtx*.c", NULL},
    .settings =
        (const char *const[]){"CY_U3P_MEM_HEAP_BASE", "CY_U3P_MEM_HEAP_SIZE", "CY_U3P_SYS_MEM_TOP", NULL},
    .usual_settings = "usual_heaps.h",
    .api_prefixes = (const char *const[]){"CyU3P", "CyFx3", "CyCx3", "tx_", NULL},
    .entry_points = (const char *const[]){"main", "CyFxApplicationDefine", NULL},
    .load_address = IMAGE_ADDRESS,
    .registers = {{FX3_REGISTERS_BASE, FX3_MAPPED_REGISTERS}},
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

static void on_power(void *unused, bool is_on)
{
    (void)unused;
    sdk_set_power(is_on);
}

static uint32_t control_pins(uint64_t gpios)
{
    uint32_t pins = 0;
    for (unsigned pin = 0; pin < GPIF_CTL_PINS; pin++)
        pins |= (uint32_t)(gpios >> gpif_pin_gpio(pin) & 1) << pin;
    return pins;
}

static void connect_sensor(board_t *board)
{
    sensor_t *sensor = board->parts.sensor;
    const sensor_config_t *config = sensor->config;
    bool has_sync = config->model != SENSOR_STREAM;
    board->gpif.wiring = (gpif_wiring_t){has_sync ? control_pins(1ULL << config->fv_gpio) : 0,
                                         has_sync ? control_pins(1ULL << config->lv_gpio) : 0,
                                         control_pins(config->pins.levels),
                                         config->is_big_endian,
                                         config->waits,
                                         config->model == SENSOR_FIFO_MASTER ? &sensor->master : NULL};
    sensor_connect(sensor, &board->gpif.domain);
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
    connect_sensor(board);
    flash_init(&board->flash, sim);
    ledger_add(&sim->ledger, &board->gpif.stage);
    ledger_add(&sim->ledger, &board->dma.stage);

    cpu->lagging = &board->gpif.lagging;
    board->gpif.raise = raise_gpif;
    board->dma.raise = raise_dma;
    board->dma.is_memory = sdk_is_ram;
    board->usb.raise = raise_usb;
    board->usb.on_power = on_power;
    board->gpif.owner = board->dma.owner = board->usb.owner = cpu;

    board->sdk = (sdk_t){.sim = sim,
                         .cpu = cpu,
                         .memory = &board->memory,
                         .dma = &board->dma,
                         .gpif = &board->gpif,
                         .usb = &board->usb,
                         .sensor = sensor,
                         .flash = &board->flash,
                         .outside = sensor->config->pins,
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
        sdk_power_on(&board->sdk);
    return board;
}

static void run(void *owner)
{
    board_t *board = owner;
    for (cpu_run(&board->cpu); board->cpu.is_in_reset && !board->parts.sim->sched.stopped;
         cpu_run(&board->cpu))
        sdk_reboot();
}

static void drive_gpio(void *owner, unsigned pin, bool level)
{
    board_t *board = owner;
    pin_levels_t *pins = &board->sdk.outside;
    pins->driven |= 1ULL << pin;
    pins->levels = (pins->levels & ~(1ULL << pin)) | (uint64_t)level << pin;
    domain_disturb(&board->gpif.domain);
    board->gpif.wiring.levels = control_pins(pins->levels);
    gpio_look_at(pin);
}

static void type_on_uart(void *owner, const char *text)
{
    (void)owner;
    uart_type(text);
}

static cpu_t *cpu_of(void *board)
{
    return &((board_t *)board)->cpu;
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
    cJSON_AddNumberToObject(cJSON_GetObjectItem(root, "cpu"), "resets", board->sdk.resets);
}

static port_survey_t survey(const void *owner)
{
    const board_t *board = owner;
    port_survey_t port = gpif_survey(&board->gpif);
    port.own_clock_hz = board->parts.sensor->board_clock_hz;
    return port;
}

static void destroy(void *owner)
{
    board_t *board = owner;
    sdk_free(&board->sdk);
    flash_free(&board->flash);
    dma_free(&board->dma);
    gpif_names_free(&board->state_names);
    if (board->has_memory)
        fx3_memory_free(&board->memory);
    image_free(&board->image);
    free(board);
}

const platform_t fx3_platform = {
    .name = "fx3",
    .telltales = {"CyFxApplicationDefine", "cyu3system.h"},
    .survey = survey,
    .default_firmware = "fx3-uvc",
    .firmware_prefix = "fx3-",
    .firmware_target = &target,
    .default_sensor = SENSOR_MT9M114,
    .sensors = 1U << SENSOR_NONE | 1U << SENSOR_PARALLEL | 1U << SENSOR_STREAM | 1U << SENSOR_FIFO_MASTER |
               1U << SENSOR_MT9M114,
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
    .drive_gpio = drive_gpio,
    .type_on_uart = type_on_uart,

    .report = report,
    .destroy = destroy,
};
