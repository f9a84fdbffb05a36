#include "emu/check/sync_skew.h"

#include <math.h>

#include "lvds/bits.h"
#include "lvds/util.h"

enum { HS, VS };
enum { LEFT, RIGHT };

#define GLITCH_WORDS 2
#define FIRST_VS_REACH 2048 /* words: a few lines, while the length of a frame is not known */

void emu_sync_skew_start(emu_sync_skew_check *self, const emu_limit_check *of_de,
                         const lvds_precision *precision)
{
    *self = (emu_sync_skew_check){.kernels = lvds_receive_kernels_for(LVDS_ISA_BEST),
                                  .uncertainty = lvds_uncertainty(precision, LVDS_SKEW_LR),
                                  .checks = {*of_de, *of_de}};
}

static bool level_at(const emu_sync_watch *watch, const lvds_words *words, int64_t word)
{
    lvds_cursor lane = lvds_words_lane(words, watch->port, watch->lane, word);
    return (lvds_bits_peek(lane.bytes, lane.at) & watch->mask) != 0;
}

static void restart(emu_sync_watch *watch, const lvds_link *link, int port, int role,
                    const lvds_words *words)
{
    const lvds_port *wires = &link->ports[port];
    *watch = (emu_sync_watch){.port = port, .edges = watch->edges};
    for (int lane = 0; lane < LVDS_MIN(link->map.lane_count, wires->lane_count); lane++) {
        for (int slot = 0; slot < LVDS_SLOTS && wires->lanes[lane].channel >= 0; slot++) {
            if (link->map.slots[lane][slot].role != role)
                continue;
            watch->lane = lane;
            watch->mask = 1u << slot;
            watch->inverted = wires->lanes[lane].inverted;
            watch->level = level_at(watch, words, words->first);
        }
    }
}

/* An edge belongs with the other half's if that lies within half of the time between two. */
static void confirm(emu_sync_skew_check *self, int sync, int half)
{
    emu_sync_watch *watch = &self->watches[sync][half];
    bool rose = watch->level != watch->inverted;
    emu_sync_edge *own = &watch->last[rose], *other = &self->watches[sync][!half].last[rose];
    int64_t reach = own->seen    ? (watch->newest.word - own->word) / 2
                    : sync == VS ? FIRST_VS_REACH
                                 : 0;
    *own = watch->newest;
    watch->newest.seen = false;
    watch->edges++;
    if (!other->seen || other->paired || llabs(own->word - other->word) >= reach)
        return;
    own->paired = other->paired = true;
    double clocks = (own->time - other->time) / own->period;
    lvds_place place = emu_place_at(fmin(own->time, other->time));
    emu_limit_check_add(&self->checks[sync], half == RIGHT ? clocks : -clocks, self->uncertainty,
                        &place);
}

/* Confirms, the earlier first, the edges that have lasted until `word`. */
static void confirm_until(emu_sync_skew_check *self, int sync, int64_t word)
{
    const emu_sync_watch *halves = self->watches[sync];
    int first = halves[RIGHT].newest.word < halves[LEFT].newest.word;
    for (int half = first, i = 0; i < 2; half = !half, i++)
        if (halves[half].newest.seen && word - halves[half].newest.word > GLITCH_WORDS)
            confirm(self, sync, half);
}

static int64_t next_change(const emu_sync_skew_check *self, const emu_sync_watch *watch,
                           const lvds_words *words, int64_t from)
{
    lvds_cursor lane = lvds_words_lane(words, watch->port, watch->lane, from);
    size_t left = words->count - (size_t)(from - words->first);
    return from + (int64_t)lvds_count_matching_words(&self->kernels, lane.bytes, lane.at, left,
                                                     watch->mask, watch->level ? watch->mask : 0);
}

static void follow(emu_sync_skew_check *self, int sync, const lvds_words *words)
{
    emu_sync_watch *halves = self->watches[sync];
    int64_t end = words->first + (int64_t)words->count;
    int64_t next[] = {next_change(self, &halves[LEFT], words, words->first),
                      next_change(self, &halves[RIGHT], words, words->first)};
    for (int half; next[half = next[RIGHT] < next[LEFT]] < end;) {
        emu_sync_watch *watch = &halves[half];
        emu_sync_edge *edge = &watch->newest;
        confirm_until(self, sync, next[half]);
        *edge = (emu_sync_edge){.seen = !edge->seen, .word = next[half]};
        edge->time =
            lvds_words_time(words, watch->port, (size_t)(edge->word - words->first), &edge->period);
        watch->level = !watch->level;
        next[half] = next_change(self, watch, words, edge->word);
    }
    confirm_until(self, sync, end);
}

void emu_sync_skew_add(emu_sync_skew_check *self, const lvds_link *link, const lvds_words *words)
{
    if (link->layout->halves != 2)
        return;
    self->started &= words->join == LVDS_JOIN_DIRECT;
    for (int sync = HS; sync <= VS && words->count > 0; sync++) {
        emu_sync_watch *halves = self->watches[sync];
        for (int half = LEFT; half <= RIGHT && !self->started; half++)
            restart(&halves[half], link, half * link->layout->interleave, LVDS_HS + sync, words);
        if (halves[LEFT].mask && halves[RIGHT].mask)
            follow(self, sync, words);
    }
    self->started |= words->count > 0;
}

void emu_sync_skew_row(const emu_sync_skew_check *self, int sync, double tick_s, emu_check_row *row)
{
    static const char *const names[] = {"HS", "VS"};
    int64_t left = self->watches[sync][LEFT].edges, right = self->watches[sync][RIGHT].edges;
    *row = emu_limit_check_result(&self->checks[sync], tick_s, "");
    if (LVDS_MIN(left, right) == 0 && left + right >= 2) {
        row->status = LVDS_FAIL;
        row->count = row->violations = left + right;
        emu_row_note(row, "the %s half has no %s", left ? "right" : "left", names[sync]);
    } else if (row->count == 0) {
        row->status = LVDS_PASS;
    } else if (row->status == LVDS_FAIL) {
        emu_row_note(row, "on %s", names[sync]);
    }
}
