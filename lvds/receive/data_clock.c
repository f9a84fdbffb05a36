#include "lvds/receive/data_clock.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/receive/words.h"

enum {
    LONGEST_REST = 1 << 18, /* words; no blanking lasts longer, so the link has stopped */
    SLACK_WORDS = 32,       /* more than the tracker holds back */
    FIT_WORDS = 128,        /* that the receiver fits its clock to */
    SHORT_WORDS = 8,
    HS_SLOT = 2,
    HALF_HIGH = 2 /* the clock is high from two bits before a word to two bits into it */
};

lvds_data_clock_config lvds_data_clock_of(const lvds_port *port, double period)
{
    lvds_data_clock_config config = {
        .period = period, .delays_known = port->marks.de != 0, .marks = port->marks};
    for (int i = 0; i < port->lane_count; i++) {
        const lvds_lane *lane = &port->lanes[(port->marks.lane + i) % port->lane_count];
        if (lane->channel >= 0)
            config.lanes[config.lane_count++] = *lane;
    }
    return config;
}

void lvds_data_clock_init(lvds_data_clock *self, const lvds_data_clock_config *config,
                          const lvds_signal *signal, lvds_isa isa)
{
    *self = (lvds_data_clock){.config = *config,
                              .form = signal->form,
                              .kernels = lvds_receive_kernels_for(isa),
                              .tracker = {.bit_ticks = config->period / LVDS_SLOTS,
                                          .resolution = lvds_signal_resolution(signal),
                                          .lane_count = config->lane_count}};
    for (int lane = 0; lane < config->lane_count; lane++) {
        self->tracker.lanes[lane].known = lane == 0 || config->delays_known;
        self->tracker.lanes[lane].delay = config->lanes[lane].delay - config->lanes[0].delay;
    }
    lvds_word_phase_init(&self->phase, &config->marks);
}

static double longest_rest(const lvds_data_clock *self)
{
    return LONGEST_REST * self->config.period;
}

/* An even edge rises. */
static double bit_of_edge(int64_t edge)
{
    return (double)(edge - (edge & 1)) / 2 * LVDS_SLOTS + (edge & 1 ? HALF_HIGH : -HALF_HIGH);
}

static lvds_bit_time carried_to(lvds_bit_time from, double time)
{
    return (lvds_bit_time){from.bit + (time - from.time) / from.bit_ticks, time, from.bit_ticks};
}

/* Makes the edges up to a place in the shifted numbering, at an even rate. */
static int run_evenly_to(lvds_data_clock *self, lvds_bit_time to, lvds_error *error)
{
    lvds_edges *edges = &self->edges;
    lvds_bit_time from = self->reached;
    if (to.bit <= from.bit || to.time <= from.time)
        return 0;
    size_t most = edges->count + 2 * (size_t)((to.bit - from.bit) / LVDS_SLOTS) + 4;
    int status = lvds_reserve(&edges->times, &edges->capacity, most, sizeof *edges->times, error);
    double slope = (to.time - from.time) / (to.bit - from.bit);
    for (; status == 0 && bit_of_edge(self->next_edge) <= to.bit; self->next_edge++) {
        int64_t time = llrint(from.time + slope * (bit_of_edge(self->next_edge) - from.bit));
        if (edges->count && time <= edges->times[edges->count - 1])
            time = edges->times[edges->count - 1] + 1;
        edges->times[edges->count++] = time;
    }
    self->reached = to;
    return status;
}

/* A long way keeps the rate of each end near that end, so that the receiver's fit meets no bend
 * where the lanes have edges. */
static int run_to_step(lvds_data_clock *self, lvds_bit_time to, lvds_error *error)
{
    to.bit += (double)self->shift;
    if (!self->running) {
        self->reached = carried_to(to, fmax(self->floor, to.time - longest_rest(self)));
        self->next_edge = 2 * (int64_t)ceil((self->reached.bit + HALF_HIGH + 1) / LVDS_SLOTS);
        self->running = true;
    }
    double near = fmin((to.time - self->reached.time) / 4, FIT_WORDS * self->config.period);
    int status = 0;
    if (near > SHORT_WORDS * self->config.period &&
        (status =
             run_evenly_to(self, carried_to(self->reached, self->reached.time + near), error)) == 0)
        status = run_evenly_to(self, carried_to(to, to.time - near), error);
    return status < 0 ? status : run_evenly_to(self, to, error);
}

/* Changes the shift as little as it takes to make words start at that phase. */
static void shift_to(lvds_data_clock *self, int64_t phase)
{
    self->shift -= lvds_slot_of(phase + self->shift + LVDS_SLOTS / 2) - LVDS_SLOTS / 2;
}

/* With no marks, a burst of edges is taken to open with DE, or with HS if it is shorter than the
 * rests on both sides of it. */
static void shift_by_burst(lvds_data_clock *self, int64_t rest_after)
{
    int64_t bits = self->step.first_bit - self->burst_bit;
    int64_t de_bit = self->burst_bit - (bits < LVDS_MIN(self->rest_bits, rest_after) ? HS_SLOT : 0);
    if (self->line_seen)
        shift_to(self, de_bit - self->line_bit);
    self->line_bit = de_bit + self->shift;
    self->line_seen = true;
}

/* `rest_after` is in bits, and 0 if the lanes have not come to rest. */
static int decide(lvds_data_clock *self, int64_t rest_after, lvds_error *error)
{
    if (!self->deciding)
        return 0;
    /* A rest ends any pulse that was going on. */
    if (self->config.marks.de && rest_after > 0)
        lvds_word_phase_feed(&self->phase, self->phase.at + 2 * LVDS_SLOTS, self->level);
    if (self->config.marks.de)
        shift_to(self, lvds_word_phase_best(&self->phase, lvds_slot_of(-self->shift)));
    else
        shift_by_burst(self, rest_after);
    int status = 0;
    for (size_t i = 0; status == 0 && i < self->waiting_count; i++)
        status = run_to_step(self, self->waiting[i], error);
    self->waiting_count = 0;
    self->deciding = false;
    return status;
}

/* What is left of a black line could be the end of a sync pulse, so the clock starts after it. */
static int decide_or_skip(lvds_data_clock *self, int64_t rest_after, lvds_error *error)
{
    if (lvds_word_phase_clear_best(&self->phase) >= 0)
        return decide(self, rest_after, error);
    self->floor = self->step.time + SHORT_WORDS * self->config.period;
    self->skipped = true;
    self->waiting_count = 0;
    self->deciding = false;
    return 0;
}

/* Carries the clock on to the tick `until`, and leaves it low. */
static int stop(lvds_data_clock *self, double until, lvds_error *error)
{
    int status = decide(self, 1, error);
    if (status < 0 || !self->running)
        return status;
    double bit = carried_to(self->reached, until).bit;
    double to_fall = ceil((bit - HALF_HIGH) / LVDS_SLOTS) * LVDS_SLOTS + HALF_HIGH + 1 - bit;
    self->floor = until + SLACK_WORDS * self->config.period;
    status = run_evenly_to(
        self, carried_to(self->reached, until + to_fall * self->reached.bit_ticks), error);
    self->running = false;
    return status;
}

static bool is_cut(const lvds_data_clock *self, double time)
{
    return !self->running && !self->skipped &&
           time < self->floor + SLACK_WORDS * self->config.period;
}

/* A burst that the capture cuts has no opening to go by. */
static void follow_bursts(lvds_data_clock *self, const lvds_bit_step *step, int64_t rest_bits)
{
    if (!step->after_rest || is_cut(self, step->time) || (self->line_seen && !step->unsure))
        return;
    self->burst_bit = step->first_bit;
    self->rest_bits = rest_bits;
    self->deciding = true;
}

static void follow_marks(lvds_data_clock *self, const lvds_bit_step *step, bool afresh)
{
    if (afresh) {
        lvds_word_phase_restart(&self->phase, step->from_bit, step->level,
                                is_cut(self, step->time));
        self->deciding = true;
    }
    self->level = step->level;
    for (uint64_t changes = step->changes; changes; changes &= changes - 1) {
        lvds_word_phase_feed(&self->phase, step->from_bit + __builtin_ctzll(changes), self->level);
        self->level = !self->level;
    }
    lvds_word_phase_feed(&self->phase, step->from_bit, self->level);
    if (!self->deciding)
        self->deciding = lvds_word_phase_has_slipped(&self->phase, lvds_slot_of(-self->shift));
}

static bool has_stopped(const lvds_data_clock *self, double now)
{
    return (self->running || self->deciding) && now > self->step.time + longest_rest(self);
}

static bool is_clear(lvds_data_clock *self)
{
    return self->config.marks.de ? lvds_word_phase_clear_best(&self->phase) >= 0
                                 : self->step.first_bit - self->burst_bit >= self->rest_bits;
}

static int take_step(lvds_data_clock *self, const lvds_bit_step *step, lvds_error *error)
{
    bool first = !self->running && !self->deciding;
    double rest_ticks = step->time - (first ? self->floor : self->step.time);
    int64_t rest_bits = (int64_t)(rest_ticks / step->bit_ticks) + 1;
    int status = 0;
    if (has_stopped(self, step->time))
        status = stop(self, self->step.time + longest_rest(self), error);
    else if (step->unsure && self->deciding && self->config.marks.de &&
             is_cut(self, self->waiting[0].time))
        status = decide_or_skip(self, rest_bits, error);
    else if (self->config.marks.de ? step->unsure : step->after_rest)
        status = decide(self, rest_bits, error);
    if (status < 0)
        return status;
    self->step = *step;
    if (self->config.marks.de)
        follow_marks(self, step, step->unsure || (!self->running && !self->deciding));
    else if (self->config.aligns_bursts)
        follow_bursts(self, step, rest_bits);
    lvds_bit_time here = {step->bit, step->time, step->bit_ticks};
    if (!self->deciding)
        return run_to_step(self, here, error);
    status = lvds_reserve(&self->waiting, &self->waiting_capacity, self->waiting_count + 1,
                          sizeof here, error);
    if (status < 0)
        return status;
    self->waiting[self->waiting_count++] = here;
    bool overdue = here.time > self->waiting[0].time + longest_rest(self);
    return overdue || is_clear(self) ? decide(self, 0, error) : 0;
}

static int take_steps(lvds_data_clock *self, int64_t known_until, lvds_error *error)
{
    int status = 0;
    for (lvds_bit_step step;
         status == 0 && lvds_bit_tracker_next(&self->tracker, known_until, &step);)
        status = take_step(self, &step, error);
    return status;
}

static int add_edges(lvds_data_clock *self, int lane, const lvds_block *block, lvds_error *error)
{
    const lvds_track *track = &block->tracks[self->config.lanes[lane].channel];
    lvds_edges *edges = &self->tracker.lanes[lane].edges;
    if (!self->in_run)
        lvds_edges_restart(edges, track->bits ? *track->bits & 1 : track->level);
    if (self->form == LVDS_EDGES)
        return lvds_edges_add_track(edges, track, block->start, error);
    return track->bits
               ? lvds_edges_add_plane(edges, &self->kernels, track->bits,
                                      (size_t)(block->end - block->start), block->start, error)
               : 0;
}

int lvds_data_clock_push(lvds_data_clock *self, const lvds_block *block, lvds_error *error)
{
    int status = 0;
    if (!self->in_run) {
        lvds_edges_restart(&self->edges, false);
        self->floor = (double)block->start;
    }
    for (int lane = 0; status == 0 && lane < self->config.lane_count; lane++)
        status = add_edges(self, lane, block, error);
    self->in_run = true;
    self->end = block->end;
    if (status < 0 || (status = take_steps(self, block->end, error)) < 0)
        return status;
    return has_stopped(self, (double)block->end - SLACK_WORDS * self->config.period)
               ? stop(self, self->step.time + longest_rest(self), error)
               : 0;
}

int lvds_data_clock_flush(lvds_data_clock *self, lvds_error *error)
{
    int status = take_steps(self, INT64_MAX, error);
    if (status == 0)
        status = stop(self, fmin((double)self->end, self->step.time + longest_rest(self)), error);
    lvds_bit_tracker_restart(&self->tracker);
    self->in_run = self->line_seen = self->skipped = false;
    return status;
}

double lvds_data_clock_known_until(const lvds_data_clock *self)
{
    if (self->running)
        return self->reached.time - 1;
    double next = self->deciding ? self->waiting[0].time
                                 : (double)self->end - SLACK_WORDS * self->config.period;
    return next - longest_rest(self);
}

void lvds_data_clock_release(lvds_data_clock *self)
{
    lvds_bit_tracker_release(&self->tracker);
    free(self->waiting);
    free(self->edges.times);
}
