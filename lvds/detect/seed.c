/* First readings, from which the search starts. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/reading.h"

enum { DRAWS = 192, WORD_VALUES = 1 << LVDS_SLOTS };

/* Takes each wire's polarity from its DE or its blanking, where they tell. */
static void guess_polarity(const detect_study *study, detect_reading *reading)
{
    const lvds_declared *declared = study->input->declared;
    for (int i = 0; i < study->pool.port_count * study->pool.lane_count; i++) {
        int w = study->pool.wires[i];
        const detect_wire *wire = &study->wires[w];
        bool de_inverted = study->frame_map->slots[study->de_lane][study->de_slot].inverted !=
                           (declared->de_active == LVDS_ACTIVE_LOW);
        if (declared->polarity_given)
            reading->inverted[w] = detect_declared_inverted(declared, wire->channel);
        else if (study->raster.blanked && wire->moving && __builtin_popcount(wire->quiet) >= 4)
            reading->inverted[w] = __builtin_popcount(wire->blank & wire->quiet) >= 4;
        else if (wire->has_de && !study->raster.constant)
            reading->inverted[w] = (detect_de_at(study, wire, wire->de_offset) < 0) != de_inverted;
    }
}

/* A port with no DE is expected beside one that has. */
static double framing_doubt(const detect_study *study, const detect_seat *control, double time)
{
    if (control->de && !study->raster.constant)
        return 0;
    double nearest = INFINITY;
    for (int i = 0; i < study->pool.port_count * study->pool.lane_count; i++) {
        const detect_wire *wire = &study->wires[study->pool.wires[i]];
        if (wire->has_de)
            nearest = fmin(nearest, fabs(wire->de_offset + wire->delay - time) / LVDS_SLOTS);
    }
    return (control->de ? 0 : 6) + fmin(nearest, 3) + (nearest > 0.5 ? 2.5 : 0);
}

void detect_seed_from_hint(const detect_study *study, detect_reading *reading)
{
    const detect_pool *pool = &study->pool;
    *reading = (detect_reading){0};
    guess_polarity(study, reading);
    for (int p = 0; p < pool->port_count; p++) {
        detect_port port = {0};
        double best = INFINITY;
        for (int lane = 0; lane < pool->lane_count; lane++)
            port.seats[lane].wire = pool->wires[p * pool->lane_count + lane];
        for (int a = 0; a < study->anchor_count; a++) {
            detect_port_move(study, &port, study->anchors[a]);
            double doubt = framing_doubt(study, &port.seats[study->de_lane], port.time);
            for (int lane = 0; lane < pool->lane_count; lane++)
                doubt += port.seats[lane].misfit;
            const detect_clock *clock = detect_hinted_clock(study, p);
            if (clock)
                doubt += fmin(fabs(detect_wrap(port.time - study->rotation -
                                               detect_clock_time(clock, false))),
                              2);
            /* An odd port with nothing to tell its time belongs with the even one before it. */
            if (p % 2)
                doubt += fmin(fabs(port.time - reading->ports[p - 1].time) / LVDS_SLOTS, 1);
            if (doubt < best) {
                best = doubt;
                reading->ports[p] = port;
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

typedef struct seeding {
    const detect_study *study;
    lane_fields fields[LVDS_MAX_LANES];
    detect_spot spots[DRAWS];
    /* By anchor and by place in the pool. */
    detect_seat seats[DETECT_MAX_ANCHORS][DETECT_MAX_SEATS];
    float costs[DETECT_MAX_ANCHORS][DETECT_MAX_SEATS][LVDS_MAX_LANES];
} seeding;

static void price_seat(const seeding *s, const detect_seat *seat, double time, float *costs)
{
    const detect_study *study = s->study;
    const detect_wire *wire = &study->wires[seat->wire];
    int bits[LVDS_MAX_LANES] = {0};
    for (int i = 0; i < DRAWS && wire->moving; i++) {
        unsigned pair =
            (unsigned)detect_bits(study, wire, LVDS_SLOTS * s->spots[i].word + seat->offset);
        unsigned above =
            (unsigned)detect_bits(study, wire, LVDS_SLOTS * s->spots[i].above + seat->offset);
        unsigned word = pair & DETECT_WORD_MASK, next = pair >> LVDS_SLOTS & DETECT_WORD_MASK;
        for (int lane = 0; lane < study->pool.lane_count; lane++)
            bits[lane] += step_bits(&s->fields[lane], word, next) +
                          step_bits(&s->fields[lane], word, above & DETECT_WORD_MASK);
    }
    for (int lane = 0; lane < study->pool.lane_count; lane++) {
        double cost = 2.0 * bits[lane] / DRAWS + seat->misfit +
                      (lane != wire->hint_lane ? detect_hint_weight(study) : 0);
        if (lane == study->de_lane)
            cost += framing_doubt(study, seat, time);
        if (wire->has_syncs || (seat->wire == study->raster.wire && !study->raster.constant))
            cost -= lane == study->de_lane && seat->de ? 100 : 0;
        costs[lane] = (float)cost;
    }
}

/* The least cost of filling ports at these anchors from the pool. */
static double fill_ports(const seeding *s, const int *anchors, int ports, int *chosen)
{
    const detect_pool *pool = &s->study->pool;
    int wires = pool->port_count * pool->lane_count;
    double costs[DETECT_MAX_SEATS][DETECT_MAX_SEATS];
    for (int row = 0; row < ports * pool->lane_count; row++)
        for (int w = 0; w < wires; w++)
            costs[row][w] = s->costs[anchors[row / pool->lane_count]][w][row % pool->lane_count];
    return detect_assign(costs, ports * pool->lane_count, wires, chosen);
}

static void choose_anchor(const seeding *s, int *anchors, int port, int ports, int anchor_count)
{
    int chosen[DETECT_MAX_SEATS], best_anchor = 0;
    double best = INFINITY;
    for (anchors[port] = 0; anchors[port] < anchor_count; anchors[port]++) {
        double cost = fill_ports(s, anchors, ports, chosen);
        if (cost < best - 1e-6) {
            best = cost;
            best_anchor = anchors[port];
        }
    }
    anchors[port] = best_anchor;
}

void detect_seed_from_content(const detect_study *study, const lvds_map *map,
                              detect_reading *reading)
{
    const detect_pool *pool = &study->pool;
    int wires = pool->port_count * pool->lane_count;
    int anchor_count = pool->port_count == 1 ? 1 : study->anchor_count;
    seeding s = {.study = study};
    uint64_t seed = 3;
    for (int i = 0; i < DRAWS; i++)
        s.spots[i] = detect_draw_spot(study, &seed);
    for (int lane = 0; lane < pool->lane_count; lane++)
        find_fields(map, lane, &s.fields[lane]);
    for (int i = 0; i < anchor_count * wires; i++) {
        int a = i / wires, w = i % wires;
        s.seats[a][w] = detect_seat_near(study, pool->wires[w], study->anchors[a]);
        price_seat(&s, &s.seats[a][w], study->anchors[a], s.costs[a][w]);
    }

    int anchors[LVDS_MAX_PORTS] = {0}, chosen[DETECT_MAX_SEATS] = {0};
    for (int p = 0; p < pool->port_count; p++)
        choose_anchor(&s, anchors, p, p + 1, anchor_count);
    for (int p = 0; p < pool->port_count; p++)
        choose_anchor(&s, anchors, p, pool->port_count, anchor_count);
    fill_ports(&s, anchors, pool->port_count, chosen);

    *reading = (detect_reading){0};
    guess_polarity(study, reading);
    for (int i = 0; i < wires; i++) {
        int p = i / pool->lane_count;
        reading->ports[p].time = study->anchors[anchors[p]];
        reading->ports[p].seats[i % pool->lane_count] = s.seats[anchors[p]][chosen[i]];
    }
}
