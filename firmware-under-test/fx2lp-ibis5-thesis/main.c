/* A reconstruction, from chapter 3 of the thesis, of a camera that never gave a picture. Do not copy it. */
#include "../fx2lp-ibis5/sensor.h"
#include "../fx2lp-ibis5/usb.h"
#include "config.h"

#define EXPOSURE_COUNTS (2020 * 4) /* of a timer at 4 MHz */
#define SETTLING_COUNTS (13 * 4)
#define READY_CONFIG    (READYCFG_SAS | (USES_TCXPIRE ? READYCFG_TCXRDY5 : 0))
#define LOGIC_ROW       24
#define TESTS_RDY5      0x2D

/* The readout, as a FIFO read. s0 waits for PIXEL_VALID. s1 and s2 sample in turn; s1 tests PIXEL_VALID and
 * s2 the count. s4 asks for the next line.
 *
 * The integration, as a single write. s0 has SS_START, s1 waits for timer 0, s2 has SS_STOP and the general
 * interrupt, s3 waits for timer 1, and s4 to s6 have Y_START, with Y_CLOCK in s5. */
/* clang-format off */
static const __code uint8_t waveforms[] = {
    /* length or branch */ 0x08, 0x14, 0x39, 0x01, 0x00, 0x01, 0x01, 0x00,
    /* opcode */           0x01, 0x03, 0x03, 0x00, 0x01, 0x00, 0x00, 0x00,
    /* CTL */              0x00, 0x00, 0x00, 0x00, 0x08, 0x00, 0x00, 0x00,
    /* logic */            0x00, 0x00, 0x2D, 0x00, 0x00, 0x00, 0x00, 0x00,

    /* length or branch */ 0x02, 0x11, 0x02, 0x1C, 0x01, 0x01, 0x01, 0x00,
    /* opcode */           0x00, 0x01, 0x00, 0x01, 0x00, 0x00, 0x00, 0x00,
    /* CTL */              0x01, 0x00, 0x12, 0x00, 0x04, 0x0C, 0x04, 0x00,
    /* logic */            0x00, 0x3F, 0x00, 0x3F, 0x00, 0x00, 0x00, 0x00,
};
/* clang-format on */

void on_start(void) __interrupt(0)
{
    TH0 = (uint8_t)((65536 - EXPOSURE_COUNTS) / 256);
    TL0 = (uint8_t)(65536 - EXPOSURE_COUNTS);
    TR0 = 1;
}

void on_exposed(void) __interrupt(1)
{
    TR0 = 0;
    GPIFREADYCFG = READY_CONFIG | READYCFG_INTRDY;
}

void on_stop(void) __interrupt(2)
{
    TH1 = 0xFF;
    TL1 = 256 - SETTLING_COUNTS;
    TR1 = 1;
}

void on_settled(void) __interrupt(3)
{
    TR1 = 0;
    GPIFREADYCFG = READY_CONFIG;
}

static void set_up(void)
{
    GPIFIDLECTL = 0;
    SYNCED(IFCONFIG = IFCONFIG_GPIF);
    GPIFREADYCFG = READY_CONFIG;
    GPIFWFSELECT = 0x40;
    for (uint8_t i = 0; i != sizeof waveforms; i++)
        WAVEFORMS[i] = waveforms[i];
#if VALID_ON_RDY5
    WAVEFORMS[LOGIC_ROW] = TESTS_RDY5;
    WAVEFORMS[LOGIC_ROW + 1] = TESTS_RDY5;
#endif
    usb_empty_fifo(FIFOCFG_AUTOIN | FIFOCFG_WORDWIDE);

    sensor_reset();
    sensor_write(SEQUENCER, SEQUENCER_USUAL | ROW_BLANKING << 4);
    sensor_write(NROF_PIXELS, FRAME_WIDTH / 2 - 1);
    sensor_write(NROF_LINES, FRAME_HEIGHT - 1);
    sensor_write(INT_TIME, 0xFFF);

    UART230 = 0x01; /* 115,200 baud */
    SCON0 = 0x40;
    PORTACFG = 0x03;
    TMOD = 0x11;
    TCON = 0x05;
    IE = 0x8F;
}

static void load_count(void)
{
    SYNCED(GPIFTCB3 = (uint8_t)((uint32_t)TRANSACTIONS >> 24));
    SYNCED(GPIFTCB2 = (uint8_t)((uint32_t)TRANSACTIONS >> 16));
    SYNCED(GPIFTCB1 = (uint8_t)((uint32_t)TRANSACTIONS >> 8));
    SYNCED(GPIFTCB0 = (uint8_t)TRANSACTIONS);
}

static void take_picture(void)
{
    XGPIFSGLDATLX = 0;
#if !COUNTS_LATE
    load_count();
#endif
    while (!(GPIFTRIG & GPIFTRIG_DONE)) {
    }
#if COUNTS_LATE
    load_count();
#endif
#if PRINTS_BETWEEN
    SBUF0 = '.';
    while (!TI0) {
    }
    TI0 = 0;
#endif
    GPIFTRIG = GPIFTRIG_READ_EP2;
    while (!(GPIFTRIG & GPIFTRIG_DONE))
        usb_serve();
}

void main(void)
{
    usb_start();
    set_up();
    while (STARTS_AT_ONCE ? !usb_is_configured() : !usb_host_has_read())
        usb_serve();
    for (;;)
        take_picture();
}
