#include "cli/interrupt.h"

#include <signal.h>

#include "cli/progress.h"
#include "core/util.h"

#define ECHO_SECONDS 1.0 /* one signal can come twice: to the process, and to its group */

static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t caught, deferred;
static void (*volatile reaction)(void *, int);
static void *volatile reaction_owner;

static void on_signal(int number)
{
    static double first_at;
    if (caught && wall_seconds() - first_at > ECHO_SECONDS)
        interrupt_pass_on();
    if (!caught)
        first_at = wall_seconds();
    caught = number;
    if (reaction)
        reaction(reaction_owner, number);
}

void interrupt_catch(void (*react)(void *owner, int number), void *owner)
{
    reaction = NULL;
    reaction_owner = owner;
    reaction = react;
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction old;
        sigaction(numbers[i], NULL, &old);
        if (old.sa_handler != SIG_IGN) /* as under nohup */
            sigaction(numbers[i], &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART}, NULL);
    }
    if (caught && react)
        react(owner, caught);
}

void interrupt_ignore(void)
{
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        signal(numbers[i], SIG_IGN);
}

int interrupt_signal(void)
{
    return caught;
}

int interrupt_defer(void)
{
    deferred = __atomic_exchange_n(&caught, 0, __ATOMIC_SEQ_CST);
    return deferred;
}

void interrupt_forget(void)
{
    caught = deferred = 0;
}

void interrupt_pass_on(void)
{
    int number = caught ? caught : deferred;
    if (!number)
        return;
    signal(number, SIG_DFL);
    raise(number);
}
