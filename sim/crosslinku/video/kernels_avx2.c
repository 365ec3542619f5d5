/* The pipeline's kernels with AVX2, 16 pixels a step. A line's last step reaches into its margin. */
#include "crosslinku/video/kernels.h"

#ifdef __x86_64__

#include <immintrin.h>

#define VECTOR     __attribute__((target("avx2")))
#define STEP       16
#define ODD_PIXELS 0xAA

VECTOR static __m256i load(const uint16_t *samples)
{
    return _mm256_loadu_si256((const __m256i *)samples);
}

VECTOR static void store(void *to, __m256i samples)
{
    _mm256_storeu_si256(to, samples);
}

VECTOR static __m256i quarter_of_sum(__m256i a, __m256i b)
{
    return _mm256_srli_epi16(_mm256_add_epi16(_mm256_add_epi16(a, b), _mm256_set1_epi16(2)), 2);
}

VECTOR static __m256i beside(const uint16_t *samples)
{
    return _mm256_add_epi16(load(samples - 1), load(samples + 1));
}

typedef struct {
    __m256i red, green, blue;
} colours_t;

VECTOR static inline colours_t debayer(const uint16_t *above, const uint16_t *row, const uint16_t *below,
                                       bool odd_row)
{
    __m256i own = load(row), up = load(above), down = load(below), left = load(row - 1),
            right = load(row + 1);
    __m256i across = _mm256_avg_epu16(left, right), upright = _mm256_avg_epu16(up, down);
    __m256i cross = quarter_of_sum(_mm256_add_epi16(left, right), _mm256_add_epi16(up, down));
    __m256i diagonal = quarter_of_sum(beside(above), beside(below));
    if (odd_row)
        return (colours_t){_mm256_blend_epi16(upright, diagonal, ODD_PIXELS),
                           _mm256_blend_epi16(own, cross, ODD_PIXELS),
                           _mm256_blend_epi16(across, own, ODD_PIXELS)};
    return (colours_t){_mm256_blend_epi16(own, across, ODD_PIXELS),
                       _mm256_blend_epi16(cross, own, ODD_PIXELS),
                       _mm256_blend_epi16(diagonal, upright, ODD_PIXELS)};
}

/* For each pair of samples: the first times `first`, plus the second times `second`. */
VECTOR static __m256i times(__m256i samples, int first, int second)
{
    return _mm256_madd_epi16(samples, _mm256_set1_epi32((int)((uint16_t)first | (uint32_t)second << 16)));
}

VECTOR static __m256i sum(__m256i red_and_green, __m256i blue, int offset)
{
    return _mm256_add_epi32(red_and_green, _mm256_add_epi32(blue, _mm256_set1_epi32(offset)));
}

VECTOR static void bayer_to_yuv(const uint16_t *above, const uint16_t *row, const uint16_t *below,
                                bool odd_row, size_t width, planes_t *planes)
{
    for (size_t x = 0; x < width; x += STEP) {
        colours_t c = debayer(above + x, row + x, below + x, odd_row);
        /* A pixel's red beside its green, so that one multiplication takes both. */
        __m256i first = _mm256_blend_epi16(c.red, _mm256_slli_epi32(c.green, 16), ODD_PIXELS);
        __m256i second = _mm256_blend_epi16(_mm256_srli_epi32(c.red, 16), c.green, ODD_PIXELS);
        __m256i both = _mm256_add_epi16(first, second);
        __m256i even = sum(times(first, Y_RED, Y_GREEN), times(c.blue, Y_BLUE, 0), Y_OFFSET);
        __m256i odd = sum(times(second, Y_RED, Y_GREEN), times(c.blue, 0, Y_BLUE), Y_OFFSET);
        __m256i u = sum(times(both, U_RED, U_GREEN), times(c.blue, U_BLUE, U_BLUE), C_OFFSET);
        __m256i v = sum(times(both, V_RED, V_GREEN), times(c.blue, V_BLUE, V_BLUE), C_OFFSET);
        store(line_samples(&planes->luma) + x,
              _mm256_blend_epi16(_mm256_srli_epi32(even, 15), _mm256_slli_epi32(odd, 1), ODD_PIXELS));
        store(line_samples(&planes->chroma) + x, _mm256_blend_epi16(_mm256_srli_epi32(u, 16), v, ODD_PIXELS));
    }
}

VECTOR static void pack_tightly(__m256i samples, uint8_t *packed)
{
    const __m256i order =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 2, 3, 4, 8, 9, 10, 11, 12, -1, -1, -1, -1, -1, -1));
    __m256i pairs = _mm256_madd_epi16(samples, _mm256_set1_epi32(1 | 1 << SAMPLE_BITS << 16));
    __m256i groups =
        (pairs & _mm256_set1_epi64x(0xFFFFF)) | _mm256_slli_epi64(_mm256_srli_epi64(pairs, 32), 20);
    __m256i bytes = _mm256_shuffle_epi8(groups, order);
    _mm_storeu_si128((__m128i *)packed, _mm256_castsi256_si128(bytes));
    _mm_storeu_si128((__m128i *)(packed + 10), _mm256_extracti128_si256(bytes, 1));
}

VECTOR static void pack(layout_t layout, const uint16_t *samples, const uint16_t *chroma, size_t width,
                        uint8_t *packed)
{
    for (size_t x = 0; layout == LAYOUT_8_BITS && x < width; x += STEP) {
        __m256i top = _mm256_srli_epi16(load(samples + x), 2);
        _mm_storeu_si128((__m128i *)(packed + x),
                         _mm_packus_epi16(_mm256_castsi256_si128(top), _mm256_extracti128_si256(top, 1)));
    }
    for (size_t x = 0; layout == LAYOUT_16_BITS && x < width; x += STEP)
        store(packed + 2 * x, load(samples + x));
    for (size_t x = 0; layout == LAYOUT_YUYV && x < width; x += STEP)
        store(packed + 2 * x, _mm256_srli_epi16(load(samples + x), 2) |
                                  _mm256_slli_epi16(_mm256_srli_epi16(load(chroma + x), 2), 8));
    for (size_t x = 0; layout == LAYOUT_PACKED && x < width; x += STEP)
        pack_tightly(load(samples + x), packed + x / 4 * 5);
}

const video_kernels_t video_vector_kernels = {bayer_to_yuv, pack};

#else

const video_kernels_t video_vector_kernels = {0};

#endif
