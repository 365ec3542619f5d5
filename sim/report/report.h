/* The outcome of a run, as JSON, and the verdict on its expectations. docs/reports.md is the reference. */
#pragma once

#include <stdio.h>

#include "report/findings.h"

#define REPORT_VERSION 1

typedef enum {
    RESULT_PASS,
    RESULT_FAIL,
    RESULT_ERROR,
} result_t;

extern const char *const result_names[];

typedef struct {
    const scenario_t *scenario;
    const tally_t *tally;  /* null if the run left nothing behind */
    const cJSON *baseline; /* an earlier report; may be null */
    double tolerance;
    findings_t findings;
    totals_t totals;
    result_t result;
    strings_t failures; /* a line for each expectation that did not hold */
    cJSON *json;        /* without the frame log, which can be long and is written straight from the tally */
} report_t;

/* `scenario`, `tally` and `findings` are filled in. `finished` is false if a fault ended the run;
 * `stood_still` is true if it did not get the frames or the data that it asked for. */
void report_build(report_t *report, bool finished, bool stood_still);
void report_free(report_t *report);

void report_write_json(const report_t *report, FILE *out);
cJSON *report_frame_entry(const tally_t *tally, size_t index);

/* These add to `failures`. */
void report_check_baseline(report_t *report);
void report_check_expectations(report_t *report, bool stood_still);

/* With `brief`, a run that passed takes one line. */
void report_write_summary(const report_t *report, bool brief, FILE *out);

void report_write_paragraph(FILE *out, const char *label, const char *string);
void report_write_findings(const report_t *report, FILE *out);

/* The lines of the summary, for a run whose counted span has begun. The third needs an intact frame. */
void report_describe_setup(const report_t *report, text_t *text);
void report_describe_outcome(const report_t *report, text_t *text);
void report_describe_frame(const report_t *report, text_t *text);
void report_describe_headroom(const report_t *report, text_t *text);

/* One <testcase>. */
void report_write_junit_case(const report_t *report, FILE *out);
void junit_write_start(FILE *out, const size_t by_result[3]);
void junit_write_end(FILE *out);

/* What `camsim check` prints, from a run that was stopped when its counted span began. */
void report_write_budget(const report_t *report, FILE *out);

/* Frames that an earlier run left in the folder would pass for this one's. */
void report_remove_stale_frames(const char *folder, const tally_t *tally);

/* Writes frame-NNNNNN.raw and .png. On failure errno says why. */
bool report_write_frame(const char *folder, size_t index, const image_shape_t *shape,
                        const host_frame_t *frame);
