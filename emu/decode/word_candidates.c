#include "emu/decode/word_candidates.h"

#include <stdlib.h>

#include "lvds/util.h"

enum {
    MOST_CANDIDATES = 64,
    FEWEST_LANES = 3,
    MOST_GUESSED_LANES = 64, /* in a whole design's buses, words are sought only side by side */
};

static int read_slices(const emu_link_options *options, const lvds_signal *signal,
                       lvds_word_format *slices, bool *all_sliced, lvds_error *error)
{
    *all_sliced = options->ports[0] != NULL;
    for (int p = 0; p < LVDS_MAX_PORTS; p++) {
        for (const char *list = options->ports[p]; list;) {
            char name[LVDS_NAME_SIZE];
            lvds_word_lane lane;
            lvds_take_name(&list, name);
            int status = lvds_word_lane_parse(signal, name, &lane, error);
            if (status < 0)
                return status;
            *all_sliced &= status > 0 || strcmp(name, "none") == 0;
            if (status > 0 && slices->count < LVDS_MAX_WORD_LANES &&
                lvds_word_format_find(slices, lane) < 0)
                slices->lanes[slices->count++] = lane;
        }
    }
    return 0;
}

static bool is_named(const emu_link_options *options, const lvds_signal *signal, int bus)
{
    char name[LVDS_NAME_SIZE];
    for (int p = 0; p < LVDS_MAX_PORTS; p++) {
        for (const char *list = options->ports[p]; list;) {
            lvds_take_name(&list, name);
            if (lvds_signal_find_bus(signal, name) == bus)
                return true;
        }
    }
    return false;
}

/* Slices replace the lanes of their bus, unless they are among them. */
static void arrange_bus(const emu_word_candidates *self, lvds_word_arrangement arrangement, int bus,
                        lvds_word_format *format)
{
    const emu_link_options *options = self->search->declarations->options;
    const lvds_word_format *slices = &self->slices;
    size_t before = format->count;
    if (arrangement.padding && options->ports[0] && !is_named(options, self->search->signal, bus))
        arrangement.padding = LVDS_NO_PADDING;
    lvds_word_arrange(&self->survey, arrangement, bus, format);
    bool replaced = false;
    for (size_t i = 0; i < slices->count; i++)
        replaced |=
            slices->lanes[i].bus == bus && lvds_word_format_find(format, slices->lanes[i]) < 0;
    format->count = replaced ? before : format->count;
    for (size_t i = 0; replaced && i < slices->count && format->count < LVDS_MAX_WORD_LANES; i++)
        if (slices->lanes[i].bus == bus)
            format->lanes[format->count++] = slices->lanes[i];
}

/* Once the format is full, only buses that the flags name are still added. */
static void arrange(const emu_word_candidates *self, lvds_word_arrangement arrangement,
                    lvds_word_format *format)
{
    const emu_link_options *options = self->search->declarations->options;
    const lvds_signal *signal = self->search->signal;
    size_t room = LVDS_MAX_WORD_LANES - (options->ports[0] ? 2 * LVDS_MAX_WIRES : 0);
    format->count = 0;
    for (int bus = 0; bus < (int)signal->bus_count; bus++) {
        bool wanted = format->count < room;
        for (size_t i = 0; i < self->slices.count; i++)
            wanted |= self->slices.lanes[i].bus == bus;
        if (wanted || is_named(options, signal, bus))
            arrange_bus(self, arrangement, bus, format);
    }
}

int emu_word_names_check(const emu_declarations *declarations, const lvds_signal *signal,
                         lvds_error *error)
{
    emu_search search = {.declarations = declarations, .signal = signal};
    emu_word_candidates self = {.search = &search};
    lvds_word_format format = {.ticks = 1};
    lvds_word_lanes *lanes = NULL;
    int status = read_slices(declarations->options, signal, &self.slices, &self.all_sliced, error);
    if (status < 0 || (status = lvds_bus_survey_make(&self.survey, signal, NULL, 0, error)) < 0)
        return status;
    status = LVDS_ERR_USAGE;
    for (int padding = LVDS_NO_PADDING; padding <= LVDS_PADDED_ABOVE && status == LVDS_ERR_USAGE;
         padding++) {
        lvds_declared declared;
        arrange(&self, (lvds_word_arrangement){.padding = (lvds_word_padding)padding}, &format);
        if ((status = lvds_word_lanes_open(&lanes, signal, &format, error)) == 0)
            status = emu_declare(declarations, signal, lanes, true, &declared, error);
        lvds_word_lanes_close(&lanes);
    }
    lvds_bus_survey_release(&self.survey);
    return status;
}

static bool is_new(const emu_word_candidates *self, const lvds_word_format *format)
{
    for (size_t i = 0; i < self->count; i++) {
        const lvds_word_format *other = &self->candidates[i].found.words;
        if (other->count == format->count &&
            memcmp(other->lanes, format->lanes, format->count * sizeof *format->lanes) == 0)
            return false;
    }
    return true;
}

/* Without a clock word or flags to say otherwise, buses that merely count are no link. */
static bool is_vouched_for(const emu_word_candidates *self, const lvds_word_format *format)
{
    if (self->search->declarations->options->ports[0])
        return true;
    for (size_t i = 0; i < format->count; i++)
        if (lvds_word_lane_is_clock(&self->survey, format->lanes[i]))
            return true;
    return false;
}

static bool all_count(const emu_word_candidates *self, const lvds_word_format *format)
{
    for (size_t i = 0; i < format->count; i++)
        if ((i == 0 || format->lanes[i].bus != format->lanes[i - 1].bus) &&
            !lvds_bus_merely_counts(&self->survey, format->lanes[i].bus))
            return false;
    return true;
}

static bool is_worth_trying(const emu_word_candidates *self, const emu_word_candidate *it)
{
    const lvds_word_format *format = &it->found.words;
    lvds_word_arrangement arrangement = it->arrangement;
    bool guessed = arrangement.padding || arrangement.interleaved || arrangement.descending;
    bool interleaves = false;
    for (size_t i = 0; i < format->count; i++)
        interleaves |= abs(format->lanes[i].step) > 1;
    return format->count >= FEWEST_LANES && (interleaves || !arrangement.interleaved) &&
           (!guessed || format->count <= MOST_GUESSED_LANES ||
            self->search->declarations->options->ports[0]) &&
           is_new(self, format);
}

static bool bus_moves(const emu_word_candidates *self, int bus)
{
    for (int bit = 0; bit < (int)self->search->signal->buses[bus].width; bit++)
        if (lvds_bus_survey_bit(&self->survey, bus, bit) == LVDS_BIT_MOVES)
            return true;
    return false;
}

static int count_clock_words(const emu_word_candidates *self, const lvds_word_format *format)
{
    int count = 0;
    for (size_t i = 0; i < format->count; i++)
        count += lvds_word_lane_shares_bus(format, i) &&
                 lvds_word_lane_is_clock(&self->survey, format->lanes[i]) &&
                 bus_moves(self, format->lanes[i].bus);
    return count;
}

/* A clock word among other lanes shows how its bus is divided, and rules out the other ways. */
static void list_candidates(emu_word_candidates *self)
{
    lvds_word_arrangement arrangement;
    const lvds_signal *signal = self->search->signal;
    bool whole_design = !signal->clocked && !self->search->declarations->options->ports[0] &&
                        lvds_word_lane_count(signal) > MOST_GUESSED_LANES;
    size_t most = self->all_sliced ? 1 : MOST_CANDIDATES;
    for (size_t i = 0; self->count < most && lvds_word_arrangement_at(i, &arrangement); i++) {
        emu_word_candidate *it = &self->candidates[self->count];
        it->arrangement = arrangement;
        if (whole_design && arrangement.padding)
            break;
        arrange(self, arrangement, &it->found.words);
        if (!is_worth_trying(self, it))
            continue;
        it->clock_words = self->all_sliced ? 0 : count_clock_words(self, &it->found.words);
        if (it->clock_words > self->candidates[0].clock_words) {
            self->candidates[0] = *it;
            self->count = 1;
        } else if (it->clock_words == self->candidates[0].clock_words) {
            self->count++;
        }
    }
}

static int drop_counters(emu_word_candidates *self, double word_ticks, lvds_error *error)
{
    const emu_search *search = self->search;
    size_t kept = 0;
    for (emu_word_candidate *it = self->candidates; it < self->candidates + self->count; it++) {
        lvds_word_format *format = &it->found.words;
        format->ticks = word_ticks > 0 ? word_ticks
                                       : lvds_word_ticks(search->signal, format, search->blocks,
                                                         search->block_count);
        if (format->ticks > 0 && (is_vouched_for(self, format) || !all_count(self, format)))
            self->candidates[kept++] = *it;
    }
    if ((self->count = kept) == 0)
        return lvds_fail(error, LVDS_ERR_NO_LINK,
                         "no link found: its buses never change, merely count, or use more than "
                         "seven bits a word. If they do hold words, give each lane's bits with "
                         "--port, as in 'rx[6:0]'");
    return 0;
}

int emu_word_candidates_list(emu_word_candidates *self, const emu_search *search, double word_ticks,
                             lvds_error *error)
{
    *self = (emu_word_candidates){.search = search,
                                  .candidates = calloc(MOST_CANDIDATES, sizeof *self->candidates)};
    if (!self->candidates)
        return lvds_fail_memory(error);
    int status = read_slices(search->declarations->options, search->signal, &self->slices,
                             &self->all_sliced, error);
    if (status == 0)
        status = lvds_bus_survey_make(&self->survey, search->signal, search->blocks,
                                      search->block_count, error);
    if (status < 0)
        return status;
    list_candidates(self);
    return drop_counters(self, word_ticks, error);
}

void emu_word_candidates_release(emu_word_candidates *self)
{
    lvds_bus_survey_release(&self->survey);
    free(self->candidates);
}
