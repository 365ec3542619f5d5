/* A USB3 Vision host that behaves as Aravis 0.8.26 does (arvuvdevice.c, arvuvstream.c). Unlike Aravis it can
 * also listen for events, and it counts what trailers say. Left out: chunks, and an application that keeps
 * buffers. */
#pragma once

#include "host/assembler.h"
#include "host/stream.h"
#include "host/u3v/genicam.h"

#define U3V_MAX_MESSAGE 65547 /* a header and the longest body that it can announce */

#define GENCP_HEADER 12

typedef enum {
    PART_LEADER,
    PART_PAYLOAD,
    PART_TRAILER,
    PART_EMPTY, /* a zero-length packet */
} stream_part_t;

/* One of the application's buffers, with room for the leader and the trailer. */
typedef struct {
    uint8_t *payload, *leader, *trailer;
} u3v_buffer_t;

typedef struct {
    assembler_t *assembler;
    const video_mode_t *mode;
    bool is_async;
    uint32_t payload_size, transfer_size, leader_size, trailer_size;
    u3v_buffer_t *buffers;
    unsigned buffer_count;

    uint64_t posted, finished; /* async: transfers, counted over all frames */
    uint32_t posted_bytes;
    bool has_frame, is_bad;
    bool out_of_step; /* a read has got the wrong part, and no frame has been good since */

    uint64_t next_block, missed_blocks, overrun_trailers, discarded_trailers;
} u3v_stream_t;

typedef struct u3v {
    usb_pipe_t commands, answers, events;
    usb_transfer_t event_transfer;
    uint8_t event[1024];
    uint64_t test_events, frame_start_events;

    uint16_t request_id;
    uint32_t most_answer;
    sim_time_t timeout;
    uint8_t message[U3V_MAX_MESSAGE], answer[U3V_MAX_MESSAGE];

    char guid[128];
    uint64_t sirm;
    genicam_t genicam;
    video_mode_t mode;
    u3v_stream_t stream;
} u3v_t;

struct host;

/* For the host's coroutine. */

/* Sends a message as it is, and returns the length of the answer in `answer`; -1 if none came. */
int gencp_exchange(struct host *host, const uint8_t *message, uint32_t length, uint32_t answer_size);
uint16_t gencp_access(void *owner, bool is_write, uint64_t address, uint8_t *bytes, uint32_t length);

/* Returns the name of the first that fails, with the reason in the genicam_t; or null. */
const char *u3v_set_features(struct host *host, const cJSON *features);
void u3v_start_acquisition(struct host *host);
void u3v_stop_acquisition(struct host *host);

/* The sizes must be set. Returns the plan for the stream's transfers. */
stream_plan_t u3v_stream_begin(u3v_stream_t *stream, unsigned buffers, sim_time_t timeout);
void u3v_stream_end(u3v_stream_t *stream);

stream_part_t u3v_part_by_magic(const uint8_t *bytes); /* of which there are four or more */

void u3v_free(u3v_t *u3v);
