/* Loading the GPIF II's tables, whole or in parts, and changing its settings. */
#include "fx3/sdk/runtime.h"

#define REGISTERS_ADDRESS 0xE0014000U
#define CONFIG_ENABLE     0x80000000U
#define LARGEST_BURST     14
#define HAS_TABLES        "CyU3PGpifDisable(CyTrue) must first unload the state machine"

CyU3PReturnStatus_t pib_load(void)
{
    const gpif_tables_t *tables = &sdk->pib.tables;
    if (!sdk->pib.clock_hz) {
        sim_fail(sdk->sim, CAUSE_FIRMWARE_FAULT, "Call CyU3PPibInit first.",
                 "The firmware loads the GPIF II while its block is switched off.");
        cpu_abort(sdk->cpu);
    }
    if (!tables->slot_count || !(tables->registers[GPIF_CONFIG] & CONFIG_ENABLE)) /* the rest is to come */
        return CY_U3P_SUCCESS;
    const char *feature = gpif_unmodelled(tables);
    if (feature)
        sdk_not_modelled(feature);
    gpif_load(sdk->gpif, tables);
    sensor_follow_clock(sdk->sensor,
                        tables->registers[GPIF_CONFIG] & CONFIG_INTERNAL_CLOCK ? sdk->pib.clock_hz : 0);
    return CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t load_parts(unsigned first_slot, const CyU3PGpifConfig_t *config)
{
    gpif_tables_t *tables = &sdk->pib.tables;
    if (first_slot + config->stateCount > GPIF_STATES || config->functionCount > GPIF_FUNCTIONS ||
        config->regCount > GPIF_REGISTERS || (config->stateCount && !config->stateData) ||
        (config->functionCount && !config->functionData) || (config->regCount && !config->regData) ||
        !(config->stateCount || config->functionCount || config->regCount))
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "a table is missing or too long");
    if (sdk->gpif->loaded)
        return sdk_refuse(CY_U3P_ERROR_ALREADY_STARTED, HAS_TABLES);
    tables->slot_count = MAX(tables->slot_count, first_slot + config->stateCount);
    for (unsigned slot = 0; slot < config->stateCount; slot++)
        memcpy(&tables->slots[first_slot + slot],
               &config->stateData[config->statePosition ? config->statePosition[slot] : slot],
               sizeof(gpif_slot_t));
    tables->function_count = MAX(tables->function_count, config->functionCount);
    for (unsigned i = 0; i < config->functionCount; i++)
        tables->functions[i] = config->functionData[i];
    for (unsigned i = 0; i < config->regCount; i++)
        tables->registers[i] = config->regData[i];
    return pib_load();
}

CyU3PReturnStatus_t CyU3PGpifLoad(const CyU3PGpifConfig_t *config)
{
    SDK_CALL(COST_SETUP_CALL);
    return config ? load_parts(0, config) : sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, GIVEN_NULL);
}

CyU3PReturnStatus_t CyU3PGpifWaveformLoad(uint8_t first_state, uint16_t count, uint8_t *positions,
                                          CyU3PGpifWaveData *rows)
{
    SDK_CALL(COST_SETUP_CALL);
    return load_parts(first_state, &(CyU3PGpifConfig_t){
                                       .stateCount = count, .stateData = rows, .statePosition = positions});
}

CyU3PReturnStatus_t CyU3PGpifInitTransFunctions(uint16_t *functions)
{
    SDK_CALL(COST_SETUP_CALL);
    return load_parts(0, &(CyU3PGpifConfig_t){.functionCount = GPIF_FUNCTIONS, .functionData = functions});
}

CyU3PReturnStatus_t CyU3PGpifConfigure(uint8_t count, const uint32_t *registers)
{
    SDK_CALL(COST_SETUP_CALL);
    return load_parts(0, &(CyU3PGpifConfig_t){.regCount = count, .regData = registers});
}

CyU3PReturnStatus_t CyU3PGpifRegisterConfig(uint16_t count, uint32_t pairs[][2])
{
    SDK_CALL(COST_SETUP_CALL);
    if (!pairs || count == 0)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (sdk->gpif->loaded)
        return sdk_refuse(CY_U3P_ERROR_ALREADY_STARTED, HAS_TABLES);
    for (unsigned i = 0; i < count; i++) {
        uint32_t index = (pairs[i][0] - REGISTERS_ADDRESS) / 4;
        if (index >= GPIF_REGISTERS)
            return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "an address is none of the GPIF II's registers");
        sdk->pib.tables.registers[index] = pairs[i][1];
    }
    return pib_load();
}

static void change_register(unsigned index, uint32_t mask, uint32_t bits)
{
    gpif_write_register(sdk->gpif, index, (sdk->gpif->tables.registers[index] & ~mask) | bits);
}

/* It is the tables that switch a comparator on. */
CyU3PReturnStatus_t CyU3PGpifInitComparator(CyU3PGpifComparatorType type, uint32_t value, uint32_t mask)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (type > CYU3P_GPIF_COMP_DATA)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    uint32_t width = type == CYU3P_GPIF_COMP_CTRL ? UINT16_MAX : UINT32_MAX;
    gpif_write_register(sdk->gpif, gpif_comparator_register(type), value & width);
    gpif_write_register(sdk->gpif, gpif_comparator_register(type) + 1, mask & width);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PGpifOutputConfigure(uint8_t pin, CyU3PGpifOutput_t source, CyBool_t active_low)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (pin >= GPIF_CTL_PINS || source > CYU3P_GPIF_OP_PPDRQ ||
        (source < CYU3P_GPIF_OP_THR0_READY && source % 8 >= 4))
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT,
                          "there is no such control pin, or no such source for one");
    gpif_write_register(sdk->gpif, GPIF_CTL_SELECT + pin, source);
    change_register(GPIF_CTL_DIRECTION, 3U << 2 * pin, 1U << 2 * pin);
    change_register(GPIF_CTL_POLARITY, 1U << pin, active_low ? 1U << pin : 0);
    return CY_U3P_SUCCESS;
}

void CyU3PGpifInitDataCounter(uint32_t reset, uint32_t limit, CyBool_t reload, CyBool_t up, uint8_t step)
{
    SDK_CALL(COST_REGISTER_CALL);
    gpif_set_counter(sdk->gpif, COUNTER_DATA, &(gpif_counter_config_t){true, reload, up, reset, limit, step});
}

void CyU3PGpifInitAddrCounter(uint32_t reset, uint32_t limit, CyBool_t reload, CyBool_t up, uint8_t step)
{
    SDK_CALL(COST_REGISTER_CALL);
    gpif_set_counter(sdk->gpif, COUNTER_ADDR, &(gpif_counter_config_t){true, reload, up, reset, limit, step});
}

void CyU3PGpifInitCtrlCounter(uint16_t reset, uint16_t limit, CyBool_t reload, CyBool_t up,
                              uint8_t output_bit)
{
    SDK_CALL(COST_REGISTER_CALL);
    (void)output_bit;
    gpif_set_counter(sdk->gpif, COUNTER_CTRL, &(gpif_counter_config_t){true, reload, up, reset, limit, 1});
}

/* The burst has no effect. */
CyU3PReturnStatus_t CyU3PGpifSocketConfigure(uint8_t thread, CyU3PDmaSocketId_t socket, uint16_t watermark,
                                             CyBool_t flag_on_data, uint8_t burst)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (thread >= GPIF_THREADS || socket < CY_U3P_PIB_SOCKET_0 || socket > CY_U3P_PIB_SOCKET_31 ||
        burst > LARGEST_BURST)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT,
                          "it takes a thread up to 3, a PIB socket, and a burst up to 14");
    if (socket % GPIF_THREADS != thread)
        sim_warn(sdk->sim, sdk->cpu->place->address,
                 "GPIF socket %u is given to thread %u. The SDK accepts that and camsim follows it, but on "
                 "the chip "
                 "this socket belongs to thread %u.",
                 socket & THREAD_CONFIG_SOCKET, thread, socket % GPIF_THREADS);
    gpif_write_register(sdk->gpif, GPIF_THREAD_CONFIG + thread,
                        1U << 31 | (watermark & 0x3FFFU) << 16 | (burst & 0xFU) << 8 |
                            (flag_on_data ? 0x80U : 0) | (socket & THREAD_CONFIG_SOCKET));
    return CY_U3P_SUCCESS;
}
