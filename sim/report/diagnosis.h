/* From the ledger's drops and clues to root causes.
 *
 * The first thing to go wrong opens an incident, with the evidence as it stood at that moment. What follows
 * from it (failed commits, resets, short frames thrown away by the driver) is charged to the same incident,
 * until a later frame arrives intact. An incident becomes a finding only if it cost a counted frame. */
#pragma once

#include "report/tally.h"

#define AMPLE_BLANKING (200 * TIME_US) /* what AN75779 asks for between frames */

typedef enum {
    INCIDENT_HOST_PAUSE, /* from here, the ring is full */
    INCIDENT_HOST_SLOW,
    INCIDENT_HOST_NOT_STARTED,
    INCIDENT_LINK_TOO_SLOW,
    INCIDENT_COMPETITION,
    INCIDENT_RETRIES,
    INCIDENT_LOW_POWER,
    INCIDENT_ENDPOINT_REFUSES,
    INCIDENT_CPU_LATE,
    INCIDENT_CPU_LATE_AT_FRAME_END, /* these two are between frames */
    INCIDENT_FRAME_BLANKING,
    INCIDENT_LINE_BLANKING,
    INCIDENT_BUFFER_COUNT,
    INCIDENT_BUFFER_SWITCH,
    INCIDENT_UNALIGNED,
    INCIDENT_BUS_WIDTH,
    INCIDENT_FRAME_SIZE,
    INCIDENT_NO_FRAME_MARK,
    INCIDENT_EARLY_FRAME_MARK,
    INCIDENT_NOT_WRAPPED_UP,
    INCIDENT_OUT_OF_ORDER,
    INCIDENT_HEADER_LENGTH,
    INCIDENT_ERROR_BIT,
    INCIDENT_FRAME_BUFFER_SIZE,
    INCIDENT_MERGED_PAYLOAD,
    INCIDENT_NOT_CAPTURING,
    INCIDENT_FIRMWARE_DISCARDED,
    INCIDENT_TRANSFER_FAILED,
    INCIDENT_BAD_HEADER,
    INCIDENT_SENSOR_STOPPED,
    INCIDENT_PACKET_DAMAGED,
    INCIDENT_PACKET_MISSING, /* the clue's `actual` is the drop's reason */
    INCIDENT_PIPELINE_OVERFLOW,
    INCIDENT_PIPELINE_SIZE,
    INCIDENT_VIDEO_BLOCK,
    INCIDENT_RTL_PIXELS,
    INCIDENT_STREAM_OUT_OF_STEP,
    INCIDENT_WRONG_LEADER,
    INCIDENT_HOST_STOPPED,
    INCIDENT_SUSPENDED,
    INCIDENT_LINK_FAILED,
    INCIDENT_APPLICATION,
    INCIDENT_ODD_SENSOR,
    INCIDENT_OLD_DATA,
    INCIDENT_LOCKED_UP,
    INCIDENT_SMALL_PACKETS,
    INCIDENT_BRIDGE_CLOCK,
    INCIDENT_SAMPLING_CLOCK,
    INCIDENT_BYTE_ORDER,
    INCIDENT_FLAGS,
    INCIDENT_BLANKING_STORED,
    INCIDENT_OUT_OF_WINDOW, /* these four need a sensor that is asked for each line */
    INCIDENT_LINES_NOT_ASKED_FOR,
    INCIDENT_SENSOR_MUTED,
    INCIDENT_CAPTURE_STUCK,
    INCIDENT_UNEXPLAINED,
} incident_kind_t;

typedef struct {
    sim_time_t start, end; /* the end is TIME_NEVER while it lasts */
} silence_t;

typedef struct {
    incident_kind_t kind;
    sim_time_t at;
    int32_t last_frame;
    sensor_mode_t mode;
    clue_t clue;
    cpu_place_t place;

    /* Since buffers began to pile up. */
    sim_time_t backlog_time, wire_time, silent_time, retry_time, yield_time;
    sim_time_t stolen_time; /* from the CPU, at a stretch */
    silence_t silence;      /* the longest */
    double link_rate;
    double read_rate;      /* at which the driver handles data */
    sim_time_t turn_round; /* from a transfer's end until it is queued again */
    uint32_t unsent;       /* of the oldest buffer */
    sim_time_t hand_back_time;

    stop_reason_t stop_reason;
    unsigned failed_commits, restarts;
    uint64_t commit_error;
    bool sent_stale_data;
} incident_t;

typedef struct {
    sim_time_t at, silent_total, wire_time, retry_time, yield_time;
    uint64_t bytes;
} backlog_mark_t;

typedef struct {
    rig_t *rig;
    tally_t *tally;
    incident_t *incidents;
    size_t incident_count, incident_capacity;
    int open;         /* or NO_INCIDENT */
    bool out_of_step; /* capture has lost bytes and has not been restarted, so all that it does is suspect */

    clue_t clues[CLUE_KINDS];          /* the latest of each kind */
    sim_time_t clue_times[CLUE_KINDS]; /* 0 for none */
    sim_time_t capture_started_at;     /* the first time; 0 for never */

    bool stood_still; /* the run ended for want of progress */
    cpu_place_t locked_up_by;
    sim_time_t resumed_at;  /* capture, for the first time since the host stopped */
    sim_time_t old_data_at; /* the host got what was captured before that stop */

    watcher_t host_watcher, ring_watcher;
    silence_t longest_silence;
    backlog_mark_t backlog;
    uint32_t buffers_used;
} diagnosis_t;

/* Becomes the ledger's listener. */
void diagnosis_init(diagnosis_t *diagnosis, rig_t *rig, tally_t *tally);
void diagnosis_free(diagnosis_t *diagnosis);

void diagnosis_see_frame(diagnosis_t *diagnosis, const host_frame_t *received); /* before its fate */
void diagnosis_frame_judged(diagnosis_t *diagnosis, int32_t number);

/* Gives every counted frame that is not intact an incident. */
void diagnosis_finish(diagnosis_t *diagnosis);

static inline bool diagnosis_ran_out_of_memory(const diagnosis_t *diagnosis)
{
    return diagnosis->clue_times[CLUE_OUT_OF_MEMORY] || diagnosis->clue_times[CLUE_OUT_OF_DESCRIPTORS];
}

/* Whether the firmware is the reason why the last counted frame did not arrive. */
bool diagnosis_blames_cpu(const diagnosis_t *diagnosis);

/* evidence.c: what the ring, the link and the CPU have been doing. */
void evidence_watch(diagnosis_t *diagnosis);
incident_t evidence_gather(const diagnosis_t *diagnosis, int32_t frame);
bool evidence_of_lock_up(const diagnosis_t *diagnosis);
incident_kind_t evidence_why_the_ring_is_full(const diagnosis_t *diagnosis, const incident_t *evidence);
