/* What the fuzz targets share. A parser may refuse anything, but it must then say why. */
#pragma once

#include <assert.h>
#include <stdlib.h>

#include "core/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

static inline text_t text_of(const uint8_t *bytes, size_t length)
{
    text_t text = {0};
    text_add_bytes(&text, bytes, length);
    return text;
}
