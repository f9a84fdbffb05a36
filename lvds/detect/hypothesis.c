/* Places wires in ports, and weighs a hypothesis by everything but the picture. */
#include "lvds/detect/hypothesis.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/detect/names.h"

/* A lane this many bit times from its port has slipped by a bit, surely so from the second. */
#define SLIP_FROM 0.7
#define SLIP_SURE 0.9

/* Bit errors spill into the blanking now and then; a wrong offset does on most lines. */
#define SPILL_FROM 0.1
#define SPILL_SURE 0.35

/* Ports are in step within the first, in clocks, and seldom further apart than the second. */
#define IN_STEP 0.5
#define FAR_APART 2.4

/* From 0 at `from` to 1 at `to`. */
static double ramp(double value, double from, double to)
{
    return LVDS_CLAMP((value - from) / (to - from), 0, 1);
}

detect_lane detect_lane_at(const detect_analysis *analysis, int wire, double time, int offset)
{
    const detect_wire *it = &analysis->wires[wire];
    double off = it->moving ? fabs(offset + it->delay - time) : 0;
    double penalty =
        PRIOR_LANE_OFF_PORT * off * off + PRIOR_SLIPPED_BIT * ramp(off, SLIP_FROM, SLIP_SURE);
    if (analysis->raster.blanked && detect_wire_rests(it))
        penalty += PRIOR_COLOUR_PAST_LINE / (off < SLIP_FROM ? 1 : 2) *
                   ramp(detect_spill(analysis, it, offset), SPILL_FROM, SPILL_SURE);
    return (detect_lane){wire, offset, detect_de_at(analysis, it, offset), penalty};
}

detect_lane detect_lane_near(const detect_analysis *analysis, int wire, double time)
{
    const detect_wire *it = &analysis->wires[wire];
    double exact = time - it->delay;
    if (it->has_de && fabs(it->de_offset - exact) < (SLIP_FROM + SLIP_SURE) / 2)
        return detect_lane_at(analysis, wire, time, it->de_offset);
    int nearest = (int)lround(exact);
    detect_lane assigned = detect_lane_at(analysis, wire, time, nearest);
    if (fabs(nearest - exact) < 1 - DETECT_SAME_SLOT)
        return assigned;
    detect_lane other = detect_lane_at(analysis, wire, time, nearest + (exact > nearest ? 1 : -1));
    return other.penalty < assigned.penalty ? other : assigned;
}

void detect_port_move(const detect_analysis *analysis, detect_port *port, double time)
{
    port->time = time;
    for (int lane = 0; lane < analysis->selection.lane_count; lane++)
        port->lanes[lane] = detect_lane_near(analysis, port->lanes[lane].wire, time);
}

int detect_port_de(const detect_analysis *analysis, const detect_hypothesis *hypothesis, int port)
{
    const detect_lane *assigned = &hypothesis->ports[port].lanes[analysis->de_lane];
    bool inverted = analysis->maps[0].slots[analysis->de_lane][analysis->de_slot].inverted;
    return hypothesis->inverted[assigned->wire] != inverted ? -assigned->de : assigned->de;
}

bool detect_port_ignores_de(const detect_analysis *analysis, const detect_port *port)
{
    const detect_lane *assigned = &port->lanes[analysis->de_lane];
    const detect_wire *wire = &analysis->wires[assigned->wire];
    return wire->has_de && !assigned->de && !analysis->raster.constant &&
           (wire->has_syncs || detect_slot_of(assigned->offset - wire->de_offset) == 0);
}

double detect_hint_weight(const detect_analysis *analysis)
{
    static const double weights[] = {[DETECT_NO_HINT] = 0,
                                     [DETECT_BY_ORDER] = PRIOR_LANE_AGAINST_ORDER,
                                     [DETECT_BY_NAME] = PRIOR_LANE_AGAINST_NAME,
                                     [DETECT_DECLARED] = PRIOR_LANE_AGAINST_FLAG};
    /* A plain picture is often smoother under some wrong wiring, by chance. */
    return weights[analysis->selection.hint] *
           (analysis->selection.detailed || analysis->selection.hint < DETECT_BY_NAME ? 1 : 2);
}

/* A spare slot rests or copies DE, and so mostly do the control slots of a port with no DE. */
static void penalise_idle_slots(const detect_analysis *analysis, const lvds_map *map, int lane,
                                const detect_lane *assigned, detect_penalty *penalty)
{
    const detect_wire *control = &analysis->wires[analysis->raster.wire];
    int64_t de_toggles = control->toggles[detect_slot_of(control->de_offset + analysis->de_slot)];
    for (int slot = 0; slot < LVDS_SLOTS && !assigned->de; slot++) {
        lvds_role role = map->slots[lane][slot].role;
        int64_t toggles =
            analysis->wires[assigned->wire].toggles[detect_slot_of(assigned->offset + slot)];
        if (role <= LVDS_BLUE || toggles == 0)
            continue;
        if (toggles > 2 * de_toggles + 8)
            penalty->signal += role == LVDS_SPARE ? PRIOR_BUSY_SPARE : PRIOR_BUSY_UNUSED_CONTROL;
        else if (role != LVDS_HS)
            penalty->prior += PRIOR_MOVING_SPARE;
    }
}

static void penalise_places(const detect_analysis *analysis, const detect_hypothesis *hypothesis,
                            detect_penalty *penalty)
{
    double weight = detect_hint_weight(analysis);
    uint32_t mistakes = 0;
    for (int p = 0; p < analysis->selection.port_count; p++) {
        const detect_lane *places = hypothesis->ports[p].lanes;
        int named_port = analysis->wires[places[analysis->de_lane].wire].hint_port;
        if (lvds_declared_port_at(analysis->input->declared, named_port,
                                  analysis->selection.port_count) != p)
            penalty->prior += analysis->selection.ports_stated
                                  ? PRIOR_PORT_AGAINST_NAME
                                  : fmin(weight, PRIOR_PORT_AGAINST_ORDER);
        for (int lane = 0; lane < analysis->selection.lane_count; lane++) {
            const detect_wire *wire = &analysis->wires[places[lane].wire];
            penalty->signal += places[lane].penalty;
            uint32_t mistake = 1u << (wire->hint_lane * LVDS_MAX_LANES + lane);
            if (wire->hint_port != named_port)
                penalty->prior += weight;
            else if (wire->hint_lane != lane)
                penalty->prior += mistakes & mistake ? PRIOR_REPEATED_SHARE * weight : weight;
            mistakes |= wire->hint_port == named_port ? mistake : 0;
            if (wire->has_de && lane != analysis->de_lane && !analysis->raster.constant)
                penalty->signal += wire->has_syncs                ? PRIOR_NO_DE
                                   : analysis->selection.detailed ? PRIOR_COLOUR_FOLLOWS_DE
                                                                  : 0;
            penalise_idle_slots(analysis, hypothesis->map, lane, &places[lane], penalty);
        }
    }
}

/* A port that is declared or named has a clock of its own to keep time with. */
static double off_own_clock(const detect_analysis *analysis, const detect_port *port)
{
    int named = analysis->wires[port->lanes[analysis->de_lane].wire].hint_port;
    const detect_clock *clock = detect_hinted_clock(analysis, named);
    if (!clock)
        return 0;
    detect_clocking clocking =
        detect_best_polarity(analysis, clock, port->time, analysis->rotation);
    if (clocking.rotation != analysis->rotation)
        return PRIOR_OFF_OWN_CLOCK;
    return clocking.inverted ? PRIOR_INVERTED_PAIR : 0;
}

static void penalise_framing(const detect_analysis *analysis, const detect_hypothesis *hypothesis,
                             detect_penalty *penalty)
{
    int expected = analysis->input->declared->de_active == LVDS_ACTIVE_LOW ? -1 : 1;
    int high = 0, low = 0;
    for (int p = 0; p < analysis->selection.port_count; p++) {
        const detect_port *port = &hypothesis->ports[p];
        int first = p - p % hypothesis->layout->interleave,
            de = detect_port_de(analysis, hypothesis, p);
        double apart = fabs(port->time - hypothesis->ports[first].time) / LVDS_SLOTS;
        if (analysis->raster.constant && de != expected && p > 0)
            de = 0; /* an unused slot is as constant as this DE */
        high += de > 0;
        low += de < 0;
        if (detect_port_ignores_de(analysis, port))
            penalty->signal += PRIOR_OWN_DE_IGNORED;
        if (!de && p == first)
            penalty->prior += PRIOR_FIRST_PORT_WITHOUT_DE;
        if (apart > IN_STEP && !(de && detect_port_de(analysis, hypothesis, first)))
            penalty->prior += PRIOR_PORT_OUT_OF_STEP;
        penalty->prior +=
            fmin(PRIOR_PORT_SKEW * apart, PRIOR_PORTS_FAR_APART) + off_own_clock(analysis, port);
        penalty->signal += apart > FAR_APART ? PRIOR_PORTS_FAR_APART : 0;
    }
    penalty->signal += high + low == 0 ? PRIOR_NO_DE : high && low ? PRIOR_DE_POLARITIES_DIFFER : 0;
    if (!analysis->raster.constant || analysis->selection.detailed)
        penalty->signal += (expected > 0 ? low : high) ? PRIOR_DE_ACTIVE_LOW : 0;
}

/* The colour that a lane holds in the blanking as on the wire: 0 or 1 in every bit, else -1. */
static int blank_level(const detect_analysis *analysis, const detect_hypothesis *hypothesis,
                       int lane, const detect_lane *assigned)
{
    const detect_wire *wire = &analysis->wires[assigned->wire];
    unsigned colour = 0, blank = detect_slots_at(wire->blank, assigned->offset);
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        colour |= (unsigned)(hypothesis->map->slots[lane][slot].role <= LVDS_BLUE) << slot;
        blank ^= (unsigned)hypothesis->map->slots[lane][slot].inverted << slot;
    }
    if ((detect_slots_at(wire->quiet, assigned->offset) & colour) != colour)
        return -1;
    return (blank & colour) == 0 ? 0 : (blank & colour) == colour ? 1 : -1;
}

/* Blanking is black, or rarely white, if it is either on every lane. */
static double blanking_penalty(const detect_analysis *analysis, const detect_hypothesis *hypothesis)
{
    int lanes = 0, mixed = 0, ones_on_wire = 0, ones_as_read = 0;
    for (int i = 0; i < analysis->selection.port_count * analysis->selection.lane_count; i++) {
        int lane = i % analysis->selection.lane_count;
        const detect_lane *assigned =
            &hypothesis->ports[i / analysis->selection.lane_count].lanes[lane];
        const detect_wire *wire = &analysis->wires[assigned->wire];
        if (!wire->moving && (analysis->selection.detailed || wire->channel < 0))
            continue;
        int level = blank_level(analysis, hypothesis, lane, assigned);
        mixed += level < 0;
        lanes++;
        ones_on_wire += level;
        ones_as_read += level != hypothesis->inverted[assigned->wire];
    }
    if (mixed || analysis->raster.constant)
        return analysis->raster.blanked && !analysis->raster.constant
                   ? PRIOR_COLOUR_IN_BLANKING * mixed
                   : 0;
    bool white = ones_on_wire == lanes && analysis->raster.high &&
                 analysis->wires[analysis->raster.wire].partner < 0;
    return PRIOR_BLANKED_TO_ONES * (white ? lanes - ones_as_read : ones_as_read);
}

static double polarity_penalty(const detect_analysis *analysis, const detect_hypothesis *hypothesis)
{
    const lvds_declared *declared = analysis->input->declared;
    double penalty = 0;
    for (int lane = 0; lane < analysis->selection.lane_count; lane++) {
        int surprises = 0;
        for (int p = 0; p < analysis->selection.port_count; p++) {
            int w = hypothesis->ports[p].lanes[lane].wire;
            if (hypothesis->inverted[w] ==
                lvds_declared_inverted(declared, analysis->wires[w].channel))
                continue;
            surprises += analysis->wires[w].partner < 0;
            penalty += PRIOR_REPEATED_SHARE * PRIOR_INVERTED_PAIR;
        }
        penalty += surprises ? PRIOR_INVERTED_PAIR * (analysis->selection.detailed ? 1 : 1.5) : 0;
    }
    return penalty;
}

detect_penalty detect_hypothesis_penalty(const detect_analysis *analysis,
                                         const detect_hypothesis *hypothesis)
{
    const lvds_declared *declared = analysis->input->declared;
    detect_penalty penalty = {blanking_penalty(analysis, hypothesis),
                              polarity_penalty(analysis, hypothesis)};
    penalise_places(analysis, hypothesis, &penalty);
    penalise_framing(analysis, hypothesis, &penalty);
    const lvds_layout *expected = analysis->selection.layout;
    if (expected && expected->port_count == hypothesis->layout->port_count)
        penalty.prior += hypothesis->layout != expected ? PRIOR_LAYOUT_AGAINST_FLAG : 0;
    else if (hypothesis->layout->port_count > 1 && hypothesis->layout->interleave != 2)
        penalty.prior += analysis->selection.detailed ? PRIOR_RARER_LAYOUT : PRIOR_RARER_LAYOUT / 2;
    if (declared->map && declared->map->lane_count == hypothesis->map->lane_count)
        penalty.prior +=
            strcmp(hypothesis->map->name, declared->map->name) ? PRIOR_MAP_AGAINST_FLAG : 0;
    else if (strncmp(hypothesis->map->name, "vesa", 4) != 0)
        penalty.prior += PRIOR_JEIDA;
    return penalty;
}
