/* The machines of port.gpif with one mirror bit, which is the firmware's input. */
#include "harness.h"
#include "port_tables.h"

#define NOWHERE          256
#define FIRMWARE_MIRRORS 0x1E000001 /* input 30 goes to bit 7 */
#define MIRROR_OF(state) ((state) | 0x80)

static uint8_t state_soon(void)
{
    uint8_t state = 0xFF;
    CyU3PThreadSleep(2);
    SUCCEEDS(CyU3PGpifGetSMState(&state));
    return state;
}

void test_case(void)
{
    start_port();
    CyFxGpifRegValue[2] = FIRMWARE_MIRRORS;
    SUCCEEDS(CyU3PGpifLoad(&CyFxGpifConfig));
    SUCCEEDS(CyU3PGpifSMStart(START_PUSH, ALPHA_START_PUSH));
    CHECK(state_soon(), DONE);
    CyU3PGpifControlSWInput(CyTrue);
    CHECK(state_soon(), MIRROR_OF(DONE));
    CyU3PGpifControlSWInput(CyFalse);
    SUCCEEDS(CyU3PGpifSMSwitch(MIRROR_OF(DONE), MIRROR_OF(START_SIGNAL), NOWHERE, 0, 0));
    CHECK(state_soon(), IDLE);
}
