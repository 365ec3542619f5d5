/* A frame is an exposure, and then a waveform for each line, triggered when the FIFO can take it. */
#include "config.h"
#include "sensor.h"
#include "usb.h"

#define LINE_BYTES      (FRAME_WIDTH * (PIXEL_BITS > 8 ? 2L : 1L))
#define MOST_OPEN_BYTES (LINE_BYTES % 256 ? 512 : LINE_BYTES % 512) /* in the packet that is being filled */
#define SPARE_BYTES     (2048 - LINE_BYTES - MOST_OPEN_BYTES)
#define LINE_FITS       (SPARE_BYTES >= 0)
#define MOST_QUEUED     (LINE_FITS ? SPARE_BYTES / 512 : 0)

#define SHUTTER_STEPS(us) ((uint16_t)(((us)*10L + 32) / 64))
#define RESET_STEPS       4
#define KNEE_AT_HALF      0x600

/* Timer 0 counts quarters of a microsecond from each start of frame. A line begun in this part of the
 * microframe would have its first packet ready just when the bus takes no more. */
#define RISKY_FROM  (94 * 4)
#define RISKY_UNTIL (118 * 4)

/* s0 asks for the line, s1 waits for PIXEL_VALID, and s2 for the pipeline. s3 samples until the count expires
 * or the FIFO is full. In that case s5 waits for room and the rest is sampled late: the line is spoilt, but
 * keeps its length, so the host stays in step. The first waveform has Y_START as well. */
/* clang-format off */
static const __code uint8_t waveforms[] = {
    /* length or branch */ 0x03, 0x11, 0x06, 0xA3, 0x3D, 0x2B, 0x01, 0x00,
    /* opcode */           0x00, 0x01, 0x00, 0x03, 0x01, 0x01, 0x00, 0x00,
    /* CTL */              0x0C, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00,
    /* logic */            0x00, 0x00, 0x00, 0x6E, 0x2D, 0x36, 0x00, 0x00,

    /* length or branch */ 0x02, 0x11, 0x06, 0xA3, 0x3D, 0x2B, 0x01, 0x00,
    /* opcode */           0x00, 0x01, 0x00, 0x03, 0x01, 0x01, 0x00, 0x00,
    /* CTL */              0x08, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00,
    /* logic */            0x00, 0x00, 0x00, 0x6E, 0x2D, 0x36, 0x00, 0x00,
};
/* clang-format on */

void on_start_of_frame(void) __interrupt(8)
{
    TL0 = 0;
    TH0 = 0;
    EXIF &= (uint8_t)~0x10;
    USBIRQ = USBIRQ_SOF;
}

/* The data sheet leaves it open what a reset puts in the registers. */
static void set_sensor_up(void)
{
    sensor_reset();
    sensor_write(SEQUENCER, SEQUENCER_USUAL | (ROLLING_LINES > 0));
    sensor_write(NROF_PIXELS, FRAME_WIDTH / 2 - 1);
    sensor_write(NROF_LINES, FRAME_HEIGHT - 1);
    sensor_write(INT_TIME, FRAME_HEIGHT - 1 - ROLLING_LINES);
    sensor_write(X_REG, FRAME_LEFT / 2);
    sensor_write(YL_REG, FRAME_TOP);
    sensor_write(YR_REG, FRAME_TOP);
    sensor_write(IMAGE_CORE, SUBSAMPLE * 0x24);
    sensor_write(AMPLIFIER, 0x50);
    sensor_write(DAC_RAW, 0x40);
    sensor_write(DAC_FINE, 0x40);
    sensor_write(ADC, 0x03);
}

static void set_gpif_up(void)
{
    GPIFIDLECTL = 0;
    SYNCED(IFCONFIG = IFCONFIG_GPIF);
    GPIFREADYCFG = READYCFG_SAS | READYCFG_TCXRDY5;
    SYNCED(EP2GPIFFLGSEL = 2); /* full */
    for (uint8_t i = 0; i != sizeof waveforms; i++)
        WAVEFORMS[i] = waveforms[i];
}

#if !ROLLING_LINES
static void pulse(uint8_t pin)
{
    GPIFIDLECTL = pin;
    GPIFIDLECTL = 0;
}

static void wait_us(uint16_t us)
{
    uint16_t start = -(uint16_t)(4 * us);
    TH1 = (uint8_t)(start >> 8);
    TL1 = (uint8_t)start;
    TCON &= 0x7F;
    TR1 = 1;
    while (!(TCON & 0x80)) {
    }
    TR1 = 0;
}

static void await_time_out(void)
{
    while (!(GPIFREADYSTAT & RDY_TIME_OUT)) {
    }
}

/* TIME_OUT is high for 6.4 us, and no interrupt may hide it. */
static void expose(void)
{
    sensor_write(INT_TIME,
                 SHUTTER_STEPS(EXPOSURE_US - SECOND_SLOPE_US) + RESET_STEPS * (SECOND_SLOPE_US == 0));
    EA = 0;
    pulse(CTL_SS_START);
#if SECOND_SLOPE_US
    wait_us(32); /* Tstable */
    sensor_write(SEQUENCER, SEQUENCER_USUAL | KNEE_AT_HALF);
    sensor_write(INT_TIME, SHUTTER_STEPS(SECOND_SLOPE_US) + RESET_STEPS);
    await_time_out();
    pulse(CTL_SS_START);
    wait_us(32);
    sensor_write(SEQUENCER, SEQUENCER_USUAL);
#endif
    await_time_out();
    pulse(CTL_SS_STOP);
    wait_us(13); /* T5 */
    USBIRQ = USBIRQ_SOF;
    while (!(USBIRQ & (USBIRQ_SOF | USBIRQ_RESET))) { /* the next one sets timer 0 right again */
    }
    EA = 1;
}
#endif

static bool may_begin_line(void)
{
    if ((EP2CS & 0x70) > MOST_QUEUED << 4)
        return false;
    return LINE_FITS || TH0 != RISKY_FROM / 256 || TL0 < RISKY_FROM % 256 || TL0 > RISKY_UNTIL % 256;
}

/* Returns false if the host has stopped the stream. */
static bool read_line(uint8_t waveform)
{
    GPIFWFSELECT = waveform;
    SYNCED(GPIFTCB1 = FRAME_WIDTH / 256);
    SYNCED(GPIFTCB0 = FRAME_WIDTH % 256);
    do {
        if (usb_has_news() && usb_serve())
            return false;
    } while (!may_begin_line());
    GPIFTRIG = GPIFTRIG_READ_EP2;
    while (!(GPIFTRIG & GPIFTRIG_DONE))
        if (usb_has_news() && usb_serve())
            return false;
    return true;
}

static bool send_frame(void)
{
#if !ROLLING_LINES
    expose();
#endif
    for (uint16_t line = 0; line < FRAME_HEIGHT; line++)
        if (!read_line(line != 0))
            return false;
    return true;
}

void main(void)
{
    usb_start();
    set_gpif_up();
    set_sensor_up();
    TMOD = 0x11;
    TR0 = 1;
    USBIE = USBIRQ_SOF;
    EIE = 0x01;
    EA = 1;
    for (;;) {
        SYNCED(GPIFABORT = 0xFF);
        usb_empty_fifo(FIFOCFG_AUTOIN | (PIXEL_BITS > 8));
        while (!usb_host_has_read())
            usb_serve();
        while (send_frame()) {
        }
    }
}
