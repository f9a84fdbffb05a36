#include "lvds/receive/word_lanes.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/map.h"
#include "lvds/receive/bus_survey.h"
#include "lvds/util.h"

enum {
    MAX_LANES = LVDS_MAX_WORD_LANES,
    BLOCK_WORDS = 8192,
    LANE_BYTES = BLOCK_WORDS * LVDS_SLOTS / 8,
    LONGEST_IDLE = 1 << 20, /* words; far more than any vertical blanking */
    INTERVALS = 2048
};

struct lvds_word_lanes {
    const lvds_signal *source;
    lvds_signal signal;
    lvds_word_format format;
    lvds_channel channels[MAX_LANES];
    char *names[MAX_LANES];
    size_t slots[MAX_LANES][LVDS_SLOTS]; /* the source channel of each slot */
    lvds_track tracks[MAX_LANES];
    uint8_t *bits;

    const lvds_block *block;
    size_t passed[MAX_LANES][LVDS_SLOTS]; /* edges at or before `now` */
    uint8_t words[MAX_LANES];             /* at `now`, slot 0 lowest */
    int64_t holds[MAX_LANES];             /* the tick until which each is known not to change */
    bool started, gap;
    int64_t now, changed_at; /* capture ticks */
    int64_t given;           /* words since `changed_at` */
    int64_t serial_end;
};

size_t lvds_word_lane_count(const lvds_signal *signal)
{
    size_t count = 0;
    for (size_t i = 0; i < signal->bus_count; i++)
        count += lvds_bus_fits_words(&signal->buses[i]) ? signal->buses[i].width / LVDS_SLOTS : 0;
    return count;
}

static size_t slot_channel(const lvds_signal *signal, lvds_word_lane lane, int slot)
{
    return lvds_bus_channel(&signal->buses[lane.bus], lane.first + slot * lane.step);
}

static size_t collect_intervals(const lvds_signal *signal, lvds_word_lane lane,
                                const lvds_block *block, double *intervals, size_t count)
{
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        const lvds_track *track = &block->tracks[slot_channel(signal, lane, slot)];
        for (size_t i = 1; i < LVDS_MIN(track->edge_count, 64) && count < INTERVALS; i++)
            intervals[count++] = (double)(track->times[i] - track->times[i - 1]);
    }
    return count;
}

double lvds_word_ticks(const lvds_signal *signal, const lvds_word_format *format,
                       const lvds_block *const *blocks, size_t count)
{
    if (signal->clocked || signal->form == LVDS_PLANES)
        return 1;
    double intervals[INTERVALS];
    size_t found = 0;
    for (size_t b = 0; b < count; b++)
        for (size_t i = 0; i < format->count; i++)
            found = collect_intervals(signal, format->lanes[i], blocks[b], intervals, found);
    if (found == 0)
        return 0;
    qsort(intervals, found, sizeof *intervals, lvds_compare_doubles);
    /* The very shortest may be glitches; ever longer ones then average out the rounding. */
    double word = intervals[found / 50], ticks = 0, words = 0;
    for (size_t i = found / 50; i < found; i++) {
        ticks += intervals[i];
        words += round(intervals[i] / word);
        word = ticks / words;
    }
    return word;
}

int lvds_word_lanes_rename(lvds_word_lanes *self, size_t lane, const char *name, lvds_error *error)
{
    char *copy = strdup(name);
    if (!copy)
        return lvds_fail_memory(error);
    free(self->names[lane]);
    self->channels[lane].name = self->names[lane] = copy;
    return 0;
}

static int add_lane(lvds_word_lanes *self, lvds_error *error)
{
    size_t lane = self->signal.channel_count++;
    char name[LVDS_NAME_SIZE];
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        self->slots[lane][slot] = slot_channel(self->source, self->format.lanes[lane], slot);
    self->tracks[lane].bits = self->bits + lane * LANE_BYTES;
    lvds_word_lane_name(self->source, self->format.lanes[lane], name);
    return lvds_word_lanes_rename(self, lane, name, error);
}

int lvds_word_lanes_open(lvds_word_lanes **opened, const lvds_signal *signal,
                         const lvds_word_format *format, lvds_error *error)
{
    lvds_word_lanes *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    double tick_s = signal->tick_s * format->ticks / LVDS_SLOTS;
    self->source = signal;
    self->format = *format;
    self->signal =
        (lvds_signal){.tick_s = tick_s, .resolution_s = tick_s, .channels = self->channels};
    self->bits = lvds_alloc_padded(format->count * LANE_BYTES);
    int status = self->bits ? 0 : lvds_fail_memory(error);
    while (status == 0 && self->signal.channel_count < format->count)
        status = add_lane(self, error);
    if (status < 0)
        lvds_word_lanes_close(&self);
    *opened = self;
    return status;
}

int lvds_word_lanes_find(const lvds_word_lanes *self, const char *name, lvds_error *error)
{
    lvds_word_lane slice;
    int status = lvds_word_lane_parse(self->source, name, &slice, error);
    if (status < 0)
        return status;
    int found = status ? lvds_word_format_find(&self->format, slice) : -1, lanes = found >= 0;
    int bus = status ? -1 : lvds_signal_find_bus(self->source, name);
    for (size_t i = 0; i < self->format.count; i++) {
        found = self->format.lanes[i].bus == bus ? (int)i : found;
        lanes += self->format.lanes[i].bus == bus;
    }
    if (bus >= 0 && lanes != 1)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "the bus %.100s uses more than seven bits. Give a lane's bits from the "
                         "first on the wire, as in '%.100s[6:0]'",
                         name, name);
    return lanes == 1 ? found : lvds_signal_find(&self->signal, name, error);
}

const lvds_signal *lvds_word_lanes_signal(const lvds_word_lanes *lanes)
{
    return &lanes->signal;
}

static void restart_at(lvds_word_lanes *self, int64_t tick)
{
    double serial = LVDS_CLAMP(round((double)tick / self->format.ticks), -0x1p58, 0x1p58);
    int64_t start = LVDS_SLOTS * (int64_t)serial;
    self->gap = self->started;
    self->serial_end = self->started ? LVDS_MAX(self->serial_end, start) : start;
    self->started = true;
    self->changed_at = tick;
    self->given = 0;
}

void lvds_word_lanes_feed(lvds_word_lanes *self, const lvds_block *block)
{
    if (!self->started || block->after_gap || block->start != self->now)
        restart_at(self, block->start);
    self->block = block;
    self->now = block->start;
    memset(self->passed, 0, self->signal.channel_count * sizeof self->passed[0]);
    for (size_t lane = 0; lane < self->signal.channel_count; lane++)
        self->holds[lane] = block->start;
}

/* The slot's level at `now`; `*until` is brought down to its next change. */
static bool read_slot(lvds_word_lanes *self, size_t lane, int slot, int64_t *until)
{
    const lvds_track *track = &self->block->tracks[self->slots[lane][slot]];
    if (self->source->form == LVDS_PLANES) {
        int64_t at = self->now - self->block->start;
        *until = self->now + 1;
        return track->bits && track->bits[at / 8] >> at % 8 & 1;
    }
    size_t *passed = &self->passed[lane][slot];
    while (*passed < track->edge_count && track->times[*passed] <= self->now)
        ++*passed;
    if (*passed < track->edge_count)
        *until = LVDS_MIN(*until, track->times[*passed]);
    return track->level != (*passed % 2 != 0);
}

/* Reads the words at `now`, and returns until when they hold. Counting starts afresh at each
 * change, so that an error in the word's length cannot build up. */
static int64_t read_words(lvds_word_lanes *self)
{
    int64_t until = self->block->end;
    for (size_t lane = 0; lane < self->signal.channel_count; lane++) {
        bool due = self->holds[lane] <= self->now;
        unsigned word = due ? 0 : self->words[lane];
        self->holds[lane] = due ? self->block->end : self->holds[lane];
        for (int slot = 0; due && slot < LVDS_SLOTS; slot++)
            word |= (unsigned)read_slot(self, lane, slot, &self->holds[lane]) << slot;
        until = LVDS_MIN(until, self->holds[lane]);
        if (word != self->words[lane]) {
            self->changed_at = self->now;
            self->given = 0;
        }
        self->words[lane] = (uint8_t)word;
    }
    return until;
}

static void append_words(lvds_word_lanes *self, size_t index)
{
    size_t bit = index * LVDS_SLOTS;
    for (size_t lane = 0; lane < self->signal.channel_count; lane++) {
        uint8_t *byte = self->bits + lane * LANE_BYTES + bit / 8;
        unsigned pair = (byte[0] & ((1u << bit % 8) - 1)) | (unsigned)self->words[lane] << bit % 8;
        byte[0] = (uint8_t)pair;
        if (bit % 8 > 1)
            byte[1] = (uint8_t)(pair >> 8);
    }
}

bool lvds_word_lanes_next(lvds_word_lanes *self, lvds_block *serial)
{
    size_t count = 0;
    while (count < BLOCK_WORDS && self->now < self->block->end) {
        int64_t until = read_words(self);
        double due = round((double)(until - self->changed_at) / self->format.ticks);
        bool idle = due > LONGEST_IDLE;
        if (idle && count)
            break;
        if (idle)
            restart_at(self, until);
        for (; !idle && (double)self->given < due && count < BLOCK_WORDS; self->given++)
            append_words(self, count++);
        if (idle || (double)self->given >= due)
            self->now = until;
    }
    if (count == 0)
        return false;
    *serial = (lvds_block){self->serial_end, self->serial_end + LVDS_SLOTS * (int64_t)count,
                           self->gap, self->tracks};
    self->serial_end = serial->end;
    self->gap = false;
    return true;
}

void lvds_word_lanes_close(lvds_word_lanes **lanes)
{
    if (!*lanes)
        return;
    for (size_t lane = 0; lane < (*lanes)->signal.channel_count; lane++)
        free((*lanes)->names[lane]);
    free((*lanes)->bits);
    free(*lanes);
    *lanes = NULL;
}
