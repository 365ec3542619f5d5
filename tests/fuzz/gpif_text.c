#include "fuzz/fuzz.h"

#include "fx3/gpif/design.h"

/* What is read and encoded must decode, and the text of that must be read again. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    static gpif_design_t design;
    static gpif_header_t header;
    text_t text = text_of(bytes, length), error = {0}, written = {0};
    if (gpif_text_read(&design, "fuzz.gpif", text.chars, &error) && gpif_encode(&design, &header, &error)) {
        assert(gpif_decode(&header, &design, &error));
        gpif_text_write(&design, &written);
        assert(gpif_text_read(&design, "again.gpif", written.chars, &error));
        gpif_header_write(&header, &written);
    } else {
        assert(error.length);
    }
    text_free(&text);
    text_free(&error);
    text_free(&written);
    return 0;
}
