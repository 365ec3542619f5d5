/* The calls on threads. */
#include <stdio.h>

#include "fx3/sdk/runtime.h"

#define LEAST_STACK_SIZE 200

enum { /* ThreadX's */
    STATE_READY,
    STATE_COMPLETED,
    STATE_SUSPENDED = 3,
    STATE_SLEEPING,
};

static void run_application_thread(void *owner)
{
    os_thread_t *record = owner;
    for (;;) {
        record->entry(record->input);
        record->has_returned = true;
        cpu_left_firmware(sdk->cpu);
        cpu_block(sdk->cpu, record);
    }
}

/* A destroyed thread's place is used again, so that firmware can create threads without end. */
static cpu_thread_t *vacant_thread(const char *name, unsigned priority)
{
    for (cpu_thread_t *thread = sdk->cpu->threads; thread < sdk->cpu->threads + sdk->cpu->thread_count;
         thread++) {
        if (os_thread(thread)->handle)
            continue;
        snprintf(thread->short_name, sizeof thread->short_name, "%s", name);
        snprintf(thread->name, sizeof thread->name, "thread \"%.36s\"", name);
        thread->priority = priority;
        return thread;
    }
    return os_add_thread(name, priority, run_application_thread);
}

uint32_t CyU3PThreadCreate(CyU3PThread *thread, const char *name, CyU3PThreadEntry_t entry, uint32_t input,
                           void *stack, uint32_t stack_size, uint32_t priority, uint32_t threshold,
                           uint32_t time_slice, uint32_t auto_start)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!thread || os_thread_of(thread))
        return sdk_refuse(CY_U3P_ERROR_BAD_THREAD, IN_USE);
    if (!entry || !stack)
        return sdk_refuse(CY_U3P_ERROR_BAD_POINTER, "the entry or the stack is a null pointer");
    if (stack_size < LEAST_STACK_SIZE)
        return sdk_refuse(CY_U3P_ERROR_BAD_SIZE, "the stack is smaller than ThreadX allows");
    if (priority >= PRIORITY_LEVELS)
        return sdk_refuse(CY_U3P_ERROR_BAD_PRIORITY, "priorities go from 0 to 31");
    if (threshold > priority)
        return sdk_refuse(CY_U3P_ERROR_BAD_THRESHOLD,
                          "the pre-emption threshold cannot be a larger number than the priority");
    if (!os_may_block())
        return CY_U3P_ERROR_INVALID_CALLER;

    cpu_thread_t *created = vacant_thread(name ? name : "", priority);
    created->threshold = threshold;
    created->suspended = !auto_start;
    *os_thread(created) = (os_thread_t){.handle = thread,
                                        .entry = entry,
                                        .input = input,
                                        .priority = priority,
                                        .threshold = threshold,
                                        .time_slice = time_slice,
                                        .slice_left = time_slice,
                                        .deadline = OS_FOREVER};
    *thread = (CyU3PThread){CREATED_MARK, (char *)name};
    cpu_wake(sdk->cpu, created);
    cpu_reschedule(sdk->cpu);
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PThreadDestroy(CyU3PThread *thread)
{
    SDK_CALL(COST_KERNEL_CALL);
    const cpu_thread_t *found = os_thread_of(thread);
    if (!found)
        return CY_U3P_ERROR_BAD_THREAD;
    if (!os_thread(found)->has_returned)
        return CY_U3P_ERROR_DELETE_FAILED;
    os_thread(found)->handle = NULL;
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PThreadSleep(uint32_t ticks)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!os_may_block())
        return CY_U3P_ERROR_INVALID_CALLER;
    os_wait(&sdk->kernel.ticks, sdk->kernel.ticks + ticks);
    return ticks ? os_failure(CY_U3P_SUCCESS) : CY_U3P_SUCCESS;
}

void CyU3PThreadRelinquish(void)
{
    SDK_QUICK_CALL(COST_KERNEL_CALL);
    if (!os_in_thread())
        return;
    cpu_go_to_back(sdk->cpu, sdk->cpu->running);
    cpu_reschedule(sdk->cpu);
}

CyU3PThread *CyU3PThreadIdentify(void)
{
    SDK_CALL(COST_KERNEL_CALL);
    return os_in_thread() ? os_thread(sdk->cpu->running)->handle : NULL;
}

static uint32_t set_suspended(const CyU3PThread *handle, bool suspended)
{
    cpu_thread_t *thread = os_thread_of(handle);
    if (!thread)
        return CY_U3P_ERROR_BAD_THREAD;
    if (os_thread(thread)->has_returned || (!suspended && !thread->suspended))
        return suspended ? CY_U3P_ERROR_SUSPEND_FAILED : CY_U3P_ERROR_RESUME_FAILED;
    bool still_waits = !suspended && !thread->ready;
    thread->suspended = suspended;
    if (thread->ready) /* one that waits keeps its place among the waiters */
        cpu_go_to_back(sdk->cpu, thread);
    cpu_reschedule(sdk->cpu);
    return still_waits ? CY_U3P_ERROR_SUSPEND_LIFTED : CY_U3P_SUCCESS;
}

uint32_t CyU3PThreadSuspend(CyU3PThread *thread)
{
    SDK_CALL(COST_KERNEL_CALL);
    return set_suspended(thread, true);
}

uint32_t CyU3PThreadResume(CyU3PThread *thread)
{
    SDK_CALL(COST_KERNEL_CALL);
    return set_suspended(thread, false);
}

uint32_t CyU3PThreadWaitAbort(CyU3PThread *thread)
{
    SDK_CALL(COST_KERNEL_CALL);
    cpu_thread_t *found = os_thread_of(thread);
    if (!found)
        return CY_U3P_ERROR_BAD_THREAD;
    if (found->ready || !os_thread(found)->is_waiting)
        return CY_U3P_ERROR_WAIT_ABORT_FAILED;
    os_end_wait(found, CY_U3P_ERROR_WAIT_ABORTED);
    cpu_reschedule(sdk->cpu);
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PThreadPriorityChange(CyU3PThread *thread, uint32_t priority, uint32_t *old_priority)
{
    SDK_CALL(COST_KERNEL_CALL);
    cpu_thread_t *found = os_thread_of(thread);
    if (!found)
        return CY_U3P_ERROR_BAD_THREAD;
    if (!old_priority)
        return CY_U3P_ERROR_BAD_POINTER;
    if (priority >= PRIORITY_LEVELS)
        return CY_U3P_ERROR_BAD_PRIORITY;
    *old_priority = os_thread(found)->priority;
    found->priority = found->threshold = os_thread(found)->priority = os_thread(found)->threshold = priority;
    sdk->cpu->ready_changed = true;
    cpu_reschedule(sdk->cpu);
    return CY_U3P_SUCCESS;
}

static void tell(uint32_t *place, uint32_t value)
{
    if (place)
        *place = value;
}

static uint32_t describe(const CyU3PThread *handle, char **name, uint32_t *priority, uint32_t *threshold,
                         uint32_t *time_slice)
{
    cpu_thread_t *thread = os_thread_of(handle);
    if (!thread)
        return CY_U3P_ERROR_BAD_THREAD;
    if (name)
        *name = handle->tx_thread_name;
    tell(priority, thread->priority);
    tell(threshold, thread->threshold);
    tell(time_slice, os_thread(thread)->time_slice);
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PThreadInfoGet(CyU3PThread *thread, void *name, uint32_t *priority, uint32_t *threshold,
                            uint32_t *time_slice)
{
    SDK_CALL(COST_KERNEL_CALL);
    return describe(thread, name, priority, threshold, time_slice);
}

/* Every kind of wait reads as sleep, and runs are not counted. */
uint32_t tx_thread_info_get(CyU3PThread *thread, char **name, uint32_t *state, uint32_t *runs,
                            uint32_t *priority, uint32_t *threshold, uint32_t *time_slice, CyU3PThread **next,
                            CyU3PThread **next_waiter)
{
    SDK_CALL(COST_KERNEL_CALL);
    const cpu_thread_t *found = os_thread_of(thread), *after = found;
    if (!found)
        return CY_U3P_ERROR_BAD_THREAD;
    tell(state, os_thread(found)->has_returned ? STATE_COMPLETED
                : found->suspended             ? STATE_SUSPENDED
                : found->ready                 ? STATE_READY
                                               : STATE_SLEEPING);
    tell(runs, 0);
    do
        after = &sdk->cpu->threads[(after - sdk->cpu->threads + 1) % sdk->cpu->thread_count];
    while (!os_thread(after)->handle);
    if (next)
        *next = os_thread(after)->handle;
    if (next_waiter)
        *next_waiter = NULL;
    return describe(thread, name, priority, threshold, time_slice);
}
