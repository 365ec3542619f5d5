#include "support/fates.h"

#include <xxhash.h>

#define FLAGS "(ring.in_frame ? 0 : HEADER_EOF)"
#define SHORT "'short_frame', 'by': 300"

/* 390 pixels fewer make a last payload of 9,216 bytes, which is nine whole packets. */
const camera_fault_t uvc_faults[] = {
    {"short frame", NULL, NULL, SHORT},
    {"no EOF", FLAGS, "0", SHORT},
    {"no toggle of the frame id", "ring.frame_id ^= !ring.in_frame;",
     /* A frame that comes before counting begins may show picture 2 as well, but follows no other. */
     "static int before, picture; if (is_first) before = picture, picture = buffer->buffer[0]; "
     "ring.frame_id ^= !ring.in_frame && !(before == 1 && picture == 2);",
     NULL},
    {"error bit in a first payload", FLAGS, FLAGS " | (is_first && buffer->buffer[0] == 2 ? 0x40 : 0)", NULL},
    {"error bit in a last payload", FLAGS,
     "(ring.in_frame ? 0 : buffer->count == 9984 ? HEADER_EOF : HEADER_EOF | 0x40)", SHORT},
    {"missing ZLP", NULL, NULL, "'short_line', 'by': 390"},
    {"surplus ZLP", "(super ? 1024 : 512) == 0", "1024 < 1024", NULL},
    {0},
};

const camera_fault_t vision_faults[] = {
    {"short frame", NULL, NULL, SHORT},
    {"missing trailer", "queue_header(&trailer, sizeof trailer, stream.is_empty);",
     "if (!trailer.status) queue_header(&trailer, sizeof trailer, stream.is_empty);", SHORT},
    {"missing ZLP", "queue(SHARED_RAM_BASE, 0, 0, false);", "", SHORT},
    {"error status", "if (stream.frame_bytes < size) {", "{", NULL},
    {"surplus ZLP", "reads_ended < stream.read_count", "reads_ended <= stream.read_count", NULL},
    {0},
};

void write_pictures(size_t frame_bytes, unsigned count)
{
    uint64_t seed = 1;
    uint8_t *bytes = must_alloc(frame_bytes * count + 8, 1);
    for (size_t at = 0; at < frame_bytes * count; at += 8)
        store_le64(bytes + at, random_next(&seed));
    for (unsigned frame = 0; frame < count; frame++)
        bytes[frame * frame_bytes] = (uint8_t)frame;
    cr_assert(file_write("pictures.raw", bytes, frame_bytes * count));
    free(bytes);
}

static const char *prepare(const char *firmware, const camera_fault_t *fault)
{
    run_program((const char *[]){"rm", "-rf", "got", "model", NULL});
    copy_firmware(firmware);
    if (fault->old_text)
        patch_firmware("stream.c", fault->old_text, fault->new_text);
    return string_of("'events': [ { 'at': { 'frame': %u, 'line': 9 }, 'do': 'unplug' }, %s ]",
                     FATE_FRAMES + 1,
                     fault->event ? string_of("{ 'at': { 'frame': 2 }, 'do': %s }", fault->event) : "");
}

void write_uvc_fault(const camera_fault_t *fault)
{
    const char *events = prepare("fx3-uvc", fault);
    write_pictures(FATE_BYTES, FATE_FRAMES + 2);
    write_scenario("case.json", string_of("'firmware': { 'source': 'firmware' }, 'sensor': { 'width': 1280, "
                                          "'picture': { 'raw': 'pictures.raw' } }, %s",
                                          events));
}

/* The short frame ends within the first of its two reads. */
void write_vision_fault(const camera_fault_t *fault)
{
    write_scenario("case.json",
                   string_of("'platform': 'crosslinku-nx', 'firmware': { 'source': 'firmware' }, 'host': { "
                             "'features': { 'Width': 1280, 'Height': 600 } }, %s",
                             prepare("crosslinku-u3v", fault)));
}

static strings_t describe_files(const char *folder, const char *before)
{
    strings_t names = {0}, frames = {0};
    folder_list(folder, &names);
    for (size_t i = 0; i < names.count; i++) {
        if (!ends_with(names.items[i], ".raw") || strcmp(names.items[i], before) >= 0)
            continue;
        const char *path = string_of("%s/%s", folder, names.items[i]);
        const text_t *frame = contents_of(path);
        /* Towards its end, one that is too long holds a payload header, with the time at which it was sent.
         */
        size_t compared = frame->length > FATE_BYTES ? FATE_BYTES - 16384 : frame->length;
        strings_add(&frames, "%08x of %zu bytes", XXH32(frame->chars, compared, 0), frame->length);
    }
    strings_free(&names);
    return frames;
}

static const char *joined(strings_t list)
{
    const char *text = "";
    for (size_t i = 0; i < list.count; i++)
        text = string_of("%s%s\n", text, list.items[i]);
    strings_free(&list);
    return text;
}

unsigned assert_same_fates(const char *name, const char *model_options)
{
    outcome_t outcome = camsim("run case.json --frames model --report report.json --set run.frames=%u %s",
                               FATE_FRAMES + 2, model_options);
    cr_assert_lt(outcome.status, 2, "%s", outcome.output);
    const char *model = joined(describe_files("model", string_of("frame-%06u", FATE_FRAMES))),
               *real = joined(describe_files("got", "z"));
    cr_expect(*model ? strstr(real, model) != NULL : strlen(real) <= strlen("12345678 of 1234567 bytes\n"),
              "With the fault \"%s\" and %s, the model got\n%sand the real program\n%s", name, model_options,
              model, real);
    unsigned intact = 0;
    for (unsigned frame = 0; frame < FATE_FRAMES; frame++)
        intact += strcmp(string_at(outcome.report, string_of("frame_log.%u.fate", frame)), "intact") == 0;
    return intact;
}
