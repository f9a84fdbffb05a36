#include "lvds/receive/steady.h"

#include <math.h>

#include "lvds/receive/pulses.h"

/* Samples by which a steady comb may lie off one of trace.c: from rounding, and for each tick of
 * the span's curve, since both take a few clocks as straight. The guard is wider by as much. */
#define ROUNDING_SLACK 0.05
#define CURVE_SLACK 190

/* Bit times. With more slack, a pulse that is not short could hide between a bit and its check. */
#define MOST_SLACK (LVDS_SHORT_PULSE / 2 - LVDS_PLANE_GUARD)

/* Bit times to either side of the spans that are looked at as well, beyond a lane's delay, and the
 * samples that rounding to bytes may add. */
enum { MARGIN_BITS = 2, MARGIN_SAMPLES = 16 };

_Static_assert(4 * LVDS_STEADY_GROUPS == LVDS_SPAN_BYTES, "a comb is a span");

/* False if the span does not suit the kernel. Each group is placed by its middle. */
static bool make_comb(const lvds_word_span *span, int64_t origin, lvds_steady_comb *comb)
{
    const double unit = 0x1p24, seventh = 1.0 / LVDS_SLOTS, group = 32 * seventh;
    double step = lvds_span_period(span, LVDS_SPAN_WORDS / 2.0) * seventh;
    double slack = ROUNDING_SLACK + CURVE_SLACK * fabs(span->curve);
    if (!(step < LVDS_MOST_STEADY_STEP && slack < MOST_SLACK * step))
        return false;
    double guard = LVDS_PLANE_GUARD * step + slack;
    double middle = group / 2 * (span->period + group / 2 * span->curve);
    *comb = (lvds_steady_comb){
        .position =
            (int64_t)((span->start - (double)origin + (middle - 15.5 * step - guard)) * unit),
        .stride = (int64_t)(lvds_span_period(span, group) * (group * unit)),
        .bend = (int64_t)(span->curve * (2 * group * group * unit)),
        .step = (uint16_t)(step * 4096),
        .later = (uint16_t)(guard * (2 * 256))};
    return true;
}

typedef struct sample_range {
    int64_t first, end; /* counted from the trace's origin */
} sample_range;

static sample_range range_of(const lvds_steady_lane *lane, const lvds_word_span *spans,
                             size_t count)
{
    double margin = (fabs(lane->delay) + MARGIN_BITS) * LVDS_MOST_STEADY_STEP + MARGIN_SAMPLES;
    double end = lvds_span_time(&spans[count - 1], LVDS_SPAN_WORDS);
    return (sample_range){(int64_t)(spans->start - margin) - lane->trace->origin,
                          (int64_t)(end + margin) - lane->trace->origin};
}

/* Whether the trace holds the range, and there is no pulse in it that calls for a closer look. */
static bool is_clean(const lvds_steady_lane *lane, const lvds_receive_kernels *kernels,
                     sample_range range, int longest)
{
    const lvds_trace *trace = lane->trace;
    if (range.first < 0 || range.end >= (int64_t)trace->count)
        return false;
    size_t first = (size_t)range.first, end = (size_t)range.end;
    return lane->still
               ? kernels->count_edges(trace->bits, first, end) == 0
               : !kernels->has_short_pulse(trace->bits + first / 8, end / 8 - first / 8, longest);
}

static int delay_of(const lvds_steady_lane *lane)
{
    return (int)(lane->delay * 4096);
}

/* Neighbours with one delay share the working out of their sampling points. */
static size_t sample_lanes(const lvds_steady_lane *lanes, int lane_count,
                           const lvds_receive_kernels *kernels, const lvds_steady_comb *combs,
                           size_t count)
{
    for (int lane = 0; lane < lane_count && count > 0;) {
        lvds_tap taps[LVDS_MOST_STEADY_TAPS];
        size_t tap_count = 0;
        int delay = delay_of(&lanes[lane]);
        for (; lane < lane_count && tap_count < LVDS_COUNT(taps) && delay_of(&lanes[lane]) == delay;
             lane++)
            taps[tap_count++] = (lvds_tap){lanes[lane].trace->bits, lanes[lane].bits};
        count = kernels->steady.sample(taps, tap_count, combs, count, delay);
    }
    return count;
}

size_t lvds_steady_sample(const lvds_steady_lane *lanes, int lane_count,
                          const lvds_receive_kernels *kernels, const lvds_word_span *spans,
                          size_t count)
{
    lvds_steady_comb combs[LVDS_STEADY_SPANS];
    double period = 0;
    size_t made = 0;
    for (; made < count && make_comb(&spans[made], lanes->trace->origin, &combs[made]); made++)
        period = LVDS_MAX(period, spans[made].period);
    int longest = lvds_longest_short_pulse(period);
    for (int lane = 0; lane < lane_count && made > 0; lane++)
        if (!is_clean(&lanes[lane], kernels, range_of(&lanes[lane], spans, made), longest))
            return 0;
    return sample_lanes(lanes, lane_count, kernels, combs, made);
}
