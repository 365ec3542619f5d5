#include "core/sim.h"

#include <stdarg.h>
#include <stdio.h>

void sim_init(sim_t *sim, engine_t engine)
{
    *sim = (sim_t){.engine = engine};
    sched_init(&sim->sched);
}

void sim_fail(sim_t *sim, cause_t cause, const char *advice, const char *format, ...)
{
    sim->sched.stopped = true;
    fault_t *fault = &sim->fault;
    if (fault->cause != CAUSE_NONE)
        return;
    fault->cause = cause;
    snprintf(fault->advice, sizeof fault->advice, "%s", advice);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->message, sizeof fault->message, format, arguments);
    va_end(arguments);
}

void sim_not_modelled(sim_t *sim, const char *what)
{
    sim_fail(
        sim, CAUSE_NOT_MODELLED,
        "This is a limit of camsim, not a fault in the camera. Leave that part out with a define, if the "
        "firmware has one.",
        "The run reached something that camsim does not model: %s.", what);
}

void sim_warn(sim_t *sim, uintptr_t address, const char *format, ...)
{
    for (unsigned i = 0; i < sim->warning_count; i++)
        if (address && sim->warnings[i].address == address && sim->warnings[i].kind == format)
            return;
    if (sim->warning_count == COUNT_OF(sim->warnings))
        return;
    warning_t *warning = &sim->warnings[sim->warning_count++];
    *warning = (warning_t){.kind = format, .address = address};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning->message, sizeof warning->message, format, arguments);
    va_end(arguments);
    for (const warning_t *earlier = sim->warnings; earlier < warning; earlier++)
        if (earlier->address == address && strcmp(earlier->message, warning->message) == 0)
            sim->warning_count = (unsigned)(warning - sim->warnings);
}
