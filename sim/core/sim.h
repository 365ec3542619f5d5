/* What all models of one run share. */
#pragma once

#include "core/cause.h"
#include "core/ledger.h"
#include "core/polls.h"
#include "core/sched.h"
#include "core/trace.h"

typedef enum {
    ENGINE_FAST,
    ENGINE_STEP,
} engine_t;

/* Why a run could not finish. */
typedef struct {
    cause_t cause; /* CAUSE_NONE while all is well */
    char message[4096];
    char advice[1024];
    char source[256];  /* "file.c:12", or empty */
    uintptr_t address; /* in the firmware, where `source` is yet to be looked up; or 0 */
    bool may_pass;     /* it lies with this machine, such as a full disk */
    sim_time_t at;     /* where a model that runs ahead found it; or 0 for now */
} fault_t;

/* Something that the run survived, and that the user should know. */
typedef struct {
    char message[320];
    const char *kind;  /* its format, so that it is given once for each place */
    uintptr_t address; /* in the firmware; or 0 */
} warning_t;

typedef struct {
    sched_t sched;
    trace_t trace;
    ledger_t ledger;
    engine_t engine;
    struct domain *domains;
    fault_t fault;
    warning_t warnings[16];
    unsigned warning_count;
    polls_t polls;
    poll_t unanswered;       /* the latest I2C transfer that nothing acknowledged, and how many there were */
    strings_t stray_sources; /* without which firmware that does not build would */
    bool camera_gone;        /* it ended the run itself, and by design */
    struct {
        const char *call, *reason; /* null for none */
        uintptr_t address;
    } refusal; /* the latest set-up call that failed, which is often why the firmware then stands still */
} sim_t;

void sim_init(sim_t *sim, engine_t engine);

/* Stops the run. Only the first fault is kept. */
void sim_fail(sim_t *sim, cause_t cause, const char *advice, const char *format, ...) PRINTF_LIKE(4);
void sim_not_modelled(sim_t *sim, const char *what);
void sim_warn(sim_t *sim, uintptr_t address, const char *format, ...) PRINTF_LIKE(3);
