/* A plain stream: packets that the CPU commits as fast as they leave, as in AN4053; or a sensor on the slave
 * FIFO. */
#include "config.h"

#include "../fx2lp-ibis5/usb.h"

#define EP2_IS_FULL 0x02
#define SLWR_HIGH   0x04

__sbit __at(0x80) FRAME_VALID;

#if SLAVE_FIFO
/* The FIFO is connected between two frames, so the stream begins with a whole one. */
static void stream(void)
{
    SYNCED(IFCONFIG = 0);
    SYNCED(FIFOPINPOLAR = SLWR_HIGH);
    usb_empty_fifo(FIFOCFG_AUTOIN | (BUS_BITS == 16));
    while (ISOCHRONOUS ? !usb_is_streaming() : !usb_host_has_read())
        usb_serve();
    while (!FRAME_VALID)
        usb_serve();
    while (FRAME_VALID)
        usb_serve();
    SYNCED(IFCONFIG = IFCONFIG_SLAVE);
    while (!usb_serve()) {
    }
}
#else
static void stream(void)
{
    if (usb_has_news())
        usb_serve();
    if (!(EP2468STAT & EP2_IS_FULL)) {
        SYNCED(EP2BCH = PACKET_BYTES / 256);
        SYNCED(EP2BCL = 0);
    }
}
#endif

void main(void)
{
    usb_start();
    for (;;)
        stream();
}
