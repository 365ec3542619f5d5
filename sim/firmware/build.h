/* Compiles a firmware folder for this machine, into a shared object that is cached. */
#pragma once

#include "core/sim.h"
#include "core/text.h"

typedef enum {
    BOOT_USB,
    BOOT_EEPROM,
    BOOT_NONE, /* the chip stays blank */
} boot_t;

/* The `firmware` part of a scenario. */
typedef struct {
    char *folder; /* absolute, with links resolved */
    char *image;  /* a file, in its place */
    char *name;   /* for people */
    strings_t defines, include, exclude, cflags;
    double cpu_scale;
    bool is_builtin;
    bool is_emulated; /* it is built for its own CPU, from C and assembly */
    boot_t boot;
    const char *coverage_folder; /* absolute; or null. It comes from the command line */
} firmware_config_t;

/* What a platform adds. The lists end with a null pointer. */
typedef struct {
    const char *headers; /* a folder of the product */
    const char *const *cflags;
    const char *const *replaced_sources; /* names of vendor files whose job the simulator does */
    const char *const *settings;         /* macros that those files define, for image_setting; or null */
    const char *usual_settings;          /* the header that has them when the folder has no such file */
    const char *const *api_prefixes;     /* a function named so is the platform's to provide */
    const char *const *entry_points;
    uintptr_t load_address;
    struct {
        uint32_t base, size;
    } registers[2]; /* ranges in which loads and stores are trapped; the size is 0 for none */
} firmware_target_t;

/* Returns the path of the shared object, for the caller to free; or null, with the reason in `sim->fault`. */
char *firmware_build(sim_t *sim, const firmware_config_t *config, const firmware_target_t *target);

void firmware_fail_in_cache(sim_t *sim); /* with errno */

/* Builds under the recipe's lock, unless the cache has it. `cache` is null if there is none to write to. */
typedef char *firmware_builder_t(void *owner, const char *cache, const text_t *recipe);
char *firmware_find_or_build(sim_t *sim, const char *cache, const text_t *recipe, firmware_builder_t *builder,
                             void *owner);

/* The source files that would be compiled, relative to the folder. */
void firmware_list_sources(const firmware_config_t *config, const char *const *replaced, strings_t *sources);

/* The first that is left out for being one of `replaced`, for the caller to free; or null. */
char *firmware_replaced_source(const firmware_config_t *config, const char *const *replaced);

/* The full paths of all source files and headers in the folder and the include folders, compiled or not. */
void firmware_list_files(const firmware_config_t *config, strings_t *paths);

/* Makes "folder/./x.c:12" into "x.c:12". */
const char *firmware_short_path(const firmware_config_t *config, const char *path);
