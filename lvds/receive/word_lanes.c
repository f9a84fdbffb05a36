#include "lvds/receive/word_lanes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lvds/map.h"
#include "lvds/util.h"

enum {
    MAX_LANES = 256,
    WIDEST_BUS = 6 * LVDS_SLOTS,
    BLOCK_WORDS = 8192,
    LANE_BYTES = BLOCK_WORDS * LVDS_SLOTS / 8,
    LONGEST_IDLE = 1 << 20, /* words; far more than any vertical blanking */
    INTERVALS = 2048
};

struct lvds_word_lanes {
    const lvds_signal *source;
    lvds_signal signal;
    double word_ticks;
    lvds_channel channels[MAX_LANES];
    char *names[MAX_LANES];
    const size_t *slots[MAX_LANES]; /* the source channel of each slot */
    lvds_track tracks[MAX_LANES];
    uint8_t *bits;

    const lvds_block *block;
    size_t passed[MAX_LANES][LVDS_SLOTS]; /* edges at or before `now` */
    uint8_t words[MAX_LANES];             /* at `now`, slot 0 lowest */
    bool started, gap;
    int64_t now, changed_at; /* capture ticks */
    int64_t given;           /* words since `changed_at` */
    int64_t serial_end;
};

static size_t lanes_in(const lvds_bus *bus)
{
    return bus->width % LVDS_SLOTS == 0 && bus->width <= WIDEST_BUS ? bus->width / LVDS_SLOTS : 0;
}

size_t lvds_word_lane_count(const lvds_signal *signal)
{
    size_t count = 0;
    for (size_t i = 0; i < signal->bus_count; i++)
        count += lanes_in(&signal->buses[i]);
    return LVDS_MIN(count, MAX_LANES);
}

static size_t collect_intervals(const lvds_bus *bus, const lvds_block *block, double *intervals,
                                size_t count)
{
    for (size_t bit = 0; lanes_in(bus) && bit < bus->width; bit++) {
        const lvds_track *track = &block->tracks[bus->channels[bit]];
        for (size_t i = 1; i < LVDS_MIN(track->edge_count, 64) && count < INTERVALS; i++)
            intervals[count++] = (double)(track->times[i] - track->times[i - 1]);
    }
    return count;
}

static int by_value(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

double lvds_word_ticks(const lvds_signal *signal, const lvds_block *const *blocks, size_t count)
{
    if (signal->clocked || signal->form == LVDS_PLANES)
        return 1;
    double intervals[INTERVALS];
    size_t found = 0;
    for (size_t b = 0; b < count; b++)
        for (size_t i = 0; i < signal->bus_count; i++)
            found = collect_intervals(&signal->buses[i], blocks[b], intervals, found);
    if (found == 0)
        return 0;
    qsort(intervals, found, sizeof *intervals, by_value);
    /* The very shortest may be glitches; ever longer ones then average out the rounding. */
    double word = intervals[found / 50], ticks = 0, words = 0;
    for (size_t i = found / 50; i < found; i++) {
        ticks += intervals[i];
        words += round(intervals[i] / word);
        word = ticks / words;
    }
    return word;
}

static bool add_lanes(lvds_word_lanes *self, const lvds_bus *bus)
{
    for (size_t part = 0; part < lanes_in(bus) && self->signal.channel_count < MAX_LANES; part++) {
        size_t lane = self->signal.channel_count++, low = part * LVDS_SLOTS;
        self->slots[lane] = bus->channels + bus->width - low - LVDS_SLOTS;
        self->tracks[lane].bits = self->bits + lane * LANE_BYTES;
        self->channels[lane].name = bus->name;
        if (lanes_in(bus) == 1)
            continue;
        char *name;
        if (asprintf(&name, "%s[%zu:%zu]", bus->name, low + LVDS_SLOTS - 1, low) < 0)
            return false;
        self->channels[lane].name = self->names[lane] = name;
    }
    return true;
}

int lvds_word_lanes_open(lvds_word_lanes **opened, const lvds_signal *signal, double word_ticks,
                         lvds_error *error)
{
    lvds_word_lanes *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    double tick_s = signal->tick_s * word_ticks / LVDS_SLOTS;
    self->source = signal;
    self->word_ticks = word_ticks;
    self->signal =
        (lvds_signal){.tick_s = tick_s, .resolution_s = tick_s, .channels = self->channels};
    self->bits = lvds_alloc_padded(lvds_word_lane_count(signal) * LANE_BYTES);
    bool made = self->bits != NULL;
    for (size_t i = 0; made && i < signal->bus_count; i++)
        made = add_lanes(self, &signal->buses[i]);
    if (!made) {
        lvds_word_lanes_close(&self);
        return lvds_fail_memory(error);
    }
    *opened = self;
    return 0;
}

const lvds_signal *lvds_word_lanes_signal(const lvds_word_lanes *lanes)
{
    return &lanes->signal;
}

static void restart_at(lvds_word_lanes *self, int64_t tick)
{
    double serial = LVDS_CLAMP(round((double)tick / self->word_ticks), -0x1p58, 0x1p58);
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
        unsigned word = 0;
        for (int slot = 0; slot < LVDS_SLOTS; slot++)
            word |= (unsigned)read_slot(self, lane, slot, &until) << slot;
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
        double due = round((double)(until - self->changed_at) / self->word_ticks);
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
