/* Runs the stages of detection for each likely clock, over as much of the capture as they need. */
#include "lvds/detect/detect.h"

#include <stdlib.h>

#include "lvds/detect/conclusion.h"
#include "lvds/detect/names.h"

enum {
    FIRST_WORDS = 1 << 15,
    WORD_BUDGET = 1 << 23,  /* of all wires together; more would take too long */
    LONGEST_WAIT = 1 << 18, /* words; no blanking lasts longer */
    ENOUGH_LINES = 6,
    MOST_REFERENCES = 8,
};

typedef struct attempt {
    detect_analysis analysis;
    detect_scorer scorer;
    detect_conclusion conclusion;
} attempt;

static int check_declared(const lvds_signal *signal, const lvds_declared *declared,
                          lvds_error *error)
{
    int ports = declared->port_count;
    if (ports && declared->layout && ports != declared->layout->port_count)
        return lvds_fail(error, LVDS_ERR_USAGE, "the layout %s has %d port%s, but %d %s declared",
                         declared->layout->name, declared->layout->port_count,
                         declared->layout->port_count == 1 ? "" : "s", ports,
                         ports == 1 ? "was" : "were");
    if (ports == 3)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "3 ports were declared, but a link has one, two or four");
    int fewest = declared->map ? LVDS_MIN(declared->map->lane_count, 3) : 3;
    for (int p = 0; p < ports; p++) {
        const lvds_declared_port *port = &declared->ports[p];
        if (port->lane_count < fewest)
            return lvds_fail(error, LVDS_ERR_USAGE,
                             "port %d has %d data lanes, but needs at least %d", p,
                             port->lane_count, fewest);
        for (int lane = 0; lane < port->lane_count; lane++)
            if (port->clock >= 0 && port->lanes[lane] == port->clock)
                return lvds_fail(error, LVDS_ERR_USAGE,
                                 "%s is declared as both the clock and a lane of port %d",
                                 lvds_signal_short_name(signal, (size_t)port->clock), p);
    }
    return 0;
}

static int check_declared_clocks(const detect_input *input, const detect_channels *channels)
{
    for (int p = 0; p < input->declared->port_count; p++) {
        int channel = input->declared->ports[p].clock;
        bool runs = channel < 0;
        for (size_t i = 0; i < channels->clock_count; i++)
            runs |= channels->clocks[i].channel == channel;
        if (runs)
            continue;
        int64_t edges = channels->activity[channel].edges;
        if (edges < 16)
            return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                             "the clock %s is dead: it has %d edges. Check that the source is "
                             "running and the probe is on the clock pair",
                             detect_label(input, channel), (int)edges);
        return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                         "%s is no clock: its edges keep no steady period. --port takes the clock "
                         "first; if this is it, the sample rate is too low",
                         detect_label(input, channel));
    }
    return 0;
}

/* A map of the user's own says where the controls are; the standard ones all agree. */
static void locate_de(detect_analysis *analysis)
{
    const lvds_map *own = analysis->input->declared->map;
    const lvds_map *standard = own ? lvds_map_find(own->name) : NULL;
    bool is_standard = standard && standard->rotation == own->rotation &&
                       memcmp(standard->slots, own->slots, sizeof own->slots) == 0;
    static const lvds_map *const first = lvds_maps;
    analysis->frame_map = own && !is_standard ? own : own == first ? first + 1 : first;
    for (int i = 0; i < analysis->frame_map->lane_count * LVDS_SLOTS; i++) {
        if (analysis->frame_map->slots[i / LVDS_SLOTS][i % LVDS_SLOTS].role == LVDS_DE) {
            analysis->de_lane = i / LVDS_SLOTS;
            analysis->de_slot = i % LVDS_SLOTS;
            return;
        }
    }
}

static int fail_without_de(const detect_input *input, const detect_analysis *analysis, int clock)
{
    const lvds_declared *declared = input->declared;
    if (declared->port_count)
        return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                         "the link has no DE: no slot of %s or of the other lanes marks out lines. "
                         "Check that lane and that the source is sending a picture; DE in a place "
                         "of its own needs a map file",
                         detect_label(input, declared->ports[0].lanes[analysis->de_lane]));
    if (clock < 0)
        return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                         "no link found: no channel carries a DE that marks out lines");
    return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                     "no link found: %s is a clock, but no channel carries seven bits to each of "
                     "its periods with a DE that marks out lines. Check that the control lane was "
                     "probed, or name the channels with --port",
                     detect_label(input, clock));
}

/* A DE at rest belongs to a capture shorter than a line, or else to no picture at all. */
static bool has_lines(const detect_analysis *analysis)
{
    const detect_wire *wire = &analysis->wires[analysis->raster.wire];
    bool syncs_recur = wire->toggles[detect_slot_of(wire->de_offset + 2)] > 16;
    return !analysis->raster.constant || (analysis->words <= LVDS_MAX_WIDTH && !syncs_recur);
}

static bool has_room(const detect_analysis *analysis)
{
    return (int64_t)analysis->words * (analysis->wire_count + 1) < WORD_BUDGET / 2;
}

/* Works out the link from up to `max_words` words, or sees early that it needs more than these. */
static int examine(attempt *at, const detect_clock *reference, size_t max_words, bool last)
{
    detect_analysis *analysis = &at->analysis;
    int status = detect_wires_sample(analysis, reference, max_words);
    if (status < 0)
        return status;
    if (!detect_raster_find(analysis) || !has_lines(analysis))
        return fail_without_de(analysis->input, analysis, reference ? reference->channel : -1);
    bool more_to_come = !last || (size_t)analysis->words >= max_words;
    if (more_to_come && analysis->raster.line_count < ENOUGH_LINES && has_room(analysis))
        return LVDS_DETECT_MORE;
    detect_align(analysis);
    status = detect_select_lanes(analysis);
    if (status < 0)
        return status;
    detect_scorer_start(&at->scorer, analysis);
    at->conclusion.analysis = analysis;
    at->conclusion.open = detect_search(&at->scorer);
    at->conclusion.found = at->scorer.held;
    return 0;
}

/* Whether more words could change the answer, given how this many went. */
static bool wants_more(const attempt *at, int status)
{
    const detect_analysis *analysis = &at->analysis;
    if (status == LVDS_ERR_NO_LINK)
        return analysis->words < LONGEST_WAIT;
    if (status != 0)
        return status == LVDS_DETECT_MORE;
    return has_room(analysis) && !analysis->raster.whole_frame &&
           (!analysis->selection.detailed || analysis->selection.idle_channels ||
            detect_undeclared(&at->conclusion));
}

static void conclude(attempt *at, lvds_detection *detection)
{
    const detect_analysis *analysis = &at->analysis;
    const detect_raster *raster = &analysis->raster;
    detect_resolve(&at->conclusion, &at->scorer, &detection->link);
    detection->findings.count = detection->ambiguous.count = 0;
    detect_find_picture_faults(&at->conclusion, &at->scorer, &detection->findings);
    detect_explain(&at->conclusion, &detection->link, &detection->findings);
    detect_list_ambiguous(&at->conclusion, &detection->link, &detection->ambiguous);

    int ports = detection->link.layout->port_count;
    detection->period = analysis->period;
    detection->timing = lvds_timing_unknown();
    if (raster->hactive != LVDS_UNKNOWN)
        detection->timing.hactive = raster->hactive * ports;
    if (raster->htotal != LVDS_UNKNOWN)
        detection->timing.htotal = raster->htotal * ports;
    detection->timing.vactive = raster->vactive;
}

/* Most pictures tell all in their first lines, but a caller with many blocks has tried those. */
static size_t first_words(const detect_input *input, const detect_clock *reference)
{
    if (input->block_count == 0)
        return FIRST_WORDS;
    double ticks =
        (double)input->blocks[input->block_count - 1]->start - (double)input->blocks[0]->start;
    double words = 2 * ticks / (reference ? reference->period : LVDS_SLOTS);
    size_t wires = LVDS_MIN(input->signal->channel_count, DETECT_MAX_SAMPLED);
    return (size_t)LVDS_CLAMP(words, FIRST_WORDS, (double)WORD_BUDGET / (double)(wires + 1));
}
static int try_reference(const detect_input *input, const detect_channels *channels,
                         const detect_clock *reference, bool last, lvds_detection *detection)
{
    for (size_t max_words = first_words(input, reference);;) {
        attempt *at = calloc(1, sizeof *at);
        if (!at)
            return lvds_fail_memory(input->error);
        at->analysis.input = input;
        at->analysis.channels = channels;
        locate_de(&at->analysis);
        int status = examine(at, reference, max_words, last);
        bool more = wants_more(at, status), cut_short = (size_t)at->analysis.words >= max_words;
        max_words = LVDS_MIN(4 * max_words, WORD_BUDGET / (size_t)(at->analysis.wire_count + 1));
        bool again = more && cut_short && max_words > (size_t)at->analysis.words;
        if (status == 0 && more && !cut_short && !last)
            status = LVDS_DETECT_MORE;
        if (status == 0 && !again)
            conclude(at, detection);
        detect_wires_release(&at->analysis);
        free(at);
        if (!again)
            return status;
    }
}

static bool is_undersampled(const detect_clock *clock)
{
    return clock->period < LVDS_SLOTS - 0.05;
}

static int fail_undersampled(const detect_input *input, const detect_clock *clock)
{
    char needed[64] = "";
    if (input->signal->tick_s > 0)
        lvds_append(needed, sizeof needed, ", which is %.4g MS/s",
                    1.5 * LVDS_SLOTS / (clock->period * input->signal->tick_s) / 1e6);
    return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                     "no link found: if %s is a link's clock, it is undersampled at %.2f samples "
                     "per bit. Sample at 1.5 per bit or more%s",
                     detect_label(input, clock->channel), clock->period / LVDS_SLOTS, needed);
}

/* One clock of a period serves for all, unless it was a plain lane that only looked like one. */
static bool is_worth_trying(const detect_input *input, const detect_channels *channels,
                            size_t index)
{
    int earlier = 0;
    for (size_t i = 0; i < index; i++)
        if (detect_same_period(channels->clocks[i].period, channels->clocks[index].period))
            earlier +=
                detect_name_says_clock(detect_name(input, channels->clocks[i].channel)) ? 2 : 1;
    return earlier < (input->declared->port_count ? 1 : 2);
}

/* The reason given for a failure is that of the likeliest clock. */
static int try_references(const detect_input *input, const detect_channels *channels, bool last,
                          lvds_detection *detection)
{
    detect_input quiet = *input;
    lvds_error later_error;
    quiet.error = &later_error;
    int status = lvds_fail(input->error, LVDS_ERR_NO_LINK,
                           "no link found: no channel is a steady clock. Check that the clock pair "
                           "was probed and that the source is running");
    int tried = 0;
    for (size_t i = 0; i <= channels->clock_count && status == LVDS_ERR_NO_LINK; i++) {
        const detect_clock *clock = i < channels->clock_count ? &channels->clocks[i] : NULL;
        if (clock ? tried == MOST_REFERENCES || !is_worth_trying(input, channels, i)
                  : !input->declared->serial)
            continue;
        const detect_input *in = tried++ ? &quiet : input;
        status = clock && is_undersampled(clock)
                     ? fail_undersampled(in, clock)
                     : try_reference(in, channels, clock, last, detection);
        if (in == &quiet && status < 0 && status != LVDS_ERR_NO_LINK)
            return lvds_fail(input->error, status, "%s", later_error.message);
    }
    return status;
}

int lvds_detect(const lvds_signal *signal, const lvds_block *const *blocks, size_t block_count,
                bool last, const lvds_declared *declared, lvds_isa isa, lvds_detection *detection,
                lvds_error *error)
{
    detect_input input = {signal, blocks, block_count, declared, isa, error};
    detect_channels channels = {0};
    int status = check_declared(signal, declared, error);
    if (status == 0)
        status = detect_channels_make(&input, &channels);
    if (status == 0)
        status = check_declared_clocks(&input, &channels);
    if (status == 0)
        status = try_references(&input, &channels, last, detection);
    detect_channels_release(&channels);
    return status;
}
