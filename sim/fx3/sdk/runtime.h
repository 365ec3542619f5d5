/* The state behind the CyU3P API, and what its files share.
 * Behaviour follows the SDK's documented rules and, where those are silent, what its 1.3.1 library does. */
#pragma once

#include <cyu3error.h>
#include <cyu3gpio.h>
#include <cyu3i2c.h>
#include <cyu3mipicsi.h>
#include <cyu3pib.h>
#include <cyu3socket.h>
#include <cyu3spi.h>
#include <cyu3uart.h>
#include <cyu3usb.h>

#include "firmware/cpu.h"
#include "fx3/gpif/machine.h"
#include "fx3/sdk/costs.h"
#include "fx3/sdk/serial_port.h"
#include "fx3/usb_block.h"
#include "parts/flash.h"
#include "sensor/sensor.h"

#define GPIO_PINS      61
#define MAX_TIMERS     64
#define MAX_POOLS      16
#define UART_ENDLESS   0xFFFFFFFFU
#define MAX_CHANNELS   48
#define MIPI_BUS_BYTES 3U

/* In a kernel object that has been created. One that a warm reset left in RAM does not count. */
#define CREATED_MARK (0x4F424A21U + sdk->resets)

enum {
    INTERRUPT_TICK,
    INTERRUPT_GPIF,
    INTERRUPT_DMA,
    INTERRUPT_USB,
    INTERRUPT_GPIO,
};

enum {
    PRIORITY_TIMER = 0,
    PRIORITY_DMA = 2,
    PRIORITY_DRIVER = 4,
    PRIORITY_LEVELS = 32,
};

extern const cpu_costs_t fx3_cpu_costs;

/* The kernel's part of a thread; the same index as in the CPU. */
typedef struct {
    CyU3PThread *handle;
    CyU3PThreadEntry_t entry;
    uint32_t input;
    uint32_t time_slice, slice_left;
    uint64_t deadline;            /* a tick, or OS_FOREVER */
    uint32_t priority, threshold; /* without any that it has inherited */
    bool is_waiting, timed_out, has_returned;
    uint32_t failure;                              /* with which another thread ended its latest wait; or 0 */
    uint32_t wanted_flags, wait_option, got_flags; /* while it waits for an event */
    void *parcel; /* the message, or the place for one or for a block, while it waits for a queue or a pool */
    uint32_t wanted_bytes;
    bool sends_to_front;
    const CyU3PMutex *lends_through; /* the latest that it waited for, if that passes its priority on */
} os_thread_t;

/* Messages from an interrupt handler to a driver thread. A full queue loses them, as in the SDK. */
typedef struct {
    uint32_t messages[32];
    unsigned first, count, capacity;
} os_queue_t;

typedef struct {
    const void *handle; /* null while it is free */
    heap_t heap;
} os_pool_t;

typedef struct {
    bool started;
    uint64_t ticks;
    uint32_t time_offset, tick_ms;
    sched_timer_t tick;
    os_thread_t threads[CPU_MAX_THREADS];
    CyU3PThread driver_handles[CPU_MAX_THREADS];
    CyU3PTimer *timers[MAX_TIMERS];
    unsigned timer_count;
    const cpu_thread_t *timer_thread;
    bool timers_due, in_timer_function;
    os_pool_t pools[MAX_POOLS];
} kernel_t;

typedef struct {
    bool assigned, is_complex; /* by the I/O matrix or an override */
    bool configured, has_timer, level, drives_low, drives_high, reads;
    bool seen; /* the level when it was last looked at for an edge */
    CyU3PGpioIoMode_t pull;
    CyU3PGpioIntrMode_t interrupt;

    CyU3PGpioComplexMode_t mode;
    sim_clock_t timer;
    uint32_t timer_start, timer_period, threshold;
    uint64_t pulse_from, pulse_to; /* ticks */
    sched_timer_t alarm;
} gpio_pin_t;

typedef struct {
    uint32_t fast_hz, slow_hz; /* 0 before CyU3PGpioInit */
    CyU3PGpioIntrCb_t callback;
    uint64_t interrupts;
    gpio_pin_t pins[GPIO_PINS];
} gpio_driver_t;

typedef struct {
    bool started, is_dma, has_failed;
    uint32_t bit_rate;
    CyU3PI2cError_t error;
    CyU3PI2cIntrCb_t callback;
    serial_pump_t pump;
    CyU3PMutex lock;
} i2c_driver_t;

typedef struct {
    bool started, selects;
    bool sends_by_dma, receives_by_dma; /* until they are disabled, even with nothing left to move */
    CyU3PMutex lock;
    CyU3PSpiConfig_t config;
    CyU3PSpiIntrCb_t callback;
    serial_pump_t pump;
    serial_port_t port;
} spi_driver_t;

typedef struct {
    bool started;
    CyU3PUartConfig_t config;
    CyU3PUartIntrCb_t callback;
    serial_pump_t pump;
    uint32_t read_loops;
    text_t incoming;
    size_t arrived;
    sched_timer_t arrival;
    serial_port_t port;
} uart_driver_t;

typedef struct {
    char text[CY_U3P_DEBUG_DMA_BUFFER_SIZE];
    uint32_t length, wire_bytes;
    sim_time_t sent_at; /* TIME_NEVER until the UART is set up to take it */
} debug_message_t;

typedef struct {
    bool started, no_preamble;
    uint8_t level;
    uint16_t driver_threads;
    uint32_t memory, wait;
    CyU3PDmaChannel channel; /* unless it goes to the UART, and has `memory` */
    debug_message_t messages[CY_U3P_DEBUG_DMA_BUFFER_COUNT];
    unsigned written, taken; /* by the firmware, and by the UART */
    sim_time_t idle_at;
    CyU3PMutex lock;
} debug_driver_t;

typedef struct {
    bool started, is_awake, is_on_the_bus;
    CyU3PMipicsiCfg_t config;
} mipi_driver_t;

typedef struct {
    uint32_t clock_hz; /* 0 before CyU3PPibInit */
    CyU3PGpifSMIntrCb_t on_interrupt;
    CyU3PGpifEventCb_t on_event;
    CyU3PPibIntrCb_t on_error;
    os_queue_t queue;
    gpif_tables_t tables; /* that are being put together */
} pib_driver_t;

typedef struct {
    struct channel *channels[MAX_CHANNELS];
    struct channel *by_socket[DMA_SOCKETS];
    const struct channel *stream; /* the one that the ring describes */
    bool has_multicast;
    bool descriptor_taken[DMA_DESCRIPTORS];
    CyU3PDmaSocketConfig_t socket_registers[DMA_SOCKETS]; /* of those without a channel */
    CyU3PDmaSocketCallback_t on_raw_socket;
    os_queue_t queue;
} dma_driver_t;

typedef struct {
    bool started, connected, fast_enumeration;
    bool firmware_took_request, has_announced, forbids_usb2;
    uint32_t buffers, exit_latency;
    uint16_t status; /* of the device, as GET_STATUS gives it */
    CyU3PUsbLPMReqCb_t on_low_power;
    CyU3PUsbEpEvtCb_t on_endpoint;
    sched_timer_t bus_interval;
    uint8_t *log;
    uint32_t log_size, log_index;
    CyU3PUSBSetupCb_t on_setup;
    CyU3PUSBEventCb_t on_event;
    const uint8_t *descriptors[CY_U3P_USB_SET_OTG_DESCR + 1];
    const uint8_t *strings[CY_U3P_MAX_STRING_DESC_INDEX + 1];
    uint32_t sequence; /* of the request that the firmware is answering */
    uint8_t configuration, alternates[256];
    unsigned pending; /* USB_INTERRUPT_* */
} usb_driver_t;

typedef struct {
    sim_t *sim;
    cpu_t *cpu;
    fx3_memory_t *memory;
    dma_t *dma;
    gpif_t *gpif;
    fx3_usb_t *usb;
    sensor_t *sensor;
    flash_t *flash;
    pin_levels_t outside; /* what the board does to the GPIO pins */
    void (*on_uart)(void *listener, const char *bytes, size_t length);
    void *uart_listener;

    watcher_t sync_watchers[2]; /* of FV and LV, once either is a GPIO */
    unsigned resets;
    bool is_warm_reset, is_unpowered;

    /* A reset clears all from here on. */
    uint32_t system_hz;
    bool has_clocks, lacks_standby_clock;
    CyU3PIoMatrixConfig_t matrix;
    sched_timer_t *timers[GPIO_PINS + 16];
    unsigned timer_count;
    sched_timer_t watchdog;
    sim_time_t watchdog_time;
    uint32_t stored_to; /* the register that the firmware is writing */
    os_queue_t serial_queue;
    uart_driver_t uart;
    spi_driver_t spi;
    mipi_driver_t mipi;
    kernel_t kernel;
    gpio_driver_t gpio;
    i2c_driver_t i2c;
    debug_driver_t debug;
    pib_driver_t pib;
    dma_driver_t dma_driver;
    usb_driver_t usb_driver;
} sdk_t;

/* API functions take no context. */
extern sdk_t *sdk;

/* The first statement of every API function. API functions do not call each other. */
#define SDK_CALL(cycles) cpu_enter_call(sdk->cpu, __func__, __builtin_return_address(0), (cycles))

/* The same for one that looks at no model, and that polling firmware makes all the time. */
#define SDK_QUICK_CALL(cycles) cpu_note_call(sdk->cpu, __func__, __builtin_return_address(0), (cycles))

/* `instance` has its first group of fields filled in. */
void sdk_power_on(sdk_t *instance);
void sdk_free(sdk_t *instance);
void sdk_set_power(bool is_on);
_Noreturn void sdk_reset(bool warm);
void sdk_reboot(void); /* when cpu_run has returned for a reset */

/* Makes the timer, unless it is made. A reset cancels it. */
void sdk_add_timer(sched_timer_t *timer, void (*fire)(void *), void *owner);

/* On the chip, static data and stacks lie in the RAM too. */
bool sdk_is_ram(uintptr_t address, size_t length);

/* The pointer, or if it is one that only works on the chip, other memory. */
uint8_t *sdk_checked(const void *pointer, size_t length);
bool registers_reset(cpu_t *cpu);

_Noreturn void sdk_not_modelled(const char *what);
uint32_t sdk_source_hz(CyU3PSysClockSrc_t source);

/* Returns `status`, and keeps the reason for the findings. Only the latest is kept, so it is not for what
 * sound firmware meets all the time, such as a time-out or stopping what is stopped. */
CyU3PReturnStatus_t sdk_refuse(CyU3PReturnStatus_t status, const char *reason);

#define GIVEN_NULL    "it was given a null pointer"
#define STARTED_TWICE "the block has been started already"
#define USB_IS_OFF    "CyU3PUsbStart must come first"
#define NO_WAITING    "the block's lock cannot be awaited in an interrupt or a timer function"
#define IN_USE        "the handle is null, or its object has not been destroyed"
#define NO_SUCH_PIN   "the pins are numbered from 0 to 60"

/* Enters a failure in the ledger, and returns 0 for it. */
uint32_t sdk_alloc(heap_t *heap, uint32_t size);

/* The kernel, for the drivers. */

#define OS_FOREVER        UINT64_MAX
#define OS_EXISTS(object) ((object) && (object)->created == CREATED_MARK)

cpu_thread_t *os_add_thread(const char *name, unsigned priority, void (*body)(void *));
cpu_thread_t *os_thread_of(const CyU3PThread *handle); /* or null */
void os_start_driver(const char *name, unsigned priority, void (*body)(void *), unsigned interrupt,
                     void (*handler)(void *));
os_thread_t *os_thread(const cpu_thread_t *thread);
bool os_in_thread(void);
bool os_may_block(void); /* ThreadX lets no timer function wait */
uint64_t os_deadline(uint32_t wait);

/* These return false if the deadline came first, or another thread ended the wait. */
bool os_wait(const void *object, uint64_t deadline);
bool os_await_work(const void *object, uint64_t deadline);
uint32_t os_failure(uint32_t at_deadline); /* the status for that */
void os_end_wait(cpu_thread_t *thread, uint32_t failure);
uint32_t os_destroy(uint32_t *object); /* its first field is the mark */
void os_wake_all(const void *object);
bool os_lock(CyU3PMutex *mutex, uint32_t wait);
void os_insist_on_lock(CyU3PMutex *mutex); /* even if the wait is aborted */
void os_release(CyU3PMutex *mutex);        /* unlocks without letting anyone else run yet */
void os_unlock(CyU3PMutex *mutex);
bool os_post(os_queue_t *queue, uint32_t message);
uint32_t os_receive(os_queue_t *queue);

void timers_run(void *unused);
void timers_tick(void);
void dma_driver_start(void);
void dma_driver_free(dma_driver_t *driver);
void pib_driver_start(void);
void usb_driver_start(void);

/* Endpoint 0, for the driver's own answers and for the firmware's. */
CyU3PReturnStatus_t usb_send_reply(const uint8_t *bytes, uint32_t length, bool add_zlp);
CyU3PReturnStatus_t usb_receive_request_data(uint8_t *bytes, uint32_t room, uint16_t *count);
void usb_finish_request(bool stall);
CyU3PReturnStatus_t usb_check_connected(CyU3PReturnStatus_t otherwise);
CyU3PReturnStatus_t usb_check_unconnected(void);
CyU3PUsbLinkPowerMode usb_link_power(void);

uint16_t dma_take_descriptor(void);             /* number 0 is reserved, so that means that none is left */
bool dma_socket_can(uint16_t id, bool produce); /* not while its block is switched off */
bool dma_socket_is_taken(const dma_socket_t *socket);
void raw_socket_interrupt(const dma_socket_t *socket, unsigned flags);

CyU3PReturnStatus_t pib_start(const CyU3PPibClock_t *clock);
CyU3PReturnStatus_t pib_load(void); /* its `tables` */

CyU3PReturnStatus_t gpio_start(const CyU3PGpioClock_t *clock);
CyU3PReturnStatus_t gpio_check(uint8_t pin);
CyU3PReturnStatus_t gpio_configure(uint8_t pin, bool is_complex, const CyU3PGpioSimpleConfig_t *config);
bool gpio_timer_level(const gpio_pin_t *gpio);
void gpio_stop(void);
void gpio_look_at(unsigned pin); /* whose level may have changed */
void gpio_raise(unsigned pin);
void gpio_on_interrupt(void *unused);
uint64_t gpio_levels(void);
uint32_t gpio_read_register(unsigned pin);
void gpio_write_register(unsigned pin, uint32_t value);

/* The serial blocks. */

typedef enum {
    SERIAL_UART,
    SERIAL_I2C,
    SERIAL_SPI,
} serial_block_t;

void serial_power_on(void);
void serial_driver_start(void);
CyU3PReturnStatus_t serial_init(bool *started, bool has_pins);
CyU3PReturnStatus_t serial_deinit(bool *started, serial_pump_t *pump);
bool serial_call_handler(const serial_port_t *port); /* false if the driver's queue is full */
void serial_start_pump(serial_pump_t *pump);
bool serial_take(uint16_t id, uint8_t *byte);
bool serial_has_room(uint16_t id);
void serial_put(uint16_t id, uint8_t byte);
void serial_tell(serial_block_t block, unsigned event, unsigned error); /* its callback */
CyU3PReturnStatus_t serial_await(const uint32_t *left);

void debug_feed_uart(void);
void uart_type(const char *text);
void uart_drain_fifo(void);

static inline bool uart_sends_by_dma(void)
{
    return sdk->uart.config.txEnable && sdk->uart.config.isDma;
}

static inline sim_time_t uart_time_of(uint64_t bytes)
{
    const CyU3PUartConfig_t *config = &sdk->uart.config;
    return clocks_to_time(bytes * (1U + 8U + (config->parity != CY_U3P_UART_NO_PARITY) + config->stopBit),
                          config->baudRate);
}
