/* SPI through its registers: beside the SDK's driver, and then without it. */
#include <cyu3spi.h>
#include <spi_regs.h>

#include "harness.h"

#define BOTH_WAYS   (CY_U3P_LPP_SPI_ENABLE | CY_U3P_LPP_SPI_TX_ENABLE | CY_U3P_LPP_SPI_RX_ENABLE)
#define EXCHANGED   (CY_U3P_LPP_SPI_RX_DATA | CY_U3P_LPP_SPI_TX_DONE)
#define IDLE_STATUS 0x0F000030
#define READ_ID     0x9F

static uint32_t exchange(uint32_t word)
{
    SPI->lpp_spi_intr = EXCHANGED;
    SPI->lpp_spi_egress_data = word;
    CHECK(SPI->lpp_spi_status & (CY_U3P_LPP_SPI_BUSY | EXCHANGED), CY_U3P_LPP_SPI_BUSY);
    while ((SPI->lpp_spi_intr & EXCHANGED) != EXCHANGED)
        continue;
    return SPI->lpp_spi_ingress_data;
}

static uint32_t error_code(void)
{
    return (SPI->lpp_spi_status & CY_U3P_LPP_SPI_ERROR_CODE_MASK) >> CY_U3P_LPP_SPI_ERROR_CODE_POS;
}

static void check_beside_the_driver(void)
{
    uint8_t id[3];
    SUCCEEDS(CyU3PSpiInit());
    CHECK(SPI->lpp_spi_status, IDLE_STATUS);
    SUCCEEDS(CyU3PSpiSetConfig(
        &(CyU3PSpiConfig_t){.clock = 100000, .wordLen = 8, .leadTime = CY_U3P_SPI_SSN_LAG_LEAD_HALF_CLK},
        NULL));
    CHECK(SPI->lpp_spi_config, 8 << 17 | 1 << 12 | CY_U3P_LPP_SPI_SSN_BIT);
    CyU3PSpiSetSsnLine(CyFalse);
    CyU3PSpiTransmitWords((uint8_t[]){READ_ID}, 1);
    CyU3PSpiReceiveWords(id, sizeof id);
    CyU3PSpiSetSsnLine(CyTrue);
    CHECK(id[0] != 0xFF, 1);

    SPI->lpp_spi_config = (SPI->lpp_spi_config | BOTH_WAYS) & ~CY_U3P_LPP_SPI_SSN_BIT;
    uint32_t start = microseconds();
    exchange(READ_ID);
    CHECK_WITHIN(microseconds() - start, 80, 90); /* 8 bits at 100 kHz */
    for (unsigned i = 0; i < sizeof id; i++)
        CHECK(exchange(0), id[i]);
    SPI->lpp_spi_config |= CY_U3P_LPP_SPI_SSN_BIT;
    CHECK(exchange(0), 0xFF);
}

static void check_fifos(void)
{
    (void)SPI->lpp_spi_ingress_data;
    CHECK(error_code(), CY_U3P_SPI_ERROR_RX_UNDERFLOW);
    SPI->lpp_spi_intr = CY_U3P_LPP_SPI_ERROR;
    SPI->lpp_spi_config &= ~BOTH_WAYS;
    while (SPI->lpp_spi_status & CY_U3P_LPP_SPI_TX_SPACE)
        SPI->lpp_spi_egress_data = 0;
    CHECK(error_code(), CY_U3P_SPI_ERROR_NONE);
    SPI->lpp_spi_egress_data = 0;
    CHECK(error_code(), CY_U3P_SPI_ERROR_TX_OVERFLOW);
    SPI->lpp_spi_intr = CY_U3P_LPP_SPI_ERROR;
    SPI->lpp_spi_config |= CY_U3P_LPP_SPI_TX_CLEAR;
    CHECK(SPI->lpp_spi_status, IDLE_STATUS | CY_U3P_LPP_SPI_TX_DONE);
}

static void check_without_the_driver(void)
{
    FAILS(CyU3PLppInit(CY_U3P_LPP_SPI, NULL), ALREADY_STARTED);
    SUCCEEDS(CyU3PSpiDeInit());
    FAILS(CyU3PSpiSetClock(34000000), BAD_ARGUMENT);
    SUCCEEDS(CyU3PSpiSetClock(1000000));
    SUCCEEDS(CyU3PLppInit(CY_U3P_LPP_SPI, NULL));
    SPI->lpp_spi_power = CY_U3P_LPP_SPI_RESETN;
    SPI->lpp_spi_config = BOTH_WAYS | CY_U3P_LPP_SPI_LOOPBACK | CY_U3P_LPP_SPI_DESELECT | 12 << 17;
    CHECK(exchange(0xABCD), 0xBCD);
    SUCCEEDS(CyU3PLppDeInit(CY_U3P_LPP_SPI));
    SUCCEEDS(CyU3PSpiStopClock());
    CHECK(SPI->lpp_spi_power & CY_U3P_LPP_SPI_ACTIVE, 0);
}

void test_case(void)
{
    CHECK(CyU3PIsLppIOConfigured(CY_U3P_LPP_SPI), CyFalse);
    CyU3PDeviceConfigureIOMatrix(&(CyU3PIoMatrixConfig_t){.useUart = CyTrue, .useSpi = CyTrue});
    CHECK(CyU3PIsLppIOConfigured(CY_U3P_LPP_SPI), CyTrue);
    check_beside_the_driver();
    check_fifos();
    check_without_the_driver();
}
