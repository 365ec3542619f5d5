/* Coroutines on ucontext. One runs at a time, so they cannot make a run depend on the machine's load. */
#pragma once

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <ucontext.h>

typedef struct {
    ucontext_t context;
    jmp_buf resume_point;
    bool has_run;
    void (*entry)(void *argument);
    void *argument;
    const void *stack; /* for AddressSanitizer, which must be told of each switch */
    size_t stack_size;
} coroutine_t;

/* `entry` must not return. A coroutine that is only ever the `from` of its first switch needs no set-up. */
void coroutine_init(coroutine_t *coroutine, void *stack, size_t stack_size, void (*entry)(void *),
                    void *argument);
void coroutine_switch(coroutine_t *from, coroutine_t *to);

/* Leaves whatever is running for good. Signals that a handler blocked stay blocked. */
_Noreturn void coroutine_abandon_for(coroutine_t *to);
