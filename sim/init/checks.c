/* Finds the chip ids that firmware checks for. It is built so that it tells of each comparison with a
 * constant. One that fails soon after an I2C read is tried with the constant in the registers that were read;
 * the value is kept if the comparison then holds, and the firmware gets further. */
#include "init/init.h"

#define WATCHED_COMPARISONS 12 /* after a read */

static struct { /* the compiler's hook has no argument */
    checks_t *checks;
    register_read_t reads[CHECKED_READS];
    unsigned left;
} watch;

static void on_read(const i2c_bus_t *bus)
{
    if (bus->read == 1)
        memmove(watch.reads, watch.reads + 1, sizeof watch.reads - sizeof *watch.reads);
    watch.reads[CHECKED_READS - 1] =
        (register_read_t){bus->address, (uint8_t)bus->read, (uint16_t)bus->pointer, bus->value};
    watch.left = bus->read <= 4 ? WATCHED_COMPARISONS : 0;
}

void init_watch_checks(i2c_bus_t *bus, checks_t *checks)
{
    watch.checks = checks;
    bus->on_read = on_read;
}

static check_t *find_check(checks_t *checks, uintptr_t place)
{
    for (unsigned i = 0; i < checks->count; i++)
        if (checks->items[i].place == place)
            return &checks->items[i];
    return NULL;
}

void camsim_comparison(uint64_t constant, uint64_t value, void *caller)
{
    /* All ones is what a missing device reads as. */
    if (watch.left == 0 || constant == 0 || constant == UINT8_MAX || constant == UINT16_MAX ||
        constant >= UINT32_MAX)
        return;
    watch.left--;
    checks_t *checks = watch.checks;
    check_t *check = find_check(checks, (uintptr_t)caller);
    if (!check && checks->count < COUNT_OF(checks->items)) {
        check = &checks->items[checks->count++];
        *check = (check_t){.place = (uintptr_t)caller, .constant = (uint32_t)constant};
        memcpy(check->reads, watch.reads, sizeof check->reads);
    }
    if (check)
        check->has_held |= constant == value;
}

static unsigned length_of(uint32_t constant)
{
    return constant > 0xFFFFFF ? 4 : constant > UINT16_MAX ? 3 : constant > UINT8_MAX ? 2 : 1;
}

/* Puts the constant into the bytes that were read, ending `back` bytes before the last. */
static bool plant(init_t *init, check_t check, unsigned back, bool is_low_first)
{
    unsigned length = length_of(check.constant), from_end = 0, planted = 0;
    for (register_read_t *read = check.reads + CHECKED_READS; read-- > check.reads && read->bytes <= 4;) {
        unsigned before = planted;
        for (unsigned shift = 0; shift < 8U * read->bytes; shift += 8, from_end++) {
            if (from_end < back || planted == length)
                continue;
            uint32_t byte = check.constant >> 8 * (is_low_first ? length - 1 - planted : planted) & 0xFF;
            read->value = (read->value & ~(0xFFU << shift)) | byte << shift;
            planted++;
        }
        int pad = init->seen.traffic[read->device].value_bytes == 2 && read->bytes == 1 ? 1 : 0;
        if (planted > before)
            init_set(init, "board.i2c.%d.fixed.0x%04X=\"0x%0*X\"", init_device_index(init, read->device),
                     read->address, 2 * (read->bytes + pad), read->value << 8 * pad);
    }
    return planted == length;
}

static uint64_t progress_of(const sighting_t *seen)
{
    uint64_t transfers = 0;
    for (unsigned address = 0; address < I2C_ADDRESSES; address++)
        transfers += seen->traffic[address].transfers;
    return (uint64_t)(seen->is_connected + seen->has_started + !seen->stuck.count) << 32 | transfers;
}

static bool try_check(init_t *init, const sighting_t *before, const check_t *check)
{
    cJSON *plain = cJSON_Duplicate(init->draft, true);
    bool helps = false;
    for (unsigned i = 0; i < 8 && !helps; i++) {
        if ((i % 2 && length_of(check->constant) == 1) || !plant(init, *check, i / 2, i % 2)) {
            init_restore(init, plain);
            continue;
        }
        init_probe_start(init, "200 ms");
        const check_t *now = find_check(&init->seen.checks, check->place);
        bool has_next_check = init->seen.checks.count > before->checks.count;
        helps = now && now->has_held && progress_of(&init->seen) + has_next_check > progress_of(before);
        if (!helps)
            init_restore(init, plain);
        init->seen = *before;
    }
    cJSON_Delete(plain);
    return helps;
}

bool init_answer_a_check(init_t *init)
{
    if (init->seen.checks.count == 0)
        return false;
    sighting_t outer = init->seen;
    init_probe_start(init, "200 ms");
    sighting_t before = init->seen;
    for (const check_t *check = before.checks.items; check < before.checks.items + before.checks.count;
         check++) {
        if (!check->has_held && try_check(init, &before, check)) {
            strings_add(&init->found, "The firmware expects 0x%X from the I2C device 0x%02X.",
                        check->constant, check->reads[CHECKED_READS - 1].device);
            return true;
        }
    }
    init->seen = outer;
    return false;
}
