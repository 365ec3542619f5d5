/* The GPIF II and PIB calls, and the driver behind their callbacks. Left out: the time-out of a waiting
 * switch. */
#include "fx3/sdk/runtime.h"

#define QUEUE_LENGTH    16
#define MESSAGE_ERROR   0x10000U /* above the error code; other messages are an event above a state */
#define DISABLE_PAUSE   (10 * TIME_US)
#define LARGEST_DIVIDER 1024
#define NO_TABLES       "no state machine has been loaded"

static uint8_t current_state(void)
{
    return (uint8_t)(gpif_read_register(sdk->gpif, GPIF_WAVEFORM_CTRL_STAT) >> 24);
}

static void on_interrupt(void *unused)
{
    static const struct {
        uint32_t bit;
        CyU3PGpifEventType event;
    } events[] = {
        {GPIF_INTERRUPT_DONE, CYU3P_GPIF_EVT_END_STATE},
        {GPIF_INTERRUPT_STATE, CYU3P_GPIF_EVT_SM_INTERRUPT},
        {GPIF_INTERRUPT_ADDR_HIT, CYU3P_GPIF_EVT_ADDR_COUNTER},
        {GPIF_INTERRUPT_DATA_HIT, CYU3P_GPIF_EVT_DATA_COUNTER},
        {GPIF_INTERRUPT_CTRL_HIT, CYU3P_GPIF_EVT_CTRL_COUNTER},
        {GPIF_INTERRUPT_ADDR_MATCH, CYU3P_GPIF_EVT_ADDR_COMP},
        {GPIF_INTERRUPT_DATA_MATCH, CYU3P_GPIF_EVT_DATA_COMP},
        {GPIF_INTERRUPT_CTRL_MATCH, CYU3P_GPIF_EVT_CTRL_COMP},
    };
    (void)unused;
    pib_driver_t *pib = &sdk->pib;
    gpif_t *gpif = sdk->gpif;
    cpu_spend(sdk->cpu, COST_GPIF_INTERRUPT);
    uint32_t bits = gpif_take_interrupts(gpif);
    uint8_t state = gpif->interrupt_state;
    if (bits & GPIF_INTERRUPT_STATE && pib->on_interrupt)
        pib->on_interrupt(state);
    else if (bits & GPIF_INTERRUPT_STATE && !pib->on_event)
        ledger_note(&sdk->sim->ledger, (clue_t){.kind = CLUE_INTERRUPT_IGNORED});
    for (size_t i = 0; pib->on_event && i < COUNT_OF(events); i++) {
        uint32_t bit = bits & events[i].bit;
        if (bit)
            os_post(&pib->queue,
                    (uint32_t)events[i].event << 8 | (bit == GPIF_INTERRUPT_STATE  ? state
                                                      : bit == GPIF_INTERRUPT_DONE ? current_state()
                                                                                   : 0U));
    }
    if (gpif->error)
        os_post(&pib->queue, MESSAGE_ERROR | gpif->error);
    gpif->error = 0;
}

static void run_driver(void *unused)
{
    (void)unused;
    pib_driver_t *pib = &sdk->pib;
    for (;;) {
        uint32_t message = os_receive(&pib->queue);
        cpu_spend(sdk->cpu, COST_PIB_MESSAGE);
        if (message & MESSAGE_ERROR) {
            if (pib->on_error)
                pib->on_error(CYU3P_PIB_INTR_ERROR, (uint16_t)message);
            gpif_arm_errors(sdk->gpif, pib->on_error);
        } else if (pib->on_event) {
            pib->on_event((CyU3PGpifEventType)(message >> 8), (uint8_t)message);
        }
    }
}

void pib_driver_start(void)
{
    sdk->pib.queue.capacity = QUEUE_LENGTH;
    os_start_driver("PIB driver", PRIORITY_DRIVER, run_driver, INTERRUPT_GPIF, on_interrupt);
}

CyU3PReturnStatus_t pib_start(const CyU3PPibClock_t *clock)
{
    domain_disturb(&sdk->gpif->domain);
    sdk->gpif->settings++;
    sdk->gpif->most_words_hz = sdk->system_hz / 4;
    if (!clock)
        return sdk_refuse(CY_U3P_ERROR_NULL_POINTER, GIVEN_NULL);
    if (sdk->pib.clock_hz)
        return sdk_refuse(CY_U3P_ERROR_ALREADY_STARTED, STARTED_TWICE);
    if (clock->clkDiv < 2 || clock->clkDiv > LARGEST_DIVIDER || clock->clkSrc >= CY_U3P_NUM_CLK_SRC)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT,
                          "the clock's divider must be 2 to 1024, and its source one of the four");
    sdk->pib.clock_hz = 2 * sdk_source_hz(clock->clkSrc) / (2U * clock->clkDiv + (clock->isHalfDiv != 0));
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PPibInit(CyBool_t reset_block, CyU3PPibClock_t *clock)
{
    SDK_CALL(COST_SETUP_CALL);
    (void)reset_block;
    return pib_start(clock);
}

CyU3PReturnStatus_t CyU3PPibDeInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!sdk->pib.clock_hz)
        return CY_U3P_ERROR_NOT_STARTED;
    sdk->pib.clock_hz = 0;
    sdk->pib.tables = (gpif_tables_t){0};
    gpif_stop(sdk->gpif, true);
    sensor_follow_clock(sdk->sensor, 0);
    return CY_U3P_SUCCESS;
}

void CyU3PPibRegisterCallback(CyU3PPibIntrCb_t callback, uint32_t types)
{
    SDK_CALL(COST_REGISTER_CALL);
    sdk->pib.on_error = types & CYU3P_PIB_INTR_ERROR ? callback : NULL;
    gpif_arm_errors(sdk->gpif, sdk->pib.on_error);
}

void CyU3PGpifRegisterCallback(CyU3PGpifEventCb_t callback)
{
    SDK_CALL(COST_REGISTER_CALL);
    sdk->pib.on_event = callback;
}

void CyU3PGpifRegisterSMIntrCallback(CyU3PGpifSMIntrCb_t callback)
{
    SDK_CALL(COST_REGISTER_CALL);
    sdk->pib.on_interrupt = callback;
}

void CyU3PGpifDisable(CyBool_t forget_tables)
{
    SDK_CALL(COST_REGISTER_CALL);
    gpif_stop(sdk->gpif, forget_tables);
    if (forget_tables)
        sdk->pib.tables = (gpif_tables_t){0};
    cpu_spend_time(sdk->cpu, DISABLE_PAUSE);
}

CyU3PReturnStatus_t CyU3PGpifSMStart(uint8_t state, uint8_t alphas)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!sdk->gpif->loaded)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, NO_TABLES);
    if (sdk->gpif->running || sdk->gpif->paused)
        return sdk_refuse(CY_U3P_ERROR_ALREADY_STARTED, "the state machine has been started already");
    if (!sdk->gpif->exits[state][0].valid)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "the tables have no such start state");
    gpif_switch(sdk->gpif, GPIF_NO_STATE, state, GPIF_NO_STATE, alphas);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PGpifSMSwitch(uint16_t from, uint16_t to, uint16_t end, uint8_t alphas,
                                      uint32_t timeout)
{
    SDK_CALL(COST_REGISTER_CALL);
    (void)timeout;
    if (to >= GPIF_STATES)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "the states are numbered from 0 to 255");
    if (!sdk->gpif->loaded)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, NO_TABLES);
    gpif_switch(sdk->gpif, from, (uint8_t)to, end, alphas);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PGpifGetSMState(uint8_t *state)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!state)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (!sdk->gpif->loaded)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, NO_TABLES);
    *state = current_state();
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PGpifSMControl(CyBool_t pause)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!sdk->gpif->running && !sdk->gpif->paused)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "the state machine has not been started");
    gpif_pause(sdk->gpif, pause);
    return CY_U3P_SUCCESS;
}

void CyU3PGpifControlSWInput(CyBool_t level)
{
    SDK_CALL(COST_REGISTER_CALL);
    gpif_set_firmware_input(sdk->gpif, level);
}
