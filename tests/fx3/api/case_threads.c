#include "harness.h"

static CyU3PEvent event;
static CyU3PMutex mutex;
static char order[32];
static volatile CyBool_t released;

static void note(uint32_t letter)
{
    order[strlen(order)] = (char)letter;
}

static void await_both_flags(uint32_t letter)
{
    uint32_t flags;
    CyU3PEventGet(&event, 3, CYU3P_EVENT_AND_CLEAR, &flags, CYU3P_WAIT_FOREVER);
    note(letter);
}

static void take_mutex(uint32_t letter)
{
    CyU3PMutexGet(&mutex, CYU3P_WAIT_FOREVER);
    note(letter);
    CyU3PMutexPut(&mutex);
}

static void release_later(uint32_t ticks)
{
    CyU3PThreadSleep(ticks);
    released = CyTrue;
}

static void spin(uint32_t letter)
{
    while (!released)
        if (order[strlen(order) - 1] != (char)letter && !released)
            note(letter);
}

static void on_timer(uint32_t letter)
{
    note(letter);
}

static void show(const char *what)
{
    SAY("%s %s\n", what, order);
    memset(order, 0, sizeof order);
}

void test_case(void)
{
    spawn(note, 'c', 9, 0); /* lower: waits until this thread blocks */
    spawn(note, 'b', 8, 0); /* equal: waits until it relinquishes */
    spawn(note, 'a', 7, 0); /* higher: runs at once */
    note('1');
    CyU3PThreadRelinquish();
    note('2');
    CyU3PThreadSleep(2);
    show("priorities");

    uint32_t flags;
    CyU3PEventCreate(&event);
    spawn(await_both_flags, 'w', 7, 0);
    CyU3PEventSet(&event, 1, CYU3P_EVENT_OR);
    note('1');
    CyU3PEventSet(&event, 2 | 4, CYU3P_EVENT_OR);
    note('2');
    show("events");
    uint32_t before = CyU3PGetTime(), status = CyU3PEventGet(&event, 3, CYU3P_EVENT_OR, &flags, 5);
    SAY("cleared %x after %d\n", status, CyU3PGetTime() - before);

    CyU3PMutexCreate(&mutex, CYU3P_NO_INHERIT);
    CyU3PMutexGet(&mutex, CYU3P_NO_WAIT);
    CyU3PMutexGet(&mutex, CYU3P_NO_WAIT);
    spawn(take_mutex, 'm', 7, 0);
    CyU3PMutexPut(&mutex);
    note('1');
    CyU3PMutexPut(&mutex);
    note('2');
    show("mutex");

    static CyU3PTimer once, repeating;
    CyU3PThreadSleep(20);
    CyU3PTimerCreate(&once, on_timer, 'o', 5, 0, CYU3P_AUTO_ACTIVATE);
    CyU3PTimerCreate(&repeating, on_timer, 'r', 1, 3, CYU3P_AUTO_ACTIVATE);
    CyU3PThreadSleep(8);
    CyU3PTimerStop(&repeating);
    show("timers");
    SAY("restart %x\n", CyU3PTimerStart(&once));

    CyU3PThreadSleep(10);
    note('-');
    spawn(release_later, 7, 6, 0);
    spawn(spin, 'x', 9, 2);
    spawn(spin, 'y', 9, 2);
    CyU3PThreadSleep(10);
    show("slices");
}
