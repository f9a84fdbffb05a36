/* The search: tries one change after another, and keeps each for which the picture's evidence
 * outweighs the penalty that it adds. A change that is neither kept nor clearly worse leaves its
 * question open. */
#include <math.h>

#include "lvds/detect/names.h"
#include "lvds/detect/search.h"

enum { MOST_PASSES = 8, ROUGH_POINTS = 1024 };

/* The order of the lanes where it hardly shows in the picture, and a change that settles nothing.
 */
enum { LANE_DETAIL = DETECT_QUESTION_COUNT, NO_QUESTION };

/* Bits by which a comparison must be past its mark before it stops looking at more points. */
#define CLEARLY_WORSE 5.0
#define CLEARLY_BETTER 6.0
#define TIE 0.1

typedef struct search {
    detect_scorer *scorer;
    const detect_analysis *analysis;
    int ports, lanes;
    detect_penalty penalty; /* of the held hypothesis */
    bool changed;
    unsigned open;
} search;

unsigned detect_declared_questions(const lvds_declared *declared)
{
    return (declared->map ? 1u << DETECT_MAPPING : 0) |
           (declared->layout ? 1u << DETECT_LAYOUT : 0) |
           (declared->port_count ? 1u << DETECT_LANE_ORDER | 1u << DETECT_PORT_ORDER : 0) |
           (declared->polarity_given ? 1u << DETECT_POLARITY : 0);
}

/* Bits by which a rival must be behind for the question to be settled. */
static double settling_margin(const search *s, int question)
{
    const detect_selection *selection = &s->analysis->selection;
    bool stated = detect_declared_questions(s->analysis->input->declared) >> question & 1 ||
                  (question == DETECT_PORT_ORDER && selection->ports_stated);
    return stated && selection->detailed ? PRIOR_CONFIRMED : PRIOR_SETTLED;
}

static void hold(search *s, const detect_hypothesis *hypothesis)
{
    detect_scorer_hold(s->scorer, hypothesis);
    s->penalty = detect_hypothesis_penalty(s->analysis, hypothesis);
    s->changed = true;
}

static void consider(search *s, const detect_hypothesis *rival, int question, detect_grouping kind)
{
    detect_penalty penalty = detect_hypothesis_penalty(s->analysis, rival);
    double from_signal = penalty.signal - s->penalty.signal;
    double needed = from_signal + penalty.prior - s->penalty.prior;
    bool to_settle = question != NO_QUESTION && !(s->open >> question & 1) &&
                     from_signal < PRIOR_MOST_FROM_PICTURE;
    double margin = settling_margin(s, question);
    detect_comparison how = {
        kind, needed - CLEARLY_WORSE,
        LVDS_CLAMP(needed + CLEARLY_BETTER, CLEARLY_BETTER, PRIOR_MOST_FROM_PICTURE)};
    if (to_settle)
        how.low = fmin(needed - CLEARLY_WORSE / 2, from_signal - margin);
    bool can_matter = fabs(needed) < PRIOR_MOST_FROM_PICTURE || (needed > 0 && to_settle);
    double evidence = can_matter ? detect_scorer_compare(s->scorer, rival, how) : 0;
    if (evidence > needed + TIE)
        hold(s, rival);
    else if (to_settle && from_signal - evidence < margin)
        s->open |= 1u << question;
}

/* Order number `index` of `count` things; 0 leaves them as they are. False past the last. */
static bool nth_order(int index, int count, int *order)
{
    for (int i = 0; i < count; i++)
        order[i] = i;
    for (int i = 0; i < count; i++) {
        int other = i + index % (count - i), kept = order[i];
        index /= count - i;
        order[i] = order[other];
        order[other] = kept;
    }
    return index == 0;
}

/* A picture's first lines may be too soft to tell even pixels from odd ones. Where the ports were
 * declared, that is left to diagnosis, which sees all its lines. */
static int question_of_ports(const search *s, const int *order)
{
    const detect_selection *selection = &s->analysis->selection;
    bool within_pairs = s->scorer->held.layout->interleave == 2;
    for (int p = 0; p < s->ports; p++)
        within_pairs &= order[p] / 2 == p / 2;
    return within_pairs && selection->hint == DETECT_DECLARED && selection->detailed
               ? NO_QUESTION
               : DETECT_PORT_ORDER;
}

static void try_port_orders(search *s, const lvds_layout *layout)
{
    detect_hypothesis start = s->scorer->held;
    int order[LVDS_MAX_PORTS];
    for (int i = layout == start.layout; nth_order(i, s->ports, order); i++) {
        detect_hypothesis rival = start;
        rival.layout = layout;
        for (int p = 0; p < s->ports; p++)
            rival.ports[p] = start.ports[order[p]];
        if (layout == s->scorer->held.layout)
            consider(s, &rival, question_of_ports(s, order), DETECT_BY_SLOPE);
        else
            consider(s, &rival, DETECT_LAYOUT, DETECT_BY_POINT);
    }
}

static void move_wire(const search *s, detect_hypothesis *to, int port, int lane,
                      const detect_port *from, int from_lane)
{
    const detect_lane *assigned = &from->lanes[from_lane];
    double time = to->ports[port].time;
    to->ports[port].lanes[lane] =
        time == from->time ? *assigned : detect_lane_near(s->analysis, assigned->wire, time);
}

/* Where lanes are numbered, the picture need not confirm which port a lane of noise belongs to, nor
 * which of the two lanes of lowest bits is which. */
static int question_of_detail(const search *s)
{
    const detect_selection *selection = &s->analysis->selection;
    bool in_vector = strchr(detect_wire_name(s->analysis, selection->wires[0]), '[');
    bool numbered =
        selection->hint >= DETECT_BY_NAME || (selection->hint == DETECT_BY_ORDER && in_vector);
    return numbered ? NO_QUESTION : LANE_DETAIL;
}

static int question_of_lanes(const search *s, int lowest_moved)
{
    return lowest_moved >= 3 ? question_of_detail(s) : DETECT_LANE_ORDER;
}

static bool is_probed(const search *s, const detect_lane *assigned)
{
    return s->analysis->wires[assigned->wire].channel >= 0;
}

static bool is_seen(const search *s, const detect_lane *assigned)
{
    const detect_wire *wire = &s->analysis->wires[assigned->wire];
    return wire->moving && !(s->analysis->selection.uneven_lanes >> wire->hint_lane & 1);
}

/* An idle wire is smoothest wherever most would move, which says nothing of where it belongs. */
static detect_grouping grouping_for(const search *s, const detect_lane *assigned,
                                    detect_grouping otherwise)
{
    return is_seen(s, assigned) || s->analysis->selection.hint < DETECT_BY_NAME
               ? otherwise
               : DETECT_NOT_BY_PICTURE;
}

/* Gives the lanes in the set `lanes` to the ports in every other order. */
static void try_lanes_across_ports(search *s, unsigned lanes)
{
    detect_hypothesis start = s->scorer->held;
    int order[LVDS_MAX_PORTS];
    for (int i = 1; nth_order(i, s->ports, order); i++) {
        detect_hypothesis rival = start;
        detect_grouping kind = DETECT_BY_SLOPE;
        for (int at = 0; at < s->ports * s->lanes; at++) {
            int p = at / s->lanes, lane = at % s->lanes;
            if (!(lanes >> lane & 1) || order[p] == p)
                continue;
            move_wire(s, &rival, p, lane, &start.ports[order[p]], lane);
            kind = grouping_for(s, &rival.ports[p].lanes[lane], kind);
        }
        consider(s, &rival, question_of_detail(s), kind);
    }
}

static void try_swaps(search *s)
{
    int places = s->ports * s->lanes;
    for (int i = 0; i < places * places; i++) {
        int a = i / places, b = i % places;
        int lane_a = a % s->lanes, lane_b = b % s->lanes;
        if (a >= b || lane_a == lane_b)
            continue;
        const detect_port *from_a = &s->scorer->held.ports[a / s->lanes];
        const detect_port *from_b = &s->scorer->held.ports[b / s->lanes];
        detect_hypothesis rival = s->scorer->held;
        move_wire(s, &rival, a / s->lanes, lane_a, from_b, lane_b);
        move_wire(s, &rival, b / s->lanes, lane_b, from_a, lane_a);
        detect_grouping kind = grouping_for(
            s, &from_a->lanes[lane_a], grouping_for(s, &from_b->lanes[lane_b], DETECT_BY_LEVEL));
        bool telling = kind == DETECT_BY_LEVEL || !s->analysis->selection.detailed;
        consider(s, &rival, telling ? question_of_lanes(s, LVDS_MIN(lane_a, lane_b)) : NO_QUESTION,
                 kind);
    }
}

/* Puts the lanes that have no DE in every other order, alike on the set `ports`, under `map`. */
static void try_lane_orders(search *s, unsigned ports, const lvds_map *map)
{
    detect_hypothesis start = s->scorer->held;
    int order[LVDS_MAX_LANES], de_lane = s->analysis->de_lane;
    for (int i = map == start.map; nth_order(i, s->lanes - 1, order); i++) {
        detect_hypothesis rival = start;
        detect_grouping kind = map == start.map ? DETECT_BY_LEVEL : DETECT_BY_EDGE;
        int lowest = s->lanes;
        rival.map = map;
        for (int at = 0; at < s->ports * (s->lanes - 1); at++) {
            int p = at / (s->lanes - 1), n = at % (s->lanes - 1);
            const detect_lane *assigned = &start.ports[p].lanes[order[n] + (order[n] >= de_lane)];
            if (!(ports >> p & 1) || order[n] == n)
                continue;
            rival.ports[p].lanes[n + (n >= de_lane)] = *assigned;
            kind = grouping_for(s, assigned, kind);
            lowest = LVDS_MIN(lowest, n + (n >= de_lane));
        }
        int question = i == 0 ? DETECT_MAPPING : question_of_lanes(s, lowest);
        consider(s, &rival, kind == DETECT_NOT_BY_PICTURE ? NO_QUESTION : question, kind);
    }
}

/* Inverts the lanes in the set `lanes` on the ports in the set `ports`. */
static void try_inverting(search *s, unsigned ports, unsigned lanes)
{
    detect_hypothesis rival = s->scorer->held;
    bool named = true;
    detect_grouping kind = DETECT_BY_LEVEL;
    for (int at = 0; at < s->ports * s->lanes; at++) {
        const detect_lane *assigned = &rival.ports[at / s->lanes].lanes[at % s->lanes];
        if (!(ports >> at / s->lanes & 1) || !(lanes >> at % s->lanes & 1) ||
            !is_probed(s, assigned))
            continue;
        named &= !rival.inverted[assigned->wire] &&
                 (detect_name_leg(detect_wire_name(s->analysis, assigned->wire)) > 0 ||
                  !s->analysis->wires[assigned->wire].moving);
        if (!s->analysis->wires[assigned->wire].moving && (lanes & (lanes - 1)) == 0)
            kind = DETECT_NOT_BY_PICTURE;
        rival.inverted[assigned->wire] ^= true;
    }
    consider(s, &rival, named ? NO_QUESTION : DETECT_POLARITY, kind);
}

static void try_polarities(search *s)
{
    unsigned all_ports = (1u << s->ports) - 1, all_lanes = (1u << s->lanes) - 1;
    for (int lane = 0; lane < s->lanes; lane++) {
        for (int p = 0; p < s->ports; p++)
            try_inverting(s, 1u << p, 1u << lane);
        for (int p = 0; p < s->ports && s->ports == 4; p += 2)
            try_inverting(s, 3u << p, 1u << lane);
        if (s->ports > 1)
            try_inverting(s, all_ports, 1u << lane);
    }
    for (int p = 0; p < s->ports && s->ports > 1; p++)
        try_inverting(s, 1u << p, all_lanes);
    try_inverting(s, all_ports, all_lanes);
}

static void try_slips(search *s)
{
    for (int i = 0; i < 2 * s->ports * s->lanes; i++) {
        detect_hypothesis rival = s->scorer->held;
        detect_port *port = &rival.ports[i / 2 / s->lanes];
        detect_lane *assigned = &port->lanes[i / 2 % s->lanes];
        if (!s->analysis->wires[assigned->wire].moving)
            continue;
        *assigned = detect_lane_at(s->analysis, assigned->wire, port->time,
                                   assigned->offset + (i % 2 ? 1 : -1));
        consider(s, &rival, NO_QUESTION, DETECT_BY_LEVEL);
    }
}

/* Moves a port to each other word start nearby. A port that moves a whole clock may also change
 * places with its neighbour, since that leaves the picture as smooth, one pixel along. */
static void try_times(search *s, int p)
{
    int neighbour = p ^ 1;
    for (int a = 0; a < s->analysis->start_count; a++) {
        double time = s->analysis->word_starts[a],
               moved = fabs(time - s->scorer->held.ports[p].time);
        if (moved == 0 || moved > 3 * LVDS_SLOTS)
            continue;
        detect_hypothesis rival = s->scorer->held;
        detect_port_move(s->analysis, &rival.ports[p], time);
        consider(s, &rival, NO_QUESTION, DETECT_BY_SHIFT);
        if (fabs(moved - LVDS_SLOTS) < 0.5 && rival.layout->interleave == 2) {
            detect_port port = rival.ports[p];
            rival.ports[p] = rival.ports[neighbour];
            rival.ports[neighbour] = port;
            consider(s, &rival, NO_QUESTION, DETECT_BY_SHIFT);
        }
    }
}

/* The maps that the lanes could carry, and likewise the layouts; NULL after the last. */
static const lvds_map *nth_map(const detect_analysis *analysis, int n)
{
    for (int i = 0; i < analysis->map_count; i++)
        if (analysis->maps[i].lane_count == analysis->selection.lane_count && n-- == 0)
            return &analysis->maps[i];
    return NULL;
}

static const lvds_layout *nth_layout(const detect_analysis *analysis, int n)
{
    for (size_t i = 0; i < lvds_layout_count; i++)
        if (lvds_layouts[i].port_count == analysis->selection.port_count && n-- == 0)
            return &lvds_layouts[i];
    return NULL;
}

/* A ramp can be smooth under the wrong map and the wrong layout together, so both change at once.
 */
static void try_formats(search *s)
{
    const lvds_map *map;
    const lvds_layout *layout;
    for (int m = 0; (map = nth_map(s->analysis, m)); m++)
        if (map != s->scorer->held.map)
            try_lane_orders(s, ~0u, map);
    for (int n = 0; (layout = nth_layout(s->analysis, n)); n++) {
        if (layout != s->scorer->held.layout)
            try_port_orders(s, layout);
        for (int m = 0; (map = nth_map(s->analysis, m)); m++) {
            detect_hypothesis rival = s->scorer->held;
            if (layout == rival.layout || map == rival.map || s->analysis->selection.uneven_lanes)
                continue;
            rival.layout = layout;
            rival.map = map;
            consider(s, &rival, NO_QUESTION, DETECT_BY_POINT);
        }
    }
}

static void try_wiring(search *s)
{
    try_port_orders(s, s->scorer->held.layout);
    try_polarities(s);
    try_lane_orders(s, ~0u, s->scorer->held.map);
    for (int p = 0; p < s->ports && s->ports == 4; p += 2)
        try_lane_orders(s, 3u << p, s->scorer->held.map);
    /* Lanes that share a colour hold each other in place, so they move in pairs too. */
    for (unsigned lanes = 1; lanes < 1u << s->lanes && s->ports > 1; lanes++)
        if (__builtin_popcount(lanes) <= (s->analysis->selection.hint < DETECT_BY_NAME ? 2 : 1))
            try_lanes_across_ports(s, lanes);
    try_swaps(s);
    try_slips(s);
    for (int p = 0; p < s->ports && s->ports > 1; p++)
        try_times(s, p);
}

/* Returns whether anything changed. Without `formats` no question is looked into. */
static bool descend(search *s, bool formats)
{
    int pass = 0;
    do {
        s->changed = false;
        s->open = formats ? 0 : ~0u;
        if (formats)
            try_formats(s);
        try_wiring(s);
    } while (s->changed && ++pass < MOST_PASSES);
    if (s->changed)
        s->open |= 1u << DETECT_LANE_ORDER;
    return pass > 0;
}

/* Wiring and format depend on each other, so each format gets a descent of its own. */
static void start_from_content(search *s, bool have_hypothesis)
{
    detect_hypothesis seed, best = s->scorer->held;
    detect_initial_from_content(s->analysis, nth_map(s->analysis, 0), &seed);
    for (int m = 0; (seed.map = nth_map(s->analysis, m)); m++) {
        for (int n = 0; (seed.layout = nth_layout(s->analysis, n)); n++) {
            hold(s, &seed);
            descend(s, false);
            detect_hypothesis rival = s->scorer->held;
            if (have_hypothesis) {
                hold(s, &best);
                consider(s, &rival, NO_QUESTION,
                         rival.map == best.map || rival.layout != best.layout ? DETECT_BY_POINT
                                                                              : DETECT_BY_EDGE);
            }
            best = s->scorer->held;
            have_hypothesis = true;
        }
    }
}

static search begin(detect_scorer *scorer)
{
    const detect_analysis *analysis = scorer->analysis;
    return (search){.scorer = scorer,
                    .analysis = analysis,
                    .ports = analysis->selection.port_count,
                    .lanes = analysis->selection.lane_count};
}

static bool follows_hint(const search *s)
{
    for (int at = 0; at < s->ports * s->lanes; at++) {
        const detect_lane *places = s->scorer->held.ports[at / s->lanes].lanes;
        const detect_wire *wire = &s->analysis->wires[places[at % s->lanes].wire];
        if (wire->hint_lane != at % s->lanes ||
            wire->hint_port != s->analysis->wires[places[0].wire].hint_port)
            return false;
    }
    return s->penalty.signal < PRIOR_MOST_FROM_PICTURE;
}

/* The other answers were only settled for this order of the lanes. If nothing vouches for that
 * order, they are as open as it is. */
static unsigned open_questions(const search *s)
{
    unsigned open = s->open & ((1u << DETECT_QUESTION_COUNT) - 1);
    if (open >> DETECT_LANE_ORDER & 1 &&
        !(s->analysis->selection.hint != DETECT_NO_HINT && follows_hint(s)))
        open |= (nth_map(s->analysis, 1) ? 1u << DETECT_MAPPING : 0) |
                (s->ports > 1 ? 1u << DETECT_LAYOUT | 1u << DETECT_PORT_ORDER : 0);
    return open | (s->open >> LANE_DETAIL & 1) << DETECT_LANE_ORDER;
}

/* The declared one, if the lanes could carry it. */
static const lvds_map *first_map(const detect_analysis *analysis)
{
    const lvds_map *declared = analysis->input->declared->map, *map;
    for (int m = 0; declared && (map = nth_map(analysis, m)); m++)
        if (strcmp(map->name, declared->name) == 0)
            return map;
    return nth_map(analysis, 0);
}

static void try_subset_map(search *s)
{
    detect_hypothesis rival = s->scorer->held;
    rival.map = nth_map(s->analysis, rival.map == nth_map(s->analysis, 0));
    if (!rival.map)
        return;
    detect_penalty penalty = detect_hypothesis_penalty(s->analysis, &rival);
    double evidence = detect_scorer_compare_subset_maps(s->scorer, rival.map);
    if (evidence > penalty.prior - s->penalty.prior + TIE)
        hold(s, &rival);
    s->open |= fabs(evidence) < PRIOR_SETTLED ? 1u << DETECT_MAPPING : 0;
}

/* Only the seam shows which half is which, and a few of its bits are too little to go by. So halves
 * keep the order of `seed`. */
static void try_subset_layout(search *s, const lvds_layout *layout, const detect_hypothesis *seed)
{
    detect_hypothesis rival = s->scorer->held;
    rival.layout = layout;
    memcpy(rival.ports, seed->ports, sizeof rival.ports);
    if (layout->halves == 1)
        try_port_orders(s, layout);
    else if (layout != s->scorer->held.layout)
        consider(s, &rival, DETECT_LAYOUT, DETECT_BY_POINT);
}

static bool any_port_has(const search *s, int lane)
{
    for (int p = 0; p < s->ports; p++)
        if (is_probed(s, &s->scorer->held.ports[p].lanes[lane]))
            return true;
    return false;
}

/* Flags may have put the lane with DE in another's place. */
static void move_de_into_place(search *s)
{
    detect_hypothesis rival = s->scorer->held;
    for (int at = 0; at < s->ports * s->lanes; at++) {
        detect_lane *lanes = rival.ports[at / s->lanes].lanes, found = lanes[at % s->lanes];
        if (found.wire != s->analysis->raster.wire)
            continue;
        lanes[at % s->lanes] = lanes[s->analysis->de_lane];
        lanes[s->analysis->de_lane] = found;
    }
    hold(s, &rival);
}

/* Where lanes are missing, each keeps the kind that its name or its own bits gave it. Only lanes
 * that every port has can speak of the ports. */
static unsigned search_subset(search *s)
{
    const detect_selection *selection = &s->analysis->selection;
    detect_hypothesis seed;
    const lvds_layout *layout;
    detect_initial_from_hint(s->analysis, &seed);
    seed.map = first_map(s->analysis);
    bool expected = selection->layout && selection->layout->port_count == s->ports;
    seed.layout = expected ? selection->layout : nth_layout(s->analysis, 0);
    hold(s, &seed);
    move_de_into_place(s);
    try_polarities(s);
    try_slips(s);
    try_subset_map(s);
    seed = s->scorer->held;
    for (int n = 0; s->ports > 1 && (layout = nth_layout(s->analysis, n)); n++)
        try_subset_layout(s, layout, &seed);
    if (s->scorer->held.layout->halves > 1 && !selection->ports_stated)
        s->open |= 1u << DETECT_PORT_ORDER;
    for (int lane = 0; lane < s->lanes && s->ports > 1 && selection->hint < DETECT_BY_NAME; lane++)
        if (lane != s->analysis->de_lane && any_port_has(s, lane))
            try_lanes_across_ports(s, 1u << lane);
    return open_questions(s);
}

unsigned detect_search(detect_scorer *scorer)
{
    search s = begin(scorer);
    if (s.analysis->selection.partial)
        return search_subset(&s);
    bool hinted = s.analysis->selection.hint != DETECT_NO_HINT;
    scorer->limit = ROUGH_POINTS;
    if (hinted) {
        detect_hypothesis seed;
        detect_initial_from_hint(s.analysis, &seed);
        seed.map = first_map(s.analysis);
        seed.layout = nth_layout(s.analysis, 0);
        hold(&s, &seed);
        descend(&s, true);
    }
    bool trusted = hinted && follows_hint(&s) && s.analysis->selection.hint >= DETECT_BY_NAME;
    if (!trusted)
        start_from_content(&s, hinted);
    scorer->limit = DETECT_MAX_POINTS;
    scorer->work = 0;
    if (!trusted || s.open)
        descend(&s, true);
    return open_questions(&s);
}

void detect_search_port_order(detect_scorer *scorer)
{
    search s = begin(scorer);
    s.penalty = detect_hypothesis_penalty(s.analysis, &scorer->held);
    s.open = ~0u;
    try_port_orders(&s, scorer->held.layout);
}
