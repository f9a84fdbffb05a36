/* Runs the stages of detection for each likely clock, over as much of the capture as they need. */
#include "lvds/detect/detect.h"

#include <stdlib.h>

#include "lvds/detect/names.h"
#include "lvds/detect/verdict.h"

enum {
    FIRST_WORDS = 1 << 15,
    WORD_BUDGET = 1 << 23,  /* of all wires together; more would take too long */
    LONGEST_WAIT = 1 << 18, /* words; no blanking lasts longer */
    ENOUGH_LINES = 6,
    MOST_REFERENCES = 8,
};

typedef struct attempt {
    detect_study study;
    detect_judge judge;
    detect_verdict verdict;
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

static int check_declared_clocks(const detect_input *input, const detect_survey *survey)
{
    for (int p = 0; p < input->declared->port_count; p++) {
        int channel = input->declared->ports[p].clock;
        bool runs = channel < 0;
        for (size_t i = 0; i < survey->clock_count; i++)
            runs |= survey->clocks[i].channel == channel;
        if (runs)
            continue;
        int64_t edges = survey->activity[channel].edges;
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
static void locate_de(detect_study *study)
{
    const lvds_map *own = study->input->declared->map;
    const lvds_map *standard = own ? lvds_map_find(own->name) : NULL;
    bool is_standard = standard && standard->rotation == own->rotation &&
                       memcmp(standard->slots, own->slots, sizeof own->slots) == 0;
    static const lvds_map *const first = lvds_maps;
    study->frame_map = own && !is_standard ? own : own == first ? first + 1 : first;
    for (int i = 0; i < study->frame_map->lane_count * LVDS_SLOTS; i++) {
        if (study->frame_map->slots[i / LVDS_SLOTS][i % LVDS_SLOTS].role == LVDS_DE) {
            study->de_lane = i / LVDS_SLOTS;
            study->de_slot = i % LVDS_SLOTS;
            return;
        }
    }
}

static int fail_without_de(const detect_input *input, const detect_study *study, int clock)
{
    const lvds_declared *declared = input->declared;
    if (declared->port_count)
        return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                         "the link has no DE: no slot of %s or of the other lanes marks out lines. "
                         "Check that lane and that the source is sending a picture; DE in a place "
                         "of its own needs a map file",
                         detect_label(input, declared->ports[0].lanes[study->de_lane]));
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
static bool has_lines(const detect_study *study)
{
    const detect_wire *wire = &study->wires[study->raster.wire];
    bool syncs_recur = wire->toggles[detect_slot_of(wire->de_offset + 2)] > 16;
    return !study->raster.constant || (study->words <= LVDS_MAX_WIDTH && !syncs_recur);
}

static bool has_room(const detect_study *study)
{
    return (int64_t)study->words * (study->wire_count + 1) < WORD_BUDGET / 2;
}

/* Works out the link from up to `max_words` words, or sees early that it needs more than these. */
static int examine(attempt *at, const detect_clock *reference, size_t max_words, bool last)
{
    detect_study *study = &at->study;
    int status = detect_wires_sample(study, reference, max_words);
    if (status < 0)
        return status;
    if (!detect_raster_find(study) || !has_lines(study))
        return fail_without_de(study->input, study, reference ? reference->channel : -1);
    bool more_to_come = !last || (size_t)study->words >= max_words;
    if (more_to_come && study->raster.line_count < ENOUGH_LINES && has_room(study))
        return LVDS_DETECT_MORE;
    detect_align(study);
    status = detect_pool_choose(study);
    if (status < 0)
        return status;
    detect_judge_start(&at->judge, study);
    at->verdict.study = study;
    at->verdict.open = detect_search(&at->judge);
    at->verdict.found = at->judge.held;
    return 0;
}

/* Whether more words could change the answer, given how this many went. */
static bool wants_more(const attempt *at, int status)
{
    const detect_study *study = &at->study;
    if (status == LVDS_ERR_NO_LINK)
        return study->words < LONGEST_WAIT;
    if (status != 0)
        return status == LVDS_DETECT_MORE;
    return has_room(study) && !study->raster.whole_frame &&
           (!study->pool.varied || study->pool.idle_channels || detect_undeclared(&at->verdict));
}

static void conclude(attempt *at, lvds_detection *detection)
{
    const detect_study *study = &at->study;
    const detect_raster *raster = &study->raster;
    detect_resolve(&at->verdict, &at->judge, &detection->link);
    detection->findings.count = detection->ambiguous.count = 0;
    detect_find_oddities(&at->verdict, &at->judge, &detection->findings);
    detect_explain(&at->verdict, &detection->link, &detection->findings);
    detect_list_ambiguous(&at->verdict, &detection->link, &detection->ambiguous);

    int ports = detection->link.layout->port_count;
    detection->period = study->period;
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
static int try_reference(const detect_input *input, const detect_survey *survey,
                         const detect_clock *reference, bool last, lvds_detection *detection)
{
    for (size_t max_words = first_words(input, reference);;) {
        attempt *at = calloc(1, sizeof *at);
        if (!at)
            return lvds_fail_memory(input->error);
        at->study.input = input;
        at->study.survey = survey;
        locate_de(&at->study);
        int status = examine(at, reference, max_words, last);
        bool more = wants_more(at, status), cut_short = (size_t)at->study.words >= max_words;
        max_words = LVDS_MIN(4 * max_words, WORD_BUDGET / (size_t)(at->study.wire_count + 1));
        bool again = more && cut_short && max_words > (size_t)at->study.words;
        if (status == 0 && more && !cut_short && !last)
            status = LVDS_DETECT_MORE;
        if (status == 0 && !again)
            conclude(at, detection);
        detect_wires_release(&at->study);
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
static bool is_worth_trying(const detect_input *input, const detect_survey *survey, size_t index)
{
    int earlier = 0;
    for (size_t i = 0; i < index; i++)
        if (detect_same_period(survey->clocks[i].period, survey->clocks[index].period))
            earlier +=
                detect_name_says_clock(detect_name(input, survey->clocks[i].channel)) ? 2 : 1;
    return earlier < (input->declared->port_count ? 1 : 2);
}

/* The reason given for a failure is that of the likeliest clock. */
static int try_references(const detect_input *input, const detect_survey *survey, bool last,
                          lvds_detection *detection)
{
    detect_input quiet = *input;
    lvds_error later_error;
    quiet.error = &later_error;
    int status = lvds_fail(input->error, LVDS_ERR_NO_LINK,
                           "no link found: no channel is a steady clock. Check that the clock pair "
                           "was probed and that the source is running");
    int tried = 0;
    for (size_t i = 0; i <= survey->clock_count && status == LVDS_ERR_NO_LINK; i++) {
        const detect_clock *clock = i < survey->clock_count ? &survey->clocks[i] : NULL;
        if (clock ? tried == MOST_REFERENCES || !is_worth_trying(input, survey, i)
                  : !input->declared->serial)
            continue;
        const detect_input *in = tried++ ? &quiet : input;
        status = clock && is_undersampled(clock)
                     ? fail_undersampled(in, clock)
                     : try_reference(in, survey, clock, last, detection);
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
    detect_survey survey = {0};
    int status = check_declared(signal, declared, error);
    if (status == 0)
        status = detect_survey_make(&input, &survey);
    if (status == 0)
        status = check_declared_clocks(&input, &survey);
    if (status == 0)
        status = try_references(&input, &survey, last, detection);
    detect_survey_release(&survey);
    return status;
}
