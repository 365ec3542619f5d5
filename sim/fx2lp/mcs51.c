#include "fx2lp/mcs51.h"

#define ACC    core->sfr[SFR_ACC]
#define PSW    core->sfr[SFR_PSW]
#define IN_SFR 0x100 /* added to the address of an operand that is a special function register */
#define INLINE static inline __attribute__((always_inline))

enum {
    CARRY = 0x80,
    HALF_CARRY = 0x40,
    BANK = 0x18,
    OVERFLOW = 0x04,
};

/* clang-format off */
static const uint8_t cycle_counts[256] = {
    1, 3, 4, 1, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    4, 3, 4, 1, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    4, 3, 4, 1, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    4, 3, 4, 1, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    3, 3, 2, 3, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    3, 3, 2, 3, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    3, 3, 2, 3, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    3, 3, 2, 3, 2, 3, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2,
    3, 3, 2, 3, 5, 3, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2,
    3, 3, 2, 3, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    2, 3, 2, 3, 5, 0, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2,
    2, 3, 2, 1, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4,
    2, 3, 2, 1, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    2, 3, 2, 1, 1, 4, 1, 1, 3, 3, 3, 3, 3, 3, 3, 3,
    2, 3, 2, 2, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    2, 3, 2, 2, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
};
/* clang-format on */

uint8_t mcs51_psw(const mcs51_t *core)
{
    return (uint8_t)((PSW & 0xFE) | __builtin_parity(ACC));
}

INLINE uint8_t fetch(mcs51_t *core)
{
    return core->code[core->pc++];
}

INLINE bool is_the_cores(uint8_t address)
{
    return address == SFR_ACC || address == SFR_B || (address >= SFR_SP && address <= SFR_DPS) ||
           address == SFR_PSW || address == SFR_MPAGE;
}

INLINE unsigned direct(uint8_t address)
{
    return address < 0x80 ? address : IN_SFR + (unsigned)address;
}

INLINE uint8_t load_as(mcs51_t *core, unsigned place, bool modifies)
{
    uint8_t address = (uint8_t)place;
    if (place < IN_SFR)
        return core->ram[address];
    if (address == SFR_PSW)
        return mcs51_psw(core);
    return is_the_cores(address) ? core->sfr[address]
                                 : core->bus.read_sfr(core->bus.owner, address, modifies);
}

INLINE uint8_t load(mcs51_t *core, unsigned place)
{
    return load_as(core, place, false);
}

INLINE void store(mcs51_t *core, unsigned place, unsigned value)
{
    uint8_t address = (uint8_t)place;
    if (place < IN_SFR)
        core->ram[address] = (uint8_t)value;
    else if (is_the_cores(address))
        core->sfr[address] = (uint8_t)(address == SFR_DPS ? value & 1 : value);
    else
        core->bus.write_sfr(core->bus.owner, address, (uint8_t)value);
}

INLINE unsigned place_of_bit(uint8_t bit)
{
    return bit < 0x80 ? 0x20U + bit / 8 : IN_SFR + (bit & 0xF8U);
}

INLINE bool load_bit(mcs51_t *core, uint8_t bit)
{
    return load(core, place_of_bit(bit)) >> bit % 8 & 1;
}

/* Keeps the bit or clears it, then flips it or not. Returns what it was. */
static bool change_bit(mcs51_t *core, uint8_t bit, bool keeps, bool flips)
{
    unsigned place = place_of_bit(bit), old = load_as(core, place, true), mask = 1U << bit % 8;
    store(core, place, (keeps ? old : old & ~mask) ^ (flips ? mask : 0));
    return old & mask;
}

INLINE void set_flag(mcs51_t *core, unsigned flag, bool is_set)
{
    PSW = (uint8_t)(is_set ? PSW | flag : PSW & ~flag);
}

INLINE bool carry(const mcs51_t *core)
{
    return PSW & CARRY;
}

INLINE void branch_if(mcs51_t *core, bool condition)
{
    int8_t distance = (int8_t)fetch(core);
    if (condition)
        core->pc = (uint16_t)(core->pc + distance);
}

INLINE void push(mcs51_t *core, unsigned value)
{
    core->ram[++core->sfr[SFR_SP]] = (uint8_t)value;
}

INLINE uint8_t pop(mcs51_t *core)
{
    return core->ram[core->sfr[SFR_SP]--];
}

INLINE void call(mcs51_t *core, unsigned target)
{
    push(core, core->pc);
    push(core, core->pc >> 8U);
    core->pc = (uint16_t)target;
}

INLINE void come_back(mcs51_t *core)
{
    unsigned high = pop(core);
    core->pc = (uint16_t)(high << 8 | pop(core));
}

INLINE uint16_t fetch_address(mcs51_t *core)
{
    unsigned high = fetch(core);
    return (uint16_t)(high << 8 | fetch(core));
}

INLINE uint8_t *data_pointer(mcs51_t *core)
{
    return &core->sfr[SFR_DPL + 2 * core->sfr[SFR_DPS]];
}

INLINE void add(mcs51_t *core, unsigned operand, unsigned carry_in)
{
    unsigned a = ACC, sum = a + operand + carry_in;
    set_flag(core, CARRY, sum > 0xFF);
    set_flag(core, HALF_CARRY, (a ^ operand ^ sum) & 0x10);
    set_flag(core, OVERFLOW, (a ^ sum) & (operand ^ sum) & 0x80);
    ACC = (uint8_t)sum;
}

INLINE void subtract(mcs51_t *core, unsigned operand)
{
    add(core, ~operand & 0xFF, !carry(core));
    PSW ^= CARRY | HALF_CARRY;
}

INLINE void compare_and_branch(mcs51_t *core, uint8_t left, uint8_t right)
{
    set_flag(core, CARRY, left < right);
    branch_if(core, left != right);
}

static void adjust_decimal(mcs51_t *core)
{
    unsigned value = ACC;
    if ((value & 0x0F) > 9 || PSW & HALF_CARRY)
        value += 0x06;
    if (value > 0x9F || carry(core))
        value += 0x60;
    set_flag(core, CARRY, carry(core) || value > 0xFF);
    ACC = (uint8_t)value;
}

static void multiply_or_divide(mcs51_t *core, bool divides)
{
    unsigned a = ACC, b = core->sfr[SFR_B];
    set_flag(core, CARRY, false);
    set_flag(core, OVERFLOW, divides ? b == 0 : a * b > 0xFF);
    if (divides && b == 0)
        return;
    ACC = (uint8_t)(divides ? a / b : a * b);
    core->sfr[SFR_B] = (uint8_t)(divides ? a % b : a * b >> 8);
}

INLINE void move_external(mcs51_t *core, uint8_t opcode)
{
    uint16_t address =
        (uint16_t)(opcode & 2 ? core->sfr[SFR_MPAGE] << 8 | core->ram[(PSW & BANK) + (opcode & 1)]
                              : load_le16(data_pointer(core)));
    bool writes = opcode & 0x10;
    core->cycles += address < core->data_size ? core->stretch : 0;
    if (address < core->data_size && writes)
        core->data[address] = ACC;
    else if (address < core->data_size)
        ACC = core->data[address];
    else if (writes)
        core->bus.write_data(core->bus.owner, address, ACC);
    else
        ACC = core->bus.read_data(core->bus.owner, address);
}

INLINE void move_code(mcs51_t *core, uint16_t base)
{
    uint16_t address = (uint16_t)(base + ACC);
    ACC = address < core->code_size ? core->code[address] : 0xFF;
}

INLINE unsigned combine(uint8_t opcode, unsigned left, unsigned right)
{
    return opcode < 0x50 ? left | right : opcode < 0x60 ? left & right : left ^ right;
}

/* Columns 5 to 15 of the opcode map, whose rows each do one thing to a direct address, @Ri or Rn. */
INLINE void operate(mcs51_t *core, uint8_t opcode)
{
    unsigned column = opcode & 0x0F, bank = PSW & BANK;
    unsigned place = column == 5  ? direct(fetch(core))
                     : column < 8 ? core->ram[bank + column % 2]
                                  : bank + column % 8;
    unsigned value;
    switch (opcode >> 4) {
    case 0x0:
        store(core, place, load_as(core, place, true) + 1U);
        break;
    case 0x1:
        store(core, place, load_as(core, place, true) - 1U);
        break;
    case 0x2:
    case 0x3:
        add(core, load(core, place), opcode >= 0x30 && carry(core));
        break;
    case 0x4:
    case 0x5:
    case 0x6:
        value = load(core, place);
        ACC = (uint8_t)combine(opcode, ACC, value);
        break;
    case 0x7:
        store(core, place, fetch(core));
        break;
    case 0x8:
        value = load(core, place);
        store(core, direct(fetch(core)), value);
        break;
    case 0x9:
        subtract(core, load(core, place));
        break;
    case 0xA:
        store(core, place, load(core, direct(fetch(core))));
        break;
    case 0xB:
        value = load(core, place);
        if (column == 5)
            compare_and_branch(core, ACC, (uint8_t)value);
        else
            compare_and_branch(core, (uint8_t)value, fetch(core));
        break;
    case 0xC:
        value = load(core, place);
        store(core, place, ACC);
        ACC = (uint8_t)value;
        break;
    case 0xD:
        value = load_as(core, place, true);
        if (column == 6 || column == 7) {
            store(core, place, (value & 0xF0) | (ACC & 0x0FU));
            ACC = (uint8_t)((ACC & 0xF0U) | (value & 0x0F));
        } else {
            store(core, place, value - 1);
            branch_if(core, value != 1);
        }
        break;
    case 0xE:
        ACC = load(core, place);
        break;
    default:
        store(core, place, ACC);
    }
}

/* A jump to itself waits for an interrupt, so the time until the limit can pass at once. */
INLINE void jump_short(mcs51_t *core)
{
    branch_if(core, true);
    if (core->pc == core->instruction && core->cycles < core->limit)
        core->cycles += CEIL_DIV(core->limit - core->cycles, 3) * 3;
}

INLINE void jump_long(mcs51_t *core)
{
    core->pc = fetch_address(core);
    if ((core->instruction & ~0x10) == 0x43)
        core->pc = (uint16_t)((core->pc & 0xFF00) |
                              core->bus.vector_byte(core->bus.owner, (uint16_t)(core->instruction + 2)));
}

INLINE void jump_in_page(mcs51_t *core, uint8_t opcode)
{
    unsigned target = (opcode & 0xE0U) << 3 | fetch(core);
    target |= core->pc & 0xF800U;
    if (opcode & 0x10)
        call(core, target);
    else
        core->pc = (uint16_t)target;
}

static void return_from_interrupt(mcs51_t *core)
{
    come_back(core);
    if (core->in_service)
        core->in_service ^= (uint8_t)(1U << (31 - __builtin_clz(core->in_service)));
    core->defers_interrupts = true;
    core->limit = 0;
}

INLINE void rotate(mcs51_t *core, uint8_t opcode)
{
    bool leftwards = opcode & 0x20, out = leftwards ? ACC & 0x80 : ACC & 1;
    unsigned in = opcode & 0x10 ? carry(core) : out;
    if (opcode & 0x10)
        set_flag(core, CARRY, out);
    ACC = (uint8_t)(leftwards ? (unsigned)ACC << 1 | in : ACC >> 1U | in << 7);
}

static void branch_and_clear(mcs51_t *core)
{
    uint8_t bit = fetch(core);
    unsigned place = place_of_bit(bit), old = load_as(core, place, true), mask = 1U << bit % 8;
    if (old & mask)
        store(core, place, old & ~mask);
    branch_if(core, old & mask);
}

/* clang-format off */
INLINE void execute(mcs51_t *core, uint8_t opcode)
{
    unsigned place, value;
    switch (opcode) {
    case 0x00: break;
    case 0x10: branch_and_clear(core); break;
    case 0x20: branch_if(core, load_bit(core, fetch(core))); break;
    case 0x30: branch_if(core, !load_bit(core, fetch(core))); break;
    case 0x40: branch_if(core, carry(core)); break;
    case 0x50: branch_if(core, !carry(core)); break;
    case 0x60: branch_if(core, ACC == 0); break;
    case 0x70: branch_if(core, ACC != 0); break;
    case 0x80: jump_short(core); break;
    case 0x90: store_le16(data_pointer(core), fetch_address(core)); break;
    case 0xA0: set_flag(core, CARRY, !load_bit(core, fetch(core)) || carry(core)); break;
    case 0xB0: set_flag(core, CARRY, !load_bit(core, fetch(core)) && carry(core)); break;
    case 0xC0: place = direct(fetch(core)); push(core, load(core, place) + (place == IN_SFR + SFR_SP ? 1U : 0)); break;
    case 0xD0: place = direct(fetch(core)); store(core, place, pop(core)); break;

    case 0x02: jump_long(core); break;
    case 0x12: call(core, fetch_address(core)); break;
    case 0x22: come_back(core); break;
    case 0x32: return_from_interrupt(core); break;
    case 0x42: case 0x52: case 0x62: case 0x43: case 0x53: case 0x63:
        place = direct(fetch(core));
        value = opcode & 1 ? fetch(core) : ACC;
        store(core, place, combine(opcode, load_as(core, place, true), value));
        break;
    case 0x72: set_flag(core, CARRY, load_bit(core, fetch(core)) || carry(core)); break;
    case 0x82: set_flag(core, CARRY, load_bit(core, fetch(core)) && carry(core)); break;
    case 0x92: change_bit(core, fetch(core), false, carry(core)); break;
    case 0xA2: set_flag(core, CARRY, load_bit(core, fetch(core))); break;
    case 0xB2: change_bit(core, fetch(core), true, true); break;
    case 0xC2: change_bit(core, fetch(core), false, false); break;
    case 0xD2: change_bit(core, fetch(core), false, true); break;
    case 0xE0: case 0xE2: case 0xE3: case 0xF0: case 0xF2: case 0xF3: move_external(core, opcode); break;

    case 0x03: case 0x13: case 0x23: case 0x33: rotate(core, opcode); break;
    case 0x73: core->pc = (uint16_t)(load_le16(data_pointer(core)) + ACC); break;
    case 0x83: move_code(core, core->pc); break;
    case 0x93: move_code(core, load_le16(data_pointer(core))); break;
    case 0xA3: store_le16(data_pointer(core), (uint16_t)(load_le16(data_pointer(core)) + 1)); break;
    case 0xB3: PSW ^= CARRY; break;
    case 0xC3: set_flag(core, CARRY, false); break;
    case 0xD3: set_flag(core, CARRY, true); break;

    case 0x04: ACC++; break;
    case 0x14: ACC--; break;
    case 0x24: add(core, fetch(core), 0); break;
    case 0x34: add(core, fetch(core), carry(core)); break;
    case 0x44: case 0x54: case 0x64: ACC = (uint8_t)combine(opcode, ACC, fetch(core)); break;
    case 0x74: ACC = fetch(core); break;
    case 0x84: case 0xA4: multiply_or_divide(core, opcode == 0x84); break;
    case 0x94: subtract(core, fetch(core)); break;
    case 0xB4: compare_and_branch(core, ACC, fetch(core)); break;
    case 0xC4: ACC = (uint8_t)(ACC << 4 | ACC >> 4); break;
    case 0xD4: adjust_decimal(core); break;
    case 0xE4: ACC = 0; break;
    case 0xF4: ACC = (uint8_t)~ACC; break;

    default:
        if ((opcode & 0x0F) == 1)
            jump_in_page(core, opcode);
        else
            operate(core, opcode);
    }
}
/* clang-format on */

bool mcs51_run(mcs51_t *core)
{
    while (core->cycles < core->limit) {
        uint8_t opcode = core->code[core->pc];
        if (opcode == MCS51_UNDEFINED || core->pc >= core->code_size)
            return false;
        core->instruction = core->pc++;
        core->cycles += cycle_counts[opcode];
        execute(core, opcode);
    }
    return true;
}

void mcs51_interrupt(mcs51_t *core, uint16_t vector, unsigned level)
{
    call(core, vector);
    core->in_service |= (uint8_t)(1U << level);
    core->cycles += 4;
}
