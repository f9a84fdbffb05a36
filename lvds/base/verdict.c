#include "lvds/verdict.h"

#include <math.h>

/* An uncertainty below this share of the limit counts in the link's favour, or else a value exactly
 * on its limit could never pass. */
#define NEGLIGIBLE 0.01

/* Keeps rounding from failing a value that is past its limit by exactly the uncertainty. */
#define ROUNDING (1 + 1e-6)

double lvds_limit_margin(const lvds_limit *limit, double value)
{
    /* A bound that is NaN loses both comparisons. fmin would do the same, but with a call. */
    double above = value - limit->min, below = limit->max - value;
    double margin = above < INFINITY ? above : INFINITY;
    return below < margin ? below : margin;
}

lvds_verdict lvds_limit_verdict(const lvds_limit *limit, double value)
{
    double margin = lvds_limit_margin(limit, value);
    double nearer = margin == value - limit->min ? limit->min : limit->max;
    if (margin < -limit->uncertainty * ROUNDING)
        return LVDS_FAIL;
    return margin < limit->uncertainty && limit->uncertainty > NEGLIGIBLE * fabs(nearer)
               ? LVDS_UNMEASURABLE
               : LVDS_PASS;
}

lvds_result lvds_judge(const lvds_limit *limit, const lvds_stat *values)
{
    if (values->count == 0)
        return (lvds_result){*limit, NAN, LVDS_UNMEASURABLE};
    bool low = lvds_limit_margin(limit, values->min) <= lvds_limit_margin(limit, values->max);
    double worst = low ? values->min : values->max, best = low ? values->max : values->min;
    lvds_verdict verdict = lvds_limit_verdict(limit, worst);
    bool proven = limit->values_to_fail == 0 || (values->count >= limit->values_to_fail &&
                                                 lvds_limit_verdict(limit, best) == LVDS_FAIL &&
                                                 (best < limit->min) == (worst < limit->min));
    if ((verdict == LVDS_FAIL && !proven) || (isnan(limit->min) && isnan(limit->max)))
        verdict = LVDS_UNMEASURABLE;
    return (lvds_result){*limit, worst, verdict};
}

lvds_result lvds_result_worse(lvds_result a, lvds_result b)
{
    if (isnan(a.worst) || isnan(b.worst))
        return isnan(b.worst) ? a : b;
    if (a.verdict != b.verdict)
        return a.verdict == LVDS_FAIL || b.verdict == LVDS_PASS ? a : b;
    return lvds_limit_margin(&b.limit, b.worst) < lvds_limit_margin(&a.limit, a.worst) ? b : a;
}
