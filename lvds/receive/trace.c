#include "lvds/receive/trace.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/receive/pulses.h"
#include "lvds/receive/sampling.h"

/* Samples kept before the earliest that should be needed, for an eye that wanders. */
#define LEAD_SAMPLES 128

/* As LVDS_PLANE_GUARD, for edges, which have no rounding to add to it. */
#define EDGE_GUARD 0.25

/* Edges are placed among the bits in fixed point. */
enum { BIT_UNITS = 1 << 16, GUARD_UNITS = (int)(EDGE_GUARD * BIT_UNITS) };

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
    /* Once all that is held has come from this track, the track itself will do. */
    bool has_bits = track && track->bits;
    if (has_bits && trace->count > 0 && trace->count <= from && (from - trace->count) % 8 == 0) {
        trace->bits = track->bits + (from - trace->count) / 8;
        trace->count += count;
        return 0;
    }
    size_t at = LVDS_MAX(trace->count, LEAD_SAMPLES);
    int status = lvds_reserve(&trace->own, &trace->capacity, (at + count) / 8 + 1, 1, error);
    if (status < 0)
        return status;
    trace->bits = trace->own;
    if (has_bits) {
        if (trace->count == 0)
            memset(trace->own, -(track->bits[from / 8] >> from % 8 & 1), LEAD_SAMPLES / 8);
        lvds_bits_copy(trace->own, at, track->bits, from, count);
    }
    trace->count = at + count;
    return 0;
}

int lvds_trace_keep(lvds_trace *trace, lvds_error *error)
{
    if (trace->bits == trace->own)
        return 0;
    int status = lvds_reserve(&trace->own, &trace->capacity, trace->count / 8 + 1, 1, error);
    if (status < 0)
        trace->count = 0;
    memcpy(trace->own, trace->bits, (trace->count + 7) / 8);
    trace->bits = trace->own;
    return status;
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
    if (trace->bits == trace->own)
        memmove(trace->own, trace->own + bytes, (trace->count + 7) / 8);
    else
        trace->bits += bytes;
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

static unsigned sample_at(const lvds_trace *trace, int64_t at)
{
    size_t held = (size_t)LVDS_CLAMP(at, 0, (int64_t)trace->count - 1);
    return trace->bits[held / 8] >> held % 8 & 1;
}

/* Samples `guard` samples early. Returns whether any bit differs as many samples late. */
static bool sample_one_by_one(const lvds_trace *trace, const lvds_word_span *span, double delay,
                              int64_t guard, uint8_t *bits)
{
    unsigned differs = 0;
    memset(bits, 0, LVDS_SPAN_BYTES);
    for (int bit = 0; bit < span->count * LVDS_SLOTS; bit++) {
        double word = (bit + 0.5 + delay) * (1.0 / LVDS_SLOTS);
        int64_t at = floor_of(lvds_span_time(span, word)) - trace->origin;
        unsigned early = sample_at(trace, at - guard);
        differs |= early ^ sample_at(trace, at + guard);
        bits[bit / 8] |= (uint8_t)(early << bit % 8);
    }
    return differs;
}

/* Marks each edge in (from, to] at the first of 64 bits that sees it, stopping after `last`. Sets
 * `*doubt` if one lies near a sampling point, or two lie between the same pair. */
static uint64_t mark_edges(lvds_trace *trace, double from, double to, double last, bool *doubt)
{
    const int64_t *times = trace->edges.times, limit = floor_of(LVDS_MIN(to, last));
    size_t next = trace->next, count = trace->edges.count;
    double scale = 63.999999 * BIT_UNITS / (to - from);
    uint64_t flips = 0, faults = 0;
    for (; next < count && times[next] <= limit; next++) {
        uint64_t at = (uint64_t)(int64_t)(((double)times[next] - from) * scale);
        uint64_t mark = UINT64_C(1) << (at / BIT_UNITS & 63);
        faults |= (flips & mark) | ((at + GUARD_UNITS) % BIT_UNITS < 2 * (uint64_t)GUARD_UNITS);
        flips ^= mark;
    }
    trace->next = next;
    *doubt |= faults != 0;
    return flips;
}

/* A running XOR of the marks gives the levels. Returns whether they are in doubt. */
static bool sample_edges(lvds_trace *trace, const lvds_word_span *span, double delay, uint8_t *bits)
{
    const lvds_edges *edges = &trace->edges;
    double shift = (delay - 0.5) / LVDS_SLOTS;
    double from = lvds_span_time(span, shift), last = lvds_span_time(span, span->count + shift);
    bool doubt = false;
    while (trace->next < edges->count && (double)edges->times[trace->next] <= from)
        trace->next++;
    for (int w = 0; w < LVDS_SLOTS; w++) {
        double to = lvds_span_time(span, shift + (w + 1) * (64.0 / LVDS_SLOTS));
        uint64_t word = lvds_edges_level_before(edges, trace->next);
        word ^= to > from ? mark_edges(trace, from, to, last, &doubt) : 0;
        lvds_store64(bits + 8 * w, lvds_running_xor(word));
        from = to;
    }
    double guarded = last + EDGE_GUARD * span->period / LVDS_SLOTS;
    return doubt || (trace->next < edges->count && (double)edges->times[trace->next] < guarded);
}

/* Planes that are sampled with the same combs. */
typedef struct comb_batch {
    const lvds_receive_kernels *kernels;
    lvds_comb combs[LVDS_SLOTS];
    size_t comb_count;
    int64_t guard; /* in the combs' unit; 0 to sample once, in the middle */
} comb_batch;

/* Samples early, and returns a bit for each tap that differs when sampled late. */
static uint64_t sample_taps(const comb_batch *batch, const lvds_tap *taps, size_t count,
                            int64_t offset)
{
    batch->kernels->sample(taps, count, batch->combs, batch->comb_count, offset - batch->guard);
    if (batch->guard == 0)
        return 0;
    uint8_t late[LVDS_SAMPLER_LANES * LVDS_SPAN_BYTES + LVDS_PADDING];
    lvds_tap late_taps[LVDS_SAMPLER_LANES];
    for (size_t i = 0; i < count; i++)
        late_taps[i] = (lvds_tap){taps[i].plane, late + i * LVDS_SPAN_BYTES};
    batch->kernels->sample(late_taps, count, batch->combs, batch->comb_count,
                           offset + batch->guard);
    uint64_t differing = 0;
    for (size_t i = 0; i < count; i++)
        differing |= (uint64_t)(memcmp(taps[i].bits, late_taps[i].bits, LVDS_SPAN_BYTES) != 0) << i;
    return differing;
}

/* `guard` is in samples. Returns a bit for each trace with an edge that near a sampling point. */
static uint64_t sample_traces(lvds_trace *traces, const double *delays, uint8_t *const *bits,
                              int count, const lvds_receive_kernels *kernels,
                              const lvds_word_span *span, double guard)
{
    comb_batch batch;
    batch.kernels = kernels;
    batch.comb_count = ((size_t)span->count * LVDS_SLOTS + 63) / 64;
    batch.guard = (int64_t)(guard * 128);
    bool combed = traces->form == LVDS_PLANES && make_combs(traces, span, batch.combs);
    lvds_tap undelayed[LVDS_SAMPLER_LANES];
    int undelayed_lanes[LVDS_SAMPLER_LANES];
    size_t undelayed_count = 0;
    uint64_t doubted = 0;
    for (int lane = 0; lane < count; lane++) {
        lvds_trace *trace = &traces[lane];
        lvds_tap tap = {trace->bits, bits[lane]};
        int64_t offset = combed ? (int64_t)(delays[lane] * span->period * (128.0 / LVDS_SLOTS)) : 0;
        bool doubt = false;
        if (trace->form == LVDS_EDGES) {
            doubt = sample_edges(trace, span, delays[lane], tap.bits);
        } else if (!combed || batch.combs[0].position + offset < batch.guard ||
                   (batch.combs[batch.comb_count - 1].position + offset) >> 7 >
                       (int64_t)trace->count) {
            doubt = sample_one_by_one(trace, span, delays[lane], (int64_t)ceil(guard), tap.bits);
        } else if (offset) {
            doubt = sample_taps(&batch, &tap, 1, offset);
        } else {
            undelayed_lanes[undelayed_count] = lane;
            undelayed[undelayed_count++] = tap;
        }
        doubted |= (uint64_t)doubt << lane;
    }
    uint64_t differing = undelayed_count ? sample_taps(&batch, undelayed, undelayed_count, 0) : 0;
    for (size_t i = 0; differing && i < undelayed_count; i++)
        doubted |= (differing >> i & 1) << undelayed_lanes[i];
    return doubted;
}

void lvds_traces_sample(lvds_trace *traces, const double *delays, uint8_t *const *bits, int count,
                        const lvds_receive_kernels *kernels, const lvds_word_span *span)
{
    sample_traces(traces, delays, bits, count, kernels, span, 0);
}

/* Looks at the span's samples and a bit's worth to either side. True also if it cannot look. */
static bool may_have_short_pulse(const lvds_trace *trace, const lvds_receive_kernels *kernels,
                                 const lvds_word_span *span, double delay)
{
    double bit = span->period * (1.0 / LVDS_SLOTS), shift = delay * bit - (double)trace->origin;
    int64_t first = (int64_t)(span->start + shift - bit) / 8;
    int64_t end = (int64_t)(lvds_span_time(span, span->count) + shift + bit) / 8 + 1;
    int longest = lvds_longest_short_pulse(span->period);
    return first < 0 || end > (int64_t)trace->count / 8 || end - first < LVDS_FEWEST_PULSE_BYTES ||
           longest > LVDS_LONGEST_SHORT_PULSE ||
           kernels->has_short_pulse(trace->bits + first, (size_t)(end - first), longest);
}

/* A plane is sampled to either side of the middle. Where the two agree and no pulse is short, the
 * middle is the same. */
uint64_t lvds_traces_sample_checked(lvds_trace *traces, const double *delays, uint8_t *const *bits,
                                    int count, const lvds_receive_kernels *kernels,
                                    const lvds_word_span *span)
{
    if (span->count < LVDS_SPAN_WORDS)
        return UINT64_MAX;
    bool planes = traces->form == LVDS_PLANES;
    double guard = planes ? span->period * (LVDS_PLANE_GUARD / LVDS_SLOTS) : 0;
    uint64_t doubted = sample_traces(traces, delays, bits, count, kernels, span, guard);
    for (int lane = 0; planes && lane < count; lane++)
        doubted |= (uint64_t)may_have_short_pulse(&traces[lane], kernels, span, delays[lane])
                   << lane;
    return doubted;
}

int lvds_trace_edges(lvds_trace *trace, const lvds_receive_kernels *kernels, double from, double to,
                     const int64_t **times, size_t *count, bool *level, lvds_error *error)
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
    *level = lvds_edges_level_before(&trace->edges, first);
    *times = *count ? trace->edges.times + first : NULL;
    return 0;
}

void lvds_trace_release(lvds_trace *trace)
{
    free(trace->own);
    free(trace->edges.times);
}
