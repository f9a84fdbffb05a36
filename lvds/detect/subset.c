/* Captures that hold only some of a link's lanes. Names, or else each wire's own bits, say which
 * they are; a wire with no channel stands in for each of the others. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/hypothesis.h"
#include "lvds/detect/names.h"

enum { FEWEST_LANES = 3, USUAL_LANES = 4, OSCILLOSCOPE_INPUTS = 4, VARIED_VALUES = 8 };

/* Wires by port and lane; -1 where there is none. */
typedef struct placing {
    int port_count;
    int wires[LVDS_MAX_PORTS][LVDS_MAX_LANES];
    double cost;
} placing;

static placing empty_placing(int port_count)
{
    placing it = {.port_count = port_count};
    memset(it.wires, -1, sizeof it.wires);
    return it;
}

static int lanes_needed(const placing *it)
{
    int lanes = 0;
    for (int i = 0; i < it->port_count * LVDS_MAX_LANES; i++)
        if (it->wires[i / LVDS_MAX_LANES][i % LVDS_MAX_LANES] >= 0)
            lanes = LVDS_MAX(lanes, i % LVDS_MAX_LANES + 1);
    return lanes;
}

static bool is_whole(const placing *it)
{
    int lanes = lanes_needed(it);
    for (int i = 0; i < it->port_count * lanes; i++)
        if (it->wires[i / lanes][i % lanes] < 0)
            return false;
    return lanes >= FEWEST_LANES && it->port_count != 3;
}

static const detect_wire *control_wire(const detect_analysis *analysis)
{
    return &analysis->wires[analysis->raster.wire];
}

/* Channels that are named like `model`, each port's in a row. */
typedef struct numbered_channels {
    int channels[DETECT_MAX_LANES];
    int count;
} numbered_channels;

static bool gather_numbered(const detect_input *input, const char *model, numbered_channels *list)
{
    for (int c = 0; c < (int)input->signal->channel_count; c++) {
        const char *name = detect_name(input, c);
        if (!detect_names_alike(name, model))
            continue;
        if (list->count == DETECT_MAX_LANES)
            return false;
        int at = list->count++;
        for (; at > 0 && detect_names_compare(detect_name(input, list->channels[at - 1]), name) > 0;
             at--)
            list->channels[at] = list->channels[at - 1];
        list->channels[at] = c;
    }
    return true;
}

/* In "CH2 d0" and "CH3 d1" the first number is the instrument's input, and says nothing of ports.
 * Returns false if the lanes cannot be one port's. */
static bool join_lone_lanes(placing *it, int de_lane)
{
    placing joined = empty_placing(1);
    int count = 0, controls = 0;
    for (int i = 0; i < it->port_count * LVDS_MAX_LANES; i++) {
        int lane = i % LVDS_MAX_LANES, wire = it->wires[i / LVDS_MAX_LANES][lane];
        count += wire >= 0;
        controls += wire >= 0 && lane == de_lane;
        joined.wires[0][lane] = wire >= 0 ? wire : joined.wires[0][lane];
    }
    if (count > it->port_count || controls == count)
        return true;
    for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
        count -= joined.wires[0][lane] >= 0;
    *it = joined;
    return count == 0;
}

/* Takes the last number of each name as its lane, counted from 0 or 1 as the control lane's is. */
static bool place_by_names(detect_analysis *analysis, const detect_wire_list *moving, placing *it)
{
    const detect_input *input = analysis->input;
    bool has_de = control_wire(analysis)->channel >= 0;
    const char *model =
        detect_wire_name(analysis, has_de ? analysis->raster.wire : moving->wires[0]);
    int base = has_de ? detect_name_number(model) - analysis->de_lane : 0;
    numbered_channels list = {0};
    if (!detect_name_tells_lane(analysis, model) || detect_name_is_an_input(model) || base < 0 ||
        base > 1 || !gather_numbered(input, model, &list))
        return false;
    for (int i = 0; i < moving->count; i++)
        if (!detect_names_alike(detect_wire_name(analysis, moving->wires[i]), model))
            return false;
    *it = empty_placing(0);
    for (int i = 0; i < list.count; i++) {
        const char *name = detect_name(input, list.channels[i]);
        int lane = detect_name_number(name) - base;
        it->port_count +=
            i == 0 || !detect_names_share_port(name, detect_name(input, list.channels[i - 1]));
        if (lane < 0 || lane >= (has_de ? LVDS_MAX_LANES : USUAL_LANES) ||
            it->port_count > LVDS_MAX_PORTS)
            return false;
        it->wires[it->port_count - 1][lane] = list.channels[i];
    }
    return join_lone_lanes(it, analysis->de_lane);
}

static void turn_channels_into_wires(detect_analysis *analysis, placing *it)
{
    for (int i = 0; i < it->port_count * LVDS_MAX_LANES; i++) {
        int *place = &it->wires[i / LVDS_MAX_LANES][i % LVDS_MAX_LANES], channel = *place;
        if (channel >= 0 && (*place = detect_wire_of(analysis, channel)) < 0)
            *place = detect_wires_add_idle(analysis, channel);
    }
}

static double time_of(const detect_wire *wire)
{
    return wire->line_offset + wire->delay;
}

/* A colour bit of a plain picture may follow DE too, but only in step with it. */
static bool is_control_lane(const detect_analysis *analysis, const detect_wire *wire)
{
    const detect_wire *model = control_wire(analysis);
    const lvds_layout *layout = analysis->input->declared->layout;
    bool more_ports = analysis->clock_count > 1 || (layout && layout->port_count > 1);
    return wire == model || wire->has_syncs ||
           (wire->has_de && (fabs(time_of(wire) - time_of(model)) > DETECT_SAME_SLOT ||
                             (more_ports && !model->has_syncs) ||
                             detect_count_values(analysis, wire) >= VARIED_VALUES));
}

typedef struct content {
    const detect_analysis *analysis;
    const lvds_map *map;
    detect_wire_list controls, others; /* each in the order of the channels */
    double misfits[DETECT_MAX_LANES][LVDS_MAX_LANES];
} content;

static const lvds_map *map_of(const detect_analysis *analysis, int lanes_a_port)
{
    const lvds_map *declared = analysis->input->declared->map;
    int lanes = LVDS_CLAMP(lanes_a_port, USUAL_LANES, LVDS_MAX_LANES);
    lanes = declared ? LVDS_MAX(declared->lane_count, lanes) : lanes;
    for (int i = 0; i < analysis->map_count; i++)
        if (analysis->maps[i].lane_count == lanes)
            return &analysis->maps[i];
    return &analysis->maps[0];
}

static void sort_content(const detect_analysis *analysis, const detect_wire_list *moving,
                         content *it)
{
    *it = (content){.analysis = analysis};
    for (int w = 0; w < analysis->wire_count; w++) {
        bool listed = false;
        for (int i = 0; i < moving->count; i++)
            listed |= moving->wires[i] == w;
        detect_wire_list *list =
            is_control_lane(analysis, &analysis->wires[w]) ? &it->controls : &it->others;
        if (listed || w == analysis->raster.wire)
            list->wires[list->count++] = w;
    }
    it->map = map_of(analysis, (moving->count + LVDS_MAX_PORTS - 1) / LVDS_MAX_PORTS);
}

/* With neither a clock nor a DE, nothing shows which slot is which. */
static void find_misfits(content *it)
{
    bool has_slots = !it->analysis->recovered || control_wire(it->analysis)->channel >= 0;
    for (int i = 0; has_slots && i < it->others.count; i++)
        detect_lane_misfits(it->analysis, &it->analysis->wires[it->others.wires[i]], it->map,
                            it->misfits[i]);
}

/* Probes tend to go in the order of the lanes, and a port's lanes keep time with its DE. */
static double place_cost(const content *it, const placing *start, int other, int port, int lane)
{
    const detect_analysis *analysis = it->analysis;
    const detect_wire *wire = &analysis->wires[it->others.wires[other]];
    int framing = port;
    while (start->wires[framing][analysis->de_lane] < 0)
        framing--;
    const detect_wire *control = &analysis->wires[start->wires[framing][analysis->de_lane]];
    int middle = control->channel >= 0
                     ? control->channel
                     : analysis->wires[it->others.wires[0]].channel + analysis->de_lane;
    int expected = middle + (port - framing) * it->map->lane_count + lane - analysis->de_lane;
    bool in_order = control->channel < 0 || (wire->channel > middle) == (expected > middle);
    if (start->wires[port][lane] >= 0)
        return PRIOR_NO_DE * PRIOR_NO_DE;
    return it->misfits[other][lane] + (in_order ? 0 : PRIOR_LANE_AGAINST_ORDER) +
           PRIOR_TIE_BREAK * (wire->channel - expected) * (wire->channel - expected) +
           (fabs(time_of(wire) - time_of(control)) > DETECT_SAME_SLOT ? PRIOR_LANE_OFF_PORT : 0);
}

/* `shunned` is a wire's place in `others` that may not have the lane `shunned_lane`; or -1. */
static placing place_by_content(const content *it, int ports, int shunned, int shunned_lane)
{
    int lanes = it->map->lane_count, chosen[DETECT_MAX_LANES];
    double costs[DETECT_MAX_LANES][DETECT_MAX_LANES];
    placing placed = empty_placing(ports);
    for (int i = 0; i < it->controls.count; i++)
        placed.wires[i * (ports / it->controls.count)][it->analysis->de_lane] =
            it->controls.wires[i];
    placed.cost = INFINITY;
    if (it->controls.count + it->others.count > ports * lanes)
        return placed;
    for (int row = 0; row < it->others.count; row++)
        for (int place = 0; place < ports * lanes; place++)
            costs[row][place] = place_cost(it, &placed, row, place / lanes, place % lanes) +
                                (row == shunned && place % lanes == shunned_lane ? PRIOR_NO_DE : 0);
    placed.cost = detect_match(costs, it->others.count, ports * lanes, chosen) +
                  PRIOR_UNPROBED_PORT * log2((double)ports / it->controls.count) -
                  (it->analysis->clock_count >= ports ? PRIOR_UNPROBED_PORT * log2(ports) : 0);
    for (int row = 0; row < it->others.count; row++)
        placed.wires[chosen[row] / lanes][chosen[row] % lanes] = it->others.wires[row];
    return placed;
}

static placing best_placing(const content *it, int shunned, int shunned_lane)
{
    placing best = {.cost = INFINITY};
    /* More ports would make the line seem longer, and without DE nothing vouches for them. */
    bool has_de = control_wire(it->analysis)->channel >= 0;
    for (int ports = 1; ports <= LVDS_MAX_PORTS && (has_de || best.cost == INFINITY); ports *= 2) {
        placing rival =
            ports < it->controls.count ? best : place_by_content(it, ports, shunned, shunned_lane);
        best = rival.cost < best.cost ? rival : best;
    }
    return best;
}

static bool is_settled(const content *it, const placing *best)
{
    for (int i = 0; i < it->others.count; i++)
        for (int place = 0; place < best->port_count * LVDS_MAX_LANES; place++)
            if (best->wires[place / LVDS_MAX_LANES][place % LVDS_MAX_LANES] ==
                    it->others.wires[i] &&
                best_placing(it, i, place % LVDS_MAX_LANES).cost < best->cost + PRIOR_SETTLED)
                return false;
    return true;
}

/* Wires that are enough for a whole link are one, unless they are clearly, and well, something
 * else. Under a private map they fit no place. */
static bool beats_whole_link(const content *it, const placing *placed)
{
    int count = it->controls.count + it->others.count, ports = detect_ports_of(count);
    lvds_map map = *map_of(it->analysis, count / ports);
    content whole = *it;
    whole.map = &map;
    if (map.lane_count > it->map->lane_count)
        find_misfits(&whole);
    map.lane_count = LVDS_MIN(map.lane_count, count / ports);
    return placed->cost < PRIOR_UNPROBED_PORT + PRIOR_SETTLED &&
           placed->cost + PRIOR_LANES_MISSING < place_by_content(&whole, ports, -1, 0).cost;
}

static bool idle_channels_come_last(const content *it, const detect_wire_list *idle)
{
    const detect_analysis *analysis = it->analysis;
    int last = analysis->clock_count ? analysis->clocks[0].channel : 0;
    for (int w = 0; w < analysis->wire_count; w++)
        last = analysis->wires[w].moving ? LVDS_MAX(last, analysis->wires[w].channel) : last;
    for (int i = 0; i < idle->count; i++)
        if (analysis->wires[idle->wires[i]].channel < last)
            return false;
    return true;
}

/* Idle channels may be lanes that a plain picture leaves at rest, or that are dead. Under a varied
 * picture they are inputs with no probe if nothing but the control lanes moves, or if they come
 * after too few lanes for a link. */
static bool idle_channels_may_be_lanes(const content *it, const detect_candidates *candidates)
{
    int count = it->controls.count + it->others.count;
    if (candidates->idle.count == 0 ||
        count + candidates->idle.count < FEWEST_LANES * it->controls.count)
        return false;
    bool spare = it->others.count == 0 ||
                 (count < FEWEST_LANES && idle_channels_come_last(it, &candidates->idle));
    return !spare || detect_count_values(it->analysis, control_wire(it->analysis)) < VARIED_VALUES;
}

/* A plain picture may leave a lane too faint to be taken for one. */
static bool faint_wires_may_be_lanes(const content *it)
{
    const detect_analysis *analysis = it->analysis;
    int count = it->controls.count + it->others.count, moving = 0;
    for (int w = 0; w < analysis->wire_count; w++)
        moving += analysis->wires[w].moving;
    return (moving > count && detect_ports_of(moving) >= it->controls.count) ||
           (count > OSCILLOSCOPE_INPUTS && !analysis->selection.detailed &&
            !analysis->input->declared->stitched);
}

static bool place_unnamed(detect_analysis *analysis, const detect_candidates *candidates,
                          placing *placed)
{
    content it;
    sort_content(analysis, &candidates->moving, &it);
    int count = it.controls.count + it.others.count;
    bool has_de = control_wire(analysis)->channel >= 0;
    bool may_be_whole = has_de && detect_ports_of(count) >= it.controls.count;
    if (analysis->input->declared->serial || it.controls.count > LVDS_MAX_PORTS ||
        count > DETECT_MAX_LANES ||
        (has_de &&
         (idle_channels_may_be_lanes(&it, candidates) || faint_wires_may_be_lanes(&it))) ||
        (may_be_whole && count > OSCILLOSCOPE_INPUTS && !analysis->input->declared->stitched) ||
        (count >= FEWEST_LANES && analysis->wire_count > LVDS_MAX_WIRES))
        return false;
    find_misfits(&it);
    *placed = best_placing(&it, -1, 0);
    if (placed->cost == INFINITY || (may_be_whole && !beats_whole_link(&it, placed)))
        return false;
    analysis->selection.open |= is_settled(&it, placed) ? 0 : 1u << DETECT_LANE_ORDER;
    return true;
}

/* With no map declared, a link that is not whole is taken to have a fourth lane. If it has none,
 * that only leaves the two lowest bits at 0. */
static void take_placing(detect_analysis *analysis, const placing *placed)
{
    const lvds_map *map = analysis->input->declared->map;
    detect_selection *selection = &analysis->selection;
    int lanes = LVDS_MAX(lanes_needed(placed), map ? map->lane_count : USUAL_LANES);
    selection->partial = true;
    selection->port_count = placed->port_count == 3 ? LVDS_MAX_PORTS : placed->port_count;
    selection->lane_count = lanes = analysis->own_map ? map->lane_count : lanes;
    for (int i = 0; i < selection->port_count * lanes; i++) {
        int wire = placed->wires[i / lanes][i % lanes];
        selection->wires[i] = wire >= 0 ? wire : detect_wires_add_idle(analysis, -1);
    }
}

bool detect_select_subset(detect_analysis *analysis, const detect_candidates *candidates)
{
    placing placed;
    if (analysis->selection.copy >= 0 || analysis->raster.constant || candidates->moving.count == 0)
        return false;
    bool named = place_by_names(analysis, &candidates->moving, &placed);
    if (named ? is_whole(&placed) : !place_unnamed(analysis, candidates, &placed))
        return false;
    if (named)
        turn_channels_into_wires(analysis, &placed);
    if (named && control_wire(analysis)->channel < 0 && placed.wires[0][analysis->de_lane] < 0)
        placed.wires[0][analysis->de_lane] = analysis->raster.wire;
    analysis->selection.hint = named ? DETECT_BY_NAME : DETECT_BY_ORDER;
    take_placing(analysis, &placed);
    return true;
}

static bool has_unprobed_de(const detect_analysis *analysis)
{
    const lvds_declared *declared = analysis->input->declared;
    for (int p = 0; p < declared->port_count; p++)
        if (declared->ports[p].lanes[analysis->de_lane] >= 0)
            return false;
    return declared->port_count > 0;
}

static bool is_stated_control_lane(const detect_analysis *analysis)
{
    detect_hint hint = analysis->selection.hint;
    return hint == DETECT_DECLARED
               ? control_wire(analysis)->hint_lane == analysis->de_lane
               : hint == DETECT_BY_NAME &&
                     detect_name_number(detect_wire_name(analysis, analysis->raster.wire)) ==
                         analysis->de_lane;
}

static bool de_is_in_place(const detect_analysis *analysis)
{
    return analysis->clock_count == 0 ||
           (analysis->rotation == analysis->maps[0].rotation && !analysis->main_inverted);
}

static bool de_stands_alone(const detect_analysis *analysis)
{
    const detect_wire *wire = control_wire(analysis);
    bool syncs_rest = true;
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        lvds_role role = detect_control_role(analysis, slot);
        if (role == LVDS_HS || role == LVDS_VS)
            syncs_rest &= wire->toggles[detect_slot_of(wire->de_offset + slot)] <=
                          2 + analysis->raster.line_count / 4;
    }
    const detect_raster *raster = &analysis->raster;
    bool plain_order = !analysis->bit_order.de_slot && !analysis->bit_order.mirrored;
    bool mostly_active = 2 * raster->hactive > raster->htotal || raster->htotal == LVDS_UNKNOWN;
    bool far_fetched = !mostly_active || (!plain_order && analysis->recovered);
    if (far_fetched && !is_stated_control_lane(analysis))
        return false;
    return (raster->has_hsync && !analysis->bit_order.de_slot) ||
           (syncs_rest && plain_order &&
            (de_is_in_place(analysis) || is_stated_control_lane(analysis)) &&
            !has_unprobed_de(analysis));
}

static bool is_numbered_without_control_lane(const detect_analysis *analysis)
{
    const detect_selection *selection = &analysis->selection;
    unsigned numbers = 0;
    for (int lane = 0; lane < FEWEST_LANES && selection->hint == DETECT_BY_NAME; lane++)
        numbers |=
            1u << LVDS_CLAMP(detect_name_number(detect_wire_name(analysis, selection->wires[lane])),
                             0, LVDS_MAX_LANES);
    return numbers == (((1u << USUAL_LANES) - 1) ^ 1u << analysis->de_lane);
}

/* Three lanes may be any three of four. */
static bool may_be_three_of_four(const detect_analysis *analysis)
{
    const detect_selection *selection = &analysis->selection;
    return selection->port_count * selection->lane_count == FEWEST_LANES &&
           !analysis->raster.constant && !analysis->input->declared->serial &&
           !is_stated_control_lane(analysis) && selection->hint != DETECT_DECLARED;
}

bool detect_de_is_believable(const detect_analysis *analysis)
{
    if (control_wire(analysis)->channel < 0)
        return true;
    if (may_be_three_of_four(analysis) && is_numbered_without_control_lane(analysis))
        return de_stands_alone(analysis) && de_is_in_place(analysis);
    bool doubted = analysis->selection.partial || analysis->recovered ||
                   (may_be_three_of_four(analysis) &&
                    detect_count_values(analysis, control_wire(analysis)) <= VARIED_VALUES);
    return !doubted || de_stands_alone(analysis);
}
