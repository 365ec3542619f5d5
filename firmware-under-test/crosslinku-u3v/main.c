/* A USB3 Vision camera for the CrossLinkU-NX. Pixels are passed on in the interrupt handler, and everything
 * that may take long is done here. */
#include "camera.h"

#define ALL_INTERRUPTS (IRQ_USB | IRQ_IEBM | IRQ_GPIO)

volatile bool has_work;
static volatile bool wake_up_pressed;

void interrupt_handler(void)
{
    uint32_t pending = REG(IRQ_PENDING) & REG(IRQ_ENABLE);
    if (pending & IRQ_USB)
        usb_interrupt();
    /* The test pattern can wait, and could otherwise keep the main loop from ever running. */
    if (has_work && settings.test_pattern)
        REG(IRQ_ENABLE) = ALL_INTERRUPTS & ~IRQ_IEBM;
    if (pending & IRQ_IEBM)
        stream_queue_buffers();
    if (pending & IRQ_GPIO) {
        REG(GPIO_RISEN) = GPIO_IN_WAKE_UP;
        has_work = wake_up_pressed = true;
    }
}

/* Interrupts are off between the test and the wait, so that none can slip in there. */
void wait_for_work(void)
{
    while (!has_work) {
        cpu_disable_interrupts();
        if (!has_work) {
            REG(IRQ_ENABLE) = ALL_INTERRUPTS;
            cpu_wait_for_interrupt();
        }
        cpu_enable_interrupts();
    }
    has_work = false;
}

static void follow_link_power(void)
{
    static bool was_suspended;
    if (usb_is_suspended != was_suspended) {
        was_suspended = !was_suspended;
        print(was_suspended ? "Suspended\r\n" : "Resumed\r\n");
        stream_apply_settings();
    }
    if (wake_up_pressed && was_suspended && may_wake_host)
        REG(DCTL) |= DCTL_ULSTCHNGREQ(LINK_STATE_RECOV);
    wake_up_pressed = false;
}

int main(void)
{
    board_init();
    print("USB3 Vision camera\r\n");
    bootstrap_load_identity();
    sensor_init();
    usb_init();
    for (;;) {
        wait_for_work();
        control_poll();
        follow_link_power();
        gencp_poll();
        events_poll();
    }
}
