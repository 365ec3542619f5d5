/* Start-up, the tick and waiting: the part of ThreadX that the SDK exposes. */
#include <cyu3vic.h>

#include "fx3/sdk/runtime.h"

sdk_t *sdk;

const cpu_costs_t fx3_cpu_costs = {COST_BASIC_BLOCK, COST_INTERRUPT, COST_CONTEXT_SWITCH};

void sdk_not_modelled(const char *what)
{
    sim_not_modelled(sdk->sim, what);
    cpu_abort(sdk->cpu);
}

CyU3PReturnStatus_t sdk_refuse(CyU3PReturnStatus_t status, const char *reason)
{
    sdk->sim->refusal.call = sdk->cpu->place->call;
    sdk->sim->refusal.address = sdk->cpu->place->address;
    sdk->sim->refusal.reason = reason;
    return status;
}

os_thread_t *os_thread(const cpu_thread_t *thread)
{
    return &sdk->kernel.threads[thread - sdk->cpu->threads];
}

cpu_thread_t *os_thread_of(const CyU3PThread *handle)
{
    for (unsigned i = 0; handle && i < sdk->cpu->thread_count; i++)
        if (sdk->kernel.threads[i].handle == handle)
            return &sdk->cpu->threads[i];
    return NULL;
}

cpu_thread_t *os_add_thread(const char *name, unsigned priority, void (*body)(void *))
{
    os_thread_t *record = &sdk->kernel.threads[MIN(sdk->cpu->thread_count, CPU_MAX_THREADS - 1)];
    cpu_thread_t *thread = cpu_add_thread(sdk->cpu, name, priority, body, record);
    if (!thread)
        sdk_not_modelled("more than 64 threads");
    *record = (os_thread_t){.handle = &sdk->kernel.driver_handles[thread - sdk->cpu->threads],
                            .priority = priority,
                            .threshold = priority,
                            .deadline = OS_FOREVER};
    *record->handle = (CyU3PThread){CREATED_MARK, thread->short_name};
    return thread;
}

void os_start_driver(const char *name, unsigned priority, void (*body)(void *), unsigned interrupt,
                     void (*handler)(void *))
{
    sdk->cpu->interrupts[interrupt] = (cpu_interrupt_t){handler, NULL};
    cpu_wake(sdk->cpu, os_add_thread(name, priority, body));
}

static void on_tick_timer(void *unused)
{
    (void)unused;
    sched_arm(&sdk->sim->sched, &sdk->kernel.tick,
              sdk->sim->sched.now + MAX(sdk->kernel.tick_ms, 1) * TIME_MS);
    cpu_raise(sdk->cpu, INTERRUPT_TICK);
}

static void on_tick(void *unused)
{
    (void)unused;
    cpu_t *cpu = sdk->cpu;
    cpu_spend(cpu, COST_TICK);
    sdk->kernel.ticks++;
    for (cpu_thread_t *thread = cpu->threads; thread < cpu->threads + cpu->thread_count; thread++) {
        os_thread_t *record = os_thread(thread);
        if (!thread->ready && record->is_waiting && record->deadline <= sdk->kernel.ticks) {
            record->timed_out = true;
            cpu_wake(cpu, thread);
        } else if (thread == cpu->running && record->time_slice && --record->slice_left == 0) {
            record->slice_left = record->time_slice;
            cpu_go_to_back(cpu, thread);
        }
    }
    timers_tick();
}

void CyU3PKernelEntry(void)
{
    SDK_CALL(COST_SETUP_CALL);
    kernel_t *kernel = &sdk->kernel;
    if (kernel->started)
        sdk_not_modelled("a second call of CyU3PKernelEntry");
    kernel->timer_thread = &sdk->cpu->threads[sdk->cpu->thread_count];
    os_start_driver("timer", PRIORITY_TIMER, timers_run, INTERRUPT_TICK, on_tick);
    dma_driver_start();
    pib_driver_start();
    usb_driver_start();
    serial_driver_start();
    sdk_add_timer(&kernel->tick, on_tick_timer, NULL);
    sched_arm(&sdk->sim->sched, &kernel->tick, sdk->sim->sched.now + MAX(sdk->kernel.tick_ms, 1) * TIME_MS);
    kernel->started = true;

    /* This thread stands in for the SDK's system thread, which has priority 0 for the length of the call. */
    image_entry(sdk->cpu->image, "CyFxApplicationDefine")();
    cpu_left_firmware(sdk->cpu);
    for (;;)
        cpu_block(sdk->cpu, kernel);
}

bool os_in_thread(void)
{
    return sdk->kernel.started && !sdk->cpu->in_interrupt;
}

bool os_may_block(void)
{
    return os_in_thread() &&
           !(sdk->kernel.in_timer_function && sdk->cpu->running == sdk->kernel.timer_thread);
}

uint64_t os_deadline(uint32_t wait)
{
    return wait == CYU3P_WAIT_FOREVER ? OS_FOREVER : sdk->kernel.ticks + wait;
}

bool os_wait(const void *object, uint64_t deadline)
{
    if (!os_may_block())
        return false;
    os_thread_t *self = os_thread(sdk->cpu->running);
    self->failure = 0;
    if (deadline <= sdk->kernel.ticks)
        return false;
    self->deadline = deadline;
    self->timed_out = false;
    self->is_waiting = true;
    self->slice_left = self->time_slice;
    cpu_block(sdk->cpu, object);
    self->is_waiting = false;
    return !self->timed_out && !self->failure;
}

bool os_await_work(const void *object, uint64_t deadline)
{
    sdk->cpu->place->awaits_work = true;
    bool woken = os_wait(object, deadline);
    sdk->cpu->place->awaits_work = false;
    return woken;
}

uint32_t os_failure(uint32_t at_deadline)
{
    return os_may_block() && os_thread(sdk->cpu->running)->failure ? os_thread(sdk->cpu->running)->failure
                                                                   : at_deadline;
}

void os_end_wait(cpu_thread_t *thread, uint32_t failure)
{
    os_thread(thread)->failure = failure;
    cpu_wake(sdk->cpu, thread);
}

uint32_t os_destroy(uint32_t *object)
{
    *object = 0;
    for (cpu_thread_t *thread; (thread = cpu_first_waiter(sdk->cpu, object));)
        os_end_wait(thread, CY_U3P_ERROR_DELETED);
    cpu_reschedule(sdk->cpu);
    return CY_U3P_SUCCESS;
}

void os_wake_all(const void *object)
{
    for (cpu_thread_t *thread; (thread = cpu_first_waiter(sdk->cpu, object));)
        cpu_wake(sdk->cpu, thread);
}

bool os_post(os_queue_t *queue, uint32_t message)
{
    if (queue->count == queue->capacity)
        return false;
    queue->messages[(queue->first + queue->count++) % queue->capacity] = message;
    os_wake_all(queue);
    return true;
}

uint32_t os_receive(os_queue_t *queue)
{
    cpu_left_firmware(sdk->cpu);
    while (queue->count == 0)
        os_wait(queue, OS_FOREVER);
    uint32_t message = queue->messages[queue->first];
    queue->first = (queue->first + 1) % queue->capacity;
    queue->count--;
    return message;
}

uint32_t CyU3PGetTime(void)
{
    SDK_QUICK_CALL(COST_KERNEL_CALL);
    return (uint32_t)sdk->kernel.ticks + sdk->kernel.time_offset;
}

void CyU3PSetTime(uint32_t ticks)
{
    SDK_CALL(COST_KERNEL_CALL);
    sdk->kernel.time_offset = ticks - (uint32_t)sdk->kernel.ticks;
}

void CyU3POsTimerInit(uint16_t tick_ms)
{
    SDK_CALL(COST_REGISTER_CALL);
    sdk->kernel.tick_ms = tick_ms <= 1000 ? tick_ms : 1;
}

uint32_t CyU3PVicDisableAllInterrupts(void)
{
    SDK_QUICK_CALL(COST_BASIC_BLOCK);
    bool were_on = !sdk->cpu->holds_interrupts;
    cpu_hold_interrupts(sdk->cpu, true);
    return were_on ? UINT32_MAX : 0;
}

void CyU3PVicEnableInterrupts(uint32_t mask)
{
    SDK_QUICK_CALL(COST_BASIC_BLOCK);
    if (mask)
        cpu_hold_interrupts(sdk->cpu, false);
    cpu_reschedule(sdk->cpu);
}
