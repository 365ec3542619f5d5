/* GenCP on the control interface's pair of bulk endpoints. */
#include "host/host.h"

#define TRIES        5
#define MOST_PENDING 100
#define MAGIC        0x43563355

enum {
    ASK_FOR_ANSWER = 0x4000,
    READ_MEMORY = 0x0800,
    WRITE_MEMORY = 0x0802,
    PENDING = 0x0805,
};

int gencp_exchange(host_t *host, const uint8_t *message, uint32_t length, uint32_t answer_size)
{
    u3v_t *u3v = host->u3v;
    sim_time_t timeout = u3v->timeout;
    if (host_transfer(host, &u3v->commands, (uint8_t *)message, length, timeout) < 0)
        return -1;
    for (unsigned i = 0; i < MOST_PENDING; i++) {
        int got =
            host_transfer(host, &u3v->answers, u3v->answer, MAX(answer_size, GENCP_HEADER + 4), timeout);
        if (got < GENCP_HEADER + 4 || load_le16(u3v->answer + 6) != PENDING)
            return got;
        timeout = load_le16(u3v->answer + GENCP_HEADER + 2) * TIME_MS + u3v->timeout;
    }
    return -1;
}

static uint16_t access_piece(host_t *host, bool is_write, uint64_t address, uint8_t *bytes, uint16_t length)
{
    u3v_t *u3v = host->u3v;
    uint8_t *message = u3v->message, *answer = u3v->answer;
    uint16_t command = is_write ? WRITE_MEMORY : READ_MEMORY, body = (uint16_t)(is_write ? 8 + length : 12);
    int wanted = GENCP_HEADER + (is_write ? 4 : length);
    host->doing = is_write ? "a GenCP write" : "a GenCP read";
    store_le32(message, MAGIC);
    store_le32(message + 4, ASK_FOR_ANSWER | (uint32_t)command << 16);
    store_le16(message + 8, body);
    store_le64(message + GENCP_HEADER, address);
    if (is_write)
        memcpy(message + GENCP_HEADER + 8, bytes, length);
    else
        store_le32(message + GENCP_HEADER + 8, (uint32_t)length << 16);

    for (unsigned try = 0; try < TRIES; try++) {
        u3v->request_id = (uint16_t)(u3v->request_id % UINT16_MAX + 1);
        store_le16(message + 10, u3v->request_id);
        int got = gencp_exchange(host, message, GENCP_HEADER + (uint32_t)body, (uint32_t)wanted);
        if (got < GENCP_HEADER || load_le32(answer) != MAGIC || load_le16(answer + 6) != command + 1 ||
            load_le16(answer + 10) != u3v->request_id)
            continue;
        uint16_t status = load_le16(answer + 4);
        if (!status && !is_write && got < wanted)
            continue;
        if (!status && !is_write)
            memcpy(bytes, answer + GENCP_HEADER, length);
        return status;
    }
    host_give_up(host, "the camera gave no fitting answer to %s of %u bytes at 0x%lX, in %d tries",
                 host->doing, length, address, TRIES);
}

uint16_t gencp_access(void *owner, bool is_write, uint64_t address, uint8_t *bytes, uint32_t length)
{
    host_t *host = owner;
    uint32_t piece = host->u3v->most_answer - GENCP_HEADER;
    uint16_t status = 0;
    for (uint32_t done = 0; done < length && !status; done += piece)
        status =
            access_piece(host, is_write, address + done, bytes + done, (uint16_t)MIN(piece, length - done));
    return status;
}
