/* The pointers that firmware gives to the API. The chip has memory at low addresses, so a wrong one often
 * goes unnoticed there. Here it gets a warning, and the call goes on. */
#include "fx3/sdk/runtime.h"

#define ITCM_SIZE 0x4000U
#define DTCM_BASE 0x10000000U
#define DTCM_SIZE 0x2000U

bool sdk_is_ram(uintptr_t address, size_t length)
{
    uintptr_t last = address + MAX(length, 1U) - 1;
    const cpu_t *cpu = sdk->cpu;
    return last <= UINT32_MAX && (fx3_is_ram(address, length) ||
                                  (image_contains(cpu->image, address) && image_contains(cpu->image, last)) ||
                                  (cpu_is_stack(cpu, address) && cpu_is_stack(cpu, last)));
}

uint8_t *sdk_checked(const void *pointer, size_t length)
{
    static uint8_t elsewhere[UINT16_MAX + 1];
    uintptr_t address = (uintptr_t)pointer;
    if ((address >= ITCM_SIZE && address - DTCM_BASE >= DTCM_SIZE) || length == 0 ||
        length > sizeof elsewhere)
        return (uint8_t *)pointer;
    sim_warn(sdk->sim, sdk->cpu->place->address,
             "%s was given the address 0x%lX for %zu byte%s of data. On the chip, the kernel's own memory "
             "lies there. camsim read zeros and wrote nothing.",
             sdk->cpu->place->call, address, length, plural(length));
    return memset(elsewhere, 0, length);
}
