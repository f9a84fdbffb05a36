#include "lvds/framing/framer.h"

#include <stdlib.h>

#include "lvds/framing/prediction.h"

/* Lines that may wait for the raster to be learnt, or for their other half. */
#define MOST_WAITING (LVDS_SEGMENTS - 4)
#define NO_DEADLINE INT64_MAX

struct lvds_framer {
    lvds_framer_config config;
    lvds_rows rows;
    lvds_collector collectors[LVDS_MAX_PORTS]; /* the lead port's first */
    int collector_count;
    bool unsaved; /* segments may still need the last words */

    int collector_of[LVDS_MAX_PORTS];
    int64_t lags[LVDS_MAX_PORTS]; /* words by which each collector's lines last came late */
    int64_t deadline;             /* the word at which blanking has lasted too long for a line's */
    int64_t losses_located;
    lvds_prediction prediction;
};

static void add_collector(lvds_framer *self, int de_port)
{
    const lvds_link *link = self->config.link;
    int index = self->collector_count++;
    unsigned ports = 0;
    for (int p = 0; p < link->layout->port_count; p++) {
        if (link->ports[p].de_port == de_port)
            self->collector_of[p] = index;
        if (self->config.no_deskew ? index == 0 : link->ports[p].de_port == de_port)
            ports |= 1u << p;
    }
    self->lags[index] = link->ports[de_port].word_shift;
    lvds_collector_init(&self->collectors[index], &self->rows.buffers, de_port, ports, index == 0);
}

int lvds_framer_open(lvds_framer **opened, const lvds_framer_config *config, lvds_error *error)
{
    lvds_framer *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->config = *config;
    self->deadline = NO_DEADLINE;
    int status = lvds_rows_init(&self->rows, &self->config, error);
    if (status < 0) {
        lvds_framer_close(&self);
        return status;
    }
    const lvds_link *link = config->link;
    self->rows.buffers.measurements = config->measurements;
    self->rows.buffers.width = LVDS_MAX(config->hint.hactive, 0) / link->layout->port_count;
    add_collector(self, link->ports[0].de_port);
    for (int p = 0; p < link->layout->port_count; p++)
        if (link->ports[p].de_port == p && p != link->ports[0].de_port)
            add_collector(self, p);
    *opened = self;
    return 0;
}

static int fail_too_wide(const lvds_framer *self, int64_t words, lvds_error *error)
{
    return lvds_fail(error, LVDS_ERR_LIMIT,
                     "DE stays active for %lld pixels, and a line may have %d. Check that DE is on "
                     "the lane that the map expects, and its polarity",
                     (long long)words * self->config.link->layout->port_count, LVDS_MAX_WIDTH);
}

static bool is_short(const lvds_framer *self, const lvds_segment *segment)
{
    return lvds_segment_is_short(segment, self->rows.buffers.width);
}

static bool starts_frame(const lvds_raster *raster, const lvds_segment *segment)
{
    return !segment->start_missing &&
           lvds_raster_is_vblank(raster, segment->blank.before_next, segment->blank.lost);
}

/* The first lines of a frame belong together, which settles a lag of half a line and more. */
static void pair_first_lines(lvds_framer *self, int c, const lvds_segment *lead)
{
    const lvds_raster *raster = &self->rows.raster;
    const lvds_collector *collector = &self->collectors[c];
    for (int i = 0; starts_frame(raster, lead) && i < collector->closed + collector->open; i++) {
        int64_t lag = collector->segments[i].rise - lead->rise;
        bool pulse = i < collector->closed && is_short(self, &collector->segments[i]);
        if (!pulse && starts_frame(raster, &collector->segments[i]) &&
            llabs(lag) < raster->total.value)
            self->lags[c] = lag;
    }
}

/* Finds collector `c`'s segment of the line at `start`: the one within half a line of where it was
 * last. Returns false if it may yet come. */
static bool find_partner(lvds_framer *self, int c, int64_t start, const lvds_segment **partner)
{
    const lvds_raster *raster = &self->rows.raster;
    lvds_collector *collector = &self->collectors[c];
    int64_t expected = start + self->lags[c];
    int64_t reach = LVDS_MAX(raster->total.value, raster->width.value) / 2;
    for (; collector->closed; lvds_collector_pop(collector)) {
        int64_t late = lvds_raster_line_start(raster, collector->segments) - expected;
        bool pulse = is_short(self, collector->segments) && late < -LVDS_EDGE_SLACK &&
                     !is_short(self, self->collectors[0].segments);
        if (late >= -reach && !pulse)
            break;
    }
    *partner = NULL;
    if (collector->closed == 0)
        return (collector->open ? collector->segments[0].rise : collector->position) >
               expected + reach;
    if (lvds_raster_line_start(raster, collector->segments) <= expected + reach)
        *partner = collector->segments;
    return true;
}

/* Returns 1 if the oldest of the `count` settled segments was passed on or dropped, or 0 if it must
 * wait. */
static int pass_line(lvds_framer *self, int count, bool must, lvds_error *error)
{
    lvds_collector *lead = self->collectors;
    /* What follows a segment tells a line from a glitch, and a new mode from one odd line. */
    bool may_change = lvds_rows_may_change_mode(&self->rows, lead->segments);
    if (!must && count < LVDS_REGULAR_LINES && (may_change || is_short(self, lead->segments)))
        return 0;
    if (lvds_rows_is_glitch(&self->rows, lead->segments, count)) {
        lvds_collector_pop_glitch(lead);
        return 1;
    }
    int status = may_change ? lvds_rows_follow_mode(&self->rows, lead->segments, count, error) : 0;
    if (status < 0)
        return status;
    const lvds_segment *found[LVDS_MAX_PORTS] = {lead->segments}, *segments[LVDS_MAX_PORTS];
    int64_t start = lvds_raster_line_start(&self->rows.raster, found[0]);
    for (int c = 1; c < self->collector_count; c++) {
        pair_first_lines(self, c, found[0]);
        if (!find_partner(self, c, start, &found[c]) && !must)
            return 0;
    }
    for (int p = 0; p < self->config.link->layout->port_count; p++)
        segments[p] = found[self->collector_of[p]];
    status = lvds_rows_add(&self->rows, segments, error);
    for (int c = self->collector_count - 1; c >= 0; c--) {
        if (!found[c])
            continue;
        if (!found[0]->start_missing && !found[c]->start_missing &&
            found[c]->words == found[0]->words)
            self->lags[c] = found[c]->rise - start;
        lvds_collector_pop(&self->collectors[c]);
    }
    return status < 0 ? status : 1;
}

/* The raster must not be learnt from pulses that came before any line of the expected width. */
static bool holds_only_pulses(const lvds_framer *self)
{
    const lvds_collector *lead = self->collectors;
    for (int i = 0; i < lead->closed; i++)
        if (!is_short(self, &lead->segments[i]))
            return false;
    return lead->closed > 0 && !lvds_segments_are_regular(lead->segments, lead->closed);
}

static int pass_lines(lvds_framer *self, bool all, lvds_error *error)
{
    lvds_rows *rows = &self->rows;
    lvds_collector *lead = self->collectors;
    if (rows->raster.width.value == 0) {
        while ((all || lead->closed >= MOST_WAITING) && holds_only_pulses(self))
            lvds_collector_pop_glitch(lead);
        if (!lvds_raster_learn(&rows->raster, lead->segments,
                               all ? lead->closed : lvds_collector_settled(lead),
                               all || lead->closed >= MOST_WAITING))
            return 0;
        if (rows->raster.width.value > rows->buffers.max_words)
            return fail_too_wide(self, rows->raster.width.value, error);
        rows->buffers.width = (int)rows->raster.width.value;
    }
    int status = 1;
    for (int count; status > 0 && (count = all ? lead->closed : lvds_collector_settled(lead));)
        status = pass_line(self, count, all || lead->closed >= MOST_WAITING, error);
    return LVDS_MIN(status, 0);
}

static void publish_counts(const lvds_framer *self)
{
    lvds_measurements *measurements = self->config.measurements;
    measurements->de_glitches = 0;
    for (const lvds_collector *c = self->collectors; c < self->collectors + self->collector_count;
         c++) {
        measurements->de_glitches += c->de_glitches;
        measurements->noise[c->de_port] = c->noise;
    }
}

/* Sets the place's frame, and its line to the first that has not ended, if they are known. */
static void locate(const lvds_framer *self, lvds_place *place)
{
    const lvds_assembler *assembler = &self->rows.assembler;
    if (!assembler->building || place->frame >= 0)
        return;
    place->frame = assembler->pending.frame.index;
    place->line = assembler->pending.frame.height + self->collectors[0].closed;
}

static void note_noise(lvds_framer *self)
{
    lvds_collector *lead = self->collectors;
    lvds_timing_meter_take_back(&self->rows.meter, lead->noise_from);
    if (lead->noise.bursts == 0)
        locate(self, &lead->noise.place);
}

/* The other collectors move only when the lead stops for them, so their lines are seldom split. */
static void catch_up(lvds_framer *self, const lvds_words *words)
{
    int64_t until = self->collectors[0].position;
    for (int c = 1; c < self->collector_count; c++)
        while (lvds_collector_step(&self->collectors[c], words, until) ||
               self->collectors[c].position < until)
            ;
}

static void set_deadline(lvds_framer *self)
{
    const lvds_collector *lead = self->collectors;
    int64_t total = self->rows.raster.total.value;
    self->deadline = total && !lead->blank.lost
                         ? LVDS_MAX(lead->blank.before_next + 2 * total, lead->position)
                         : NO_DEADLINE;
}

/* Lines are passed on only at the start of a line or of noise, or at the deadline, never at the end
 * of a block, which is why block boundaries make no difference. */
static int step(lvds_framer *self, const lvds_words *words, int64_t end, lvds_error *error)
{
    lvds_collector *lead = self->collectors;
    unsigned events = lvds_collector_step(lead, words, LVDS_MIN(end, self->deadline));
    int status = 0;
    if (events & LVDS_LEVELS_CHANGED) {
        if (!lead->noisy)
            lvds_timing_meter_levels(&self->rows.meter, lead->position, lead->levels);
        status = lvds_assembler_log(&self->rows.assembler, lead->position, lead->levels, error);
    }
    if (events & LVDS_NOISE_BEGAN)
        note_noise(self);
    if (events & LVDS_NOISE_ENDED)
        lvds_timing_meter_interrupt(&self->rows.meter, lead->position);
    if (events & LVDS_SEGMENT_CLOSED)
        set_deadline(self);
    bool overdue = lead->position == self->deadline && !lead->open && !lead->noisy;
    if (status < 0 || !(events & (LVDS_SEGMENT_OPENED | LVDS_NOISE_BEGAN) || overdue))
        return status;
    self->deadline = NO_DEADLINE;
    catch_up(self, words);
    status = pass_lines(self, overdue, error);
    return status == 0 && overdue ? lvds_rows_end_frame(&self->rows, true, false, error) : status;
}

/* Steps until word `end`, or until the prediction would rather wait for more words. */
static int frame_words(lvds_framer *self, const lvds_words *words, int64_t end, lvds_error *error)
{
    const lvds_collector *lead = self->collectors;
    const lvds_predicted_link link = {&self->rows, self->collectors, self->collector_count,
                                      self->collector_of, self->lags};
    int status = 0;
    while (status == 0 && lead->position < end) {
        if (lead->open && lead->segments[0].rise == lead->position)
            status = lvds_prediction_run(&self->prediction, &link, words, error);
        if (status == 0)
            status = step(self, words, end, error);
    }
    return LVDS_MIN(status, 0);
}

static void locate_loss(lvds_framer *self)
{
    lvds_measurements *measurements = self->config.measurements;
    int64_t count = measurements->loss_count;
    if (count > self->losses_located && count <= LVDS_LOSSES_KEPT)
        locate(self, &measurements->losses[count - 1].place);
    self->losses_located = count;
}

static int interrupt(lvds_framer *self, int64_t resume, bool timed, lvds_error *error)
{
    lvds_rows *rows = &self->rows;
    if (self->unsaved)
        return lvds_fail(error, LVDS_ERR_USAGE, "decoding cannot go on after it has failed");
    locate_loss(self);
    for (int c = 0; c < self->collector_count; c++)
        lvds_collector_interrupt(&self->collectors[c], resume, timed);
    self->deadline = NO_DEADLINE;
    int status = 0;
    if (!timed) {
        rows->buffers.ended = true;
        status = pass_lines(self, true, error);
        rows->buffers.ended = false;
        bool bottom =
            lvds_raster_is_vblank(&rows->raster, self->collectors[0].blank.after_last, true);
        if (status == 0)
            status = lvds_rows_end_frame(rows, bottom, true, error);
    }
    lvds_timing_meter_interrupt(&rows->meter, resume);
    publish_counts(self);
    return status;
}

int lvds_framer_push(lvds_framer *self, const lvds_words *words, lvds_error *error)
{
    const lvds_collector *lead = self->collectors;
    int64_t end = words->first + (int64_t)words->count;
    int status = 0;
    if (words->join != LVDS_JOIN_DIRECT)
        status = interrupt(self, words->first, words->join == LVDS_JOIN_TIMED, error);
    self->rows.buffers.words = words;
    self->unsaved = true;
    if (status < 0 || (status = frame_words(self, words, end, error)) < 0)
        return status;
    catch_up(self, words);
    self->unsaved = words->following != NULL;
    for (int c = 0; c < self->collector_count && !self->unsaved; c++)
        lvds_collector_save(&self->collectors[c]);
    publish_counts(self);
    int64_t open_words = lead->open && !lead->noisy ? end - lead->segments[lead->closed].rise : 0;
    if (self->rows.raster.width.value == 0 && open_words > self->rows.buffers.max_words + 1)
        return fail_too_wide(self, open_words, error);
    return 0;
}

int lvds_framer_finish(lvds_framer *self, lvds_error *error)
{
    return interrupt(self, self->collectors[0].position, false, error);
}

int64_t lvds_framer_predicted_lines(const lvds_framer *self)
{
    return self->prediction.lines;
}

void lvds_framer_close(lvds_framer **framer)
{
    if (*framer) {
        lvds_rows_release(&(*framer)->rows);
        lvds_prediction_release(&(*framer)->prediction);
    }
    free(*framer);
    *framer = NULL;
}
