/* Which lane a wire is, going by its own bits. Where lanes are missing, the smoothness of the whole
 * picture cannot say: every wire is smoothest in the place of the lowest bits. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/analysis.h"

enum { DRAWS = 4096, MOST_REPEATS = 4, WORD_VALUES = 1 << LVDS_SLOTS };

/* A lane of two bits of each colour has a spare slot, and then three pairs of slots. */
enum { PAIR_LOW_SLOTS = 0x2a, GREY_PAIRS = 0x15 };

typedef struct lane_survey {
    int toggles[LVDS_SLOTS];
    int alone[LVDS_SLOTS][2]; /* steps in which only this slot toggles, or only the next */
    bool values[WORD_VALUES];
    int value_count;
    int steps;
    uint8_t own[2 * DRAWS], blue[2 * DRAWS]; /* the toggles of each step, and the control lane's */
} lane_survey;

/* A step that recurs counts only a few times. */
static void survey_lane(const detect_analysis *analysis, const detect_wire *wire,
                        lane_survey *survey)
{
    uint8_t repeats[WORD_VALUES * WORD_VALUES] = {0};
    const detect_wire *control = &analysis->wires[analysis->raster.wire];
    uint64_t seed = 5;
    *survey = (lane_survey){0};
    for (int draw = 0; draw < 2 * DRAWS; draw++) {
        detect_position at = detect_draw_position(analysis, &seed);
        int other = draw % 2 ? at.above : at.word + 1;
        unsigned from = detect_word(analysis, wire, at.word),
                 to = detect_word(analysis, wire, other);
        unsigned step = from ^ to;
        survey->value_count += !survey->values[from];
        survey->values[from] = true;
        if (repeats[from * WORD_VALUES + to] == MOST_REPEATS)
            continue;
        repeats[from * WORD_VALUES + to]++;
        survey->own[survey->steps] = (uint8_t)step;
        survey->blue[survey->steps++] = (uint8_t)(detect_word(analysis, control, at.word) ^
                                                  detect_word(analysis, control, other));
        for (int slot = 0; slot < LVDS_SLOTS; slot++) {
            survey->toggles[slot] += (int)(step >> slot & 1);
            survey->alone[slot][0] += (step >> slot & 3) == 1;
            survey->alone[slot][1] += (step >> slot & 3) == 2;
        }
    }
}

/* Of two neighbouring slots, the one with the lower bit changes more often. */
static double order_misfit(const lane_survey *survey, const lvds_slot *slots, int slot)
{
    lvds_slot first = slots[slot], second = slots[slot + 1];
    const int *alone = survey->alone[slot];
    if (first.role > LVDS_BLUE || second.role > LVDS_BLUE || !survey->toggles[slot] ||
        !survey->toggles[slot + 1] || alone[0] + alone[1] == 0)
        return 0;
    int excess = first.bit > second.bit ? alone[0] - alone[1] : alone[1] - alone[0];
    double bits = LVDS_CLAMP(2 * excess / sqrt(alone[0] + alone[1]) - PRIOR_CHANCE_ORDER, 0,
                             PRIOR_MOST_FROM_PICTURE / 2);
    return first.role == second.role || abs(first.bit - second.bit) > 1 ? bits : bits / 2;
}

/* Bits for a lane of pairs: its spare slot rests whatever the others do, and greys and saturated
 * colours give words that are unlikely on any other lane. */
static double pairs_evidence(const lane_survey *survey, bool mirrored)
{
    double bits = 0;
    int resting = 0;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        resting += survey->toggles[slot] == 0;
    if (resting != 1 || survey->toggles[mirrored ? LVDS_SLOTS - 1 : 0])
        return 0;
    bool all_grey = true, all_saturated = true;
    for (unsigned value = 0; value < WORD_VALUES; value++) {
        unsigned word = mirrored ? lvds_word_mirrored(value) : value;
        all_grey &= !survey->values[value] || word >> 1 == (word >> 1 & 3) * GREY_PAIRS;
        all_saturated &= !survey->values[value] || ((word ^ word >> 1) & PAIR_LOW_SLOTS) == 0;
    }
    if (survey->value_count > 2)
        bits = (survey->value_count - 1) * (all_grey || all_saturated ? EVIDENCE_PAIRED_WORD : 1);
    return fmin(bits, PRIOR_MOST_FROM_PICTURE * 2 / 3);
}

/* In how many bits the lane, as `lane`, does not toggle as the same bits of blue do. */
static int unlike_blue(const lvds_map *map, int control_lane, int lane, unsigned own, unsigned blue)
{
    int unlike = 0;
    for (int i = 0; i < LVDS_SLOTS * LVDS_SLOTS; i++) {
        lvds_slot a = map->slots[lane][i / LVDS_SLOTS],
                  b = map->slots[control_lane][i % LVDS_SLOTS];
        if (a.role < LVDS_BLUE && b.role == LVDS_BLUE && a.bit == b.bit)
            unlike += (int)((own >> i / LVDS_SLOTS ^ blue >> i % LVDS_SLOTS) & 1);
    }
    return unlike;
}

/* Colours tend to change together, and in grey text they always do. That tells the first two lanes
 * apart, since they have the same bits of red and green in different slots. */
static void compare_with_blue(const detect_analysis *analysis, const lane_survey *survey,
                              const lvds_map *map, double misfits[LVDS_MAX_LANES])
{
    double sum = 0, squares = 0;
    for (int i = 0; i < survey->steps; i++) {
        if (!survey->blue[i])
            continue;
        int excess = unlike_blue(map, analysis->de_lane, 0, survey->own[i], survey->blue[i]) -
                     unlike_blue(map, analysis->de_lane, 1, survey->own[i], survey->blue[i]);
        sum += excess;
        squares += excess * excess;
    }
    if (squares > 0)
        misfits[sum < 0] += LVDS_CLAMP(2 * fabs(sum) / sqrt(squares) - 2 * PRIOR_CHANCE_ORDER, 0,
                                       PRIOR_MOST_FROM_PICTURE / 2);
}

void detect_lane_misfits(const detect_analysis *analysis, const detect_wire *wire,
                         const lvds_map *map, double misfits[LVDS_MAX_LANES])
{
    lane_survey survey;
    survey_lane(analysis, wire, &survey);
    for (int lane = 0; lane < map->lane_count; lane++) {
        const lvds_slot *slots = map->slots[lane];
        bool has_spare = false, busy = false;
        misfits[lane] = 0;
        for (int slot = 0; slot < LVDS_SLOTS; slot++) {
            has_spare |= slots[slot].role == LVDS_SPARE;
            busy |= slots[slot].role > LVDS_BLUE && survey.toggles[slot] > 0;
            misfits[lane] += slot + 1 < LVDS_SLOTS ? order_misfit(&survey, slots, slot) : 0;
        }
        if (busy)
            misfits[lane] += PRIOR_MOST_FROM_PICTURE;
        else if (has_spare)
            misfits[lane] -= pairs_evidence(&survey, analysis->bit_order.mirrored);
        else if (lane == analysis->de_lane)
            misfits[lane] -= LVDS_MIN(survey.value_count - 1, PRIOR_MOST_FROM_PICTURE / 2);
    }
    compare_with_blue(analysis, &survey, map, misfits);
}

int detect_count_values(const detect_analysis *analysis, const detect_wire *wire)
{
    lane_survey survey;
    survey_lane(analysis, wire, &survey);
    return survey.value_count;
}
