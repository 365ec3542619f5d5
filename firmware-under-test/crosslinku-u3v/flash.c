/* The SPI flash that holds the bitstreams, the GUID and the user's name for the camera. */
#include "camera.h"

enum {
    PAGE_PROGRAM = 0x02,
    READ = 0x03,
    READ_STATUS = 0x05,
    WRITE_ENABLE = 0x06,
    SECTOR_ERASE = 0x20,
    STATUS_BUSY = 0x01,
};

static uint8_t exchange(uint32_t byte)
{
    REG(SPI_DATA) = byte & 0xFF;
    while (REG(SPI_STATUS) & SPI_STATUS_BUSY) {
    }
    return (uint8_t)REG(SPI_DATA);
}

static void begin(uint8_t command)
{
    REG(SPI_SELECT) = 1;
    exchange(command);
}

static void begin_at(uint8_t command, uint32_t address)
{
    begin(command);
    exchange(address >> 16);
    exchange(address >> 8);
    exchange(address);
}

static void end(void)
{
    REG(SPI_SELECT) = 0;
}

static void change(uint8_t command, uint32_t address, const uint8_t *bytes, size_t length)
{
    begin(WRITE_ENABLE);
    end();
    begin_at(command, address);
    for (size_t i = 0; i < length; i++)
        exchange(bytes[i]);
    end();
    begin(READ_STATUS);
    while (exchange(0) & STATUS_BUSY) {
    }
    end();
}

void flash_read(uint32_t address, void *bytes, size_t length)
{
    begin_at(READ, address);
    for (size_t i = 0; i < length; i++)
        ((uint8_t *)bytes)[i] = exchange(0);
    end();
}

/* A write that begins a sector erases it first, so a file can be written from front to back. */
bool flash_write(uint32_t address, const void *bytes, size_t length)
{
    const uint8_t *from = bytes;
    if (address % FLASH_SECTOR_SIZE == 0)
        change(SECTOR_ERASE, address, NULL, 0);
    for (uint32_t done = 0, piece; done < length; done += piece) {
        piece = MIN((uint32_t)length - done, FLASH_PAGE_SIZE - (address + done) % FLASH_PAGE_SIZE);
        change(PAGE_PROGRAM, address + done, from + done, piece);
    }
    bool verified = true;
    begin_at(READ, address);
    for (size_t i = 0; i < length; i++)
        verified &= exchange(0) == from[i];
    end();
    return verified;
}
