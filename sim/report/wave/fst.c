/* GTKWave's compressed format, through the fstapi that comes with Verilator. */
#include <errno.h>
#include <fstapi.h>
#include <stdlib.h>
#include <string.h>

#include "core/files.h"
#include "report/wave/wave.h"

#define PICOSECONDS   (-12)
#define TIMES_A_BLOCK 200000 /* the library would hold over 100 MB before it wrote one */

typedef struct {
    const wave_t *wave;
    void *writer;
    struct {
        fstHandle number, text;
    } * handles;
    sim_time_t time;
    uint64_t times;
} fst_t;

static void declare(fst_t *fst, size_t index)
{
    const wave_track_t *track = &fst->wave->tracks[index];
    char *vector = must_format("%s [%u:0]", track->name, track->bits - 1);
    char *text = must_format("%s%s", track->name, track->bits ? "_name" : "");
    if (track->bits)
        fst->handles[index].number =
            fstWriterCreateVar(fst->writer, FST_VT_VCD_WIRE, FST_VD_IMPLICIT, track->bits,
                               track->bits > 1 ? vector : track->name, 0);
    if (track->has_text)
        fst->handles[index].text =
            fstWriterCreateVar(fst->writer, FST_VT_GEN_STRING, FST_VD_IMPLICIT, 0, text, 0);
    free(vector);
    free(text);
}

static void write_declarations(fst_t *fst)
{
    const wave_t *wave = fst->wave;
    size_t *order = must_alloc(wave->track_count, sizeof *order), count = wave_list_tracks(wave, order);
    fstWriterSetVersion(fst->writer, "camsim");
    fstWriterSetDate(fst->writer, ""); /* so that the same run gives the same file */
    fstWriterSetTimescale(fst->writer, PICOSECONDS);
    fstWriterSetScope(fst->writer, FST_ST_VCD_MODULE, "camera", NULL);
    for (size_t i = 0; i < count; i++) {
        const char *scope = wave->tracks[order[i]].scope;
        if (i == 0 || strcmp(scope, wave->tracks[order[i - 1]].scope) != 0)
            fstWriterSetScope(fst->writer, FST_ST_VCD_MODULE, scope, NULL);
        declare(fst, order[i]);
        if (i + 1 == count || strcmp(scope, wave->tracks[order[i + 1]].scope) != 0)
            fstWriterSetUpscope(fst->writer);
    }
    fstWriterSetUpscope(fst->writer);
    free(order);
}

static void write_time(fst_t *fst, sim_time_t time)
{
    if (time == fst->time)
        return;
    if (++fst->times % TIMES_A_BLOCK == 0)
        fstWriterFlushContext(fst->writer);
    fstWriterEmitTimeChange(fst->writer, (uint64_t)time);
    fst->time = time;
}

static void write_change(void *owner, sim_time_t time, size_t index, const wave_value_t *value)
{
    fst_t *fst = owner;
    const wave_track_t *track = &fst->wave->tracks[index];
    const char *text = *value->text ? value->text : " ";
    write_time(fst, time);
    if (track->bits)
        fstWriterEmitValueChange64(fst->writer, fst->handles[index].number, track->bits, value->number);
    if (track->has_text)
        fstWriterEmitVariableLengthValueChange(fst->writer, fst->handles[index].text, text,
                                               (uint32_t)strlen(text));
}

/* The library reports no errors of writing, so the file is opened again to see that it is whole. */
static bool write_file(const wave_t *wave, const char *path)
{
    fst_t fst = {.wave = wave, .writer = fstWriterCreate(path, 1), .time = -1};
    if (!fst.writer)
        return false;
    fst.handles = must_alloc(wave->track_count, sizeof *fst.handles);
    write_declarations(&fst);
    wave_play(wave, write_change, &fst);
    write_time(&fst, wave->window.to);
    fstWriterClose(fst.writer);
    free(fst.handles);

    void *reader = fstReaderOpen(path);
    fstReaderClose(reader);
    if (!reader)
        errno = EIO;
    return reader;
}

bool wave_write_fst(const wave_t *wave, const char *path)
{
    output_t output;
    if (!output_open(&output, path))
        return false;
    /* The library removes the name that it is given, so it must not be given a link's or a device's. */
    char folder[] = "/tmp/camsim-fst-XXXXXX";
    bool ok = mkdtemp(folder);
    char *scratch = must_format("%s/wave.fst", folder);
    FILE *written = ok && write_file(wave, scratch) ? fopen(scratch, "re") : NULL;
    ok = written && file_copy_stream(written, output.stream) && output_commit(&output);
    int reason = errno;
    output_discard(&output);
    if (written)
        fclose(written);
    folder_remove(folder);
    free(scratch);
    errno = reason;
    return ok;
}
