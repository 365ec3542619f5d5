/* Looks for what a build that failed was missing. What these return is the caller's to free, or null. */
#pragma once

#include "firmware/build.h"

/* The first header that the compiler's output says it could not find, as the source spells it. `includer` may
 * be null; otherwise it gets the file that asked. */
char *search_missing_header(const char *output, char **includer);

/* The file that `name` means from `folder` on Windows, where case does not matter and \ separates too. */
char *search_as_on_windows(const char *folder, const char *name);

/* The folder beside or around the firmware's in which that header is found; the nearest one, and absolute. */
char *search_header_nearby(const firmware_config_t *config, const char *name);

/* An archive for the ARM, in or beside the firmware's folder, that has a symbol which the linker missed. */
char *search_arm_library(const firmware_config_t *config, const char *output);
