#include <criterion/criterion.h>

#include "host/u3v/formula.h"
#include "host/u3v/genicam.h"

static bool look_up(void *owner, const char *name, double *value)
{
    (void)owner;
    *value = 1920;
    return strcmp(name, "W") == 0;
}

Test(genicam, formulas_have_the_precedence_of_c)
{
    const struct {
        const char *formula;
        bool is_integer;
        double value;
    } cases[] = {{"1 + 2 * 3 - 4 - 1", false, 2},
                 {"W * 10 / 8 / 7", true, 342},
                 {"7 / 2", false, 3.5},
                 {"(0x010A0046 >> 16) & 0xFF", true, 10},
                 {"W > 1000 && W <> 3 ? -1 : 2", true, -1},
                 {"1 << 4 | 1", true, 17},
                 {"20 * LG(10 ** 2)", false, 40},
                 {"W = 1 ? 5 : W % 7", true, 2}};
    double value;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cr_assert(formula_evaluate(cases[i].formula, &(formula_scope_t){look_up, NULL, cases[i].is_integer},
                                   &value));
        cr_assert_float_eq(value, cases[i].value, 1e-9, "%s", cases[i].formula);
    }
    char deep[1000] = "";
    memset(deep, '(', sizeof deep - 1);
    const char *const bad[] = {"", "1 +", "(1", "1 2", "H", "1 / 0", "1 ? 2", deep};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        cr_assert_not(formula_evaluate(bad[i], &(formula_scope_t){look_up}, &value), "%s", bad[i]);
}

static uint8_t memory[64];
static genicam_t genicam;

static uint16_t access_memory(void *device, bool is_write, uint64_t address, uint8_t *bytes, uint32_t length)
{
    (void)device;
    if (address + length > sizeof memory)
        return 0x8003;
    memcpy(is_write ? memory + address : bytes, is_write ? bytes : memory + address, length);
    return 0;
}

static void load(const char *nodes)
{
    char *xml = must_format("<RegisterDescription>%s</RegisterDescription>", nodes);
    genicam = (genicam_t){.access = access_memory};
    genicam.root = xml_parse((const uint8_t *)xml, strlen(xml), false, &genicam.error);
    free(xml);
}

static bool set(const char *name, const char *json)
{
    cJSON *value = cJSON_Parse(json);
    bool ok = genicam_set(&genicam, name, value);
    cJSON_Delete(value);
    return ok;
}

Test(genicam, features_reach_their_bits_in_either_byte_order)
{
    load("<Group><Integer Name='Base'><Value>0x10</Value></Integer></Group>"
         "<MaskedIntReg Name='Big'><pAddress>Base</pAddress><Address>4</Address><Length>4</Length>"
         "<LSB>15</LSB><MSB>4</MSB><Sign>Signed</Sign><Endianess>BigEndian</Endianess></MaskedIntReg>"
         "<StructReg><Address>0</Address><Length>2</Length><StructEntry "
         "Name='Bit'><Bit>9</Bit></StructEntry></StructReg>"
         "<Boolean Name='Flag'><pValue>Bit</pValue></Boolean>"
         "<FloatReg Name='Raw'><Address>8</Address><Length>4</Length></FloatReg>"
         "<Converter Name='Half'><FormulaTo>FROM * 2</FormulaTo><FormulaFrom>TO / 2</FormulaFrom>"
         "<pValue>Raw</pValue></Converter>");
    memset(memory, 0x11, sizeof memory);
    cr_assert(set("Big", "-2") && set("Flag", "true") && set("Half", "0.5"));
    cr_assert_arr_eq(memory + 20, ((uint8_t[]){0x1F, 0xFE, 0x11, 0x11}), 4);
    cr_assert(load_le16(memory) == 0x1311 && load_le32(memory + 8) == 0x3F800000);
    double big, half;
    cr_assert(genicam_get_number(&genicam, "Big", &big) && genicam_get_number(&genicam, "Half", &half));
    cr_assert(big == -2 && half == 0.5);
    cr_assert_not(set("Big", "2048"));
    genicam_free(&genicam);
}

Test(genicam, an_index_steps_by_its_offset_or_by_the_register)
{
    load(
        "<Integer Name='Three'><Value>3</Value></Integer>"
        "<IntReg Name='A'><Address>1</Address><pIndex Offset='0x10'>Three</pIndex><Length>1</Length></IntReg>"
        "<IntReg Name='B'><pIndex pOffset='Three'>Three</pIndex><Length>1</Length></IntReg>"
        "<IntReg Name='C'><pIndex>Three</pIndex><Length>2</Length></IntReg>");
    cr_assert(set("A", "1") && set("B", "2") && set("C", "3"));
    cr_assert(memory[49] == 1 && memory[9] == 2 && memory[6] == 3);
    genicam_free(&genicam);
}

Test(genicam, a_broken_file_gets_a_reason)
{
    load("<Integer Name='A'><pValue>B</pValue></Integer><Integer Name='B'><pValue>A</pValue></Integer>"
         "<Integer Name='C'><pValue>D</pValue></Integer>");
    cr_assert(!set("A", "1") && strstr(genicam.error.chars, "without end"));
    cr_assert(!set("C", "1") && strstr(genicam.error.chars, "\"D\""));
    genicam_free(&genicam);
    load("<Integer>");
    cr_assert(!genicam.root && strstr(genicam.error.chars, "line 1"));
    genicam.error.length = 0;
    cr_assert(!xml_parse((const uint8_t *)"PK\3\4 and no more", 16, true, &genicam.error));
    cr_assert(strstr(genicam.error.chars, "does not unzip"));
    genicam_free(&genicam);
}
