#include "lvds/receive/bus_survey.h"

#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/map.h"
#include "lvds/receive/word_format.h"
#include "lvds/util.h"

enum {
    MOST_CHANGES = 1 << 14,
    COUNTER_STEPS = 2, /* its stride, and the step by which it wraps */
    MOST_STEPS = 16,   /* of four counters in one bus */
    FOLDED_BITS = 61   /* wider buses are folded into so many bits */
};

bool lvds_bus_fits_words(const lvds_bus *bus)
{
    return bus->width >= LVDS_SLOTS && bus->width <= LVDS_WIDEST_WORD_BUS;
}

static bool sample_at(const uint8_t *bits, int64_t at)
{
    return bits[at / 8] >> at % 8 & 1;
}

size_t lvds_block_changes(const lvds_block *block, size_t channel)
{
    enum { AT_ONCE = 56 };
    const lvds_track *track = &block->tracks[channel];
    if (!track->bits)
        return track->edge_count;
    size_t pairs = (size_t)LVDS_MAX(block->end - block->start - 1, 0), changes = 0;
    for (size_t at = 0; at < pairs; at += AT_ONCE) {
        uint64_t bits = lvds_bits_peek(track->bits, at);
        uint64_t mask = ((uint64_t)1 << LVDS_MIN(pairs - at, AT_ONCE)) - 1;
        changes += (size_t)__builtin_popcountll((bits ^ bits >> 1) & mask);
    }
    return changes;
}

static size_t survey_block(lvds_bus_survey *self, const lvds_block *block)
{
    size_t total = 0;
    for (size_t i = 0; i < self->signal->bus_count; i++) {
        const lvds_bus *bus = &self->signal->buses[i];
        for (size_t bit = 0; lvds_bus_fits_words(bus) && bit < bus->width; bit++) {
            size_t channel = bus->channels[bit], changes = lvds_block_changes(block, channel);
            const lvds_track *track = &block->tracks[channel];
            bool high = track->bits ? sample_at(track->bits, 0) : track->level;
            uint8_t use = changes ? LVDS_BIT_MOVES : high ? LVDS_BIT_HIGH : LVDS_BIT_LOW;
            self->uses[channel] = LVDS_MAX(self->uses[channel], use);
            total += changes;
        }
    }
    return total;
}

int lvds_bus_survey_make(lvds_bus_survey *self, const lvds_signal *signal,
                         const lvds_block *const *blocks, size_t count, lvds_error *error)
{
    *self = (lvds_bus_survey){signal,
                              blocks,
                              count,
                              0,
                              calloc(signal->channel_count + 1, 1),
                              calloc(signal->bus_count + 1, 1)};
    if (!self->uses || !self->counts) {
        lvds_bus_survey_release(self);
        return lvds_fail_memory(error);
    }
    size_t most = 0;
    for (size_t b = 0; b < count; b++) {
        size_t changes = survey_block(self, blocks[b]);
        self->busiest = changes > most ? b : self->busiest;
        most = LVDS_MAX(most, changes);
    }
    return 0;
}

lvds_bit_use lvds_bus_survey_bit(const lvds_bus_survey *self, int bus, int bit)
{
    return self->uses[lvds_bus_channel(&self->signal->buses[bus], bit)];
}

/* The amounts by which a bus's value has changed, and the times between the changes. */
typedef struct steps {
    uint64_t sizes[MOST_STEPS + 1];
    int size_count, changes;
    int64_t last_time, shortest, longest;
} steps;

static void note_step(steps *seen, int64_t time, uint64_t size)
{
    int i = 0;
    while (i < seen->size_count && seen->sizes[i] != size)
        i++;
    seen->sizes[i] = size;
    seen->size_count += i == seen->size_count;
    if (seen->changes++) {
        seen->shortest = LVDS_MIN(seen->shortest, time - seen->last_time);
        seen->longest = LVDS_MAX(seen->longest, time - seen->last_time);
    }
    seen->last_time = time;
}

/* A lane may count through a ramp, but it also rests in the blanking and has steps for DE. DE alone
 * goes to and fro between two values. */
static bool is_counting(const steps *seen)
{
    bool even_pace = seen->longest - seen->longest / 8 <= seen->shortest;
    bool to_and_fro = seen->size_count == 2 && seen->sizes[0] + seen->sizes[1] == 0;
    return even_pace ? seen->size_count <= MOST_STEPS
                     : seen->size_count <= COUNTER_STEPS && !to_and_fro;
}

static bool is_undecided(const steps *seen)
{
    return seen->changes < MOST_CHANGES && (seen->size_count <= COUNTER_STEPS || is_counting(seen));
}

/* The bus's value at `now`; `*until` is brought down to its next change. */
static uint64_t read_value(const lvds_bus *bus, const lvds_block *block, int64_t now,
                           size_t *passed, int64_t *until)
{
    uint64_t value = 0;
    for (int bit = 0; bit < (int)bus->width; bit++) {
        const lvds_track *track = &block->tracks[lvds_bus_channel(bus, bit)];
        while (passed[bit] < track->edge_count && track->times[passed[bit]] <= now)
            passed[bit]++;
        if (track->bits)
            *until = now + 1;
        else if (passed[bit] < track->edge_count)
            *until = LVDS_MIN(*until, track->times[passed[bit]]);
        bool high = track->bits ? sample_at(track->bits, now - block->start)
                                : track->level != (passed[bit] % 2 != 0);
        value += (uint64_t)high << bit % FOLDED_BITS;
    }
    return value;
}

static bool merely_counts(const lvds_bus_survey *self, int bus)
{
    steps seen = {.shortest = INT64_MAX};
    uint64_t before = 0;
    for (size_t b = 0; b < self->block_count; b++) {
        const lvds_block *block = self->blocks[b];
        size_t passed[LVDS_WIDEST_WORD_BUS] = {0};
        for (int64_t now = block->start, until; now < block->end && is_undecided(&seen);
             now = until) {
            until = block->end;
            uint64_t value = read_value(&self->signal->buses[bus], block, now, passed, &until);
            /* The first value may be one of reset, or unknown. */
            if (value != before && now > self->blocks[0]->start && (seen.changes || before))
                note_step(&seen, now, value - before);
            before = value;
        }
    }
    return is_counting(&seen);
}

bool lvds_bus_merely_counts(const lvds_bus_survey *self, int bus)
{
    if (!self->counts[bus])
        self->counts[bus] = merely_counts(self, bus) ? 1 : -1;
    return self->counts[bus] > 0;
}

void lvds_bus_survey_release(lvds_bus_survey *self)
{
    free(self->counts);
    self->counts = NULL;
    free(self->uses);
    self->uses = NULL;
}
