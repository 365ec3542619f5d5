/* The registers of the EZ-USB FX2LP that camsim's firmware uses, for sdcc. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

__sfr __at(0x88) TCON;
__sfr __at(0x89) TMOD;
__sfr __at(0x8A) TL0;
__sfr __at(0x8B) TL1;
__sfr __at(0x8C) TH0;
__sfr __at(0x8D) TH1;
__sfr __at(0x91) EXIF;
__sfr __at(0x98) SCON0;
__sfr __at(0x99) SBUF0;
__sfr __at(0xA8) IE;
__sfr __at(0xAA) EP2468STAT;
__sfr __at(0xB4) OEC;
__sfr __at(0xBB) GPIFTRIG;
__sfr __at(0xE8) EIE;

__sbit __at(0x8C) TR0;
__sbit __at(0x8E) TR1;
__sbit __at(0x99) TI0;
__sbit __at(0xA0) PC0;
__sbit __at(0xA1) PC1;
__sbit __at(0xA2) PC2;
__sbit __at(0xA3) PC3;
__sbit __at(0xAF) EA;

#define XDATA(address) ((volatile __xdata uint8_t *)(address))

#define WAVEFORMS     XDATA(0xE400)
#define CPUCS         (*XDATA(0xE600))
#define IFCONFIG      (*XDATA(0xE601))
#define FIFORESET     (*XDATA(0xE604))
#define UART230       (*XDATA(0xE608))
#define FIFOPINPOLAR  (*XDATA(0xE609))
#define REVCTL        (*XDATA(0xE60B))
#define EP2CFG        (*XDATA(0xE612))
#define EP4CFG        (*XDATA(0xE613))
#define EP6CFG        (*XDATA(0xE614))
#define EP8CFG        (*XDATA(0xE615))
#define EP2FIFOCFG    (*XDATA(0xE618))
#define EP2AUTOINLENH (*XDATA(0xE620))
#define EP2AUTOINLENL (*XDATA(0xE621))
#define EP2ISOINPKTS  (*XDATA(0xE640))
#define IBNIRQ        (*XDATA(0xE659))
#define USBIE         (*XDATA(0xE65C))
#define USBIRQ        (*XDATA(0xE65D))
#define PORTACFG      (*XDATA(0xE670))
#define USBCS         (*XDATA(0xE680))
#define TOGCTL        (*XDATA(0xE683))
#define EP0BCH        (*XDATA(0xE68A))
#define EP0BCL        (*XDATA(0xE68B))
#define EP2BCH        (*XDATA(0xE690))
#define EP2BCL        (*XDATA(0xE691))
#define EP0CS         (*XDATA(0xE6A0))
#define EP2CS         (*XDATA(0xE6A3))
#define SETUPDAT      XDATA(0xE6B8)
#define GPIFWFSELECT  (*XDATA(0xE6C0))
#define GPIFIDLECTL   (*XDATA(0xE6C2))
#define GPIFTCB3      (*XDATA(0xE6CE))
#define GPIFTCB2      (*XDATA(0xE6CF))
#define GPIFTCB1      (*XDATA(0xE6D0))
#define GPIFTCB0      (*XDATA(0xE6D1))
#define EP2GPIFFLGSEL (*XDATA(0xE6D2))
#define XGPIFSGLDATLX (*XDATA(0xE6F1))
#define GPIFREADYCFG  (*XDATA(0xE6F3))
#define GPIFREADYSTAT (*XDATA(0xE6F4))
#define GPIFABORT     (*XDATA(0xE6F5))
#define EP0BUF        XDATA(0xE740)

#define CPUCS_48_MHZ      0x10
#define IFCONFIG_GPIF     0x02
#define IFCONFIG_SLAVE    0x03
#define FIFOCFG_AUTOIN    0x08
#define FIFOCFG_WORDWIDE  0x01
#define USBIRQ_SUDAV      0x01
#define USBIRQ_SOF        0x02
#define USBIRQ_RESET      0x10
#define IBNIRQ_EP2        0x04
#define GPIFTRIG_DONE     0x80
#define GPIFTRIG_READ_EP2 0x04
#define READYCFG_INTRDY   0x80
#define READYCFG_SAS      0x40
#define READYCFG_TCXRDY5  0x20

/* For a register in the interface's clock domain. Four cycles are enough from 30 MHz up. */
#define SYNCED(assignment)                                                                                   \
    do {                                                                                                     \
        assignment;                                                                                          \
        __asm__("nop\nnop\nnop\nnop");                                                                       \
    } while (0)
