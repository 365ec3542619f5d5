/* The firmware's GenCP parser, with its memory map and features, on a controller that is a few lines here. */
// NOLINTBEGIN(bugprone-suspicious-include)
#include <assert.h>

#include "../../firmware-under-test/crosslinku-u3v/camera.h"

static shared_t shared;
static uint32_t any_register = UINT32_MAX;
#undef SHARED
#undef REG
#define SHARED                (&shared)
#define REG(address)          any_register
#define usb_is_busy(endpoint) false

#include "../../firmware-under-test/crosslinku-u3v/bootstrap.c"
#include "../../firmware-under-test/crosslinku-u3v/features.c"
#include "../../firmware-under-test/crosslinku-u3v/gencp.c"
#include "../../firmware-under-test/crosslinku-u3v/genicam_zip.c"
// NOLINTEND(bugprone-suspicious-include)

#define PACKET 1024

static uint8_t *waiting;
bool stream_is_enabled, events_enabled;

void usb_post(unsigned endpoint, uint32_t type, const void *buffer, uint32_t length)
{
    (void)type;
    if (endpoint == COMMAND_OUT)
        waiting = (uint8_t *)buffer;
    assert(endpoint == COMMAND_OUT ? waiting + length <= shared.command + sizeof shared.command
                                   : length <= MOST_ANSWER);
}

/* clang-format off */
uint32_t usb_packet_size(unsigned endpoint) { (void)endpoint; return PACKET; }
bool usb_is_super_speed(void) { return true; }
void usb_end_transfer(unsigned endpoint) { (void)endpoint; }
bool control_is_halted(unsigned endpoint) { (void)endpoint; return false; }
void delay_us(uint32_t microseconds) { (void)microseconds; }
uint64_t timestamp_ns(void) { return 1; }
void flash_read(uint32_t address, void *bytes, size_t length) { memset(bytes, (uint8_t)address, length); }
bool flash_write(uint32_t address, const void *bytes, size_t length) { return address && bytes && length; }
void events_ask_for_test(void) {}
uint32_t sensor_frame_rate(uint32_t wanted) { return wanted; }
void stream_enable(const reads_t *reads) { stream_is_enabled = reads; }
void stream_disable(void) { stream_is_enabled = false; }
void stream_set_acquiring(bool on) { (void)on; }
void stream_apply_settings(void) {}
/* clang-format on */

/* The bytes are packets, each behind its length. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    gencp_restart();
    for (const uint8_t *end = bytes + length; end - bytes >= 2;) {
        size_t wanted = (bytes[0] | bytes[1] << 8) % (PACKET + 1),
               size = MIN(wanted, (size_t)(end - bytes - 2));
        memcpy(waiting, bytes + 2, size);
        shared.single[COMMAND_OUT].size = PACKET - size;
        gencp_poll();
        bytes += 2 + size;
    }
    return 0;
}
