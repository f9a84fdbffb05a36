/* Which wires may be lanes. The rival for each is that it is noise, or a probe on something else.
 */
#include <math.h>

#include "lvds/detect/analysis.h"
#include "lvds/detect/names.h"

/* Fewer edges than the first cannot show whether they keep to the bit grid. */
enum { ENOUGH_EDGES = 32, FEWEST_EDGES = 8, FEWEST_LANES = 3 };

/* A capture with no more wires than this was probed by hand, so its names may be anything. */
enum { FEW_WIRES = LVDS_MAX_WIRES, MOST_OTHER_NAMES = 2 };

#define OFF_GRID_SHARE 0.35 /* of the control lane's sharpness */
#define SHORTEST_PULSE 0.6  /* bits, on average */
#define STEADY 0.99
#define SLOWEST_PERIODIC 16 /* clocks; the lines of a test pattern repeat steadily too */

int detect_ports_of(int count)
{
    for (int ports = 1; ports <= LVDS_MAX_PORTS; ports *= 2)
        if (count % ports == 0 && count / ports >= FEWEST_LANES && count / ports <= LVDS_MAX_LANES)
            return ports;
    return 0;
}

static void append(detect_wire_list *list, int wire)
{
    if (wire >= 0)
        list->wires[list->count++] = wire;
}

static bool contains(const detect_wire_list *list, int wire)
{
    for (int i = 0; i < list->count; i++)
        if (list->wires[i] == wire)
            return true;
    return false;
}

static const char *de_name(const detect_analysis *analysis)
{
    return detect_wire_name(analysis, analysis->raster.wire);
}

static const char *clock_name(const detect_analysis *analysis)
{
    return detect_name(analysis->input,
                       analysis->clock_count ? analysis->clocks[analysis->main_clock].channel : -1);
}

/* Where the clock is just another of D0, D1, ..., the names say nothing but the order. */
bool detect_name_tells_lane(const detect_analysis *analysis, const char *name)
{
    return analysis->recovered
               ? !detect_name_is_an_input(name)
               : !detect_names_alike(clock_name(analysis), name) && !detect_name_is_a_pin(name);
}

static bool names_tell_lanes(const detect_analysis *analysis)
{
    return detect_name_tells_lane(analysis, de_name(analysis));
}

/* Crosstalk follows a lane's edges, but its pulses are far shorter than a bit. */
static bool has_short_pulses(const detect_analysis *analysis, const detect_wire *wire)
{
    detect_edges edges;
    detect_edges_read(analysis->input, wire->channel, (int64_t)analysis->times[0], DETECT_EDGES,
                      &edges);
    double widths[2] = {0}, pulses = (double)edges.count / 2;
    for (size_t i = 1; i < edges.count; i++)
        widths[i % 2] += edges.times[i] - edges.times[i - 1];
    return edges.count >= FEWEST_EDGES &&
           fmin(widths[0], widths[1]) < SHORTEST_PULSE * pulses * analysis->period / LVDS_SLOTS;
}

static bool is_noise(const detect_analysis *analysis, const detect_wire *wire)
{
    const detect_wire *control = &analysis->wires[analysis->raster.wire];
    bool rests = analysis->raster.blanked && detect_wire_rests(wire) && detect_wire_is_serial(wire);
    bool off_grid = detect_slot_sum(wire->edges) >= ENOUGH_EDGES &&
                    wire->sharpness < OFF_GRID_SHARE * control->sharpness;
    return wire != control && ((off_grid && !rests) || has_short_pulses(analysis, wire));
}

void detect_silence_if_floating(detect_analysis *analysis, int w)
{
    detect_wire *wire = &analysis->wires[w];
    if (!wire->moving || !detect_wire_is_serial(wire) || !is_noise(analysis, wire))
        return;
    analysis->selection.floating = wire->channel;
    *wire = detect_idle_wire(analysis, -1);
    wire->channel = analysis->selection.floating;
}

static bool is_periodic(const detect_analysis *analysis, int channel)
{
    for (size_t i = 0; i < analysis->channels->clock_count; i++) {
        const detect_clock *clock = &analysis->channels->clocks[i];
        if (clock->channel == channel)
            return clock->steadiness > STEADY &&
                   !detect_same_period(analysis->period, clock->period) &&
                   clock->period < SLOWEST_PERIODIC * analysis->period;
    }
    return false;
}

/* A black and white lane is not serial, but unlike a slow signal it changes only between words. */
static double serial_evidence(const detect_analysis *analysis, const detect_wire *wire,
                              bool in_family)
{
    int64_t edges = detect_slot_sum(wire->edges), at_one_slot = 0;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        at_one_slot = LVDS_MAX(at_one_slot, wire->edges[slot]);
    if (detect_wire_is_serial(wire))
        return EVIDENCE_SERIAL;
    bool whole_words = edges >= FEWEST_EDGES && at_one_slot > edges * 3 / 4;
    bool too_few_to_tell = edges < ENOUGH_EDGES && names_tell_lanes(analysis);
    return in_family && (whole_words || too_few_to_tell) ? EVIDENCE_WHOLE_WORDS
                                                         : -PRIOR_SLOW_SIGNAL;
}

static double lane_odds(const detect_analysis *analysis, int w, bool in_family)
{
    const detect_wire *wire = &analysis->wires[w];
    if (w == analysis->raster.wire)
        return PRIOR_NO_DE;
    bool busy = analysis->raster.blanked && !detect_wire_rests(wire);
    return serial_evidence(analysis, wire, in_family) - (busy ? PRIOR_BUSY_IN_BLANKING : 0) -
           (is_noise(analysis, wire) ? PRIOR_NOISE : 0) -
           (is_periodic(analysis, wire->channel) ? PRIOR_PERIODIC : 0);
}

/* Adds the wire unless it is surely no lane. */
static void offer(const detect_analysis *analysis, int w, bool in_family,
                  detect_candidates *candidates, detect_wire_list *list)
{
    if (analysis->wires[w].channel < 0 ||
        (!analysis->wires[w].moving && w != analysis->raster.wire))
        return;
    candidates->odds[w] = lane_odds(analysis, w, in_family);
    if (candidates->odds[w] > -PRIOR_SETTLED)
        append(list, w);
}

static detect_wire_list gather_family(const detect_analysis *analysis, const char *name,
                                      detect_candidates *candidates)
{
    detect_wire_list family = {0};
    for (int w = 0; w < analysis->wire_count; w++)
        if (detect_names_alike(detect_wire_name(analysis, w), name))
            offer(analysis, w, true, candidates, &family);
    return family;
}

static bool copies_any(const detect_analysis *analysis, int wire, const int *originals, int count)
{
    for (int i = 0; i < count; i++)
        if (detect_wire_copies(analysis, wire, originals[i]))
            return true;
    return false;
}

/* Adds further ports named in another way, as "rxo0" is beside "rxe0". */
static void add_other_families(const detect_analysis *analysis, detect_candidates *candidates)
{
    detect_wire_list *lanes = &candidates->moving;
    int size = lanes->count;
    for (int w = 0; w < analysis->wire_count && size <= LVDS_MAX_LANES; w++) {
        if (contains(lanes, w) || !detect_wire_is_serial(&analysis->wires[w]) ||
            !detect_names_share_scope(detect_wire_name(analysis, w), de_name(analysis)))
            continue;
        detect_wire_list family =
            gather_family(analysis, detect_wire_name(analysis, w), candidates);
        int copies = 0;
        for (int i = 0; i < family.count; i++)
            copies += copies_any(analysis, family.wires[i], lanes->wires, size);
        bool fits = family.count == size && family.wires[0] == w &&
                    (copies < size || (!analysis->selection.detailed && analysis->clock_count > 1));
        for (int i = 0; i < size && fits; i++)
            append(lanes, family.wires[i]);
    }
}

static void add_any_names(const detect_analysis *analysis, bool same_scope,
                          detect_candidates *candidates)
{
    for (int w = 0; w < analysis->wire_count; w++)
        if (!contains(&candidates->moving, w) &&
            (!same_scope ||
             detect_names_share_scope(detect_wire_name(analysis, w), de_name(analysis))))
            offer(analysis, w, analysis->wire_count <= LVDS_MAX_LANES, candidates,
                  &candidates->moving);
}

/* Among a few probes, one that is surely a lane and repeats no other is one whatever its name. */
static void add_other_names(const detect_analysis *analysis, detect_candidates *candidates)
{
    detect_wire_list *lanes = &candidates->moving, others = {0};
    for (int w = 0; w < analysis->wire_count && analysis->wire_count <= FEW_WIRES; w++)
        if (!contains(lanes, w) && analysis->wires[w].moving &&
            lane_odds(analysis, w, false) >= EVIDENCE_SERIAL &&
            !copies_any(analysis, w, lanes->wires, lanes->count))
            append(&others, w);
    for (int i = 0; i < others.count && others.count <= MOST_OTHER_NAMES; i++) {
        candidates->odds[others.wires[i]] = EVIDENCE_SERIAL - PRIOR_OTHER_NAME;
        append(lanes, others.wires[i]);
        candidates->one_family = false;
    }
}

static bool is_link_clock(const detect_analysis *analysis, int channel)
{
    for (int i = 0; i < analysis->clock_count; i++)
        if (analysis->clocks[i].channel == channel)
            return true;
    return false;
}

/* Channels whose words never change: those named like the control lane, or with `any_name` all in
 * its scope. */
static detect_wire_list gather_idle(detect_analysis *analysis, bool any_name)
{
    const detect_input *input = analysis->input;
    detect_wire_list idle = {0};
    for (int c = 0; c < (int)input->signal->channel_count && idle.count < DETECT_MAX_LANES; c++) {
        const char *name = detect_name(input, c);
        bool fits = any_name ? detect_names_share_scope(name, de_name(analysis)) &&
                                   detect_name_leg(name) >= 0
                             : detect_names_alike(name, de_name(analysis));
        if (!fits || is_link_clock(analysis, c))
            continue;
        int wire = detect_wire_of(analysis, c);
        if (wire >= 0 && wire != analysis->raster.wire && !analysis->wires[wire].moving)
            append(&idle, wire);
        else if (wire < 0 && analysis->channels->activity[c].edges == 0)
            append(&idle, detect_wires_add_idle(analysis, c));
    }
    return idle;
}

/* The wires of `list` that are not named as being in the port of the clock `other_clock`. */
static detect_wire_list without_port(const detect_analysis *analysis, const detect_wire_list *list,
                                     const char *other_clock)
{
    detect_wire_list kept = {0};
    for (int i = 0; i < list->count; i++)
        if (!detect_names_differ_alike(clock_name(analysis), other_clock, de_name(analysis),
                                       detect_wire_name(analysis, list->wires[i])))
            append(&kept, list->wires[i]);
    return kept;
}

/* Leaves out the ports whose clock and lanes are all idle, if enough whole ports remain. */
static void drop_idle_ports(detect_analysis *analysis, detect_candidates *candidates)
{
    const detect_input *input = analysis->input;
    detect_wire_list idle = candidates->idle;
    int idle_clock = -1;
    for (int c = 0; c < (int)input->signal->channel_count; c++) {
        const char *name = detect_name(input, c);
        if (analysis->channels->activity[c].edges > 0 ||
            !detect_names_alike(name, clock_name(analysis)) ||
            without_port(analysis, &candidates->moving, name).count < candidates->moving.count)
            continue;
        detect_wire_list rest = without_port(analysis, &idle, name);
        if (idle.count - rest.count >= FEWEST_LANES) {
            idle = rest;
            idle_clock = idle_clock < 0 ? c : idle_clock;
        }
    }
    analysis->selection.idle_port = idle_clock;
    int ports = detect_ports_of(candidates->moving.count + idle.count);
    if (ports >= (input->declared->layout ? input->declared->layout->port_count : 1))
        candidates->idle = idle;
}

void detect_gather_candidates(detect_analysis *analysis, detect_candidates *candidates)
{
    detect_wire_list *lanes = &candidates->moving;
    for (int w = 0; w < analysis->wire_count && names_tell_lanes(analysis); w++)
        if (detect_names_alike(detect_wire_name(analysis, w), de_name(analysis)))
            detect_silence_if_floating(analysis, w);
    *lanes = gather_family(analysis, de_name(analysis), candidates);
    candidates->idle = gather_idle(analysis, false);
    candidates->one_family = lanes->count + candidates->idle.count >= FEWEST_LANES;
    analysis->selection.detailed = detect_wires_detailed(analysis, lanes->wires, lanes->count);
    if (candidates->one_family) {
        add_other_families(analysis, candidates);
    } else {
        add_any_names(analysis, true, candidates);
        if (lanes->count < FEWEST_LANES)
            add_any_names(analysis, false, candidates);
        candidates->idle = gather_idle(analysis, true);
        analysis->selection.detailed = detect_wires_detailed(analysis, lanes->wires, lanes->count);
    }
    add_other_names(analysis, candidates);
    lanes->count = detect_drop_copies(analysis, lanes->wires, lanes->count);
    candidates->named = candidates->one_family && names_tell_lanes(analysis);
    if (candidates->named)
        drop_idle_ports(analysis, candidates);
}
