/* Power-on, the resets, the watchdog and suspend.
 * Inferred: the chip boots from a flash that holds this firmware, in BOOT_TIME. */
#include <stdlib.h>

#include "fx3/sdk/runtime.h"

#define RESET_CLOCK_HZ   384000000
#define BOOT_TIME        (50 * TIME_MS)
#define ALL_WAKE_SOURCES 0x1FU

static void hold_while(const bool *condition)
{
    while (*condition)
        cpu_hold_until(sdk->cpu, sched_next(&sdk->sim->sched));
}

static void run_main(void *unused)
{
    (void)unused;
    hold_while(&sdk->is_unpowered);
    if (sdk->resets && !sdk->is_warm_reset)
        cpu_hold_until(sdk->cpu, sdk->sim->sched.now + BOOT_TIME);
    image_entry(sdk->cpu->image, "main")();
    sim_fail(sdk->sim, CAUSE_FIRMWARE_FAULT, "main() must end by calling CyU3PKernelEntry.",
             "The firmware's main() returned without starting the kernel.");
    cpu_abort(sdk->cpu);
}

static void map_heaps(const image_t *image)
{
    uint32_t base = image_setting(image, "CY_U3P_MEM_HEAP_BASE"),
             size = image_setting(image, "CY_U3P_MEM_HEAP_SIZE"),
             top = image_setting(image, "CY_U3P_SYS_MEM_TOP");
    if (!fx3_memory_map_heaps(sdk->memory, base, size, top))
        sim_fail(sdk->sim, CAUSE_FIRMWARE_FAULT,
                 "Check CY_U3P_MEM_HEAP_BASE, CY_U3P_MEM_HEAP_SIZE and CY_U3P_SYS_MEM_TOP in cyfxtx.c.",
                 "The heaps, from 0x%08X to 0x%08X, do not lie in the RAM.", base, top);
}

/* Until the kernel starts, a block's flags wait for its driver. */
static void ignore_interrupt(void *unused)
{
    (void)unused;
}

void sdk_power_on(sdk_t *instance)
{
    sdk = instance;
    for (unsigned i = 0; i < CPU_MAX_INTERRUPTS; i++)
        sdk->cpu->interrupts[i] = (cpu_interrupt_t){ignore_interrupt, NULL};
    sdk->system_hz = RESET_CLOCK_HZ;
    map_heaps(sdk->cpu->image);
    if (!registers_reset(sdk->cpu))
        sim_fail(sdk->sim, CAUSE_NOT_MODELLED, "Run again, without any tool that preloads libraries.",
                 "The FX3's registers cannot be mapped at their address, 0x%08X.", FX3_REGISTERS_BASE);
    cpu_set_clock(sdk->cpu, sdk->system_hz / 2);
    serial_power_on();
    cpu_wake(sdk->cpu, os_add_thread("main", 0, run_main));
}

void sdk_add_timer(sched_timer_t *timer, void (*fire)(void *), void *owner)
{
    if (timer->fire)
        return;
    sched_timer_init(&sdk->sim->sched, timer, RANK_DEVICE, fire, owner);
    sdk->timers[sdk->timer_count++] = timer;
}

void sdk_free(sdk_t *instance)
{
    dma_driver_free(&instance->dma_driver);
    for (unsigned i = 0; i < MAX_POOLS; i++)
        free(instance->kernel.pools[i].heap.blocks);
    text_free(&instance->uart.incoming);
}

static void stop_hardware(void)
{
    for (unsigned i = 0; i < sdk->timer_count; i++)
        sched_cancel(&sdk->sim->sched, sdk->timers[i]);
    fx3_usb_reset(sdk->usb);
    gpif_stop(sdk->gpif, true);
    gpif_arm_errors(sdk->gpif, false);
    gpif_take_interrupts(sdk->gpif);
    sdk->gpif->error = 0;
    for (unsigned i = 0; i < DMA_SOCKETS; i++)
        dma_disable(&sdk->dma->sockets[i]);
    for (uint16_t i = 0; i < DMA_DESCRIPTORS; i++) {
        dma_forget_contents(sdk->dma, i, DROP_RESET);
        dma_mark(sdk->dma, i, BUFFER_FREE);
    }
    sensor_follow_clock(sdk->sensor, 0);
    flash_deselect(sdk->flash);
    gpio_stop();
}

void sdk_reboot(void)
{
    stop_hardware();
    cpu_forget_threads(sdk->cpu);
    image_restart(sdk->cpu->image, !sdk->is_warm_reset);
    if (!sdk->is_warm_reset)
        memset(fx3_pointer(FX3_RAM_BASE), 0, FX3_RAM_SIZE);
    sdk_free(sdk);
    memset(&sdk->system_hz, 0, sizeof *sdk - offsetof(sdk_t, system_hz));
    sdk->resets++;
    sdk_power_on(sdk);
}

void sdk_set_power(bool is_on)
{
    sdk->is_unpowered = !is_on;
    sdk->is_warm_reset = false;
    sdk->cpu->is_in_reset |= !is_on;
}

void sdk_reset(bool warm)
{
    sdk->is_warm_reset = warm;
    cpu_reset_now(sdk->cpu);
}

void CyU3PDeviceReset(CyBool_t warm)
{
    SDK_CALL(COST_SETUP_CALL);
    sdk_reset(warm);
}

static void on_watchdog(void *unused)
{
    (void)unused;
    sim_warn(sdk->sim, cpu_suspect(sdk->cpu, SUSPECT_OF_HANG).address,
             "The watchdog reset the chip, %s after power-on.", show_time(sdk->sim->sched.now).text);
    sdk->is_warm_reset = false;
    sdk->cpu->is_in_reset = true;
}

static void feed_watchdog(void)
{
    sdk_add_timer(&sdk->watchdog, on_watchdog, NULL);
    sched_arm(&sdk->sim->sched, &sdk->watchdog,
              sdk->watchdog_time ? sdk->sim->sched.now + sdk->watchdog_time : TIME_NEVER);
}

void CyU3PSysWatchDogConfigure(CyBool_t enable, uint32_t milliseconds)
{
    SDK_CALL(COST_REGISTER_CALL);
    sdk->watchdog_time = enable ? milliseconds * TIME_MS : 0;
    feed_watchdog();
}

void CyU3PSysWatchDogClear(void)
{
    SDK_CALL(COST_REGISTER_CALL);
    feed_watchdog();
}

static CyU3PReturnStatus_t check_suspend(uint16_t wake_sources)
{
    if (sdk->cpu->in_interrupt)
        return CY_U3P_ERROR_INVALID_CALLER;
    if (wake_sources == 0 || wake_sources & ~ALL_WAKE_SOURCES)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (!(wake_sources & CY_U3P_SYS_USB_BUS_ACTVTY_WAKEUP_SRC))
        sdk_not_modelled("a suspend that activity on USB does not end");
    return sdk->usb->link->suspended ? CY_U3P_SUCCESS
                                     : CY_U3P_ERROR_ABORTED; /* the source is active already */
}

CyU3PReturnStatus_t CyU3PSysCheckSuspendParams(uint16_t wake_sources, uint16_t polarity)
{
    SDK_CALL(COST_REGISTER_CALL);
    (void)polarity;
    return check_suspend(wake_sources);
}

/* The CPU stands still, and its tick with it. So does a watchdog that has no clock of its own. */
static void sleep_while_suspended(void)
{
    sched_t *sched = &sdk->sim->sched;
    bool pauses_watchdog = sdk->watchdog_time && sdk->lacks_standby_clock;
    sim_time_t left = pauses_watchdog ? sdk->watchdog.when - sched->now : 0;
    if (pauses_watchdog)
        sched_cancel(sched, &sdk->watchdog);
    hold_while(&sdk->usb->link->suspended);
    if (pauses_watchdog)
        sched_arm(sched, &sdk->watchdog, sched->now + left);
}

CyU3PReturnStatus_t CyU3PSysEnterSuspendMode(uint16_t wake_sources, uint16_t polarity, uint16_t *woken_by)
{
    SDK_CALL(COST_SETUP_CALL);
    (void)polarity;
    CyU3PReturnStatus_t status = check_suspend(wake_sources);
    if (status == CY_U3P_SUCCESS)
        sleep_while_suspended();
    if (woken_by && (status == CY_U3P_SUCCESS || status == CY_U3P_ERROR_ABORTED))
        *woken_by = CY_U3P_SYS_USB_BUS_ACTVTY_WAKEUP_SRC;
    return status;
}
