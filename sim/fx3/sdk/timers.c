/* The kernel's timers. The tick counts them down, and a thread of the highest priority runs their functions.
 */
#include "fx3/sdk/runtime.h"

void timers_tick(void)
{
    kernel_t *kernel = &sdk->kernel;
    for (unsigned i = 0; i < kernel->timer_count; i++) {
        CyU3PTimer *timer = kernel->timers[i];
        if (!timer->active || --timer->remaining)
            continue;
        timer->remaining = timer->period;
        timer->active = timer->period != 0;
        timer->expired = CyTrue;
        kernel->timers_due = true;
        os_wake_all(kernel->timers);
    }
}

void timers_run(void *unused)
{
    (void)unused;
    kernel_t *kernel = &sdk->kernel;
    for (;;) {
        while (!kernel->timers_due)
            os_wait(kernel->timers, OS_FOREVER);
        kernel->timers_due = false;
        for (unsigned i = 0; i < kernel->timer_count; i++) {
            CyU3PTimer *timer = kernel->timers[i];
            if (!timer->expired)
                continue;
            timer->expired = CyFalse;
            cpu_spend(sdk->cpu, COST_KERNEL_CALL);
            kernel->in_timer_function = true;
            if (timer->function)
                timer->function(timer->input);
            kernel->in_timer_function = false;
            cpu_left_firmware(sdk->cpu);
        }
    }
}

uint32_t CyU3PTimerCreate(CyU3PTimer *timer, CyU3PTimerCb_t function, uint32_t input, uint32_t first_ticks,
                          uint32_t period_ticks, uint32_t activate)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!timer || timer->created == CREATED_MARK)
        return sdk_refuse(CY_U3P_ERROR_BAD_TIMER, IN_USE);
    if (first_ticks == 0)
        return sdk_refuse(CY_U3P_ERROR_BAD_TICK, "a timer needs at least one tick");
    if (activate > CYU3P_AUTO_ACTIVATE)
        return CY_U3P_ERROR_ACTIVATE_FAILED;
    if (sdk->kernel.timer_count == MAX_TIMERS)
        sdk_not_modelled("more than 64 timers");
    *timer = (CyU3PTimer){.created = CREATED_MARK,
                          .function = function,
                          .input = input,
                          .remaining = first_ticks,
                          .period = period_ticks,
                          .active = activate == CYU3P_AUTO_ACTIVATE};
    sdk->kernel.timers[sdk->kernel.timer_count++] = timer;
    return CY_U3P_SUCCESS;
}

/* A one-shot timer that has expired must be modified before it can start again. */
uint32_t CyU3PTimerStart(CyU3PTimer *timer)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!OS_EXISTS(timer))
        return CY_U3P_ERROR_BAD_TIMER;
    if (timer->active || timer->remaining == 0)
        return CY_U3P_ERROR_ACTIVATE_FAILED;
    timer->active = CyTrue;
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PTimerStop(CyU3PTimer *timer)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!OS_EXISTS(timer))
        return CY_U3P_ERROR_BAD_TIMER;
    timer->active = timer->expired = CyFalse;
    return CY_U3P_SUCCESS;
}

/* Like ThreadX, this leaves a running timer alone and still reports success. */
uint32_t CyU3PTimerModify(CyU3PTimer *timer, uint32_t first_ticks, uint32_t period_ticks)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!OS_EXISTS(timer))
        return CY_U3P_ERROR_BAD_TIMER;
    if (first_ticks == 0)
        return sdk_refuse(CY_U3P_ERROR_BAD_TICK, "a timer needs at least one tick");
    if (!timer->active) {
        timer->remaining = first_ticks;
        timer->period = period_ticks;
    }
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PTimerDestroy(CyU3PTimer *timer)
{
    SDK_CALL(COST_KERNEL_CALL);
    kernel_t *kernel = &sdk->kernel;
    if (!OS_EXISTS(timer))
        return CY_U3P_ERROR_BAD_TIMER;
    timer->created = 0;
    unsigned kept = 0;
    for (unsigned i = 0; i < kernel->timer_count; i++)
        if (kernel->timers[i] != timer)
            kernel->timers[kept++] = kernel->timers[i];
    kernel->timer_count = kept;
    kernel->timers_due = true; /* its thread may be part of the way through the list */
    return CY_U3P_SUCCESS;
}
