#include "fuzz/fuzz.h"

#include "fx2lp/waveform.h"
#include "fx3/gpif/design.h"

/* The preprocessor is gcc's, so the bytes stand for its output. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    static gpif_design_t design;
    static gpif_header_t header;
    uint8_t waveforms[WAVEFORM_COUNT * WAVEFORM_BYTES];
    text_t text = text_of(bytes, length), error = {0}, written = {0};
    waveforms_write(waveforms, waveforms_find(&text, waveforms), length % 2, &written);
    if (gpif_header_parse(&header, text.chars, &error) && gpif_decode(&header, &design, &error)) {
        gpif_text_write(&design, &written);
        gpif_dot_write(&design, &written);
    } else {
        assert(error.length);
    }
    text_free(&text);
    text_free(&error);
    text_free(&written);
    return 0;
}
