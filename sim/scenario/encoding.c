#include "scenario/encoding.h"

#include <iconv.h>
#include <stdlib.h>

/* JSON begins with ASCII, so without a mark the zeros tell. */
static const char *wide_encoding(const text_t *text)
{
    const uint8_t *bytes = (const uint8_t *)text->chars;
    if (text->length >= 4 && !load_le16(bytes) != !load_le16(bytes + 2))
        return load_le16(bytes) ? "UTF-32LE" : "UTF-32BE";
    if (text->length < 2)
        return NULL;
    return load_le16(bytes) == 0xFEFF || (bytes[0] && !bytes[1])   ? "UTF-16LE"
           : load_le16(bytes) == 0xFFFE || (!bytes[0] && bytes[1]) ? "UTF-16BE"
                                                                   : NULL;
}

static bool add_converted(text_t *to, iconv_t converter, char *bytes, size_t length)
{
    size_t left = 3 * length;
    to->chars = must_grow(to->chars, &to->capacity, to->length + left + 1, 1);
    char *end = to->chars + to->length;
    bool ok = iconv(converter, &bytes, &length, &end, &left) != (size_t)-1;
    to->length = (size_t)(end - to->chars);
    return ok;
}

static void add_mended(text_t *to, iconv_t converter, const text_t *from)
{
    for (char *at = from->chars, *end = at + from->length; at < end; at++) {
        const char *start = at;
        for (size_t length; at < end && (length = *at ? utf8_length(at) : 1);)
            at += length;
        text_add_bytes(to, start, (size_t)(at - start));
        if (at < end && !add_converted(to, converter, at, 1))
            text_add(to, "\xEF\xBF\xBD");
    }
}

bool encoding_needs_a_guess(const text_t *text)
{
    const char *at = text_string(text);
    while (*at && utf8_length(at))
        at += utf8_length(at);
    return *at && !wide_encoding(text);
}

bool encoding_to_utf8(text_t *text)
{
    text_add_bytes(text, "", 0);
    const char *wide = wide_encoding(text);
    iconv_t converter = iconv_open("UTF-8", wide ? wide : "CP1252");
    if ((intptr_t)converter == -1)
        return !wide && strlen(text->chars) == text->length;
    text_t converted = {0};
    text_add_bytes(&converted, "", 0);
    bool ok = !wide || add_converted(&converted, converter, text->chars, text->length);
    if (!wide)
        add_mended(&converted, converter, text);
    iconv_close(converter);
    text_free(text);
    *text = converted;
    if (starts_with(text->chars, "\xEF\xBB\xBF"))
        memset(text->chars, ' ', 3);
    if (text->length && text->chars[text->length - 1] == '\x1A') /* DOS's end of file */
        text->chars[--text->length] = '\0';
    return ok && strlen(text->chars) == text->length;
}
