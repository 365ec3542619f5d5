#include "firmware/cpu.h"

#include <stdio.h>
#include <sys/mman.h>

#include "firmware/guard.h"

/* Far more than the firmware asks for: host frames are larger, and the models run on these stacks too. */
#define STACK_SIZE       ((size_t)1024 * 1024)
#define STACK_GUARD_SIZE ((size_t)1024 * 1024)

static cpu_t *the_cpu; /* the compiler's hook has no argument */

static const lagging_memory_t no_memory;
const lagging_memory_t *camsim_lagging = &no_memory; /* the firmware's glue compares each access with this */

static const char *name_of_context(void *owner, uint32_t context)
{
    const cpu_t *cpu = owner;
    if (context < CPU_CONTEXT_THREADS)
        return context == CPU_CONTEXT_IDLE ? "idle" : "interrupt";
    return cpu->threads[context - CPU_CONTEXT_THREADS].short_name;
}

void cpu_init(cpu_t *cpu, sim_t *sim, const image_t *image, const cpu_costs_t *costs, double scale,
              uintptr_t stack_address)
{
    *cpu = (cpu_t){.sim = sim,
                   .image = image,
                   .costs = costs,
                   .scale = scale,
                   .first_stack = stack_address,
                   .next_stack = stack_address,
                   .interrupt_place = {.context = "an interrupt handler"},
                   .place = &cpu->interrupt_place};
    signal_init(&cpu->context, &sim->trace, "cpu", "thread", 7);
    cpu->context.headline = true;
    cpu->context.name_of = name_of_context;
    cpu->context.owner = cpu;
}

static sim_time_t cycles_time(const cpu_t *cpu, uint32_t cycles)
{
    return (sim_time_t)(cycles * cpu->cycle_time / 1024);
}

void cpu_set_clock(cpu_t *cpu, uint32_t hz)
{
    cpu->hz = hz;
    cpu->cycle_time = (uint64_t)(1024.0 * (double)TIME_S * cpu->scale / hz);
    cpu->block_time = MAX(cycles_time(cpu, cpu->costs->basic_block), 1);
}

void cpu_init_emulated(cpu_t *cpu, sim_t *sim, const image_t *image, cpu_place_t (*where)(const void *),
                       const void *core)
{
    cpu_init(cpu, sim, image, NULL, 1, 0);
    snprintf(cpu->threads[0].short_name, sizeof cpu->threads[0].short_name, "main");
    cpu->where = where;
    cpu->core = core;
}

void cpu_show_context(cpu_t *cpu, uint32_t context)
{
    if (cpu->context.value == CPU_CONTEXT_IDLE)
        cpu->idle_total += cpu->sim->sched.now - cpu->idle_since;
    cpu->idle_since = cpu->sim->sched.now;
    signal_set(&cpu->context, context);
}

static void show_context(cpu_t *cpu)
{
    cpu->place = cpu->running && !cpu->in_interrupt ? &cpu->running->place : &cpu->interrupt_place;
    cpu_show_context(cpu, cpu->in_interrupt ? CPU_CONTEXT_INTERRUPT
                          : cpu->running    ? CPU_CONTEXT_THREADS + (uint32_t)(cpu->running - cpu->threads)
                                            : CPU_CONTEXT_IDLE);
}

static void fire_events(cpu_t *cpu)
{
    sched_t *sched = &cpu->sim->sched;
    if (!sched->stopped) {
        cpu->in_models = true;
        sched_step(sched);
        cpu->in_models = false;
    }
    if (sched->stopped || cpu->is_in_reset)
        coroutine_switch(&cpu->on_stack->coroutine, &cpu->outside);
}

void cpu_hold_until(cpu_t *cpu, sim_time_t time)
{
    sched_t *sched = &cpu->sim->sched;
    while (sched_next(sched) <= time)
        fire_events(cpu);
    sched->now = time;
}

static void hold_for(cpu_t *cpu, sim_time_t duration)
{
    cpu_hold_until(cpu, cpu->sim->sched.now + duration);
}

static void take_interrupts(cpu_t *cpu)
{
    cpu->in_interrupt = true;
    show_context(cpu);
    while (cpu->pending) {
        unsigned number = (unsigned)__builtin_ctz(cpu->pending);
        hold_for(cpu, cycles_time(cpu, cpu->costs->interrupt));
        cpu->pending &= ~(1U << number);
        cpu->interrupts[number].handler(cpu->interrupts[number].owner);
        cpu_left_firmware(cpu);
    }
    cpu->in_interrupt = false;
    show_context(cpu);
}

static uint64_t precedence(const cpu_thread_t *thread)
{
    if (thread->mid_run && thread->threshold < thread->priority)
        return (uint64_t)thread->threshold << 56;
    return (uint64_t)thread->priority << 56 | thread->turn;
}

static cpu_thread_t *most_urgent(cpu_t *cpu)
{
    cpu_thread_t *best = NULL;
    for (cpu_thread_t *thread = cpu->threads; thread < cpu->threads + cpu->thread_count; thread++)
        if (thread->ready && !thread->suspended && (!best || precedence(thread) < precedence(best)))
            best = thread;
    return best;
}

void cpu_reschedule(cpu_t *cpu)
{
    if (cpu->in_interrupt)
        return;
    while (cpu->pending || cpu->ready_changed || !cpu->running) {
        if (cpu->pending) {
            take_interrupts(cpu);
        } else if (cpu->ready_changed) {
            cpu->ready_changed = false;
            cpu_thread_t *next = most_urgent(cpu);
            if (next == cpu->running)
                continue;
            cpu->running = next;
            show_context(cpu);
            if (next)
                hold_for(cpu, cycles_time(cpu, cpu->costs->context_switch));
        } else {
            fire_events(cpu);
        }
    }
    cpu->running->mid_run = true;
    cpu_thread_t *self = cpu->on_stack;
    if (cpu->running != self) {
        cpu->on_stack = cpu->running;
        coroutine_switch(&self->coroutine, &cpu->running->coroutine);
    }
}

void cpu_spend_time(cpu_t *cpu, sim_time_t duration)
{
    sched_t *sched = &cpu->sim->sched;
    for (;;) {
        if (cpu->pending || cpu->ready_changed)
            cpu_reschedule(cpu);
        if (sched_next(sched) > sched->now + duration)
            break;
        duration -= sched_next(sched) - sched->now;
        fire_events(cpu);
    }
    sched->now += duration;
}

void cpu_spend(cpu_t *cpu, uint32_t cycles)
{
    cpu_spend_time(cpu, cycles_time(cpu, cycles));
}

void cpu_spin_until(cpu_t *cpu, sim_time_t time)
{
    sched_t *sched = &cpu->sim->sched;
    for (cpu_reschedule(cpu); sched_next(sched) <= time; cpu_reschedule(cpu))
        fire_events(cpu);
    sched->now = MAX(sched->now, time);
}

/* The compiler calls this at the start of every basic block of the firmware. */
void __sanitizer_cov_trace_pc(void) // NOLINT(bugprone-reserved-identifier)
{
    cpu_t *cpu = the_cpu;
    if (!cpu)
        return; /* a constructor or a destructor */
    cpu_finish_store(cpu);
    cpu->activity++;
    cpu->place->address = (uintptr_t)__builtin_return_address(0) - 1;
    cpu->place->call = NULL;
    cpu->place->spun += cpu->block_time;
    sched_t *sched = &cpu->sim->sched;
    if (cpu->pending || cpu->ready_changed || sched_next(sched) <= sched->now + cpu->block_time)
        cpu_spend_time(cpu, cpu->block_time);
    else
        sched->now += cpu->block_time;
}

/* The firmware's glue calls this before each load or store that falls among the registers. */
void camsim_register_access(uintptr_t address, unsigned size, bool is_store, void *caller)
{
    cpu_t *cpu = the_cpu;
    if (!cpu)
        return;
    cpu_finish_store(cpu);
    cpu->place->address = (uintptr_t)caller - 1;
    cpu->on_access(cpu->bus, (uint32_t)address, size, is_store);
}

/* And this before one that falls in `camsim_lagging`. */
void camsim_catch_up(void)
{
    domain_sync_all(the_cpu->sim);
}

void cpu_note_call(cpu_t *cpu, const char *name, void *caller, uint32_t cycles)
{
    cpu_finish_store(cpu);
    cpu->activity++;
    cpu->place->address = (uintptr_t)caller - 1; /* inside the call instruction, so on its line */
    cpu->place->call = name;
    cpu->place->spun = 0;
    cpu->place->last_ran = cpu->sim->sched.now;
    cpu_spend(cpu, cycles);
}

void cpu_enter_call(cpu_t *cpu, const char *name, void *caller, uint32_t cycles)
{
    cpu_note_call(cpu, name, caller, cycles);
    domain_sync_all(cpu->sim);
}

/* The firmware's glue calls this in place of an API function that camsim does not have. */
void camsim_not_modelled(const char *name, void *caller)
{
    cpu_enter_call(the_cpu, name, caller, 0);
    sim_fail(the_cpu->sim, CAUSE_NOT_MODELLED,
             "Check the name's spelling. If the SDK has this function, the limit is camsim's: leave that "
             "part out with a define, if the firmware has one.",
             "The firmware called %s, which camsim does not have.", name);
    cpu_abort(the_cpu);
}

void cpu_abort(cpu_t *cpu)
{
    if (!cpu->sim->fault.address)
        cpu->sim->fault.address = cpu->place->address;
    coroutine_abandon_for(&cpu->outside);
}

void cpu_go_to_back(cpu_t *cpu, cpu_thread_t *thread)
{
    thread->turn = ++cpu->turns;
    thread->mid_run = false;
    cpu->ready_changed = true;
}

void cpu_wake(cpu_t *cpu, cpu_thread_t *thread)
{
    if (thread->ready)
        return;
    thread->ready = true;
    thread->waits_for = NULL;
    thread->place.awaits_work = false;
    cpu_go_to_back(cpu, thread);
}

void cpu_raise(cpu_t *cpu, unsigned interrupt)
{
    *(cpu->holds_interrupts ? &cpu->held : &cpu->pending) |= 1U << interrupt;
}

sim_time_t cpu_pay_owed(cpu_t *cpu, sim_time_t from)
{
    cpu->robbed_at = from;
    cpu->robbed_for = cpu->owed;
    cpu->owed = 0;
    return from + cpu->robbed_for;
}

static void take_stolen_time(void *owner)
{
    cpu_t *cpu = owner;
    cpu_hold_until(cpu, cpu_pay_owed(cpu, cpu->sim->sched.now));
}

void cpu_steal(cpu_t *cpu, sim_time_t duration)
{
    cpu->owed += duration;
    cpu->interrupts[CPU_MAX_INTERRUPTS - 1] = (cpu_interrupt_t){take_stolen_time, cpu};
    cpu_raise(cpu, CPU_MAX_INTERRUPTS - 1);
}

void cpu_hold_interrupts(cpu_t *cpu, bool holds)
{
    uint32_t raised = cpu->pending | cpu->held;
    cpu->holds_interrupts = holds;
    cpu->held = holds ? raised : 0;
    cpu->pending = holds ? 0 : raised;
}

void cpu_reset_now(cpu_t *cpu)
{
    cpu->is_in_reset = true;
    coroutine_abandon_for(&cpu->outside);
}

void cpu_forget_threads(cpu_t *cpu)
{
    for (cpu_thread_t *thread = cpu->threads; thread < cpu->threads + cpu->thread_count; thread++) {
        sched_cancel(&cpu->sim->sched, &thread->deadline);
        munmap((void *)thread->coroutine.stack, STACK_SIZE);
    }
    cpu->thread_count = cpu->pending = cpu->held = 0;
    cpu->next_stack = cpu->first_stack;
    cpu->running = cpu->on_stack = NULL;
    cpu->in_interrupt = cpu->holds_interrupts = cpu->is_in_reset = false;
    cpu->finish_store = NULL;
    show_context(cpu);
    cpu_left_firmware(cpu);
}

void cpu_block(cpu_t *cpu, const void *object)
{
    cpu_thread_t *self = cpu->running;
    if (cpu->holds_interrupts)
        cpu_hold_interrupts(cpu, false); /* the mask is a thread's own */
    self->ready = false;
    self->waits_for = object;
    cpu_go_to_back(cpu, self);
    cpu_reschedule(cpu);
}

cpu_thread_t *cpu_first_waiter(cpu_t *cpu, const void *object)
{
    cpu_thread_t *first = NULL;
    for (cpu_thread_t *thread = cpu->threads; thread < cpu->threads + cpu->thread_count; thread++)
        if (thread->waits_for == object && (!first || thread->turn < first->turn))
            first = thread;
    return first;
}

static void on_deadline(void *owner)
{
    cpu_thread_t *thread = owner;
    cpu_wake(thread->cpu, thread);
}

void cpu_sleep_until(cpu_t *cpu, sim_time_t time)
{
    if (time <= cpu->sim->sched.now)
        return;
    sched_arm(&cpu->sim->sched, &cpu->running->deadline, time);
    cpu_block(cpu, &cpu->running->deadline);
}

static void run_thread(void *owner)
{
    cpu_thread_t *thread = owner;
    thread->entry(thread->argument);
    cpu_left_firmware(thread->cpu);
    for (;;)
        cpu_block(thread->cpu, thread);
}

cpu_thread_t *cpu_add_thread(cpu_t *cpu, const char *name, unsigned priority, void (*entry)(void *),
                             void *argument)
{
    if (cpu->thread_count == CPU_MAX_THREADS)
        return NULL;
    void *wanted = (void *)(cpu->next_stack + STACK_GUARD_SIZE); // NOLINT(performance-no-int-to-ptr)
    void *stack = mmap(wanted, STACK_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (stack == MAP_FAILED)
        return NULL;
    cpu->next_stack += STACK_GUARD_SIZE + STACK_SIZE;

    cpu_thread_t *thread = &cpu->threads[cpu->thread_count++];
    *thread = (cpu_thread_t){
        .cpu = cpu, .entry = entry, .argument = argument, .priority = priority, .threshold = priority};
    snprintf(thread->short_name, sizeof thread->short_name, "%s", name);
    snprintf(thread->name, sizeof thread->name, "thread \"%.36s\"", name);
    thread->place.context = thread->name;
    coroutine_init(&thread->coroutine, stack, STACK_SIZE, run_thread, thread);
    sched_timer_init(&cpu->sim->sched, &thread->deadline, RANK_DEVICE, on_deadline, thread);
    return thread;
}

bool cpu_is_stack(const cpu_t *cpu, uintptr_t address)
{
    for (unsigned i = 0; i < cpu->thread_count; i++)
        if (address - (uintptr_t)cpu->threads[i].coroutine.stack < STACK_SIZE)
            return true;
    return false;
}

static bool is_asleep(const void *owner)
{
    const cpu_t *cpu = owner;
    return !cpu->running && !cpu->pending && !cpu->ready_changed && !cpu->in_interrupt && !cpu->is_in_reset;
}

void cpu_run(cpu_t *cpu)
{
    cpu->sim->sched.is_cpu_asleep = is_asleep;
    cpu->sim->sched.cpu = cpu;
    if (!cpu->on_stack) {
        cpu->on_stack = cpu->running = most_urgent(cpu);
        show_context(cpu);
    }
    the_cpu = cpu;
    camsim_lagging = cpu->lagging ? cpu->lagging : &no_memory;
    guard_install(cpu);
    coroutine_switch(&cpu->outside, &cpu->on_stack->coroutine);
    guard_remove();
    the_cpu = NULL;
    camsim_lagging = &no_memory;
    cpu->sim->sched.is_cpu_asleep = NULL;
}

sim_time_t cpu_busy_time(const cpu_t *cpu)
{
    return (cpu->context.value == CPU_CONTEXT_IDLE ? cpu->idle_since : cpu->sim->sched.now) - cpu->idle_total;
}

cpu_place_t cpu_suspect(const cpu_t *cpu, suspicion_t suspicion)
{
    if (cpu->where)
        return cpu->where(cpu->core);
    if (cpu->in_interrupt && cpu->place->address)
        return *cpu->place;
    const cpu_thread_t *best = NULL;
    for (const cpu_thread_t *thread = cpu->threads; thread < cpu->threads + cpu->thread_count; thread++) {
        if (!thread->place.address || (suspicion == SUSPECT_OF_DELAY && thread->place.awaits_work))
            continue;
        if (!best || thread->priority < best->priority ||
            (thread->priority == best->priority && thread->place.last_ran > best->place.last_ran))
            best = thread;
    }
    return cpu->running && cpu->running->place.address ? cpu->running->place
           : best                                      ? best->place
                                                       : (cpu_place_t){0};
}

cpu_place_t cpu_longest_spinner(const cpu_t *cpu)
{
    cpu_place_t longest = cpu->interrupt_place;
    for (unsigned i = 0; i < cpu->thread_count; i++)
        if (cpu->threads[i].place.spun > longest.spun)
            longest = cpu->threads[i].place;
    return longest;
}
