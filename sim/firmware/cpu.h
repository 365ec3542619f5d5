/* A CPU that runs host-compiled firmware: prioritised threads, interrupts that do not nest, and a price in
 * simulated time for everything it does. It has no instruction set and no caches; the prices are estimates.
 *
 * The CPU drives the run. Spending time fires the events that fall due meanwhile, on the spender's own stack,
 * and so does idling; a thread that wakes again without another having run needs no switch of stacks. */
#pragma once

#include "core/coroutine.h"
#include "core/domain.h"
#include "firmware/image.h"

#define CPU_MAX_THREADS    64
#define CPU_MAX_INTERRUPTS 16

typedef struct {
    uint32_t basic_block, interrupt, context_switch; /* cycles */
} cpu_costs_t;

/* Where a thread or an interrupt handler is in the firmware. */
typedef struct {
    const char *context; /* its name */
    uintptr_t address;   /* 0 while no firmware code is on its stack */
    const char *call;    /* the API function that it is in, or null */
    sim_time_t spun;     /* spent in firmware code since it last called one */
    sim_time_t last_ran;
    bool awaits_work; /* that call waits for an event or a buffer, so the thread holds nothing up */
} cpu_place_t;

typedef struct {
    struct cpu *cpu;
    coroutine_t coroutine;
    void (*entry)(void *argument);
    void *argument;
    char name[48], short_name[37]; /* with and without the word "thread" */
    unsigned priority;             /* 0 is the highest */
    unsigned threshold;            /* once it runs, only a priority above this one pre-empts it */
    bool ready, mid_run, suspended;
    uint64_t turn;          /* among equals, the lowest goes first */
    const void *waits_for;  /* while it is not ready */
    sched_timer_t deadline; /* of cpu_sleep_until */
    cpu_place_t place;
} cpu_thread_t;

typedef struct {
    void (*handler)(void *owner);
    void *owner;
} cpu_interrupt_t;

typedef struct cpu {
    sim_t *sim;
    const image_t *image;
    const cpu_costs_t *costs;
    double scale;
    uint32_t hz;
    uint64_t cycle_time; /* in 1/1024 ps, scaled */
    sim_time_t block_time;
    uintptr_t first_stack, next_stack;
    uintptr_t registers, registers_size; /* the chip's register window, which is not mapped */

    /* Where registers are trapped. A hook runs before its access, so a store is finished at the next hook. */
    void (*on_access)(void *bus, uint32_t address, unsigned size, bool is_store);
    void (*finish_store)(void *bus); /* null unless one waits */
    void *bus;
    const lagging_memory_t *lagging; /* null for none */

    cpu_thread_t threads[CPU_MAX_THREADS];
    unsigned thread_count;
    uint64_t turns;
    cpu_thread_t *running;  /* as the firmware sees it; null when idle */
    cpu_thread_t *on_stack; /* as this machine sees it */
    coroutine_t outside;    /* the caller of cpu_run */

    cpu_interrupt_t interrupts[CPU_MAX_INTERRUPTS]; /* 0 is the most urgent */
    uint32_t pending;
    uint32_t held;                    /* those that came while `holds_interrupts` */
    sim_time_t owed;                  /* to an interrupt handler that is no part of the firmware */
    sim_time_t robbed_at, robbed_for; /* the latest time that it ran */
    bool holds_interrupts;
    bool is_in_reset; /* cpu_run returns as soon as it can */
    bool in_interrupt, ready_changed;
    cpu_place_t interrupt_place, *place;

    /* Where an empty endless loop is no hang, as interrupts do the work: what to run in its place; or null.
     */
    void (*volatile idle_loop)(void);

    cpu_place_t (*where)(const void *core); /* of an emulated CPU; otherwise null */
    const void *core;

    volatile uint64_t activity; /* these two are for the guard's signal handler */
    volatile bool in_models;
    sim_time_t idle_total, idle_since;
    signal_t context; /* CPU_CONTEXT_*, or CPU_CONTEXT_THREADS + the thread's index */
} cpu_t;

enum {
    CPU_CONTEXT_IDLE,
    CPU_CONTEXT_INTERRUPT,
    CPU_CONTEXT_THREADS,
};

/* There is one CPU in a process. Thread stacks are mapped from `stack_address` up, so that it can lie low. */
void cpu_init(cpu_t *cpu, sim_t *sim, const image_t *image, const cpu_costs_t *costs, double scale,
              uintptr_t stack_address);
void cpu_set_clock(cpu_t *cpu, uint32_t hz);

/* A CPU that is emulated elsewhere keeps one of these up to date for reports, with its main program as one
 * thread. */
void cpu_init_emulated(cpu_t *cpu, sim_t *sim, const image_t *image, cpu_place_t (*where)(const void *),
                       const void *core);
void cpu_show_context(cpu_t *cpu, uint32_t context);
sim_time_t cpu_pay_owed(cpu_t *cpu, sim_time_t from); /* returns when that is over */

/* The thread is not ready until cpu_wake. Returns null if there are too many. */
cpu_thread_t *cpu_add_thread(cpu_t *cpu, const char *name, unsigned priority, void (*entry)(void *),
                             void *argument);
bool cpu_is_stack(const cpu_t *cpu, uintptr_t address);

/* Runs until the scheduler is stopped. It can be called again unless the run has a fault. */
void cpu_run(cpu_t *cpu);

/* After cpu_run has returned for a reset: forgets every thread and interrupt. */
void cpu_forget_threads(cpu_t *cpu);

/* Callable from anywhere. Neither switches threads by itself. */
void cpu_wake(cpu_t *cpu, cpu_thread_t *thread);
void cpu_raise(cpu_t *cpu, unsigned interrupt);

void cpu_steal(cpu_t *cpu, sim_time_t duration); /* by such an interrupt */

/* Of the threads that wait for `object`, the one that has waited longest; or null. */
cpu_thread_t *cpu_first_waiter(cpu_t *cpu, const void *object);

/* The rest is for code that runs on the CPU. */

/* Notes an API call made from `caller`, and charges for it. The second brings the models up to date as well.
 */
void cpu_note_call(cpu_t *cpu, const char *name, void *caller, uint32_t cycles);
void cpu_enter_call(cpu_t *cpu, const char *name, void *caller, uint32_t cycles);
void cpu_spend(cpu_t *cpu, uint32_t cycles);
void cpu_spend_time(cpu_t *cpu, sim_time_t duration); /* not scaled */
void cpu_spin_until(cpu_t *cpu, sim_time_t time);     /* time for which it is pre-empted counts too */
void cpu_hold_until(cpu_t *cpu, sim_time_t time);     /* nothing takes the CPU away meanwhile */

static inline void cpu_finish_store(cpu_t *cpu)
{
    void (*finish)(void *) = cpu->finish_store;
    if (finish) {
        cpu->finish_store = NULL;
        finish(cpu->bus);
    }
}

void cpu_hold_interrupts(cpu_t *cpu, bool holds);
void cpu_block(cpu_t *cpu, const void *object);
void cpu_sleep_until(cpu_t *cpu, sim_time_t time);
void cpu_go_to_back(cpu_t *cpu, cpu_thread_t *thread);

/* Lets whatever should run now do so. */
void cpu_reschedule(cpu_t *cpu);

/* Call when a firmware callback has returned to the code that called it. */
static inline void cpu_left_firmware(cpu_t *cpu)
{
    *cpu->place = (cpu_place_t){.context = cpu->place->context};
}

/* Ends the run, after sim_fail, and blames the line that the CPU is at. */
_Noreturn void cpu_abort(cpu_t *cpu);

/* Has cpu_run return, for a reset. */
_Noreturn void cpu_reset_now(cpu_t *cpu);

/* For reports. */
sim_time_t cpu_busy_time(const cpu_t *cpu);

/* The firmware code most likely to blame: what is running, or else the most urgent thread that is stopped
 * inside firmware code. Its address is 0 if there is none. A thread that awaits work can hang, but not delay.
 */
typedef enum {
    SUSPECT_OF_DELAY,
    SUSPECT_OF_HANG
} suspicion_t;
cpu_place_t cpu_suspect(const cpu_t *cpu, suspicion_t suspicion);

/* The context that has gone longest without an API call. */
cpu_place_t cpu_longest_spinner(const cpu_t *cpu);
