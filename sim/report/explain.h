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
