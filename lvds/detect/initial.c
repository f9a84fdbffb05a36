/* First hypotheses, from which the search starts. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/hypothesis.h"

/* A lane is placed by the mean length of its steps, as if it had a few; DE is forced into its own.
 */
enum { DRAWS = 192, STEPS_THAT_COUNT = 4, FORCED = 200, WORD_VALUES = 1 << LVDS_SLOTS };

/* Takes each wire's polarity from its DE or its blanking, where they tell. */
static void guess_polarity(const detect_analysis *analysis, detect_hypothesis *hypothesis)
{
    const lvds_declared *declared = analysis->input->declared;
    for (int i = 0; i < analysis->selection.port_count * analysis->selection.lane_count; i++) {
        int w = analysis->selection.wires[i];
        const detect_wire *wire = &analysis->wires[w];
        bool de_inverted = analysis->maps[0].slots[analysis->de_lane][analysis->de_slot].inverted !=
                           (declared->de_active == LVDS_ACTIVE_LOW);
        if (declared->polarity_given)
            hypothesis->inverted[w] = lvds_declared_inverted(declared, wire->channel);
        else if (analysis->raster.blanked && wire->moving && detect_wire_rests(wire))
            hypothesis->inverted[w] = __builtin_popcount(wire->blank & wire->quiet) >= 4;
        else if (wire->has_de && !analysis->raster.constant)
            hypothesis->inverted[w] =
                (detect_de_at(analysis, wire, wire->de_offset) < 0) != de_inverted;
    }
}

/* A port with no DE is expected beside one that has. */
static double framing_penalty(const detect_analysis *analysis, const detect_lane *control,
                              double time)
{
    if (control->de && !analysis->raster.constant)
        return 0;
    double nearest = INFINITY;
    for (int i = 0; i < analysis->selection.port_count * analysis->selection.lane_count; i++) {
        const detect_wire *wire = &analysis->wires[analysis->selection.wires[i]];
        if (wire->has_de)
            nearest = fmin(nearest, fabs(wire->de_offset + wire->delay - time) / LVDS_SLOTS);
    }
    return (control->de ? 0 : PRIOR_PORT_WITHOUT_DE) +
           fmin(PRIOR_PORT_OFF_CLOCK * nearest, PRIOR_PORTS_FAR_APART) +
           (nearest > 0.5 ? PRIOR_PORT_OUT_OF_STEP : 0);
}

void detect_initial_from_hint(const detect_analysis *analysis, detect_hypothesis *hypothesis)
{
    const detect_selection *selection = &analysis->selection;
    *hypothesis = (detect_hypothesis){0};
    guess_polarity(analysis, hypothesis);
    for (int p = 0; p < selection->port_count; p++) {
        detect_port port = {0};
        double best = INFINITY;
        for (int lane = 0; lane < selection->lane_count; lane++)
            port.lanes[lane].wire = selection->wires[p * selection->lane_count + lane];
        for (int a = 0; a < analysis->start_count; a++) {
            detect_port_move(analysis, &port, analysis->word_starts[a]);
            double penalty = framing_penalty(analysis, &port.lanes[analysis->de_lane], port.time);
            for (int lane = 0; lane < selection->lane_count; lane++)
                penalty += port.lanes[lane].penalty;
            const detect_clock *clock = detect_hinted_clock(analysis, p);
            if (clock)
                penalty += detect_clock_words(analysis, clock, false, port.time, analysis->rotation)
                               .penalty /
                           2;
            /* An odd port with nothing to tell its time belongs with the even one before it. */
            if (p % 2)
                penalty += PRIOR_PORT_OFF_CLOCK *
                           fmin(fabs(port.time - hypothesis->ports[p - 1].time) / LVDS_SLOTS, 1);
            if (penalty < best) {
                best = penalty;
                hypothesis->ports[p] = port;
            }
        }
    }
}

/* The part of each colour that one lane of a map carries, for each word. */
typedef struct lane_fields {
    uint16_t value[WORD_VALUES][3];
    int range[3];
    unsigned controls;
} lane_fields;

static void find_fields(const lvds_map *map, int lane, lane_fields *fields)
{
    int lowest[3] = {16, 16, 16};
    *fields = (lane_fields){.range = {1, 1, 1}};
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        lvds_slot it = map->slots[lane][slot];
        if (it.role <= LVDS_BLUE)
            lowest[it.role] = LVDS_MIN(lowest[it.role], it.bit);
        else
            fields->controls |= 1u << slot;
    }
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        lvds_slot it = map->slots[lane][slot];
        if (it.role > LVDS_BLUE)
            continue;
        int weight = 1 << (it.bit - lowest[it.role]);
        fields->range[it.role] = LVDS_MAX(fields->range[it.role], 2 * weight);
        for (int word = 0; word < WORD_VALUES; word++)
            if ((word >> slot & 1) != it.inverted)
                fields->value[word][it.role] |= (uint16_t)weight;
    }
}

/* About the bits that it takes to tell one word from another. A field may be the middle of a
 * colour, so it wraps. */
static int step_bits(const lane_fields *fields, unsigned a, unsigned b)
{
    int bits = 3 * __builtin_popcount((a ^ b) & fields->controls);
    for (int colour = 0; colour < 3; colour++) {
        int step = abs(fields->value[a][colour] - fields->value[b][colour]);
        step = LVDS_MIN(step, fields->range[colour] - step);
        bits += step ? 2 * (32 - __builtin_clz((unsigned)step)) : 0;
    }
    return bits;
}

typedef struct placement {
    const detect_analysis *analysis;
    lane_fields fields[LVDS_MAX_LANES];
    detect_position positions[DRAWS];
    /* By word start and by place in the selection. */
    detect_lane lanes[DETECT_MAX_STARTS][DETECT_MAX_LANES];
    float costs[DETECT_MAX_STARTS][DETECT_MAX_LANES][LVDS_MAX_LANES];
} placement;

static void price_lane(const placement *s, const detect_lane *assigned, double time, float *costs)
{
    const detect_analysis *analysis = s->analysis;
    const detect_wire *wire = &analysis->wires[assigned->wire];
    int bits[LVDS_MAX_LANES] = {0};
    for (int i = 0; i < DRAWS && wire->moving; i++) {
        unsigned pair = (unsigned)detect_bits(analysis, wire,
                                              LVDS_SLOTS * s->positions[i].word + assigned->offset);
        unsigned above = (unsigned)detect_bits(
            analysis, wire, LVDS_SLOTS * s->positions[i].above + assigned->offset);
        unsigned word = pair & DETECT_WORD_MASK, next = pair >> LVDS_SLOTS & DETECT_WORD_MASK;
        for (int lane = 0; lane < analysis->selection.lane_count; lane++)
            bits[lane] += step_bits(&s->fields[lane], word, next) +
                          step_bits(&s->fields[lane], word, above & DETECT_WORD_MASK);
    }
    for (int lane = 0; lane < analysis->selection.lane_count; lane++) {
        double cost = STEPS_THAT_COUNT * (double)bits[lane] / DRAWS + assigned->penalty +
                      (lane != wire->hint_lane ? detect_hint_weight(analysis) : 0);
        if (lane == analysis->de_lane)
            cost += framing_penalty(analysis, assigned, time);
        if (wire->has_syncs ||
            (assigned->wire == analysis->raster.wire && !analysis->raster.constant))
            cost -= lane == analysis->de_lane && assigned->de ? FORCED : 0;
        costs[lane] = (float)cost;
    }
}

/* The least cost of filling ports at these word starts from the selection. */
static double fill_ports(const placement *s, const int *word_starts, int ports, int *chosen)
{
    const detect_selection *selection = &s->analysis->selection;
    int wires = selection->port_count * selection->lane_count;
    double costs[DETECT_MAX_LANES][DETECT_MAX_LANES];
    for (int row = 0; row < ports * selection->lane_count; row++)
        for (int w = 0; w < wires; w++)
            costs[row][w] =
                s->costs[word_starts[row / selection->lane_count]][w][row % selection->lane_count];
    return detect_match(costs, ports * selection->lane_count, wires, chosen);
}

static void choose_word_start(const placement *s, int *word_starts, int port, int ports,
                              int start_count)
{
    int chosen[DETECT_MAX_LANES], best_word_start = 0;
    double best = INFINITY;
    for (word_starts[port] = 0; word_starts[port] < start_count; word_starts[port]++) {
        double cost = fill_ports(s, word_starts, ports, chosen);
        if (cost < best - 1e-6) {
            best = cost;
            best_word_start = word_starts[port];
        }
    }
    word_starts[port] = best_word_start;
}

void detect_initial_from_content(const detect_analysis *analysis, const lvds_map *map,
                                 detect_hypothesis *hypothesis)
{
    const detect_selection *selection = &analysis->selection;
    int wires = selection->port_count * selection->lane_count;
    int start_count = selection->port_count == 1 ? 1 : analysis->start_count;
    placement s = {.analysis = analysis};
    uint64_t seed = 3;
    for (int i = 0; i < DRAWS; i++)
        s.positions[i] = detect_draw_position(analysis, &seed);
    for (int lane = 0; lane < selection->lane_count; lane++)
        find_fields(map, lane, &s.fields[lane]);
    for (int i = 0; i < start_count * wires; i++) {
        int a = i / wires, w = i % wires;
        s.lanes[a][w] = detect_lane_near(analysis, selection->wires[w], analysis->word_starts[a]);
        price_lane(&s, &s.lanes[a][w], analysis->word_starts[a], s.costs[a][w]);
    }

    int word_starts[LVDS_MAX_PORTS] = {0}, chosen[DETECT_MAX_LANES] = {0};
    for (int p = 0; p < selection->port_count; p++)
        choose_word_start(&s, word_starts, p, p + 1, start_count);
    for (int p = 0; p < selection->port_count; p++)
        choose_word_start(&s, word_starts, p, selection->port_count, start_count);
    fill_ports(&s, word_starts, selection->port_count, chosen);

    *hypothesis = (detect_hypothesis){0};
    guess_polarity(analysis, hypothesis);
    for (int i = 0; i < wires; i++) {
        int p = i / selection->lane_count;
        hypothesis->ports[p].time = analysis->word_starts[word_starts[p]];
        hypothesis->ports[p].lanes[i % selection->lane_count] = s.lanes[word_starts[p]][chosen[i]];
    }
}
