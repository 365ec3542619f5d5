/* The steps for a platform whose CPU is emulated: libraries, ready images, and the source that fits. */
#include <stdlib.h>

#include "core/files.h"
#include "firmware/program.h"
#include "init/init.h"
#include "scenario/json.h"

#define TRIAL_TIME     (300 * TIME_MS)
#define STREAM_CHOICES (2 + 2 * 4 * 2)

static bool is_image(const char *folder, const char *name)
{
    static const char *const extensions[] = {".hex", ".ihx", ".ihex", ".iic", NULL};
    if (!strrchr(name, '.') || name_index(extensions, strrchr(name, '.')) < 0)
        return false;
    char *path = must_format("%s/%s", folder, name);
    program_t *program = must_alloc(1, sizeof *program);
    text_t problem = {0};
    bool ok = program_read_file(program, path, &problem);
    text_free(&problem);
    program_destroy(program);
    free(path);
    return ok;
}

char *init_find_image(const char *folder)
{
    strings_t files = {0};
    char *found = NULL;
    folder_list(folder, &files);
    for (size_t i = 0; i < files.count && !found; i++)
        found = is_image(folder, files.items[i]) ? must_copy(files.items[i]) : NULL;
    strings_free(&files);
    return found;
}

/* For the caller to free. */
static char *from_scenario(const init_t *init, const char *path)
{
    char *parent = path_folder(init->path),
         *joined = *path == '/' ? must_copy(path) : must_format("%s/%s", parent, path);
    free(parent);
    return joined;
}

static bool try_library(init_t *init, cJSON *include, const char *folder)
{
    char *path = from_scenario(init, folder);
    bool exists = is_folder(path);
    free(path);
    if (!exists)
        return false;
    cJSON_AddItemToArray(include, cJSON_CreateString(folder));
    init_probe_start(init, "1 s");
    if (init->seen.is_built || *init->seen.strays) {
        strings_add(&init->assumed, "The library is the one in %s.", folder);
        return true;
    }
    cJSON_DeleteItemFromArray(include, cJSON_GetArraySize(include) - 1);
    return false;
}

/* A library lies beside its headers. "small" is sdcc's usual memory model. */
void init_find_library(init_t *init)
{
    static const char *const places[] = {"lib/small", "lib", "src"};
    cJSON *include = cJSON_GetObjectItem(cJSON_GetObjectItem(init->draft, "firmware"), "include");
    for (int i = 0; i < cJSON_GetArraySize(include); i++) {
        const char *headers = cJSON_GetArrayItem(include, i)->valuestring;
        bool is_named = *path_name(headers) != '.', found = false;
        for (size_t k = 0; k < COUNT_OF(places) && is_named && !found; k++) {
            char *folder = must_format("%.*s%s", (int)(path_name(headers) - headers), headers, places[k]);
            found = try_library(init, include, folder);
            free(folder);
        }
        if (found)
            return;
    }
    strings_add(&init->needed,
                "The library that defines what the linker misses. If it has a makefile, run that "
                "first. Then add the folder with its .lib files or sources to firmware.include.");
}

void init_fall_back_on_image(init_t *init, const char *source)
{
    char *folder = from_scenario(init, source), *name = init_find_image(folder);
    if (name) {
        char *path = must_format("%s/%s", source, name);
        cJSON *firmware = cJSON_CreateObject();
        cJSON_AddStringToObject(firmware, "image", path);
        cJSON_ReplaceItemInObject(init->draft, "firmware", firmware);
        strings_free(&init->assumed);
        strings_free(&init->needed);
        strings_add(&init->assumed, "The firmware is the image %s, as sdcc builds none from this folder.",
                    name);
        init_probe_start(init, "1 s");
        free(path);
    }
    free(name);
    free(folder);
}

static bool streams_intact(init_t *init)
{
    char *timeout = must_format("run.timeout=%ldms", (init->lead_time + TRIAL_TIME) / TIME_MS);
    init_probe(init, (const char *[]){"run.frames=2", timeout, NULL});
    free(timeout);
    return init->seen.intact;
}

/* A fast source that waits fits any rate of sampling. Bit 0 of `choice` doubles the bus. From 2 on it writes
 * to a slave FIFO all the time, and the higher bits give FIFOADR and the level of SLWR. */
static void describe_stream(init_t *init, unsigned choice)
{
    unsigned bits = 8U << choice % 2, fifo = (choice / 2 - 1) % 4, level = (choice / 2 - 1) / 4;
    init_set(init,
             "sensor={\"model\":\"stream\",\"width\":1024,\"height\":16,\"format\":\"mono8\",\"bus_bits\":%u,"
             "\"waits\":true,\"pclk\":\"48 MHz\"}",
             bits);
    strings_add(&init->found, "The bus has %u bits.", bits);
    strings_add(&init->assumed, "The source is a stream that waits until each word is stored. Put in the "
                                "real one: every margin depends on it.");
    if (choice < 2)
        return;
    init_set(init, "board.wiring={\"lv\":[]}");
    init_set(init, "board.gpio={\"rdy1\":%u,\"pa4\":%u,\"pa5\":%u}", level, fifo % 2, fifo / 2);
    strings_add(&init->found, "The slave FIFO of endpoint %u takes words while SLWR is %s.", 2 + 2 * fifo,
                level ? "high" : "low");
}

static bool find_stream(init_t *init)
{
    for (unsigned choice = 0; choice < STREAM_CHOICES; choice++) {
        init_t trial = init_copy(init);
        describe_stream(&trial, choice);
        if (streams_intact(&trial)) {
            init_adopt(init, &trial);
            return true;
        }
        init_free(&trial);
    }
    return false;
}

void init_derive_emulated(init_t *init)
{
    init_describe_board(init);
    if (!init->seen.is_connected)
        return;
    sighting_t at_start = init->seen;
    init->lead_time = at_start.asked_at + at_start.start_delay;
    if (at_start.has_started && (streams_intact(init) || find_stream(init)))
        return;
    init_set(init, "sensor.model=none");
    init_set(init, "run={\"time\":\"100 ms\"}");
    init_probe(init, NULL);
    if (init->seen.stream_bytes && !at_start.has_started) {
        strings_add(&init->found,
                    "The firmware does not capture, so its data is its own and cannot be compared.");
    } else if (at_start.has_started) {
        strings_add(&init->needed,
                    "The sensor and board.wiring: the firmware captures, but neither the IBIS5 nor a "
                    "plain stream arrives intact.");
    } else if (at_start.has_in_endpoint && !at_start.has_video) {
        strings_add(&init->needed,
                    "What starts the stream. Put the requests that your application sends into "
                    "host.setup, describe the sensor, and remove host.driver.");
    } else if (!at_start.has_video) {
        strings_add(&init->found,
                    "There is no endpoint to stream from, so the host only enumerates the device.");
    }
    if (!init->seen.stream_bytes && !at_start.has_video)
        init_set(init, "host.driver=none");
}
