/* What the files that put incidents into words share. */
#pragma once

#include "report/findings.h"

typedef struct {
    finding_t *finding;
    const diagnosis_t *diagnosis;
    const incident_t *incident;
    const rig_t *rig;
    const ring_t *ring;
    const sensor_mode_t *mode;
    const platform_words_t *words;
    text_t *message, *advice;
} subject_t;

void tell_source(const subject_t *s, cpu_place_t place);
void tell_place(const subject_t *s, cpu_place_t place); /* the same, unless the CPU had been taken away */

/* Whether the scenario itself gives the sensor's timing, so that a remedy can change it. */
bool has_own_timing(const subject_t *s);

/* Whether the scenario can change this define: the firmware is camsim's own, or is given it already. */
bool takes_define(const rig_t *rig, const char *name);

/* What sets the number of buffers. It has a known name only in camsim's own firmware. */
const char *count_setting(const rig_t *rig);

/* An interrupt that comes about once a frame, but not with the frame's end. Explains that, if it finds one.
 */
bool counts_its_own_frames(const subject_t *s, const clue_t *interrupt);

void explain_late_at_frame_end(const subject_t *s);
void explain_frame_blanking(const subject_t *s);
void explain_line_blanking(const subject_t *s);
void explain_buffer_count(const subject_t *s);
void explain_buffer_switch(const subject_t *s);
void explain_unaligned(const subject_t *s);
void explain_bus_width(const subject_t *s);
void explain_blanking_stored(const subject_t *s);
void explain_byte_order(const subject_t *s);
void explain_flags_too_late(const subject_t *s);
void explain_not_wrapped_up(const subject_t *s);
void explain_out_of_order(const subject_t *s);
void explain_not_capturing(const subject_t *s);
void explain_firmware_discarded(const subject_t *s);
void explain_sensor_stopped(const subject_t *s);
void explain_odd_sensor(const subject_t *s);
void explain_bridge_clock(const subject_t *s);
void explain_sampling_clock(const subject_t *s);

void explain_frame_size(const subject_t *s);
void explain_no_frame_mark(const subject_t *s);
void explain_early_frame_mark(const subject_t *s);
void explain_header_length(const subject_t *s);
void explain_error_bit(const subject_t *s);
void explain_frame_buffer_size(const subject_t *s);
void explain_merged_payload(const subject_t *s);
void explain_transfer_failed(const subject_t *s);
void explain_bad_header(const subject_t *s);

void explain_host_pause(const subject_t *s);
void explain_host_slow(const subject_t *s);
void explain_host_not_started(const subject_t *s);
void explain_link_too_slow(const subject_t *s);
void explain_endpoint_refuses(const subject_t *s);
void explain_cpu_late(const subject_t *s);

void explain_packet_damaged(const subject_t *s);
void explain_packet_missing(const subject_t *s);
void explain_pipeline_overflow(const subject_t *s);
void explain_pipeline_size(const subject_t *s);
void explain_video_block(const subject_t *s);
void explain_rtl_pixels(const subject_t *s);
void explain_stream_out_of_step(const subject_t *s);
void explain_wrong_leader(const subject_t *s);

void explain_competition(const subject_t *s);
void explain_retries(const subject_t *s);
void explain_link_failed(const subject_t *s);
void explain_application(const subject_t *s);
void explain_old_data(const subject_t *s);
void explain_locked_up(const subject_t *s);
void explain_small_packets(const subject_t *s);
void explain_low_power(const subject_t *s);
void explain_host_stopped(const subject_t *s);
void explain_suspended(const subject_t *s);

void explain_out_of_window(const subject_t *s);
void explain_lines_not_asked_for(const subject_t *s);
void explain_sensor_muted(const subject_t *s);
void explain_capture_stuck(const subject_t *s);
