#include "core/coroutine.h"

#include <stdlib.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#else
#define __sanitizer_start_switch_fiber(...)  // NOLINT(bugprone-reserved-identifier)
#define __sanitizer_finish_switch_fiber(...) // NOLINT(bugprone-reserved-identifier)
#endif

/* Anything may change during a switch, so the optimizer must assume nothing of it. */
#if __has_attribute(noipa)
#define OPAQUE __attribute__((noipa))
#else
#define OPAQUE __attribute__((noinline))
#endif

/* setcontext makes a system call, so only a first entry takes it. The compiler's own jump is preferred to
 * libc's: gdb ends a `next` at longjmp, and _FORTIFY_SOURCE refuses one to another stack. */
#if defined(__x86_64__) || !defined(__clang__)
#define SAVE(point)    __builtin_setjmp((void **)(point))
#define JUMP_TO(point) __builtin_longjmp((void **)(point), 1)
#else
#define SAVE(point)    _setjmp(point)
#define JUMP_TO(point) _longjmp(point, 1)
#endif

static coroutine_t *leaving, *entering; /* makecontext cannot pass a pointer portably */

static void announce(coroutine_t *from, coroutine_t *to)
{
    leaving = from;
    entering = to;
    __sanitizer_start_switch_fiber(NULL, to->stack, to->stack_size);
}

static void arrive(void)
{
    __sanitizer_finish_switch_fiber(NULL, leaving ? &leaving->stack : NULL,
                                    leaving ? &leaving->stack_size : NULL);
}

static void start(void)
{
    arrive();
    entering->entry(entering->argument);
    abort();
}

void coroutine_init(coroutine_t *coroutine, void *stack, size_t stack_size, void (*entry)(void *),
                    void *argument)
{
    *coroutine =
        (coroutine_t){.entry = entry, .argument = argument, .stack = stack, .stack_size = stack_size};
    getcontext(&coroutine->context);
    coroutine->context.uc_stack = (stack_t){.ss_sp = stack, .ss_size = stack_size};
    makecontext(&coroutine->context, start, 0);
}

OPAQUE __attribute__((no_sanitize_address)) static void enter(coroutine_t *to)
{
    if (to->has_run)
        JUMP_TO(to->resume_point);
    setcontext(&to->context);
}

OPAQUE void coroutine_switch(coroutine_t *from, coroutine_t *to)
{
    if (SAVE(from->resume_point) == 0) {
        from->has_run = true;
        announce(from, to);
        enter(to);
    }
    arrive();
}

void coroutine_abandon_for(coroutine_t *to)
{
    announce(NULL, to);
    enter(to);
    abort();
}
