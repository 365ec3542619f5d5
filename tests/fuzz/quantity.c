#include "fuzz/fuzz.h"

#include <math.h>

#include "explore/range.h"
#include "scenario/quantity.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    text_t text = text_of(bytes, length);
    for (quantity_kind_t kind = 0; kind < QUANTITY_KINDS; kind++) {
        double value = 0;
        if (quantity_parse(text.chars, kind, &value))
            assert(!isnan(value) && !quantity_doubt(text.chars));
    }
    range_t range;
    text_t problem = {0};
    if (range_parse(&range, text.chars, &problem))
        assert(*range_show(&range, range.low).text);
    else
        assert(problem.length);
    text_free(&problem);
    text_free(&text);
    return 0;
}
