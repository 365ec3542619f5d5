/* What the host must do before the firmware streams: wait, or send a vendor request. */
#include "init/init.h"
#include "scenario/json.h"

#define LONG_WAIT "5 s"

void init_wait_for_slow_starter(init_t *init)
{
    init_t trial = init_copy(init);
    init_set(&trial, "host.setup=[{\"do\":\"wait\",\"for\":\"" LONG_WAIT "\"}]");
    init_probe_start(&trial, "1 s");
    if (trial.seen.has_started || trial.seen.stream_bytes) {
        strings_add(&trial.found,
                    "The firmware is ready only long after it connects, so the host waits " LONG_WAIT
                    " before it starts the stream.");
        init_adopt(init, &trial);
        return;
    }
    init_restore(&trial, init->draft);
    init_probe_start(&trial, LONG_WAIT);
    if (trial.seen.has_started) /* late after being asked, which run.settle will cover */
        init->seen = trial.seen;
    init_free(&trial);
}

bool init_find_start_request(init_t *init, bool is_lively)
{
    static const char *const forms[] = {"\"type\":\"0x40\",\"data\":\"00 00 00 00\"",
                                        "\"type\":\"0x40\",\"value\":1", "\"type\":\"0xC0\",\"length\":4"};
    const sighting_t *before = &init->seen;
    bool has_wait = json_find(init->draft, "host.setup");
    init_t trial = init_copy(init);
    for (unsigned i = 0; i < 256 * COUNT_OF(forms); i++) {
        init_set(&trial, "host.setup=[%s{\"do\":\"control_request\",\"request\":\"0x%02X\",%s}]",
                 has_wait ? "{\"do\":\"wait\",\"for\":\"" LONG_WAIT "\"}," : "", i % 256, forms[i / 256]);
        if (is_lively)
            init_probe_lively(&trial, before);
        else
            init_probe_start(&trial, "150 ms");
        if (!trial.seen.is_request_refused &&
            (trial.seen.stream_bytes || (trial.seen.has_started && !before->has_started))) {
            strings_add(&trial.found, "The vendor request 0x%02X starts the stream.", i % 256);
            strings_add(&trial.assumed, "That request's value and data, in host.setup.");
            init_adopt(init, &trial);
            return true;
        }
    }
    init_free(&trial);
    return false;
}
