/* The CX3's MIPI receiver, at the level of its API. The scenario's parallel sensor stands for the receiver's
 * output, which runs while it is awake. Its clock settings are kept and change nothing.
 *
 * Inferred: the fixed state machine, from the names and numbers of its states and from AN75779's. */
#include <stdlib.h>

#include "fx3/gpif/design.h"
#include "fx3/sdk/runtime.h"

#define WRITE_BITS 47 /* of one register of the receiver, over I2C */

enum { /* register writes */
    WRITES_TO_SWITCH = 2,
    WRITES_TO_CONFIGURE = 14,
};

/* A socket's half of the machine. It takes the socket, the other one, and the numbers of its states. */
static const char half_machine[] =
    "start START%1$u %3$u\n goto IDLE%1$u\n"
    "state IDLE%1$u %4$u\n when !FV goto AWAIT%1$u\n"
    "state AWAIT%1$u %5$u\n do load addr, load data\n when FV & LV goto PUSH%1$u\n"
    "state PUSH%1$u %6$u\n do thread %1$u, sample, push, count %12$s, load %13$s\n"
    " when LV & %12$s_hit goto PUSH%2$u\n when !LV goto LINE_END%1$u\n"
    "state LINE_END%1$u\n when %12$s_hit goto FULL%1$u\n when !%12$s_hit goto PART%1$u\n"
    "state PART%1$u %7$u\n when LV goto PUSH%1$u\n when !FV goto END_PART%1$u\n"
    "state FULL%1$u %8$u\n when LV goto PUSH%2$u\n when !FV goto END_FULL%1$u\n"
    "state END_PART%1$u %9$u\n do interrupt\n goto WAIT%1$u\n"
    "state END_FULL%1$u %10$u\n do interrupt\n goto WAIT%1$u\n"
    "state WAIT%1$u %11$u\n when firmware goto IDLE%2$u\n";

static void write_registers(unsigned count)
{
    uint32_t rate = sdk->i2c.bit_rate ? sdk->i2c.bit_rate : 100000;
    cpu_spin_until(sdk->cpu, sdk->sim->sched.now + clocks_to_time((uint64_t)count * WRITE_BITS, rate));
}

static CyU3PReturnStatus_t set_awake(bool is_awake, unsigned writes)
{
    if (!sdk->mipi.started)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, "CyU3PMipicsiInit must come first");
    write_registers(writes);
    sdk->mipi.is_awake = is_awake;
    sensor_set_gated(sdk->sensor, !is_awake);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PMipicsiInitializeGPIO(void)
{
    SDK_CALL(COST_SETUP_CALL);
    return gpio_start(&(CyU3PGpioClock_t){.fastClkDiv = 2, .clkSrc = CY_U3P_SYS_CLK});
}

CyU3PReturnStatus_t CyU3PMipicsiInitializeI2c(CyU3PMipicsiI2cFreq_t rate)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!sdk->matrix.useI2C)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "the I/O matrix gives I2C no pins");
    sdk->i2c.started = true;
    sdk->i2c.is_dma = false;
    sdk->i2c.callback = NULL;
    sdk->i2c.bit_rate = rate == CY_U3P_MIPICSI_I2C_400KHZ ? 400000 : 100000;
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PMipicsiInitializePIB(void)
{
    SDK_CALL(COST_SETUP_CALL);
    return pib_start(&(CyU3PPibClock_t){.clkDiv = 2, .clkSrc = CY_U3P_SYS_CLK});
}

/* Inside the chip, the receiver has its data lines whatever the I/O matrix says. */
static void connect_receiver(void)
{
    domain_disturb(&sdk->gpif->domain);
    sdk->mipi.is_on_the_bus = true;
    sdk->gpif->connected_bytes = MAX(sdk->gpif->connected_bytes, MIPI_BUS_BYTES);
    sensor_set_gated(sdk->sensor, !sdk->mipi.is_awake);
}

/* No status is documented for a second call, and firmware makes one for each stream. */
CyU3PReturnStatus_t CyU3PMipicsiInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!sdk->i2c.started || !sdk->gpio.fast_hz || !sdk->pib.clock_hz)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "the GPIO, I2C and PIB blocks must be started first");
    sdk->mipi.started = true;
    connect_receiver();
    return set_awake(false, WRITES_TO_SWITCH);
}

CyU3PReturnStatus_t CyU3PMipicsiDeInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    CyU3PReturnStatus_t status = set_awake(false, WRITES_TO_SWITCH);
    sdk->mipi.started = false;
    return status;
}

CyU3PReturnStatus_t CyU3PMipicsiReset(CyU3PMipicsiReset_t kind)
{
    SDK_CALL(COST_SETUP_CALL);
    if (kind > CY_U3P_CSI_HARD_RST)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (kind == CY_U3P_CSI_HARD_RST)
        sdk->mipi.config = (CyU3PMipicsiCfg_t){0};
    return sdk->mipi.started || kind == CY_U3P_CSI_SOFT_RST ? set_awake(false, WRITES_TO_SWITCH)
                                                            : CY_U3P_SUCCESS;
}

void CyU3PCx3DeviceReset(CyBool_t warm, CyBool_t sensor_reset_high)
{
    SDK_CALL(COST_SETUP_CALL);
    (void)sensor_reset_high;
    sdk_reset(warm);
}

CyU3PReturnStatus_t CyU3PMipicsiSetIntfParams(CyU3PMipicsiCfg_t *config, CyBool_t wake)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!config)
        return sdk_refuse(CY_U3P_ERROR_NULL_POINTER, GIVEN_NULL);
    if (config->numDataLanes < 1 || config->numDataLanes > 4)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "the receiver has 1 to 4 lanes");
    sdk->mipi.config = *config;
    CyU3PReturnStatus_t status = set_awake(false, 0);
    return status == CY_U3P_SUCCESS ? set_awake(wake, WRITES_TO_CONFIGURE) : status;
}

CyU3PReturnStatus_t CyU3PMipicsiQueryIntfParams(CyU3PMipicsiCfg_t *config)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!config)
        return sdk_refuse(CY_U3P_ERROR_NULL_POINTER, GIVEN_NULL);
    *config = sdk->mipi.config;
    return set_awake(sdk->mipi.is_awake, WRITES_TO_CONFIGURE);
}

/* Nothing in the model damages a packet. */
CyU3PReturnStatus_t CyU3PMipicsiGetErrors(CyBool_t clear, CyU3PMipicsiErrorCounts_t *counts)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!counts)
        return CY_U3P_ERROR_NULL_POINTER;
    *counts = (CyU3PMipicsiErrorCounts_t){0};
    return set_awake(sdk->mipi.is_awake, (clear ? 2U : 1U) * (unsigned)sizeof *counts);
}

CyU3PReturnStatus_t CyU3PMipicsiWakeup(void)
{
    SDK_CALL(COST_SETUP_CALL);
    return set_awake(true, WRITES_TO_SWITCH);
}

CyU3PReturnStatus_t CyU3PMipicsiSleep(void)
{
    SDK_CALL(COST_SETUP_CALL);
    return set_awake(false, WRITES_TO_SWITCH);
}

CyBool_t CyU3PMipicsiCheckBlockActive(void)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return sdk->mipi.is_awake;
}

static void add_half(text_t *text, unsigned socket)
{
    static const unsigned numbers[2][9] = {
        {CX3_START_SCK0, CX3_IDLE_SCK0, CX3_WAIT_FOR_FRAME_START_SCK0, CX3_PUSH_DATA_SCK0,
         CX3_WAIT_TO_FILL_SCK0, CX3_WAIT_FULL_SCK0_NEXT_SCK1, CX3_PARTIAL_BUFFER_IN_SCK0,
         CX3_FULL_BUFFER_IN_SCK0, FW_WAIT_SCK0},
        {CX3_START_SCK1, CX3_IDLE_SCK1, CX3_WAIT_FOR_FRAME_START_SCK1, CX3_PUSH_DATA_SCK1,
         CX3_WAIT_TO_FILL_SCK1, CX3_WAIT_FULL_SCK1_NEXT_SCK0, CX3_PARTIAL_BUFFER_IN_SCK1,
         CX3_FULL_BUFFER_IN_SCK1, FW_WAIT_SCK1}};
    const unsigned *n = numbers[socket];
    text_add(text, half_machine, socket, !socket, n[0], n[1], n[2], n[3], n[4], n[5], n[6], n[7], n[8],
             socket ? "addr" : "data", socket ? "data" : "addr");
}

CyU3PReturnStatus_t CyU3PMipicsiGpifLoad(CyU3PMipicsiBusWidth_t width, uint32_t buffer_bytes)
{
    SDK_CALL(COST_SETUP_CALL);
    uint32_t word = width + 1U;
    if (width > CY_U3P_MIPICSI_BUS_24 || buffer_bytes < 2 * word || buffer_bytes % word)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "the buffer must hold a whole number of bus words");
    if (sdk->gpif->running || sdk->gpif->paused)
        return sdk_refuse(CY_U3P_ERROR_ALREADY_STARTED, "CyU3PGpifDisable must first stop the state machine");
    text_t text = {0}, error = {0};
    text_add(&text,
             "bus %u\ninput LV gpio 28\ninput FV gpio 29\ncounter addr limit %u\ncounter data limit %u\n",
             8 * word, buffer_bytes / word - 1, buffer_bytes / word - 1);
    add_half(&text, 0);
    add_half(&text, 1);
    gpif_design_t *design = must_alloc(1, sizeof *design);
    gpif_header_t *header = must_alloc(1, sizeof *header);
    bool is_sound = gpif_text_read(design, "CX3", text.chars, &error) && gpif_encode(design, header, &error);
    sdk->pib.tables = header->tables;
    free(design);
    free(header);
    text_free(&text);
    text_free(&error);
    connect_receiver();
    return is_sound ? pib_load() : CY_U3P_ERROR_FAILURE;
}
