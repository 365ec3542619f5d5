/* Threads, semaphores, queues, mutexes, pools and timers, by ThreadX's rules. */
#include <cyu3vic.h>

#include "harness.h"

#define FOREVER CYU3P_WAIT_FOREVER

static CyU3PSemaphore semaphore;
static CyU3PQueue queue;
static CyU3PMutex mutex, second_mutex;
static CyU3PEvent event;
static CyU3PBlockPool blocks;
static CyU3PTimer timer;
static uint32_t result;

static void sleep_long(uint32_t letter)
{
    result = CyU3PThreadSleep(1000);
    mark(letter);
}

static uint32_t state_of(CyU3PThread *thread)
{
    uint32_t state = 99;
    SUCCEEDS(tx_thread_info_get(thread, NULL, &state, NULL, NULL, NULL, NULL, NULL, NULL));
    return state;
}

static uint32_t priority_of(CyU3PThread *thread)
{
    uint32_t priority = 99;
    SUCCEEDS(CyU3PThreadInfoGet(thread, NULL, &priority, NULL, NULL));
    return priority;
}

static void check_threads(void)
{
    static CyU3PThread thread;
    static uint8_t stack[256];
    FAILS(CyU3PThreadCreate(NULL, "", mark, 0, stack, 256, 7, 7, 0, 1), BAD_THREAD);
    FAILS(CyU3PThreadCreate(&thread, "", mark, 0, NULL, 256, 7, 7, 0, 1), BAD_POINTER);
    FAILS(CyU3PThreadCreate(&thread, "", mark, 0, stack, 199, 7, 7, 0, 1), BAD_SIZE);
    FAILS(CyU3PThreadCreate(&thread, "", mark, 0, stack, 256, 32, 7, 0, 1), BAD_PRIORITY);
    FAILS(CyU3PThreadCreate(&thread, "", mark, 0, stack, 256, 7, 8, 0, 1), BAD_THRESHOLD);

    SUCCEEDS(CyU3PThreadCreate(&thread, "own", sleep_long, 's', stack, 256, 7, 6, 0, CYU3P_DONT_START));
    char *name = "";
    uint32_t value;
    SUCCEEDS(CyU3PThreadInfoGet(&thread, &name, NULL, &value, NULL));
    CHECK(strcmp(name, "own"), 0);
    CHECK(value, 6);
    CHECK(state_of(&thread), 3); /* suspended */
    FAILS(CyU3PThreadWaitAbort(&thread), WAIT_ABORT_FAILED);
    SUCCEEDS(CyU3PThreadResume(&thread));
    CHECK(state_of(&thread), 4); /* asleep */
    FAILS(CyU3PThreadResume(&thread), RESUME_FAILED);
    SUCCEEDS(CyU3PThreadSuspend(&thread));
    FAILS(CyU3PThreadResume(&thread), SUSPEND_LIFTED);
    FAILS(CyU3PThreadDestroy(&thread), DELETE_FAILED);
    SUCCEEDS(CyU3PThreadWaitAbort(&thread));
    FAILS(result, WAIT_ABORTED);
    CHECK(state_of(&thread), 1); /* completed */
    FAILS(CyU3PThreadSuspend(&thread), SUSPEND_FAILED);
    SUCCEEDS(CyU3PThreadDestroy(&thread));
    FAILS(CyU3PThreadDestroy(&thread), BAD_THREAD);
    CHECK_MARKS("s");

    for (int i = 0; i < 100; i++) {
        SUCCEEDS(CyU3PThreadCreate(&thread, "again", mark, 'a', stack, 256, 7, 7, 0, CYU3P_AUTO_START));
        CHECK_MARKS("a");
        SUCCEEDS(CyU3PThreadDestroy(&thread));
    }

    CyU3PThread *low = spawn(mark, 'l', 9, 0);
    FAILS(CyU3PThreadPriorityChange(low, 32, &value), BAD_PRIORITY);
    FAILS(CyU3PThreadPriorityChange(low, 7, NULL), BAD_POINTER);
    mark('1');
    SUCCEEDS(CyU3PThreadPriorityChange(low, 7, &value));
    CHECK(value, 9);
    CHECK_MARKS("1l");
}

static void take_semaphore(uint32_t letter)
{
    result = CyU3PSemaphoreGet(&semaphore, FOREVER);
    mark(letter);
}

static void check_semaphores(void)
{
    FAILS(CyU3PSemaphorePut(&semaphore), BAD_SEMAPHORE);
    SUCCEEDS(CyU3PSemaphoreCreate(&semaphore, 1));
    FAILS(CyU3PSemaphoreCreate(&semaphore, 1), BAD_SEMAPHORE);
    SUCCEEDS(CyU3PSemaphoreGet(&semaphore, CYU3P_NO_WAIT));
    FAILS(CyU3PSemaphoreGet(&semaphore, 2), SEMGET_FAILED);

    /* The first to wait is served, though it is the least urgent and has not run yet. */
    spawn(take_semaphore, 'a', 9, 0);
    CyU3PThreadSleep(2);
    spawn(take_semaphore, 'b', 7, 0);
    SUCCEEDS(CyU3PSemaphorePut(&semaphore));
    FAILS(CyU3PSemaphoreGet(&semaphore, CYU3P_NO_WAIT), SEMGET_FAILED);
    CyU3PThreadSleep(2);
    SUCCEEDS(result);
    SUCCEEDS(CyU3PSemaphoreDestroy(&semaphore));
    FAILS(result, DELETED);
    CHECK_MARKS("ab");
}

static void receive_letter(uint32_t wait)
{
    uint32_t letter = '-';
    result = CyU3PQueueReceive(&queue, &letter, wait);
    mark(letter);
}

static void send_letter(uint32_t letter)
{
    result = CyU3PQueueSend(&queue, &letter, FOREVER);
}

static void check_queues(void)
{
    static uint32_t memory[2];
    FAILS(CyU3PQueueFlush(&queue), BAD_QUEUE);
    FAILS(CyU3PQueueCreate(&queue, 3, memory, sizeof memory), BAD_SIZE);
    FAILS(CyU3PQueueCreate(&queue, 1, NULL, sizeof memory), BAD_POINTER);
    SUCCEEDS(CyU3PQueueCreate(&queue, 1, memory, sizeof memory));
    send_letter('b');
    SUCCEEDS(CyU3PQueuePrioritySend(&queue, &(uint32_t){'a'}, CYU3P_NO_WAIT));
    FAILS(CyU3PQueueSend(&queue, memory, 1), QUEUE_FULL);
    spawn(send_letter, 'c', 7, 0);
    for (int i = 0; i < 4; i++)
        receive_letter(CYU3P_NO_WAIT);
    FAILS(result, QUEUE_EMPTY);
    CHECK_MARKS("abc-");

    spawn(receive_letter, FOREVER, 9, 0);
    CyU3PThreadSleep(2);
    send_letter('d');
    receive_letter(CYU3P_NO_WAIT);
    CyU3PThreadSleep(2);
    CHECK_MARKS("-d");

    send_letter('e');
    send_letter('f');
    spawn(send_letter, 'g', 7, 0);
    SUCCEEDS(CyU3PQueueFlush(&queue));
    SUCCEEDS(result);
    spawn(receive_letter, FOREVER, 7, 0);
    SUCCEEDS(CyU3PQueueDestroy(&queue));
    FAILS(result, DELETED);
    CHECK_MARKS("-");
}

static void pass_mutex(uint32_t letter)
{
    CyU3PMutex *wanted = letter == 's' ? &second_mutex : &mutex;
    result = CyU3PMutexGet(wanted, FOREVER);
    mark(letter);
    CyU3PMutexPut(wanted);
}

static void await_flag(uint32_t flag)
{
    result = CyU3PEventGet(&event, flag, CYU3P_EVENT_OR, &flag, FOREVER);
}

static void check_mutexes_and_events(void)
{
    CyU3PThread *self = CyU3PThreadIdentify();
    FAILS(CyU3PMutexCreate(&mutex, 2), INHERIT_FAILED);
    SUCCEEDS(CyU3PMutexCreate(&mutex, CYU3P_INHERIT));
    SUCCEEDS(CyU3PMutexCreate(&second_mutex, CYU3P_INHERIT));
    FAILS(CyU3PMutexPut(&mutex), MUTEX_PUT_FAILED);
    CyU3PMutexGet(&mutex, FOREVER);
    CyU3PMutexGet(&second_mutex, FOREVER);
    spawn(pass_mutex, 's', 7, 0);
    spawn(pass_mutex, 'a', 6, 0);
    spawn(pass_mutex, 'b', 5, 0);
    CHECK(priority_of(self), 5);
    CyU3PMutexPut(&mutex);
    CHECK(priority_of(self), 7);
    SUCCEEDS(CyU3PMutexDestroy(&mutex));
    CyU3PMutexPut(&second_mutex);
    CHECK(priority_of(self), 8);
    CHECK_MARKS("bas");
    FAILS(CyU3PMutexGet(&mutex, FOREVER), BAD_MUTEX);

    uint32_t flags;
    SUCCEEDS(CyU3PEventCreate(&event));
    FAILS(CyU3PEventSet(&event, 1, CYU3P_EVENT_OR_CLEAR), BAD_OPTION);
    CyU3PEventSet(&event, 7, CYU3P_EVENT_OR);
    CyU3PEventSet(&event, ~2U, CYU3P_EVENT_AND);
    SUCCEEDS(CyU3PEventGet(&event, 1, CYU3P_EVENT_OR, &flags, CYU3P_NO_WAIT));
    CHECK(flags, 5);
    spawn(await_flag, 2, 7, 0);
    SUCCEEDS(CyU3PEventDestroy(&event));
    FAILS(result, DELETED);
}

static void await_block(uint32_t letter)
{
    void *block = NULL;
    result = CyU3PBlockAlloc(&blocks, &block, FOREVER);
    mark(block ? letter : '-');
}

static void check_pools(void)
{
    static uint32_t memory[64];
    static CyU3PBytePool bytes;
    void *first, *second, *third;
    FAILS(CyU3PBlockPoolCreate(&blocks, 256, memory, sizeof memory), BAD_SIZE);
    SUCCEEDS(CyU3PBlockPoolCreate(&blocks, 84, memory, sizeof memory)); /* 256 / (84 + 4) is 2 */
    SUCCEEDS(CyU3PBlockAlloc(&blocks, &first, CYU3P_NO_WAIT));
    SUCCEEDS(CyU3PBlockAlloc(&blocks, &second, CYU3P_NO_WAIT));
    FAILS(CyU3PBlockAlloc(&blocks, &third, 1), MEMORY_ERROR);
    spawn(await_block, 'a', 9, 0);
    spawn(await_block, 'b', 9, 0);
    CyU3PThreadSleep(2);
    SUCCEEDS(CyU3PBlockFree(first));
    FAILS(CyU3PBlockAlloc(&blocks, &third, CYU3P_NO_WAIT), MEMORY_ERROR);
    SUCCEEDS(CyU3PBlockPoolDestroy(&blocks));
    CyU3PThreadSleep(2);
    FAILS(result, DELETED);
    CHECK_MARKS("a-");

    FAILS(CyU3PByteAlloc(&bytes, &first, 4, CYU3P_NO_WAIT), BAD_POOL);
    SUCCEEDS(CyU3PBytePoolCreate(&bytes, memory, sizeof memory));
    FAILS(CyU3PByteAlloc(&bytes, &first, 0, CYU3P_NO_WAIT), BAD_SIZE);
    FAILS(CyU3PByteAlloc(&bytes, &first, 257, FOREVER), BAD_SIZE);
    SUCCEEDS(CyU3PByteAlloc(&bytes, &first, 130, CYU3P_NO_WAIT));
    FAILS(CyU3PByteAlloc(&bytes, &second, 130, CYU3P_NO_WAIT), MEMORY_ERROR);
    SUCCEEDS(CyU3PByteFree(first));
    FAILS(CyU3PByteFree(first), BAD_POINTER);
    SUCCEEDS(CyU3PByteAlloc(&bytes, &second, 130, CYU3P_NO_WAIT));
    SUCCEEDS(CyU3PBytePoolDestroy(&bytes));
}

static void try_to_wait(uint32_t letter)
{
    uint32_t flags;
    FAILS(CyU3PThreadSleep(1), INVALID_CALLER);
    FAILS(CyU3PEventGet(&event, 1, CYU3P_EVENT_OR, &flags, 1), INVALID_WAIT);
    FAILS(CyU3PSemaphoreGet(&semaphore, 1), INVALID_WAIT);
    FAILS(CyU3PMutexGet(&second_mutex, 1), INVALID_WAIT);
    FAILS(SAY("never"), INVALID_CALLER);
    SUCCEEDS(CyU3PSemaphorePut(&semaphore));
    CHECK(CyU3PThreadIdentify() == NULL, letter == 'i');
    mark(letter);
}

static void try_in_interrupt(void)
{
    try_to_wait('i');
    FAILS(CyU3PMutexGet(&second_mutex, CYU3P_NO_WAIT), INVALID_CALLER);
}

static void check_time_and_contexts(void)
{
    CyU3PEventCreate(&event);
    CyU3PSemaphoreCreate(&semaphore, 0);
    uint32_t enabled = CyU3PVicDisableAllInterrupts();
    in_interrupt(try_in_interrupt);
    mark('1');
    CyU3PVicEnableInterrupts(enabled);
    CHECK_MARKS("1i");

    FAILS(CyU3PTimerCreate(&timer, try_to_wait, 't', 0, 0, CYU3P_NO_ACTIVATE), BAD_TICK);
    SUCCEEDS(CyU3PTimerCreate(&timer, try_to_wait, 't', 50, 0, CYU3P_NO_ACTIVATE));
    SUCCEEDS(CyU3PTimerModify(&timer, 2, 3));
    CyU3PThreadSleep(1);
    CyU3PSetTime(1000);
    SUCCEEDS(CyU3PTimerStart(&timer));
    FAILS(CyU3PTimerStart(&timer), ACTIVATE_FAILED);
    CyU3PThreadSleep(9);
    CHECK(CyU3PGetTime(), 1009);
    SUCCEEDS(CyU3PTimerDestroy(&timer));
    FAILS(CyU3PTimerStop(&timer), BAD_TIMER);
    CyU3PThreadSleep(5);
    CHECK_MARKS("ttt"); /* at ticks 2, 5 and 8 */

    CyU3POsTimerInit(4);
    CyU3PThreadSleep(1);
    uint32_t start = microseconds();
    CyU3PThreadSleep(3);
    CHECK_WITHIN(microseconds() - start, 11990, 12010);
    CyU3POsTimerInit(1);
}

void test_case(void)
{
    check_threads();
    check_semaphores();
    check_queues();
    check_mutexes_and_events();
    check_pools();
    check_time_and_contexts();
}
