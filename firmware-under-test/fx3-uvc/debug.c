/* AN75779's debug interface: the sensor's 16-bit registers, over a pair of bulk endpoints.
 *
 *   00 ADDRESS            reads one          01 ADDRESS VALUE       writes one
 *   00 ADDRESS N          reads N            01 ADDRESS VALUE...    writes several
 *
 * The answer is a status, 0 for success, and the values as they were read or read back. High bytes come
 * first. */
#include <cyu3utils.h>

#include "camera.h"

#define HEAD_BYTES 3

enum {
    READ,
    WRITE
};

static CyU3PDmaChannel commands, answers;

static void on_command(CyU3PDmaChannel *handle, CyU3PDmaCbType_t type, CyU3PDmaCBInput_t *input)
{
    (void)handle, (void)type, (void)input;
    camera_signal(EVENT_DEBUG);
}

void debug_init(void)
{
    open_endpoint(&commands, DEBUG_ENDPOINT, CY_U3P_USB_EP_BULK, on_command);
    open_endpoint(&answers, 0x80 | DEBUG_ENDPOINT, CY_U3P_USB_EP_BULK, NULL);
}

/* 0 for a command that is not well formed. */
static uint16_t value_bytes(const CyU3PDmaBuffer_t *command)
{
    if (command->count < HEAD_BYTES)
        return 0;
    uint16_t rest = (uint16_t)(command->count - HEAD_BYTES);
    if (command->buffer[0] == READ && rest <= 1)
        return (uint16_t)(rest ? 2 * command->buffer[HEAD_BYTES] : 2);
    return command->buffer[0] == WRITE && rest % 2 == 0 ? rest : 0;
}

static uint16_t carry_out(const CyU3PDmaBuffer_t *command, uint8_t *answer)
{
    uint16_t length = value_bytes(command), address = CY_U3P_MAKEWORD(command->buffer[1], command->buffer[2]);
    CyU3PReturnStatus_t status = length ? CY_U3P_SUCCESS : CY_U3P_ERROR_BAD_ARGUMENT;
    if (status == CY_U3P_SUCCESS && command->buffer[0] == WRITE)
        status = sensor_write(address, command->buffer + HEAD_BYTES, length);
    if (status == CY_U3P_SUCCESS)
        status = sensor_read(address, answer + 1, length);
    answer[0] = (uint8_t)status;
    return (uint16_t)(status == CY_U3P_SUCCESS ? 1 + length : 1);
}

/* A command is dropped while two answers are unread. */
void debug_answer(void)
{
    CyU3PDmaBuffer_t command, answer;
    while (CyU3PDmaChannelGetBuffer(&commands, &command, CYU3P_NO_WAIT) == CY_U3P_SUCCESS) {
        if (CyU3PDmaChannelGetBuffer(&answers, &answer, CYU3P_NO_WAIT) == CY_U3P_SUCCESS)
            CyU3PDmaChannelCommitBuffer(&answers, carry_out(&command, answer.buffer), 0);
        CyU3PDmaChannelDiscardBuffer(&commands);
    }
}
