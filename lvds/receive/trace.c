#include "lvds/receive/trace.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/receive/eye.h"

/* Samples kept before the earliest that should be needed, for an eye that wanders. */
#define LEAD_SAMPLES 128

enum { SPAN_BITS = LVDS_SPAN_WORDS * LVDS_SLOTS };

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

void lvds_pickup_prepare(lvds_pickup *pickup, const lvds_trace *trace, const lvds_word_span *span)
{
    const double seventh = 1.0 / LVDS_SLOTS, most = LVDS_MAX_VECTOR_STEP / 4096.0 * LVDS_SLOTS;
    pickup->span = span;
    double last_period = lvds_span_period(span, LVDS_SPAN_WORDS);
    pickup->combed = trace->form == LVDS_PLANES && LVDS_MAX(span->period, last_period) < most;
    if (!pickup->combed)
        return;
    int64_t whole = floor_of(span->start), base = (whole - trace->origin) * 128;
    /* The kernel rounds down twice, by half a unit each on average. */
    double start = (span->start - (double)whole) * 128 + 1;
    double period = span->period * 128, curve = span->curve * 128;
    for (int c = 0; c < LVDS_SLOTS; c++) {
        double word = (64 * c + 0.5) * seventh;
        double step = (period + curve * (2 * word + 9)) * (32 * seventh);
        pickup->combs[c] = (lvds_comb){base + (int64_t)(start + word * (period + word * curve)),
                                       (uint32_t)(int32_t)(step + 0.5)};
    }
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

/* Marks each edge at the first bit that sees it; a running XOR then gives the levels. */
static void sample_edges(lvds_trace *trace, const lvds_word_span *span, double delay, uint8_t *bits)
{
    lvds_ruler ruler = lvds_span_ruler(span);
    uint64_t flips[LVDS_SLOTS + 1] = {0};
    uint64_t level = lvds_edges_level_before(&trace->edges, trace->next) ? UINT64_MAX : 0;
    double first = lvds_span_time(span, (delay - 0.5) / LVDS_SLOTS);
    double last = lvds_span_time(span, span->count + (delay - 0.5) / LVDS_SLOTS);
    const int64_t *times = trace->edges.times;
    size_t next = trace->next, count = trace->edges.count;
    for (; next < count && (double)times[next] <= first; next++)
        level = ~level;
    for (; next < count && (double)times[next] <= last; next++) {
        int bit = (int)(lvds_ruler_bits(&ruler, times[next]) - delay + 0.5);
        bit = LVDS_CLAMP(bit, 0, SPAN_BITS);
        flips[bit >> 6] ^= UINT64_C(1) << (bit & 63);
    }
    trace->next = next;
    for (size_t w = 0; w < LVDS_SLOTS; w++) {
        uint64_t word = flips[w];
        LVDS_UNROLL
        for (int shift = 1; shift < 64; shift *= 2)
            word ^= word << shift;
        word ^= level;
        level = word >> 63 ? UINT64_MAX : 0;
        lvds_store64(bits + 8 * w, word);
    }
}

void lvds_trace_sample(lvds_trace *trace, const lvds_receive_kernels *kernels,
                       const lvds_pickup *pickup, double delay, uint8_t *bits)
{
    const lvds_word_span *span = pickup->span;
    if (trace->form == LVDS_EDGES) {
        sample_edges(trace, span, delay, bits);
        return;
    }
    int64_t offset = (int64_t)(delay * span->period * (128.0 / LVDS_SLOTS));
    size_t combs = ((size_t)span->count * LVDS_SLOTS + 63) / 64;
    if (pickup->combed && pickup->combs[0].position + offset >= 0 &&
        (pickup->combs[combs - 1].position + offset) >> 7 <= (int64_t)trace->count)
        kernels->sample(trace->bits, pickup->combs, combs, offset, bits);
    else
        sample_one_by_one(trace, span, delay, bits);
}

int lvds_trace_edges(lvds_trace *trace, const lvds_receive_kernels *kernels, double from, double to,
                     const int64_t **times, size_t *count, lvds_error *error)
{
    if (trace->form == LVDS_PLANES) {
        double held = (double)trace->count, origin = (double)trace->origin;
        size_t first = (size_t)LVDS_CLAMP(from - origin - 1, 0, held) / 8;
        size_t end = (size_t)LVDS_CLAMP(to - origin + 1, (double)(8 * first), held);
        lvds_edges_restart(&trace->edges, trace->bits[first] & 1);
        int status = lvds_edges_add_plane(&trace->edges, kernels, trace->bits + first,
                                          end - 8 * first, trace->origin + (int64_t)(8 * first), error);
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
