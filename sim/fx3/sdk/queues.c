/* Semaphores and message queues. Waiters are woken in the order in which they came, and then look again. */
#include "fx3/sdk/runtime.h"

#define MOST_MESSAGE_WORDS 16

static uint32_t succeed_and_wake(const void *object)
{
    os_wake_all(object);
    cpu_reschedule(sdk->cpu);
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PSemaphoreCreate(CyU3PSemaphore *semaphore, uint32_t count)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!semaphore || OS_EXISTS(semaphore))
        return CY_U3P_ERROR_BAD_SEMAPHORE;
    *semaphore = (CyU3PSemaphore){CREATED_MARK, count};
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PSemaphoreGet(CyU3PSemaphore *semaphore, uint32_t wait)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!OS_EXISTS(semaphore))
        return CY_U3P_ERROR_BAD_SEMAPHORE;
    if (wait != CYU3P_NO_WAIT && !os_may_block())
        return CY_U3P_ERROR_INVALID_WAIT;
    for (uint64_t deadline = os_deadline(wait); semaphore->count == 0;)
        if (!os_await_work(semaphore, deadline))
            return os_failure(CY_U3P_ERROR_SEMGET_FAILED);
    semaphore->count--;
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PSemaphorePut(CyU3PSemaphore *semaphore)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!OS_EXISTS(semaphore))
        return CY_U3P_ERROR_BAD_SEMAPHORE;
    semaphore->count++;
    return succeed_and_wake(semaphore);
}

uint32_t CyU3PSemaphoreDestroy(CyU3PSemaphore *semaphore)
{
    SDK_CALL(COST_KERNEL_CALL);
    return OS_EXISTS(semaphore) ? os_destroy(&semaphore->created) : CY_U3P_ERROR_BAD_SEMAPHORE;
}

uint32_t CyU3PQueueCreate(CyU3PQueue *queue, uint32_t message_words, void *memory, uint32_t memory_bytes)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!queue || OS_EXISTS(queue))
        return CY_U3P_ERROR_BAD_QUEUE;
    if (!memory)
        return CY_U3P_ERROR_BAD_POINTER;
    if (message_words == 0 || message_words > MOST_MESSAGE_WORDS || memory_bytes < 4 * message_words)
        return CY_U3P_ERROR_BAD_SIZE;
    *queue =
        (CyU3PQueue){CREATED_MARK, 4 * message_words, memory_bytes / 4 / message_words, .memory = memory};
    return CY_U3P_SUCCESS;
}

static uint8_t *slot(const CyU3PQueue *queue, uint32_t index)
{
    return queue->memory + (size_t)((queue->first + index) % queue->capacity) * queue->message_bytes;
}

/* Waits until it has room, or a message. */
static uint32_t await(CyU3PQueue *queue, const void *message, uint32_t wait, bool sends)
{
    if (!OS_EXISTS(queue))
        return CY_U3P_ERROR_BAD_QUEUE;
    if (!message)
        return CY_U3P_ERROR_BAD_POINTER;
    if (wait != CYU3P_NO_WAIT && !os_may_block())
        return CY_U3P_ERROR_INVALID_WAIT;
    for (uint64_t deadline = os_deadline(wait); queue->count == (sends ? queue->capacity : 0);)
        if (!(sends ? os_wait : os_await_work)(queue, deadline))
            return os_failure(sends ? CY_U3P_ERROR_QUEUE_FULL : CY_U3P_ERROR_QUEUE_EMPTY);
    return CY_U3P_SUCCESS;
}

static uint32_t send(CyU3PQueue *queue, const void *message, uint32_t wait, bool to_front)
{
    uint32_t status = await(queue, message, wait, true);
    if (status != CY_U3P_SUCCESS)
        return status;
    if (to_front)
        queue->first = (queue->first + queue->capacity - 1) % queue->capacity;
    memcpy(slot(queue, to_front ? 0 : queue->count), message, queue->message_bytes);
    queue->count++;
    return succeed_and_wake(queue);
}

uint32_t CyU3PQueueSend(CyU3PQueue *queue, void *message, uint32_t wait)
{
    SDK_CALL(COST_KERNEL_CALL);
    return send(queue, message, wait, false);
}

uint32_t CyU3PQueuePrioritySend(CyU3PQueue *queue, void *message, uint32_t wait)
{
    SDK_CALL(COST_KERNEL_CALL);
    return send(queue, message, wait, true);
}

uint32_t CyU3PQueueReceive(CyU3PQueue *queue, void *message, uint32_t wait)
{
    SDK_CALL(COST_KERNEL_CALL);
    uint32_t status = await(queue, message, wait, false);
    if (status != CY_U3P_SUCCESS)
        return status;
    memcpy(message, slot(queue, 0), queue->message_bytes);
    queue->first = (queue->first + 1) % queue->capacity;
    queue->count--;
    return succeed_and_wake(queue);
}

uint32_t CyU3PQueueFlush(CyU3PQueue *queue)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!OS_EXISTS(queue))
        return CY_U3P_ERROR_BAD_QUEUE;
    queue->count = 0;
    return succeed_and_wake(queue);
}

uint32_t CyU3PQueueDestroy(CyU3PQueue *queue)
{
    SDK_CALL(COST_KERNEL_CALL);
    return OS_EXISTS(queue) ? os_destroy(&queue->created) : CY_U3P_ERROR_BAD_QUEUE;
}
