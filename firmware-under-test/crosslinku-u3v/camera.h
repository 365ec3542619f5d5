/* What the parts of the camera share. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#include "config.h"
#include "usb23.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b)       ((a) < (b) ? (a) : (b))
#define MAX(a, b)       ((a) > (b) ? (a) : (b))
#define PACKED          __attribute__((packed))

#define MANUFACTURER_NAME "camsim"
#define MODEL_NAME        "CrossLinkU-NX USB3 Vision camera"
#define FAMILY_NAME       "CrossLinkU-NX"
#define DEVICE_VERSION    "1.0"
#define DEVICE_INFO       "IMX219"
#define GENCP_VERSION     0x00010002U
#define U3V_VERSION       0x00010000U
#define GUID_LENGTH       12
#define SERIAL_OFFSET     4 /* in the GUID, after the vendor id */
#define NAME_SIZE         64

/* Physical endpoints. */
enum {
    CONTROL_OUT = 0,
    CONTROL_IN = 1,
    COMMAND_OUT = 2, /* 0x01 */
    ANSWER_IN = 3,   /* 0x81 */
    STREAM_IN = 5,   /* 0x82 */
    EVENT_IN = 7,    /* 0x83 */
    ENDPOINTS,
};

enum {
    GENCP_SUCCESS = 0,
    GENCP_NOT_IMPLEMENTED = 0x8001,
    GENCP_INVALID_PARAMETER = 0x8002,
    GENCP_INVALID_ADDRESS = 0x8003,
    GENCP_WRITE_PROTECT = 0x8004,
    GENCP_BAD_ALIGNMENT = 0x8005,
    GENCP_ACCESS_DENIED = 0x8006,
    GENCP_INVALID_HEADER = 0x800E,
    GENCP_WRONG_CONFIG = 0x800F,
    GENCP_ERROR = 0x8FFF,
    U3V_ENDPOINT_HALTED = 0xA002,
    U3V_SIZE_NOT_ALIGNED = 0xA003,
    U3V_REGISTERS_INCONSISTENT = 0xA004,
    U3V_DATA_DISCARDED = 0xA100,
    U3V_DATA_OVERRUN = 0xA101,
};

typedef struct {
    uint32_t magic;
    uint16_t flags; /* the status, in an answer */
    uint16_t command, length, id;
} gencp_header_t;

#define MOST_COMMAND 1024U
#define MOST_ANSWER  1016U /* Aravis cuts writes by this limit, and adds 8 bytes of address */
#define LEADER_SIZE  52U
#define TRAILER_SIZE 32U
#define EVENT_SIZE   32U
#define RING_SIZE    64U

/* Everything that the USB controller reads or writes, but pixels. */
typedef struct {
    volatile uint32_t events[256];
    volatile usb23_trb_t single[ENDPOINTS];
    volatile usb23_trb_t ring[RING_SIZE + 1];
    uint32_t headers[RING_SIZE][16]; /* a leader or trailer for each TRB of the ring */
    uint8_t setup[8], event[EVENT_SIZE];
    uint8_t command[2 * MOST_COMMAND], answer[MOST_COMMAND];
    uint8_t control[FLASH_SECTOR_SIZE];
} shared_t;

_Static_assert(sizeof(shared_t) <= SHARED_RAM_SIZE, "the shared RAM is too small");
#define SHARED ((shared_t *)(uintptr_t)SHARED_RAM_BASE)

static inline uint32_t bus_address(const volatile void *pointer)
{
    return (uint32_t)(uintptr_t)pointer;
}

/* main.c */
extern volatile bool has_work; /* for the main loop */
void wait_for_work(void);

/* board.c */
void board_init(void);
void print(const char *text);
void delay_us(uint32_t microseconds);
uint64_t timestamp_ns(void);
bool i2c_write(uint8_t device, const uint8_t *bytes, size_t length);
bool i2c_read(uint8_t device, uint8_t *bytes, size_t length);

/* flash.c */
#define FLASH_NAME_ADDRESS (FLASH_GUID_ADDRESS + FLASH_SECTOR_SIZE)
void flash_read(uint32_t address, void *bytes, size_t length);
bool flash_write(uint32_t address, const void *bytes,
                 size_t length); /* within a sector; false unless it verifies */

/* usb.c */
extern volatile bool usb_was_reset, usb_is_suspended;
void usb_init(void);
void usb_interrupt(void);
bool usb_is_super_speed(void);
uint32_t usb_packet_size(unsigned endpoint);
void usb_command(unsigned endpoint, uint32_t command, uint32_t first, uint32_t second);
void usb_enable_endpoint(unsigned endpoint);
void usb_start_transfer(unsigned endpoint, const volatile usb23_trb_t *trb);
void usb_update_transfer(unsigned endpoint);
void usb_end_transfer(unsigned endpoint);
void usb_post(unsigned endpoint, uint32_t type, const void *buffer,
              uint32_t length); /* a transfer of one TRB */

static inline bool usb_is_busy(unsigned endpoint)
{
    return SHARED->single[endpoint].control & TRB_HWO;
}

/* descriptors.c: returns the length, or 0 if there is no such descriptor. */
size_t descriptor_build(uint8_t type, uint8_t index, uint8_t *to);

/* control.c */
extern bool may_wake_host;
void control_poll(void);
bool control_is_halted(unsigned endpoint);

/* gencp.c */
void gencp_restart(void);
void gencp_poll(void);
void gencp_ask_for_time(uint16_t milliseconds);

/* bootstrap.c */
extern char guid[GUID_LENGTH + 1];
void bootstrap_load_identity(void);
void bootstrap_disable_interfaces(bool events_too);
const char *bootstrap_user_name(void);
uint16_t memory_read(uint64_t address, uint8_t *bytes, uint32_t length);
uint16_t memory_write(uint64_t address, const uint8_t *bytes, uint32_t length);

/* features.c */
typedef struct {
    uint32_t width, height, left, top, pixel_format;
    uint32_t test_pattern;
    uint32_t frame_rate; /* in mHz; 0 for as fast as it goes */
    uint32_t exposure_us;
    uint32_t gain; /* in 0.1 dB */
    uint32_t notifies_frame_start;
} settings_t;

#define LEAST_WIDTH   16U /* so that no frame is smaller than a trailer */
#define FEATURES_SIZE 0x60U
#define PFNC_YUV422_8 0x02100032U
extern settings_t settings;
uint32_t payload_size(void);
uint16_t feature_read(uint32_t offset, uint32_t *value);
uint16_t feature_write(uint32_t offset, uint32_t value);

/* genicam_zip.c */
extern const uint8_t genicam_zip[];
extern const uint32_t genicam_zip_size;

/* events.c */
extern bool events_enabled;
void events_frame_start(uint64_t block, uint64_t timestamp);
void events_ask_for_test(void);
void events_poll(void);

/* sensor.c */
#define SENSOR_WIDTH  3280U
#define SENSOR_HEIGHT 2464U
void sensor_init(void);
void sensor_set_streaming(bool on);
void sensor_apply_exposure(void);
uint32_t sensor_frame_rate(uint32_t wanted); /* in mHz, as near as the size and the exposure allow */

/* stream.c */
typedef struct {
    uint32_t transfer_size, transfer_count, final_sizes[2];
} reads_t; /* that the host posts for a frame's payload */

extern bool stream_is_enabled;
void stream_enable(const reads_t *reads);
void stream_disable(void);
void stream_set_acquiring(bool on);
void stream_apply_settings(void); /* those that may change while it runs, and a suspend */
void stream_queue_buffers(void);
void stream_reclaim_buffers(void);
