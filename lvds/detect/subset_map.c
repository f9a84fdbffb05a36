/* The bit map of a link that lacks lanes. */
#include "lvds/detect/scorer.h"

enum {
    FIRST_EXTRA_LANE = 3,
    DRAWS = 16384,
    FEWEST_WRAPS = 6,
    TOP_BITS = 4,
    LEVELS = 1 << TOP_BITS
};

static bool is_probed(const detect_analysis *analysis, const detect_port *port, int lane)
{
    return analysis->wires[port->lanes[lane].wire].channel >= 0;
}

/* The port that has most lanes, among those that have one beyond the third; or NULL. */
static const detect_port *fullest_port(const detect_scorer *scorer)
{
    const detect_hypothesis *held = &scorer->held;
    const detect_port *best = NULL;
    int most = 0;
    for (const detect_port *port = held->ports; port < held->ports + held->layout->port_count;
         port++) {
        int count = 0, extra = 0;
        for (int lane = 0; lane < held->map->lane_count; lane++)
            *(lane < FIRST_EXTRA_LANE ? &count : &extra) += is_probed(scorer->analysis, port, lane);
        if (extra > 0 && count > most) {
            most = count;
            best = port;
        }
    }
    return best;
}

/* Moves the probed bits of each colour up to the top, so that two maps differ only in their order.
 */
static lvds_map close_gaps(const detect_analysis *analysis, const detect_port *port,
                           const lvds_map *map)
{
    lvds_map closed = *map;
    for (int i = 0; i < map->lane_count * LVDS_SLOTS; i++) {
        lvds_slot *slot = &closed.slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        int above = 0;
        for (int j = 0; j < map->lane_count * LVDS_SLOTS; j++) {
            lvds_slot other = map->slots[j / LVDS_SLOTS][j % LVDS_SLOTS];
            above += other.role == slot->role && other.bit > slot->bit &&
                     is_probed(analysis, port, j / LVDS_SLOTS);
        }
        if (!is_probed(analysis, port, i / LVDS_SLOTS))
            slot->role = LVDS_SPARE;
        else if (slot->role <= LVDS_BLUE)
            slot->bit = (uint8_t)(map->depth - 1 - above);
    }
    return closed;
}

/* Steps between the levels of the top four bits that the first three lanes have of one colour. */
typedef struct level_steps {
    int counts[LEVELS][LEVELS];
} level_steps;

static unsigned top_level(const lvds_slot *slots, unsigned word, int colour)
{
    int top = 0;
    unsigned level = 0;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        top = slots[slot].role == colour ? LVDS_MAX(top, slots[slot].bit) : top;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        if (slots[slot].role == colour && slots[slot].bit > top - TOP_BITS)
            level |= (word >> slot & 1) << (slots[slot].bit - (top - TOP_BITS + 1));
    return level;
}

/* If there are higher bits, a picture passes from the highest levels to the lowest as readily as
 * between other neighbours, and more readily than across half the range. */
static bool wraps(const level_steps *steps)
{
    const int(*counts)[LEVELS] = steps->counts, top = LEVELS - 1;
    int over = counts[0][top], beside = LVDS_MIN(counts[0][1], counts[top - 1][top]), jumps = 0;
    for (int level = 0; level < LEVELS / 2; level++)
        jumps += counts[level][level + LEVELS / 2];
    int further = LVDS_MIN(counts[0][top - 1], counts[1][top]);
    return LVDS_MIN(over, beside) >= FEWEST_WRAPS && 4 * over >= beside && 4 * beside >= over &&
           further * LEVELS / 2 >= jumps * 3 / 2;
}

/* Lanes 0, 1 and 2 have the top bits of red, green and blue. */
static bool any_colour_wraps(const detect_scorer *scorer)
{
    const detect_analysis *analysis = scorer->analysis;
    const detect_hypothesis *held = &scorer->held;
    for (int i = 0; i < held->layout->port_count * FIRST_EXTRA_LANE; i++) {
        int lane = i % FIRST_EXTRA_LANE;
        const detect_wire *wire =
            &analysis->wires[held->ports[i / FIRST_EXTRA_LANE].lanes[lane].wire];
        level_steps steps = {0};
        uint64_t seed = 6;
        for (int draw = 0; draw < DRAWS && wire->moving; draw++) {
            int word = detect_draw_position(analysis, &seed).word;
            unsigned a = top_level(held->map->slots[lane], detect_word(analysis, wire, word), lane);
            unsigned b =
                top_level(held->map->slots[lane], detect_word(analysis, wire, word + 1), lane);
            steps.counts[LVDS_MIN(a, b)][LVDS_MAX(a, b)]++;
        }
        if (wraps(&steps))
            return true;
    }
    return false;
}

double detect_scorer_compare_subset_maps(detect_scorer *scorer, const lvds_map *rival)
{
    const detect_port *port = fullest_port(scorer);
    if (!port) {
        double for_vesa = any_colour_wraps(scorer) ? EVIDENCE_COLOURS_WRAP : -EVIDENCE_NONE_WRAP;
        return strncmp(rival->name, "vesa", 4) == 0 ? for_vesa : -for_vesa;
    }
    lvds_map maps[2] = {close_gaps(scorer->analysis, port, scorer->held.map),
                        close_gaps(scorer->analysis, port, rival)};
    detect_hypothesis before = scorer->held;
    before.layout = lvds_layout_find("single");
    before.ports[0] = *port;
    detect_hypothesis after = before;
    before.map = &maps[0];
    after.map = &maps[1];
    detect_comparison how = {DETECT_BY_EDGE, -PRIOR_MOST_FROM_PICTURE, PRIOR_MOST_FROM_PICTURE};
    double bits =
        detect_compare_maps(&scorer->points, &before, &after, how, scorer->limit, &scorer->work);
    /* Without lanes 0 and 1 no colour is whole. */
    bool whole_colour =
        is_probed(scorer->analysis, port, 0) || is_probed(scorer->analysis, port, 1);
    return whole_colour ? bits : LVDS_CLAMP(bits, -EVIDENCE_COLOURS_WRAP, EVIDENCE_COLOURS_WRAP);
}
