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
        return CY_U3P_ERROR_ALREADY_STARTED;
    if (socket != CY_U3P_LPP_SOCKET_UART_CONS)
        status = open_channel(socket);
    else if (!(debug->memory = sdk_alloc(&sdk->memory->buffer_heap,
                                         CY_U3P_DEBUG_DMA_BUFFER_COUNT * CY_U3P_DEBUG_DMA_BUFFER_SIZE)))
        status = CY_U3P_ERROR_MEMORY_ERROR;
    debug->started = status == CY_U3P_SUCCESS;
    debug->level = level;
    debug->wait = CYU3P_WAIT_FOREVER;
    return status;
}

CyU3PReturnStatus_t CyU3PDebugDeInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    debug_driver_t *debug = &sdk->debug;
    if (!debug->started)
        return CY_U3P_ERROR_NOT_STARTED;
    if (!debug->memory)
        channel_destroy(channel_find(&debug->channel));
    heap_release(&sdk->memory->buffer_heap, debug->memory);
    memset(debug->sent_at, 0, sizeof debug->sent_at);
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

/* The drivers' threads log nothing, so none was enabled. */
uint16_t CyU3PDebugDisable(void)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return 0;
}

void CyU3PDebugPreamble(CyBool_t send)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->debug.no_preamble = !send;
}

/* An unknown conversion ends the message, as it does in the SDK, which then sends its whole buffer. */
static size_t format_message(char *out, size_t room, const char *format, va_list arguments, bool *failed)
{
    size_t length = 0;
    for (; *format && length < room; format++) {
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
            *failed = true;
            return length;
        }
        while (*string && length < room)
            out[length++] = *string++;
    }
    *failed = length == room;
    return length;
}

/* Returns when the buffer after this one is free. A UART that is not set up to send never frees any. */
static void transmit(const char *message, size_t length, size_t other_bytes)
{
    debug_driver_t *debug = &sdk->debug;
    sim_time_t start =
        MAX(sdk->sim->sched.now, debug->sent_at[(debug->messages - 1) % COUNT_OF(debug->sent_at)]);
    sim_time_t *sent_at = &debug->sent_at[debug->messages++ % COUNT_OF(debug->sent_at)];
    uint32_t bytes = (uint32_t)(length + other_bytes);
    uint32_t *left = &sdk->uart.pump.to_send;
    if (!uart_sends_by_dma() || bytes > *left || start == TIME_NEVER) {
        *sent_at = TIME_NEVER;
    } else {
        *left -= *left == UART_ENDLESS ? 0 : bytes;
        *sent_at = start + uart_time_of(bytes);
        sdk->on_uart(sdk->uart_listener, message, length);
    }
    sim_time_t latest =
        debug->wait == CYU3P_WAIT_FOREVER ? TIME_NEVER : sdk->sim->sched.now + debug->wait * TIME_MS;
    cpu_sleep_until(sdk->cpu, MIN(debug->sent_at[debug->messages % COUNT_OF(debug->sent_at)], latest));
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

    os_lock(&debug->lock, CYU3P_WAIT_FOREVER);
    char message[CY_U3P_DEBUG_DMA_BUFFER_SIZE];
    size_t prefix = debug->no_preamble ? 0 : PREAMBLE_BYTES;
    bool failed;
    va_list arguments;
    va_start(arguments, format);
    size_t length = format_message(message, sizeof message - prefix - 1, format, arguments, &failed);
    va_end(arguments);
    cpu_spend(sdk->cpu, COST_DEBUG_PRINT + COST_DEBUG_CHARACTER * (uint32_t)length);
    CyU3PReturnStatus_t status = CY_U3P_SUCCESS;
    if (debug->memory)
        transmit(message, length, failed ? sizeof message - length : prefix);
    else
        status = send_by_channel(message, length, prefix);
    os_unlock(&debug->lock);
    return status;
}

CyU3PReturnStatus_t CyU3PDebugStringPrint(uint8_t *text, uint16_t room, const char *format, ...)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!text || !format || room == 0)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    bool failed;
    va_list arguments;
    va_start(arguments, format);
    size_t length = format_message((char *)text, room - 1U, format, arguments, &failed);
    va_end(arguments);
    text[length] = '\0';
    cpu_spend(sdk->cpu, COST_DEBUG_CHARACTER * (uint32_t)length);
    return failed ? CY_U3P_ERROR_BAD_ARGUMENT : CY_U3P_SUCCESS;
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
    *first = '\0';
    do
        *--first = (uint8_t) "0123456789ABCDEF"[number % base % 16];
    while ((number /= base) && first > text);
    return first;
}
