#include "crosslinku/video/iebm.h"

#include "crosslinku/bsp/crosslinku.h"

#define VERSION    0x02020000
#define COUNT_MASK 15

void iebm_init(iebm_t *iebm, iebm_hardware_t hardware)
{
    *iebm = (iebm_t){.block = block_make(&iebm_kind),
                     .hardware = hardware,
                     .buffer_count = hardware.buffers,
                     .buffer_bytes = hardware.buffer_bytes,
                     .free = hardware.buffers};
}

static uint32_t read_register(const iebm_t *iebm, uint32_t offset)
{
    const uint64_t *port = iebm->block.port;
    const iebm_hardware_t *hardware = &iebm->hardware;
    switch (IEBM_BASE + offset) {
    case IEBM_IP_VERSION:
        return VERSION;
    case IEBM_SCRATCH:
        return iebm->scratch;
    case IEBM_INT_EN:
        return iebm->interrupt_enabled;
    case IEBM_INT_SRC:
        return iebm->pending != 0;
    case IEBM_BUFR_CNFG:
        return IEBM_CNFG(iebm->buffer_count, iebm->buffer_bytes);
    case IEBM_HW_PARAMS_INFO:
        return hardware->buffers << 28 | hardware->buffer_bytes << 10 | hardware->word_bytes * 8;
    case IEBM_CTRL:
        return (iebm->flush_left ? IEBM_CTRL_FLUSH : 0) | (iebm->configured ? IEBM_CTRL_CONFIGURED : 0);
    case IEBM_BUFR_TRACKER_INFO:
        return iebm->writer << 4 | iebm->reader;
    case IEBM_BUFR_AVAILABILITY_INFO:
        return iebm->free << 4 | iebm->pending;
    case IEBM_SEL_BUFR_INFO_FOR_FW:
        return iebm->info[iebm->reader] | iebm->reader;
    case IEBM_TIMESTAMP_W0:
        return (uint32_t)port[IEBM_TIMESTAMP];
    case IEBM_TIMESTAMP_W1:
        return (uint32_t)(port[IEBM_TIMESTAMP] >> 32);
    case IEBM_VALID_LINES_IN_FRAME:
        return (uint32_t)port[IEBM_VALID_LINES];
    default:
        return 0;
    }
}

static unsigned next_buffer(const iebm_t *iebm, unsigned buffer)
{
    return buffer + 1 >= MIN(iebm->buffer_count, iebm->hardware.buffers) ? 0 : buffer + 1;
}

static void flush(iebm_t *iebm)
{
    iebm->flush_left = IEBM_FLUSH_CLOCKS;
    iebm->writer = iebm->reader = iebm->pending = iebm->fill = iebm->gap_left = 0;
    iebm->free = iebm->buffer_count & COUNT_MASK;
    iebm->open = false;
}

void iebm_write_register(iebm_t *iebm, uint32_t offset, uint32_t value)
{
    switch (IEBM_BASE + offset) {
    case IEBM_SCRATCH:
        iebm->scratch = value;
        break;
    case IEBM_INT_EN:
        iebm->interrupt_enabled = value & 1;
        break;
    case IEBM_BUFR_CNFG:
        iebm->buffer_count = IEBM_CNFG_COUNT(value);
        iebm->buffer_bytes = IEBM_CNFG_BYTES(value);
        break;
    case IEBM_CTRL:
        iebm->configured = value & IEBM_CTRL_CONFIGURED;
        iebm->open &= iebm->configured;
        if (value & IEBM_CTRL_FLUSH)
            flush(iebm);
        break;
    case IEBM_BUFR_XCHNG_CTRL:
        if (value & IEBM_XCHNG_PROCESSED) {
            iebm->pending = (iebm->pending - 1) & COUNT_MASK;
            iebm->reader = next_buffer(iebm, iebm->reader);
        }
        if (value & IEBM_XCHNG_HAND_BACK)
            iebm->free = (iebm->free + 1) & COUNT_MASK;
        break;
    default:
        break;
    }
}

static void settle(block_t *block)
{
    const iebm_t *iebm = (iebm_t *)block;
    uint64_t *port = block->port;
    uint32_t size = MIN(iebm->buffer_bytes, iebm->hardware.buffer_bytes), room = size - MIN(iebm->fill, size);
    port[IEBM_WR_ALLOWED] = iebm->open;
    port[IEBM_WR_FULL] = room == 0;
    port[IEBM_WR_ALMOST_FULL] = room && room <= iebm->hardware.word_bytes;
    port[IEBM_WR_ROOM] = room;
    port[IEBM_NONE_PENDING] = iebm->pending == 0;
    port[IEBM_FLUSHING] = iebm->flush_left != 0;
    port[IEBM_IRQ] = iebm->interrupt_enabled && iebm->pending;
    port[IEBM_REG_RDATA] = read_register(iebm, (uint32_t)port[IEBM_REG_ADDRESS]);
}

static void write_word(iebm_t *iebm)
{
    const uint64_t *port = iebm->block.port;
    unsigned word_bytes = iebm->hardware.word_bytes;
    uint8_t *word = iebm_write_place(iebm) - iebm->fill % word_bytes;
    for (unsigned i = 0; i < word_bytes; i++) {
        if (port[IEBM_WR_BYTE_EN] >> i & 1) {
            word[i] = (uint8_t)(port[IEBM_WR_DATA] >> 8 * i);
            iebm->fill++;
        }
    }
}

static void hand_over(iebm_t *iebm)
{
    const uint64_t *port = iebm->block.port;
    iebm->info[iebm->writer] = iebm->fill << 4 | (port[IEBM_FIRST_BUFFER] ? IEBM_INFO_FIRST : 0) |
                               (port[IEBM_LAST_BUFFER] ? IEBM_INFO_LAST : 0);
    iebm->writer = next_buffer(iebm, iebm->writer);
    iebm->pending = (iebm->pending + 1) & COUNT_MASK;
    iebm->free = (iebm->free - 1) & COUNT_MASK;
    iebm->fill = 0;
    iebm->open = false;
    iebm->gap_left = IEBM_GAP_CLOCKS - 1;
}

static void tick(block_t *block, unsigned clock)
{
    iebm_t *iebm = (iebm_t *)block;
    uint64_t *port = block->port;
    if (clock == IEBM_MEMORY_CLOCK) {
        port[IEBM_MEM_DATA] = load_le64(iebm->memory + 8 * port[IEBM_MEM_ADDRESS]);
        return;
    }
    bool takes = iebm->open && !port[IEBM_WR_FULL];
    port[IEBM_INVALID_ACCESS] = port[IEBM_WR_REQ] && !takes;
    if (port[IEBM_WR_REQ] && takes)
        write_word(iebm);
    if (iebm->open && (port[IEBM_WR_FULL] || port[IEBM_HAND_OVER] || port[IEBM_ZERO_LENGTH]))
        hand_over(iebm);
    else if (iebm->flush_left)
        iebm->flush_left--;
    else if (iebm->gap_left)
        iebm->gap_left--;
    else if (iebm->configured && iebm->free)
        iebm->open = true;
    if (port[IEBM_REG_WRITE])
        iebm_write_register(iebm, (uint32_t)port[IEBM_REG_ADDRESS], (uint32_t)port[IEBM_REG_WDATA]);
}

static bool rests(block_t *block)
{
    const iebm_t *iebm = (iebm_t *)block;
    const uint64_t *port = block->port;
    if (port[IEBM_WR_REQ] || port[IEBM_REG_WRITE] || port[IEBM_INVALID_ACCESS])
        return false;
    if (iebm->open)
        return !port[IEBM_WR_FULL] && !port[IEBM_HAND_OVER] && !port[IEBM_ZERO_LENGTH];
    return !iebm->flush_left && !iebm->gap_left && !(iebm->configured && iebm->free);
}

static bool is_set_up(const block_t *block)
{
    const uint64_t *port = block->port;
    return port[IEBM_REG_WRITE] && IEBM_BASE + port[IEBM_REG_ADDRESS] == IEBM_CTRL &&
           port[IEBM_REG_WDATA] & IEBM_CTRL_CONFIGURED;
}

const block_kind_t iebm_kind = {
    .name = "iebm",
    .clocks = {"clk", "mem_clk"},
    .second_clock_on_demand = true,
    .ports = {[IEBM_WR_REQ] = {"wr_req", PORT_IN, 1, NULL},
              [IEBM_WR_DATA] = {"wr_data", PORT_IN, 64, "wr_req"},
              [IEBM_WR_BYTE_EN] = {"wr_byte_en", PORT_IN, 8, "wr_req"},
              [IEBM_HAND_OVER] = {"hand_over", PORT_IN, 1, NULL},
              [IEBM_ZERO_LENGTH] = {"zero_length", PORT_IN, 1, NULL},
              [IEBM_FIRST_BUFFER] = {"first_buffer", PORT_IN, 1, NULL},
              [IEBM_LAST_BUFFER] = {"last_buffer", PORT_IN, 1, NULL},
              [IEBM_WR_ALLOWED] = {"wr_allowed", PORT_OUT, 1, NULL},
              [IEBM_WR_FULL] = {"wr_full", PORT_OUT, 1, NULL},
              [IEBM_WR_ALMOST_FULL] = {"wr_almost_full", PORT_OUT, 1, NULL},
              [IEBM_WR_ROOM] = {"wr_room", PORT_OUT, 15, "wr_allowed"},
              [IEBM_INVALID_ACCESS] = {"invalid_access", PORT_OUT, 1, NULL},
              [IEBM_NONE_PENDING] = {"none_pending", PORT_OUT, 1, NULL},
              [IEBM_FLUSHING] = {"flushing", PORT_OUT, 1, NULL},
              [IEBM_TIMESTAMP] = {"timestamp", PORT_IN, 64, NULL},
              [IEBM_VALID_LINES] = {"valid_lines", PORT_IN, 13, NULL},
              [IEBM_REG_ADDRESS] = {"reg_address", PORT_IN, 8, NULL},
              [IEBM_REG_WRITE] = {"reg_write", PORT_IN, 1, NULL},
              [IEBM_REG_WDATA] = {"reg_wdata", PORT_IN, 32, "reg_write"},
              [IEBM_REG_RDATA] = {"reg_rdata", PORT_OUT, 32, NULL},
              [IEBM_IRQ] = {"irq", PORT_OUT, 1, NULL},
              [IEBM_MEM_ADDRESS] = {"mem_address", PORT_IN, 14, NULL},
              [IEBM_MEM_DATA] = {"mem_data", PORT_OUT, 64, NULL}},
    .model = {settle, tick, rests},
    .is_asked = is_set_up,
    .answer = IEBM_WR_ALLOWED,
};
