/* Power-on, the boot EEPROM, the download by request 0xA0, and the device that the chip is until firmware
 * takes over (data sheet sections 3.5, 3.6 and 3.12.6). Left out: the time that reading the EEPROM takes. */
#include "fx2lp/chip.h"

#define EEPROM_DISCONNECTED 0x40
#define EEPROM_400_KHZ      0x01

static void hold_cpu(fx2_t *chip, bool holds)
{
    bool was_held = chip->memory[CPUCS] & CPUCS_RESET;
    chip->memory[CPUCS] = (uint8_t)((chip->memory[CPUCS] & ~CPUCS_RESET) | holds);
    if (holds || was_held)
        fx2_cpu_reset(chip);
}

void fx2_download(fx2_t *chip, uint16_t address, uint8_t value)
{
    if (address == CPUCS)
        hold_cpu(chip, value & CPUCS_RESET);
    else if (program_fits(address, 1))
        chip->memory[address] = value;
}

static void boot_from_eeprom(fx2_t *chip)
{
    const eeprom_t *eeprom = &chip->eeprom;
    uint8_t *memory = chip->memory, kind = eeprom->size ? eeprom->bytes[0] : 0;
    memory[I2CS] = (uint8_t)((eeprom->size ? eeprom->address_bytes : 0) << 3);
    if (kind != PROGRAM_IDS_ONLY && kind != PROGRAM_IN_EEPROM)
        return;
    memory[USBCS] = (uint8_t)((eeprom->bytes[7] & EEPROM_DISCONNECTED ? USBCS_DISCON : 0) |
                              (kind == PROGRAM_IN_EEPROM ? USBCS_RENUM : 0));
    memory[I2CTL] = eeprom->bytes[7] & EEPROM_400_KHZ;
    if (kind == PROGRAM_IDS_ONLY) {
        memcpy(chip->usb.ids, eeprom->bytes + 1, sizeof chip->usb.ids);
        return;
    }
    program_t *stored = must_alloc(1, sizeof *stored);
    text_t problem = {0};
    if (program_parse_eeprom(stored, eeprom->bytes, eeprom->size, &problem)) {
        for (uint32_t address = 0; address < PROGRAM_SPACE; address++)
            if (stored->is_used[address])
                memory[address] = stored->bytes[address];
        hold_cpu(chip, false);
    } else {
        sim_fail(chip->sim, CAUSE_FIRMWARE_FAULT,
                 "Check board.eeprom, and what the firmware writes to the EEPROM.",
                 "The chip cannot boot from its EEPROM: %s", problem.chars);
    }
    text_free(&problem);
    program_destroy(stored);
}

void fx2_power(fx2_t *chip, bool is_on)
{
    static const uint8_t own_ids[] = {0xB4, 0x04, 0x13, 0x86, 0x01, 0xA0};
    chip->is_powered = is_on;
    memset(chip->memory, 0, FX2_REGISTERS);
    memset(chip->core.ram, 0, sizeof chip->core.ram);
    memcpy(chip->usb.ids, own_ids, sizeof own_ids);
    sched_cancel(&chip->sim->sched, &chip->i2c.done);
    fx2_reset_registers(chip);
    hold_cpu(chip, true);
    if (is_on)
        boot_from_eeprom(chip);
    fx2_usb_follow_config(chip);
}

static uint32_t describe_configuration(uint8_t *bytes, bool is_other_speed)
{
    static const uint8_t addresses[] = {0x01, 0x81, 0x02, 0x04, 0x86, 0x88};
    static const uint8_t types[][6] = {{2, 2, 2, 2, 2, 2}, {3, 3, 3, 2, 3, 2}, {3, 3, 1, 2, 1, 2}};
    uint8_t *at =
        mempcpy(bytes,
                (uint8_t[]){9, is_other_speed ? USB_DESCRIPTOR_OTHER_SPEED : USB_DESCRIPTOR_CONFIGURATION, 0,
                            0, 1, 1, 0, 0x80, 50},
                9);
    for (uint8_t alternate = 0; alternate < 4; alternate++) {
        at = mempcpy(
            at,
            (uint8_t[]){9, USB_DESCRIPTOR_INTERFACE, 0, alternate, alternate ? 6 : 0, 0xFF, 0xFF, 0xFF, 0},
            9);
        for (size_t i = 0; alternate && i < COUNT_OF(addresses); i++) {
            uint8_t type = types[alternate - 1][i];
            bool is_small = is_other_speed || (i < 2 && type != USB_ENDPOINT_BULK);
            at = mempcpy(at,
                         (uint8_t[]){7, USB_DESCRIPTOR_ENDPOINT, addresses[i], type, is_small ? 64 : 0,
                                     is_small ? 0 : 2, type != USB_ENDPOINT_BULK},
                         7);
        }
    }
    store_le16(bytes + 2, (uint16_t)(at - bytes));
    return (uint32_t)(at - bytes);
}

static uint32_t describe(usb_core_t *usb, unsigned type)
{
    static const uint8_t device[] = {
        18, USB_DESCRIPTOR_DEVICE, 0, 2, 0xFF, 0xFF, 0xFF, 64, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1};
    static const uint8_t qualifier[] = {10, USB_DESCRIPTOR_QUALIFIER, 0, 2, 0xFF, 0xFF, 0xFF, 64, 1, 0};
    if (type == USB_DESCRIPTOR_CONFIGURATION || type == USB_DESCRIPTOR_OTHER_SPEED)
        return describe_configuration(usb->answer, type == USB_DESCRIPTOR_OTHER_SPEED);
    memcpy(usb->answer, device, sizeof device);
    memcpy(usb->answer + 8, usb->ids, sizeof usb->ids);
    if (type == USB_DESCRIPTOR_QUALIFIER)
        memcpy(usb->answer, qualifier, sizeof qualifier);
    return type == USB_DESCRIPTOR_DEVICE || type == USB_DESCRIPTOR_QUALIFIER ? usb->answer[0] : 0;
}

bool fx2_answer_by_default(fx2_t *chip)
{
    usb_core_t *usb = &chip->usb;
    const usb_setup_t *setup = &usb->setup;
    if (setup->type & USB_TYPE_MASK)
        return false;
    usb->reply = setup->type & USB_DIR_IN ? usb->answer : NULL;
    usb->reply_length = setup->request == USB_GET_STATUS ? 2 : 1;
    usb->answer[0] = usb->answer[1] = 0;
    switch (setup->request) {
    case USB_GET_DESCRIPTOR:
        usb->reply_length = describe(usb, setup->value >> 8);
        return usb->reply_length;
    case USB_GET_CONFIGURATION:
    case USB_GET_INTERFACE:
        usb->answer[0] = setup->request == USB_GET_INTERFACE ? usb->alternate : usb->configuration;
        return true;
    case USB_SET_CONFIGURATION:
        usb->configuration = (uint8_t)setup->value;
        return setup->value <= 1;
    case USB_SET_INTERFACE:
        usb->alternate = (uint8_t)setup->value;
        return setup->value < 4;
    default:
        return setup->request == USB_GET_STATUS || setup->request == USB_SET_FEATURE ||
               setup->request == USB_CLEAR_FEATURE;
    }
}
