/* What became of each frame that the sensor began, and the totals over the counted span. */
#pragma once

#include "report/expected.h"
#include "report/rig.h"

#define NO_INCIDENT (-1)

typedef enum {
    FATE_LOST, /* until the application gets any of it */
    FATE_CORRUPT,
    FATE_INTACT,
    FATE_UNWANTED, /* an outside program had stopped the stream */
} fate_t;

extern const char *const fate_names[];

typedef struct {
    sim_time_t started_at, ended_at, delivered_at; /* it ends with its last pixel */
    uint32_t mode;                                 /* an index into the tally's modes */
    uint32_t picture;
    uint32_t delivered, dropped; /* its own bytes */
    uint32_t payloads, last_payload;
    uint32_t difference; /* the greatest in a sample, if RTL had a hand in it and it came whole */
    fate_t fate;
    uint8_t luma;
    bool judged, is_still;
    bool missed_by_capture; /* some of it never reached a buffer */

    /* The first byte that went wrong. */
    const stage_t *loss_stage; /* null while none was dropped */
    drop_reason_t loss_reason;
    uint32_t loss_offset;
    sim_time_t loss_at;
    int incident;
    bool is_odd;   /* the sensor did not send it as its mode says... */
    clue_t oddity; /* ...but so */
} frame_record_t;

typedef struct {
    sim_time_t at, cpu_busy;
    uint64_t stream_bytes;
    unsigned peak_buffers;
} span_mark_t;

typedef struct {
    rig_t *rig;
    expected_t *expected;
    frame_record_t *frames; /* by the sensor's count from power-on */
    size_t frame_count, frame_capacity;
    sensor_mode_t *modes;
    size_t mode_count, mode_capacity;

    size_t first_counted, counted;
    size_t settled; /* of the counted frames, how many from the first on have every byte accounted for */
    bool span_started, span_ended;
    span_mark_t start, end;

    signal_t counting, number; /* whether the sensor's frame is a counted one, and which */
    signal_t spoilt;           /* counted frames that are known not to arrive intact */
} tally_t;

typedef struct {
    uint64_t by_fate[FATE_UNWANTED + 1];
    uint64_t bytes_sent, bytes_delivered;
    sim_time_t least_latency, mean_latency, most_latency;
    double frames_per_s, bytes_per_s, cpu_load;
    const frame_record_t *an_intact_frame;
} totals_t;

void tally_init(tally_t *tally, rig_t *rig);
void tally_free(tally_t *tally);
span_mark_t tally_mark(const rig_t *rig);
void tally_start_span(tally_t *tally);
void tally_end_span(tally_t *tally);

/* Counted frame k shows picture k. */
const frame_record_t *tally_add_frame(tally_t *tally, const sensor_mode_t *mode, bool counted);

/* Compares what the application got with the frame that most of it came from, and returns that frame; or
 * NO_FRAME if none of it is picture, or that frame has been judged before. */
int32_t tally_judge(tally_t *tally, const host_frame_t *received);

/* For a run that was cut short: frames that are still on their way are not counted after all. */
void tally_forget_unfinished(tally_t *tally);

/* The same after a client has ended the run, and for what was lost `since` it began to wind down. */
void tally_forget_abandoned(tally_t *tally, span_mark_t since);

/* For a client that starts again: what was lost `since` it began to wind down was not wanted. */
void tally_excuse_abandoned(tally_t *tally, span_mark_t since);

bool tally_is_settled(tally_t *tally);
totals_t tally_totals(const tally_t *tally);

static inline const sensor_mode_t *tally_mode(const tally_t *tally, const frame_record_t *frame)
{
    return &tally->modes[frame->mode];
}

static inline uint32_t tally_frame_bytes(const tally_t *tally, const frame_record_t *frame)
{
    return image_bytes(&tally_mode(tally, frame)->shape);
}

static inline bool tally_is_accounted_for(const tally_t *tally, const frame_record_t *frame)
{
    return frame->delivered + frame->dropped >= tally_frame_bytes(tally, frame);
}

static inline bool tally_is_counted(const tally_t *tally, int32_t frame)
{
    return (size_t)frame - tally->first_counted < tally->counted;
}

static inline frame_record_t *tally_counted_frame(const tally_t *tally, size_t index)
{
    return &tally->frames[tally->first_counted + index];
}

/* Whether frames of this mode are what the host asked for. */
bool tally_is_as_asked(const tally_t *tally, const sensor_mode_t *mode);

/* The bytes that the host should get of this frame, for the caller to free. */
uint8_t *tally_copy_picture(const tally_t *tally, const frame_record_t *frame);

/* The mode that describes the run: that of frame 0, or else the latest. Null if the sensor never began a
 * frame. */
const sensor_mode_t *tally_main_mode(const tally_t *tally);
