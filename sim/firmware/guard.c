#include "firmware/guard.h"

#include <dlfcn.h>
#include <execinfo.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>

#define WATCHDOG_PERIOD_US   20000 /* of this process's CPU time, so a busy machine cannot trip it */
#define STRIKES_IN_FIRMWARE  2
#define STRIKES_IN_LIBRARY   250 /* a long memset is no hang */
#define STACK_OVERFLOW_REACH 65536
#define RED_ZONE             128
#define MAX_FRAMES           32

static const int caught[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGVTALRM};
static struct sigaction previous[COUNT_OF(caught)];
static sigset_t previous_mask;
static cpu_t *guarded;

static uintptr_t program_counter(const ucontext_t *context)
{
#if defined(__x86_64__)
    return (uintptr_t)context->uc_mcontext.gregs[REG_RIP];
#elif defined(__aarch64__)
    return (uintptr_t)context->uc_mcontext.pc;
#else
#error "camsim does not know where this machine keeps the program counter"
#endif
}

/* Has the interrupted code call a function that never returns. */
static void divert(ucontext_t *context, void (*function)(void))
{
#if defined(__x86_64__)
    greg_t *registers = context->uc_mcontext.gregs;
    registers[REG_RSP] = ((registers[REG_RSP] - RED_ZONE) & ~15) - 8;
    registers[REG_RIP] = (greg_t)function;
#else
    context->uc_mcontext.pc = (uintptr_t)function;
#endif
}

/* The innermost firmware code on the stack, or 0. */
static uintptr_t firmware_address(uintptr_t counter)
{
    if (image_contains(guarded->image, counter))
        return counter;
    void *frames[MAX_FRAMES];
    int count = backtrace(frames, MAX_FRAMES);
    for (int i = 0; i < count; i++)
        if (image_contains(guarded->image, (uintptr_t)frames[i]))
            return (uintptr_t)frames[i] - 1; /* inside the call instruction */
    return 0;
}

static _Noreturn void blame(uintptr_t address)
{
    guarded->sim->fault.address = address;
    cpu_abort(guarded);
}

static bool is_in_rtl(uintptr_t counter)
{
    Dl_info where;
    void *library = dladdr((void *)counter, &where) ? dlopen(where.dli_fname, RTLD_NOW | RTLD_NOLOAD)
                                                    : NULL; // NOLINT(performance-no-int-to-ptr)
    return library && dlsym(library, "camsim_shim");
}

static void watch_models(uintptr_t counter)
{
    static sim_time_t last_time;
    static unsigned strikes;
    strikes = guarded->sim->sched.now == last_time ? strikes + 1 : 0;
    last_time = guarded->sim->sched.now;
    if (strikes < STRIKES_IN_LIBRARY || !is_in_rtl(counter))
        return;
    sim_fail(guarded->sim, CAUSE_RTL_FAULT,
             "Look for a for or while loop whose condition cannot become false.",
             "The RTL is in an endless loop.");
    coroutine_abandon_for(&guarded->outside);
}

/* The compiler gives an empty endless loop no hook, so only real time can show it. */
static void on_watchdog(ucontext_t *context)
{
    uintptr_t counter = program_counter(context);
    static uint64_t last_activity;
    static unsigned strikes;
    strikes = guarded->activity == last_activity ? strikes + 1 : 0;
    last_activity = guarded->activity;
    bool in_firmware = image_contains(guarded->image, counter);
    watch_models(counter);
    if (guarded->in_models || (!guarded->running && !guarded->in_interrupt))
        strikes = 0;
    if (strikes < (in_firmware ? STRIKES_IN_FIRMWARE : STRIKES_IN_LIBRARY))
        return;
    if (in_firmware && guarded->idle_loop && !guarded->in_interrupt) {
        divert(context, guarded->idle_loop);
        return;
    }
    sim_fail(
        guarded->sim, CAUSE_FIRMWARE_FAULT,
        "This is usually the firmware's error exit. Look at the call before it, and at what --uart shows.",
        "The firmware hangs: %s is in an endless loop.", guarded->place->context);
    blame(firmware_address(counter));
}

static void describe(int number, uintptr_t address, char *what, size_t size)
{
    if (number == SIGFPE)
        snprintf(what, size, "divided by zero");
    else if (number == SIGABRT)
        snprintf(what, size, "failed an assertion or called abort");
    else if (number == SIGILL || number == SIGTRAP)
        snprintf(what, size, "ran into a trap instruction");
    else if (!cpu_is_stack(guarded, address) && cpu_is_stack(guarded, address + STACK_OVERFLOW_REACH))
        snprintf(what, size, "overflowed its stack");
    else if (image_contains(guarded->image, address))
        snprintf(what, size, "wrote to its own code");
    else if (address > UINT32_MAX) /* such an address differs from run to run */
        snprintf(what, size, "used a wild pointer");
    else
        snprintf(what, size, "used address 0x%08" PRIXPTR ", where there is no memory", address);
}

static void on_signal(int number, siginfo_t *info, void *context)
{
    uintptr_t counter = program_counter(context), address = (uintptr_t)info->si_addr;
    if (number == SIGVTALRM) {
        on_watchdog(context);
        return;
    }
    char what[96];
    describe(number, address, what, sizeof what);
    if (guarded->in_models &&
        !strstr(what, "stack")) { /* camsim's own fault; do not pin it on the firmware */
        guard_remove();
        raise(number);
        return;
    }
    const cpu_place_t *place = guarded->place;
    /* After a jump to nowhere the stack cannot be unwound. */
    uintptr_t culprit = number == SIGSEGV && address == counter ? 0 : firmware_address(counter);
    bool in_call = place->call && culprit == place->address;
    if (number == SIGSEGV && guarded->registers_size > address - guarded->registers) {
        snprintf(what, sizeof what, "direct access to the register at 0x%08" PRIXPTR, address);
        sim_not_modelled(guarded->sim, what);
    }
    sim_fail(guarded->sim, CAUSE_FIRMWARE_FAULT, "Look at the pointers and values used on that line.",
             "The firmware crashed: %s %s%s%s.", place->context, what, in_call ? ", in " : "",
             in_call ? place->call : "");
    blame(culprit);
}

void guard_install(cpu_t *cpu)
{
    static char signal_stack[256 * 1024]; /* the thread's own may be the one that overflowed */
    guarded = cpu;
    sigprocmask(SIG_BLOCK, NULL, &previous_mask);
    backtrace(&(void *){0}, 1); /* its first call loads a library, which a signal handler must not do */
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaddset(&action.sa_mask, SIGVTALRM);
    for (size_t i = 0; i < COUNT_OF(caught); i++)
        sigaction(caught[i], &action, &previous[i]);
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){{0, WATCHDOG_PERIOD_US}, {0, WATCHDOG_PERIOD_US}}, NULL);
}

void guard_remove(void)
{
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){0}, NULL);
    signal(SIGVTALRM, SIG_IGN); /* discards one that is pending */
    for (size_t i = 0; i < COUNT_OF(caught); i++)
        sigaction(caught[i], &previous[i], NULL);
    sigprocmask(SIG_SETMASK, &previous_mask, NULL); /* the run may have ended inside a handler */
}
