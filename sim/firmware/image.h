/* Built firmware, loaded into this process. */
#pragma once

#include "firmware/build.h"

typedef struct {
    const firmware_config_t *config;
    char *path;
    void *library;
    uintptr_t start, end;
    uintptr_t bias;             /* what the loader added to the addresses in the file */
    uint8_t *data, *first_data; /* its variables, and a copy from before it ran */
    size_t initialised_size, data_size;

    /* For firmware that an emulated CPU runs, instead of all that. */
    bool is_loaded;
    void (*name_address)(const void *names, uintptr_t address, char *line, size_t size);
    const void *names;
} image_t;

/* Builds the firmware unless it is cached. On failure the reason is in `sim->fault`. */
bool image_load(image_t *image, sim_t *sim, const firmware_config_t *config, const firmware_target_t *target);
void image_free(image_t *image);

/* Zeroes the variables that start-up code does. With `reload`, the others get their first values back too. */
void image_restart(const image_t *image, bool reload);

/* The value of one of the target's settings; 0 if the firmware does not have it. */
uint32_t image_setting(const image_t *image, const char *name);

/* One of the target's entry points. */
void (*image_entry(const image_t *image, const char *name))(void);

static inline bool image_contains(const image_t *image, uintptr_t address)
{
    return address >= image->start && address < image->end;
}

/* Writes "file.c:12" for an address in the firmware's code, and nothing for any other. */
void image_source_line(const image_t *image, uintptr_t address, char *line, size_t size);
