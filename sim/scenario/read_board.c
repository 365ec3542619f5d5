/* `board`: scripted I2C devices and the levels of pins; and the conditions on them that choose a sensor's
 * mode. */
#include <stdlib.h>

#include "scenario/sections.h"

static uint32_t number_in_key(const field_t *field, uint32_t most)
{
    const char *key = field->json->string;
    char *end;
    unsigned long number = strtoul(key, &end, strncasecmp(key, "0x", 2) == 0 ? 16 : 10);
    if (end != key && !*end && number <= most)
        return (uint32_t)number;
    field_fail(field, "the key must be a number from 0 to %u (0x%X).", most, most);
    return 0;
}

/* A value with more hexadecimal digits than a register has runs on into the next. */
static unsigned bytes_of(const cJSON *json, unsigned usual)
{
    const char *text = cJSON_GetStringValue(json);
    size_t digits = text && strncasecmp(text, "0x", 2) == 0 ? strlen(text + 2) : 0;
    return (unsigned)MIN(MAX(CEIL_DIV(digits, 2), usual), 4);
}

static void read_values(const field_t *object, const char *name, const i2c_script_config_t *device,
                        i2c_values_t *values)
{
    field_t field = field_member(object, name);
    if (!field_is_object(&field, NULL))
        return;
    values->items = must_alloc((size_t)cJSON_GetArraySize(field.json), sizeof *values->items);
    for (const cJSON *json = field.json->child; json; json = json->next) {
        field_t item = field_child(&field, json, 0);
        unsigned bytes = bytes_of(json, device->value_bytes);
        values->items[values->count++] =
            (i2c_value_t){(uint16_t)number_in_key(&item, (1U << 8 * device->address_bytes) - 1), bytes,
                          (uint32_t)field_integer(&item, NULL, 0, (1ULL << 8 * bytes) - 1, 0)};
    }
}

static void read_levels(const field_t *object, const char *const *names, pin_levels_t *pins)
{
    field_t field = field_member(object, "gpio");
    for (const cJSON *json = field_is_object(&field, NULL) ? field.json->child : NULL; json;
         json = json->next) {
        field_t item = field_child(&field, json, 0);
        int named = names ? name_index(names, json->string) : 0;
        if (named < 0)
            field_fail_unknown(&item, "a pin", json->string, names);
        unsigned pin = names ? (unsigned)MAX(named, 0) : number_in_key(&item, MAX_GPIO);
        pins->driven |= 1ULL << pin;
        pins->levels |= field_integer(&item, NULL, 0, 1, 0) << pin;
    }
}

static uint8_t read_address(const field_t *object, const char *name)
{
    field_t field = field_member(object, name);
    uint64_t address = field_integer(&field, NULL, 1, UINT8_MAX, 0);
    if (address >= I2C_ADDRESSES)
        field_fail(&field, "give the 7-bit address, without the direction bit: \"0x%02X\".",
                   (unsigned)address >> 1);
    return (uint8_t)address;
}

static size_t find_device(const sensor_config_t *sensor, uint8_t address)
{
    size_t index = 0;
    while (index < sensor->device_count && sensor->devices[index].address != address)
        index++;
    return index;
}

static void read_device(sensor_config_t *sensor, const field_t *field)
{
    static const char *const keys[] = {"address",        "address_bytes", "value_bytes",
                                       "word_addressed", "registers",     "fixed",
                                       "self_clearing",  "clear_after",   NULL};
    field_is_object(field, keys);
    field_require(field, "address", "Give the device's 7-bit address, such as \"0x48\".");
    uint8_t address = read_address(field, "address");
    if (find_device(sensor, address) < sensor->device_count)
        field_fail(field, "another device has the address 0x%02X. Remove one.", address);
    i2c_script_config_t *device = &sensor->devices[sensor->device_count++];
    device->address = address;
    device->address_bytes = (unsigned)field_integer(field, "address_bytes", 0, 2, 2);
    device->value_bytes = (unsigned)field_integer(field, "value_bytes", 1, 4, 1);
    device->is_word_addressed = field_boolean(field, "word_addressed", device->address_bytes < 2);
    device->clear_time = field_time(field, "clear_after", 0, 0);
    read_values(field, "registers", device, &device->presets);
    read_values(field, "fixed", device, &device->fixed);
    read_values(field, "self_clearing", device, &device->self_clearing);
}

static void read_wiring(board_config_t *board, const platform_t *platform, const field_t *field)
{
    field_is_object(field, platform->net_names);
    uint64_t taken = 0;
    for (unsigned net = 0; platform->net_names[net]; net++) {
        field_t pins = field_member(field, platform->net_names[net]);
        bool is_list = cJSON_IsArray(pins.json);
        size_t index = 0;
        board->given_nets |= pins.json ? 1U << net : 0;
        for (const cJSON *json = is_list && pins.json ? pins.json->child : pins.json; json;
             json = is_list ? json->next : NULL) {
            field_t pin = is_list ? field_child(&pins, json, index++) : pins;
            board->nets[net] |= 1ULL << field_choice(&pin, NULL, platform->pin_names, 0);
        }
        if (taken & board->nets[net])
            field_fail(&pins, "another signal is wired to the same pin. Give each its own.");
        taken |= board->nets[net];
    }
}

static void read_assumptions(board_config_t *board, const assumption_t *list, const field_t *field)
{
    const char *names[BOARD_MAX_ASSUMPTIONS + 1] = {NULL};
    for (size_t i = 0; list[i].name; i++)
        names[i] = list[i].name;
    field_is_object(field, names);
    for (size_t i = 0; list[i].name; i++)
        board->assumptions[i] = list[i].most == 1 ? field_boolean(field, names[i], list[i].usual)
                                                  : (uint32_t)field_integer(field, names[i], list[i].least,
                                                                            list[i].most, list[i].usual);
}

static void read_own_keys(scenario_t *scenario, const field_t *field)
{
    const platform_t *platform = scenario->platform;
    field_t wiring = field_member(field, "wiring"), assumed = field_member(field, "assume"),
            eeprom = field_member(field, "eeprom");
    const field_t *given = wiring.json ? &wiring : assumed.json ? &assumed : eeprom.json ? &eeprom : NULL;
    if (!platform->net_names) {
        if (given)
            field_fail(given, "camsim does not model this on the platform %s.", platform->name);
        return;
    }
    read_wiring(&scenario->board, platform, &wiring);
    read_assumptions(&scenario->board, platform->assumptions, &assumed);
    scenario->board.eeprom = field_bytes(field, "eeprom", &scenario->board.eeprom_length);
    if (eeprom.json && scenario->firmware.boot == BOOT_EEPROM)
        field_fail(&eeprom, "with firmware.boot \"eeprom\", the firmware fills it. Remove one of the two.");
}

void scenario_read_board(scenario_t *scenario, const field_t *field)
{
    sensor_config_t *sensor = &scenario->sensor;
    field_is_object(field, (const char *[]){"i2c", "gpio", "wiring", "assume", "eeprom", NULL});
    read_own_keys(scenario, field);
    field_t i2c = field_member(field, "i2c"), gpio = field_member(field, "gpio");
    for (const cJSON *json = field_is_list(&i2c) ? i2c.json->child : NULL; json && field_ok(field);
         json = json->next) {
        field_t item = field_child(&i2c, json, sensor->device_count);
        if (sensor->device_count == I2C_MAX_DEVICES)
            field_fail(&item, "a board has %d I2C devices at most.", I2C_MAX_DEVICES);
        else
            read_device(sensor, &item);
    }
    read_levels(field, scenario->platform->pin_names, &sensor->pins);
    if (gpio.json && !scenario->platform->drive_gpio)
        field_fail(&gpio, "camsim does not model this on the platform %s.", scenario->platform->name);
}

void scenario_read_condition(const sensor_config_t *sensor, const field_t *field, chosen_mode_t *mode)
{
    field_is_object(field, (const char *[]){"device", "registers", "gpio", NULL});
    read_levels(field, NULL, &mode->pins);
    field_t device = field_member(field, "device"), registers = field_member(field, "registers");
    if (!registers.json)
        return;
    mode->device = device.json ? find_device(sensor, read_address(&device, NULL)) : 0;
    if (mode->device >= sensor->device_count)
        field_fail(&device, "board.i2c has no such device. Describe it there.");
    else
        read_values(field, "registers", &sensor->devices[mode->device], &mode->registers);
}

void scenario_free_board(sensor_config_t *sensor)
{
    for (size_t i = 0; i < sensor->device_count; i++) {
        free(sensor->devices[i].presets.items);
        free(sensor->devices[i].fixed.items);
        free(sensor->devices[i].self_clearing.items);
    }
    for (size_t i = 0; i < sensor->mode_count; i++)
        free(sensor->modes[i].registers.items);
    free(sensor->modes);
}
