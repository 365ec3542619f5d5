/* The IN endpoint buffer manager (FPGA-RD-02319 appendix B), with the register fields that Lattice's driver
 * uses where the guide leaves them blank.
 *
 * wr_full rises on the clock after the write that fills a buffer. That, hand_over or zero_length gives the
 * buffer to the firmware and samples first_buffer and last_buffer; wr_allowed is then low for three clocks,
 * and until a buffer is free. Registers read without a clock and are written on one. The memory has a clock
 * of its own, and mem_data follows mem_address by one.
 *
 * Inferred: either pulse hands over whatever the buffer holds. Left out: the AHB-Lite and AXI protocols. */
#pragma once

#include "core/block.h"

#define IEBM_BUFFERS      8
#define IEBM_BUFFER_BYTES 16384
#define IEBM_FLUSH_CLOCKS 10
#define IEBM_GAP_CLOCKS   3

enum {
    IEBM_CLOCK,
    IEBM_MEMORY_CLOCK,
};

enum {
    IEBM_WR_REQ,
    IEBM_WR_DATA,
    IEBM_WR_BYTE_EN,
    IEBM_HAND_OVER,
    IEBM_ZERO_LENGTH,
    IEBM_FIRST_BUFFER,
    IEBM_LAST_BUFFER,
    IEBM_WR_ALLOWED,
    IEBM_WR_FULL,
    IEBM_WR_ALMOST_FULL,
    IEBM_WR_ROOM,
    IEBM_INVALID_ACCESS,
    IEBM_NONE_PENDING,
    IEBM_FLUSHING,
    IEBM_TIMESTAMP,
    IEBM_VALID_LINES,
    IEBM_REG_ADDRESS,
    IEBM_REG_WRITE,
    IEBM_REG_WDATA,
    IEBM_REG_RDATA,
    IEBM_IRQ,
    IEBM_MEM_ADDRESS, /* of a word */
    IEBM_MEM_DATA,
};

typedef struct {
    unsigned buffers; /* at most the two sizes above */
    uint32_t buffer_bytes;
    unsigned word_bytes; /* of the FIFO interface: 4 or 8 */
} iebm_hardware_t;

typedef struct {
    block_t block;
    iebm_hardware_t hardware;
    uint32_t scratch, buffer_count, buffer_bytes;
    bool interrupt_enabled, configured;
    unsigned flush_left, gap_left;
    bool open;
    uint32_t fill;
    unsigned writer, reader; /* the buffer that is being written, and the next for the firmware */
    unsigned pending, free;  /* for the firmware; for the writer, the open one included */
    uint32_t info[16];       /* size and flags, as in SEL_BUFR_INFO_FOR_FW */
    uint8_t memory[IEBM_BUFFERS * IEBM_BUFFER_BYTES];
} iebm_t;

extern const block_kind_t iebm_kind;

void iebm_init(iebm_t *iebm, iebm_hardware_t hardware);

/* What a clock with reg_write does. After a clock without, it gives the same result as in it. */
void iebm_write_register(iebm_t *iebm, uint32_t offset, uint32_t value);

static inline uint8_t *iebm_write_place(iebm_t *iebm)
{
    return iebm->memory + iebm->writer * iebm->hardware.buffer_bytes + iebm->fill;
}
