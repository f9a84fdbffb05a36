/* Decides which wires are lanes, how many ports and lanes they make, and where names put them. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/analysis.h"
#include "lvds/detect/names.h"

typedef struct list {
    int wires[DETECT_MAX_WIRES];
    int count;
} list;

int detect_ports_of(int count)
{
    for (int ports = 1; ports <= LVDS_MAX_PORTS; ports *= 2)
        if (count % ports == 0 && count / ports >= 3 && count / ports <= LVDS_MAX_LANES)
            return ports;
    return 0;
}

static void append(list *to, int wire)
{
    if (wire >= 0)
        to->wires[to->count++] = wire;
}

static bool contains(const list *in, int wire)
{
    for (int i = 0; i < in->count; i++)
        if (in->wires[i] == wire)
            return true;
    return false;
}

static const char *de_name(const detect_analysis *analysis)
{
    return detect_wire_name(analysis, analysis->raster.wire);
}

/* Where the clock is just another of D0, D1, ..., the names say nothing but the order. */
static bool names_tell_lanes(const detect_analysis *analysis)
{
    int clock = analysis->clock_count ? analysis->clocks[analysis->main_clock].channel : -1;
    return !detect_names_alike(detect_name(analysis->input, clock), de_name(analysis));
}

/* A black and white lane is not serial, but unlike a slow signal it changes only between words. */
static bool may_be_lane(const detect_analysis *analysis, const detect_wire *wire, bool in_family)
{
    int64_t edges = detect_slot_sum(wire->edges), at_one_slot = 0;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        at_one_slot = LVDS_MAX(at_one_slot, wire->edges[slot]);
    if (!wire->moving)
        return false;
    if (in_family && names_tell_lanes(analysis) && edges < 32)
        return true;
    bool rests = analysis->raster.blanked && __builtin_popcount(wire->quiet) >= 4;
    if (edges >= 32 && !(rests && detect_wire_is_serial(wire)) &&
        wire->sharpness < 0.35 * analysis->wires[analysis->raster.wire].sharpness)
        return false;
    return detect_wire_is_serial(wire) || (in_family && edges >= 8 && at_one_slot > edges * 3 / 4);
}

/* Synchronous, but busy while the link's colour rests. */
static bool is_doubtful(const detect_analysis *analysis, int wire)
{
    return analysis->raster.blanked && __builtin_popcount(analysis->wires[wire].quiet) < 4;
}

static void gather_family(const detect_analysis *analysis, const char *name, list *family)
{
    family->count = 0;
    for (int w = 0; w < analysis->wire_count; w++)
        if (detect_names_alike(detect_wire_name(analysis, w), name) &&
            (w == analysis->raster.wire || may_be_lane(analysis, &analysis->wires[w], true)))
            append(family, w);
}

/* Adds further ports named in another way, as "rxo0" is beside "rxe0". */
static void add_other_families(const detect_analysis *analysis, list *lanes)
{
    int size = lanes->count;
    for (int w = 0; w < analysis->wire_count && size <= LVDS_MAX_LANES; w++) {
        list family = {0};
        if (contains(lanes, w) || !detect_wire_is_serial(&analysis->wires[w]) ||
            !detect_names_share_scope(detect_wire_name(analysis, w), de_name(analysis)))
            continue;
        gather_family(analysis, detect_wire_name(analysis, w), &family);
        int copies = 0;
        for (int i = 0; i < family.count * size; i++)
            copies += detect_wire_copies(analysis, family.wires[i / size], lanes->wires[i % size]);
        bool fits = family.count == size && family.wires[0] == w &&
                    (copies < size || (!analysis->selection.detailed && analysis->clock_count > 1));
        for (int i = 0; i < size && fits; i++)
            append(lanes, family.wires[i]);
    }
}

static void gather_other_names(const detect_analysis *analysis, bool same_scope, list *lanes)
{
    for (int w = 0; w < analysis->wire_count; w++)
        if (!contains(lanes, w) &&
            may_be_lane(analysis, &analysis->wires[w], analysis->wire_count <= 5) &&
            (!same_scope ||
             detect_names_share_scope(detect_wire_name(analysis, w), de_name(analysis))))
            append(lanes, w);
}

static bool is_clock(const detect_analysis *analysis, int channel)
{
    for (int i = 0; i < analysis->clock_count; i++)
        if (analysis->clocks[i].channel == channel)
            return true;
    return false;
}

/* Channels with DE's kind of name whose words never change. */
static void gather_idle(detect_analysis *analysis, bool any_name, list *idle)
{
    const detect_input *input = analysis->input;
    for (int c = 0; c < (int)input->signal->channel_count && idle->count < DETECT_MAX_LANES; c++) {
        const char *name = detect_name(input, c);
        if (!(any_name
                  ? detect_names_share_scope(name, de_name(analysis)) && detect_name_leg(name) >= 0
                  : detect_names_alike(name, de_name(analysis))) ||
            is_clock(analysis, c))
            continue;
        int wire = detect_wire_of(analysis, c);
        if (wire >= 0 && wire != analysis->raster.wire && !analysis->wires[wire].moving)
            append(idle, wire);
        else if (wire < 0 && analysis->channels->activity[c].edges == 0)
            append(idle, detect_wires_add_idle(analysis, c));
    }
}

static void sort_wires(const detect_analysis *analysis, list *lanes, bool by_name)
{
    for (int i = 1; i < lanes->count; i++) {
        int wire = lanes->wires[i], at = i;
        for (; at > 0; at--) {
            int other = lanes->wires[at - 1];
            int order = by_name ? detect_names_compare(detect_wire_name(analysis, other),
                                                       detect_wire_name(analysis, wire))
                                : analysis->wires[other].channel - analysis->wires[wire].channel;
            if (order <= 0)
                break;
            lanes->wires[at] = other;
        }
        lanes->wires[at] = wire;
    }
}

/* A last lane that is idle on every port of a detailed picture is no part of the link. */
static void trim_idle_lanes(detect_analysis *analysis)
{
    detect_selection *selection = &analysis->selection;
    for (int lanes = selection->lane_count; lanes > 3; lanes--) {
        for (int p = 0; p < selection->port_count; p++)
            if (analysis->wires[selection->wires[p * lanes + lanes - 1]].moving)
                return;
        int last = analysis->wires[selection->wires[lanes - 1]].channel;
        selection->idle_channels = last >= 0;
        if (!selection->detailed && last >= 0)
            return;
        selection->idle_lane = last;
        for (int p = 0; p < selection->port_count; p++)
            selection->left_out[p][lanes - 1] =
                analysis->wires[selection->wires[p * lanes + lanes - 1]].channel;
        selection->lane_count = lanes - 1;
        for (int i = 0; i < selection->port_count * selection->lane_count; i++)
            selection->wires[i] =
                selection->wires[i / selection->lane_count * lanes + i % selection->lane_count];
    }
}

static void take_declared(detect_analysis *analysis)
{
    const lvds_declared *declared = analysis->input->declared;
    detect_selection *selection = &analysis->selection;
    selection->hint = DETECT_DECLARED;
    selection->port_count = declared->port_count;
    for (int p = 0; p < declared->port_count; p++)
        selection->lane_count = LVDS_MAX(selection->lane_count, declared->ports[p].lane_count);
    if (analysis->frame_map == declared->map)
        selection->lane_count = declared->map->lane_count;
    for (int i = 0; i < selection->port_count * selection->lane_count; i++) {
        const lvds_declared_port *port = &declared->ports[i / selection->lane_count];
        int lane = i % selection->lane_count,
            channel = lane < port->lane_count ? port->lanes[lane] : -1;
        int wire = channel < 0 ? -1 : detect_wire_of(analysis, channel);
        /* A channel may be given twice; each place needs a wire of its own. */
        selection->wires[i] = detect_wires_add_idle(analysis, channel);
        if (wire >= 0 && analysis->wires[wire].hint_lane < 0)
            selection->wires[i] = wire;
        else if (wire >= 0)
            analysis->wires[selection->wires[i]] = analysis->wires[wire];
        analysis->wires[selection->wires[i]].hint_lane = lane;
    }
    selection->detailed = detect_wires_detailed(analysis, selection->wires,
                                                selection->port_count * selection->lane_count);
}

/* How unlikely it is that these wires make `ports` ports of `lanes` lanes. */
static double shape_penalty(const detect_analysis *analysis, const list *moving, int idle,
                            int ports, int lanes)
{
    const lvds_declared *declared = analysis->input->declared;
    int sure = 0, framed = 0, paired = 0, places = ports * lanes;
    for (int i = 0; i < moving->count; i++) {
        sure += !is_doubtful(analysis, moving->wires[i]);
        framed += analysis->wires[moving->wires[i]].has_de;
        paired += analysis->wires[moving->wires[i]].partner >= 0;
    }
    sure = sure < 3 ? moving->count : sure;
    int clocks = paired == moving->count ? (analysis->clock_count + 1) / 2 : analysis->clock_count;
    int empty = LVDS_MAX(places - moving->count, 0);
    bool as_declared = declared->map && declared->map->lane_count == lanes;
    double penalty = 4.0 * LVDS_MAX(sure - places, 0) + LVDS_MAX(places - empty - sure, 0);
    penalty += empty * (analysis->selection.detailed ? 2.5 : as_declared ? 0.1 : 0.4);
    penalty += 3.0 * LVDS_MAX(empty - idle, 0);
    penalty += clocks > ports ? 2.5 : clocks < ports ? 0.7 : 0;
    penalty += framed > ports && analysis->selection.detailed ? 4 : 0;
    penalty += declared->layout && ports < declared->layout->port_count ? 6 : 0;
    if (analysis->frame_map == declared->map && !as_declared)
        return INFINITY;
    return penalty - (as_declared ? 0.5 : 0);
}

/* How far a channel lies from the nearest of `lanes`, the control lane's neighbours first. */
static int remoteness(const detect_analysis *analysis, const list *lanes, int wire)
{
    int channel = analysis->wires[wire].channel;
    int from_de = channel - analysis->wires[analysis->raster.wire].channel + analysis->de_lane;
    if (from_de >= 0 && from_de < analysis->selection.lane_count)
        return 0;
    int nearest = INT32_MAX / 4;
    for (int i = 0; i < lanes->count; i++)
        nearest = LVDS_MIN(nearest, abs(analysis->wires[lanes->wires[i]].channel - channel));
    return 2 * nearest + (from_de < 0);
}

static int drop_rank(const detect_analysis *analysis, int wire)
{
    const detect_wire *it = &analysis->wires[wire];
    if (wire == analysis->raster.wire)
        return -1;
    return 4 * is_doubtful(analysis, wire) + 2 * !detect_wire_is_serial(it) +
           (it->sharpness < 0.7 * analysis->wires[analysis->raster.wire].sharpness);
}

static void fit_to_shape(detect_analysis *analysis, list *lanes, list *idle, bool by_name)
{
    detect_selection *selection = &analysis->selection;
    int places = selection->port_count * selection->lane_count;
    sort_wires(analysis, lanes, by_name);
    while (lanes->count > places) {
        int worst = 0;
        for (int i = 1; i < lanes->count; i++)
            if (drop_rank(analysis, lanes->wires[i]) >= drop_rank(analysis, lanes->wires[worst]))
                worst = i;
        lanes->wires[worst] = lanes->wires[--lanes->count];
    }
    while (lanes->count < places && idle->count > 0) {
        int best = 0;
        for (int i = 1; i < idle->count; i++)
            if (remoteness(analysis, lanes, idle->wires[i]) <
                remoteness(analysis, lanes, idle->wires[best]))
                best = i;
        append(lanes, idle->wires[best]);
        idle->wires[best] = idle->wires[--idle->count];
    }
    sort_wires(analysis, lanes, by_name);
    while (lanes->count < places)
        append(lanes, detect_wires_add_idle(analysis, -1));
    selection->idle_channels = idle->count >= selection->port_count && selection->lane_count == 3;
}

static void choose_shape(detect_analysis *analysis, const list *moving, int idle)
{
    double best = INFINITY;
    for (int ports = 1; ports <= LVDS_MAX_PORTS; ports *= 2) {
        for (int lanes = 1; lanes <= LVDS_MAX_LANES; lanes++) {
            double penalty = shape_penalty(analysis, moving, idle, ports, lanes);
            if (penalty < best && (lanes >= 3 || analysis->frame_map->lane_count == lanes)) {
                best = penalty;
                analysis->selection.port_count = ports;
                analysis->selection.lane_count = lanes;
            }
        }
    }
}

/* Whether names alone give the shape: they make whole ports, none of which is silent. */
static bool names_give_shape(const detect_analysis *analysis, const list *named, int moving)
{
    int ports = detect_ports_of(named->count);
    const lvds_map *own_map = analysis->input->declared->map;
    if (!ports || (analysis->frame_map == own_map && named->count != ports * own_map->lane_count))
        return false;
    return !analysis->selection.detailed || 2 * moving > named->count || ports == 1;
}

static void take_detected(detect_analysis *analysis)
{
    detect_selection *selection = &analysis->selection;
    list lanes, idle = {0};
    gather_family(analysis, de_name(analysis), &lanes);
    gather_idle(analysis, false, &idle);
    bool by_name = lanes.count + idle.count >= 3;
    selection->detailed = detect_wires_detailed(analysis, lanes.wires, lanes.count);
    if (by_name) {
        add_other_families(analysis, &lanes);
    } else {
        gather_other_names(analysis, true, &lanes);
        if (lanes.count < 3)
            gather_other_names(analysis, false, &lanes);
        idle.count = 0;
        gather_idle(analysis, true, &idle);
        selection->detailed = detect_wires_detailed(analysis, lanes.wires, lanes.count);
    }
    lanes.count = detect_drop_copies(analysis, lanes.wires, lanes.count);
    bool named = by_name && names_tell_lanes(analysis);
    selection->hint = named ? DETECT_BY_NAME : DETECT_BY_ORDER;

    list all = lanes;
    for (int i = 0; i < idle.count; i++)
        append(&all, idle.wires[i]);
    if (named && names_give_shape(analysis, &all, lanes.count)) {
        selection->port_count = detect_ports_of(all.count);
        selection->lane_count = all.count / selection->port_count;
    } else {
        choose_shape(analysis, &lanes, idle.count);
    }
    fit_to_shape(analysis, &lanes, &idle, by_name);
    memcpy(selection->wires, lanes.wires, (size_t)lanes.count * sizeof *lanes.wires);
}

/* Names may run lane by lane instead of port by port; mere order is dropped if DE contradicts it.
 */
static void check_hint(detect_analysis *analysis)
{
    detect_selection *selection = &analysis->selection;
    int count = selection->port_count * selection->lane_count, place = 0, sorted[DETECT_MAX_LANES];
    while (place < count - 1 && selection->wires[place] != analysis->raster.wire)
        place++;
    if (selection->hint == DETECT_DECLARED || place % selection->lane_count == analysis->de_lane)
        return;
    if (selection->port_count > 1 && place / selection->port_count == analysis->de_lane) {
        memcpy(sorted, selection->wires, sizeof sorted);
        for (int i = 0; i < count; i++)
            selection->wires[i] = sorted[i % selection->lane_count * selection->port_count +
                                         i / selection->lane_count];
    } else if (selection->hint == DETECT_BY_ORDER && !analysis->raster.constant) {
        selection->hint = DETECT_NO_HINT;
    }
}

const detect_clock *detect_hinted_clock(const detect_analysis *analysis, int port)
{
    return analysis->selection.clocks[port] < 0
               ? NULL
               : &analysis->clocks[analysis->selection.clocks[port]];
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

int detect_select_lanes(detect_analysis *analysis)
{
    const lvds_declared *declared = analysis->input->declared;
    detect_selection *selection = &analysis->selection;
    *selection = (detect_selection){
        .port_count = 1, .lane_count = 1, .idle_lane = -1, .copy = -1, .original = -1};
    memset(selection->left_out, -1, sizeof selection->left_out);
    for (int w = 0; w < analysis->wire_count; w++)
        analysis->wires[w].hint_lane = -1;
    if (declared->port_count)
        take_declared(analysis);
    else
        take_detected(analysis);
    check_hint(analysis);
    if (selection->hint >= DETECT_BY_NAME && analysis->frame_map != declared->map)
        trim_idle_lanes(analysis);
    for (int i = 0; i < selection->port_count * selection->lane_count; i++) {
        analysis->wires[selection->wires[i]].hint_port = i / selection->lane_count;
        analysis->wires[selection->wires[i]].hint_lane = i % selection->lane_count;
    }
    hint_clocks(analysis);
    selection->ports_stated =
        selection->hint == DETECT_DECLARED ||
        (selection->hint == DETECT_BY_NAME && selection->port_count > 1 &&
         detect_names_state_ports(
             detect_wire_name(analysis, selection->wires[0]),
             detect_wire_name(analysis, selection->wires[selection->lane_count])));
    if (declared->layout && selection->port_count < declared->layout->port_count)
        return lvds_fail(analysis->input->error, LVDS_ERR_NO_LINK,
                         "the layout %s needs %d ports, but the capture holds %d; give the layout "
                         "that it has with --layout, or name the ports with --port",
                         declared->layout->name, declared->layout->port_count,
                         selection->port_count);
    return 0;
}
