/* The control channel: GenCP commands and their answers. */
#include "camera.h"

#define MAGIC 0x43563355

enum {
    WANTS_ANSWER = 0x4000,
    IS_RESEND = 0x8000,
    READ_MEMORY = 0x0800,
    WRITE_MEMORY = 0x0802,
    PENDING = 0x0805,
};

#define HEADER       ((uint32_t)sizeof(gencp_header_t))
#define ADDRESS      8U
#define PENDING_WAIT 1000 /* us that the host may take to read a pending answer */

static bool is_listening;
static uint32_t received, posted;
static uint32_t to_skip; /* of a command that is too long, and has had its answer */
static gencp_header_t command;
static uint32_t answer_length;

/* Hosts end a command of whole packets without a zero-length one, so it is taken a packet at a time. */
static void receive_packet(void)
{
    posted = usb_packet_size(COMMAND_OUT);
    usb_post(COMMAND_OUT, TRB_NORMAL, SHARED->command + MIN(received, MOST_COMMAND), posted);
}

void gencp_restart(void)
{
    is_listening = true;
    received = to_skip = answer_length = 0;
    receive_packet();
}

static void send(uint16_t status, uint16_t code, uint32_t body)
{
    gencp_header_t header = {MAGIC, status, code, (uint16_t)body, command.id};
    memcpy(SHARED->answer, &header, HEADER);
    answer_length = HEADER + body;
    if (command.flags & WANTS_ANSWER || status == GENCP_INVALID_HEADER)
        usb_post(ANSWER_IN, TRB_NORMAL, SHARED->answer, answer_length);
}

static void drop_unread_answer(void)
{
    if (usb_is_busy(ANSWER_IN))
        usb_end_transfer(ANSWER_IN);
}

void gencp_ask_for_time(uint16_t milliseconds)
{
    memcpy(SHARED->answer + HEADER, (const uint16_t[]){0, milliseconds}, 4);
    send(GENCP_SUCCESS, PENDING, 4);
    for (unsigned waited = 0; waited < PENDING_WAIT && usb_is_busy(ANSWER_IN); waited++)
        delay_us(1);
    drop_unread_answer();
}

static uint16_t carry_out(uint32_t *body_length)
{
    const uint8_t *body = SHARED->command + HEADER;
    uint64_t address;
    uint16_t count[2]; /* the first is reserved */
    memcpy(&address, body, ADDRESS);
    memcpy(count, body + ADDRESS, sizeof count);
    if (command.magic != MAGIC || received != HEADER + command.length || received > MOST_COMMAND)
        return GENCP_INVALID_HEADER;
    if (command.command == READ_MEMORY) {
        if (command.length != ADDRESS + sizeof count || count[1] == 0 || count[1] > MOST_ANSWER - HEADER)
            return GENCP_INVALID_PARAMETER;
        *body_length = count[1];
        return memory_read(address, SHARED->answer + HEADER, count[1]);
    }
    if (command.command != WRITE_MEMORY)
        return GENCP_NOT_IMPLEMENTED;
    if (command.length <= ADDRESS)
        return GENCP_INVALID_PARAMETER;
    uint16_t written = (uint16_t)(command.length - ADDRESS),
             status = memory_write(address, body + ADDRESS, written);
    *body_length = sizeof count;
    memcpy(SHARED->answer + HEADER, (const uint16_t[]){0, written}, sizeof count);
    return status;
}

static void answer(const gencp_header_t *header)
{
    drop_unread_answer();
    if (header->magic == MAGIC && header->flags & IS_RESEND && header->id == command.id && answer_length) {
        usb_post(ANSWER_IN, TRB_NORMAL, SHARED->answer, answer_length);
        return;
    }
    command = *header;
    uint32_t body = 0;
    uint16_t status = carry_out(&body);
    send(status, command.command | 1, status == GENCP_SUCCESS ? body : 0);
}

void gencp_poll(void)
{
    if (!is_listening || !(REG(DALEPENA) >> COMMAND_OUT & 1) || usb_is_busy(COMMAND_OUT))
        return;
    uint32_t missing = SHARED->single[COMMAND_OUT].size & TRB_SIZE_MASK;
    gencp_header_t header;
    memcpy(&header, SHARED->command, HEADER);
    received += posted - missing;
    uint32_t length = HEADER + header.length;
    if (to_skip && header.magic != MAGIC) {
        to_skip = missing ? 0 : to_skip - MIN(to_skip, received);
        received = 0;
    } else if (missing || received >= length || header.magic != MAGIC || length > MOST_COMMAND) {
        if (received >= HEADER) /* less has no id to answer to */
            answer(&header);
        to_skip = missing || header.magic != MAGIC ? 0 : length - MIN(length, received);
        received = 0;
    }
    receive_packet();
}
