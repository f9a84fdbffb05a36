#include "emu/view/tracer.h"

#include <math.h>
#include <stdlib.h>

#include "emu/view/grid.h"
#include "lvds/bits.h"
#include "lvds/receive/receiver.h"
#include "lvds/receive/word_lanes.h"

#define CHUNK_WORDS 8 /* as many as lvds_bits_repeat covers */

struct view_tracer {
    const view_row *rows;
    window_grid *grid;
    window_waves *words;
    lvds_form form;
    double reached; /* the tick at which the last block ended */

    /* Only where a row is decoded. */
    lvds_receiver *receiver;
    lvds_word_lanes *lanes; /* for a capture of words */
    lvds_link link;
    lvds_measurements measurements;
    double tick_scale, offset; /* from the link's ticks to the capture's */
    double received;           /* the tick at which the last word ended */

    view_point last[]; /* by row */
};

/* When a word starts, and for how long it lasts. */
static double word_time(const view_tracer *self, const lvds_words *words, int port, size_t word,
                        double *length)
{
    double time = lvds_words_time(words, port, word, length) * self->tick_scale + self->offset;
    *length *= self->tick_scale;
    return time;
}

static double words_end(const view_tracer *self, const lvds_words *words, int port)
{
    double length, start = word_time(self, words, port, words->count - 1, &length);
    return start + length;
}

/* The words from `word` on; each has the control's level in its lowest bit. */
static uint64_t control_levels(const lvds_words *words, int port, view_control_bit bit, size_t word)
{
    const lvds_cursor *lane = &words->lanes[port][bit.lane];
    uint64_t bits = lvds_bits_peek(lane->bytes, lane->at + LVDS_SLOTS * word + (size_t)bit.slot);
    return bit.inverted ? ~bits : bits;
}

static void hold_until(view_tracer *self, size_t row, double tick)
{
    view_point *last = &self->last[row];
    view_grid_add_line(self->grid, row, *last, (view_point){tick, last->value});
    last->tick = tick;
}

static void flip_at(view_tracer *self, size_t row, double tick)
{
    hold_until(self, row, tick);
    view_grid_add_edge(self->grid, row, tick);
    self->last[row].value = 1 - self->last[row].value;
}

static void trace_control(view_tracer *self, size_t row, const lvds_words *words)
{
    int port = self->rows[row].shown.port;
    view_control_bit bit = self->rows[row].bit;
    view_point *last = &self->last[row];
    double length;
    if (words->join != LVDS_JOIN_DIRECT || isnan(last->value))
        *last = (view_point){word_time(self, words, port, 0, &length),
                             (float)(control_levels(words, port, bit, 0) & 1)};
    for (size_t word = 0; word < words->count;) {
        uint64_t levels = control_levels(words, port, bit, word);
        uint64_t changed = (last->value > 0 ? ~levels : levels) & lvds_bits_repeat(1);
        word += changed ? (size_t)__builtin_ctzll(changed) / LVDS_SLOTS : CHUNK_WORDS;
        if (changed && word < words->count)
            flip_at(self, row, word_time(self, words, port, word, &length));
    }
    hold_until(self, row, words_end(self, words, port));
}

/* A late bit belongs to the word before, which is NULL if that is not kept. */
static void add_colours(const lvds_link *link, const lvds_words *words, int port, size_t word,
                        window_word *own, window_word *before)
{
    const lvds_port *wires = &link->ports[port];
    for (int lane = 0; lane < LVDS_MIN(link->map.lane_count, wires->lane_count); lane++) {
        const lvds_cursor *cursor = &words->lanes[port][lane];
        uint64_t bits = lvds_bits_peek(cursor->bytes, cursor->at + LVDS_SLOTS * word);
        for (int k = 0; k < LVDS_SLOTS && wires->lanes[lane].channel >= 0; k++) {
            lvds_slot slot = lvds_port_slot(&link->map, wires, lane, k);
            window_word *owner = slot.late ? before : own;
            bool level = (bits >> k & 1) ^ slot.inverted ^ wires->lanes[lane].inverted;
            if (slot.role <= LVDS_BLUE && owner)
                owner->colour[slot.role] |= (uint16_t)(level << slot.bit);
        }
    }
}

static void keep_words(view_tracer *self, int port, const lvds_words *words)
{
    const window_grid *grid = self->grid;
    double end = window_grid_tick(grid, (double)grid->columns), length;
    int de_port = self->link.ports[port].de_port;
    view_control_bit de = view_find_control(&self->link, de_port, LVDS_DE);
    size_t *count = &self->words->word_counts[port];
    for (size_t word = 0; word < words->count && *count < WINDOW_WAVE_WORDS; word++) {
        double start = word_time(self, words, port, word, &length);
        if (start > end + length)
            break;
        if (start + length < grid->from)
            continue;
        window_word *kept = &self->words->words[port][(*count)++];
        bool active = de.lane < 0 ||
                      (control_levels(words, de_port, de, word) & 1) != self->link.de_active_low;
        bool follows = *count > 1 && (word > 0 || words->join == LVDS_JOIN_DIRECT);
        *kept = (window_word){start, (float)length, .active = active};
        add_colours(&self->link, words, port, word, kept, follows ? kept - 1 : NULL);
    }
}

static bool is_decoded(const view_row *row)
{
    return row->shown.kind == WINDOW_CONTROL_ROW || row->shown.kind == WINDOW_WORDS_ROW;
}

static int take_words(void *context, const lvds_words *words, lvds_error *error)
{
    (void)error;
    view_tracer *self = context;
    if (words->count == 0)
        return 0;
    for (size_t row = 0; row < self->grid->rows && is_decoded(&self->rows[row]); row++) {
        if (self->rows[row].shown.kind == WINDOW_CONTROL_ROW)
            trace_control(self, row, words);
        else if (self->words)
            keep_words(self, self->rows[row].shown.port, words);
    }
    self->received = INFINITY;
    for (int port = 0; port < self->link.layout->port_count; port++)
        self->received = fmin(self->received, words_end(self, words, port));
    return 0;
}

static int open_receiver(view_tracer *self, const view_tracer_config *config, lvds_error *error)
{
    const view_info *info = config->info;
    self->link = *info->link;
    self->tick_scale = info->tick_scale;
    lvds_receiver_config receiving = {.signal = info->signal,
                                      .link = &self->link,
                                      .period = info->period,
                                      .isa = config->isa,
                                      .measurements = &self->measurements,
                                      .sink = {take_words, self}};
    if (info->words) {
        int status = lvds_word_lanes_open(&self->lanes, info->signal, info->words, error);
        if (status < 0)
            return status;
        receiving.signal = lvds_word_lanes_signal(self->lanes);
        /* A word starts half a serial tick early, and a sample half a tick of the capture. */
        self->offset = (info->tick_scale - (self->form == LVDS_PLANES)) / 2;
    }
    return lvds_receiver_open(&self->receiver, &receiving, error);
}

int view_tracer_open(view_tracer **opened, const view_tracer_config *config, lvds_error *error)
{
    size_t rows = config->grid->rows;
    view_tracer *self = *opened = calloc(1, sizeof *self + rows * sizeof(view_point));
    if (!self)
        return lvds_fail_memory(error);
    self->rows = config->rows;
    self->grid = config->grid;
    self->words = config->words;
    self->form = config->info->signal->form;
    self->reached = self->received = -INFINITY;
    for (size_t row = 0; row < rows; row++)
        self->last[row].value = NAN;
    return rows && is_decoded(&self->rows[0]) ? open_receiver(self, config, error) : 0;
}

static void trace_logic(view_tracer *self, size_t row, const lvds_block *block)
{
    const lvds_track *track = &block->tracks[self->rows[row].channel];
    if (self->form == LVDS_EDGES)
        view_grid_add_edges(self->grid, row, track, block->start, block->end, true);
    else if (track->bits && block->end > block->start)
        view_grid_add_plane(self->grid, row, track->bits, block->start,
                            (size_t)(block->end - block->start), &self->last[row]);
}

/* Its edges are where it crosses its threshold. */
static int trace_analog(view_tracer *self, size_t row, capture *source, const lvds_block *block,
                        lvds_error *error)
{
    const lvds_track *track = &block->tracks[self->rows[row].channel];
    lvds_voltages voltages;
    int status = capture_voltages(source, self->rows[row].channel, &voltages, error);
    if (status > 0)
        view_grid_add_voltages(self->grid, row, &voltages, &self->last[row]);
    if (self->form == LVDS_EDGES)
        view_grid_add_edges(self->grid, row, track, block->start, block->end, false);
    return LVDS_MIN(status, 0);
}

static int receive(view_tracer *self, const lvds_block *block, lvds_error *error)
{
    if (!self->lanes)
        return lvds_receiver_push(self->receiver, block, error);
    int status = 0;
    lvds_word_lanes_feed(self->lanes, block);
    for (lvds_block serial; status == 0 && lvds_word_lanes_next(self->lanes, &serial);)
        status = lvds_receiver_push(self->receiver, &serial, error);
    return status;
}

int view_tracer_push(view_tracer *self, capture *source, const lvds_block *block, lvds_error *error)
{
    int status = 0;
    for (size_t row = 0; status == 0 && row < self->grid->rows; row++) {
        if (is_decoded(&self->rows[row]))
            continue;
        if (block->after_gap)
            self->last[row].value = NAN;
        if (self->rows[row].shown.kind == WINDOW_ANALOG_ROW)
            status = trace_analog(self, row, source, block, error);
        else
            trace_logic(self, row, block);
    }
    self->reached = (double)block->end;
    return status == 0 && self->receiver ? receive(self, block, error) : status;
}

int view_tracer_finish(view_tracer *self, lvds_error *error)
{
    return self->receiver ? lvds_receiver_finish(self->receiver, error) : 0;
}

double view_tracer_settled(const view_tracer *self)
{
    double settled = self->receiver ? self->received : self->reached - 1;
    for (size_t row = 0; row < self->grid->rows; row++)
        if (!isnan(self->last[row].value))
            settled = fmin(settled, self->last[row].tick);
    return settled;
}

void view_tracer_close(view_tracer **tracer)
{
    if (!*tracer)
        return;
    lvds_receiver_close(&(*tracer)->receiver);
    lvds_word_lanes_close(&(*tracer)->lanes);
    free(*tracer);
    *tracer = NULL;
}
