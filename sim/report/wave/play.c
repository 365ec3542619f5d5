#include <stdlib.h>
#include <string.h>

#include "report/wave/spool.h"

typedef struct {
    wave_value_t value;
    uint64_t told;
    bool pending, ever_told;
} playing_t;

typedef struct {
    const wave_t *wave;
    wave_listener_t *listener;
    void *owner;
    playing_t *tracks;
    size_t *pending, pending_count; /* sorted */
} player_t;

static void add_pending(player_t *player, size_t track)
{
    if (player->tracks[track].pending)
        return;
    player->tracks[track].pending = true;
    size_t place = player->pending_count++;
    for (; place > 0 && player->pending[place - 1] > track; place--)
        player->pending[place] = player->pending[place - 1];
    player->pending[place] = track;
}

static void tell_pending(player_t *player, sim_time_t time)
{
    for (size_t i = 0; i < player->pending_count; i++) {
        size_t index = player->pending[i];
        playing_t *track = &player->tracks[index];
        if (!track->ever_told || track->told != track->value.number || player->wave->tracks[index].bits == 0)
            player->listener(player->owner, time, index, &track->value);
        track->told = track->value.number;
        track->ever_told = true;
        track->pending = false;
    }
    player->pending_count = 0;
}

typedef struct {
    FILE *spool;
    spooled_t next; /* its time is TIME_NEVER after the last */
} source_t;

static void read_ahead(source_t *source)
{
    if (fread_unlocked(&source->next, sizeof source->next, 1, source->spool) != 1)
        source->next.time = TIME_NEVER;
}

static source_t *earliest(source_t *sources, size_t count)
{
    source_t *best = sources;
    for (size_t i = 1; i < count; i++)
        best = sources[i].next.time < best->next.time ? &sources[i] : best;
    return best;
}

void wave_play(const wave_t *wave, wave_listener_t *listener, void *owner)
{
    player_t player = {wave,
                       listener,
                       owner,
                       must_alloc(wave->track_count, sizeof *player.tracks),
                       must_alloc(wave->track_count, sizeof *player.pending),
                       0};
    for (size_t i = 0; i < wave->track_count; i++) {
        player.tracks[i].value = wave->tracks[i].initial;
        if (wave->tracks[i].used)
            add_pending(&player, i);
    }
    sim_time_t time = wave->window.from;
    source_t sources[WAVE_MAX_LANES + 1], *source;
    for (size_t i = 0; i <= wave->lane_count; i++) {
        sources[i].spool = i ? wave->lanes[i - 1].spool : wave->spool;
        rewind(sources[i].spool);
        read_ahead(&sources[i]);
    }
    for (; (source = earliest(sources, wave->lane_count + 1))->next.time <= wave->window.to;
         read_ahead(source)) {
        spooled_t change = source->next;
        if (change.time != time)
            tell_pending(&player, time);
        time = change.time;
        wave_value_t *value = &player.tracks[change.track].value;
        value->number = change.number;
        value->text[fread(value->text, 1, change.text_length, source->spool)] = '\0';
        add_pending(&player, change.track);
    }
    tell_pending(&player, time);
    free(player.tracks);
    free(player.pending);
}

static bool scope_came_before(const wave_t *wave, size_t first, size_t track)
{
    for (size_t i = first; i < track; i++)
        if (strcmp(wave->tracks[i].scope, wave->tracks[track].scope) == 0)
            return true;
    return false;
}

/* Scopes come in the order of their first signals, which is about that of the data. The UART is the last. */
size_t wave_list_tracks(const wave_t *wave, size_t *tracks)
{
    size_t count = 0;
    for (size_t first = wave->first_signal; first < wave->track_count; first++) {
        if (scope_came_before(wave, wave->first_signal, first))
            continue;
        for (size_t i = 1; i < wave->track_count; i++)
            if (wave->tracks[i].used && strcmp(wave->tracks[i].scope, wave->tracks[first].scope) == 0)
                tracks[count++] = i;
    }
    for (size_t i = wave->first_in_bundle; i < wave->first_signal; i++)
        tracks[count++] = i;
    if (wave->tracks[0].used)
        tracks[count++] = 0;
    return count;
}
