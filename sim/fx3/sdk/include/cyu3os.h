/* Threads, event flags, mutexes, semaphores, queues, timers and memory. Waits count in ticks of 1 ms. */
#pragma once

#include <string.h> /* the SDK's kernel header brings it in, and firmware relies on that */

#include "cyu3types.h"

#define CYU3P_NO_WAIT      0U
#define CYU3P_LOOP_FOREVER 1
#define CYU3P_WAIT_FOREVER 0xFFFFFFFFU

void CyU3PKernelEntry(void);
uint32_t CyU3PGetTime(void);
void CyU3PSetTime(uint32_t ticks);
void CyU3POsTimerInit(uint16_t tick_ms);

/* Threads. Priority 0 is the highest of 32. */

#define CYU3P_NO_TIME_SLICE 0U
#define CYU3P_DONT_START    0U
#define CYU3P_AUTO_START    1U

typedef struct CyU3PThread {
    uint32_t created;
    char *tx_thread_name;
} CyU3PThread;

typedef void (*CyU3PThreadEntry_t)(uint32_t input);

uint32_t CyU3PThreadCreate(CyU3PThread *thread, const char *name, CyU3PThreadEntry_t entry, uint32_t input,
                           void *stack, uint32_t stack_size, uint32_t priority, uint32_t threshold,
                           uint32_t time_slice, uint32_t auto_start);
uint32_t CyU3PThreadSleep(uint32_t ticks);
void CyU3PThreadRelinquish(void);
CyU3PThread *CyU3PThreadIdentify(void);
uint32_t CyU3PThreadSuspend(CyU3PThread *thread);
uint32_t CyU3PThreadResume(CyU3PThread *thread);
uint32_t CyU3PThreadWaitAbort(CyU3PThread *thread);
uint32_t CyU3PThreadDestroy(CyU3PThread *thread); /* once its function has returned */
uint32_t CyU3PThreadPriorityChange(CyU3PThread *thread, uint32_t priority, uint32_t *old_priority);

/* Any of the results may be null. The second is ThreadX's own form of the first. */
uint32_t CyU3PThreadInfoGet(CyU3PThread *thread, void *name, uint32_t *priority, uint32_t *threshold,
                            uint32_t *time_slice);
uint32_t tx_thread_info_get(CyU3PThread *thread, char **name, uint32_t *state, uint32_t *runs,
                            uint32_t *priority, uint32_t *threshold, uint32_t *time_slice, CyU3PThread **next,
                            CyU3PThread **next_waiter);

/* As wide as on the chip. */
typedef char CHAR;
typedef unsigned char UCHAR;
typedef uint32_t UINT, ULONG;
typedef CyU3PThread TX_THREAD;
#define VOID       void
#define TX_NULL    NULL
#define TX_SUCCESS 0U

/* Event flags. */

#define CYU3P_EVENT_OR        0U
#define CYU3P_EVENT_OR_CLEAR  1U
#define CYU3P_EVENT_AND       2U
#define CYU3P_EVENT_AND_CLEAR 3U

typedef struct CyU3PEvent {
    uint32_t created;
    uint32_t flags;
} CyU3PEvent;

uint32_t CyU3PEventCreate(CyU3PEvent *event);
uint32_t CyU3PEventDestroy(CyU3PEvent *event);
uint32_t CyU3PEventSet(CyU3PEvent *event, uint32_t flags, uint32_t option);
uint32_t CyU3PEventGet(CyU3PEvent *event, uint32_t wanted, uint32_t option, uint32_t *flags, uint32_t wait);

/* Mutexes. The owner may take one again. */

#define CYU3P_NO_INHERIT 0U
#define CYU3P_INHERIT    1U

typedef struct CyU3PMutex {
    uint32_t created;
    uint32_t depth;
    void *owner;
    CyBool_t inherits;
} CyU3PMutex;

uint32_t CyU3PMutexCreate(CyU3PMutex *mutex, uint32_t inherit);
uint32_t CyU3PMutexGet(CyU3PMutex *mutex, uint32_t wait);
uint32_t CyU3PMutexPut(CyU3PMutex *mutex);
uint32_t CyU3PMutexDestroy(CyU3PMutex *mutex);

/* Counting semaphores. */

typedef struct CyU3PSemaphore {
    uint32_t created;
    uint32_t count;
} CyU3PSemaphore;

uint32_t CyU3PSemaphoreCreate(CyU3PSemaphore *semaphore, uint32_t count);
uint32_t CyU3PSemaphoreGet(CyU3PSemaphore *semaphore, uint32_t wait);
uint32_t CyU3PSemaphorePut(CyU3PSemaphore *semaphore);
uint32_t CyU3PSemaphoreDestroy(CyU3PSemaphore *semaphore);

/* Queues of messages of 1 to 16 words, in memory that the caller provides. */

typedef struct CyU3PQueue {
    uint32_t created;
    uint32_t message_bytes, capacity, first, count;
    uint8_t *memory;
} CyU3PQueue;

uint32_t CyU3PQueueCreate(CyU3PQueue *queue, uint32_t message_words, void *memory, uint32_t memory_bytes);
uint32_t CyU3PQueueSend(CyU3PQueue *queue, void *message, uint32_t wait);
uint32_t CyU3PQueuePrioritySend(CyU3PQueue *queue, void *message, uint32_t wait); /* to the front */
uint32_t CyU3PQueueReceive(CyU3PQueue *queue, void *message, uint32_t wait);
uint32_t CyU3PQueueFlush(CyU3PQueue *queue);
uint32_t CyU3PQueueDestroy(CyU3PQueue *queue);

/* Timers. Their functions run in a thread of priority 0. */

#define CYU3P_NO_ACTIVATE   0U
#define CYU3P_AUTO_ACTIVATE 1U

typedef void (*CyU3PTimerCb_t)(uint32_t input);

typedef struct CyU3PTimer {
    uint32_t created;
    uint32_t input, remaining, period;
    CyBool_t active, expired;
    CyU3PTimerCb_t function;
} CyU3PTimer;

uint32_t CyU3PTimerCreate(CyU3PTimer *timer, CyU3PTimerCb_t function, uint32_t input, uint32_t first_ticks,
                          uint32_t period_ticks, uint32_t activate);
uint32_t CyU3PTimerStart(CyU3PTimer *timer);
uint32_t CyU3PTimerStop(CyU3PTimer *timer);
uint32_t CyU3PTimerDestroy(CyU3PTimer *timer);
uint32_t CyU3PTimerModify(CyU3PTimer *timer, uint32_t first_ticks, uint32_t period_ticks);

/* Memory. */

void *CyU3PMemAlloc(uint32_t size);
void CyU3PMemFree(void *memory);
void *CyU3PDmaBufferAlloc(uint16_t size);
int CyU3PDmaBufferFree(void *buffer);
void CyU3PMemSet(uint8_t *memory, uint8_t value, uint32_t count);
void CyU3PMemCopy(uint8_t *to, const uint8_t *from, uint32_t count);
int32_t CyU3PMemCmp(const void *a, const void *b, uint32_t count);

/* Pools in memory that the caller provides: of any sizes, or of blocks of one size. */

typedef struct CyU3PBytePool {
    uint32_t created;
} CyU3PBytePool;

typedef struct CyU3PBlockPool {
    uint32_t created;
} CyU3PBlockPool;

uint32_t CyU3PBytePoolCreate(CyU3PBytePool *pool, void *memory, uint32_t size);
uint32_t CyU3PByteAlloc(CyU3PBytePool *pool, void **memory, uint32_t size, uint32_t wait);
uint32_t CyU3PByteFree(void *memory);
uint32_t CyU3PBytePoolDestroy(CyU3PBytePool *pool);
uint32_t CyU3PBlockPoolCreate(CyU3PBlockPool *pool, uint32_t block_size, void *memory, uint32_t size);
uint32_t CyU3PBlockAlloc(CyU3PBlockPool *pool, void **block, uint32_t wait);
uint32_t CyU3PBlockFree(void *block);
uint32_t CyU3PBlockPoolDestroy(CyU3PBlockPool *pool);

/* Leak checks. */

typedef void (*CyU3PMemCorruptCallback)(void *block);

CyU3PReturnStatus_t CyU3PMemEnableChecks(CyBool_t enable, CyU3PMemCorruptCallback callback);
CyU3PReturnStatus_t CyU3PBufEnableChecks(CyBool_t enable, CyU3PMemCorruptCallback callback);
