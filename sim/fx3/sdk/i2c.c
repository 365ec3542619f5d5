/* The I2C master. In register mode the caller spins while the bus works: nine bit times for a byte, and one
 * for a START or a STOP. In DMA mode it does so for the preamble. Left out: clock stretching. */
#include "fx3/sdk/runtime.h"

#define SLOWEST_RATE 100000
#define FASTEST_RATE 1000000

CyU3PReturnStatus_t CyU3PI2cInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    return serial_init(&sdk->i2c.started, sdk->matrix.useI2C);
}

CyU3PReturnStatus_t CyU3PI2cDeInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    sdk->i2c.bit_rate = 0;
    sdk->i2c.is_dma = sdk->i2c.has_failed = false;
    return serial_deinit(&sdk->i2c.started, &sdk->i2c.pump);
}

static bool note_failure(unsigned error)
{
    i2c_driver_t *i2c = &sdk->i2c;
    i2c->has_failed = true;
    i2c->error = (CyU3PI2cError_t)error;
    i2c->pump.to_send = i2c->pump.to_receive = 0;
    if (i2c->is_dma)
        serial_tell(SERIAL_I2C, CY_U3P_I2C_EVENT_ERROR, error);
    return false;
}

static void move_next(void *unused)
{
    (void)unused;
    serial_pump_t *pump = &sdk->i2c.pump;
    const i2c_target_t *bus = &sdk->sensor->i2c;
    bool receives = pump->to_receive;
    uint8_t byte;
    if (receives ? !serial_has_room(CY_U3P_LPP_SOCKET_I2C_PROD)
                 : !pump->to_send || !serial_take(CY_U3P_LPP_SOCKET_I2C_CONS, &byte))
        return;
    if (receives)
        serial_put(CY_U3P_LPP_SOCKET_I2C_PROD, bus->read(bus->device));
    if (!receives && !bus->write(bus->device, byte))
        note_failure(CY_U3P_I2C_ERROR_NAK_DATA);
    else if (--*(receives ? &pump->to_receive : &pump->to_send))
        serial_start_pump(pump);
    else
        serial_tell(SERIAL_I2C, receives ? CY_U3P_I2C_EVENT_RX_DONE : CY_U3P_I2C_EVENT_TX_DONE, 0);
}

CyU3PReturnStatus_t CyU3PI2cSetConfig(CyU3PI2cConfig_t *config, CyU3PI2cIntrCb_t callback)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!sdk->i2c.started)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, "CyU3PI2cInit must come first");
    if (!config)
        return sdk_refuse(CY_U3P_ERROR_NULL_POINTER, GIVEN_NULL);
    if (config->bitRate < SLOWEST_RATE || config->bitRate > FASTEST_RATE || (callback && !config->isDma))
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT,
                          "the rate must be 100 kHz to 1 MHz, and a callback needs DMA mode");
    sdk->i2c.bit_rate = config->bitRate;
    sdk->i2c.is_dma = config->isDma;
    sdk->i2c.has_failed = false;
    sdk->i2c.pump.to_send = sdk->i2c.pump.to_receive = 0;
    sdk->i2c.callback = callback;
    sdk->i2c.pump.byte_time = clocks_to_time(9, config->bitRate);
    sdk_add_timer(&sdk->i2c.pump.timer, move_next, NULL);
    return CY_U3P_SUCCESS;
}

void CyU3PRegisterI2cCallBack(CyU3PI2cIntrCb_t callback)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->i2c.callback = callback;
}

static void clock_bits(unsigned bits)
{
    cpu_spin_until(sdk->cpu, sdk->sim->sched.now + clocks_to_time(bits, sdk->i2c.bit_rate));
}

static bool send_preamble(const CyU3PI2cPreamble_t *preamble)
{
    const i2c_target_t *bus = &sdk->sensor->i2c;
    bool starts = true;
    sdk->i2c.has_failed = false;
    for (unsigned i = 0; i < preamble->length; i++) {
        clock_bits(9U + starts);
        if (!(starts ? bus->start : bus->write)(bus->device, preamble->buffer[i]))
            return note_failure(i);
        bool stops = preamble->ctrlMask >> (8 + i) & 1;
        clock_bits(stops);
        starts = stops || preamble->ctrlMask >> i & 1;
    }
    return true;
}

static bool attempt(const CyU3PI2cPreamble_t *preamble, uint8_t *bytes, uint32_t count, bool reading)
{
    const i2c_target_t *bus = &sdk->sensor->i2c;
    bool acknowledged = send_preamble(preamble);
    for (uint32_t i = 0; acknowledged && i < count; i++) {
        clock_bits(9);
        if (reading)
            bytes[i] = bus->read(bus->device);
        else
            acknowledged = bus->write(bus->device, bytes[i]) || note_failure(CY_U3P_I2C_ERROR_NAK_DATA);
    }
    clock_bits(1);
    return acknowledged;
}

static CyU3PReturnStatus_t check_command(const CyU3PI2cPreamble_t *preamble)
{
    if (!preamble)
        return CY_U3P_ERROR_NULL_POINTER;
    if (!sdk->i2c.bit_rate)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "CyU3PI2cSetConfig must come first");
    return preamble->length == 0 || preamble->length > sizeof preamble->buffer
               ? sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "a preamble has 1 to 8 bytes")
               : CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t try_until_done(const CyU3PI2cPreamble_t *preamble, uint8_t *bytes, uint32_t count,
                                          uint32_t retries, bool reading)
{
    if (!os_lock(&sdk->i2c.lock, CYU3P_WAIT_FOREVER))
        return sdk_refuse(CY_U3P_ERROR_MUTEX_FAILURE, NO_WAITING);
    bool done = false;
    for (uint64_t tries = 0; !done && tries <= retries; tries++)
        done = attempt(preamble, bytes, count, reading);
    os_unlock(&sdk->i2c.lock);
    return done ? CY_U3P_SUCCESS : CY_U3P_ERROR_FAILURE;
}

static CyU3PReturnStatus_t transfer(const CyU3PI2cPreamble_t *preamble, uint8_t *bytes, uint32_t count,
                                    uint32_t retries, bool reading)
{
    if (sdk->i2c.is_dma)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "the I2C block is in DMA mode");
    CyU3PReturnStatus_t status = bytes ? check_command(preamble) : CY_U3P_ERROR_NULL_POINTER;
    return status == CY_U3P_SUCCESS && count
               ? try_until_done(preamble, sdk_checked(bytes, count), count, retries, reading)
               : status;
}

CyU3PReturnStatus_t CyU3PI2cTransmitBytes(CyU3PI2cPreamble_t *preamble, uint8_t *bytes, uint32_t count,
                                          uint32_t retries)
{
    SDK_CALL(COST_REGISTER_CALL);
    return transfer(preamble, bytes, count, retries, false);
}

CyU3PReturnStatus_t CyU3PI2cReceiveBytes(CyU3PI2cPreamble_t *preamble, uint8_t *bytes, uint32_t count,
                                         uint32_t retries)
{
    SDK_CALL(COST_REGISTER_CALL);
    return transfer(preamble, bytes, count, retries, true);
}

CyU3PReturnStatus_t CyU3PI2cWaitForAck(CyU3PI2cPreamble_t *preamble, uint32_t retries)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status = check_command(preamble);
    return status == CY_U3P_SUCCESS ? try_until_done(preamble, NULL, 0, retries, false) : status;
}

CyU3PReturnStatus_t CyU3PI2cGetErrorCode(CyU3PI2cError_t *error)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!error)
        return CY_U3P_ERROR_NULL_POINTER;
    *error = sdk->i2c.error;
    return sdk->i2c.has_failed ? CY_U3P_SUCCESS : CY_U3P_ERROR_NOT_STARTED;
}

CyU3PReturnStatus_t CyU3PI2cSendCommand(CyU3PI2cPreamble_t *preamble, uint32_t count, CyBool_t is_read)
{
    SDK_CALL(COST_REGISTER_CALL);
    serial_pump_t *pump = &sdk->i2c.pump;
    CyU3PReturnStatus_t status = check_command(preamble);
    if (status == CY_U3P_SUCCESS)
        status = serial_await(pump->to_send ? &pump->to_send : &pump->to_receive);
    if (status == CY_U3P_SUCCESS && send_preamble(preamble)) {
        *(is_read ? &pump->to_receive : &pump->to_send) = count;
        serial_start_pump(pump);
    }
    return status;
}

CyU3PReturnStatus_t CyU3PI2cWaitForBlockXfer(CyBool_t is_read)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!sdk->i2c.is_dma)
        return CY_U3P_ERROR_NOT_CONFIGURED;
    if (sdk->i2c.callback)
        return CY_U3P_ERROR_NOT_SUPPORTED;
    CyU3PReturnStatus_t status = serial_await(is_read ? &sdk->i2c.pump.to_receive : &sdk->i2c.pump.to_send);
    return sdk->i2c.has_failed ? CY_U3P_ERROR_FAILURE : status;
}
