/* A device's features, through its own GenICam XML.
 *
 * Followed: Integer, Float, Boolean, Enumeration, Command and String; IntReg, MaskedIntReg, StructReg,
 * FloatReg and StringReg; the SwissKnives and Converters. Nothing is cached. Left out: the nodes that
 * say what is available or locked, chunks and events. */
#pragma once

#include <cjson/cJSON.h>

#include "host/u3v/xml.h"

typedef struct {
    xml_t *root;
    /* Returns the device's GenCP status. */
    uint16_t (*access)(void *device, bool is_write, uint64_t address, uint8_t *bytes, uint32_t length);
    void *device;

    /* Of the latest failure. */
    text_t error;
    uint16_t status;      /* 0 unless the device refused */
    bool blames_the_user; /* the XML itself rules out the name or the value */
    unsigned depth, steps;
} genicam_t;

void genicam_free(genicam_t *genicam);
bool genicam_has(const genicam_t *genicam, const char *name);

bool genicam_get_number(genicam_t *genicam, const char *name, double *value);

/* As a number, a truth value or text, whichever suits the feature; null on failure. The caller deletes it. */
cJSON *genicam_get(genicam_t *genicam, const char *name);

/* A command is executed, whatever the value. */
bool genicam_set(genicam_t *genicam, const char *name, const cJSON *value);

/* For genicam_nodes.c and genicam.c. */

bool genicam_fail(genicam_t *genicam, const char *format, ...) PRINTF_LIKE(2); /* returns false */
const xml_t *genicam_find(const genicam_t *genicam, const char *name);
bool genicam_read(genicam_t *genicam, const xml_t *node, double *value);
bool genicam_write(genicam_t *genicam, const xml_t *node, double value);

/* The number in the child `tag`, or that of the node which the child "p" + `tag` names, or else the fallback.
 */
bool genicam_property(genicam_t *genicam, const xml_t *node, const char *tag, double fallback, double *value);

/* `bytes` has room for GENICAM_MAX_REGISTER. A read sets `length`; a write pads to the register's with zeros.
 */
#define GENICAM_MAX_REGISTER 512
bool genicam_access(genicam_t *genicam, const xml_t *node, bool is_write, uint8_t *bytes, uint32_t *length);
