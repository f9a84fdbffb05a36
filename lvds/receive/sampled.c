#include <math.h>
#include <stdlib.h>

#include "lvds/receive/front_end.h"
#include "lvds/receive/sampler.h"

/* Clocks by which locked ports may drift apart before they are taken as unrelated. */
#define MOST_DRIFT 256

typedef struct port_queue {
    lvds_sampler *sampler;
    size_t word; /* the next to give, counted from the queue's first span */
} port_queue;

typedef struct sampled {
    lvds_timeline *timeline;
    const lvds_link *link;
    int port_count;
    port_queue ports[LVDS_MAX_PORTS];
    bool aligned;
} sampled;

static void close_sampled(void *state)
{
    sampled *self = state;
    for (int p = 0; p < self->port_count; p++)
        lvds_sampler_close(self->ports[p].sampler);
    free(self);
}

static void *open_sampled(lvds_timeline *timeline)
{
    const lvds_receiver_config *config = &timeline->config;
    sampled *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->timeline = timeline;
    self->link = config->link;
    self->port_count = config->link->layout->port_count;
    for (int p = 0; p < self->port_count; p++) {
        /* Jitter, setup and hold are the board's only against the port's own clock. */
        bool thorough = config->thorough && lvds_lanes_are_timed(self->link, p);
        self->ports[p].sampler =
            lvds_sampler_open(&(lvds_sampler_config){.signal = config->signal,
                                                     .sampling = lvds_port_sampling(self->link, p),
                                                     .isa = config->isa,
                                                     .period = config->period,
                                                     .thorough = thorough,
                                                     .general_only = config->general_only,
                                                     .measurements = config->measurements,
                                                     .port = p,
                                                     .spans = config->spans});
        if (!self->ports[p].sampler) {
            close_sampled(self);
            return NULL;
        }
    }
    return self;
}

/* NULL if the queue is empty. */
static const lvds_word_span *next_span(const port_queue *port)
{
    size_t index = port->word / LVDS_SPAN_WORDS;
    return index < port->sampler->span_count ? &port->sampler->spans[index] : NULL;
}

/* When the next word starts, or the soonest that it may. */
static double next_time(const port_queue *port)
{
    const lvds_word_span *span = next_span(port);
    return span ? lvds_span_time(span, (double)(port->word % LVDS_SPAN_WORDS))
                : lvds_sampler_earliest(port->sampler);
}

static void consume(port_queue *port, size_t words)
{
    port->word += words;
    const lvds_word_span *span = next_span(port);
    if (span && port->word % LVDS_SPAN_WORDS == (size_t)span->count)
        port->word += (size_t)(LVDS_SPAN_WORDS - span->count);
}

/* Drops a word of `early` if it can have no partner in `late`, `shift` clocks after it. */
static bool drop_if_early(port_queue *early, const port_queue *late, int shift)
{
    const lvds_word_span *span = next_span(early);
    if (!span || next_time(late) - next_time(early) <= (shift + 0.501) * span->period)
        return false;
    consume(early, 1);
    return true;
}

/* Drops words until every port's next word is the nearest in time to its reference's. */
static bool align(sampled *self)
{
    for (bool dropped = true; dropped;) {
        dropped = false;
        for (int p = 0; p < self->port_count; p++) {
            int shift;
            port_queue *reference = &self->ports[lvds_port_reference(self->link, p, &shift)];
            if (drop_if_early(reference, &self->ports[p], shift) ||
                drop_if_early(&self->ports[p], reference, -shift))
                dropped = true;
        }
    }
    for (int p = 0; p < self->port_count; p++)
        if (!next_span(&self->ports[p]))
            return false;
    return true;
}

/* How many queued words follow on from the last one given, or from the next if `fresh`. */
static size_t unbroken_words(const port_queue *port, bool fresh)
{
    const lvds_sampler *sampler = port->sampler;
    size_t end = port->word;
    for (size_t s = port->word / LVDS_SPAN_WORDS; s < sampler->span_count; s++) {
        if (sampler->spans[s].first && end == s * LVDS_SPAN_WORDS && !(fresh && end == port->word))
            break;
        end = s * LVDS_SPAN_WORDS + (size_t)sampler->spans[s].count;
        if (sampler->spans[s].count < LVDS_SPAN_WORDS)
            break;
    }
    return end - port->word;
}

static bool has_drifted(const sampled *self, int p)
{
    int shift;
    const port_queue *reference = &self->ports[lvds_port_reference(self->link, p, &shift)];
    const lvds_word_span *span = next_span(&self->ports[p]);
    return span && next_span(reference) &&
           abs(shift) + MOST_DRIFT <
               fabs(next_time(&self->ports[p]) - next_time(reference)) / span->period;
}

/* The port whose run has ended, or that has drifted away; else -1. */
static int find_lost_port(const sampled *self)
{
    for (int p = 0; p < self->port_count; p++) {
        const port_queue *port = &self->ports[p];
        const lvds_clock *clock = &port->sampler->clock;
        const lvds_word_span *span = next_span(port);
        bool run_goes_on = clock->lock.state != LVDS_SEARCHING && clock->word > 0;
        if (span ? (span->first && port->word % LVDS_SPAN_WORDS == 0) || has_drifted(self, p)
                 : !run_goes_on)
            return p;
    }
    return -1;
}

static int give(sampled *self, size_t count, lvds_error *error)
{
    lvds_words words = {.count = count};
    for (int p = 0; p < self->port_count; p++) {
        port_queue *port = &self->ports[p];
        for (int lane = 0; lane < self->link->ports[p].lane_count; lane++)
            words.lanes[p][lane] =
                (lvds_cursor){port->sampler->bits[lane], LVDS_SLOTS * port->word};
        words.clocks[p] = (struct lvds_words_clock){port->sampler->spans, port->word};
        consume(port, count);
    }
    return lvds_timeline_give(self->timeline, &words, error);
}

static int give_aligned_words(sampled *self, lvds_error *error)
{
    for (;;) {
        int lost = self->aligned ? find_lost_port(self) : -1;
        if (lost >= 0) {
            lvds_timeline_lose(self->timeline, lost);
            self->aligned = false;
        }
        bool fresh = !self->aligned;
        if (fresh && !(self->aligned = align(self)))
            return 0;
        size_t count = SIZE_MAX;
        for (int p = 0; p < self->port_count; p++) {
            size_t words = unbroken_words(&self->ports[p], fresh);
            count = LVDS_MIN(count, words);
        }
        int status = count ? give(self, count, error) : 0;
        if (status < 0 || count == 0)
            return status;
    }
}

static void publish_measurements(const sampled *self, int p)
{
    const lvds_sampler *sampler = self->ports[p].sampler;
    lvds_port_measurements *measured = &self->timeline->config.measurements->ports[p];
    measured->duty = sampler->clock.lock.duty;
    measured->glitches = sampler->clock.lock.glitches;
    memcpy(measured->eyes, sampler->eyes, sizeof measured->eyes);
}

/* A NULL block flushes. */
static int push_sampled(void *state, const lvds_block *block, lvds_error *error)
{
    sampled *self = state;
    for (int p = 0; p < self->port_count; p++) {
        port_queue *port = &self->ports[p];
        lvds_sampler_drop(port->sampler, port->word / LVDS_SPAN_WORDS);
        port->word %= LVDS_SPAN_WORDS;
        int status = block ? lvds_sampler_push(port->sampler, block, error)
                           : lvds_sampler_flush(port->sampler, error);
        if (status < 0)
            return status;
        publish_measurements(self, p);
    }
    return give_aligned_words(self, error);
}

static int flush_sampled(void *state, lvds_error *error)
{
    sampled *self = state;
    int status = push_sampled(self, NULL, error);
    for (int p = 0; p < self->port_count; p++)
        self->ports[p].word = self->ports[p].sampler->span_count * LVDS_SPAN_WORDS;
    self->aligned = false;
    return status;
}

const lvds_front_end lvds_sampled_front_end = {open_sampled, push_sampled, flush_sampled,
                                               close_sampled};
