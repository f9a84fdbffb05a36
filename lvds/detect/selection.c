/* Decides how many ports and lanes the candidates make, and where flags, names or order put them.
 */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/analysis.h"
#include "lvds/detect/names.h"

enum { FEWEST_LANES = 3 };

typedef struct shape {
    int ports, lanes;
} shape;

static void sort_wires(const detect_analysis *analysis, detect_wire_list *list, bool by_name)
{
    for (int i = 1; i < list->count; i++) {
        int wire = list->wires[i], at = i;
        for (; at > 0; at--) {
            int other = list->wires[at - 1];
            int order = by_name ? detect_names_compare(detect_wire_name(analysis, other),
                                                       detect_wire_name(analysis, wire))
                                : analysis->wires[other].channel - analysis->wires[wire].channel;
            if (order <= 0)
                break;
            list->wires[at] = other;
        }
        list->wires[at] = wire;
    }
}

/* The likeliest lanes first; equals keep their order. */
static void sort_by_odds(detect_candidates *candidates)
{
    int *wires = candidates->moving.wires;
    for (int i = 1; i < candidates->moving.count; i++) {
        int wire = wires[i], at = i;
        for (; at > 0 && candidates->odds[wires[at - 1]] < candidates->odds[wire]; at--)
            wires[at] = wires[at - 1];
        wires[at] = wire;
    }
}

/* A last lane that is idle on every port of a detailed picture is no part of the link. */
static void trim_idle_lanes(detect_analysis *analysis)
{
    detect_selection *selection = &analysis->selection;
    for (int lanes = selection->lane_count; lanes > FEWEST_LANES; lanes--) {
        const int *last_lanes = selection->wires + lanes - 1;
        for (int p = 0; p < selection->port_count; p++)
            if (analysis->wires[last_lanes[p * lanes]].moving)
                return;
        int last = analysis->wires[*last_lanes].channel;
        selection->idle_channels = last >= 0;
        selection->open |= last >= 0 ? 1u << DETECT_MAPPING : 0;
        if (!selection->detailed && last >= 0)
            return;
        selection->idle_lane = last;
        for (int p = 0; p < selection->port_count; p++)
            selection->left_out[p][lanes - 1] = analysis->wires[last_lanes[p * lanes]].channel;
        selection->lane_count = lanes - 1;
        for (int i = 0; i < selection->port_count * (lanes - 1); i++)
            selection->wires[i] = selection->wires[i / (lanes - 1) * lanes + i % (lanes - 1)];
    }
}

static void take_declared(detect_analysis *analysis)
{
    const lvds_declared *declared = analysis->input->declared;
    detect_selection *selection = &analysis->selection;
    selection->hint = DETECT_DECLARED;
    selection->port_count = declared->port_count;
    for (int p = declared->port_count - 1; p >= 0; p--) {
        selection->lane_count = LVDS_MAX(selection->lane_count, declared->ports[p].lane_count);
        if (detect_port_is_idle(analysis->channels, &declared->ports[p]))
            selection->idle_port = declared->ports[p].clock;
    }
    if (analysis->own_map)
        selection->lane_count = declared->map->lane_count;
    for (int w = 0; w < analysis->wire_count; w++) {
        detect_silence_if_floating(analysis, w);
        analysis->wires[w].hint_lane = -1;
    }
    int count = selection->port_count * selection->lane_count;
    for (int i = 0; i < count; i++) {
        const lvds_declared_port *port = &declared->ports[i / selection->lane_count];
        int lane = i % selection->lane_count;
        int channel = lane < port->lane_count ? port->lanes[lane] : -1;
        int wire = channel < 0 ? -1 : detect_wire_of(analysis, channel);
        selection->partial |= lane < port->lane_count && channel < 0;
        if (i == analysis->de_lane && channel < 0 &&
            analysis->wires[analysis->raster.wire].channel < 0)
            wire = analysis->raster.wire;
        /* A channel may be given twice; each place needs a wire of its own. */
        selection->wires[i] = detect_wires_add_idle(analysis, channel);
        if (wire >= 0 && analysis->wires[wire].hint_lane < 0)
            selection->wires[i] = wire;
        else if (wire >= 0)
            analysis->wires[selection->wires[i]] = analysis->wires[wire];
        analysis->wires[selection->wires[i]].hint_lane = lane;
    }
    selection->detailed = detect_wires_detailed(analysis, selection->wires, count);
}

/* Probes are mostly put on neighbouring inputs, so an idle channel between two lanes may be one. */
static int idle_between_lanes(const detect_analysis *analysis, const detect_candidates *candidates)
{
    int first = INT32_MAX, last = -1, between = 0;
    for (int i = 0; i < candidates->moving.count; i++) {
        first = LVDS_MIN(first, analysis->wires[candidates->moving.wires[i]].channel);
        last = LVDS_MAX(last, analysis->wires[candidates->moving.wires[i]].channel);
    }
    /* Two lanes come before the control lane. */
    first = LVDS_MIN(first, analysis->wires[analysis->raster.wire].channel - analysis->de_lane);
    for (int i = 0; i < candidates->idle.count; i++) {
        int channel = analysis->wires[candidates->idle.wires[i]].channel;
        between += channel >= first && channel < last;
    }
    return between;
}

/* The weight of calling the likeliest wires lanes, the rest something else, and filling up with
 * idle ones. */
static double lanes_penalty(const detect_analysis *analysis, const detect_candidates *candidates,
                            int places)
{
    double penalty = 0;
    for (int i = 0; i < candidates->moving.count; i++) {
        double odds = candidates->odds[candidates->moving.wires[i]];
        penalty += fmax(i < places ? -odds : odds, 0);
    }
    int empty = LVDS_MAX(places - candidates->moving.count, 0);
    return penalty +
           empty * (analysis->selection.detailed ? PRIOR_IDLE_LANE : PRIOR_IDLE_LANE_PLAIN) +
           PRIOR_SKIPPED_INPUT * LVDS_MAX(idle_between_lanes(analysis, candidates) - empty, 0) +
           PRIOR_UNPROBED_LANE * LVDS_MAX(empty - candidates->idle.count, 0);
}

static double ports_penalty(const detect_analysis *analysis, const detect_wire_list *moving,
                            int ports)
{
    const lvds_layout *layout = analysis->input->declared->layout;
    int with_de = 0, with_syncs = 0, paired = 0;
    for (int i = 0; i < moving->count; i++) {
        const detect_wire *wire = &analysis->wires[moving->wires[i]];
        with_de += wire->has_de;
        with_syncs += wire->has_syncs;
        paired += wire->partner >= 0;
    }
    int clocks = paired == moving->count ? (analysis->clock_count + 1) / 2 : analysis->clock_count;
    /* Under a plain picture colour bits follow DE too, but they have no syncs beside them. */
    int control_lanes = analysis->selection.detailed ? with_de : with_syncs;
    return (clocks > ports ? PRIOR_SPARE_CLOCK : 0) +
           (clocks < ports ? PRIOR_PORTS_SHARE_CLOCK : 0) +
           (control_lanes > ports ? PRIOR_SPARE_DE : 0) +
           (layout && ports < layout->port_count ? PRIOR_FEWER_PORTS : 0);
}

static double shape_penalty(const detect_analysis *analysis, const detect_candidates *candidates,
                            shape it)
{
    const lvds_map *map = analysis->input->declared->map;
    bool as_declared = map && map->lane_count == it.lanes;
    if (analysis->own_map ? !as_declared : it.lanes < FEWEST_LANES)
        return INFINITY;
    double penalty = lanes_penalty(analysis, candidates, it.ports * it.lanes) +
                     ports_penalty(analysis, &candidates->moving, it.ports);
    return penalty - (as_declared ? EVIDENCE_DECLARED_DEPTH * it.ports : 0);
}

static shape nth_shape(int n)
{
    return (shape){1 << n / LVDS_MAX_LANES, n % LVDS_MAX_LANES + 1};
}

static void choose_shape(detect_analysis *analysis, const detect_candidates *candidates)
{
    enum { SHAPES = 3 * LVDS_MAX_LANES };
    detect_selection *selection = &analysis->selection;
    double penalties[SHAPES];
    int best = 0;
    for (int n = 0; n < SHAPES; n++) {
        penalties[n] = shape_penalty(analysis, candidates, nth_shape(n));
        best = penalties[n] < penalties[best] ? n : best;
    }
    selection->port_count = nth_shape(best).ports;
    selection->lane_count = nth_shape(best).lanes;
    int wires = candidates->moving.count + candidates->idle.count;
    for (int n = 0; n < SHAPES; n++) {
        shape rival = nth_shape(n);
        if (penalties[n] >= penalties[best] + PRIOR_SETTLED || rival.ports * rival.lanes > wires)
            continue;
        selection->open |= rival.ports != selection->port_count ? 1u << DETECT_LAYOUT : 0;
        selection->open |= rival.lanes != selection->lane_count ? 1u << DETECT_MAPPING : 0;
    }
}

/* Whether names alone give the shape: they make whole ports, none of which is silent unless the
 * declared layout needs it. */
static bool take_named_shape(detect_analysis *analysis, const detect_candidates *candidates)
{
    detect_selection *selection = &analysis->selection;
    int count = candidates->moving.count + candidates->idle.count, ports = detect_ports_of(count);
    const lvds_layout *layout = analysis->input->declared->layout;
    bool half_silent = selection->detailed && ports > 1 && 2 * candidates->moving.count <= count;
    if (!candidates->named || !ports ||
        (analysis->own_map && count != ports * analysis->maps[0].lane_count) ||
        (half_silent && !(layout && layout->port_count == ports)))
        return false;
    selection->port_count = ports;
    selection->lane_count = count / ports;
    return true;
}

/* How far a channel lies from the nearest of `lanes`, the control lane's neighbours first. */
static int distance_from(const detect_analysis *analysis, const detect_wire_list *lanes, int wire)
{
    int channel = analysis->wires[wire].channel;
    int lane = channel - analysis->wires[analysis->raster.wire].channel + analysis->de_lane;
    if (lane >= 0 && lane < analysis->selection.lane_count)
        return 0;
    int nearest = INT32_MAX / 4;
    for (int i = 0; i < lanes->count; i++)
        nearest = LVDS_MIN(nearest, abs(analysis->wires[lanes->wires[i]].channel - channel));
    return 2 * nearest + (lane < 0);
}

static void fill_shape(detect_analysis *analysis, detect_candidates *candidates)
{
    detect_selection *selection = &analysis->selection;
    detect_wire_list *lanes = &candidates->moving, *idle = &candidates->idle;
    int places = selection->port_count * selection->lane_count;
    lanes->count = LVDS_MIN(lanes->count, places);
    while (lanes->count < places && idle->count > 0) {
        int best = 0;
        for (int i = 1; i < idle->count; i++)
            if (distance_from(analysis, lanes, idle->wires[i]) <
                distance_from(analysis, lanes, idle->wires[best]))
                best = i;
        lanes->wires[lanes->count++] = idle->wires[best];
        idle->wires[best] = idle->wires[--idle->count];
    }
    sort_wires(analysis, lanes, candidates->one_family);
    for (int i = 0; i < places; i++)
        selection->wires[i] =
            i < lanes->count ? lanes->wires[i] : detect_wires_add_idle(analysis, -1);
    selection->idle_channels =
        idle->count >= selection->port_count && selection->lane_count < LVDS_MAX_LANES;
}

/* Idle lanes that are left over, enough for a port and named as another one's. */
static void note_idle_port(detect_analysis *analysis, detect_wire_list *idle)
{
    detect_selection *selection = &analysis->selection;
    if (selection->idle_port >= 0 || idle->count < selection->lane_count)
        return;
    sort_wires(analysis, idle, true);
    int wire = idle->wires[idle->count - selection->lane_count];
    if (detect_names_state_ports(detect_wire_name(analysis, selection->wires[0]),
                                 detect_wire_name(analysis, wire)))
        selection->idle_port = analysis->wires[wire].channel;
}

static void take_detected(detect_analysis *analysis)
{
    detect_candidates candidates = {0};
    detect_gather_candidates(analysis, &candidates);
    sort_wires(analysis, &candidates.moving, candidates.one_family);
    sort_by_odds(&candidates);
    if (detect_select_subset(analysis, &candidates))
        return;
    analysis->selection.hint = candidates.named ? DETECT_BY_NAME : DETECT_BY_ORDER;
    if (!take_named_shape(analysis, &candidates))
        choose_shape(analysis, &candidates);
    fill_shape(analysis, &candidates);
    if (candidates.named)
        note_idle_port(analysis, &candidates.idle);
}

/* Names may run lane by lane instead of port by port. Mere order is dropped if DE contradicts it.
 */
static void check_hint(detect_analysis *analysis)
{
    detect_selection *selection = &analysis->selection;
    int ports = selection->port_count, lanes = selection->lane_count;
    int place = 0, sorted[DETECT_MAX_LANES];
    while (place < ports * lanes - 1 && selection->wires[place] != analysis->raster.wire)
        place++;
    if (selection->hint == DETECT_DECLARED || place % lanes == analysis->de_lane)
        return;
    if (ports > 1 && place / ports == analysis->de_lane) {
        memcpy(sorted, selection->wires, sizeof sorted);
        for (int i = 0; i < ports * lanes; i++)
            selection->wires[i] = sorted[i % lanes * ports + i / lanes];
    } else if (selection->hint == DETECT_BY_ORDER && !analysis->raster.constant) {
        selection->hint = DETECT_NO_HINT;
    }
}

const detect_clock *detect_hinted_clock(const detect_analysis *analysis, int port)
{
    int clock = analysis->selection.clocks[port];
    return clock < 0 ? NULL : &analysis->clocks[clock];
}

static void hint_clocks(detect_analysis *analysis)
{
    const detect_input *input = analysis->input;
    detect_selection *selection = &analysis->selection;
    memset(selection->clocks, -1, sizeof selection->clocks);
    for (int c = 0; c < analysis->clock_count; c++) {
        int channel = analysis->clocks[c].channel, earlier = 0;
        for (int p = 0; p < input->declared->port_count; p++)
            if (input->declared->ports[p].clock == channel)
                selection->clocks[p] = c;
        for (int other = 0; other < analysis->clock_count; other++)
            earlier += detect_names_compare(detect_name(input, analysis->clocks[other].channel),
                                            detect_name(input, channel)) < 0;
        if (selection->hint == DETECT_BY_NAME && analysis->clock_count == selection->port_count)
            selection->clocks[earlier] = c;
    }
}

static bool hint_states_ports(const detect_analysis *analysis)
{
    const detect_selection *selection = &analysis->selection;
    if (selection->hint != DETECT_BY_NAME || selection->port_count == 1)
        return selection->hint == DETECT_DECLARED;
    return detect_names_state_ports(
        detect_wire_name(analysis, selection->wires[0]),
        detect_wire_name(analysis, selection->wires[selection->lane_count]));
}

static unsigned find_uneven_lanes(const detect_analysis *analysis)
{
    const detect_selection *selection = &analysis->selection;
    unsigned moving = 0, resting = 0;
    for (int i = 0; i < selection->port_count * selection->lane_count; i++)
        *(analysis->wires[selection->wires[i]].moving ? &moving : &resting) |=
            1u << i % selection->lane_count;
    bool named =
        selection->detailed && selection->hint >= DETECT_BY_NAME && selection->idle_port < 0;
    return named || selection->partial ? moving & resting : 0;
}

/* A whole port with lines as wide as the panel's is a link of another layout, and one beside idle
 * channels is a link with a dead port. */
static bool other_ports_are_unprobed(const detect_analysis *analysis)
{
    const lvds_declared *declared = analysis->input->declared;
    const detect_selection *selection = &analysis->selection;
    int words = analysis->raster.hactive, idle = 0;
    for (size_t c = 0; c < analysis->input->signal->channel_count; c++)
        idle += analysis->channels->activity[c].edges == 0;
    if (selection->partial)
        return words * selection->port_count != declared->width;
    return words * declared->layout->port_count == declared->width && selection->idle_port < 0 &&
           selection->copy < 0 && idle < selection->lane_count;
}

/* An odd port seldom has a DE, and still more seldom one that is out of step with the even port's.
 */
static bool look_like_halves(const detect_analysis *analysis)
{
    const detect_selection *selection = &analysis->selection;
    if (!selection->partial || selection->port_count != 2)
        return false;
    const detect_wire *left = &analysis->wires[selection->wires[analysis->de_lane]];
    const detect_wire *right =
        &analysis->wires[selection->wires[selection->lane_count + analysis->de_lane]];
    return left->has_de && right->has_de &&
           fabs(left->de_offset + left->delay - right->de_offset - right->delay) > DETECT_SAME_SLOT;
}

/* Of a layout with two halves, two ports that each have a DE are one of each half. */
static int expect_layout(detect_analysis *analysis)
{
    const lvds_layout *layout = analysis->input->declared->layout;
    detect_selection *selection = &analysis->selection;
    selection->layout = !layout && look_like_halves(analysis) ? lvds_layout_find("split") : layout;
    if (!layout || selection->port_count >= layout->port_count)
        return 0;
    if (!other_ports_are_unprobed(analysis))
        return lvds_fail(analysis->input->error, LVDS_ERR_NO_LINK,
                         "the layout %s needs %d ports, but the capture holds %d; give the layout "
                         "that it has with --layout, or name the ports with --port",
                         layout->name, layout->port_count, selection->port_count);
    bool halves =
        selection->port_count == 2 && layout->halves > 1 &&
        analysis->wires[selection->wires[selection->lane_count + analysis->de_lane]].has_de;
    selection->layout = lvds_layout_find(halves                       ? "split"
                                         : selection->port_count == 2 ? "dual"
                                                                      : "single");
    return 0;
}

int detect_select_lanes(detect_analysis *analysis)
{
    const lvds_declared *declared = analysis->input->declared;
    detect_selection *selection = &analysis->selection;
    *selection = (detect_selection){.port_count = 1, .lane_count = 1};
    selection->idle_lane = selection->idle_port = selection->floating = -1;
    selection->copy = selection->original = -1;
    memset(selection->left_out, -1, sizeof selection->left_out);
    if (declared->port_count)
        take_declared(analysis);
    else
        take_detected(analysis);
    if (!selection->partial)
        check_hint(analysis);
    if (selection->hint >= DETECT_BY_NAME && !analysis->own_map && !selection->partial)
        trim_idle_lanes(analysis);
    for (int i = 0; i < selection->port_count * selection->lane_count; i++) {
        analysis->wires[selection->wires[i]].hint_port = i / selection->lane_count;
        analysis->wires[selection->wires[i]].hint_lane = i % selection->lane_count;
    }
    selection->uneven_lanes = find_uneven_lanes(analysis);
    hint_clocks(analysis);
    selection->ports_stated = hint_states_ports(analysis);
    return expect_layout(analysis);
}
