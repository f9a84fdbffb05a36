#include "lvds/kernels/receive_steady.h"
#include "lvds/kernels/x86.h"

/* Tracking. A vector is 16 edges. Each half takes its four clocks from 32 bytes of its own. */
enum { EDGES = 16 };

static inline __m256i each(int value)
{
    return _mm256_set1_epi16((short)value);
}

static inline __m256i each_clock(int rise, int fall)
{
    return _mm256_set1_epi32((int)((unsigned)fall << 16 | (uint16_t)rise));
}

static inline __m256i look_up(__m128i table, __m256i indices)
{
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(table), indices);
}

/* The low byte of each result is the eight samples from `windows` on. A shuffle fetches the two
 * bytes that hold them, and a multiplication shifts each pair by its own amount. */
static inline __m256i fetch_windows(const uint8_t *low, const uint8_t *high, __m256i windows)
{
    const __m128i shifts = _mm_setr_epi8(-128, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0);
    __m256i byte = _mm256_srli_epi16(windows, 3);
    byte = _mm256_sub_epi16(byte, _mm256_shuffle_epi8(byte, each(0x0100)));
    __m256i pair = _mm256_add_epi16(_mm256_mullo_epi16(byte, each(0x0101)), each(0x7170));
    __m256i bytes = _mm256_shuffle_epi8(load_halves(low, high), pair) |
                    _mm256_shuffle_epi8(load_halves(low + 16, high + 16), pair ^ each(0x8080));
    __m256i factor = look_up(shifts, (windows & each(7)) | each(0x0800));
    return _mm256_srli_epi16(_mm256_mullo_epi16(bytes, factor), 7);
}

/* How many samples of each window lie before its edge. The low bytes of `*wrong` gain bits where
 * they are not one to seven ones, followed by zeros. */
static inline __m256i count_before_edge(__m256i before, __m256i *wrong)
{
    const __m128i ones = _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
    const __m128i right = _mm_setr_epi8(-1, 1, 3, 7, 15, 31, 63, 127, 0, 0, 0, 0, 0, 0, 0, 0);
    __m256i count = _mm256_add_epi16(look_up(ones, before & each(15)),
                                     look_up(ones, _mm256_srli_epi16(before, 4) & each(15)));
    *wrong |= look_up(right, count) ^ before;
    return count;
}

/* `earlier` is the vector before `edges`. */
static inline __m256i periods_of(__m256i edges, __m256i earlier)
{
    __m256i between = _mm256_permute2x128_si256(earlier, edges, 0x21);
    return _mm256_sub_epi16(edges, _mm256_alignr_epi8(edges, between, 12));
}

static inline int sum_of(__m256i values)
{
    __m256i pairs = _mm256_madd_epi16(values, each(1));
    __m128i sums = _mm_add_epi32(_mm256_castsi256_si128(pairs), _mm256_extracti128_si256(pairs, 1));
    sums = _mm_add_epi32(sums, _mm_shuffle_epi32(sums, 0x4e));
    return _mm_cvtsi128_si32(_mm_add_epi32(sums, _mm_shuffle_epi32(sums, 0xb1)));
}

static int track_clock(const lvds_clock_prediction *restrict prediction, uint16_t *found)
{
    const uint8_t *plane = prediction->plane;
    const __m256i first = each_clock(prediction->windows[0], prediction->windows[1]);
    const __m256i flip = prediction->inverted ? each_clock(0, -1) : each_clock(-1, 0);
    __m256i clocks = _mm256_setr_epi16(0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7);
    clocks = _mm256_slli_epi16(clocks, 10);
    __m256i edges = each_clock(prediction->rise, prediction->fall);
    __m256i wrong = each(0), total = each(0), least = each(INT16_MAX), most = each(0);
#pragma GCC unroll 4
    for (unsigned i = 0; i < LVDS_TRACKED_EDGES; i += EDGES) {
        __m256i ahead = _mm256_mulhi_epu16(clocks, each(prediction->period));
        __m256i windows = _mm256_srli_epi16(_mm256_add_epi16(first, ahead), 4), earlier = edges;
        __m256i samples = fetch_windows(plane + lvds_edge_window(prediction, i) / 8,
                                        plane + lvds_edge_window(prediction, i + 8) / 8, windows);
        edges = _mm256_add_epi16(windows, count_before_edge(samples ^ flip, &wrong));
        least = _mm256_min_epi16(least, periods_of(edges, earlier));
        most = _mm256_max_epi16(most, periods_of(edges, earlier));
        total = _mm256_add_epi16(total, edges);
        store(found + i, edges);
        clocks = _mm256_add_epi16(clocks, each(EDGES / 2 << 10));
    }
    wrong |= _mm256_cmpgt_epi16(each(prediction->shortest), least) |
             _mm256_cmpgt_epi16(most, each(prediction->longest));
    return _mm256_testz_si256(wrong, each(0xff)) ? sum_of(total) : 0;
}

/* Sampling. A vector is a group of 32 bits. Each half takes its 16 from 16 bytes of its own. */

/* How far each bit lies after the start of its group, less the bytes that its half skips. */
typedef struct ramp {
    __m256i whole;    /* samples */
    __m256i fraction; /* in 1/256, less 128, since bytes can be compared only with a sign */
} ramp;

/* Which byte of its half holds each bit, and the mask that picks it. */
typedef struct picks {
    __m256i byte, bit;
} picks;

static inline ramp ramp_of(int step, int later, int skipped)
{
    __m256i j = _mm256_setr_epi16(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
    __m256i even_j = _mm256_slli_epi16(j, 11), odd_j = _mm256_add_epi16(even_j, each(1 << 11));
    __m256i start = _mm256_blend_epi32(each(later), each(later - 8 * 256 * skipped), 0xf0);
    __m256i even = _mm256_add_epi16(start, _mm256_mulhi_epu16(even_j, each(2 * step)));
    __m256i odd = _mm256_add_epi16(start, _mm256_mulhi_epu16(odd_j, each(2 * step)));
    return (ramp){_mm256_srli_epi16(even, 8) | (odd & each(0xff00)),
                  ((even & each(0xff)) | _mm256_slli_epi16(odd, 8)) ^ each(0x8080)};
}

/* The group starts `whole` samples into its byte, and a fraction above `room` carries. */
static inline picks picks_at(ramp bits, __m256i whole, __m256i room)
{
    __m256i at =
        _mm256_sub_epi8(_mm256_add_epi8(bits.whole, whole), _mm256_cmpgt_epi8(bits.fraction, room));
    return (picks){_mm256_srli_epi16(at, 3) & _mm256_set1_epi8(15),
                   _mm256_shuffle_epi8(_mm256_set1_epi64x((long long)0x8040201008040201), at)};
}

/* Samples the group at `position` into byte `out` of each tap, and returns where checks differ. */
static inline __attribute__((always_inline)) __m256i
sample_group(const lvds_tap *taps, size_t tap_count, const ramp ramps[2], size_t skipped,
             int64_t position, size_t out)
{
    __m256i start = _mm256_set1_epi32((int)(position & 0x7ffffff) ^ 0x7f0000);
    __m256i whole = _mm256_shuffle_epi8(start, _mm256_set1_epi8(3));
    __m256i room = _mm256_shuffle_epi8(start, _mm256_set1_epi8(2));
    picks early = picks_at(ramps[0], whole, room), late = picks_at(ramps[1], whole, room);
    size_t low = (size_t)position >> 27, high = low + skipped;
    __m256i differs = _mm256_setzero_si256();
#pragma GCC unroll 5
    for (size_t t = 0; t < tap_count; t++) {
        __m256i window = load_halves(taps[t].plane + low, taps[t].plane + high);
        __m256i picked =
            _mm256_cmpeq_epi8(_mm256_shuffle_epi8(window, early.byte) & early.bit, early.bit);
        int bits = _mm256_movemask_epi8(picked);
        memcpy(taps[t].bits + out, &bits, sizeof bits);
        differs |= picked ^ _mm256_shuffle_epi8(window, late.byte);
    }
    return differs & late.bit;
}

static inline __attribute__((always_inline)) size_t sample_combs(const lvds_tap *restrict taps,
                                                                 size_t tap_count,
                                                                 const lvds_steady_comb *combs,
                                                                 size_t count, int delay)
{
    for (size_t c = 0, out = 0; c < count; c++) {
        lvds_steady_comb comb = combs[c];
        int skipped = comb.step >> 11;
        ramp ramps[2] = {ramp_of(comb.step, 0, skipped), ramp_of(comb.step, comb.later, skipped)};
        __m256i differs = _mm256_setzero_si256();
        comb.position += (int64_t)delay * comb.step;
        for (int group = 0; group < LVDS_STEADY_GROUPS; group++, out += 4) {
            differs |= sample_group(taps, tap_count, ramps, (size_t)skipped, comb.position, out);
            comb.position += comb.stride;
            comb.stride += comb.bend;
        }
        if (!_mm256_testz_si256(differs, differs))
            return c;
    }
    return count;
}

/* The usual numbers of lanes get loops of their own, which keep the taps in registers. */
size_t lvds_steady_sample_avx2(const lvds_tap *taps, size_t tap_count,
                               const lvds_steady_comb *combs, size_t count, int delay)
{
    return tap_count == 1   ? sample_combs(taps, 1, combs, count, delay)
           : tap_count == 3 ? sample_combs(taps, 3, combs, count, delay)
           : tap_count == 4 ? sample_combs(taps, 4, combs, count, delay)
                            : sample_combs(taps, tap_count, combs, count, delay);
}

void lvds_steady_kernels_avx2(lvds_steady_kernels *kernels)
{
    *kernels = (lvds_steady_kernels){track_clock, lvds_steady_sample_avx2};
}
