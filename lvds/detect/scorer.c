/* The picture's vote: which of two hypotheses makes the steps between neighbouring pixels smaller.
 *
 * The vote is the sum of the points' gains over the root of the sum of their squares, so that noise
 * gives about one standard deviation whatever its size, and a few points cannot give many. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/hypothesis.h"

enum {
    SLOPE_REACH = 4,
    FIRST_POINTS = 64,
    MOST_DRAWS = 3 * DETECT_MAX_POINTS,
    WORD_VALUES = 1 << LVDS_SLOTS
};

/* Costs are in 256ths of a bit. */
enum { FOLLOWS_GREEN = 3 * 256 };

/* A step between neighbours, in ten-bit units, that is no edge. */
enum { CALM_STEP = 24 };

/* Past this much work, which takes about a tenth of a second, votes use few points. */
enum { WORK_BUDGET = 3 << 20, THRIFTY_POINTS = 256 };

/* Turns a hypothesis's words into pixels. */
typedef struct pixel_reader {
    const detect_analysis *analysis;
    const detect_hypothesis *hypothesis;
    uint32_t prompt[LVDS_MAX_LANES][WORD_VALUES], late[LVDS_MAX_LANES][WORD_VALUES];
    uint32_t complement;
} pixel_reader;

static void prepare(pixel_reader *reader, const detect_analysis *analysis,
                    const detect_hypothesis *hypothesis)
{
    const lvds_map *map = hypothesis->map;
    reader->analysis = analysis;
    reader->hypothesis = hypothesis;
    reader->complement = 0;
    for (int lane = 0; lane < map->lane_count; lane++) {
        reader->prompt[lane][0] = reader->late[lane][0] = 0;
        for (int slot = 0; slot < LVDS_SLOTS; slot++) {
            lvds_slot it = map->slots[lane][slot];
            uint32_t bit =
                it.role > LVDS_BLUE ? 0 : 1u << (10 * it.role + 10 - map->depth + it.bit);
            reader->complement |= it.inverted ? bit : 0;
            for (int word = 0; word < 1 << slot; word++) {
                reader->prompt[lane][word | 1 << slot] =
                    reader->prompt[lane][word] | (it.late ? 0 : bit);
                reader->late[lane][word | 1 << slot] =
                    reader->late[lane][word] | (it.late ? bit : 0);
            }
        }
    }
}

/* The pixel of a port's word; `next` gets that of the word after. */
static inline uint32_t read_pixel(const pixel_reader *reader, int port, int word, uint32_t *next)
{
    const detect_hypothesis *hypothesis = reader->hypothesis;
    uint32_t here = 0, after = 0;
    for (int lane = 0; lane < hypothesis->map->lane_count; lane++) {
        const detect_lane *assigned = &hypothesis->ports[port].lanes[lane];
        uint64_t bits = detect_bits(reader->analysis, &reader->analysis->wires[assigned->wire],
                                    LVDS_SLOTS * word + assigned->offset);
        bits ^= -(uint64_t)hypothesis->inverted[assigned->wire];
        unsigned second = bits >> LVDS_SLOTS & DETECT_WORD_MASK;
        here |= reader->prompt[lane][bits & DETECT_WORD_MASK] | reader->late[lane][second];
        after |= reader->prompt[lane][second] |
                 reader->late[lane][bits >> 2 * LVDS_SLOTS & DETECT_WORD_MASK];
    }
    *next = after ^ reader->complement;
    return here ^ reader->complement;
}

static inline int size_cost(const detect_scorer *scorer, int step)
{
    return scorer->step_cost[LVDS_MIN(abs(step), 255)];
}

/* An edge mostly moves all three colours alike, so red and blue may be told from green's step. */
static inline int step_cost(const detect_scorer *scorer, uint32_t a, uint32_t b)
{
    int green = (int)(a >> 10 & 1023) - (int)(b >> 10 & 1023), cost = size_cost(scorer, green);
    for (int shift = 0; shift < 30; shift += 20) {
        int step = (int)(a >> shift & 1023) - (int)(b >> shift & 1023);
        int alone = size_cost(scorer, step),
            with_green = FOLLOWS_GREEN + size_cost(scorer, step - green);
        cost += LVDS_MIN(alone, with_green);
    }
    return cost;
}

/* The cost of each half's steps. With one half, the second is left alone. */
static void point_cost(const detect_scorer *scorer, const pixel_reader *reader,
                       const detect_point *point, detect_cost halves[2])
{
    const lvds_layout *layout = reader->hypothesis->layout;
    for (int half = 0; half < layout->halves; half++) {
        int first = half * layout->interleave, cost = 0;
        uint32_t last = 0, end = 0, next;
        for (int p = first; p < first + layout->interleave; p++) {
            uint32_t above = read_pixel(reader, p, point->above, &next);
            uint32_t pixel = read_pixel(reader, p, point->word, &next);
            cost +=
                step_cost(scorer, pixel, above) + (p > first ? step_cost(scorer, last, pixel) : 0);
            end = p == first ? next : end;
            last = pixel;
        }
        halves[half] =
            (detect_cost){cost + step_cost(scorer, last, end), (uint8_t)(end * 0x9e3779b1u >> 24)};
    }
}

/* How much larger the step from the left half to the right is than the step before it. */
static int seam_cost(const detect_scorer *scorer, const pixel_reader *reader,
                     const detect_line *line)
{
    const lvds_layout *layout = reader->hypothesis->layout;
    if (layout->halves == 1)
        return 0;
    uint32_t last, unused;
    uint32_t before = read_pixel(reader, layout->interleave - 1, line->end - 2, &last);
    uint32_t first = read_pixel(reader, layout->interleave, line->start, &unused);
    return step_cost(scorer, last, first) - step_cost(scorer, before, last);
}

/* A hash of `bits` bits of every wire of the selection from a word on. */
static uint64_t hash_words(const detect_analysis *analysis, int word, int bits)
{
    uint64_t hash = 0;
    for (int i = 0; i < analysis->selection.port_count * analysis->selection.lane_count; i++) {
        const detect_wire *wire = &analysis->wires[analysis->selection.wires[i]];
        uint64_t own =
            detect_bits(analysis, wire, LVDS_SLOTS * word + wire->line_offset) & ((1u << bits) - 1);
        hash = (hash + own + 1) * 0x9e3779b97f4a7c15u;
    }
    return lvds_random(&hash);
}

static bool is_new(detect_scorer *scorer, uint64_t hash)
{
    uint32_t mark = (uint32_t)(hash >> 32) | 1;
    size_t at = hash % LVDS_COUNT(scorer->seen);
    for (; scorer->seen[at]; at = (at + 1) % LVDS_COUNT(scorer->seen))
        if (scorer->seen[at] == mark)
            return false;
    scorer->seen[at] = mark;
    return true;
}

/* Whether every wire has the word and its successors, wherever in the stream its port lies. */
static bool in_reach(const detect_analysis *analysis, int word)
{
    for (int i = 0; i < analysis->selection.port_count * analysis->selection.lane_count; i++) {
        int own = word + analysis->wires[analysis->selection.wires[i]].line_offset / LVDS_SLOTS;
        if (own < 1 || own >= analysis->words - 3)
            return false;
    }
    return true;
}

static void draw_points(detect_scorer *scorer, int wanted)
{
    const detect_analysis *analysis = scorer->analysis;
    for (; scorer->point_count < wanted && scorer->draws_left > 0; scorer->draws_left--) {
        detect_position spot = detect_draw_position(analysis, &scorer->seed);
        int word = spot.word, above = spot.above;
        if (is_new(scorer, hash_words(analysis, word, 2 * LVDS_SLOTS) +
                               3 * hash_words(analysis, above, LVDS_SLOTS)) &&
            in_reach(analysis, word) && in_reach(analysis, above))
            scorer->points[scorer->point_count++] =
                (detect_point){word, above, LVDS_MIN(spot.margin, SLOPE_REACH)};
    }
}

static void choose_seams(detect_scorer *scorer)
{
    const detect_analysis *analysis = scorer->analysis;
    const detect_raster *raster = &analysis->raster;
    int step = raster->line_count / (2 * DETECT_MAX_SEAMS) + 1;
    for (int i = 0; i < raster->line_count && scorer->seam_count < DETECT_MAX_SEAMS; i += step) {
        detect_line line = raster->lines[i];
        if (line.start > 0 && in_reach(analysis, line.start) && in_reach(analysis, line.end - 1) &&
            is_new(scorer, hash_words(analysis, line.start, LVDS_SLOTS) +
                               5 * hash_words(analysis, line.end - 1, LVDS_SLOTS)))
            scorer->seams[scorer->seam_count++] = line;
    }
}

void detect_scorer_start(detect_scorer *scorer, const detect_analysis *analysis)
{
    scorer->analysis = analysis;
    scorer->limit = DETECT_MAX_POINTS;
    /* Steps are in ten-bit units. Small ones cost their square, as noise would have it; one edge
     * costs about as much as another. */
    for (int step = 0; step < (int)LVDS_COUNT(scorer->step_cost); step++)
        scorer->step_cost[step] = (uint16_t)(256 * log2(1 + pow(LVDS_MIN(step, 192) / 14.0, 2)));
    int64_t active = 0;
    for (int i = 0; i < analysis->raster.line_count; i++)
        active += analysis->raster.lines[i].end - analysis->raster.lines[i].start;
    scorer->draws_left = (int)LVDS_MIN(3 * active, MOST_DRAWS);
    if (analysis->selection.port_count > 1)
        choose_seams(scorer);
}

void detect_scorer_hold(detect_scorer *scorer, const detect_hypothesis *hypothesis)
{
    pixel_reader reader;
    scorer->held = *hypothesis;
    scorer->cost_count = 0;
    prepare(&reader, scorer->analysis, &scorer->held);
    for (int i = 0; i < scorer->seam_count; i++)
        scorer->seam_costs[i] = seam_cost(scorer, &reader, &scorer->seams[i]);
}

static int ready_points(detect_scorer *scorer, int wanted)
{
    draw_points(scorer, wanted);
    wanted = LVDS_MIN(wanted, scorer->point_count);
    if (scorer->cost_count < wanted) {
        pixel_reader reader;
        prepare(&reader, scorer->analysis, &scorer->held);
        for (int i = scorer->cost_count; i < wanted; i++) {
            scorer->costs[i][1] = (detect_cost){0};
            point_cost(scorer, &reader, &scorer->points[i], scorer->costs[i]);
        }
        scorer->cost_count = wanted;
    }
    return wanted;
}

static int point_limit(const detect_scorer *scorer)
{
    return scorer->work > WORK_BUDGET ? THRIFTY_POINTS : scorer->limit;
}

static bool is_decisive(detect_question question, double z)
{
    return z <= question.low || z >= question.high;
}

typedef struct tally {
    double sum, squares, total;
    double by_colour[256];
} tally;

static void add_point(tally *count, const detect_cost held[2], const detect_cost rival[2],
                      bool by_colour)
{
    double gain = 0;
    for (int half = 0; half < 2; half++) {
        gain += held[half].cost - rival[half].cost;
        count->total += held[half].cost;
        if (by_colour)
            count->by_colour[held[half].colour] += held[half].cost - rival[half].cost;
    }
    count->sum += gain;
    count->squares += by_colour ? 0 : gain * gain;
}

static detect_vote count_vote(const tally *count)
{
    double squares = count->squares;
    for (size_t i = 0; i < LVDS_COUNT(count->by_colour); i++)
        squares += count->by_colour[i] * count->by_colour[i];
    double z = squares > 0 ? count->sum / sqrt(squares) : 0;
    return (detect_vote){LVDS_CLAMP(z, -DETECT_TOP_VOTE, DETECT_TOP_VOTE),
                         count->total > 0 ? count->sum / count->total : 0};
}

detect_vote detect_scorer_vote(detect_scorer *scorer, const detect_hypothesis *rival,
                               detect_question question)
{
    pixel_reader reader;
    tally count = {0};
    prepare(&reader, scorer->analysis, rival);
    for (int i = 0; i < scorer->seam_count; i++) {
        double gain = scorer->seam_costs[i] - seam_cost(scorer, &reader, &scorer->seams[i]);
        count.sum += gain;
        count.squares += gain * gain;
    }

    for (int done = 0, wanted = FIRST_POINTS;; wanted *= 4) {
        int ready = ready_points(scorer, wanted);
        scorer->work += (ready - done) * rival->layout->port_count;
        for (; done < ready; done++) {
            detect_cost costs[2] = {0};
            point_cost(scorer, &reader, &scorer->points[done], costs);
            add_point(&count, scorer->costs[done], costs, question.of_colour);
        }
        detect_vote vote = count_vote(&count);
        if (ready < wanted || wanted >= LVDS_MIN(point_limit(scorer), question.most) ||
            is_decisive(question, vote.z))
            return vote;
    }
}

/* Positive where each half's ports rise or fall in turn as the picture around them does. */
static int slope_agreement(const pixel_reader *reader, const detect_point *point)
{
    const lvds_layout *layout = reader->hypothesis->layout;
    int agreement = 0;
    for (int first = 0; first < layout->port_count; first += layout->interleave) {
        int tilt[3] = {0}, slope[3] = {0};
        for (int place = 0; place < layout->interleave; place++) {
            uint32_t unused, here = read_pixel(reader, first + place, point->word, &unused);
            uint32_t left = read_pixel(reader, first + place, point->word - point->reach, &unused);
            uint32_t right = read_pixel(reader, first + place, point->word + point->reach, &unused);
            for (int c = 0; c < 3; c++) {
                tilt[c] += (2 * place + 1 - layout->interleave) * (int)(here >> 10 * c & 1023);
                slope[c] += (int)(right >> 10 * c & 1023) - (int)(left >> 10 * c & 1023);
            }
        }
        int own = (tilt[0] + tilt[1] + tilt[2]) * (slope[0] + slope[1] + slope[2]);
        bool calm = true;
        for (int c = 0; c < 3; c++) {
            own += tilt[c] * slope[c];
            calm &= abs(tilt[c]) <= CALM_STEP * (layout->interleave - 1) * layout->interleave &&
                    abs(slope[c]) <= 4 * CALM_STEP * layout->interleave;
        }
        agreement += calm ? own : 0;
    }
    return agreement;
}

static double slope_vote(detect_scorer *scorer, const detect_hypothesis *rival,
                         detect_question question)
{
    pixel_reader held, other;
    tally count = {0};
    prepare(&held, scorer->analysis, &scorer->held);
    prepare(&other, scorer->analysis, rival);
    for (int done = 0, wanted = 4 * FIRST_POINTS;; wanted *= 4) {
        draw_points(scorer, wanted);
        for (; done < LVDS_MIN(wanted, scorer->point_count); done++) {
            double gain = slope_agreement(&other, &scorer->points[done]) -
                          slope_agreement(&held, &scorer->points[done]);
            count.sum += gain;
            count.squares += gain * gain;
            scorer->work += 3 * rival->layout->port_count;
        }
        double z = count_vote(&count).z;
        if (done < wanted || wanted >= point_limit(scorer) || count.squares == 0 ||
            is_decisive(question, z))
            return z;
    }
}

/* Text that keeps step with the ports can be smoother the wrong way round, so unless the rival is
 * far rougher or smoother, the slope speaks first. */
double detect_scorer_order_vote(detect_scorer *scorer, const detect_hypothesis *rival,
                                detect_question question)
{
    if (!scorer->analysis->selection.detailed)
        return detect_scorer_vote(scorer, rival, question).z;
    detect_question brief = question;
    brief.most = 4 * FIRST_POINTS;
    detect_vote first = detect_scorer_vote(scorer, rival, brief);
    if (is_decisive(question, first.z) &&
        (fabs(first.gain) > 0.12 || (first.z > -3 && first.z < 0)))
        return first.z;
    double slope = slope_vote(scorer, rival, question);
    if (is_decisive(question, slope) && fabs(slope) >= 3)
        return slope;
    double z =
        is_decisive(question, first.z) ? first.z : detect_scorer_vote(scorer, rival, question).z;
    return fabs(slope) > fabs(z) ? slope : z;
}

int detect_scorer_pixels(detect_scorer *scorer, detect_pixels *pixels, int most)
{
    pixel_reader reader;
    prepare(&reader, scorer->analysis, &scorer->held);
    draw_points(scorer, most);
    int count = LVDS_MIN(most, scorer->point_count);
    for (int i = 0; i < count; i++)
        for (int p = 0; p < scorer->held.layout->port_count; p++)
            pixels[i].here[p] = read_pixel(&reader, p, scorer->points[i].word, &pixels[i].next[p]);
    return count;
}
