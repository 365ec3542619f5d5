#include "explore/range.h"

#include <criterion/criterion.h>

static void assert_axis(const char *text, const char *wanted)
{
    axis_t axis;
    text_t got = {0};
    if (axis_parse(&axis, text, &got))
        for (size_t i = 0; i < axis.values.count; i++)
            text_add(&got, "%s|", axis.values.items[i]);
    cr_assert(ends_with(wanted, "|") ? strcmp(got.chars, wanted) == 0 : strstr(got.chars, wanted) != NULL,
              "%s gives %s", text, got.chars);
    text_free(&got);
    axis_free(&axis);
}

Test(range, values_are_listed_or_counted_out)
{
    assert_axis("k=a, b ,c", "a|b|c|");
    assert_axis("k={\"a\":1,\"b\":[2,3]},\"x,y\"", "{\"a\":1,\"b\":[2,3]}|\"x,y\"|");
    assert_axis("k=1:4", "1|2|3|4|");
    assert_axis("k=4:1:2", "4|2|");
    assert_axis("k=-0.3:0.3:0.1", "-0.3|-0.2|-0.1|0|0.1|0.2|0.3|");
    assert_axis("k=0:1ms:250us", "0 ms|0.25 ms|0.5 ms|0.75 ms|1 ms|");
    assert_axis("k=8KiB:16 KiB:4096B", "8 KiB|12 KiB|16 KiB|");
    assert_axis("k=1:2,10", "1|2|10|");
}

Test(range, what_is_unclear_is_refused)
{
    assert_axis("k", "KEY=A,B,C");
    assert_axis("k=1,,2", "empty");
    assert_axis("k=1,2,1", "twice");
    assert_axis("k=1:5ms:1ms", "needs a unit");
    assert_axis("k=1ms:5MHz:1ms", "needs a unit");
    assert_axis("k=1ms:5ms", "step");
    assert_axis("k=1:5:0", "step is 0");
    assert_axis("k=1:x:1", "not a number");
    assert_axis("k=0:1e300:1", "more than");
}
