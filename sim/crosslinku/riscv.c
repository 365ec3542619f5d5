#include "crosslinku/riscv.h"

#include <errno.h>
#include <sys/mman.h>

#include "crosslinku/bsp/usb23.h"

#define IMAGE_ADDRESS 0x41000000U
#define STACK_ADDRESS 0x50000000U
#define WINDOW_SIZE   (SPI_BASE + 0x800 - USB23_BASE)

/* Cycles. A block is about six instructions of a five-stage pipeline, and a taken branch. An interrupt saves
 * and restores sixteen registers. A register is behind the AXI4 to AHB-Lite bridge, and the USB23
 * controller's behind the LMMI bridge as well. The shared RAM costs no more than a block. */
static const cpu_costs_t costs = {.basic_block = 9, .interrupt = 44, .context_switch = 2};
enum {
    REGISTER_CYCLES = 8,
    USB23_REGISTER_CYCLES = 14,
    CSR_CYCLES = 4,
};

const firmware_target_t riscv_target = {
    .headers = "sim/crosslinku/bsp",
    .cflags = (const char *const[]){"-funsigned-char", NULL},
    .api_prefixes = (const char *const[]){"cpu_enable_interrupts", "cpu_disable_interrupts",
                                          "cpu_wait_for_interrupt", NULL},
    .entry_points = (const char *const[]){"main", "interrupt_handler", NULL},
    .load_address = IMAGE_ADDRESS,
    .registers = {{USB23_BASE, USB23_SIZE}, {UART_BASE, USB23_BASE + WINDOW_SIZE - UART_BASE}},
};

static riscv_t *the_riscv; /* the firmware's calls have no argument for it */

static uint32_t *cell_of(uint32_t address)
{
    return (uint32_t *)(uintptr_t)address;
}

static _Noreturn void refuse_access(riscv_t *riscv, uint32_t address, const char *how)
{
    sim_fail(riscv->cpu.sim, CAUSE_FIRMWARE_FAULT,
             "Use the addresses in crosslinku.h, with REG(). Registers take aligned 32-bit words only.",
             "The firmware's access to 0x%08X failed: %s.", address, how);
    cpu_abort(&riscv->cpu);
}

static void finish_store(void *owner)
{
    riscv_t *riscv = owner;
    if (!riscv->bus.write(riscv->bus.owner, riscv->stored_to, *cell_of(riscv->stored_to)))
        refuse_access(riscv, riscv->stored_to, "there is no register");
    if (riscv->cpu.sim->fault.cause != CAUSE_NONE)
        cpu_abort(&riscv->cpu);
}

static void on_access(void *owner, uint32_t address, unsigned size, bool is_store)
{
    riscv_t *riscv = owner;
    cpu_spend(&riscv->cpu, address - USB23_BASE < USB23_SIZE ? USB23_REGISTER_CYCLES : REGISTER_CYCLES);
    if (size != 4 || address % 4)
        refuse_access(riscv, address, "it is not one aligned word");
    if (is_store) {
        riscv->stored_to = address;
        riscv->cpu.finish_store = finish_store;
    } else if (!riscv->bus.read(riscv->bus.owner, address, cell_of(address))) {
        refuse_access(riscv, address, "there is no register");
    }
}

void riscv_set_interrupt(riscv_t *riscv, bool wanted)
{
    riscv->interrupt_wanted = wanted;
    riscv->cpu.pending = wanted && riscv->interrupts_on;
    if (wanted && riscv->main && riscv->main->waits_for == riscv)
        cpu_wake(&riscv->cpu, riscv->main);
}

static void take_interrupt(void *owner)
{
    riscv_t *riscv = owner;
    riscv->interrupts_on = false;
    riscv->interrupt_handler();
    cpu_finish_store(&riscv->cpu);
    riscv->interrupts_on = true;
    riscv_set_interrupt(riscv, riscv->interrupt_wanted);
}

static void idle_loop(void)
{
    cpu_t *cpu = &the_riscv->cpu;
    cpu_finish_store(cpu);
    cpu->place->awaits_work = true;
    for (;;)
        cpu_block(cpu, cpu);
}

static void switch_interrupts(const char *call, void *caller, bool on)
{
    cpu_note_call(&the_riscv->cpu, call, caller, CSR_CYCLES);
    the_riscv->interrupts_on = on;
    if (!the_riscv->cpu.in_interrupt)
        the_riscv->cpu.idle_loop = on ? idle_loop : NULL;
    riscv_set_interrupt(the_riscv, the_riscv->interrupt_wanted);
    cpu_reschedule(&the_riscv->cpu);
}

void cpu_enable_interrupts(void)
{
    switch_interrupts(__func__, __builtin_return_address(0), true);
}

void cpu_disable_interrupts(void)
{
    switch_interrupts(__func__, __builtin_return_address(0), false);
}

void cpu_wait_for_interrupt(void)
{
    cpu_t *cpu = &the_riscv->cpu;
    cpu_note_call(cpu, __func__, __builtin_return_address(0), CSR_CYCLES);
    if (cpu->in_interrupt || the_riscv->interrupt_wanted)
        return;
    cpu->place->awaits_work = true;
    cpu_block(cpu, the_riscv);
}

static void run_main(void *owner)
{
    riscv_t *riscv = owner;
    image_entry(riscv->cpu.image, "main")();
    cpu_finish_store(&riscv->cpu);
}

void riscv_init(riscv_t *riscv, sim_t *sim, image_t *image, const firmware_config_t *firmware,
                riscv_bus_t bus)
{
    cpu_t *cpu = &riscv->cpu;
    the_riscv = riscv;
    riscv->bus = bus;
    cpu_init(cpu, sim, image, &costs, firmware->cpu_scale, STACK_ADDRESS);
    cpu_set_clock(cpu, CPU_CLOCK_HZ);
    cpu->on_access = on_access;
    cpu->bus = riscv;
    cpu->interrupts[0] = (cpu_interrupt_t){take_interrupt, riscv};

    void *window = mmap(cell_of(USB23_BASE), WINDOW_SIZE, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
    if (window != cell_of(USB23_BASE)) {
        sim_fail(sim, CAUSE_NOT_MODELLED, "Run again, without any tool that preloads libraries.",
                 "The registers cannot be mapped at their address, 0x%08X: %s.", USB23_BASE, strerror(errno));
        return;
    }
    riscv->window = window;
    mprotect(cell_of(SHARED_RAM_BASE + SHARED_RAM_SIZE), UART_BASE - SHARED_RAM_BASE - SHARED_RAM_SIZE,
             PROT_NONE);
    if (!image_load(image, sim, firmware, &riscv_target))
        return;
    riscv->interrupt_handler = image_entry(image, "interrupt_handler");
    riscv->main = cpu_add_thread(cpu, "main", 0, run_main, riscv);
    cpu_wake(cpu, riscv->main);
}

void riscv_free(riscv_t *riscv)
{
    if (riscv->window)
        munmap(riscv->window, WINDOW_SIZE);
}

uint8_t *riscv_shared_ram(const riscv_t *riscv)
{
    return riscv->window ? riscv->window + (SHARED_RAM_BASE - USB23_BASE) : NULL;
}
