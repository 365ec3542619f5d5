/* Semaphores and message queues. As in ThreadX, whoever frees or brings something hands it to the thread
 * that has waited longest, so that nobody can take it first. */
#include "fx3/sdk/runtime.h"

#define MOST_MESSAGE_WORDS 16

static uint32_t succeed(cpu_thread_t *served)
{
    if (served)
        cpu_wake(sdk->cpu, served);
    cpu_reschedule(sdk->cpu);
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PSemaphoreCreate(CyU3PSemaphore *semaphore, uint32_t count)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!semaphore || semaphore->created == CREATED_MARK)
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
    if (semaphore->count == 0)
        return os_await_work(semaphore, os_deadline(wait)) ? CY_U3P_SUCCESS
                                                           : os_failure(CY_U3P_ERROR_SEMGET_FAILED);
    semaphore->count--;
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PSemaphorePut(CyU3PSemaphore *semaphore)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!OS_EXISTS(semaphore))
        return CY_U3P_ERROR_BAD_SEMAPHORE;
    cpu_thread_t *waiter = cpu_first_waiter(sdk->cpu, semaphore);
    semaphore->count += !waiter;
    return succeed(waiter);
}

uint32_t CyU3PSemaphoreDestroy(CyU3PSemaphore *semaphore)
{
    SDK_CALL(COST_KERNEL_CALL);
    return OS_EXISTS(semaphore) ? os_destroy(&semaphore->created) : CY_U3P_ERROR_BAD_SEMAPHORE;
}

uint32_t CyU3PQueueCreate(CyU3PQueue *queue, uint32_t message_words, void *memory, uint32_t memory_bytes)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!queue || queue->created == CREATED_MARK)
        return sdk_refuse(CY_U3P_ERROR_BAD_QUEUE, IN_USE);
    if (!memory)
        return sdk_refuse(CY_U3P_ERROR_BAD_POINTER, GIVEN_NULL);
    if (message_words == 0 || message_words > MOST_MESSAGE_WORDS || memory_bytes < 4 * message_words)
        return sdk_refuse(CY_U3P_ERROR_BAD_SIZE, "a message has 1 to 16 words, and the memory must hold one");
    *queue =
        (CyU3PQueue){CREATED_MARK, 4 * message_words, memory_bytes / 4 / message_words, .memory = memory};
    return CY_U3P_SUCCESS;
}

static uint8_t *slot(const CyU3PQueue *queue, uint32_t index)
{
    return queue->memory + (size_t)((queue->first + index) % queue->capacity) * queue->message_bytes;
}

static uint32_t check_call(const CyU3PQueue *queue, const void *message, uint32_t wait)
{
    if (!OS_EXISTS(queue))
        return CY_U3P_ERROR_BAD_QUEUE;
    if (!message)
        return CY_U3P_ERROR_BAD_POINTER;
    return wait != CYU3P_NO_WAIT && !os_may_block() ? CY_U3P_ERROR_INVALID_WAIT : CY_U3P_SUCCESS;
}

static uint32_t await(const CyU3PQueue *queue, void *message, uint32_t wait, bool to_front)
{
    uint32_t failure = queue->count ? CY_U3P_ERROR_QUEUE_FULL : CY_U3P_ERROR_QUEUE_EMPTY;
    if (wait == CYU3P_NO_WAIT)
        return failure;
    os_thread(sdk->cpu->running)->parcel = message;
    os_thread(sdk->cpu->running)->sends_to_front = to_front;
    return (queue->count ? os_wait : os_await_work)(queue, os_deadline(wait)) ? CY_U3P_SUCCESS
                                                                              : os_failure(failure);
}

static void store(CyU3PQueue *queue, const void *message, bool to_front)
{
    if (to_front)
        queue->first = (queue->first + queue->capacity - 1) % queue->capacity;
    memmove(slot(queue, to_front ? 0 : queue->count), message, queue->message_bytes);
    queue->count++;
}

static uint32_t send(CyU3PQueue *queue, void *message, uint32_t wait, bool to_front)
{
    uint32_t status = check_call(queue, message, wait);
    if (status != CY_U3P_SUCCESS)
        return status;
    if (queue->count == queue->capacity)
        return await(queue, message, wait, to_front);
    cpu_thread_t *receiver = cpu_first_waiter(sdk->cpu, queue);
    if (receiver)
        memmove(os_thread(receiver)->parcel, message, queue->message_bytes);
    else
        store(queue, message, to_front);
    return succeed(receiver);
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
    uint32_t status = check_call(queue, message, wait);
    if (status != CY_U3P_SUCCESS)
        return status;
    if (queue->count == 0)
        return await(queue, message, wait, false);
    memmove(message, slot(queue, 0), queue->message_bytes);
    queue->first = (queue->first + 1) % queue->capacity;
    queue->count--;
    cpu_thread_t *sender = cpu_first_waiter(sdk->cpu, queue);
    if (sender)
        store(queue, os_thread(sender)->parcel, os_thread(sender)->sends_to_front);
    return succeed(sender);
}

uint32_t CyU3PQueueFlush(CyU3PQueue *queue)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!OS_EXISTS(queue))
        return CY_U3P_ERROR_BAD_QUEUE;
    if (queue->count) /* those who wait to send succeed, and their messages go too */
        os_wake_all(queue);
    queue->count = 0;
    return succeed(NULL);
}

uint32_t CyU3PQueueDestroy(CyU3PQueue *queue)
{
    SDK_CALL(COST_KERNEL_CALL);
    return OS_EXISTS(queue) ? os_destroy(&queue->created) : CY_U3P_ERROR_BAD_QUEUE;
}
