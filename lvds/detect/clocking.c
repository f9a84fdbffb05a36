/* Where a clock puts the start of a word, and how well that suits a lane. */
#include <math.h>

#include "lvds/detect/analysis.h"

enum { BITS_AFTER_RISE = 2 };

int detect_slot_of(int value)
{
    return (value % LVDS_SLOTS + LVDS_SLOTS) % LVDS_SLOTS;
}

double detect_wrap(double value)
{
    return remainder(value, LVDS_SLOTS);
}

double detect_clock_time(const detect_clock *clock, bool inverted)
{
    return (inverted ? clock->fall : clock->rise) + BITS_AFTER_RISE;
}

detect_clocking detect_clock_words(const detect_analysis *analysis, const detect_clock *clock,
                                   bool inverted, double time, int usual_rotation)
{
    int own = analysis->maps[0].rotation;
    double off = detect_wrap(time - (clock ? detect_clock_time(clock, inverted) : 0) - own);
    int slots = fabs(off) < DETECT_SAME_SLOT ? 0 : (int)lround(off);
    /* A deserialiser with no clock lane to go by may well not have been slipped into place. */
    double rotated = clock ? PRIOR_ROTATED_WORDS : PRIOR_ROTATED_WORDS / 4;
    double penalty = PRIOR_PORT_OFF_CLOCK * fabs(off - slots) +
                     (inverted ? PRIOR_INVERTED_CLOCK : 0) +
                     (own + slots == usual_rotation ? 0 : rotated);
    return (detect_clocking){clock, inverted, own + slots, time - off + slots, penalty};
}

detect_clocking detect_best_polarity(const detect_analysis *analysis, const detect_clock *clock,
                                     double time, int usual_rotation)
{
    detect_clocking plain = detect_clock_words(analysis, clock, false, time, usual_rotation);
    detect_clocking inverted = detect_clock_words(analysis, clock, true, time, usual_rotation);
    return clock && inverted.penalty < plain.penalty ? inverted : plain;
}
