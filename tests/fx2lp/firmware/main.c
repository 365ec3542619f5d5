/* Exercises one of the FX2LP's blocks, chosen by CASE, and prints what it sees on the UART in hexadecimal. */
#include "usb.c" // NOLINT(bugprone-suspicious-include)

__sfr __at(0x8E) CKCON;
__sfr __at(0x9A) AUTOPTRH1;
__sfr __at(0x9B) AUTOPTRL1;
__sfr __at(0x9D) AUTOPTRH2;
__sfr __at(0x9E) AUTOPTRL2;
__sfr __at(0xAF) AUTOPTRSETUP;
__sfr __at(0xB8) IP;
__sfr __at(0xC8) T2CON;
__sfr __at(0xCA) RCAP2L;
__sfr __at(0xCB) RCAP2H;
__sfr __at(0xCC) TL2;
__sfr __at(0xCD) TH2;

#define I2CS      (*XDATA(0xE678))
#define I2DAT     (*XDATA(0xE679))
#define XAUTODAT1 (*XDATA(0xE67B))
#define XAUTODAT2 (*XDATA(0xE67C))
#define SCRATCH   XDATA(0xE100)

static volatile uint8_t order;

static void put(uint8_t character)
{
    SBUF0 = character;
    while (!TI0) {
    }
    TI0 = 0;
}

static void show(uint8_t value)
{
    put("0123456789ABCDEF"[value >> 4]);
    put("0123456789ABCDEF"[value & 15]);
    put(' ');
}

static void start_stopwatch(void)
{
    TH0 = 0;
    TL0 = 0;
    TR0 = 1;
}

/* In units of 256 counts, which is 64 us, rounded down. */
static void show_stopwatch(void)
{
    TR0 = 0;
    show(TH0);
}

void on_timer_0(void) __interrupt(1)
{
    order = (uint8_t)(order << 2 | 1);
    TCON |= 0x80;
    __asm__("nop\nnop");
    order = (uint8_t)(order << 2 | 3);
}

void on_timer_1(void) __interrupt(3)
{
    order = (uint8_t)(order << 2 | 2);
}

static void try_timers(void)
{
    for (uint8_t divider = 0; divider <= 0x20; divider += 0x20) {
        CKCON = divider;
        RCAP2H = TH2 = (65536 - 1000) / 256;
        RCAP2L = TL2 = (65536 - 1000) % 256;
        T2CON = 0x04;
        start_stopwatch();
        for (uint8_t overflows = 0; overflows < 30; overflows++) {
            while (!(T2CON & 0x80)) {
            }
            T2CON &= 0x7F;
        }
        T2CON = 0;
        show_stopwatch();
    }
}

static void try_uart(void)
{
    UART230 = 0;
    RCAP2H = 0xFF;
    RCAP2L = 256 - 39;
    T2CON = 0x34;
    start_stopwatch();
    for (uint8_t i = 0; i < 8; i++)
        put('.');
    show_stopwatch();
    SCON0 = 0x50;
    while (!(SCON0 & 1))
        usb_serve();
    show(SBUF0);
}

static void try_interrupts(void)
{
    IE = 0x8A;
    for (uint8_t priorities = 0; priorities <= 0x08; priorities += 0x08) {
        IP = priorities;
        order = 0;
        TCON |= 0x20;
        __asm__("nop\nnop\nnop\nnop");
        show(order);
    }
}

static void try_autopointers(void)
{
    SCRATCH[0] = 0x12;
    SCRATCH[1] = 0x34;
    AUTOPTRSETUP = 0x07;
    AUTOPTRH1 = AUTOPTRH2 = 0xE1;
    AUTOPTRL1 = 0;
    AUTOPTRL2 = 0x10;
    XAUTODAT2 = XAUTODAT1;
    XAUTODAT2 = XAUTODAT1;
    show(SCRATCH[0x10]);
    show(SCRATCH[0x11]);
    show(AUTOPTRL2);
}

static bool i2c_is_acknowledged(void)
{
    while (!(I2CS & 0x01)) {
    }
    return I2CS & 0x02;
}

static bool i2c_send(uint8_t control, uint8_t byte)
{
    I2CS = control;
    I2DAT = byte;
    return i2c_is_acknowledged();
}

static void try_i2c(void)
{
    show(I2CS >> 3 & 3);
    show(i2c_send(0x80, 0x33 << 1));
    start_stopwatch();
    i2c_send(0x80, 0x50 << 1);
    i2c_send(0, 1);
    i2c_send(0x80, 0x50 << 1 | 1);
    show_stopwatch();
    SCRATCH[0] = I2DAT; /* starts the first byte */
    i2c_is_acknowledged();
    I2CS = 0x20;
    show(I2DAT);
    i2c_is_acknowledged();
    I2CS = 0x40;
    show(I2DAT);
}

void main(void)
{
    static void (*const cases[])(void) = {try_timers, try_uart, try_interrupts, try_autopointers, try_i2c};
    usb_start();
    UART230 = 0x01;
    SCON0 = 0x40;
    TMOD = 0x11;
    while (!usb_is_configured())
        usb_serve();
    cases[CASE]();
    for (;;)
        usb_serve();
}
