#include "lvds/receive/sampler.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/receive/eye.h"
#include "lvds/receive/steady.h"

enum {
    SLICE_SAMPLES = 1 << 17, /* so that a slice's edges and lanes stay in cache */
    JOINING_CLOCKS = 224,    /* more than are still needed after a slice */
    MAX_PLANE_PERIOD = 1 << 15,
    SETTLED_EDGES = 2048, /* a lane's eye is known after this many */
    SPANS_A_LOOK = 512    /* and is then followed this seldom, while it is wide open */
};

/* Bit times: enough to break a tie, and well within the margin at 1.1 samples a bit. */
#define MOST_LEAN 0.025

/* No edge nearer its boundary than this many bit times is ever marginal. */
#define LEAST_MARGINAL 0.23

/* Bits at either end of a run whose edges are not held against a lane: the clock failed there. */
#define RUN_END_BITS (8.0 * LVDS_SLOTS)

/* With samples to spare, lanes this near their clock share its sampling points. */
#define NEGLIGIBLE_DELAY 0.04

lvds_sampler *lvds_sampler_open(const lvds_sampler_config *config)
{
    lvds_sampler *sampler = calloc(1, sizeof *sampler);
    if (!sampler)
        return NULL;
    const lvds_signal *signal = config->signal;
    const lvds_sampling *sampling = &config->sampling;
    sampler->config = *config;
    sampler->kernels = lvds_receive_kernels_for(config->isa);
    double earliest = 0;
    for (int lane = 0; lane < sampling->lane_count; lane++) {
        sampler->traces[lane].form = signal->form;
        sampler->eyes[lane].delay = sampling->lanes[lane].delay;
        earliest = LVDS_MIN(earliest, sampling->lanes[lane].delay);
    }
    bool planes = signal->form == LVDS_PLANES;
    double longest = planes ? MAX_PLANE_PERIOD : INFINITY;
    sampler->clock.rotation = sampling->rotation;
    sampler->clock.lock.config = (lvds_lock_config){
        .inverted = sampling->clock >= 0 && sampling->clock_inverted,
        .resolution = lvds_signal_resolution(signal),
        .max_period = config->period > 0 ? LVDS_MIN(4 * config->period, longest) : longest,
        .earliest = sampling->rotation + earliest + 0.5,
        .thorough = config->thorough,
        .general_only = config->general_only};
    sampler->clock.lock.jitter.port = config->port;
    if (config->thorough && config->measurements && config->measurements->observer.clocked)
        sampler->clock.lock.jitter.observer = &config->measurements->observer;
    return sampler;
}

static void measure(lvds_sampler *sampler, lvds_quantity quantity, double value,
                    const lvds_word_span *span, int lane)
{
    lvds_place place = {span->start, -1, -1, sampler->config.port, lane};
    lvds_measure(sampler->config.measurements, quantity, value, &place);
}

static void measure_clock(lvds_sampler *sampler, const lvds_word_span *span)
{
    const lvds_clock *clock = &sampler->clock;
    double period = lvds_span_period(span, span->count / 2.0);
    measure(sampler, LVDS_PERIOD, period, span, -1);
    if (sampler->config.thorough)
        measure(sampler, LVDS_JITTER, clock->last_jitter, span, -1);
    if (!clock->last_centred)
        return;
    /* One sample's step in the middle of the fit tilts it by about this much. */
    double noise = LVDS_MAX(clock->lock.resolution, clock->lock.tolerance / 4) / 100;
    lvds_spread_add(&sampler->spread, span->start, period, noise,
                    &sampler->config.measurements->ports[sampler->config.port]);
}

static void measure_margins(lvds_sampler *sampler, const lvds_word_span *span, int lane,
                            const lvds_eye_look *look)
{
    double bit = span->period / LVDS_SLOTS, delay = sampler->eyes[lane].delay;
    double setup = (0.5 - delay - look->latest) * bit, hold = (0.5 + delay + look->earliest) * bit;
    lvds_port_measurements *port = &sampler->config.measurements->ports[sampler->config.port];
    lvds_stat_add(&port->setup[lane], setup);
    lvds_stat_add(&port->hold[lane], hold);
    measure(sampler, LVDS_SETUP, setup, span, lane);
    measure(sampler, LVDS_HOLD, hold, span, lane);
}

static double lean_of(const lvds_sampler *sampler)
{
    return LVDS_CLAMP(sampler->clock.lock.lean, -MOST_LEAN, MOST_LEAN);
}

static const lvds_wander *wander_of(const lvds_sampler *sampler)
{
    return sampler->clock.wandering_spans > 0 ? &sampler->clock.wander : NULL;
}

static int place_edges(lvds_sampler *sampler, const lvds_word_span *span, int lane,
                       lvds_error *error)
{
    const lvds_wander *wander = wander_of(sampler);
    lvds_placed_edges *placed = &sampler->placed;
    placed->delay = sampler->eyes[lane].delay + lean_of(sampler);
    placed->sample = sampler->clock.lock.resolution * LVDS_SLOTS / span->period;
    double shift = (placed->delay - 0.5) / LVDS_SLOTS;
    double margin = (1 + (wander ? wander->most : 0)) / LVDS_SLOTS;
    const int64_t *times;
    size_t count;
    int status = lvds_trace_edges(
        &sampler->traces[lane], &sampler->kernels, lvds_span_time(span, shift - margin),
        lvds_span_time(span, span->count + shift + margin), &times, &count, &placed->level, error);
    if (status < 0 ||
        (status = lvds_reserve(&placed->at, &placed->capacity, count, sizeof(double), error)) < 0)
        return status;
    lvds_place_edges(placed, span, wander, times, count);
    return 0;
}

static lvds_pulse_limits limits_of(const lvds_sampler *sampler, int lane)
{
    return lvds_pulse_limits_of(&sampler->eyes[lane], sampler->placed.sample);
}

static void tell_of_faults(const lvds_sampler *sampler, lvds_event event,
                           const lvds_lane_fault *fault, int64_t before)
{
    if (sampler->config.measurements && fault->count > before)
        lvds_note_event(sampler->config.measurements, event, before ? fault->last : fault->first,
                        fault->count - before);
}

/* The bits of the span last given, and perhaps more, that lie clear of the ends of the run. */
static void trusted_bits(const lvds_clock *clock, double *from, double *to)
{
    double before = (double)(clock->word - LVDS_SPAN_WORDS) * LVDS_SLOTS;
    double run = clock->lock.state == LVDS_RUN_ENDED ? (double)clock->lock.clocks : INFINITY;
    *from = RUN_END_BITS - before;
    *to = run * LVDS_SLOTS - RUN_END_BITS - before;
}

/* Takes in the look at the placed edges. */
static void note_look(lvds_sampler *sampler, const lvds_word_span *span, int lane,
                      const lvds_eye_look *look)
{
    lvds_eye *eye = &sampler->eyes[lane];
    eye->edges += (int64_t)look->count;
    eye->squares += look->squares;
    double lean = lean_of(sampler), furthest = fmax(look->latest - lean, lean - look->earliest);
    if (!look->short_pulses && furthest <= eye->reach && furthest < LEAST_MARGINAL)
        return;
    lvds_pulse_limits limits = limits_of(sampler, lane);
    if (!look->short_pulses && furthest <= limits.marginal) {
        eye->reach = fmax(eye->reach, furthest);
        return;
    }
    double from, to;
    trusted_bits(&sampler->clock, &from, &to);
    int64_t glitches = eye->glitches.count, marginal = eye->marginal.count;
    lvds_count_faults(eye, &sampler->placed, span, &limits, from, to);
    tell_of_faults(sampler, LVDS_EVENT_GLITCH, &eye->glitches, glitches);
    tell_of_faults(sampler, LVDS_EVENT_MARGINAL_EDGE, &eye->marginal, marginal);
}

/* Measures a lane that is not followed the quick way, if it can. */
static bool tally_edges(lvds_sampler *sampler, const lvds_word_span *span, int lane)
{
    lvds_eye_look look;
    if (!lvds_eye_tally(&sampler->eyes[lane], &sampler->traces[lane], &sampler->kernels, span,
                        &look))
        return false;
    if (sampler->config.measurements && look.earliest <= look.latest)
        measure_margins(sampler, span, lane, &look);
    return true;
}

/* Looks at the lanes that are due or `doubted`. The
 * spans that only a thorough sampler looks at are measured but not followed, so they change no bit
 * and no finding. */
static int follow_eyes(lvds_sampler *sampler, const lvds_word_span *span, uint64_t doubted,
                       lvds_error *error)
{
    const lvds_sampler_config *config = &sampler->config;
    bool coarse = sampler->clock.lock.coarse;
    bool due = coarse || sampler->spans_made % SPANS_A_LOOK == 0;
    bool moved = false;
    lvds_eye_look looks[LVDS_SAMPLER_LANES];
    for (int lane = 0; lane < config->sampling.lane_count; lane++) {
        lvds_eye *eye = &sampler->eyes[lane];
        looks[lane] = (lvds_eye_look){0};
        bool followed = due || eye->edges < SETTLED_EDGES || doubted >> lane & 1;
        if (!followed && (!config->thorough || tally_edges(sampler, span, lane)))
            continue;
        int status = place_edges(sampler, span, lane, error);
        if (status < 0)
            return status;
        if (sampler->placed.end == sampler->placed.first)
            continue;
        lvds_eye_look look = lvds_eye_look_at(eye, &sampler->placed);
        if (config->thorough && config->measurements)
            measure_margins(sampler, span, lane, &look);
        if (!followed)
            continue;
        looks[lane] = look;
        note_look(sampler, span, lane, &look);
        moved = true;
    }
    if (moved)
        lvds_eyes_follow(sampler->eyes, looks, config->sampling.lanes, config->sampling.lane_count,
                         coarse, sampler->clock.last_unsure);
    return 0;
}

/* Leaves out words whose last bit lies past the end of the capture. */
static void clip_to_extent(const lvds_sampler *sampler, lvds_word_span *span)
{
    double latest = 0;
    for (int lane = 0; lane < sampler->config.sampling.lane_count; lane++)
        latest = LVDS_MAX(latest, sampler->eyes[lane].delay);
    while (span->count > 0 && lvds_span_time(span, span->count + (latest - 0.5) / LVDS_SLOTS) >=
                                  (double)sampler->extent.end)
        span->count--;
}

static int grow_queue(lvds_sampler *sampler, size_t more, lvds_error *error)
{
    size_t needed = sampler->span_count + more;
    int status = 0;
    if (needed <= sampler->span_capacity)
        return 0;
    for (int lane = 0; status == 0 && lane < sampler->config.sampling.lane_count; lane++)
        status = lvds_reserve(&sampler->bits[lane], &sampler->bits_capacity[lane], needed,
                              LVDS_SPAN_BYTES, error);
    return status < 0 ? status
                      : lvds_reserve(&sampler->spans, &sampler->span_capacity, needed,
                                     sizeof(lvds_word_span), error);
}

static uint8_t *next_bits(const lvds_sampler *sampler, int lane)
{
    return sampler->bits[lane] + sampler->span_count * LVDS_SPAN_BYTES;
}

static double sampling_delay(const lvds_sampler *sampler, int lane)
{
    double delay = sampler->eyes[lane].delay + lean_of(sampler);
    return !sampler->clock.lock.coarse && fabs(delay) < NEGLIGIBLE_DELAY ? 0 : delay;
}

/* Returns a bit for each lane that must be read edge by edge instead. */
static uint64_t sample_lanes(lvds_sampler *sampler, const lvds_word_span *span)
{
    int count = sampler->config.sampling.lane_count;
    bool coarse = sampler->clock.lock.coarse;
    if (count <= 0 || wander_of(sampler))
        return UINT64_MAX;
    double delays[LVDS_SAMPLER_LANES];
    uint8_t *bits[LVDS_SAMPLER_LANES];
    for (int lane = 0; lane < count; lane++) {
        delays[lane] = sampling_delay(sampler, lane);
        bits[lane] = next_bits(sampler, lane);
    }
    if (!coarse)
        return lvds_traces_sample_checked(sampler->traces, delays, bits, count, &sampler->kernels,
                                          span);
    lvds_traces_sample(sampler->traces, delays, bits, count, &sampler->kernels, span);
    return 0;
}

/* With samples to spare, sampling comes first and says which lanes need a look. With coarse ones
 * every lane gets it, and is sampled once its eye has moved. */
static int read_lanes(lvds_sampler *sampler, const lvds_word_span *span, lvds_error *error)
{
    bool coarse = sampler->clock.lock.coarse;
    uint64_t doubted = coarse ? 0 : sample_lanes(sampler, span);
    int status = follow_eyes(sampler, span, doubted, error);
    if (status == 0 && coarse)
        doubted = sample_lanes(sampler, span);
    for (int lane = 0; status == 0 && doubted && lane < sampler->config.sampling.lane_count;
         lane++) {
        if (!(doubted >> lane & 1) || (status = place_edges(sampler, span, lane, error)) < 0)
            continue;
        lvds_pulse_limits limits = limits_of(sampler, lane);
        lvds_read_placed_edges(&sampler->placed, &limits, next_bits(sampler, lane));
    }
    return status;
}

static void note_lane_delays(const lvds_sampler *sampler, float *delays)
{
    for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
        delays[lane] = sampler->eyes[lane].edges ? (float)sampler->eyes[lane].delay : NAN;
}

static void observe_span(const lvds_sampler *sampler, const lvds_word_span *span)
{
    const lvds_sampler_config *config = &sampler->config;
    lvds_timed_span timed = {.span = span,
                             .wander = wander_of(sampler),
                             .sampling = &config->sampling,
                             .eyes = sampler->eyes};
    trusted_bits(&sampler->clock, &timed.from, &timed.to);
    config->spans.take(config->spans.context, &timed);
}

/* Queues a span whose bits have been read. */
static inline void append_span(lvds_sampler *sampler, const lvds_word_span *read)
{
    lvds_word_span *span = &sampler->spans[sampler->span_count++];
    *span = *read;
    /* An edge first seen in sample n lies, on average, half a sample before it. */
    span->start -= sampler->config.signal->form == LVDS_PLANES ? 0.5 : 0;
    if (sampler->config.measurements)
        measure_clock(sampler, span);
    if (sampler->config.spans.take)
        observe_span(sampler, span);
    sampler->spans_made++;
}

static int queue_span(lvds_sampler *sampler, lvds_word_span *span, lvds_error *error)
{
    if (sampler->extent.final)
        clip_to_extent(sampler, span);
    if (span->count == 0)
        return 0;
    int status = grow_queue(sampler, 1, error);
    if (status < 0 || (status = read_lanes(sampler, span, error)) < 0)
        return status;
    note_lane_delays(sampler, span->lane_delay);
    append_span(sampler, span);
    return 0;
}

/* How many spans may take the steady-state path before a lane's eye is due to be followed. */
static size_t steady_room(const lvds_sampler *sampler)
{
    const lvds_sampler_config *config = &sampler->config;
    if (config->signal->form != LVDS_PLANES || config->general_only ||
        config->sampling.lane_count <= 0 || sampler->extent.final)
        return 0;
    size_t until_due = (size_t)-sampler->spans_made % SPANS_A_LOOK;
    size_t room = config->max_spans ? config->max_spans - sampler->span_count : SIZE_MAX;
    return LVDS_MIN(LVDS_MIN(LVDS_MAX(sampler->batch, 1), until_due), room);
}

/* A lane whose eye is not settled would be followed in any span in which it has an edge. */
static size_t sample_steadily(const lvds_sampler *sampler, const lvds_word_span *spans,
                              size_t count)
{
    lvds_steady_lane lanes[LVDS_SAMPLER_LANES];
    int lane_count = sampler->config.sampling.lane_count;
    for (int lane = 0; lane < lane_count; lane++)
        lanes[lane] =
            (lvds_steady_lane){&sampler->traces[lane], sampling_delay(sampler, lane),
                               sampler->eyes[lane].edges < SETTLED_EDGES, next_bits(sampler, lane)};
    return lvds_steady_sample(lanes, lane_count, &sampler->kernels, spans, count);
}

/* Queues a batch of spans in which nothing needs a closer look. Returns how many, or an error. */
static int queue_steady_spans(lvds_sampler *sampler, lvds_error *error)
{
    lvds_word_span spans[LVDS_STEADY_SPANS];
    size_t room = steady_room(sampler);
    size_t ready =
        room ? lvds_clock_peek_steady(&sampler->clock, &sampler->kernels, spans, room) : 0;
    int status = ready ? grow_queue(sampler, ready, error) : 0;
    if (ready == 0 || status < 0)
        return status;
    size_t kept = sample_steadily(sampler, spans, ready);
    sampler->batch =
        kept < ready ? 1 : LVDS_MIN(2 * LVDS_MAX(sampler->batch, 1), LVDS_STEADY_SPANS);
    float delays[LVDS_MAX_LANES];
    note_lane_delays(sampler, delays);
    for (lvds_word_span *span = spans; span < spans + kept; span++) {
        lvds_clock_take(&sampler->clock, span);
        if (sampler->config.thorough && (status = follow_eyes(sampler, span, 0, error)) < 0)
            return status;
        append_span(sampler, span);
        memcpy(sampler->spans[sampler->span_count - 1].lane_delay, delays, sizeof delays);
    }
    sampler->steady_spans += (int64_t)kept;
    return (int)kept;
}

/* Returns how many spans it has dealt with, or an error. */
static int queue_next_spans(lvds_sampler *sampler, lvds_error *error)
{
    lvds_word_span span;
    int status = queue_steady_spans(sampler, error);
    if (status != 0 ||
        !lvds_clock_next(&sampler->clock, &sampler->kernels, &sampler->extent, &span))
        return status;
    status = queue_span(sampler, &span, error);
    return status < 0 ? status : 1;
}

static bool is_full(const lvds_sampler *sampler)
{
    return sampler->config.max_spans && sampler->span_count >= sampler->config.max_spans;
}

static int queue_ready_spans(lvds_sampler *sampler, lvds_error *error)
{
    for (int status = 1; status > 0 && !is_full(sampler);)
        if ((status = queue_next_spans(sampler, error)) < 0)
            return status;
    lvds_lock_drop_used_edges(&sampler->clock.lock);
    double needed = lvds_sampler_earliest(sampler) - 2 * sampler->clock.lock.period;
    for (int lane = 0; lane < sampler->config.sampling.lane_count; lane++)
        lvds_trace_trim(&sampler->traces[lane], needed);
    return 0;
}

static const lvds_track *track_of(const lvds_block *block, int channel)
{
    return channel >= 0 ? &block->tracks[channel] : NULL;
}

static void restart(lvds_sampler *sampler, const lvds_block *block)
{
    const lvds_sampling *sampling = &sampler->config.sampling;
    lvds_clock_lane_restart(&sampler->clock.lock.lane, track_of(block, sampling->clock),
                            block->start);
    sampler->clock.lock.next = 0;
    for (int lane = 0; lane < sampling->lane_count; lane++)
        lvds_trace_restart(&sampler->traces[lane], track_of(block, sampling->lanes[lane].channel),
                           block->start);
    sampler->extent = (lvds_extent){block->start, block->start, false};
    sampler->started = true;
}

/* Appends `count` ticks from tick `from` of the block on; for edges that is all of it. */
static int append(lvds_sampler *sampler, const lvds_block *block, size_t from, size_t count,
                  lvds_error *error)
{
    const lvds_sampling *sampling = &sampler->config.sampling;
    int64_t start = block->start + (int64_t)from;
    int status =
        lvds_clock_lane_append(&sampler->clock.lock.lane, sampler->config.signal->form,
                               track_of(block, sampling->clock), start, from, count, error);
    for (int lane = 0; status == 0 && lane < sampling->lane_count; lane++)
        status = lvds_trace_append(&sampler->traces[lane],
                                   track_of(block, sampling->lanes[lane].channel), start, from,
                                   count, error);
    sampler->extent.end = start + (int64_t)count;
    return status;
}

/* A block's first slice is just long enough to finish with the block before. The traces can then
 * borrow the rest instead of copying it. */
static size_t slice_at(const lvds_sampler *sampler, size_t from, size_t length)
{
    if (sampler->config.signal->form != LVDS_PLANES)
        return length;
    const lvds_lock *lock = &sampler->clock.lock;
    size_t slice = SLICE_SAMPLES;
    if (from == 0 && lock->state == LVDS_LOCKED && !lock->coarse)
        slice = LVDS_MIN(slice, ((size_t)(JOINING_CLOCKS * lock->period) / 64 + 8) * 64);
    return LVDS_MIN(slice, length - from);
}

/* Every trace must let go of the block, whatever has failed. */
static int keep_traces(lvds_sampler *sampler, lvds_error *error)
{
    int status = lvds_trace_keep(&sampler->clock.lock.lane.plane, error);
    for (int lane = 0; lane < sampler->config.sampling.lane_count; lane++) {
        int kept = lvds_trace_keep(&sampler->traces[lane], error);
        status = LVDS_MIN(status, kept);
    }
    return status;
}

int lvds_sampler_push(lvds_sampler *sampler, const lvds_block *block, lvds_error *error)
{
    int status = 0;
    if (block->after_gap || block->start != sampler->extent.end)
        status = lvds_sampler_flush(sampler, error);
    if (status < 0 || block->end <= block->start || is_full(sampler))
        return status;
    if (!sampler->started)
        restart(sampler, block);
    size_t length = (size_t)(block->end - block->start);
    for (size_t from = 0, slice; status == 0 && from < length && !is_full(sampler); from += slice) {
        slice = slice_at(sampler, from, length);
        status = append(sampler, block, from, slice, error);
        if (status == 0)
            status = queue_ready_spans(sampler, error);
    }
    int kept = keep_traces(sampler, error);
    return status < 0 ? status : kept;
}

int lvds_sampler_flush(lvds_sampler *sampler, lvds_error *error)
{
    if (!sampler->started)
        return 0;
    sampler->extent.final = true;
    int status = queue_ready_spans(sampler, error);
    sampler->started = false;
    return status;
}

void lvds_sampler_drop(lvds_sampler *sampler, size_t count)
{
    if (count == 0)
        return;
    size_t kept = sampler->span_count -= count;
    memmove(sampler->spans, sampler->spans + count, kept * sizeof(lvds_word_span));
    for (int lane = 0; lane < sampler->config.sampling.lane_count; lane++)
        memmove(sampler->bits[lane], sampler->bits[lane] + count * LVDS_SPAN_BYTES,
                kept * LVDS_SPAN_BYTES);
}

double lvds_sampler_earliest(const lvds_sampler *sampler)
{
    return lvds_clock_earliest(&sampler->clock, &sampler->extent);
}

void lvds_sampler_close(lvds_sampler *sampler)
{
    if (!sampler)
        return;
    for (int lane = 0; lane < sampler->config.sampling.lane_count; lane++) {
        lvds_trace_release(&sampler->traces[lane]);
        free(sampler->bits[lane]);
    }
    lvds_clock_lane_release(&sampler->clock.lock.lane);
    free(sampler->placed.at);
    free(sampler->spans);
    free(sampler);
}
