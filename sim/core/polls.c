#include "core/polls.h"

#define LEAST_READS 10
#define LONGEST_GAP (500 * TIME_MS)

void polls_note(polls_t *polls, poll_t read)
{
    poll_t *slot = polls->recent;
    for (poll_t *poll = polls->recent; poll < polls->recent + COUNT_OF(polls->recent); poll++) {
        if (poll->count && poll->kind == read.kind && poll->device == read.device &&
            poll->address == read.address) {
            slot = poll;
            read.count = poll->value == read.value ? poll->count : 0;
            break;
        }
        if (poll->last_at < slot->last_at)
            slot = poll;
    }
    *slot = read;
    slot->count++;
}

const poll_t *polls_stuck(const polls_t *polls, sim_time_t now)
{
    const poll_t *most = NULL;
    for (const poll_t *poll = polls->recent; poll < polls->recent + COUNT_OF(polls->recent); poll++)
        if (poll->count >= LEAST_READS && now - poll->last_at <= LONGEST_GAP &&
            (!most || poll->count > most->count))
            most = poll;
    return most;
}

void poll_describe(const poll_t *poll, text_t *text)
{
    if (poll->kind == POLLED_I2C)
        text_add(text, "register 0x%04X of the I2C device 0x%02X", poll->address, poll->device);
    else if (poll->kind == POLLED_GPIO)
        text_add(text, "GPIO %u", poll->address);
    else
        text_add(text, "the chip's register at 0x%08X", poll->address);
}
