/* Debug output. A message takes one of eight buffers, and the call returns once the next buffer is free, so
 * the eighth message in a row waits for the wire. Left out: on the UART, the interrupt for each buffer sent.
 */
#include <stdarg.h>
#include <stdio.h>

#include "fx3/sdk/channel.h"

#define PREAMBLE_BYTES 8

static CyU3PReturnStatus_t open_channel(CyU3PDmaSocketId_t socket)
{
    CyU3PReturnStatus_t status =
        channel_create_single(&sdk->debug.channel, CY_U3P_DMA_TYPE_MANUAL_OUT,
                              &(CyU3PDmaChannelConfig_t){.size = CY_U3P_DEBUG_DMA_BUFFER_SIZE,
                                                         .count = CY_U3P_DEBUG_DMA_BUFFER_COUNT,
                                                         .prodSckId = CY_U3P_CPU_SOCKET_PROD,
                                                         .consSckId = socket});
    return status == CY_U3P_SUCCESS ? channel_set_transfer(&sdk->debug.channel, 0, 0) : status;
}

CyU3PReturnStatus_t CyU3PDebugInit(CyU3PDmaSocketId_t socket, uint8_t level)
{
    SDK_CALL(COST_SETUP_CALL);
    debug_driver_t *debug = &sdk->debug;
    CyU3PReturnStatus_t status = CY_U3P_SUCCESS;
    if (debug->started)
        return sdk_refuse(CY_U3P_ERROR_ALREADY_STARTED, "debug output has been started already");
    if (socket != CY_U3P_LPP_SOCKET_UART_CONS)
        status = open_channel(socket);
    else if (!dma_socket_can(socket, false) || dma_socket_is_taken(dma_socket(sdk->dma, socket)))
        status = sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT,
                            "the UART has not been started, or a DMA channel has its socket");
    else if (!(debug->memory = sdk_alloc(&sdk->memory->buffer_heap,
                                         CY_U3P_DEBUG_DMA_BUFFER_COUNT * CY_U3P_DEBUG_DMA_BUFFER_SIZE)))
        status = CY_U3P_ERROR_MEMORY_ERROR;
    debug->started = status == CY_U3P_SUCCESS;
    debug->level = level;
    debug->wait = CYU3P_WAIT_FOREVER;
    return status;
}

static void forget_messages(void)
{
    debug_driver_t *debug = &sdk->debug;
    memset(debug->messages, 0, sizeof debug->messages);
    debug->taken = debug->written;
    debug->idle_at = 0;
    os_wake_all(debug);
}

CyU3PReturnStatus_t CyU3PDebugDeInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    debug_driver_t *debug = &sdk->debug;
    if (!debug->started)
        return CY_U3P_ERROR_NOT_STARTED;
    if (!debug->memory)
        channel_remove(&debug->channel);
    heap_release(&sdk->memory->buffer_heap, debug->memory);
    forget_messages();
    debug->started = false;
    debug->memory = 0;
    return CY_U3P_SUCCESS;
}

void CyU3PDebugSetTraceLevel(uint8_t level)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->debug.level = level;
}

CyU3PReturnStatus_t CyU3PDebugSetTimeout(uint32_t wait)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->debug.wait = wait;
    return sdk->debug.started ? CY_U3P_SUCCESS : CY_U3P_ERROR_NOT_STARTED;
}

/* The mask is only kept: the drivers' threads log nothing. */
void CyU3PDebugEnable(uint16_t driver_threads)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->debug.driver_threads = driver_threads;
}

uint16_t CyU3PDebugDisable(void)
{
    SDK_CALL(COST_BASIC_BLOCK);
    uint16_t before = sdk->debug.driver_threads;
    sdk->debug.driver_threads = 0;
    return before;
}

void CyU3PDebugPreamble(CyBool_t send)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->debug.no_preamble = !send;
}

typedef enum {
    FORMAT_WHOLE,
    FORMAT_UNKNOWN,
    FORMAT_TOO_LONG,
} format_end_t;

/* An unknown conversion ends the message, as it does in the SDK, which then sends its whole buffer. */
static size_t format_message(char *out, size_t room, const char *format, va_list arguments, format_end_t *end)
{
    size_t length = 0;
    *end = FORMAT_WHOLE;
    for (format = (const char *)sdk_checked(format, 1); *format && *end == FORMAT_WHOLE; format++) {
        char piece[12] = {*format};
        const char *string = piece;
        switch (*format == '%' ? *++format : '%') {
        case '%':
            break;
        case 'c':
            piece[0] = (char)va_arg(arguments, int);
            break;
        case 'd':
            snprintf(piece, sizeof piece, "%d", va_arg(arguments, int));
            break;
        case 'u':
            snprintf(piece, sizeof piece, "%u", va_arg(arguments, unsigned));
            break;
        case 'x':
        case 'X':
            snprintf(piece, sizeof piece, "%X", va_arg(arguments, unsigned));
            break;
        case 's':
            string = (const char *)sdk_checked(va_arg(arguments, const char *), 1);
            break;
        default:
            *end = FORMAT_UNKNOWN;
            return length;
        }
        while (*string && length < room)
            out[length++] = *string++;
        if (*string)
            *end = FORMAT_TOO_LONG;
    }
    return length;
}

static debug_message_t *message_at(unsigned number)
{
    return &sdk->debug.messages[number % COUNT_OF(sdk->debug.messages)];
}

void debug_feed_uart(void)
{
    debug_driver_t *debug = &sdk->debug;
    uint32_t *left = &sdk->uart.pump.to_send;
    for (; debug->taken != debug->written && uart_sends_by_dma(); debug->taken++) {
        debug_message_t *message = message_at(debug->taken);
        if (message->wire_bytes > *left)
            return;
        *left -= *left == UART_ENDLESS ? 0 : message->wire_bytes;
        message->sent_at = MAX(sdk->sim->sched.now, debug->idle_at) + uart_time_of(message->wire_bytes);
        debug->idle_at = message->sent_at;
        sdk->on_uart(sdk->uart_listener, message->text, message->length);
        os_wake_all(debug);
    }
}

/* Returns when the buffer after this one is free. A UART that is not set up to send frees none, and a
 * time-out frees them all. */
static void transmit(const char *text, size_t length, size_t other_bytes)
{
    debug_driver_t *debug = &sdk->debug;
    debug_message_t *message = message_at(debug->written++);
    *message = (debug_message_t){
        .length = (uint32_t)length, .wire_bytes = (uint32_t)(length + other_bytes), .sent_at = TIME_NEVER};
    memcpy(message->text, text, length);
    debug_feed_uart();

    const debug_message_t *next = message_at(debug->written);
    sim_time_t latest =
        debug->wait == CYU3P_WAIT_FOREVER ? TIME_NEVER : sdk->sim->sched.now + debug->wait * TIME_MS;
    for (uint64_t deadline = os_deadline(debug->wait); next->sent_at == TIME_NEVER;)
        if (!os_wait(debug, deadline))
            forget_messages();
    cpu_sleep_until(sdk->cpu, MIN(next->sent_at, latest));
    if (next->sent_at > sdk->sim->sched.now)
        forget_messages();
}

/* --uart shows these too. */
static CyU3PReturnStatus_t send_by_channel(const char *message, size_t length, size_t prefix)
{
    CyU3PDmaBuffer_t buffer;
    CyU3PReturnStatus_t status = channel_get_buffer(&sdk->debug.channel, &buffer, sdk->debug.wait);
    if (status != CY_U3P_SUCCESS)
        return status;
    memcpy((uint8_t *)memset(buffer.buffer, 0, prefix) + prefix, message, length);
    sdk->on_uart(sdk->uart_listener, message, length);
    return channel_commit(&sdk->debug.channel, (uint16_t)(prefix + length), 0);
}

/* The binary preamble takes its time on the wire, and is left out of the text that the user sees. */
CyU3PReturnStatus_t CyU3PDebugPrint(uint8_t level, const char *format, ...)
{
    SDK_CALL(COST_BASIC_BLOCK);
    debug_driver_t *debug = &sdk->debug;
    if (!debug->started)
        return CY_U3P_ERROR_NOT_STARTED;
    if (level > debug->level)
        return CY_U3P_SUCCESS;
    if (!os_may_block())
        return CY_U3P_ERROR_INVALID_CALLER;

    os_insist_on_lock(&debug->lock);
    char message[CY_U3P_DEBUG_DMA_BUFFER_SIZE];
    size_t prefix = debug->no_preamble ? 0 : PREAMBLE_BYTES;
    format_end_t end;
    va_list arguments;
    va_start(arguments, format);
    size_t length = format_message(message, sizeof message - prefix - 1, format, arguments, &end);
    va_end(arguments);
    cpu_spend(sdk->cpu, COST_DEBUG_PRINT + COST_DEBUG_CHARACTER * (uint32_t)length);
    CyU3PReturnStatus_t status = CY_U3P_SUCCESS;
    if (debug->memory)
        transmit(message, length, end != FORMAT_WHOLE ? sizeof message - length : prefix);
    else
        status = send_by_channel(message, length, prefix);
    os_unlock(&debug->lock);
    return end == FORMAT_TOO_LONG ? CY_U3P_ERROR_BAD_ARGUMENT : status;
}

CyU3PReturnStatus_t CyU3PDebugStringPrint(uint8_t *text, uint16_t room, const char *format, ...)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!text || !format || room == 0)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    format_end_t end;
    va_list arguments;
    va_start(arguments, format);
    size_t length = format_message((char *)text, room - 1U, format, arguments, &end);
    va_end(arguments);
    text[length] = '\0';
    cpu_spend(sdk->cpu, COST_DEBUG_CHARACTER * (uint32_t)length);
    return end != FORMAT_WHOLE ? CY_U3P_ERROR_BAD_ARGUMENT : CY_U3P_SUCCESS;
}

/* The record goes into a buffer that is sent when it is full. --uart shows it as a line, at once. */
CyU3PReturnStatus_t CyU3PDebugLog(uint8_t level, uint16_t message, uint32_t parameter)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!sdk->debug.started)
        return CY_U3P_ERROR_NOT_STARTED;
    char line[40];
    if (level <= sdk->debug.level)
        sdk->on_uart(sdk->uart_listener, line,
                     (size_t)snprintf(line, sizeof line, "log 0x%04X 0x%08X\n", message, parameter));
    return CY_U3P_SUCCESS;
}

/* The library exports this, and no header declares it. The digits end at the end of 11 bytes. */
uint8_t *CyU3PDebugIntToStr(uint8_t *text, uint32_t number, uint8_t base)
{
    SDK_CALL(COST_REGISTER_CALL);
    uint8_t *first = text + 10;
    base = MAX(base, 2);
    *first = '\0';
    do
        *--first = (uint8_t) "0123456789ABCDEF"[number % base % 16];
    while ((number /= base) && first > text);
    return first;
}
