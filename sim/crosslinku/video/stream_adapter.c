#include "crosslinku/video/stream_adapter.h"

void stream_adapter_write(stream_adapter_t *adapter, adapter_entry_t entry)
{
    uint64_t used = adapter->written - adapter->read_seen[1];
    adapter->read_seen[1] = adapter->read_seen[0];
    adapter->read_seen[0] = adapter->read;
    bool wanted = entry.starts || (!adapter->overflowed && (entry.has_pair || entry.ends || entry.is_cut));
    if (!wanted || used == ADAPTER_DEPTH)
        return;
    /* The last place is kept for saying so. */
    adapter->overflowed = used == ADAPTER_DEPTH - 1;
    adapter->entries[adapter->written++ % ADAPTER_DEPTH] =
        adapter->overflowed ? (adapter_entry_t){.is_cut = true, .why = DROP_TOO_FAST} : entry;
}

static void put_out(stream_adapter_t *adapter, uint32_t pair)
{
    bool eol = 2 * (adapter->x + 1) == adapter->settings.width;
    adapter->out = (beat_t){true, adapter->x == 0 && adapter->y == 0, eol, pair};
    adapter->x = eol ? 0 : adapter->x + 1;
    adapter->y += eol;
}

static adapter_entry_t take(stream_adapter_t *adapter, adapter_entry_t entry, const video_settings_t *next)
{
    if (entry.starts) {
        adapter->settings = *next;
        adapter->in_frame = next->capture;
        adapter->x = adapter->y = 0;
    }
    if (!adapter->in_frame)
        return (adapter_entry_t){.starts = entry.starts};
    bool is_whole = adapter->y == adapter->settings.height;
    if (entry.has_pair && !is_whole)
        put_out(adapter, entry.pair);
    if (!entry.is_cut &&
        ((entry.has_pair && is_whole) || (entry.ends && adapter->y < adapter->settings.height))) {
        entry.is_cut = true;
        entry.why = DROP_WRONG_SIZE;
    }
    adapter->in_frame = !entry.ends && !entry.is_cut;
    return entry;
}

adapter_entry_t stream_adapter_read(stream_adapter_t *adapter, bool ready, const video_settings_t *next)
{
    bool has_entry = adapter->read < adapter->written_seen[1];
    adapter->written_seen[1] = adapter->written_seen[0];
    adapter->written_seen[0] = adapter->written;
    if (adapter->out.valid && !ready)
        return (adapter_entry_t){0};
    adapter->out = (beat_t){0};
    return has_entry ? take(adapter, adapter->entries[adapter->read++ % ADAPTER_DEPTH], next)
                     : (adapter_entry_t){0};
}
