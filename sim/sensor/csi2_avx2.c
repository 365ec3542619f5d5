/* The CSI-2 kernels with AVX2 and carry-less multiplication. The portable ones finish each line. */
#include "sensor/csi2.h"

#ifdef __x86_64__

#include <immintrin.h>
#include <string.h>

#define VECTOR __attribute__((target("avx2,pclmul")))

enum {
    BLOCK = 16,
    STRIDE = 4 * BLOCK,
    LONG_PACKET = 4 * STRIDE,
    OVERRUN = 8, /* pixels that must follow a step, as its 16-byte loads and stores reach past its own 20 */
};

/* x^power modulo the CRC's polynomial, with the highest coefficient in the lowest bits of a 64-bit word. */
static int64_t power_of_x(unsigned power)
{
    uint16_t remainder = 0x8000;
    for (unsigned i = 0; i < power; i++)
        remainder = (uint16_t)(remainder >> 1 ^ (remainder & 1 ? 0x8408 : 0));
    return (int64_t)((uint64_t)remainder << 48);
}

/* Multiplies a block by x^(8 bytes). A product of reflected operands is one place off, hence the -1. */
VECTOR static __m128i fold_factors(unsigned bytes)
{
    return _mm_set_epi64x(power_of_x(8 * bytes - 1), power_of_x(8 * bytes + 63));
}

VECTOR static __m128i fold(__m128i sum, __m128i factors, __m128i next)
{
    return _mm_clmulepi64_si128(sum, factors, 0x00) ^ _mm_clmulepi64_si128(sum, factors, 0x11) ^ next;
}

VECTOR static __m128i load(const uint8_t *bytes)
{
    return _mm_loadu_si128((const __m128i *)bytes);
}

/* Two blocks an instruction, where the processor can. Returns how far it got. */
__attribute__((target("avx2,vpclmulqdq"))) static size_t fold_in_pairs(__m128i sums[4], __m128i by_stride,
                                                                       const uint8_t *bytes, size_t length)
{
    __m256i factors = _mm256_broadcastsi128_si256(by_stride),
            pairs[2] = {_mm256_set_m128i(sums[1], sums[0]), _mm256_set_m128i(sums[3], sums[2])};
    size_t done = STRIDE;
    for (; done + STRIDE <= length; done += STRIDE)
        for (size_t i = 0; i < 2; i++)
            pairs[i] = _mm256_clmulepi64_epi128(pairs[i], factors, 0x00) ^
                       _mm256_clmulepi64_epi128(pairs[i], factors, 0x11) ^
                       _mm256_loadu_si256((const __m256i *)(bytes + done) + i);
    memcpy(sums, pairs, sizeof pairs);
    return done;
}

VECTOR static uint16_t crc(const uint8_t *bytes, size_t length)
{
    static __m128i by_block, by_stride;
    if (length < STRIDE)
        return csi2_portable_kernels.crc(bytes, length);
    if (!by_block[0]) {
        by_block = fold_factors(BLOCK);
        by_stride = fold_factors(STRIDE);
    }
    __m128i sums[4] = {load(bytes) ^ _mm_cvtsi32_si128(CSI2_CRC_START), load(bytes + 16), load(bytes + 32),
                       load(bytes + 48)};
    size_t done = length >= LONG_PACKET && __builtin_cpu_supports("vpclmulqdq")
                      ? fold_in_pairs(sums, by_stride, bytes, length)
                      : STRIDE;
    for (; done + STRIDE <= length; done += STRIDE)
        for (size_t i = 0; i < 4; i++)
            sums[i] = fold(sums[i], by_stride, load(bytes + done + i * BLOCK));
    __m128i sum = fold(fold(fold(sums[0], by_block, sums[1]), by_block, sums[2]), by_block, sums[3]);
    for (; done + BLOCK <= length; done += BLOCK)
        sum = fold(sum, by_block, load(bytes + done));

    uint8_t folded[BLOCK];
    _mm_storeu_si128((__m128i *)folded, sum);
    uint16_t result = 0;
    for (size_t i = 0; i < BLOCK; i++)
        result = csi2_crc_byte(result, folded[i]);
    for (; done < length; done++)
        result = csi2_crc_byte(result, bytes[done]);
    return result;
}

VECTOR static void pack_raw10(const uint8_t *samples, uint8_t *packed, size_t width)
{
    const __m256i order =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 2, 4, 6, 1, 8, 10, 12, 14, 9, -1, -1, -1, -1, -1, -1));
    size_t x = 0;
    for (; x + 16 + OVERRUN <= width; x += 16, packed += 20) {
        __builtin_prefetch(samples + 2 * (x + width), 0, 2); /* the next line, as frames outgrow the caches */
        __m256i in = _mm256_loadu_si256((const __m256i *)(samples + 2 * x));
        __m256i low = _mm256_madd_epi16(in & _mm256_set1_epi16(3), _mm256_set1_epi64x(0x0040001000040001));
        low = _mm256_slli_epi32(low | _mm256_srli_epi64(low, 32), 8);
        __m256i out = _mm256_shuffle_epi8((_mm256_srli_epi16(in, 2) & _mm256_set1_epi16(0xFF)) | low, order);
        _mm_storeu_si128((__m128i *)packed, _mm256_castsi256_si128(out));
        _mm_storeu_si128((__m128i *)(packed + 10), _mm256_extracti128_si256(out, 1));
    }
    csi2_portable_kernels.pack_raw10(samples + 2 * x, packed, width - x);
}

VECTOR static void unpack_raw10(const uint8_t *packed, uint16_t *samples, size_t width)
{
    const __m256i order =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(4, 0, 4, 1, 4, 2, 4, 3, 9, 5, 9, 6, 9, 7, 9, 8));
    size_t x = 0;
    for (; x + 16 + OVERRUN <= width; x += 16, packed += 20) {
        __m256i in = _mm256_shuffle_epi8(_mm256_set_m128i(load(packed + 10), load(packed)), order);
        __m256i low = _mm256_mullo_epi16(in, _mm256_set1_epi64x(0x0001000400100040));
        __m256i out = (in & _mm256_set1_epi16((short)0xFF00)) | (low & _mm256_set1_epi16(0xC0));
        _mm256_storeu_si256((__m256i *)(samples + x), _mm256_srli_epi16(out, 6));
    }
    csi2_portable_kernels.unpack_raw10(packed, samples + x, width - x);
}

const csi2_kernels_t csi2_vector_kernels = {crc, pack_raw10, unpack_raw10};

#else

const csi2_kernels_t csi2_vector_kernels = {0};

#endif
