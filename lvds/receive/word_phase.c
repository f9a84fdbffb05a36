#include "lvds/receive/word_phase.h"

#include "lvds/receive/words.h"

/* Costs, in words that are ruled out. */
enum { WRONG_PULSE = 16, CLEAR_LEAD = 12, SLIPPED_LEAD = 64 };

/* Costs are counted over this many bits. Noise has more than one wrong word in so many. */
enum { REVIEW_BITS = 512 * LVDS_SLOTS, WORDS_PER_ERROR = 8 };

enum { WORD_MASK = (1 << LVDS_SLOTS) - 1 };

void lvds_word_phase_init(lvds_word_phase *self, const lvds_word_marks *marks)
{
    *self = (lvds_word_phase){.marks = *marks};
    for (unsigned word = 0; word <= WORD_MASK; word++)
        self->ruled_out[word] = ((word ^ marks->line) & marks->line_mask) &&
                                ((word ^ marks->blanked) & marks->blank_mask);
}

static void clear_costs(lvds_word_phase *self)
{
    for (int phase = 0; phase < LVDS_SLOTS; phase++)
        self->phases[phase].cost = 0;
    self->counted_from = self->at;
}

void lvds_word_phase_restart(lvds_word_phase *self, int64_t bit, bool level, bool cut)
{
    self->at = self->counted_from = bit;
    self->timed_from = cut ? bit + 3 * LVDS_SLOTS : bit;
    self->recent = level ? WORD_MASK : 0;
    for (int phase = 0; phase < LVDS_SLOTS; phase++)
        self->phases[phase] =
            (struct lvds_phase_tally){0, self->recent, INT64_MIN, INT64_MIN, INT64_MIN};
}

static unsigned hs_of(const lvds_word_marks *marks)
{
    return marks->line_mask & ~(unsigned)(marks->de | marks->vs);
}

/* A black line, HS and VS may be the same lone bit. DE lasts for a line, VS for longer, and HS for
 * some other time. */
static void note_changes(const lvds_word_phase *self, struct lvds_phase_tally *tally)
{
    const lvds_word_marks *marks = &self->marks;
    unsigned changed = self->at < self->timed_from ? 0 : tally->word ^ self->recent;
    int64_t line_bits = (int64_t)LVDS_SLOTS * marks->line_words;
    if (changed & marks->de) {
        bool ends = (self->recent ^ marks->line) & marks->de;
        tally->cost += ends && tally->de_changed > self->at - line_bits * 3 / 4 ? WRONG_PULSE : 0;
        tally->de_changed = self->at;
    }
    if (changed & marks->vs) {
        tally->cost += tally->vs_changed >= self->at - line_bits ? WRONG_PULSE : 0;
        tally->vs_changed = self->at;
    }
    if (changed & hs_of(marks)) {
        bool ends = !((self->recent ^ marks->line) & hs_of(marks));
        tally->cost +=
            ends && line_bits > 0 && tally->hs_changed == self->at - line_bits ? WRONG_PULSE : 0;
        tally->hs_changed = self->at;
    }
    tally->word = self->recent;
}

void lvds_word_phase_feed(lvds_word_phase *self, int64_t until, bool level)
{
    unsigned controls = self->marks.de | self->marks.vs | hs_of(&self->marks);
    for (int phase = lvds_slot_of(self->at); self->at < until;) {
        self->recent = self->recent >> 1 | (unsigned)level << (LVDS_SLOTS - 1);
        self->at++;
        phase = phase + 1 < LVDS_SLOTS ? phase + 1 : 0;
        struct lvds_phase_tally *tally = &self->phases[phase];
        tally->cost += self->ruled_out[self->recent];
        if ((tally->word ^ self->recent) & controls)
            note_changes(self, tally);
    }
}

int lvds_word_phase_best(const lvds_word_phase *self, int expected)
{
    int best = expected;
    for (int i = 1; i < LVDS_SLOTS; i++) {
        int phase = lvds_slot_of(expected + (i % 2 ? (i + 1) / 2 : -i / 2));
        best = self->phases[phase].cost < self->phases[best].cost ? phase : best;
    }
    return best;
}

int lvds_word_phase_clear_best(lvds_word_phase *self)
{
    int best = lvds_word_phase_best(self, 0), cost = self->phases[best].cost;
    if (cost > (self->at - self->counted_from) / LVDS_SLOTS / WORDS_PER_ERROR) {
        if (cost > 2 * WRONG_PULSE)
            clear_costs(self);
        return -1;
    }
    for (int phase = 0; phase < LVDS_SLOTS; phase++)
        if (phase != best && self->phases[phase].cost < cost + CLEAR_LEAD)
            return -1;
    return best;
}

bool lvds_word_phase_has_slipped(lvds_word_phase *self, int phase)
{
    if (self->at - self->counted_from < REVIEW_BITS)
        return false;
    int least = self->phases[lvds_word_phase_best(self, phase)].cost;
    bool slipped = self->phases[phase].cost > 2 * least + SLIPPED_LEAD;
    clear_costs(self);
    return slipped;
}
