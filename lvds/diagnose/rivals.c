#include "lvds/diagnose/rivals.h"

#include <math.h>

#include "lvds/diagnose/thresholds.h"

enum {
    PLACES = 30,
    EACH_COLOUR = 1 | 1 << 10 | 1 << 20,
    /* A rival that is longer on the first steps or segments is dropped without seeing the rest. */
    TRIAL_STEPS = 256,
    TRIAL_SEGMENTS = 256,
    SEGMENTS_PER_BATCH = LVDS_STEP_BATCH / LVDS_SEGMENT_STEPS,
    MOST_ROUNDS = 8,
};

/* How a rival reading compares with the one that is held. */
typedef struct verdict {
    lvds_evidence evidence;
    double gross;          /* what the observations save and lose, added without signs */
    int64_t saved, length; /* over the steps that the rival changes */
} verdict;

static void add_observation(verdict *v, double saving)
{
    lvds_evidence_add(&v->evidence, saving);
    v->gross += fabs(saving);
}

static void add_lengths(verdict *v, int32_t held, int32_t rival)
{
    v->saved += held - rival;
    v->length += held != rival ? held : 0;
}

static bool agrees(const verdict *v, int percent)
{
    return 100 * v->evidence.sum >= percent * v->gross;
}

static bool is_believed(const verdict *v, int percent)
{
    double bits = lvds_evidence_bits(&v->evidence);
    return bits >= (agrees(v, AGREED_PERCENT) ? AGREED_BITS : SURE_BITS) &&
           100 * v->saved >= percent * v->length;
}

/* The bits that move on every port and are no padding. Any picture is smoother with one of its
 * high bits hidden among the others. */
static lvds_pixel telling_bits(const pixel_sample *sample)
{
    lvds_pixel bits = (1u << PLACES) - 1;
    for (int p = 0; p < sample->link->layout->port_count; p++)
        bits &= sample_moving(sample, p);
    for (int colour = 0; colour < 3; colour++)
        bits &= ~(((1u << sample->code.padding[colour]) - 1) << 10 * colour);
    return bits;
}

/* A reading that gives each pixel another colour: `source` is where each bit is taken from. */
typedef struct bit_order {
    uint8_t source[PLACES];
} bit_order;

static bit_order unchanged_order(void)
{
    bit_order order;
    for (int place = 0; place < PLACES; place++)
        order.source[place] = (uint8_t)place;
    return order;
}

static void exchange(bit_order *order, int a, int b)
{
    uint8_t source = order->source[a];
    order->source[a] = order->source[b];
    order->source[b] = source;
}

static void reorder(const bit_order *order, const lvds_pixel *restrict pixels,
                    lvds_pixel *restrict out)
{
    memcpy(out, pixels, LVDS_STEP_BATCH * sizeof *out);
    for (int place = 0; place < PLACES; place++) {
        int source = order->source[place];
        if (source == place)
            continue;
        for (int i = 0; i < LVDS_STEP_BATCH; i++)
            out[i] = (out[i] & ~(1u << place)) | (pixels[i] >> source & 1) << place;
    }
}

static void order_lengths(const pixel_sample *sample, const bit_order *order, int first,
                          int32_t *lengths)
{
    lvds_pixel from[LVDS_STEP_BATCH], to[LVDS_STEP_BATCH];
    reorder(order, sample->from + first, from);
    reorder(order, sample->to + first, to);
    lvds_step_lengths(&sample->code, from, to, lengths);
}

typedef struct order_search {
    const pixel_sample *sample;
    lvds_pixel telling, slow;
    bit_order held, best;
    int32_t lengths[SAMPLE_MOST_STEPS]; /* as `held` reads them */
    int64_t best_saving;                /* 0 while no rival is believed */
} order_search;

static void hold_order(order_search *search, bit_order order)
{
    search->held = order;
    search->best_saving = 0;
    for (int first = 0; first < search->sample->step_count; first += LVDS_STEP_BATCH)
        order_lengths(search->sample, &order, first, search->lengths + first);
}

/* What a rival does to the gentle steps. */
typedef struct gentle_steps {
    int mended, broken, count;
} gentle_steps;

static void add_gentle(gentle_steps *steps, int32_t held, int32_t rival)
{
    enum { GENTLE = GENTLE_BITS * LVDS_LENGTH_PER_BIT, JUMP = JUMP_BITS * LVDS_LENGTH_PER_BIT };
    steps->mended += rival <= GENTLE && held >= rival + JUMP;
    steps->broken += held <= GENTLE && rival >= held + JUMP;
    steps->count += rival > 0 && rival <= GENTLE;
}

static bool mends_jumps(const pixel_sample *sample, const gentle_steps *steps, const verdict *v)
{
    bool large = lvds_evidence_bits(&v->evidence) >= SURE_BITS && is_believed(v, LARGE_PERCENT);
    bool ramp = 100 * steps->count >= RAMP_GENTLE_PERCENT * sample->step_count;
    return steps->mended >= (large  ? 0
                             : ramp ? FEWEST_MENDED
                                    : MANY_MENDED) &&
           steps->mended >= MENDED_PER_BROKEN * steps->broken;
}

/* True if the rival is believed and the best so far. */
static bool try_order(order_search *search, const bit_order *rival)
{
    const pixel_sample *sample = search->sample;
    lvds_colour_tally tally = {0};
    gentle_steps gentle = {0};
    verdict v = {0};
    for (int first = 0; first < sample->step_count; first += LVDS_STEP_BATCH) {
        int32_t lengths[LVDS_STEP_BATCH];
        order_lengths(sample, rival, first, lengths);
        for (int i = 0; i < LVDS_STEP_BATCH; i++) {
            int32_t held = search->lengths[first + i];
            lvds_colour_tally_add(&tally, sample->steps[first + i].group, held, lengths[i]);
            add_lengths(&v, held, lengths[i]);
            add_gentle(&gentle, held, lengths[i]);
        }
        if (first + LVDS_STEP_BATCH >= TRIAL_STEPS && v.saved < 0)
            return false;
    }
    for (int group = 0; group < LVDS_COLOUR_GROUPS; group++)
        if (tally.savings[group])
            add_observation(&v, (double)tally.savings[group] / tally.steps[group]);
    if (v.saved <= search->best_saving || !is_believed(&v, REORDER_PERCENT) ||
        !mends_jumps(sample, &gentle, &v))
        return false;
    search->best = *rival;
    search->best_saving = v.saved;
    return true;
}

/* Exchanges two places, and the same two of the next colours if `colours` is more than one. */
static bool try_exchange(order_search *search, int a, int b, int colours)
{
    bit_order rival = search->held;
    for (int i = 0; i < colours; i++, a += 10, b += 10) {
        if (!(search->telling >> a & search->telling >> b & 1) ||
            !(search->slow & (1u << a | 1u << b)))
            return false;
        exchange(&rival, a, b);
    }
    return try_order(search, &rival);
}

/* Reverses a colour from place `low` up, and the next colours if `colours` is more than one. */
static bool try_reversal(order_search *search, int low, int colours)
{
    bit_order rival = search->held;
    for (int i = 0; i < colours; i++, low += 10) {
        for (int a = low, b = low / 10 * 10 + 9; a < b; a++, b--) {
            if (!(search->telling >> a & search->telling >> b & 1))
                return false;
            exchange(&rival, a, b);
        }
    }
    return try_order(search, &rival);
}

/* Holds the best single change, if one is believed. A grey picture needs all colours changed. */
static bool improve_order(order_search *search, bit_reordering *found)
{
    enum { HIGHEST_REVERSAL = 6 }; /* fewer than four bits in reverse order are one exchange */
    int exchanges = 0, reversed = -1;
    for (int a = 0; a < PLACES; a++) {
        for (int b = a + 1; b < PLACES; b++) {
            exchanges = try_exchange(search, a, b, 1) ? 1 : exchanges;
            exchanges = b < 10 && try_exchange(search, a, b, 3) ? 3 : exchanges;
        }
    }
    for (int low = 0; low < PLACES; low++) {
        reversed = low % 10 <= HIGHEST_REVERSAL && try_reversal(search, low, 1) ? low : reversed;
        reversed = low <= HIGHEST_REVERSAL && try_reversal(search, low, 3) ? low : reversed;
    }
    if (search->best_saving == 0)
        return false;
    found->exchanges += exchanges;
    if (reversed >= 0) {
        found->reversed_colour = reversed / 10;
        found->reversed_from = reversed % 10 - sample_place(search->sample, 0, 0);
    }
    hold_order(search, search->best);
    return true;
}

bool rival_bit_order(const pixel_sample *sample, bit_reordering *best)
{
    order_search search = {.sample = sample,
                           .telling = telling_bits(sample),
                           /* An exchange may be what makes the top bits fast. */
                           .slow = (sample->slow_bits << 1 & ~(lvds_pixel)EACH_COLOUR) |
                                   (lvds_pixel)EACH_COLOUR << 9};
    *best = (bit_reordering){.map = sample->link->map, .reversed_colour = -1};
    hold_order(&search, unchanged_order());
    if (!improve_order(&search, best))
        return false;
    while (best->reversed_colour < 0 && best->exchanges <= MOST_EXCHANGES &&
           improve_order(&search, best))
        continue;
    for (int i = 0; i < best->map.lane_count * LVDS_SLOTS; i++) {
        lvds_slot *slot = &best->map.slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        if (slot->role > LVDS_BLUE)
            continue;
        int place = 0;
        while (search.held.source[place] != sample_place(sample, slot->role, slot->bit))
            place++;
        slot->role = (uint8_t)(place / 10);
        slot->bit = (uint8_t)(place % 10 - sample_place(sample, 0, 0));
    }
    return true;
}

/* The most that any one exchange saves, believed or not. */
static int64_t best_exchange_saving(const order_search *search)
{
    int64_t most = 0;
    for (int a = 0; a < PLACES; a++) {
        for (int b = a + 1; b < PLACES && search->telling >> a & 1; b++) {
            bit_order rival = search->held;
            int32_t lengths[LVDS_STEP_BATCH];
            int64_t saved = 0;
            exchange(&rival, a, b);
            for (int first = 0;
                 first < search->sample->step_count && (first < TRIAL_STEPS || saved > 0);
                 first += LVDS_STEP_BATCH) {
                order_lengths(search->sample, &rival, first, lengths);
                for (int i = 0; i < LVDS_STEP_BATCH; i++)
                    saved += search->lengths[first + i] - lengths[i];
            }
            most = search->telling >> b & 1 ? LVDS_MAX(most, saved) : most;
        }
    }
    return most;
}

const lvds_map *rival_standard_map(const pixel_sample *sample)
{
    const lvds_map *used = &sample->link->map, *best = NULL;
    order_search search = {.sample = sample, .telling = telling_bits(sample)};
    hold_order(&search, unchanged_order());
    for (size_t m = 0; m < lvds_map_count && lvds_map_is_standard(used); m++) {
        const lvds_map *map = &lvds_maps[m];
        bit_order rival = unchanged_order();
        bool telling = map->depth == used->depth;
        for (int i = 0; i < map->lane_count * LVDS_SLOTS && telling; i++) {
            lvds_slot is = used->slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
            lvds_slot would_be = map->slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
            if (is.role > LVDS_BLUE)
                continue;
            int source = sample_place(sample, is.role, is.bit);
            rival.source[sample_place(sample, would_be.role, would_be.bit)] = (uint8_t)source;
            telling = search.telling >> source & 1;
        }
        if (telling && try_order(&search, &rival))
            best = map;
    }
    /* An exchange that saves nearly as much is the likelier cause. */
    return best && 3 * best_exchange_saving(&search) < 2 * search.best_saving ? best : NULL;
}

/* A reading that moves bits between pixels. Each segment is one observation. */
typedef struct pixel_order {
    lvds_pixel late;    /* these bits are taken from the following word */
    int exchanged_half; /* its even and odd pixels are exchanged; or -1 */
} pixel_order;

static void segment_lengths(const pixel_sample *sample, pixel_order order, int first,
                            int32_t sums[SEGMENTS_PER_BATCH])
{
    lvds_pixel from[LVDS_STEP_BATCH] = {0}, to[LVDS_STEP_BATCH] = {0};
    int32_t lengths[LVDS_STEP_BATCH];
    for (int s = 0; s < SEGMENTS_PER_BATCH && first + s < sample->segment_count; s++) {
        lvds_pixel read[LVDS_SEGMENT_STEPS + 1];
        int odd = sample->segments[first + s]->half == order.exchanged_half,
            at = s * LVDS_SEGMENT_STEPS;
        for (int i = 0; i <= LVDS_SEGMENT_STEPS; i++)
            read[i] = sample_pixel(sample, first + s, i ^ odd, order.late);
        memcpy(from + at, read, sizeof read - sizeof *read);
        memcpy(to + at, read + 1, sizeof read - sizeof *read);
    }
    lvds_step_lengths(&sample->code, from, to, lengths);
    memset(sums, 0, SEGMENTS_PER_BATCH * sizeof *sums);
    for (int i = 0; i < LVDS_STEP_BATCH; i++)
        sums[i / LVDS_SEGMENT_STEPS] += lengths[i];
}

static verdict weigh_pixel_order(const pixel_sample *sample, pixel_order held, pixel_order rival)
{
    verdict v = {0};
    for (int first = 0; first < sample->segment_count; first += SEGMENTS_PER_BATCH) {
        int32_t before[SEGMENTS_PER_BATCH], after[SEGMENTS_PER_BATCH];
        if (first >= TRIAL_SEGMENTS && v.saved < 0)
            break;
        segment_lengths(sample, held, first, before);
        segment_lengths(sample, rival, first, after);
        for (int s = 0; s < SEGMENTS_PER_BATCH; s++) {
            add_observation(&v, before[s] - after[s]);
            add_lengths(&v, before[s], after[s]);
        }
    }
    return v;
}

bool rival_port_order(const pixel_sample *sample, int half)
{
    verdict v = weigh_pixel_order(sample, (pixel_order){0, -1}, (pixel_order){0, half});
    return sample->colour_count >= MANY_LEVELS && is_believed(&v, REORDER_PERCENT);
}

/* The bits that may be late together: one alone, the same one of each colour, or a lane's. */
static int list_late_sets(const pixel_sample *sample, lvds_pixel *sets)
{
    const lvds_map *map = &sample->link->map;
    int count = 0;
    for (int place = 0; place < PLACES; place++)
        sets[count++] = 1u << place;
    for (int place = 0; place < 10; place++)
        sets[count++] = (lvds_pixel)EACH_COLOUR << place;
    for (int lane = 0; lane < map->lane_count; lane++, count++) {
        sets[count] = 0;
        for (const lvds_slot *it = map->slots[lane]; it < map->slots[lane] + LVDS_SLOTS; it++)
            sets[count] |=
                it->role <= LVDS_BLUE ? 1u << sample_place(sample, it->role, it->bit) : 0;
    }
    return count;
}

/* A set is toggled, so that a bit which came in with others can leave again. */
lvds_pixel rival_late_bits(const pixel_sample *sample)
{
    lvds_pixel sets[PLACES + 10 + LVDS_MAX_LANES], late = 0;
    lvds_pixel telling = telling_bits(sample) & sample->slow_bits;
    int count = list_late_sets(sample, sets);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        lvds_pixel best = late;
        int64_t most = 0;
        for (int i = 0; i < count; i++) {
            lvds_pixel rival = late ^ (sets[i] & telling);
            if (rival == late)
                continue;
            verdict v =
                weigh_pixel_order(sample, (pixel_order){late, -1}, (pixel_order){rival, -1});
            if (v.saved > most && is_believed(&v, LATE_PERCENT) &&
                agrees(&v, LATE_AGREED_PERCENT)) {
                best = rival;
                most = v.saved;
            }
        }
        if (best == late)
            break;
        late = best;
    }
    bool adds_colours = late && 100 * sample_colour_count(sample, late) >
                                    (100 + MORE_COLOURS_PERCENT) * sample->colour_count;
    return adds_colours ? 0 : late;
}
