#include "lvds/detect/attempt.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/detect/conclusion.h"

enum {
    FIRST_WORDS = 1 << 15,
    WORD_BUDGET = 1 << 23,  /* of all wires together; more would take too long */
    LONGEST_WAIT = 1 << 18, /* words; no blanking lasts longer */
    ENOUGH_LINES = 6,
};

enum { STANDARD, MIRRORED, DE_ELSEWHERE, BIT_ORDERS };

/* One bit order, as far as it has been worked out. */
typedef struct rival {
    detect_analysis analysis;
    double evidence; /* for a link in this order, against none; -INFINITY if it has no DE */
    detect_scorer scorer;
    unsigned open;
    double cost;
} rival;

typedef struct attempt {
    detect_analysis sampled;
    rival rivals[BIT_ORDERS];
    rival *best;
    double at_rest; /* evidence for a DE that never comes, which rarer bit orders must beat */
    int first_varied_line;
} attempt;

static void find_framing(attempt *at, int index, detect_bit_order order, double prior)
{
    rival *it = &at->rivals[index];
    it->analysis = at->sampled;
    detect_set_bit_order(&it->analysis, order);
    bool has_lines = detect_raster_find(&it->analysis);
    double evidence = it->analysis.raster.evidence - prior;
    if (!has_lines)
        at->at_rest = fmax(at->at_rest, evidence);
    it->evidence = has_lines && evidence > at->at_rest ? detect_link_evidence(&it->analysis) - prior
                                                       : -INFINITY;
    if (!at->best || it->evidence > at->best->evidence)
        at->best = it;
}

/* Where DE is out of place against the clock, with no HS beside it, it may be the only slot that
 * is. */
static void find_framings(attempt *at)
{
    const detect_analysis *standard = &at->rivals[STANDARD].analysis;
    at->at_rest = at->rivals[MIRRORED].evidence = at->rivals[DE_ELSEWHERE].evidence = -INFINITY;
    bool mirrored = at->sampled.input->declared->mirrored;
    find_framing(at, STANDARD, (detect_bit_order){0}, mirrored ? PRIOR_MIRRORED : 0);
    if (standard->own_map)
        return;
    find_framing(at, MIRRORED, (detect_bit_order){.mirrored = true}, mirrored ? 0 : PRIOR_MIRRORED);
    if (at->rivals[STANDARD].evidence == -INFINITY || standard->raster.has_hsync ||
        standard->raster.line_count < ENOUGH_LINES)
        return;
    const detect_wire *control = &standard->wires[standard->raster.wire];
    const detect_clock *clock =
        standard->clock_count ? &standard->clocks[standard->main_clock] : NULL;
    int slot = detect_slot_of(
        detect_clock_words(standard, clock, false, control->de_offset + control->delay, 0)
            .rotation);
    if (clock && slot)
        find_framing(at, DE_ELSEWHERE, (detect_bit_order){.de_slot = slot}, PRIOR_DE_ELSEWHERE);
}

/* An idle channel may be a lane of low bits if the lanes in use hold no more than six bits,
 * widened. */
static bool may_lack_idle_lane(const rival *it)
{
    const detect_selection *selection = &it->analysis.selection;
    const int *padding = it->scorer.held_code.padding;
    return selection->idle_channels && selection->lane_count > 3 &&
           LVDS_MIN(padding[0], LVDS_MIN(padding[1], padding[2])) >= 10 - 6;
}

static int complete(rival *it)
{
    detect_analysis *analysis = &it->analysis;
    detect_align(analysis);
    int status = detect_select_lanes(analysis);
    if (status < 0)
        return status;
    if (!detect_de_is_believable(analysis))
        return lvds_fail(
            analysis->input->error, LVDS_ERR_NO_LINK,
            "no link found: a slot of %s marks out lines, but it is more like a colour bit than "
            "DE. Probe the lane with DE, lane %d",
            detect_label(analysis->input, analysis->wires[analysis->raster.wire].channel),
            analysis->de_lane);
    detect_scorer_start(&it->scorer, analysis);
    it->open = detect_search(&it->scorer) | analysis->selection.open;
    detect_penalty penalty = detect_hypothesis_penalty(analysis, &it->scorer.held);
    /* A line or two may mislead the alignment of the lanes, which should not cost the whole order.
     */
    double trust = fmin((double)analysis->raster.line_count / ENOUGH_LINES, 1);
    it->cost = trust * trust * (penalty.signal + penalty.prior) +
               detect_scorer_length(&it->scorer) - it->evidence;
    /* Where DE has moved, the colour bits have no known place. */
    if (analysis->bit_order.de_slot || may_lack_idle_lane(it))
        it->open |= 1u << DETECT_MAPPING;
    /* A best reading that is no more like a picture than its negative is may be a private map's. */
    if (it->open >> DETECT_POLARITY & 1 &&
        detect_scorer_step_length(&it->scorer) > PRIOR_ROUGH_STEP)
        it->open |= 1u << DETECT_MAPPING | 1u << DETECT_LANE_ORDER;
    return 0;
}

/* HS beside DE settles the order, even where the colour bits follow a private map. A part of a
 * picture is too little to overturn it. */
static bool is_worth_completing(const rival *it, const rival *likeliest)
{
    return it != likeliest && !likeliest->analysis.selection.partial &&
           it->evidence > fmax(likeliest->evidence - PRIOR_WORTH_COMPLETING, 0) &&
           it->analysis.raster.has_hsync >= likeliest->analysis.raster.has_hsync;
}

static int complete_rivals(attempt *at)
{
    rival *likeliest = at->best;
    int status = complete(likeliest);
    double runner_up = INFINITY;
    for (rival *it = at->rivals; status == 0 && it < at->rivals + BIT_ORDERS; it++) {
        if (!is_worth_completing(it, likeliest) || complete(it) < 0)
            continue;
        runner_up = fmin(runner_up, fmax(it->cost, at->best->cost));
        if (it->cost < at->best->cost)
            at->best = it;
    }
    if (runner_up < at->best->cost + PRIOR_SETTLED)
        at->best->open |= 1u << DETECT_MAPPING;
    return status;
}

static int fail_without_de(const attempt *at, const detect_clock *reference,
                           lvds_no_video *no_video)
{
    const detect_input *input = at->sampled.input;
    const lvds_declared *declared = input->declared;
    if (no_video->clock < 0)
        *no_video = detect_no_video(&at->sampled);
    if (at->sampled.recovered)
        return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                         "no link found: no clock was probed, and the lanes show no lines. Probe "
                         "the lane with DE, lane %d, for at least three lines",
                         at->rivals[STANDARD].analysis.de_lane);
    if (reference && no_video->clock == reference->channel)
        return lvds_fail(
            input->error, LVDS_ERR_NO_LINK,
            "no picture: %s runs as a link's clock does, but no DE ever comes. Either "
            "the source sends no video, or the capture lies within the vertical blanking",
            detect_label(input, reference->channel));
    if (declared->port_count)
        return lvds_fail(
            input->error, LVDS_ERR_NO_LINK,
            "the link has no DE: no slot of %s or of the other lanes marks out lines. "
            "Check that lane and that the source is sending a picture; DE in a place "
            "of its own needs a map file",
            detect_label(input, declared->ports[0].lanes[at->rivals[STANDARD].analysis.de_lane]));
    if (!reference)
        return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                         "no link found: no channel carries a DE that marks out lines");
    return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                     "no link found: %s is a clock, but no channel carries seven bits to each of "
                     "its periods with a DE that marks out lines. If this is a display link, check "
                     "that the control lane was probed, or name the channels with --port",
                     detect_label(input, reference->channel));
}

static bool has_room(const detect_analysis *sampled)
{
    return (int64_t)sampled->sampled_words * (sampled->wire_count + 1) < WORD_BUDGET / 2;
}

/* Works out the link from the sampled words, or sees early that it needs more than these. */
static int examine(attempt *at, bool more_to_come)
{
    find_framings(at);
    if (at->best->evidence <= 0)
        return LVDS_ERR_NO_LINK;
    if (more_to_come && at->best->analysis.raster.line_count < ENOUGH_LINES &&
        has_room(&at->sampled))
        return LVDS_DETECT_MORE;
    int status = complete_rivals(at);
    if (status == 0)
        at->first_varied_line = detect_first_varied_line(&at->best->analysis);
    return status;
}

/* The wires are all that there is to go by, so none of them may be a control lane. */
static bool lacks_control_lane(const detect_analysis *analysis)
{
    const detect_selection *selection = &analysis->selection;
    bool lacks = selection->partial && selection->wires[analysis->de_lane] == analysis->raster.wire;
    for (int p = 0; p < selection->port_count; p++)
        lacks &= analysis->wires[selection->wires[p * selection->lane_count + analysis->de_lane]]
                     .channel < 0;
    return lacks;
}

/* With no DE found, the wires may be a link's other lanes. Keeps the error if they are not. */
static int examine_without_de(attempt *at, int status)
{
    rival *it = &at->rivals[STANDARD];
    if (at->sampled.words == 0 || !detect_may_lack_de(&at->sampled))
        return status;
    detect_input quiet = *at->sampled.input;
    lvds_error unused;
    quiet.error = &unused;
    memset(it, 0, sizeof *it);
    it->analysis = at->sampled;
    it->analysis.input = &quiet;
    detect_set_bit_order(&it->analysis, (detect_bit_order){0});
    int found = detect_rhythm_find(&it->analysis);
    found = found > 0 && complete(it) == 0 ? lacks_control_lane(&it->analysis)
            : found < 0                    ? found
                                           : 0;
    it->analysis.input = at->sampled.input;
    if (found <= 0)
        return found < 0 ? lvds_fail_memory(at->sampled.input->error) : status;
    at->best = it;
    at->first_varied_line = 0;
    return 0;
}

static bool is_flat(const attempt *at)
{
    return at->first_varied_line == at->best->analysis.raster.line_count;
}

/* Whether more words could change the answer, given how this many went. */
static bool wants_more(const attempt *at, int status)
{
    if (status == LVDS_ERR_NO_LINK)
        return at->sampled.words < LONGEST_WAIT;
    if (status != 0)
        return status == LVDS_DETECT_MORE;
    const detect_analysis *analysis = &at->best->analysis;
    const detect_raster *raster = &analysis->raster;
    bool whole_picture =
        raster->vactive != LVDS_UNKNOWN &&
        (is_flat(at) || raster->line_count - at->first_varied_line >= raster->vactive);
    /* A dark picture leaves the fourth lane of a VESA map idle. */
    bool idle_lane = analysis->selection.idle_channels && analysis->selection.lane_count == 3;
    return has_room(&at->sampled) && !whole_picture &&
           (!analysis->selection.detailed || idle_lane || at->best->open);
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

static void conclude(attempt *at, lvds_detection *detection)
{
    detect_conclude(&at->best->scorer, at->best->open, detection);
    detection->cost = at->best->cost;
    detection->flat = is_flat(at);
}

int detect_attempt(const detect_input *input, const detect_channels *channels,
                   const detect_clock *reference, bool last, lvds_detection *detection)
{
    for (size_t max_words = first_words(input, reference);;) {
        attempt *at = calloc(1, sizeof *at);
        if (!at)
            return lvds_fail_memory(input->error);
        at->sampled.input = input;
        at->sampled.channels = channels;
        int status = detect_wires_sample(&at->sampled, reference, max_words);
        size_t sampled = (size_t)at->sampled.sampled_words;
        if (status == 0 && at->sampled.key_seen && input->declared->stops_at_key) {
            detect_wires_release(&at->sampled);
            free(at);
            return LVDS_DETECT_KEY;
        }
        bool cut_short = sampled >= max_words;
        if (status == 0)
            status = examine(at, !last || cut_short);
        bool more = wants_more(at, status);
        max_words = LVDS_MIN(4 * max_words, WORD_BUDGET / (size_t)(at->sampled.wire_count + 1));
        bool again = more && cut_short && max_words > sampled;
        if (status == 0 && more && !cut_short && !last)
            status = LVDS_DETECT_MORE;
        if (status == LVDS_ERR_NO_LINK && !again && last)
            status = examine_without_de(at, status);
        if (status == 0 && !again)
            conclude(at, detection);
        if (status == LVDS_ERR_NO_LINK && !again && at->best->evidence <= 0)
            status = fail_without_de(at, reference, &detection->no_video);
        detect_wires_release(&at->sampled);
        free(at);
        if (!again)
            return status;
    }
}
