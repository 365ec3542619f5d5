/* Text files as editors save them. */
#pragma once

#include "core/text.h"

/* Converts UTF-16 and UTF-32, and blanks a byte-order mark. A byte that is no part of UTF-8 is taken for
 * Windows-1252. False if this is no text at all. */
bool encoding_to_utf8(text_t *text);
bool encoding_needs_a_guess(const text_t *text); /* at its code page */
