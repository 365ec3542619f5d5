/* The PIB and GPIF II calls, on the machines of port.gpif at 96 MHz. The board holds GPIO 19 (CTL2) high. */
#include <gpif_regs.h>

#include "harness.h"
#include "port_tables.h"

#define NOWHERE 256

static uint16_t error;
static uint32_t ended_at;

static void on_interrupt(uint8_t state)
{
    CHECK(CyU3PThreadIdentify(), 0);
    CHECK(state, SIGNAL);
    mark('!');
}

static void on_event(CyU3PGpifEventType event, uint8_t state)
{
    CHECK(CyU3PThreadIdentify() != NULL, 1);
    CHECK(state, event == CYU3P_GPIF_EVT_END_STATE      ? DONE
                 : event == CYU3P_GPIF_EVT_SM_INTERRUPT ? SIGNAL
                                                        : 0);
    ended_at = microseconds();
    mark((uint8_t) "EITadcADC"[event]);
}

static void on_error(CyU3PPibIntrType type, uint16_t argument)
{
    CHECK(type, CYU3P_PIB_INTR_ERROR);
    error = argument;
}

static uint8_t state_soon(void)
{
    uint8_t state = 0xFF;
    CyU3PThreadSleep(2);
    SUCCEEDS(CyU3PGpifGetSMState(&state));
    return state;
}

static void check_loading(void)
{
    const CyU3PGpifConfig_t *config = &CyFxGpifConfig;
    uint16_t functions[CYU3P_GPIF_NUM_TRANS_FNS] = {0};
    uint32_t enable[][2] = {{0xE0014000, config->regData[0]}}, registers[76];
    uint8_t state;
    FAILS(CyU3PPibDeInit(), NOT_STARTED);
    FAILS(CyU3PPibInit(CyTrue, &(CyU3PPibClock_t){.clkDiv = 1}), BAD_ARGUMENT);
    start_port();
    FAILS(CyU3PGpifSMStart(START_SIGNAL, 0), NOT_CONFIGURED);
    FAILS(CyU3PGpifGetSMState(&state), NOT_CONFIGURED);
    FAILS(CyU3PGpifLoad(NULL), BAD_ARGUMENT);
    SUCCEEDS(CyU3PGpifLoad(config));
    FAILS(CyU3PGpifLoad(config), ALREADY_STARTED);
    FAILS(CyU3PGpifRegisterConfig(1, enable), ALREADY_STARTED);
    SUCCEEDS(CyU3PPibDeInit());

    start_port();
    memcpy(functions, config->functionData, config->functionCount * sizeof *functions);
    memcpy(registers, config->regData, sizeof registers);
    registers[0] = 0;
    SUCCEEDS(CyU3PGpifWaveformLoad(0, config->stateCount, (uint8_t *)config->statePosition,
                                   (CyU3PGpifWaveData *)config->stateData));
    SUCCEEDS(CyU3PGpifInitTransFunctions(functions));
    SUCCEEDS(CyU3PGpifConfigure(76, registers));
    FAILS(CyU3PGpifSMSwitch(NOWHERE, START_SIGNAL, NOWHERE, 0, 0), NOT_CONFIGURED);
    SUCCEEDS(CyU3PGpifRegisterConfig(1, enable));
}

static void check_control(void)
{
    CyU3PGpifRegisterSMIntrCallback(on_interrupt);
    CyU3PGpifRegisterCallback(on_event);
    FAILS(CyU3PGpifSMControl(CyTrue), NOT_CONFIGURED);
    SUCCEEDS(CyU3PGpifSMStart(START_SIGNAL, 0));
    FAILS(CyU3PGpifSMStart(START_SIGNAL, 0), ALREADY_STARTED);
    CHECK(state_soon(), IDLE);
    SUCCEEDS(CyU3PGpifSMControl(CyTrue));
    CyU3PGpifControlSWInput(CyTrue);
    CHECK(state_soon(), IDLE);
    SUCCEEDS(CyU3PGpifSMControl(CyFalse));
    CHECK(state_soon(), SIGNAL);
    CHECK_MARKS("!I");
    CHECK(CY_U3P_PIB_GPIF_WAVEFORM_CTRL_STAT >> 24, SIGNAL);

    FAILS(CyU3PGpifSMSwitch(IDLE, NOWHERE, NOWHERE, 0, 0), BAD_ARGUMENT);
    SUCCEEDS(CyU3PGpifInitComparator(CYU3P_GPIF_COMP_CTRL, 0, 1 << 2));
    SUCCEEDS(CyU3PGpifSMSwitch(IDLE, START_MATCH, NOWHERE, 0, 0));
    CHECK(state_soon(), SIGNAL);
    CY_U3P_PIB_GPIF_WAVEFORM_CTRL_STAT &= ~(1U << 11); /* the firmware's input */
    CHECK(state_soon(), AWAIT_MATCH);
    FAILS(CyU3PGpifInitComparator(CYU3P_GPIF_COMP_DATA + 1, 0, 0), BAD_ARGUMENT);
    SUCCEEDS(CyU3PGpifInitComparator(CYU3P_GPIF_COMP_CTRL, 0xFFFF0004, 0xFFFF0004));
    CHECK(state_soon(), DONE);
    SUCCEEDS(CyU3PGpifInitComparator(CYU3P_GPIF_COMP_DATA, 1, 2));
    CHECK(CY_U3P_PIB_GPIF_DATA_COMP_MASK, 2);
    CHECK(CY_U3P_PIB_GPIF_CONFIG & 7, 1);
}

/* They reach their limits after 100, 200 and 500 us. */
static void check_counters(void)
{
    CyU3PGpifInitDataCounter(0, 2 * 9600, CyFalse, CyTrue, 2);
    CyU3PGpifInitAddrCounter(19200, 0, CyFalse, CyFalse, 1);
    CyU3PGpifInitCtrlCounter(0, 48000, CyFalse, CyTrue, 0);
    uint32_t start = microseconds();
    SUCCEEDS(CyU3PGpifSMSwitch(NOWHERE, START_COUNT, DONE, 0, 0));
    CHECK(state_soon(), DONE);
    CHECK_MARKS("daEc");
    CHECK_WITHIN(ended_at - start, 500, 550);
}

static uint16_t error_of_a_push(void)
{
    error = 0;
    CyU3PGpifDisable(CyFalse);
    SUCCEEDS(CyU3PGpifSMStart(START_PUSH, ALPHA_START_PUSH));
    CHECK(state_soon(), DONE);
    return error;
}

static void check_threads_and_pins(void)
{
    static CyU3PDmaChannel channel;
    CyU3PDmaBuffer_t buffer = {0};
    CyU3PPibRegisterCallback(on_error, CYU3P_PIB_INTR_ERROR);
    CHECK(error_of_a_push(), CYU3P_GPIF_ERR_DATA_WRITE_ERR | CYU3P_PIB_ERR_THR1_SCK_INACTIVE);
    FAILS(CyU3PGpifSocketConfigure(4, CY_U3P_PIB_SOCKET_4, 0, CyFalse, 0), BAD_ARGUMENT);
    FAILS(CyU3PGpifSocketConfigure(1, CY_U3P_PIB_SOCKET_5, 0, CyFalse, 15), BAD_ARGUMENT);
    SUCCEEDS(CyU3PGpifSocketConfigure(1, CY_U3P_PIB_SOCKET_5, 6, CyTrue, 1));
    CHECK(CY_U3P_PIB_GPIF_THREAD_CONFIG(1), 0x80060185);
    create_channel(&channel, CY_U3P_DMA_TYPE_MANUAL_IN, CY_U3P_PIB_SOCKET_5, CY_U3P_CPU_SOCKET_CONS, 16);
    CyU3PDmaChannelSetXfer(&channel, 0);
    for (int word = 0; word < 8; word++)
        CHECK(error_of_a_push(), 0);
    CHECK(error_of_a_push(), CYU3P_GPIF_ERR_DATA_WRITE_ERR | CYU3P_PIB_ERR_THR1_WR_OVERRUN);
    SUCCEEDS(CyU3PDmaChannelGetBuffer(&channel, &buffer, CYU3P_NO_WAIT));
    CHECK(buffer.count, 16);

    FAILS(CyU3PGpifOutputConfigure(3, CYU3P_GPIF_OP_ALPHA3 + 1, CyTrue), BAD_ARGUMENT);
    SUCCEEDS(CyU3PGpifOutputConfigure(3, CYU3P_GPIF_OP_THR1_PART, CyTrue));
    CHECK(CY_U3P_PIB_GPIF_CTRL_BUS_SELECT(3), 21);
    CHECK(CY_U3P_PIB_GPIF_CTRL_BUS_DIRECTION, 1 << 6);
    CHECK(CY_U3P_PIB_GPIF_CTRL_BUS_POLARITY, 1 << 3);
    SUCCEEDS(CyU3PGpifSocketConfigure(2, CY_U3P_PIB_SOCKET_3, 0, CyFalse, 0)); /* with a warning */
    CyU3PGpifDisable(CyTrue);
    FAILS(CyU3PGpifSMStart(START_PUSH, 0), NOT_CONFIGURED);
}

void test_case(void)
{
    check_loading();
    check_control();
    check_counters();
    check_threads_and_pins();
}
