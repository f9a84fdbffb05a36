/* The picture's vote: which of two readings makes the steps between neighbouring pixels smaller.
 *
 * The vote is the sum of the probes' gains over the root of the sum of their squares, so that noise
 * gives about one standard deviation whatever its size, and a few probes cannot give many. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/reading.h"

enum {
    SLOPE_REACH = 4,
    FIRST_PROBES = 64,
    MOST_DRAWS = 3 * DETECT_MAX_PROBES,
    WORD_VALUES = 1 << LVDS_SLOTS
};

/* Costs are in 256ths of a bit. */
enum { FOLLOWS_GREEN = 3 * 256 };

/* A step between neighbours, in ten-bit units, that is no edge. */
enum { CALM_STEP = 24 };

/* Past this much work, which takes about a tenth of a second, votes use few probes. */
enum { WORK_BUDGET = 3 << 20, THRIFTY_PROBES = 256 };

/* Turns a reading's words into pixels. */
typedef struct painter {
    const detect_study *study;
    const detect_reading *reading;
    uint32_t prompt[LVDS_MAX_LANES][WORD_VALUES], late[LVDS_MAX_LANES][WORD_VALUES];
    uint32_t complement;
} painter;

static void prepare(painter *paint, const detect_study *study, const detect_reading *reading)
{
    const lvds_map *map = reading->map;
    paint->study = study;
    paint->reading = reading;
    paint->complement = 0;
    for (int lane = 0; lane < map->lane_count; lane++) {
        paint->prompt[lane][0] = paint->late[lane][0] = 0;
        for (int slot = 0; slot < LVDS_SLOTS; slot++) {
            lvds_slot it = map->slots[lane][slot];
            uint32_t bit =
                it.role > LVDS_BLUE ? 0 : 1u << (10 * it.role + 10 - map->depth + it.bit);
            paint->complement |= it.inverted ? bit : 0;
            for (int word = 0; word < 1 << slot; word++) {
                paint->prompt[lane][word | 1 << slot] =
                    paint->prompt[lane][word] | (it.late ? 0 : bit);
                paint->late[lane][word | 1 << slot] = paint->late[lane][word] | (it.late ? bit : 0);
            }
        }
    }
}

/* The pixel of a port's word; `next` gets that of the word after. */
static inline uint32_t paint_word(const painter *paint, int port, int word, uint32_t *next)
{
    const detect_reading *reading = paint->reading;
    uint32_t here = 0, after = 0;
    for (int lane = 0; lane < reading->map->lane_count; lane++) {
        const detect_seat *seat = &reading->ports[port].seats[lane];
        uint64_t bits = detect_bits(paint->study, &paint->study->wires[seat->wire],
                                    LVDS_SLOTS * word + seat->offset);
        bits ^= -(uint64_t)reading->inverted[seat->wire];
        unsigned second = bits >> LVDS_SLOTS & DETECT_WORD_MASK;
        here |= paint->prompt[lane][bits & DETECT_WORD_MASK] | paint->late[lane][second];
        after |= paint->prompt[lane][second] |
                 paint->late[lane][bits >> 2 * LVDS_SLOTS & DETECT_WORD_MASK];
    }
    *next = after ^ paint->complement;
    return here ^ paint->complement;
}

static inline int size_cost(const detect_judge *judge, int step)
{
    return judge->step_cost[LVDS_MIN(abs(step), 255)];
}

/* An edge mostly moves all three colours alike, so red and blue may be told from green's step. */
static inline int step_cost(const detect_judge *judge, uint32_t a, uint32_t b)
{
    int green = (int)(a >> 10 & 1023) - (int)(b >> 10 & 1023), cost = size_cost(judge, green);
    for (int shift = 0; shift < 30; shift += 20) {
        int step = (int)(a >> shift & 1023) - (int)(b >> shift & 1023);
        int alone = size_cost(judge, step),
            with_green = FOLLOWS_GREEN + size_cost(judge, step - green);
        cost += LVDS_MIN(alone, with_green);
    }
    return cost;
}

/* The cost of each half's steps. With one half, the second is left alone. */
static void probe_cost(const detect_judge *judge, const painter *paint, const detect_probe *probe,
                       detect_cost halves[2])
{
    const lvds_layout *layout = paint->reading->layout;
    for (int half = 0; half < layout->halves; half++) {
        int first = half * layout->interleave, cost = 0;
        uint32_t last = 0, end = 0, next;
        for (int p = first; p < first + layout->interleave; p++) {
            uint32_t above = paint_word(paint, p, probe->above, &next);
            uint32_t pixel = paint_word(paint, p, probe->word, &next);
            cost +=
                step_cost(judge, pixel, above) + (p > first ? step_cost(judge, last, pixel) : 0);
            end = p == first ? next : end;
            last = pixel;
        }
        halves[half] =
            (detect_cost){cost + step_cost(judge, last, end), (uint8_t)(end * 0x9e3779b1u >> 24)};
    }
}

/* How much larger the step from the left half to the right is than the step before it. */
static int seam_cost(const detect_judge *judge, const painter *paint, const detect_line *line)
{
    const lvds_layout *layout = paint->reading->layout;
    if (layout->halves == 1)
        return 0;
    uint32_t last, unused;
    uint32_t before = paint_word(paint, layout->interleave - 1, line->end - 2, &last);
    uint32_t first = paint_word(paint, layout->interleave, line->start, &unused);
    return step_cost(judge, last, first) - step_cost(judge, before, last);
}

/* A hash of `bits` bits of every wire of the pool from a word on. */
static uint64_t hash_words(const detect_study *study, int word, int bits)
{
    uint64_t hash = 0;
    for (int i = 0; i < study->pool.port_count * study->pool.lane_count; i++) {
        const detect_wire *wire = &study->wires[study->pool.wires[i]];
        uint64_t own =
            detect_bits(study, wire, LVDS_SLOTS * word + wire->home) & ((1u << bits) - 1);
        hash = (hash + own + 1) * 0x9e3779b97f4a7c15u;
    }
    return lvds_random(&hash);
}

static bool is_new(detect_judge *judge, uint64_t hash)
{
    uint32_t mark = (uint32_t)(hash >> 32) | 1;
    size_t at = hash % LVDS_COUNT(judge->seen);
    for (; judge->seen[at]; at = (at + 1) % LVDS_COUNT(judge->seen))
        if (judge->seen[at] == mark)
            return false;
    judge->seen[at] = mark;
    return true;
}

/* Whether every wire has the word and its successors, wherever in the stream its port lies. */
static bool in_reach(const detect_study *study, int word)
{
    for (int i = 0; i < study->pool.port_count * study->pool.lane_count; i++) {
        int own = word + study->wires[study->pool.wires[i]].home / LVDS_SLOTS;
        if (own < 1 || own >= study->words - 3)
            return false;
    }
    return true;
}

static void draw_probes(detect_judge *judge, int wanted)
{
    const detect_study *study = judge->study;
    for (; judge->probe_count < wanted && judge->draws_left > 0; judge->draws_left--) {
        detect_spot spot = detect_draw_spot(study, &judge->seed);
        int word = spot.word, above = spot.above;
        if (is_new(judge, hash_words(study, word, 2 * LVDS_SLOTS) +
                              3 * hash_words(study, above, LVDS_SLOTS)) &&
            in_reach(study, word) && in_reach(study, above))
            judge->probes[judge->probe_count++] =
                (detect_probe){word, above, LVDS_MIN(spot.margin, SLOPE_REACH)};
    }
}

static void choose_seams(detect_judge *judge)
{
    const detect_study *study = judge->study;
    const detect_raster *raster = &study->raster;
    int step = raster->line_count / (2 * DETECT_MAX_SEAMS) + 1;
    for (int i = 0; i < raster->line_count && judge->seam_count < DETECT_MAX_SEAMS; i += step) {
        detect_line line = raster->lines[i];
        if (line.start > 0 && in_reach(study, line.start) && in_reach(study, line.end - 1) &&
            is_new(judge, hash_words(study, line.start, LVDS_SLOTS) +
                              5 * hash_words(study, line.end - 1, LVDS_SLOTS)))
            judge->seams[judge->seam_count++] = line;
    }
}

void detect_judge_start(detect_judge *judge, const detect_study *study)
{
    judge->study = study;
    judge->limit = DETECT_MAX_PROBES;
    /* Steps are in ten-bit units. Small ones cost their square, as noise would have it; one edge
     * costs about as much as another. */
    for (int step = 0; step < (int)LVDS_COUNT(judge->step_cost); step++)
        judge->step_cost[step] = (uint16_t)(256 * log2(1 + pow(LVDS_MIN(step, 192) / 14.0, 2)));
    int64_t active = 0;
    for (int i = 0; i < study->raster.line_count; i++)
        active += study->raster.lines[i].end - study->raster.lines[i].start;
    judge->draws_left = (int)LVDS_MIN(3 * active, MOST_DRAWS);
    if (study->pool.port_count > 1)
        choose_seams(judge);
}

void detect_judge_hold(detect_judge *judge, const detect_reading *reading)
{
    painter paint;
    judge->held = *reading;
    judge->cost_count = 0;
    prepare(&paint, judge->study, &judge->held);
    for (int i = 0; i < judge->seam_count; i++)
        judge->seam_costs[i] = seam_cost(judge, &paint, &judge->seams[i]);
}

static int ready_probes(detect_judge *judge, int wanted)
{
    draw_probes(judge, wanted);
    wanted = LVDS_MIN(wanted, judge->probe_count);
    if (judge->cost_count < wanted) {
        painter paint;
        prepare(&paint, judge->study, &judge->held);
        for (int i = judge->cost_count; i < wanted; i++) {
            judge->costs[i][1] = (detect_cost){0};
            probe_cost(judge, &paint, &judge->probes[i], judge->costs[i]);
        }
        judge->cost_count = wanted;
    }
    return wanted;
}

static int probe_limit(const detect_judge *judge)
{
    return judge->work > WORK_BUDGET ? THRIFTY_PROBES : judge->limit;
}

static bool is_decisive(detect_question question, double z)
{
    return z <= question.low || z >= question.high;
}

typedef struct tally {
    double sum, squares, total;
    double by_colour[256];
} tally;

static void add_probe(tally *count, const detect_cost held[2], const detect_cost rival[2],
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

detect_vote detect_judge_vote(detect_judge *judge, const detect_reading *rival,
                              detect_question question)
{
    painter paint;
    tally count = {0};
    prepare(&paint, judge->study, rival);
    for (int i = 0; i < judge->seam_count; i++) {
        double gain = judge->seam_costs[i] - seam_cost(judge, &paint, &judge->seams[i]);
        count.sum += gain;
        count.squares += gain * gain;
    }

    for (int done = 0, wanted = FIRST_PROBES;; wanted *= 4) {
        int ready = ready_probes(judge, wanted);
        judge->work += (ready - done) * rival->layout->port_count;
        for (; done < ready; done++) {
            detect_cost costs[2] = {0};
            probe_cost(judge, &paint, &judge->probes[done], costs);
            add_probe(&count, judge->costs[done], costs, question.of_colour);
        }
        detect_vote vote = count_vote(&count);
        if (ready < wanted || wanted >= LVDS_MIN(probe_limit(judge), question.most) ||
            is_decisive(question, vote.z))
            return vote;
    }
}

/* Positive where each half's ports rise or fall in turn as the picture around them does. */
static int slope_agreement(const painter *paint, const detect_probe *probe)
{
    const lvds_layout *layout = paint->reading->layout;
    int agreement = 0;
    for (int first = 0; first < layout->port_count; first += layout->interleave) {
        int tilt[3] = {0}, slope[3] = {0};
        for (int place = 0; place < layout->interleave; place++) {
            uint32_t unused, here = paint_word(paint, first + place, probe->word, &unused);
            uint32_t left = paint_word(paint, first + place, probe->word - probe->reach, &unused);
            uint32_t right = paint_word(paint, first + place, probe->word + probe->reach, &unused);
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

static double slope_vote(detect_judge *judge, const detect_reading *rival, detect_question question)
{
    painter held, other;
    tally count = {0};
    prepare(&held, judge->study, &judge->held);
    prepare(&other, judge->study, rival);
    for (int done = 0, wanted = 4 * FIRST_PROBES;; wanted *= 4) {
        draw_probes(judge, wanted);
        for (; done < LVDS_MIN(wanted, judge->probe_count); done++) {
            double gain = slope_agreement(&other, &judge->probes[done]) -
                          slope_agreement(&held, &judge->probes[done]);
            count.sum += gain;
            count.squares += gain * gain;
            judge->work += 3 * rival->layout->port_count;
        }
        double z = count_vote(&count).z;
        if (done < wanted || wanted >= probe_limit(judge) || count.squares == 0 ||
            is_decisive(question, z))
            return z;
    }
}

/* Text that keeps step with the ports can be smoother the wrong way round, so unless the rival is
 * far rougher or smoother, the slope speaks first. */
double detect_judge_order_vote(detect_judge *judge, const detect_reading *rival,
                               detect_question question)
{
    if (!judge->study->pool.varied)
        return detect_judge_vote(judge, rival, question).z;
    detect_question brief = question;
    brief.most = 4 * FIRST_PROBES;
    detect_vote first = detect_judge_vote(judge, rival, brief);
    if (is_decisive(question, first.z) &&
        (fabs(first.gain) > 0.12 || (first.z > -3 && first.z < 0)))
        return first.z;
    double slope = slope_vote(judge, rival, question);
    if (is_decisive(question, slope) && fabs(slope) >= 3)
        return slope;
    double z =
        is_decisive(question, first.z) ? first.z : detect_judge_vote(judge, rival, question).z;
    return fabs(slope) > fabs(z) ? slope : z;
}

int detect_judge_pixels(detect_judge *judge, detect_pixels *pixels, int most)
{
    painter paint;
    prepare(&paint, judge->study, &judge->held);
    draw_probes(judge, most);
    int count = LVDS_MIN(most, judge->probe_count);
    for (int i = 0; i < count; i++)
        for (int p = 0; p < judge->held.layout->port_count; p++)
            pixels[i].here[p] = paint_word(&paint, p, judge->probes[i].word, &pixels[i].next[p]);
    return count;
}
