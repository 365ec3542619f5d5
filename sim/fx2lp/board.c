#include "fx2lp/board.h"

#include <stdlib.h>

#include "fx2lp/chip.h"
#include "fx2lp/sdcc.h"

#define SMALL_EEPROM 256
#define LARGE_EEPROM 32768

static void name_address(const void *program, uintptr_t address, char *line, size_t size)
{
    program_name_address(program, (uint16_t)(address - FX2_ADDRESS_MARK), line, size);
}

static void fit_eeprom(fx2_t *chip)
{
    const board_config_t *config = chip->parts.config;
    text_t contents = {0};
    if (chip->parts.firmware->boot == BOOT_EEPROM || chip->program.is_for_eeprom)
        program_write_eeprom(&chip->program, &contents);
    else
        text_add_bytes(&contents, config->eeprom, config->eeprom_length);
    if (contents.length) {
        bool is_large = contents.length > SMALL_EEPROM || (uint8_t)contents.chars[0] == PROGRAM_IN_EEPROM;
        eeprom_init(&chip->eeprom, is_large ? LARGE_EEPROM : SMALL_EEPROM, (const uint8_t *)contents.chars,
                    contents.length);
        i2c_bus_add_first(&chip->parts.sensor->bus, eeprom_target(&chip->eeprom));
    }
    text_free(&contents);
}

static void *create(const board_parts_t *parts)
{
    fx2_t *chip = must_alloc(1, sizeof *chip);
    chip->parts = *parts;
    chip->sim = parts->sim;
    chip->image = (image_t){.config = parts->firmware, .name_address = name_address, .names = &chip->program};

    /* sensor -> GPIF or slave FIFO -> endpoint FIFO -> USB, with the 8051 beside the path */
    fx2_cpu_init(chip);
    fx2_serial_init(chip);
    fx2_pins_init(chip);
    fx2_gpif_init(chip);
    interface_init(chip);
    fx2_usb_init(chip);
    if (parts->firmware->boot != BOOT_NONE && !program_obtain(&chip->program, chip->sim, parts->firmware))
        return chip;
    chip->image.is_loaded = true;
    fit_eeprom(chip);
    return chip;
}

static void run(void *owner)
{
    fx2_t *chip = owner;
    if (!chip->is_powered && chip->sim->sched.now == 0)
        fx2_power(chip, true);
    fx2_run(chip);
}

static cpu_t *cpu_of(void *chip)
{
    return &((fx2_t *)chip)->cpu;
}

static const program_t *download(const void *owner)
{
    const fx2_t *chip = owner;
    bool boots_itself = chip->eeprom.size && chip->eeprom.bytes[0] == PROGRAM_IN_EEPROM;
    return boots_itself || chip->parts.firmware->boot == BOOT_NONE ? NULL : &chip->program;
}

static void drive_gpio(void *owner, unsigned pin, bool level)
{
    fx2_t *chip = owner;
    interface_disturb(chip);
    chip->pins.wired |= 1ULL << pin;
    chip->pins.outside.levels = (chip->pins.outside.levels & ~(1ULL << pin)) | (uint64_t)level << pin;
    fx2_pins_update(chip);
}

static void type_on_uart(void *chip, const char *text)
{
    fx2_uart_type(&((fx2_t *)chip)->uarts[0], text);
}

static bool explain_wait(const void *chip, text_t *message, text_t *advice)
{
    return fx2_gpif_explain_wait(chip, message, advice);
}

static void report(const void *owner, cJSON *root)
{
    const fx2_t *chip = owner;
    cJSON *gpif = cJSON_AddObjectToObject(root, "gpif");
    cJSON_AddNumberToObject(gpif, "triggers", (double)chip->gpif.triggers);
    cJSON_AddBoolToObject(gpif, "done", !chip->gpif.is_busy);
    cJSON_AddNumberToObject(gpif, "waveform", chip->gpif.waveform);
    cJSON_AddNumberToObject(gpif, "state", chip->gpif.state);
    cJSON_AddNumberToObject(gpif, "transactions_left", chip->gpif.count);
    if (chip->parts.sensor->config->model == SENSOR_IBIS5)
        cJSON_AddNumberToObject(cJSON_AddObjectToObject(root, "ibis5"), "timing_violations",
                                (double)chip->parts.sensor->ibis5.violations);
}

static void destroy(void *owner)
{
    fx2_t *chip = owner;
    for (unsigned i = 0; i < FIFO_COUNT; i++)
        fifo_free(&chip->fifos[i]);
    text_free(&chip->uarts[0].typed);
    eeprom_free(&chip->eeprom);
    program_free(&chip->program);
    free(chip);
}

static const assumption_t assumptions[] = {
    [ASSUME_COUNTER_WRAPS] = {"counter_wraps", 0, 1, 0},
    [ASSUME_FULL_FIFO_HOLDS_START] = {"full_fifo_holds_start", 0, 1, 1},
    [ASSUME_LOST_SAMPLES_COUNT] = {"lost_samples_count", 0, 1, 1},
    [ASSUME_TRIGGER_CLOCKS] = {"trigger_clocks", 1, 64, 3},
    [ASSUME_ON_CHIP_STRETCH] = {"on_chip_movx_stretches", 0, 1, 0},
    {0},
};

const platform_t fx2lp_platform = {
    .name = "fx2lp",
    .telltales = {"fx2regs.h", "IFCONFIG"},
    .default_firmware = "fx2lp-ibis5",
    .firmware_prefix = "fx2lp-",
    .default_sensor = SENSOR_IBIS5,
    .sensors = 1U << SENSOR_NONE | 1U << SENSOR_PARALLEL | 1U << SENSOR_STREAM | 1U << SENSOR_IBIS5,
    .max_pixel_clock_hz = 48000000,
    .max_bus_bits = 16,
    .pin_names = fx2_pin_names,
    .net_names = fx2_net_names,
    .assumptions = assumptions,
    .words =
        {.capture = "the FX2LP's interface",
         .buffer_count = "FIFO_BUFFER_COUNT",
         .buffer_setting = "the buffering in EPxCFG",
         .group = "endpoint",
         .handler = "the loop that commits packets",
         .no_ring = "never an IN endpoint to take its data",
         .bus_advice = "Make WORDWIDE in EPxFIFOCFG and sensor.bus_bits agree.",
         .no_ring_advice =
             "Check the direction in EPxCFG, the FIFO that is selected, and the polarity of SLWR.",
         .no_data_advice =
             "Check board.wiring, and the polarities of the pins that the waveform or the slave FIFO tests.",
         .refusal_advice =
             "Check that the descriptors and EPxCFG name the same endpoint, and that FIFORESET ends with 0.",
         .no_commit_advice = "Set AUTOIN in EPxFIFOCFG, or commit each packet.",
         .discard_advice =
             "Check when it resets the FIFO, aborts the GPIF or skips a packet, and the transaction count.",
         .skip_advice =
             "Make the waveform's loop as long as the source's clock period, and keep it out of IDLE.",
         .clock_advice = "Take IFCLK from the pixel clock: clear bit 7 of IFCONFIG.",
         .pacing_advice =
             "This sensor waits to be asked for each line, so ask only when the FIFO has room for one."},
    .create = create,
    .run = run,
    .cpu = cpu_of,
    .download = download,
    .drive_gpio = drive_gpio,
    .type_on_uart = type_on_uart,
    .explain_wait = explain_wait,
    .report = report,
    .destroy = destroy,
};
