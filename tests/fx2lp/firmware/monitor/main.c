/* Lets a test reach the chip's registers through endpoint 1 of the default device. A command has three bytes:
 * an address, high byte first, and a value. With the address's top bit clear it reads instead, and each
 * packet of commands is answered by one of what was read. Page 0x80 stands for the SFRs. */
#include "fx2.h"

__sfr __at(0x80) IOA;
__sfr __at(0xA0) IOC;
__sfr __at(0xA1) INT2CLR;
__sfr __at(0xA2) INT4CLR;
__sfr __at(0xB2) OEA;

#define EP1OUTBC  (*XDATA(0xE68D))
#define EP1INBC   (*XDATA(0xE68F))
#define EP6BCH    (*XDATA(0xE698))
#define EP6BCL    (*XDATA(0xE699))
#define EP1OUTCS  (*XDATA(0xE6A1))
#define EP1OUTBUF XDATA(0xE780)
#define EP1INBUF  XDATA(0xE7C0)
#define EP2BUF    XDATA(0xF000)
#define EP6BUF    XDATA(0xF800)

#define VECTORS    XDATA(0xE000) /* those taken, in their order */
#define LOOPS_BACK (*XDATA(0xE100))

#define BUSY      0x02
#define EP2_EMPTY 0x01
#define EP6_FULL  0x20
#define SKIP      0x80

volatile uint8_t slot_end, taken;

void usb_table(void) __interrupt(8);
void fifo_table(void) __interrupt(10);

/* table.a51 comes here from every slot. */
void on_vector(void) __interrupt(12)
{
    uint8_t vector = slot_end - 3;
    VECTORS[taken++] = vector;
    EXIF &= vector < 0x80 ? 0xEF : 0xBF;
    if (vector < 0x80)
        INT2CLR = 0;
    else
        INT4CLR = 0;
}

static void write_sfr(uint8_t address, uint8_t value)
{
    if (address == 0x80)
        IOA = value;
    else if (address == 0x91)
        EXIF = value;
    else if (address == 0xB2)
        OEA = value;
    else if (address == 0xBB)
        GPIFTRIG = value;
    else
        EIE = value;
}

static void obey(void)
{
    uint8_t answers = 0;
    for (uint8_t at = 0; at < EP1OUTBC; at += 3) {
        uint8_t page = EP1OUTBUF[at], low = EP1OUTBUF[at + 1], value = EP1OUTBUF[at + 2];
        volatile __xdata uint8_t *place = XDATA(0x8000) + ((page & 0x7F) << 8 | low);
        if (page == 0x80)
            write_sfr(low, value);
        else if (page & 0x80)
            *place = value;
        else
            EP1INBUF[answers++] = page ? *place : low == 0xA0 ? IOC : low == 0x91 ? EXIF : EP2468STAT;
    }
    EP1OUTBC = 0;
    EP1INBC = answers;
}

static void loop_back(void)
{
    uint16_t length = (uint16_t)(EP2BCH << 8 | EP2BCL);
    for (uint16_t i = 0; i < length; i++)
        EP6BUF[i] = (uint8_t)~EP2BUF[i];
    SYNCED(EP6BCH = (uint8_t)(length >> 8));
    SYNCED(EP6BCL = (uint8_t)length);
    SYNCED(EP2BCL = SKIP);
}

void main(void)
{
    CPUCS = CPUCS_48_MHZ;
    EA = 1;
    EP1OUTBC = 0;
    for (;;) {
        if (!(EP1OUTCS & BUSY))
            obey();
        if (LOOPS_BACK && !(EP2468STAT & (EP2_EMPTY | EP6_FULL)))
            loop_back();
    }
}
