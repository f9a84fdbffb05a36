/* Decides which wires are lanes, how many ports and lanes they make, and where names put them. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/names.h"
#include "lvds/detect/study.h"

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

static const char *de_name(const detect_study *study)
{
    return detect_wire_name(study, study->raster.wire);
}

/* Where the clock is just another of D0, D1, ..., the names say nothing but the order. */
static bool names_tell_lanes(const detect_study *study)
{
    int clock = study->clock_count ? study->clocks[study->main_clock].channel : -1;
    return !detect_names_akin(detect_name(study->input, clock), de_name(study));
}

/* A black and white lane is not serial, but unlike a slow signal it changes only between words. */
static bool may_be_lane(const detect_study *study, const detect_wire *wire, bool is_kin)
{
    int64_t edges = detect_slot_sum(wire->edges), at_one_slot = 0;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        at_one_slot = LVDS_MAX(at_one_slot, wire->edges[slot]);
    if (!wire->moving)
        return false;
    if (is_kin && names_tell_lanes(study) && edges < 32)
        return true;
    bool rests = study->raster.blanked && __builtin_popcount(wire->quiet) >= 4;
    if (edges >= 32 && !(rests && detect_wire_is_serial(wire)) &&
        wire->sharpness < 0.35 * study->wires[study->raster.wire].sharpness)
        return false;
    return detect_wire_is_serial(wire) || (is_kin && edges >= 8 && at_one_slot > edges * 3 / 4);
}

/* Synchronous, but busy while the link's colour rests. */
static bool is_doubtful(const detect_study *study, int wire)
{
    return study->raster.blanked && __builtin_popcount(study->wires[wire].quiet) < 4;
}

static void gather_kin(const detect_study *study, const char *name, list *kin)
{
    kin->count = 0;
    for (int w = 0; w < study->wire_count; w++)
        if (detect_names_akin(detect_wire_name(study, w), name) &&
            (w == study->raster.wire || may_be_lane(study, &study->wires[w], true)))
            append(kin, w);
}

/* Adds further ports named in another way, as "rxo0" is beside "rxe0". */
static void add_other_families(const detect_study *study, list *lanes)
{
    int size = lanes->count;
    for (int w = 0; w < study->wire_count && size <= LVDS_MAX_LANES; w++) {
        list family = {0};
        if (contains(lanes, w) || !detect_wire_is_serial(&study->wires[w]) ||
            !detect_names_share_scope(detect_wire_name(study, w), de_name(study)))
            continue;
        gather_kin(study, detect_wire_name(study, w), &family);
        int echoes = 0;
        for (int i = 0; i < family.count * size; i++)
            echoes += detect_wire_echoes(study, family.wires[i / size], lanes->wires[i % size]);
        bool fits = family.count == size && family.wires[0] == w &&
                    (echoes < size || (!study->pool.varied && study->clock_count > 1));
        for (int i = 0; i < size && fits; i++)
            append(lanes, family.wires[i]);
    }
}

static void gather_strangers(const detect_study *study, bool same_scope, list *lanes)
{
    for (int w = 0; w < study->wire_count; w++)
        if (!contains(lanes, w) && may_be_lane(study, &study->wires[w], study->wire_count <= 5) &&
            (!same_scope || detect_names_share_scope(detect_wire_name(study, w), de_name(study))))
            append(lanes, w);
}

static bool is_clock(const detect_study *study, int channel)
{
    for (int i = 0; i < study->clock_count; i++)
        if (study->clocks[i].channel == channel)
            return true;
    return false;
}

/* Channels with DE's kind of name whose words never change. */
static void gather_idle(detect_study *study, bool any_name, list *idle)
{
    const detect_input *input = study->input;
    for (int c = 0; c < (int)input->signal->channel_count && idle->count < DETECT_MAX_SEATS; c++) {
        const char *name = detect_name(input, c);
        if (!(any_name
                  ? detect_names_share_scope(name, de_name(study)) && detect_name_leg(name) >= 0
                  : detect_names_akin(name, de_name(study))) ||
            is_clock(study, c))
            continue;
        int wire = detect_wire_of(study, c);
        if (wire >= 0 && wire != study->raster.wire && !study->wires[wire].moving)
            append(idle, wire);
        else if (wire < 0 && study->survey->activity[c].edges == 0)
            append(idle, detect_wires_add_idle(study, c));
    }
}

static void sort_wires(const detect_study *study, list *lanes, bool by_name)
{
    for (int i = 1; i < lanes->count; i++) {
        int wire = lanes->wires[i], at = i;
        for (; at > 0; at--) {
            int other = lanes->wires[at - 1];
            int order = by_name ? detect_names_compare(detect_wire_name(study, other),
                                                       detect_wire_name(study, wire))
                                : study->wires[other].channel - study->wires[wire].channel;
            if (order <= 0)
                break;
            lanes->wires[at] = other;
        }
        lanes->wires[at] = wire;
    }
}

/* A last lane that is idle on every port of a varied picture is no part of the link. */
static void trim_idle_lanes(detect_study *study)
{
    detect_pool *pool = &study->pool;
    for (int lanes = pool->lane_count; lanes > 3; lanes--) {
        for (int p = 0; p < pool->port_count; p++)
            if (study->wires[pool->wires[p * lanes + lanes - 1]].moving)
                return;
        int last = study->wires[pool->wires[lanes - 1]].channel;
        pool->idle_channels = last >= 0;
        if (!pool->varied && last >= 0)
            return;
        pool->idle_lane = last;
        for (int p = 0; p < pool->port_count; p++)
            pool->left_out[p][lanes - 1] = study->wires[pool->wires[p * lanes + lanes - 1]].channel;
        pool->lane_count = lanes - 1;
        for (int i = 0; i < pool->port_count * pool->lane_count; i++)
            pool->wires[i] = pool->wires[i / pool->lane_count * lanes + i % pool->lane_count];
    }
}

static void take_declared(detect_study *study)
{
    const lvds_declared *declared = study->input->declared;
    detect_pool *pool = &study->pool;
    pool->hint = DETECT_DECLARED;
    pool->port_count = declared->port_count;
    for (int p = 0; p < declared->port_count; p++)
        pool->lane_count = LVDS_MAX(pool->lane_count, declared->ports[p].lane_count);
    if (study->frame_map == declared->map)
        pool->lane_count = declared->map->lane_count;
    for (int i = 0; i < pool->port_count * pool->lane_count; i++) {
        const lvds_declared_port *port = &declared->ports[i / pool->lane_count];
        int lane = i % pool->lane_count, channel = lane < port->lane_count ? port->lanes[lane] : -1;
        int wire = channel < 0 ? -1 : detect_wire_of(study, channel);
        /* A channel may be given twice; each place needs a wire of its own. */
        pool->wires[i] = detect_wires_add_idle(study, channel);
        if (wire >= 0 && study->wires[wire].hint_lane < 0)
            pool->wires[i] = wire;
        else if (wire >= 0)
            study->wires[pool->wires[i]] = study->wires[wire];
        study->wires[pool->wires[i]].hint_lane = lane;
    }
    pool->varied = detect_wires_varied(study, pool->wires, pool->port_count * pool->lane_count);
}

/* How unlikely it is that these wires make `ports` ports of `lanes` lanes. */
static double shape_doubt(const detect_study *study, const list *moving, int idle, int ports,
                          int lanes)
{
    const lvds_declared *declared = study->input->declared;
    int sure = 0, framed = 0, paired = 0, seats = ports * lanes;
    for (int i = 0; i < moving->count; i++) {
        sure += !is_doubtful(study, moving->wires[i]);
        framed += study->wires[moving->wires[i]].has_de;
        paired += study->wires[moving->wires[i]].partner >= 0;
    }
    sure = sure < 3 ? moving->count : sure;
    int clocks = paired == moving->count ? (study->clock_count + 1) / 2 : study->clock_count;
    int empty = LVDS_MAX(seats - moving->count, 0);
    bool as_declared = declared->map && declared->map->lane_count == lanes;
    double doubt = 4.0 * LVDS_MAX(sure - seats, 0) + LVDS_MAX(seats - empty - sure, 0);
    doubt += empty * (study->pool.varied ? 2.5 : as_declared ? 0.1 : 0.4);
    doubt += 3.0 * LVDS_MAX(empty - idle, 0);
    doubt += clocks > ports ? 2.5 : clocks < ports ? 0.7 : 0;
    doubt += framed > ports && study->pool.varied ? 4 : 0;
    doubt += declared->layout && ports < declared->layout->port_count ? 6 : 0;
    if (study->frame_map == declared->map && !as_declared)
        return INFINITY;
    return doubt - (as_declared ? 0.5 : 0);
}

/* How far a channel lies from the nearest of `lanes`, the control lane's neighbours first. */
static int remoteness(const detect_study *study, const list *lanes, int wire)
{
    int channel = study->wires[wire].channel;
    int from_de = channel - study->wires[study->raster.wire].channel + study->de_lane;
    if (from_de >= 0 && from_de < study->pool.lane_count)
        return 0;
    int nearest = INT32_MAX / 4;
    for (int i = 0; i < lanes->count; i++)
        nearest = LVDS_MIN(nearest, abs(study->wires[lanes->wires[i]].channel - channel));
    return 2 * nearest + (from_de < 0);
}

static int drop_rank(const detect_study *study, int wire)
{
    const detect_wire *it = &study->wires[wire];
    if (wire == study->raster.wire)
        return -1;
    return 4 * is_doubtful(study, wire) + 2 * !detect_wire_is_serial(it) +
           (it->sharpness < 0.7 * study->wires[study->raster.wire].sharpness);
}

static void fit_to_shape(detect_study *study, list *lanes, list *idle, bool by_name)
{
    detect_pool *pool = &study->pool;
    int seats = pool->port_count * pool->lane_count;
    sort_wires(study, lanes, by_name);
    while (lanes->count > seats) {
        int worst = 0;
        for (int i = 1; i < lanes->count; i++)
            if (drop_rank(study, lanes->wires[i]) >= drop_rank(study, lanes->wires[worst]))
                worst = i;
        lanes->wires[worst] = lanes->wires[--lanes->count];
    }
    while (lanes->count < seats && idle->count > 0) {
        int best = 0;
        for (int i = 1; i < idle->count; i++)
            if (remoteness(study, lanes, idle->wires[i]) <
                remoteness(study, lanes, idle->wires[best]))
                best = i;
        append(lanes, idle->wires[best]);
        idle->wires[best] = idle->wires[--idle->count];
    }
    sort_wires(study, lanes, by_name);
    while (lanes->count < seats)
        append(lanes, detect_wires_add_idle(study, -1));
    pool->idle_channels = idle->count >= pool->port_count && pool->lane_count == 3;
}

static void choose_shape(detect_study *study, const list *moving, int idle)
{
    double best = INFINITY;
    for (int ports = 1; ports <= LVDS_MAX_PORTS; ports *= 2) {
        for (int lanes = 1; lanes <= LVDS_MAX_LANES; lanes++) {
            double doubt = shape_doubt(study, moving, idle, ports, lanes);
            if (doubt < best && (lanes >= 3 || study->frame_map->lane_count == lanes)) {
                best = doubt;
                study->pool.port_count = ports;
                study->pool.lane_count = lanes;
            }
        }
    }
}

/* Whether names alone give the shape: they make whole ports, none of which is silent. */
static bool names_give_shape(const detect_study *study, const list *named, int moving)
{
    int ports = detect_ports_of(named->count);
    const lvds_map *own_map = study->input->declared->map;
    if (!ports || (study->frame_map == own_map && named->count != ports * own_map->lane_count))
        return false;
    return !study->pool.varied || 2 * moving > named->count || ports == 1;
}

static void take_detected(detect_study *study)
{
    detect_pool *pool = &study->pool;
    list lanes, idle = {0};
    gather_kin(study, de_name(study), &lanes);
    gather_idle(study, false, &idle);
    bool by_name = lanes.count + idle.count >= 3;
    pool->varied = detect_wires_varied(study, lanes.wires, lanes.count);
    if (by_name) {
        add_other_families(study, &lanes);
    } else {
        gather_strangers(study, true, &lanes);
        if (lanes.count < 3)
            gather_strangers(study, false, &lanes);
        idle.count = 0;
        gather_idle(study, true, &idle);
        pool->varied = detect_wires_varied(study, lanes.wires, lanes.count);
    }
    lanes.count = detect_drop_copies(study, lanes.wires, lanes.count);
    bool named = by_name && names_tell_lanes(study);
    pool->hint = named ? DETECT_BY_NAME : DETECT_BY_ORDER;

    list all = lanes;
    for (int i = 0; i < idle.count; i++)
        append(&all, idle.wires[i]);
    if (named && names_give_shape(study, &all, lanes.count)) {
        pool->port_count = detect_ports_of(all.count);
        pool->lane_count = all.count / pool->port_count;
    } else {
        choose_shape(study, &lanes, idle.count);
    }
    fit_to_shape(study, &lanes, &idle, by_name);
    memcpy(pool->wires, lanes.wires, (size_t)lanes.count * sizeof *lanes.wires);
}

/* Names may run lane by lane instead of port by port; mere order is dropped if DE contradicts it.
 */
static void check_hint(detect_study *study)
{
    detect_pool *pool = &study->pool;
    int count = pool->port_count * pool->lane_count, place = 0, sorted[DETECT_MAX_SEATS];
    while (place < count - 1 && pool->wires[place] != study->raster.wire)
        place++;
    if (pool->hint == DETECT_DECLARED || place % pool->lane_count == study->de_lane)
        return;
    if (pool->port_count > 1 && place / pool->port_count == study->de_lane) {
        memcpy(sorted, pool->wires, sizeof sorted);
        for (int i = 0; i < count; i++)
            pool->wires[i] = sorted[i % pool->lane_count * pool->port_count + i / pool->lane_count];
    } else if (pool->hint == DETECT_BY_ORDER && !study->raster.constant) {
        pool->hint = DETECT_NO_HINT;
    }
}

const detect_clock *detect_hinted_clock(const detect_study *study, int port)
{
    return study->pool.clocks[port] < 0 ? NULL : &study->clocks[study->pool.clocks[port]];
}

static void hint_clocks(detect_study *study)
{
    const detect_input *input = study->input;
    detect_pool *pool = &study->pool;
    memset(pool->clocks, -1, sizeof pool->clocks);
    for (int c = 0; c < study->clock_count; c++) {
        int channel = study->clocks[c].channel, earlier = 0;
        for (int p = 0; p < input->declared->port_count; p++)
            if (input->declared->ports[p].clock == channel)
                pool->clocks[p] = c;
        for (int other = 0; other < study->clock_count; other++)
            earlier += detect_names_compare(detect_name(input, study->clocks[other].channel),
                                            detect_name(input, channel)) < 0;
        if (pool->hint == DETECT_BY_NAME && study->clock_count == pool->port_count)
            pool->clocks[earlier] = c;
    }
}

int detect_pool_choose(detect_study *study)
{
    const lvds_declared *declared = study->input->declared;
    detect_pool *pool = &study->pool;
    *pool = (detect_pool){
        .port_count = 1, .lane_count = 1, .idle_lane = -1, .copy = -1, .original = -1};
    memset(pool->left_out, -1, sizeof pool->left_out);
    for (int w = 0; w < study->wire_count; w++)
        study->wires[w].hint_lane = -1;
    if (declared->port_count)
        take_declared(study);
    else
        take_detected(study);
    check_hint(study);
    if (pool->hint >= DETECT_BY_NAME && study->frame_map != declared->map)
        trim_idle_lanes(study);
    for (int i = 0; i < pool->port_count * pool->lane_count; i++) {
        study->wires[pool->wires[i]].hint_port = i / pool->lane_count;
        study->wires[pool->wires[i]].hint_lane = i % pool->lane_count;
    }
    hint_clocks(study);
    pool->ports_stated =
        pool->hint == DETECT_DECLARED ||
        (pool->hint == DETECT_BY_NAME && pool->port_count > 1 &&
         detect_names_state_ports(detect_wire_name(study, pool->wires[0]),
                                  detect_wire_name(study, pool->wires[pool->lane_count])));
    if (declared->layout && pool->port_count < declared->layout->port_count)
        return lvds_fail(study->input->error, LVDS_ERR_NO_LINK,
                         "the layout %s needs %d ports, but the capture holds %d; give the layout "
                         "that it has with --layout, or name the ports with --port",
                         declared->layout->name, declared->layout->port_count, pool->port_count);
    return 0;
}
