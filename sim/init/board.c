/* The I2C devices and pins that the firmware talks to, and what it waits for from them. */
#include "init/init.h"
#include "scenario/json.h"

#define MAX_ROUNDS 24

static void list_devices(init_t *init)
{
    const i2c_traffic_t *traffic = init->seen.traffic;
    cJSON *list = cJSON_CreateArray();
    for (unsigned address = 1; address < I2C_ADDRESSES; address++) {
        if (!traffic[address].transfers || cJSON_GetArraySize(list) == I2C_MAX_DEVICES)
            continue;
        char name[8];
        cJSON *device = cJSON_CreateObject();
        snprintf(name, sizeof name, "0x%02X", address);
        cJSON_AddStringToObject(device, "address", name);
        if (traffic[address].value_bytes) {
            cJSON_AddNumberToObject(device, "address_bytes", traffic[address].address_bytes);
            cJSON_AddNumberToObject(device, "value_bytes", traffic[address].value_bytes);
        }
        cJSON_AddItemToArray(list, device);
    }
    if (list->child)
        cJSON_AddItemToObject(cJSON_AddObjectToObject(init->draft, "board"), "i2c", list);
    else
        cJSON_Delete(list);
}

int init_device_index(const init_t *init, uint32_t address)
{
    int index = 0;
    char name[16];
    snprintf(name, sizeof name, "0x%02X", address);
    const cJSON *list = json_find(init->draft, "board.i2c");
    for (const cJSON *device = list ? list->child : NULL;
         device && strcmp(device->child->valuestring, name) != 0; device = device->next)
        index++;
    return index;
}

static void add_new_devices(init_t *init)
{
    cJSON *list = cJSON_GetObjectItem(cJSON_GetObjectItem(init->draft, "board"), "i2c");
    for (unsigned address = 1; list && address < I2C_ADDRESSES; address++) {
        int count = cJSON_GetArraySize(list);
        if (!init->seen.traffic[address].transfers || init_device_index(init, address) < count ||
            count == I2C_MAX_DEVICES)
            continue;
        cJSON_AddItemToArray(list, cJSON_CreateObject());
        init_set(init, "board.i2c.%d.address=\"0x%02X\"", count, address);
    }
}

/* Firmware that keeps reading the same value waits for another. */
static void answer_poll(init_t *init, poll_t poll)
{
    text_t what = {0};
    poll_describe(&poll, &what);
    int digits = init->seen.traffic[poll.device % I2C_ADDRESSES].value_bytes == 2 ? 4 : 2;
    if (poll.kind == POLLED_GPIO)
        init_set(init, "board.gpio.%u=%d", poll.address, !poll.value);
    else
        init_set(init, "board.i2c.%d.%s.0x%04X=\"0x%0*X\"", init_device_index(init, poll.device),
                 poll.value ? "self_clearing" : "fixed", poll.address, digits,
                 poll.value ? poll.value : (1U << 4 * digits) - 1);
    strings_add(&init->assumed, "The firmware waits on %s, which is taken to %s.", what.chars,
                poll.kind == POLLED_GPIO ? (poll.value ? "be low" : "be high")
                : poll.value             ? "clear itself"
                                         : "have every bit set");
    text_free(&what);
}

static bool is_running(const sighting_t *seen)
{
    return seen->is_connected && (seen->has_started || seen->stream_bytes);
}

static void tell_devices(init_t *init)
{
    for (unsigned address = 1; address < I2C_ADDRESSES; address++) {
        const i2c_traffic_t *traffic = &init->seen.traffic[address];
        text_t read = {0};
        for (unsigned i = 0; i < traffic->read_count; i++)
            text_add(&read, "%s0x%04X", i ? ", " : "; it reads ", traffic->read[i]);
        if (traffic->transfers)
            strings_add(&init->found, "The firmware talks to the I2C device 0x%02X%s.", address,
                        text_string(&read));
        if (traffic->read_count && !init->seen.is_connected)
            strings_add(&init->needed,
                        "What the registers of the I2C device 0x%02X hold, such as its chip id%s. They are 0 "
                        "until board.i2c gives them.",
                        address, read.chars);
        text_free(&read);
    }
}

static bool try_known_sensor(init_t *init)
{
    sighting_t before = init->seen;
    if (!(init->platform->sensors >> SENSOR_MT9M114 & 1) || !before.traffic[MT9M114_ADDRESS].transfers ||
        (before.is_connected && !before.has_video))
        return false;
    init_probe(init,
               (const char *[]){"sensor.model=mt9m114", "run={\"frames\":2,\"settle\":\"300 ms\"}", NULL});
    if (!init->seen.intact) {
        init->seen = before;
        return false;
    }
    init_set(init, "sensor.model=mt9m114");
    strings_add(&init->found,
                "The firmware sets up an MT9M114, so camsim's model of it gives the size and timing.");
    return true;
}

void init_describe_board(init_t *init)
{
    if (try_known_sensor(init))
        return;
    list_devices(init);
    init->watches_checks = json_find(init->draft, "board") && init->platform->firmware_target;
    poll_t last = {0};
    for (unsigned round = 0; round < MAX_ROUNDS; round++) {
        init_probe_start(init, "1 s");
        poll_t poll = init->seen.stuck;
        const cJSON *list = json_find(init->draft, "board.i2c");
        int devices = cJSON_GetArraySize(list);
        add_new_devices(init);
        if (cJSON_GetArraySize(list) > devices)
            continue;
        bool is_the_same = last.count && poll.kind == last.kind && poll.device == last.device &&
                           poll.address == last.address;
        if (init_answer_a_check(init))
            continue;
        if (is_running(&init->seen) || !poll.count || poll.kind == POLLED_REGISTER || is_the_same)
            break;
        answer_poll(init, last = poll);
    }
    init->watches_checks = false;
    tell_devices(init);
}
