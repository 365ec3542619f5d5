/* Event flags and mutexes. As in ThreadX, a waiter is served by whoever sets the flags or frees the mutex. */
#include "fx3/sdk/runtime.h"

#define EVENT_CLEARS    1U
#define EVENT_WANTS_ALL 2U

uint32_t CyU3PEventCreate(CyU3PEvent *event)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!event || event->created == CREATED_MARK)
        return sdk_refuse(CY_U3P_ERROR_BAD_EVENT_GRP, IN_USE);
    *event = (CyU3PEvent){.created = CREATED_MARK};
    return CY_U3P_SUCCESS;
}

static bool take_flags(CyU3PEvent *event, uint32_t wanted, uint32_t option, uint32_t *got)
{
    uint32_t present = event->flags & wanted;
    if (option & EVENT_WANTS_ALL ? present != wanted : present == 0)
        return false;
    *got = event->flags;
    if (option & EVENT_CLEARS)
        event->flags &= ~wanted;
    return true;
}

uint32_t CyU3PEventSet(CyU3PEvent *event, uint32_t flags, uint32_t option)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!OS_EXISTS(event))
        return CY_U3P_ERROR_BAD_EVENT_GRP;
    if (option != CYU3P_EVENT_OR && option != CYU3P_EVENT_AND)
        return CY_U3P_ERROR_BAD_OPTION;
    event->flags = option == CYU3P_EVENT_OR ? event->flags | flags : event->flags & flags;

    /* Every waiter is tested against the flags as set, before any of them clears its own. */
    cpu_t *cpu = sdk->cpu;
    const CyU3PEvent as_set = *event;
    for (cpu_thread_t *thread = cpu->threads; thread < cpu->threads + cpu->thread_count; thread++) {
        os_thread_t *waiter = os_thread(thread);
        CyU3PEvent view = as_set;
        if (thread->waits_for == event &&
            take_flags(&view, waiter->wanted_flags, waiter->wait_option, &waiter->got_flags)) {
            event->flags &= view.flags;
            cpu_wake(cpu, thread);
        }
    }
    cpu_reschedule(cpu);
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PEventGet(CyU3PEvent *event, uint32_t wanted, uint32_t option, uint32_t *flags, uint32_t wait)
{
    SDK_QUICK_CALL(COST_KERNEL_CALL);
    if (!OS_EXISTS(event))
        return CY_U3P_ERROR_BAD_EVENT_GRP;
    if (!flags)
        return CY_U3P_ERROR_BAD_POINTER;
    if (wait != CYU3P_NO_WAIT && !os_may_block())
        return CY_U3P_ERROR_INVALID_WAIT;
    if (option > CYU3P_EVENT_AND_CLEAR)
        return CY_U3P_ERROR_BAD_OPTION;
    if (take_flags(event, wanted, option, flags))
        return CY_U3P_SUCCESS;
    if (wait == CYU3P_NO_WAIT)
        return CY_U3P_ERROR_NO_EVENTS;

    os_thread_t *self = os_thread(sdk->cpu->running);
    self->wanted_flags = wanted;
    self->wait_option = option;
    if (!os_await_work(event, os_deadline(wait)))
        return os_failure(CY_U3P_ERROR_NO_EVENTS);
    *flags = self->got_flags;
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PEventDestroy(CyU3PEvent *event)
{
    SDK_CALL(COST_KERNEL_CALL);
    return OS_EXISTS(event) ? os_destroy(&event->created) : CY_U3P_ERROR_BAD_EVENT_GRP;
}

static void set_priority(cpu_thread_t *thread, unsigned priority)
{
    thread->threshold = MIN(os_thread(thread)->threshold, priority);
    thread->priority = priority;
    sdk->cpu->ready_changed = true;
}

bool os_lock(CyU3PMutex *mutex, uint32_t wait)
{
    if (sdk->cpu->in_interrupt || (wait != CYU3P_NO_WAIT && sdk->kernel.started && !os_may_block()))
        return false;
    cpu_thread_t *owner = mutex->owner, *self = sdk->cpu->running;
    if (mutex->depth && owner != self) {
        if (mutex->inherits && wait != CYU3P_NO_WAIT && self->priority < owner->priority)
            set_priority(owner, self->priority);
        os_thread(self)->lends_through = mutex->inherits ? mutex : NULL;
        return os_wait(mutex, os_deadline(wait));
    }
    mutex->owner = sdk->cpu->running;
    mutex->depth++;
    return true;
}

void os_insist_on_lock(CyU3PMutex *mutex)
{
    while (!os_lock(mutex, CYU3P_WAIT_FOREVER))
        continue;
}

/* ThreadX goes by priority only where it is inherited. */
static cpu_thread_t *next_owner(const CyU3PMutex *mutex)
{
    cpu_t *cpu = sdk->cpu;
    cpu_thread_t *next = cpu_first_waiter(cpu, mutex);
    for (unsigned i = 0; next && mutex->inherits && i < cpu->thread_count; i++)
        if (cpu->threads[i].waits_for == mutex && cpu->threads[i].priority < next->priority)
            next = &cpu->threads[i];
    return next;
}

/* The highest of its own and those of the threads that wait for what it still holds. */
static unsigned priority_due(const cpu_thread_t *owner)
{
    unsigned priority = os_thread(owner)->priority;
    for (unsigned i = 0; i < sdk->cpu->thread_count; i++) {
        const cpu_thread_t *waiter = &sdk->cpu->threads[i];
        const CyU3PMutex *mutex = os_thread(waiter)->lends_through;
        if (mutex && waiter->waits_for == mutex && mutex->owner == owner)
            priority = MIN(priority, waiter->priority);
    }
    return priority;
}

void os_release(CyU3PMutex *mutex)
{
    if (--mutex->depth)
        return;
    cpu_thread_t *owner = mutex->owner, *next = next_owner(mutex);
    if (next) {
        mutex->owner = next;
        mutex->depth = 1;
        cpu_wake(sdk->cpu, next);
    }
    if (mutex->inherits)
        set_priority(owner, priority_due(owner));
}

void os_unlock(CyU3PMutex *mutex)
{
    os_release(mutex);
    cpu_reschedule(sdk->cpu);
}

uint32_t CyU3PMutexCreate(CyU3PMutex *mutex, uint32_t inherit)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!mutex || mutex->created == CREATED_MARK)
        return CY_U3P_ERROR_BAD_MUTEX;
    if (inherit > CYU3P_INHERIT)
        return CY_U3P_ERROR_INHERIT_FAILED;
    *mutex = (CyU3PMutex){.created = CREATED_MARK, .inherits = inherit == CYU3P_INHERIT};
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PMutexGet(CyU3PMutex *mutex, uint32_t wait)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!OS_EXISTS(mutex))
        return CY_U3P_ERROR_BAD_MUTEX;
    if (wait != CYU3P_NO_WAIT && !os_may_block())
        return CY_U3P_ERROR_INVALID_WAIT;
    if (sdk->cpu->in_interrupt)
        return CY_U3P_ERROR_INVALID_CALLER;
    return os_lock(mutex, wait) ? CY_U3P_SUCCESS : os_failure(CY_U3P_ERROR_MUTEX_FAILURE);
}

uint32_t CyU3PMutexPut(CyU3PMutex *mutex)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!OS_EXISTS(mutex))
        return CY_U3P_ERROR_BAD_MUTEX;
    if (sdk->cpu->in_interrupt)
        return CY_U3P_ERROR_INVALID_CALLER;
    if (mutex->depth == 0 || mutex->owner != sdk->cpu->running)
        return CY_U3P_ERROR_MUTEX_PUT_FAILED;
    os_unlock(mutex);
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PMutexDestroy(CyU3PMutex *mutex)
{
    SDK_CALL(COST_KERNEL_CALL);
    return OS_EXISTS(mutex) ? os_destroy(&mutex->created) : CY_U3P_ERROR_BAD_MUTEX;
}
