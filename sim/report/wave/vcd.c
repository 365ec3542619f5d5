/* Value Change Dump (IEEE 1364 section 18), with GTKWave's string variables for names and messages. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "core/files.h"
#include "report/wave/wave.h"

typedef struct {
    const wave_t *wave;
    FILE *out;
    sim_time_t time;
} vcd_t;

/* Codes are in bijective base 94, and count from 1: the only form that some readers take without hashing. */
static void write_code(FILE *out, size_t track, bool text)
{
    for (size_t code = 2 * track + text + 1; code; code = (code - 1) / 94)
        putc_unlocked('!' + (int)((code - 1) % 94), out);
}

static void declare(FILE *out, const wave_track_t *track, size_t index)
{
    if (track->bits) {
        fprintf(out, "$var wire %u ", track->bits);
        write_code(out, index, false);
        fprintf(out, " %s", track->name);
        if (track->bits > 1)
            fprintf(out, " [%u:0]", track->bits - 1);
        fputs(" $end\n", out);
    }
    if (track->has_text) {
        fputs("$var string 1 ", out);
        write_code(out, index, true);
        fprintf(out, " %s%s $end\n", track->name, track->bits ? "_name" : "");
    }
}

static void write_declarations(const wave_t *wave, FILE *out)
{
    size_t *order = must_alloc(wave->track_count, sizeof *order), count = wave_list_tracks(wave, order);
    fputs("$version camsim $end\n$timescale 1ps $end\n$scope module camera $end\n", out);
    for (size_t i = 0; i < count; i++) {
        const wave_track_t *track = &wave->tracks[order[i]];
        if (i == 0 || strcmp(track->scope, wave->tracks[order[i - 1]].scope) != 0)
            fprintf(out, "%s$scope module %s $end\n", i ? "$upscope $end\n" : "", track->scope);
        declare(out, track, order[i]);
    }
    fprintf(out, "%s$upscope $end\n$enddefinitions $end\n", count ? "$upscope $end\n" : "");
    free(order);
}

static void write_number(FILE *out, unsigned bits, uint64_t number)
{
    if (bits > 1)
        putc_unlocked('b', out);
    for (int bit = 63 - __builtin_clzll(number | 1); bit >= 0; bit--)
        putc_unlocked(number >> bit & 1 ? '1' : '0', out);
    if (bits > 1)
        putc_unlocked(' ', out);
}

/* A value ends at a space, and no reader should take a part of it for a keyword. */
static void write_text(FILE *out, const char *text)
{
    putc_unlocked('s', out);
    for (const uint8_t *at = (const uint8_t *)(*text ? text : " "); *at; at++) {
        if (*at <= ' ' || *at > '~' || *at == '\\' || *at == '$')
            fprintf(out, "\\%03o", *at);
        else
            putc_unlocked(*at, out);
    }
    putc_unlocked(' ', out);
}

static void write_time(vcd_t *vcd, sim_time_t time)
{
    if (time != vcd->time)
        fprintf(vcd->out, "#%" PRId64 "\n", time);
    vcd->time = time;
}

static void write_change(void *owner, sim_time_t time, size_t index, const wave_value_t *value)
{
    vcd_t *vcd = owner;
    const wave_track_t *track = &vcd->wave->tracks[index];
    write_time(vcd, time);
    if (track->bits) {
        write_number(vcd->out, track->bits, value->number);
        write_code(vcd->out, index, false);
        putc_unlocked('\n', vcd->out);
    }
    if (track->has_text) {
        write_text(vcd->out, value->text);
        write_code(vcd->out, index, true);
        putc_unlocked('\n', vcd->out);
    }
}

bool wave_write_vcd(const wave_t *wave, const char *path)
{
    output_t output;
    if (!output_open(&output, path))
        return false;
    vcd_t vcd = {wave, output.stream, -1};
    write_declarations(wave, output.stream);
    wave_play(wave, write_change, &vcd);
    write_time(&vcd, wave->window.to);
    return output_commit(&output);
}
