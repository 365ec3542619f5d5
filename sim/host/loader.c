/* Downloads firmware to an FX2LP with request 0xA0, as fxload and sigrok do. */
#include "host/host.h"

#define FIRMWARE_LOAD     0xA0
#define CPUCS_ADDRESS     0xE600
#define PIECE_BYTES       4096
#define RENUMERATION_WAIT (200 * TIME_MS)

static void write_memory(host_t *host, uint32_t address, const uint8_t *bytes, uint32_t length)
{
    uint8_t piece[PIECE_BYTES];
    memcpy(piece, bytes, length);
    host_require(host, "the firmware download",
                 (usb_setup_t){0x40, FIRMWARE_LOAD, (uint16_t)address, 0, (uint16_t)length}, piece, length);
}

/* Firmware that disconnects ends this script, and the next finds the camera. Any other is enumerated after a
 * while.
 */
void host_download(host_t *host)
{
    write_memory(host, CPUCS_ADDRESS, (uint8_t[]){1}, 1);
    for (uint32_t address = 0, length; (length = program_next_run(host->program, &address, PIECE_BYTES));
         address += length)
        write_memory(host, address, host->program->bytes + address, length);
    host->has_downloaded = true;
    write_memory(host, CPUCS_ADDRESS, (uint8_t[]){0}, 1);
    host_sleep(host, RENUMERATION_WAIT);
    host_enumerate(host);
}
