#include "lvds/kernels/receive_steady.h"
#include "lvds/kernels/x86.h"

static inline __m512i each(int value)
{
    return _mm512_set1_epi16((short)value);
}

/* Tracking. A vector is 32 edges, whose 16 clocks lie within 128 bytes. */
enum { EDGES = 32 };

static inline __m512i each_clock(int rise, int fall)
{
    return _mm512_set1_epi32((int)((unsigned)fall << 16 | (uint16_t)rise));
}

/* The low byte of each result is the eight samples from `windows` on. None lies before byte
 * `first`. */
static inline __m512i fetch_windows(const uint8_t *plane, unsigned first, __m512i windows)
{
    __m512i pair = _mm512_add_epi8(_mm512_mullo_epi16(_mm512_srli_epi16(windows, 3), each(0x0101)),
                                   each(0x0100));
    pair = _mm512_sub_epi8(pair, _mm512_set1_epi8((char)first));
    __m512i bytes = _mm512_permutex2var_epi8(_mm512_loadu_si512(plane + first), pair,
                                             _mm512_loadu_si512(plane + first + 64));
    return _mm512_srlv_epi16(bytes, windows & each(7));
}

static int track_clock(const lvds_clock_prediction *restrict prediction, uint16_t *found)
{
    const __m512i first = each_clock(prediction->windows[0], prediction->windows[1]);
    const __m512i flip = prediction->inverted ? each_clock(0, -1) : each_clock(-1, 0);
    __m512i clocks = _mm512_slli_epi16(_mm512_srli_epi16(counting() & each(0xff), 2), 10);
    __m512i edges = each_clock(prediction->rise, prediction->fall), total = each(0);
    __m512i wrong = each(0), signs = each(0);
#pragma GCC unroll 2
    for (unsigned i = 0; i < LVDS_TRACKED_EDGES; i += EDGES) {
        __m512i ahead = _mm512_mulhi_epu16(clocks, each(prediction->period));
        __m512i windows = _mm512_srli_epi16(_mm512_add_epi16(first, ahead), 4), earlier = edges;
        __m512i samples =
            fetch_windows(prediction->plane, lvds_edge_window(prediction, i) / 8, windows);
        /* It must be one to seven ones, followed by zeros. */
        __m512i before = (samples ^ flip) & each(0xff);
        wrong |= ((_mm512_add_epi16(before, each(1)) | each(0x80)) & before) | (~before & each(1));
        edges = _mm512_add_epi16(windows, _mm512_popcnt_epi16(before));
        __m512i periods = _mm512_sub_epi16(edges, _mm512_alignr_epi32(edges, earlier, 15));
        signs |= _mm512_sub_epi16(periods, each(prediction->shortest)) |
                 _mm512_sub_epi16(each(prediction->longest), periods);
        total = _mm512_add_epi16(total, edges);
        _mm512_storeu_si512(found + i, edges);
        clocks = _mm512_add_epi16(clocks, each(EDGES / 2 << 10));
    }
    wrong |= signs & each(0x8000);
    return _mm512_test_epi16_mask(wrong, wrong)
               ? 0
               : _mm512_reduce_add_epi32(_mm512_madd_epi16(total, each(1)));
}

/* Sampling. Each half of a vector is a group of 32 bits. Each quadword fetches the eight bytes that
 * hold its eight bits, and a multishift picks them. They fit if the step is below this. */
#define MOST_STEP (25 * 4096 / 4)

/* How far each bit lies after the start of its group. */
typedef struct ramp {
    __m512i whole; /* samples */
    __m512i room;  /* the 1/256 samples that are left before the next */
} ramp;

static inline ramp ramp_of(int step, int later)
{
    const __m512i even_j = _mm512_slli_epi16(counting(), 11);
    const __m512i odd_j = _mm512_add_epi16(even_j, each(1 << 11));
    __m512i even = _mm512_add_epi16(each(later), _mm512_mulhi_epu16(even_j, each(2 * step)));
    __m512i odd = _mm512_add_epi16(each(later), _mm512_mulhi_epu16(odd_j, each(2 * step)));
    return (ramp){_mm512_srli_epi16(even, 8) | (odd & each(0xff00)),
                  ~((even & each(0xff)) | _mm512_slli_epi16(odd, 8))};
}

/* Every byte of a quadword becomes its byte number `byte`. */
static inline __m512i spread_byte(__m512i quadwords, int byte)
{
    return _mm512_shuffle_epi8(quadwords,
                               (counting() & _mm512_set1_epi8(8)) | _mm512_set1_epi8((char)byte));
}

static inline __m512i picks_at(ramp bits, __m512i whole, __m512i fraction)
{
    __m512i at = _mm512_add_epi8(bits.whole, whole);
    return _mm512_mask_sub_epi8(at, _mm512_cmpgt_epu8_mask(fraction, bits.room), at,
                                _mm512_set1_epi8(-1));
}

static inline __m512i each_group(int64_t first, int64_t second)
{
    return _mm512_mask_set1_epi64(_mm512_set1_epi64(first), 0xf0, second);
}

/* Returns whether any bit differs from its check. */
static inline __attribute__((always_inline)) bool
sample_comb(const lvds_tap *restrict taps, size_t tap_count, lvds_steady_comb comb, size_t out)
{
    const __m512i seven = _mm512_set1_epi8(7);
    ramp early = ramp_of(comb.step, 0), late = ramp_of(comb.step, comb.later);
    __m512i skipped = spread_byte(early.whole, 0) & ~seven, differs = each(0);
    __m512i bytes = _mm512_add_epi8(_mm512_srli_epi16(skipped, 3), counting() & seven);
    early.whole = _mm512_sub_epi8(early.whole, skipped);
    late.whole = _mm512_sub_epi8(late.whole, skipped);
    for (int group = 0; group < LVDS_STEADY_GROUPS; group += 2, out += 8) {
        size_t first = (size_t)comb.position >> 27;
        int64_t within = comb.position & ((1 << 27) - 1);
        __m512i starts = each_group(within, within + comb.stride);
        __m512i whole = spread_byte(starts, 3), fraction = spread_byte(starts, 2);
        __m512i fetched =
            _mm512_add_epi8(bytes, _mm512_multishift_epi64_epi8(_mm512_set1_epi8(27), starts));
        __m512i picks = picks_at(early, whole & seven, fraction);
        __m512i checks = picks_at(late, whole & seven, fraction);
#pragma GCC unroll 5
        for (size_t t = 0; t < tap_count; t++) {
            __m512i window =
                _mm512_permutexvar_epi8(fetched, _mm512_loadu_si512(taps[t].plane + first));
            __m512i picked = _mm512_multishift_epi64_epi8(picks, window);
            differs |= picked ^ _mm512_multishift_epi64_epi8(checks, window);
            lvds_store64(taps[t].bits + out, _mm512_test_epi8_mask(picked, _mm512_set1_epi8(1)));
        }
        comb.position += 2 * comb.stride + comb.bend;
        comb.stride += 2 * comb.bend;
    }
    return _mm512_test_epi8_mask(differs, _mm512_set1_epi8(1)) != 0;
}

static inline __attribute__((always_inline)) size_t sample_combs(const lvds_tap *restrict taps,
                                                                 size_t tap_count,
                                                                 const lvds_steady_comb *combs,
                                                                 size_t count, int delay)
{
    for (size_t c = 0; c < count; c++) {
        lvds_steady_comb comb = combs[c];
        comb.position += (int64_t)delay * comb.step;
        if (sample_comb(taps, tap_count, comb, 4 * LVDS_STEADY_GROUPS * c))
            return c;
    }
    return count;
}

/* The usual numbers of lanes get loops of their own, which keep the taps in registers. */
static size_t sample(const lvds_tap *taps, size_t tap_count, const lvds_steady_comb *combs,
                     size_t count, int delay)
{
    for (size_t c = 0; c < count; c++)
        if (combs[c].step >= MOST_STEP)
            return lvds_steady_sample_avx2(taps, tap_count, combs, count, delay);
    return tap_count == 1   ? sample_combs(taps, 1, combs, count, delay)
           : tap_count == 3 ? sample_combs(taps, 3, combs, count, delay)
           : tap_count == 4 ? sample_combs(taps, 4, combs, count, delay)
                            : sample_combs(taps, tap_count, combs, count, delay);
}

void lvds_steady_kernels_avx512(lvds_steady_kernels *kernels)
{
    *kernels = (lvds_steady_kernels){track_clock, sample};
}
