#include <arm_neon.h>

#include "lvds/kernels/receive_steady.h"

/* Tracking. A vector is 8 edges, taken from 32 bytes by one table look-up. */
enum { EDGES = 8 };

static inline uint16x8_t each_clock(int rise, int fall)
{
    return vreinterpretq_u16_u32(vdupq_n_u32((unsigned)fall << 16 | (uint16_t)rise));
}

static inline uint16x8_t windows_from(const lvds_clock_prediction *prediction, unsigned edge)
{
    static const uint16_t counting[4] = {0, 1, 2, 3};
    uint16x4_t clocks = vadd_u16(vld1_u16(counting), vdup_n_u16((uint16_t)(edge / 2)));
    uint16x4_t ahead = vshrn_n_u32(vmull_n_u16(clocks, (uint16_t)prediction->period), 6);
    uint16x8_t twice = vcombine_u16(vzip1_u16(ahead, ahead), vzip2_u16(ahead, ahead));
    return vshrq_n_u16(vaddq_u16(twice, each_clock(prediction->windows[0], prediction->windows[1])),
                       4);
}

/* The low byte of each result is the eight samples from `windows` on. */
static inline uint16x8_t fetch_windows(const uint8_t *plane, unsigned first_byte,
                                       uint16x8_t windows)
{
    uint16x8_t byte = vsubq_u16(vshrq_n_u16(windows, 3), vdupq_n_u16((uint16_t)first_byte));
    uint16x8_t pair = vmlaq_n_u16(vdupq_n_u16(0x0100), byte, 0x0101);
    uint8x16_t bytes = vqtbl2q_u8(vld1q_u8_x2(plane + first_byte), vreinterpretq_u8_u16(pair));
    int16x8_t shifts = vreinterpretq_s16_u16(vandq_u16(windows, vdupq_n_u16(7)));
    return vshlq_u16(vreinterpretq_u16_u8(bytes), vnegq_s16(shifts));
}

/* How many samples of each window lie before its edge. `*wrong` gains bits where they are not one
 * to seven ones, followed by zeros. */
static inline uint16x8_t count_before_edge(uint16x8_t samples, uint16x8_t *wrong)
{
    static const uint8_t right[16] = {0xff, 1, 3, 7, 15, 31, 63, 127};
    uint8x8_t before = vmovn_u16(samples), count = vcnt_u8(before);
    *wrong = vorrq_u16(*wrong, vmovl_u8(veor_u8(vqtbl1_u8(vld1q_u8(right), count), before)));
    return vmovl_u8(count);
}

static int track_clock(const lvds_clock_prediction *restrict prediction, uint16_t *found)
{
    const uint16x8_t flip = prediction->inverted ? each_clock(0, -1) : each_clock(-1, 0);
    uint16x8_t edges = each_clock(prediction->rise, prediction->fall);
    uint16x8_t wrong = vdupq_n_u16(0), total = wrong;
    for (unsigned i = 0; i < LVDS_TRACKED_EDGES; i += EDGES) {
        uint16x8_t windows = windows_from(prediction, i), earlier = edges;
        uint16x8_t samples =
            fetch_windows(prediction->plane, lvds_edge_window(prediction, i) / 8, windows);
        edges = vaddq_u16(windows, count_before_edge(veorq_u16(samples, flip), &wrong));
        int16x8_t periods = vreinterpretq_s16_u16(vsubq_u16(edges, vextq_u16(earlier, edges, 6)));
        wrong = vorrq_u16(wrong, vcltq_s16(periods, vdupq_n_s16((int16_t)prediction->shortest)));
        wrong = vorrq_u16(wrong, vcgtq_s16(periods, vdupq_n_s16((int16_t)prediction->longest)));
        total = vaddq_u16(total, edges);
        vst1q_u16(found + i, edges);
    }
    return vmaxvq_u16(wrong) == 0 ? (int)vaddlvq_u16(total) : 0;
}

/* Sampling. A group's 32 bits are taken from 32 bytes, 16 at a time. */

/* Which byte holds each of 16 bits, and the mask that picks it. */
typedef struct picks {
    uint8x16_t byte, bit;
} picks;

/* How far each of eight bits lies after the start of its group, in 1/256 samples. */
static inline uint16x8_t ramp_of(uint16_t step, uint16_t first)
{
    static const uint16_t counting[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    uint16x8_t j = vaddq_u16(vld1q_u16(counting), vdupq_n_u16(first));
    return vshrn_high_n_u32(vshrn_n_u32(vmull_n_u16(vget_low_u16(j), step), 4),
                            vmull_high_n_u16(j, step), 4);
}

static inline picks picks_at(const uint16x8_t ramps[2], unsigned start)
{
    uint16x8_t starts = vdupq_n_u16((uint16_t)start);
    uint8x16_t at = vaddhn_high_u16(vaddhn_u16(ramps[0], starts), ramps[1], starts);
    int8x16_t within = vreinterpretq_s8_u8(vandq_u8(at, vdupq_n_u8(7)));
    return (picks){vshrq_n_u8(at, 3), vshlq_u8(vdupq_n_u8(1), within)};
}

static inline uint8x16_t pick(uint8x16x2_t window, picks where)
{
    return vtstq_u8(vqtbl2q_u8(window, where.byte), where.bit);
}

/* Each bit is weighted by its place in the output, and neighbours are added. */
static inline void store_bits(uint8_t *to, uint8x16_t low, uint8x16_t high)
{
    uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
    uint8x16_t sums = vpaddq_u8(vandq_u8(low, weights), vandq_u8(high, weights));
    sums = vpaddq_u8(sums, sums);
    uint32_t bits = vgetq_lane_u32(vreinterpretq_u32_u8(vpaddq_u8(sums, sums)), 0);
    memcpy(to, &bits, sizeof bits);
}

/* Samples the group at `position` into byte `out` of each tap, and returns where checks differ. */
static inline uint8x16_t sample_group(const lvds_tap *taps, size_t tap_count,
                                      const uint16x8_t ramps[4], const lvds_steady_comb *comb,
                                      size_t out)
{
    unsigned start = (unsigned)(comb->position >> 16) % (8 * 256), later = start + comb->later;
    picks early[2] = {picks_at(ramps, start), picks_at(ramps + 2, start)};
    picks late[2] = {picks_at(ramps, later), picks_at(ramps + 2, later)};
    uint8x16_t differs = vdupq_n_u8(0);
    for (const lvds_tap *tap = taps; tap < taps + tap_count; tap++) {
        uint8x16x2_t window = vld1q_u8_x2(tap->plane + (comb->position >> 27));
        uint8x16_t low = pick(window, early[0]), high = pick(window, early[1]);
        store_bits(tap->bits + out, low, high);
        differs = vorrq_u8(differs, veorq_u8(low, pick(window, late[0])));
        differs = vorrq_u8(differs, veorq_u8(high, pick(window, late[1])));
    }
    return differs;
}

static size_t sample(const lvds_tap *restrict taps, size_t tap_count, const lvds_steady_comb *combs,
                     size_t count, int delay)
{
    for (size_t c = 0, out = 0; c < count; c++) {
        lvds_steady_comb comb = combs[c];
        uint16x8_t ramps[4] = {ramp_of(comb.step, 0), ramp_of(comb.step, 8), ramp_of(comb.step, 16),
                               ramp_of(comb.step, 24)};
        uint8x16_t differs = vdupq_n_u8(0);
        comb.position += (int64_t)delay * comb.step;
        for (int group = 0; group < LVDS_STEADY_GROUPS; group++, out += 4) {
            differs = vorrq_u8(differs, sample_group(taps, tap_count, ramps, &comb, out));
            comb.position += comb.stride;
            comb.stride += comb.bend;
        }
        if (vmaxvq_u8(differs))
            return c;
    }
    return count;
}

void lvds_steady_kernels_neon(lvds_steady_kernels *kernels)
{
    *kernels = (lvds_steady_kernels){track_clock, sample};
}
