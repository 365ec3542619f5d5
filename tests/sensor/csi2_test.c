#include <criterion/criterion.h>

#include "sensor/csi2.h"

static const csi2_kernels_t *all_kernels(size_t index)
{
    return index ? csi2_best_kernels() : &csi2_portable_kernels;
}

/* The vectors are those that public test code attributes to CSI-2 v1.3. */
Test(csi2, header_and_crc_match_the_published_vectors)
{
    static const uint8_t first[] = {0xFF, 0x00, 0x00, 0x02, 0xB9, 0xDC, 0xF3, 0x72, 0xBB, 0xD4, 0xB8, 0x5A,
                                    0xC8, 0x75, 0xC2, 0x7C, 0x81, 0xF8, 0x05, 0xDF, 0xFF, 0x00, 0x00, 0x01};
    static const uint8_t second[] = {0xFF, 0x00, 0x00, 0x00, 0x1E, 0xF0, 0x1E, 0xC7, 0x4F, 0x82, 0x78, 0xC5,
                                     0x82, 0xE0, 0x8C, 0x70, 0xD2, 0x3C, 0x78, 0xE9, 0xFF, 0x00, 0x00, 0x01};
    cr_assert_eq(csi2_header(0x37, 0x01F0), 0x3F01F037);
    cr_assert_eq(csi2_header(CSI2_RAW10, 1600) >> 24, 0x3B);
    cr_assert_eq(csi2_header(CSI2_RAW10, 2400) >> 24, 0x1D);
    cr_assert_eq(csi2_header(CSI2_RAW10, 4100) >> 24, 0x2B);
    for (size_t i = 0; i < 2; i++) {
        cr_assert_eq(all_kernels(i)->crc(first, sizeof first), 0x00F0);
        cr_assert_eq(all_kernels(i)->crc(second, sizeof second), 0xE569);
    }
}

Test(csi2, any_one_wrong_header_bit_is_corrected_and_any_two_are_found)
{
    const uint32_t good = csi2_header(CSI2_RAW10, 2400);
    for (unsigned one = 0; one < 32; one++) {
        uint32_t header = good ^ 1U << one;
        cr_assert(csi2_correct_header(&header) == CSI2_HEADER_CORRECTED && header == good, "bit %u", one);
        for (unsigned other = 0; other < one; other++) {
            header = good ^ 1U << one ^ 1U << other;
            cr_assert_eq(csi2_correct_header(&header), CSI2_HEADER_BAD, "bits %u and %u", one, other);
        }
    }
}

Test(csi2, raw10_puts_the_low_bits_in_a_fifth_byte)
{
    const uint16_t pixels[] = {0x3FF, 0x001, 0x2AA, 0x154};
    uint8_t packed[5];
    uint16_t unpacked[4];
    csi2_portable_kernels.pack_raw10((const uint8_t *)pixels, packed, 4);
    cr_assert_arr_eq(packed, ((uint8_t[]){0xFF, 0x00, 0xAA, 0x55, 0x27}), 5);
    csi2_portable_kernels.unpack_raw10(packed, unpacked, 4);
    cr_assert_arr_eq(unpacked, pixels, sizeof pixels);
}

Test(csi2, the_vector_kernels_equal_the_portable_ones_at_every_length)
{
    if (!has_vector_kernels())
        cr_skip_test("this CPU has no AVX2");
    uint64_t seed = 1;
    uint8_t input[2000];
    for (size_t i = 0; i < sizeof input; i++)
        input[i] = (uint8_t)random_next(&seed);
    for (size_t length = 0; length <= 800; length++) {
        uint8_t packed[2][1100] = {0};
        uint16_t unpacked[2][900] = {0};
        for (size_t i = 0; i < 2; i++) {
            all_kernels(i)->pack_raw10(input + 1, packed[i], length / 4 * 4);
            all_kernels(i)->unpack_raw10(input + 1, unpacked[i], length / 4 * 4);
        }
        cr_assert_eq(all_kernels(0)->crc(input + 3, length), all_kernels(1)->crc(input + 3, length), "%zu",
                     length);
        cr_assert_arr_eq(packed[0], packed[1], sizeof packed[0], "%zu", length);
        cr_assert_arr_eq(unpacked[0], unpacked[1], sizeof unpacked[0], "%zu", length);
    }
}
