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

/* The even pixels of one beside the odd pixels of the other. */
VECTOR static __m256i pair_up(__m256i even, __m256i odd)
{
    return _mm256_blend_epi16(even, odd, ODD_PIXELS);
}

VECTOR static __m256i add(__m256i a, __m256i b)
{
    return _mm256_add_epi16(a, b);
}

/* The six colours of each two pixels, two in each vector. */
typedef struct {
    __m256i own;      /* the samples themselves */
    __m256i of_fours; /* what the red or blue pixel lacks, each the mean of four */
    __m256i of_twos;  /* what the green pixel lacks, each the mean of two */
} colours_t;

/* In an even row: (red 0, green 1), (green 0, blue 0), (red 1, blue 1).
 * In an odd row:  (green 0, blue 1), (red 1, green 1), (red 0, blue 0). */
VECTOR static inline colours_t debayer(const uint16_t *above, const uint16_t *row, const uint16_t *below,
                                       bool odd_row)
{
    int next = odd_row ? 2 : -2; /* the pair that holds the other two diagonal neighbours */
    __m256i own = load(row), up = load(above), down = load(below);
    __m256i across = add(load(row - 1), load(row + 1)), corners = add(load(above + next), load(below + next));
    __m256i sums = add(add(up, down), odd_row ? pair_up(corners, across) : pair_up(across, corners));
    __m256i upright = _mm256_avg_epu16(up, down), level = _mm256_avg_epu16(own, load(row - next));
    return (colours_t){own, _mm256_srli_epi16(add(sums, _mm256_set1_epi16(2)), 2),
                       odd_row ? pair_up(upright, level) : pair_up(level, upright)};
}

/* For each pair of samples: the first times `first`, plus the second times `second`. */
VECTOR static __m256i times(__m256i samples, int first, int second)
{
    return _mm256_madd_epi16(samples, _mm256_set1_epi32((int)((uint16_t)first | (uint32_t)second << 16)));
}

VECTOR static __m256i sum(__m256i a, __m256i b, __m256i c)
{
    return _mm256_add_epi32(a, _mm256_add_epi32(b, c));
}

VECTOR static inline __m256i luma(colours_t c, bool odd_row, bool is_green)
{
    __m256i offset = _mm256_set1_epi32(Y_OFFSET);
    if (is_green)
        return sum(times(c.own, odd_row ? Y_GREEN : 0, odd_row ? 0 : Y_GREEN),
                   times(c.of_twos, Y_RED, Y_BLUE), offset);
    return odd_row ? sum(times(c.own, 0, Y_BLUE), times(c.of_fours, Y_RED, Y_GREEN), offset)
                   : sum(times(c.own, Y_RED, 0), times(c.of_fours, Y_GREEN, Y_BLUE), offset);
}

VECTOR static inline __m256i chroma(colours_t c, bool odd_row, int red, int green, int blue)
{
    __m256i total = sum(times(odd_row ? c.of_fours : c.own, red, green),
                        times(odd_row ? c.own : c.of_fours, green, blue), times(c.of_twos, red, blue));
    return _mm256_add_epi32(total, _mm256_set1_epi32(C_OFFSET));
}

VECTOR static inline void convert_row(const uint16_t *above, const uint16_t *row, const uint16_t *below,
                                      bool odd_row, size_t width, uint8_t *packed)
{
    for (size_t x = 0; x < width; x += STEP) {
        colours_t c = debayer(above + x, row + x, below + x, odd_row);
        __m256i y = pair_up(_mm256_srli_epi32(luma(c, odd_row, odd_row), 16), luma(c, odd_row, !odd_row));
        __m256i uv = pair_up(_mm256_srli_epi32(chroma(c, odd_row, U_RED, U_GREEN, U_BLUE), 16),
                             chroma(c, odd_row, V_RED, V_GREEN, V_BLUE));
        store(packed + 2 * x,
              _mm256_srli_epi16(y, 1) | (_mm256_slli_epi16(uv, 6) & _mm256_set1_epi16((short)0xFF00)));
    }
}

/* Each call is compiled for its own kind of row. */
VECTOR __attribute__((flatten)) static void bayer_to_yuyv(const uint16_t *above, const uint16_t *row,
                                                          const uint16_t *below, bool odd_row, size_t width,
                                                          uint8_t *packed)
{
    if (odd_row)
        convert_row(above, row, below, true, width, packed);
    else
        convert_row(above, row, below, false, width, packed);
}

VECTOR static inline __m256i lumas_of(colours_t c, bool odd_row)
{
    return pair_up(_mm256_srli_epi32(luma(c, odd_row, odd_row), 15),
                   _mm256_slli_epi32(luma(c, odd_row, !odd_row), 1));
}

VECTOR __attribute__((flatten)) static void bayer_to_luma(const uint16_t *above, const uint16_t *row,
                                                          const uint16_t *below, bool odd_row, size_t width,
                                                          uint16_t *lumas)
{
    for (size_t x = 0; odd_row && x < width; x += STEP)
        store(lumas + x, lumas_of(debayer(above + x, row + x, below + x, true), true));
    for (size_t x = 0; !odd_row && x < width; x += STEP)
        store(lumas + x, lumas_of(debayer(above + x, row + x, below + x, false), false));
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

VECTOR static void pack_samples(layout_t layout, const uint16_t *samples, size_t width, uint8_t *packed)
{
    for (size_t x = 0; layout == LAYOUT_8_BITS && x < width; x += STEP) {
        __m256i top = _mm256_srli_epi16(load(samples + x), 2);
        _mm_storeu_si128((__m128i *)(packed + x),
                         _mm_packus_epi16(_mm256_castsi256_si128(top), _mm256_extracti128_si256(top, 1)));
    }
    for (size_t x = 0; layout == LAYOUT_16_BITS && x < width; x += STEP)
        store(packed + 2 * x, load(samples + x));
    for (size_t x = 0; layout == LAYOUT_PACKED && x < width; x += STEP)
        pack_tightly(load(samples + x), packed + x / 4 * 5);
}

const video_kernels_t video_vector_kernels = {bayer_to_yuyv, bayer_to_luma, pack_samples};

#else

const video_kernels_t video_vector_kernels = {0};

#endif
