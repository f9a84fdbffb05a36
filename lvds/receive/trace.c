#include "lvds/receive/trace.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/receive/sampling.h"

/* Samples kept before the earliest that should be needed, for an eye that wanders. */
#define LEAD_SAMPLES 128

void lvds_trace_restart(lvds_trace *trace, const lvds_track *track, int64_t start)
{
    trace->origin = start - LEAD_SAMPLES;
    trace->count = 0;
    trace->next = 0;
    lvds_edges_restart(&trace->edges, track && track->level);
}

int lvds_trace_append(lvds_trace *trace, const lvds_track *track, int64_t start, size_t from,
                      size_t count, lvds_error *error)
{
    if (trace->form == LVDS_EDGES)
        return track ? lvds_edges_add_track(&trace->edges, track, start, error) : 0;
    size_t at = LVDS_MAX(trace->count, LEAD_SAMPLES);
    int status = lvds_reserve(&trace->bits, &trace->capacity, (at + count) / 8 + 1, 1, error);
    if (status < 0)
        return status;
    if (track && track->bits) {
        if (trace->count == 0)
            memset(trace->bits, -(track->bits[from / 8] >> from % 8 & 1), LEAD_SAMPLES / 8);
        lvds_bits_copy(trace->bits, at, track->bits, from, count);
    }
    trace->count = at + count;
    return 0;
}

void lvds_trace_trim(lvds_trace *trace, double time)
{
    if (trace->form == LVDS_EDGES) {
        size_t old = lvds_edges_search(&trace->edges, time);
        lvds_edges_drop(&trace->edges, old);
        trace->next -= LVDS_MIN(trace->next, old);
        return;
    }
    double old = LVDS_MIN(time - (double)trace->origin, (double)trace->count) - LEAD_SAMPLES;
    if (old < 64)
        return;
    size_t bytes = (size_t)old / 64 * 8;
    trace->count -= 8 * bytes;
    trace->origin += (int64_t)(8 * bytes);
    memmove(trace->bits, trace->bits + bytes, (trace->count + 7) / 8);
}

/* Rounds down whatever the sign, so that the result does not depend on the trace's origin. */
static int64_t floor_of(double value)
{
    int64_t whole = (int64_t)value;
    return whole - (value < (double)whole);
}

/* False if there are too many samples a bit for the vector kernel. */
static bool make_combs(const lvds_trace *trace, const lvds_word_span *span, lvds_comb *combs)
{
    const double seventh = 1.0 / LVDS_SLOTS, most = LVDS_MAX_VECTOR_STEP / 4096.0 * LVDS_SLOTS;
    double last_period = lvds_span_period(span, LVDS_SPAN_WORDS);
    if (LVDS_MAX(span->period, last_period) >= most || LVDS_MIN(span->period, last_period) <= 0)
        return false;
    /* Forward differences, with 24 more bits than a comb has. The kernel rounds down twice, by half
     * a unit each on average, so one is added. */
    const double unit = 0x1p31, words = 64 * seventh, first = 0.5 * seventh;
    int64_t whole = floor_of(span->start), base = (whole - trace->origin) * 128 + 1;
    int64_t at = (int64_t)((span->start - (double)whole + first * span->period) * unit);
    int64_t stride = (int64_t)(lvds_span_period(span, first + words / 2) * (words * unit));
    int64_t bend = (int64_t)(span->curve * (2 * words * words * unit));
    for (int c = 0; c < LVDS_SLOTS; c++, at += stride, stride += bend)
        combs[c] = (lvds_comb){base + (at >> 24), (uint32_t)((stride + (1 << 24)) >> 25)};
    return true;
}

static void sample_one_by_one(const lvds_trace *trace, const lvds_word_span *span, double delay,
                              uint8_t *bits)
{
    memset(bits, 0, LVDS_SPAN_BYTES);
    for (int bit = 0; bit < span->count * LVDS_SLOTS; bit++) {
        double word = (bit + 0.5 + delay) * (1.0 / LVDS_SLOTS);
        int64_t at = floor_of(lvds_span_time(span, word)) - trace->origin;
        at = LVDS_CLAMP(at, 0, (int64_t)trace->count - 1);
        bits[bit / 8] |= (uint8_t)((trace->bits[at / 8] >> at % 8 & 1) << bit % 8);
    }
}

/* Marks each edge in (from, to] at the first of 64 bits that sees it, stopping after `last`. */
static uint64_t mark_edges(lvds_trace *trace, double from, double to, double last)
{
    const int64_t *times = trace->edges.times, limit = floor_of(LVDS_MIN(to, last));
    size_t next = trace->next, count = trace->edges.count;
    double scale = 63.999999 / (to - from);
    uint64_t flips = 0;
    for (; next < count && times[next] <= limit; next++)
        flips ^= UINT64_C(1) << ((int64_t)(((double)times[next] - from) * scale) & 63);
    trace->next = next;
    return flips;
}

/* A running XOR of the marks gives the levels. */
static void sample_edges(lvds_trace *trace, const lvds_word_span *span, double delay, uint8_t *bits)
{
    double shift = (delay - 0.5) / LVDS_SLOTS;
    double from = lvds_span_time(span, shift), last = lvds_span_time(span, span->count + shift);
    while (trace->next < trace->edges.count && (double)trace->edges.times[trace->next] <= from)
        trace->next++;
    for (int w = 0; w < LVDS_SLOTS; w++) {
        double to = lvds_span_time(span, shift + (w + 1) * (64.0 / LVDS_SLOTS));
        uint64_t word = lvds_edges_level_before(&trace->edges, trace->next);
        word ^= to > from ? mark_edges(trace, from, to, last) : 0;
        LVDS_UNROLL
        for (int by = 1; by < 64; by *= 2)
            word ^= word << by;
        lvds_store64(bits + 8 * w, word);
        from = to;
    }
}

void lvds_traces_sample(lvds_trace *traces, const double *delays, uint8_t *const *bits, int count,
                        const lvds_receive_kernels *kernels, const lvds_word_span *span)
{
    lvds_comb combs[LVDS_SLOTS];
    lvds_tap undelayed[LVDS_SAMPLER_LANES];
    size_t comb_count = ((size_t)span->count * LVDS_SLOTS + 63) / 64, undelayed_count = 0;
    bool combed = traces->form == LVDS_PLANES && make_combs(traces, span, combs);
    for (int lane = 0; lane < count; lane++) {
        lvds_trace *trace = &traces[lane];
        lvds_tap tap = {trace->bits, bits[lane]};
        int64_t offset = combed ? (int64_t)(delays[lane] * span->period * (128.0 / LVDS_SLOTS)) : 0;
        if (trace->form == LVDS_EDGES)
            sample_edges(trace, span, delays[lane], tap.bits);
        else if (!combed || combs[0].position + offset < 0 ||
                 (combs[comb_count - 1].position + offset) >> 7 > (int64_t)trace->count)
            sample_one_by_one(trace, span, delays[lane], tap.bits);
        else if (offset)
            kernels->sample(&tap, 1, combs, comb_count, offset);
        else
            undelayed[undelayed_count++] = tap;
    }
    if (undelayed_count)
        kernels->sample(undelayed, undelayed_count, combs, comb_count, 0);
}

int lvds_trace_edges(lvds_trace *trace, const lvds_receive_kernels *kernels, double from, double to,
                     const int64_t **times, size_t *count, lvds_error *error)
{
    if (trace->form == LVDS_PLANES) {
        double held = (double)trace->count, origin = (double)trace->origin;
        size_t first = (size_t)LVDS_CLAMP(from - origin - 1, 0, held) / 8;
        size_t end = (size_t)LVDS_CLAMP(to - origin + 1, (double)(8 * first), held);
        lvds_edges_restart(&trace->edges, trace->bits[first] & 1);
        int status =
            lvds_edges_add_plane(&trace->edges, kernels, trace->bits + first, end - 8 * first,
                                 trace->origin + (int64_t)(8 * first), error);
        if (status < 0)
            return status;
    }
    size_t first = lvds_edges_search(&trace->edges, from);
    *count = lvds_edges_search(&trace->edges, LVDS_MAX(from, to)) - first;
    *times = *count ? trace->edges.times + first : NULL;
    return 0;
}

void lvds_trace_release(lvds_trace *trace)
{
    free(trace->bits);
    free(trace->edges.times);
}
