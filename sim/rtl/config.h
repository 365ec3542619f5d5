/* The `rtl` part of a scenario. */
#pragma once

#include <cjson/cJSON.h>

#include "core/block.h"
#include "core/text.h"

#define RTL_FOLDER     "rtl-models"
#define RTL_MAX_BLOCKS 16

typedef struct {
    const block_kind_t *kind;
    strings_t sources; /* absolute; none for camsim's own module */
    const char *top;
    strings_t include, defines, parameters; /* the latter two as NAME=VALUE */
    const cJSON *ports, *ties;              /* objects of strings, and of numbers; either may be null */
} rtl_entry_t;

typedef struct {
    rtl_entry_t entries[RTL_MAX_BLOCKS];
    size_t count;
    bool lockstep;
    bool judges_transport_only;
    unsigned tolerance; /* in steps of a sample of the host's format */
} rtl_config_t;

/* Adds the blocks' names, each with its module's if that is not ours. */
void rtl_describe(const rtl_config_t *config, text_t *text);

/* The names that a port map may have on our side. The caller frees the list. */
void rtl_list_our_ports(const block_kind_t *kind, strings_t *names);
