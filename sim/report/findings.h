/* Findings: incidents and faults, put into words and numbers. */
#pragma once

#include "report/diagnosis.h"

typedef struct {
    cause_t cause;
    sim_time_t at;
    sim_time_t began, ended;     /* of what led to it; equal to `at` where that is not known */
    int64_t frame, line, offset; /* of the first byte that went wrong; -1 if no frame is concerned */
    const char *stage;           /* where it was dropped; may be null */
    uint64_t frames,
        bytes; /* counted frames that it cost, and their bytes that the application did not get */
    sim_time_t stall, survivable; /* of a pause of the host; otherwise 0 */
    unsigned failed_commits;
    text_t message, advice;
    strings_t remedy; /* KEY=VALUE, where the advice can be put so */
    char source[256];
    bool tells_of_standstill;
} finding_t;

typedef struct {
    finding_t *items;
    size_t count, capacity;
    bool provisional; /* the run goes on, so a frame that is still on its way has no fate yet */
} findings_t;

finding_t *findings_add(findings_t *findings, cause_t cause, sim_time_t at);
void findings_free(findings_t *findings);

/* One for each incident that cost a counted frame, in the order of their first frames. */
void findings_from_incidents(findings_t *findings, const diagnosis_t *diagnosis);
void findings_from_fault(findings_t *findings, const diagnosis_t *diagnosis);

/* Why a run did not get the frames or the data that it asked for. */
void findings_from_standstill(findings_t *findings, const diagnosis_t *diagnosis);

/* Adds the latest set-up call that was refused, if there was one. */
void tell_refusal(finding_t *finding, const rig_t *rig);

/* These set the cause and add to the message and the advice. */
void explain_incident(finding_t *finding, const diagnosis_t *diagnosis, const incident_t *incident);
void explain_lasting_stop(finding_t *finding, const rig_t *rig);
bool explain_out_of_memory(finding_t *finding,
                           const diagnosis_t *diagnosis); /* false if memory never ran out */
void explain_stuck_capture(finding_t *finding, const rig_t *rig);
