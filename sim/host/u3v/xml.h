/* An XML file as a tree, through Expat; from a zip archive, through libzip. */
#pragma once

#include "core/text.h"

#define XML_MAX_BYTES ((size_t)16 * 1024 * 1024)

typedef struct xml {
    struct xml *parent, *child, *next;
    char *tag;
    char *name;                 /* its Name attribute; may be null */
    char *offset, *offset_node; /* its Offset and pOffset, likewise */
    text_t text;                /* without white space at its ends */
} xml_t;

/* Null on failure, with the reason in `error`. An archive's first file is the one that is read. */
xml_t *xml_parse(const uint8_t *bytes, size_t length, bool is_zipped, text_t *error);
void xml_free(xml_t *root);

const xml_t *xml_child(const xml_t *parent, const char *tag);
const char *xml_text_of(const xml_t *parent, const char *tag); /* null if there is no such child */

static inline bool xml_is(const xml_t *element, const char *tag)
{
    return strcmp(element->tag, tag) == 0;
}
