#include "emu/decode/word_search.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "emu/decode/word_candidates.h"
#include "lvds/block.h"
#include "lvds/detect/priors.h"
#include "lvds/util.h"

enum {
    /* Arrangements are compared on a short stretch, and the best is then given everything. */
    COMPARED_WORDS = 1 << 15,
    FEWEST_COMPARED_WORDS = 1 << 12,
    COMPARED_LANE_WORDS = 1 << 22, /* of all candidates together */
    MOST_LANE_WORDS = 1 << 24
};

/* Detection takes the order of lanes from their names, so those that share a bus are numbered. */
static int number_lanes(const emu_word_candidates *self, const lvds_word_format *format,
                        lvds_word_lanes *lanes, lvds_error *error)
{
    int status = 0;
    for (size_t i = 0, number = 0; status == 0 && i < format->count; i++) {
        char name[LVDS_NAME_SIZE];
        number = i > 0 && format->lanes[i - 1].bus == format->lanes[i].bus ? number + 1 : 0;
        snprintf(name, sizeof name, "%.900s word %zu",
                 self->search->signal->buses[format->lanes[i].bus].name, number);
        if (lvds_word_lane_shares_bus(format, i) && !self->search->declarations->options->ports[0])
            status = lvds_word_lanes_rename(lanes, i, name, error);
    }
    return status;
}

static int serialise(const emu_search *search, lvds_word_lanes *lanes, size_t first, int64_t words,
                     lvds_block_list *serial, lvds_error *error)
{
    int status = 0;
    for (size_t i = first; status == 0 && words > 0 && i < search->block_count; i++) {
        lvds_word_lanes_feed(lanes, search->blocks[i]);
        for (lvds_block block; status == 0 && words > 0 && lvds_word_lanes_next(lanes, &block);) {
            words -= (block.end - block.start) / LVDS_SLOTS;
            status =
                lvds_block_list_add(serial, lvds_word_lanes_signal(lanes), &block, NULL, error);
        }
    }
    return status;
}

/* A lane's place in a bus says nothing of how a board is wired, and DE is no counter's bit. */
static int judge(const emu_word_candidates *self, emu_found *found, lvds_error *error)
{
    lvds_detection *detection = &found->detection;
    const lvds_port *port = &detection->link.ports[detection->link.ports[0].de_port];
    int control = port->lanes[LVDS_MIN(LVDS_CONTROL_LANE, port->lane_count - 1)].channel;
    if (control < 0 || detection->declared.port_count)
        return 0;
    if (lvds_word_lane_shares_bus(&found->words, (size_t)control)) {
        detection->observed.order = LVDS_NOT_STATED;
        detection->observed.ports_stated = false;
        detection->observed.idle_port = -1;
    }
    if (port->clock < 0 && lvds_bus_merely_counts(&self->survey, found->words.lanes[control].bus))
        return lvds_fail(error, LVDS_ERR_NO_LINK, "no link found: its buses merely count");
    return 0;
}

/* Looks at up to `words` words from the block `first` on. */
static int detect(const emu_word_candidates *self, size_t first, int64_t words, bool last,
                  emu_found *found, lvds_error *error)
{
    emu_search search = *self->search;
    lvds_word_lanes *lanes = NULL;
    lvds_block_list serial = {0};
    int status = lvds_word_lanes_open(&lanes, search.signal, &found->words, error);
    if (status == 0)
        status = number_lanes(self, &found->words, lanes, error);
    if (status == 0)
        status = serialise(&search, lanes, first, words, &serial, error);
    search.blocks = serial.blocks;
    search.block_count = serial.count;
    search.last = last;
    if (status == 0)
        status = emu_detect(&search, lanes, found, error);
    lvds_block_list_clear(&serial);
    lvds_word_lanes_close(&lanes);
    return status == 0 ? judge(self, found, error) : status;
}

static bool lane_moves(const emu_word_candidates *self, lvds_word_lane lane)
{
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        if (lvds_bus_survey_bit(&self->survey, lane.bus, lane.first + slot * lane.step) ==
            LVDS_BIT_MOVES)
            return true;
    return false;
}

/* Whether a lane moves, and shares a bus with the link's lanes without being one of them. */
static bool is_left_over(const emu_word_candidates *self, const emu_found *found, size_t channel)
{
    const lvds_link *link = &found->detection.link;
    bool beside = false, used = false;
    for (int p = 0; p < link->layout->port_count; p++) {
        for (int lane = 0; lane < link->ports[p].lane_count; lane++) {
            int other = link->ports[p].lanes[lane].channel;
            used |= other == (int)channel;
            beside |=
                other >= 0 && found->words.lanes[other].bus == found->words.lanes[channel].bus;
        }
    }
    return beside && !used && lane_moves(self, found->words.lanes[channel]);
}

/* Detection's cost counts only the pixels of its link. A wrong arrangement can make that small by
 * taking some other bit for DE, so what it leaves out of the picture is charged here. */
static double doubt_of(const emu_word_candidates *self, const emu_found *found)
{
    const lvds_detection *detection = &found->detection;
    const lvds_observation *seen = &detection->observed;
    int channels[LVDS_MAX_WIRES], clock = detection->link.ports[0].clock;
    int faults = (lvds_link_inverted(&seen->link, channels) > 0) + seen->link.de_active_low +
                 (seen->de_slot >= 0);
    bool left_over = false;
    for (size_t i = 0; i < found->words.count; i++)
        left_over |= is_left_over(self, found, i);
    int unexplained = left_over + (seen->de_moves && !seen->blanked) +
                      (clock >= 0 && lane_moves(self, found->words.lanes[clock]));
    return PRIOR_WORDS_FAULT * faults + PRIOR_WORDS_UNEXPLAINED * unexplained +
           (detection->timing.htotal > 0 ? 0 : PRIOR_WORDS_NO_LINES);
}

static double prior_of(const emu_word_candidate *it)
{
    static const double paddings[LVDS_PADDING_COUNT] = {
        0, PRIOR_WORDS_PADDED, PRIOR_WORDS_PADDED + PRIOR_WORDS_PADDED_BELOW, PRIOR_WORDS_PADDED,
        PRIOR_WORDS_PADDED + PRIOR_WORDS_PADDED_BELOW};
    lvds_word_arrangement arrangement = it->arrangement;
    /* SelectIO puts the first bit lowest, as most other deserialisers put it highest. */
    bool unusual_end = arrangement.lowest_first != (arrangement.interleaved > 0);
    return paddings[arrangement.padding] + (arrangement.interleaved ? PRIOR_WORDS_INTERLEAVED : 0) +
           (unusual_end ? PRIOR_WORDS_OTHER_END : 0) +
           (arrangement.descending ? PRIOR_WORDS_DESCENDING : 0) +
           (it->found.detection.observed.mirrored ? PRIOR_WORDS_MIRRORED : 0);
}

/* The bit of the capture that a lane's word starts with, once any mirroring is undone. */
static lvds_word_lane wire_of(const emu_found *found, int port, int lane)
{
    int channel = found->detection.link.ports[port].lanes[lane].channel;
    if (channel < 0)
        return (lvds_word_lane){-1, 0, 0};
    lvds_word_lane wire = found->words.lanes[channel];
    if (found->detection.observed.mirrored)
        return (lvds_word_lane){wire.bus, wire.first + (LVDS_SLOTS - 1) * wire.step, -wire.step};
    return wire;
}

/* Whether two links read their lanes from the same bits. Their maps, layouts and orders of lanes
 * are questions that detection itself reports. */
static bool read_same_bits(const emu_found *a, const emu_found *b)
{
    lvds_word_format wires = {0};
    const lvds_link *first = &a->detection.link, *second = &b->detection.link;
    for (int p = 0; p < first->layout->port_count; p++)
        for (int lane = 0; lane < first->ports[p].lane_count; lane++)
            wires.lanes[wires.count++] = wire_of(a, p, lane);
    for (int p = 0; p < second->layout->port_count; p++)
        for (int lane = 0; lane < second->ports[p].lane_count; lane++)
            if (second->ports[p].lanes[lane].channel >= 0 &&
                lvds_word_format_find(&wires, wire_of(b, p, lane)) < 0)
                return false;
    return true;
}

static bool have_same_order(const emu_found *a, const emu_found *b)
{
    const lvds_link *first = &a->detection.link, *second = &b->detection.link;
    bool same = first->layout == second->layout && first->map.lane_count == second->map.lane_count;
    for (int p = 0; same && p < first->layout->port_count; p++) {
        for (int lane = 0; same && lane < first->ports[p].lane_count; lane++) {
            lvds_word_lane x = wire_of(a, p, lane), y = wire_of(b, p, lane);
            same = memcmp(&x, &y, sizeof x) == 0;
        }
    }
    return same;
}

static void note_rivals(const emu_word_candidates *self, const emu_word_candidate *best,
                        lvds_findings *ambiguous)
{
    for (const emu_word_candidate *it = self->candidates; it < self->candidates + self->count;
         it++) {
        if (it->cost >= best->cost + PRIOR_SETTLED || have_same_order(&best->found, &it->found))
            continue;
        bool same_bits = read_same_bits(&best->found, &it->found);
        bool said = lvds_findings_find(ambiguous, "mapping") ||
                    (same_bits && (lvds_findings_find(ambiguous, "lane-order") ||
                                   lvds_findings_find(ambiguous, "port-order")));
        if (!said)
            lvds_findings_add(ambiguous, "mapping",
                              "the picture does not settle how the words are arranged in their "
                              "buses, so the likeliest way was taken. To decide, send a photograph "
                              "or give each lane's bits with --port, as in 'rx[6:0]' or 'rx[0:6]'");
    }
}

static bool is_same_shape(const emu_word_candidate *a, const emu_word_candidate *b)
{
    return a->arrangement.padding == b->arrangement.padding &&
           a->arrangement.interleaved == b->arrangement.interleaved;
}

static bool has_open_order(const emu_word_candidate *it)
{
    const lvds_findings *ambiguous = &it->found.detection.ambiguous;
    return lvds_findings_find(ambiguous, "lane-order") ||
           lvds_findings_find(ambiguous, "port-order");
}

/* Detection has itself compared a link with its mirror image, and with every order of its lanes. */
static bool could_win(const emu_word_candidate *it, const emu_word_candidate *best)
{
    const lvds_detection *held = &best->found.detection;
    if (!isfinite(best->cost))
        return !it->arrangement.descending;
    if (it->arrangement.descending)
        return is_same_shape(it, best) && has_open_order(best) &&
               it->arrangement.lowest_first == best->arrangement.lowest_first;
    if (best->doubt > 0 || held->observed.mirrored)
        return best->doubt > 0 || is_same_shape(it, best) || held->ambiguous.count > 0;
    return !is_same_shape(it, best) && held->ambiguous.count > 0;
}

static bool is_plain(const emu_word_candidate *it)
{
    lvds_word_arrangement arrangement = it->arrangement;
    return !arrangement.padding && !arrangement.interleaved && !arrangement.lowest_first &&
           !arrangement.descending;
}

/* Among so many arrangements, some bit of any circuit passes for DE. So one that neither flags nor
 * a clock word bear out must show regular lines, and in a simulation leave no doubt at all. */
static bool is_credible(const emu_word_candidates *self, const emu_word_candidate *it)
{
    const lvds_detection *detection = &it->found.detection;
    int clock = detection->link.ports[0].clock;
    if (is_plain(it) || detection->declared.port_count)
        return true;
    if (clock >= 0 && lvds_word_lane_is_clock(&self->survey, it->found.words.lanes[clock]))
        return detection->observed.de_moves || !detection->flat;
    return it->doubt == 0 || (self->search->signal->clocked && clock < 0 &&
                              detection->timing.htotal > 0 && it->doubt <= PRIOR_WORDS_UNEXPLAINED);
}

/* Detects in a stretch where the buses are busy. */
static int try_candidate(const emu_word_candidates *self, emu_word_candidate *it, int64_t words,
                         lvds_error *error)
{
    const emu_search *search = self->search;
    double end = (double)search->blocks[search->block_count - 1]->end;
    double span = (double)words * it->found.words.ticks;
    size_t first = self->survey.busiest;
    while (first > 0 && end - (double)search->blocks[first]->start < span)
        first--;
    lvds_error ignored;
    int status = detect(self, first, words, true, &it->found, &ignored);
    if (status == LVDS_ERR_MEMORY)
        return lvds_fail_memory(error);
    if (status != 0)
        return 0;
    it->doubt = doubt_of(self, &it->found);
    if (!is_credible(self, it))
        return 0;
    it->cost = it->found.detection.cost + it->doubt + prior_of(it);
    it->whole = search->last && end - (double)search->blocks[0]->start < span;
    return 0;
}

/* Sets each candidate's cost, and gives the best: the first, if none shows a link. */
static int compare(emu_word_candidates *self, emu_word_candidate **best, lvds_error *error)
{
    emu_word_candidate *end = self->candidates + self->count;
    size_t lanes = 0;
    for (emu_word_candidate *it = self->candidates; it < end; it++) {
        lanes += it->arrangement.descending ? 0 : it->found.words.count;
        it->cost = INFINITY;
    }
    int64_t words = LVDS_CLAMP(COMPARED_LANE_WORDS / (int64_t)(lanes + 1), FEWEST_COMPARED_WORDS,
                               COMPARED_WORDS);
    *best = self->candidates;
    for (int descending = 0; descending < 2 && self->count > 1; descending++) {
        for (emu_word_candidate *it = self->candidates; it < end; it++) {
            if (it->arrangement.descending != descending || !could_win(it, *best))
                continue;
            int status = try_candidate(self, it, words, error);
            if (status < 0)
                return status;
            *best = it->cost < (*best)->cost ? it : *best;
        }
    }
    return 0;
}

static int detect_in_all(const emu_word_candidates *self, emu_word_candidate *best,
                         emu_found *found, lvds_error *error)
{
    int64_t words = MOST_LANE_WORDS / (int64_t)found->words.count;
    int status = detect(self, 0, words, self->search->last, found, error);
    if (status != 0 || isfinite(best->cost))
        return status;
    best->found.detection = found->detection;
    best->doubt = doubt_of(self, found);
    return is_credible(self, best)
               ? 0
               : lvds_fail(error, LVDS_ERR_NO_LINK,
                           "no link found: no arrangement of its buses' bits shows lines of a "
                           "picture. If they hold words, give each lane's bits with --port");
}

static int choose(emu_word_candidates *self, emu_found *found, lvds_error *error)
{
    emu_word_candidate *best;
    int status = compare(self, &best, error);
    if (status < 0)
        return status;
    found->words = best->found.words;
    if (best->whole)
        found->detection = best->found.detection;
    else
        status = detect_in_all(self, best, found, error);
    if (status == 0 && isfinite(best->cost))
        note_rivals(self, best, &found->detection.ambiguous);
    return status;
}

int emu_word_search(const emu_search *search, emu_found *found, lvds_error *error)
{
    emu_word_candidates self;
    int status = emu_word_candidates_list(&self, search, found->words.ticks, error);
    if (status == 0)
        status = choose(&self, found, error);
    emu_word_candidates_release(&self);
    return status;
}
