/* The chip's registers, as firmware reaches them without the API. Those of the GPIF II, the simple GPIO
 * pins, the UART and SPI work. Any other keeps what is written to it, and has no effect. */
#include <cyu3utils.h>
#include <gpio_regs.h>
#include <sys/mman.h>

#include "fx3/sdk/runtime.h"

#define GPIF_BASE   0xE0014000U
#define SIMPLE_PINS (GPIO_BASE_ADDR + offsetof(GPIO_REGS_T, lpp_gpio_simple))
#define PIN_LEVELS  (GPIO_BASE_ADDR + offsetof(GPIO_REGS_T, lpp_gpio_invalue0))
#define DIE_ID      0xE0055010U

#ifdef __SANITIZE_ADDRESS__
/* The window lies in a gap of AddressSanitizer's shadow memory. With this option it maps the gap, and shadows
 * it, but never uses the window. */
const char *__asan_default_options(void) // NOLINT(bugprone-reserved-identifier)
{
    return "protect_shadow_gap=0";
}
#endif

static uint32_t *cell_of(uint32_t address)
{
    return (uint32_t *)(void *)fx3_pointer(address & ~3U);
}

static void before_read(uint32_t address)
{
    uint32_t *cell = cell_of(address);
    domain_sync_all(sdk->sim);
    if ((address - GPIF_BASE) / 4 < GPIF_REGISTERS)
        *cell = gpif_read_register(sdk->gpif, (address - GPIF_BASE) / 4);
    else if ((address - SIMPLE_PINS) / 4 < GPIO_PINS)
        *cell = gpio_read_register((unsigned)(address - SIMPLE_PINS) / 4);
    else if ((address - PIN_LEVELS) / 4 < 2)
        *cell = (uint32_t)(gpio_levels() >> (address - PIN_LEVELS) / 4 * 32);
    else if (!port_read(&sdk->uart.port, address & ~3U, cell))
        port_read(&sdk->spi.port, address & ~3U, cell);
    polls_note(&sdk->sim->polls,
               (poll_t){POLLED_REGISTER, 0, address & ~3U, *cell, .last_at = sdk->sim->sched.now});
}

static void after_write(uint32_t address)
{
    uint32_t value = *cell_of(address);
    if ((address - GPIF_BASE) / 4 < GPIF_REGISTERS)
        gpif_write_register(sdk->gpif, (address - GPIF_BASE) / 4, value);
    else if ((address - SIMPLE_PINS) / 4 < GPIO_PINS)
        gpio_write_register((unsigned)(address - SIMPLE_PINS) / 4, value);
    else if (!port_write(&sdk->uart.port, address & ~3U, value) &&
             !port_write(&sdk->spi.port, address & ~3U, value))
        sim_warn(
            sdk->sim, sdk->cpu->place->address,
            "The firmware wrote to the register at 0x%08X. camsim keeps the value, and it has no effect.",
            address);
}

static void finish_store(void *unused)
{
    (void)unused;
    domain_sync_all(sdk->sim);
    after_write(sdk->stored_to);
}

static void on_access(void *unused, uint32_t address, unsigned size, bool is_store)
{
    (void)unused, (void)size;
    cpu_spend(sdk->cpu, COST_REGISTER_ACCESS);
    if (is_store) {
        sdk->stored_to = address;
        sdk->cpu->finish_store = finish_store;
    } else {
        before_read(address);
    }
}

bool registers_reset(cpu_t *cpu)
{
    static bool is_mapped;
    void *window = cell_of(FX3_REGISTERS_BASE);
    cpu->on_access = on_access;
#ifdef __SANITIZE_ADDRESS__
    is_mapped =
        mmap(window, FX3_REGISTERS_SIZE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == window;
#endif
    is_mapped =
        mmap(window, FX3_MAPPED_REGISTERS, PROT_READ | PROT_WRITE,
             MAP_PRIVATE | MAP_ANONYMOUS | (is_mapped ? MAP_FIXED : MAP_FIXED_NOREPLACE), -1, 0) == window;
    if (is_mapped)
        store_le64(fx3_pointer(DIE_ID),
                   0x0123456789ABCDEF); /* made up; firmware turns it into a serial number */
    return is_mapped;
}

static bool are_registers(uintptr_t first, uint8_t count)
{
    return first % 4 == 0 && first - FX3_REGISTERS_BASE <= FX3_MAPPED_REGISTERS - 4U * count;
}

CyU3PReturnStatus_t CyU3PReadDeviceRegisters(uvint32_t *first, uint8_t count, uint32_t *values)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!values || !are_registers((uintptr_t)first, count))
        return CY_U3P_ERROR_BAD_ARGUMENT;
    for (unsigned i = 0; i < count; i++) {
        before_read((uint32_t)(uintptr_t)&first[i]);
        values[i] = first[i];
    }
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PWriteDeviceRegisters(uvint32_t *first, uint8_t count, uint32_t *values)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!values || !are_registers((uintptr_t)first, count))
        return CY_U3P_ERROR_BAD_ARGUMENT;
    for (unsigned i = 0; i < count; i++) {
        first[i] = values[i];
        after_write((uint32_t)(uintptr_t)&first[i]);
    }
    return CY_U3P_SUCCESS;
}
