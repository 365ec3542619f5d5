/* The CrossLinkU-NX camera as its firmware sees it. docs/crosslinku-nx-firmware.md describes each register.
 * All are 32 bits wide and take whole words only. */
#pragma once

#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(uintptr_t)(address))

#define CPU_CLOCK_HZ 90000000U

/* The firmware defines this and main(). It is called, with interrupts off, for as long as IRQ_PENDING and
 * IRQ_ENABLE have a bit in common and interrupts are on. They are off when main() begins. */
void interrupt_handler(void);

/* The start-up code defines these. */
void cpu_enable_interrupts(void);
void cpu_disable_interrupts(void);
void cpu_wait_for_interrupt(void); /* returns once an enabled one is pending, even with interrupts off */

#define PERIPHERAL_BASE 0x10000000U
#define USB23_BASE      (PERIPHERAL_BASE + 0x20000)
#define SHARED_RAM_BASE (PERIPHERAL_BASE + 0x40000)
#define SHARED_RAM_SIZE 0x8000U
#define UART_BASE       (PERIPHERAL_BASE + 0x50000)
#define IRQ_BASE        (PERIPHERAL_BASE + 0x50400)
#define GPIO_BASE       (PERIPHERAL_BASE + 0x50800)
#define I2C_BASE        (PERIPHERAL_BASE + 0x50C00)
#define IEBM_BASE       (PERIPHERAL_BASE + 0x51000)
#define U3V_BASE        (PERIPHERAL_BASE + 0x51400)
#define SPI_BASE        (PERIPHERAL_BASE + 0x51800)
#define IEBM_DATA_BASE  (PERIPHERAL_BASE + 0x140000) /* for TRBs; the CPU cannot reach it */

#define IRQ_PENDING (IRQ_BASE + 0x00)
#define IRQ_ENABLE  (IRQ_BASE + 0x04)
#define TIMER_COUNT (IRQ_BASE + 0x08)
#define TIMER_ALARM (IRQ_BASE + 0x0C)
#define IRQ_UART    0x01U
#define IRQ_USB     0x02U
#define IRQ_IEBM    0x04U
#define IRQ_I2C     0x08U
#define IRQ_GPIO    0x10U
#define IRQ_TIMER   0x20U

#define UART_DATA         (UART_BASE + 0x00)
#define UART_STATUS       (UART_BASE + 0x04)
#define UART_DIVISOR      (UART_BASE + 0x08)
#define UART_STATUS_ROOM  0x1U
#define UART_STATUS_EMPTY 0x2U

#define GPIO_IN              (GPIO_BASE + 0x00)
#define GPIO_OUT             (GPIO_BASE + 0x04)
#define GPIO_RISEN           (GPIO_BASE + 0x08)
#define GPIO_HW_VERSION      (GPIO_BASE + 0x0C)
#define GPIO_IN_WAKE_UP      0x1U
#define GPIO_OUT_CAMERA_ON   0x1U
#define GPIO_OUT_USB2_RESET  0x2U
#define GPIO_OUT_BOOT_SECOND 0x4U

#define I2C_COMMAND       (I2C_BASE + 0x00)
#define I2C_STATUS        (I2C_BASE + 0x04)
#define I2C_DATA          (I2C_BASE + 0x08)
#define I2C_DIVISOR       (I2C_BASE + 0x0C)
#define I2C_COMMAND_START 0x100U
#define I2C_COMMAND_STOP  0x200U
#define I2C_COMMAND_READ  0x400U
#define I2C_STATUS_BUSY   0x1U
#define I2C_STATUS_NAK    0x2U

#define SPI_SELECT      (SPI_BASE + 0x00)
#define SPI_DATA        (SPI_BASE + 0x04)
#define SPI_STATUS      (SPI_BASE + 0x08)
#define SPI_STATUS_BUSY 0x1U

#define FLASH_SIZE         0x1000000U
#define FLASH_SECTOR_SIZE  4096U
#define FLASH_PAGE_SIZE    256U
#define FLASH_GUID_ADDRESS 0x500000U

#define U3V_CONTROL             (U3V_BASE + 0x00)
#define U3V_WIDTH               (U3V_BASE + 0x04)
#define U3V_HEIGHT              (U3V_BASE + 0x08)
#define U3V_PIXEL_FORMAT        (U3V_BASE + 0x0C)
#define U3V_PATTERN_PERIOD      (U3V_BASE + 0x10)
#define U3V_STATUS              (U3V_BASE + 0x14)
#define U3V_FRAMES_SKIPPED      (U3V_BASE + 0x18)
#define U3V_CONTROL_CAPTURE     0x1U
#define U3V_CONTROL_PATTERN     0x2U
#define U3V_CONTROL_HOLD        0x4U
#define U3V_STATUS_OVERFLOW     0x1U
#define U3V_STATUS_PIXELS_LOST  0x2U
#define U3V_STATUS_PACKET_ERROR 0x4U

#define IEBM_IP_VERSION             (IEBM_BASE + 0x00)
#define IEBM_SCRATCH                (IEBM_BASE + 0x04)
#define IEBM_INT_EN                 (IEBM_BASE + 0x08)
#define IEBM_INT_SRC                (IEBM_BASE + 0x0C)
#define IEBM_BUFR_CNFG              (IEBM_BASE + 0x10)
#define IEBM_HW_PARAMS_INFO         (IEBM_BASE + 0x14)
#define IEBM_CTRL                   (IEBM_BASE + 0x18)
#define IEBM_BUFR_TRACKER_INFO      (IEBM_BASE + 0x1C)
#define IEBM_BUFR_AVAILABILITY_INFO (IEBM_BASE + 0x20)
#define IEBM_BUFR_XCHNG_CTRL        (IEBM_BASE + 0x24)
#define IEBM_SEL_BUFR_INFO_FOR_FW   (IEBM_BASE + 0x28)
#define IEBM_TIMESTAMP_W0           (IEBM_BASE + 0x30)
#define IEBM_TIMESTAMP_W1           (IEBM_BASE + 0x34)
#define IEBM_VALID_LINES_IN_FRAME   (IEBM_BASE + 0x38)

#define IEBM_CNFG(count, bytes) ((uint32_t)(count) << 17 | (bytes))
#define IEBM_CNFG_COUNT(value)  ((value) >> 17 & 0x1F)
#define IEBM_CNFG_BYTES(value)  ((value)&0x1FFFF)
#define IEBM_HW_STRIDE(value)   ((value) >> 10 & 0x1FFFF)
#define IEBM_CTRL_CONFIGURED    0x1U
#define IEBM_CTRL_FLUSH         0x2U
#define IEBM_PENDING(available) ((available)&0xF)
#define IEBM_XCHNG_PROCESSED    0x1U
#define IEBM_XCHNG_HAND_BACK    0x2U
#define IEBM_INFO_BUFFER(info)  ((info)&0xF)
#define IEBM_INFO_BYTES(info)   ((info) >> 4 & 0x1FFFF)
#define IEBM_INFO_LAST          0x200000U
#define IEBM_INFO_FIRST         0x400000U
