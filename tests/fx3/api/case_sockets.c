/* A loop from endpoint 1 to 0x81 made of descriptors and sockets, with no channel. */
#include <sock_regs.h>

#include "harness.h"

#define FROM_HOST CY_U3P_UIB_SOCKET_PROD_1
#define TO_HOST   CY_U3P_UIB_SOCKET_CONS_1

static void on_socket(uint16_t socket, uint32_t interrupts)
{
    CHECK(CyU3PThreadIdentify(), 0);
    CHECK(socket, interrupts == CY_U3P_PRODUCE_EVENT ? FROM_HOST : TO_HOST);
    mark(interrupts == CY_U3P_PRODUCE_EVENT ? 'p' : interrupts == CY_U3P_PARTIAL_BUF ? 'C' : '?');
}

static CyU3PDmaSocketConfig_t registers_of(uint16_t socket)
{
    CyU3PDmaSocketConfig_t registers = {0};
    SUCCEEDS(CyU3PDmaSocketGetConfig(socket, &registers));
    return registers;
}

static void check_descriptors(void)
{
    CyU3PDmaDescriptor_t descriptor;
    uint16_t index = 0, spare = CyU3PDmaDscrGetFreeCount();
    SUCCEEDS(CyU3PDmaDscrGet(&index));
    CHECK(CyU3PDmaDscrGetFreeCount(), spare - 1);
    SUCCEEDS(CyU3PDmaDscrPut(index));
    FAILS(CyU3PDmaDscrPut(0), BAD_ARGUMENT);
    FAILS(CyU3PDmaDscrGetConfig(0, &descriptor), BAD_ARGUMENT);
    FAILS(CyU3PDmaDscrSetConfig(512, &descriptor), BAD_ARGUMENT);
    FAILS(CyU3PDmaDscrChainCreate(&index, 0, 16, 0), BAD_ARGUMENT);
    FAILS(CyU3PDmaDscrChainCreate(&index, 512, 0, 0), MEMORY_ERROR);
    FAILS(CyU3PDmaDscrChainCreate(&index, 8, 32768, 0), MEMORY_ERROR);
    SUCCEEDS(CyU3PDmaDscrChainCreate(&index, 6, 32768, 0));
    CyU3PDmaDscrChainDestroy(index, 6, CyFalse, CyTrue);
    CHECK(CyU3PDmaDscrGetFreeCount(), spare);
}

static void check_validity(void)
{
    CHECK(CyU3PDmaSocketIsValid(CY_U3P_PIB_SOCKET_0), CyFalse);
    start_port();
    CHECK(CyU3PDmaSocketIsValid(CY_U3P_PIB_SOCKET_0), CyTrue);
    CHECK(CyU3PDmaSocketIsValid(CY_U3P_CPU_SOCKET_CONS), CyFalse);
    CHECK(CyU3PDmaSocketIsValidConsumer(CY_U3P_PIB_SOCKET_16), CyFalse);
    CHECK(CyU3PDmaSocketIsValidProducer(CY_U3P_LPP_SOCKET_UART_PROD), CyTrue);
    CHECK(CyU3PDmaSocketIsValidProducer(TO_HOST), CyFalse);
}

void test_case(void)
{
    connect_to_host();
    check_descriptors();
    check_validity();

    uint16_t first = 0;
    SUCCEEDS(CyU3PDmaDscrChainCreate(&first, 2, 1024,
                                     CY_U3P_EN_PROD_INT | FROM_HOST << CY_U3P_PROD_SCK_POS |
                                         CY_U3P_EN_CONS_EVENT | TO_HOST));
    CyU3PDmaSocketRegisterCallback(on_socket);
    SUCCEEDS(CyU3PDmaSocketSetConfig(
        TO_HOST, &(CyU3PDmaSocketConfig_t){.dscrChain = first,
                                           .status = CY_U3P_GO_ENABLE | CY_U3P_SUSP_PARTIAL,
                                           .intrMask = CY_U3P_PARTIAL_BUF}));
    SUCCEEDS(CyU3PDmaSocketSetConfig(
        FROM_HOST, &(CyU3PDmaSocketConfig_t){.dscrChain = first, .intrMask = CY_U3P_PRODUCE_EVENT}));
    CHECK(registers_of(FROM_HOST).status & CY_U3P_ENABLED, 0);
    CyU3PDmaSocketEnable(FROM_HOST);
    CyU3PThreadSleep(3);
    CHECK_MARKS("p");
    CHECK(registers_of(FROM_HOST).xferCount, 3);
    CHECK(registers_of(TO_HOST).status & CY_U3P_STATE_MASK, CY_U3P_STATE_STALL << CY_U3P_STATE_POS);

    CyU3PDmaDescriptor_t descriptor;
    SUCCEEDS(CyU3PDmaDscrGetConfig(first, &descriptor));
    CHECK(descriptor.size, 3 << CY_U3P_BYTE_COUNT_POS | 1024 | CY_U3P_BUFFER_OCCUPIED | CY_U3P_EOP);
    descriptor.size -= 1 << CY_U3P_BYTE_COUNT_POS;
    SUCCEEDS(CyU3PDmaDscrSetConfig(first, &descriptor));
    CyU3PDmaSocketSendEvent(TO_HOST, first, CyTrue);
    CyU3PThreadSleep(2);
    CHECK_MARKS("C");
    CyU3PDmaSocketConfig_t registers = registers_of(TO_HOST);
    CHECK(registers.status & CY_U3P_SUSPENDED, CY_U3P_SUSPENDED);
    CyU3PDmaSocketSetConfig(TO_HOST, &registers); /* which clears its interrupts */
    CyU3PThreadSleep(2);
    CHECK(registers_of(TO_HOST).xferCount, 2);

    CyU3PDmaSocketDisable(FROM_HOST);
    CyU3PDmaSocketSetWrapUp(FROM_HOST);
    CHECK(registers_of(FROM_HOST).dscrChain, descriptor.chain >> CY_U3P_WR_NEXT_DSCR_POS);
    CyU3PDmaSocketEnable(FROM_HOST);
    CHECK(registers_of(FROM_HOST).xferCount, 3);
    mark('1');
    CyU3PDmaSocketSetWrapUp(FROM_HOST);
    CyU3PThreadSleep(2);
    CHECK_MARKS("1p");
}
