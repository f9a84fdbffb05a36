#include "lvds/eye_diagram.h"

#include <math.h>

#include "lvds/util.h"

#define USUAL_THRESHOLD_V 0.1 /* of every LVDS receiver: TIA/EIA-644 */
#define USUAL_WINDOW_BITS 0.2 /* on either side of the sample point */

#define SAY(words, ...) lvds_append((words).text, sizeof(words).text, __VA_ARGS__)

lvds_eye_mask lvds_eye_mask_for(double threshold_v, double setup_s, double hold_s, double bit_s)
{
    bool timed = bit_s > 0, usual = !timed || (isnan(setup_s) && isnan(hold_s));
    /* fmax takes a time that is not stated for none. */
    return (lvds_eye_mask){.threshold_v = threshold_v > 0 ? threshold_v : USUAL_THRESHOLD_V,
                           .setup = usual ? USUAL_WINDOW_BITS : fmax(setup_s / bit_s, 0),
                           .hold = usual ? USUAL_WINDOW_BITS : fmax(hold_s / bit_s, 0),
                           .usual_threshold = !(threshold_v > 0),
                           .usual_window = usual};
}

const char *lvds_eye_probe_name(lvds_eye_probe probe)
{
    static const char *const names[] = {"differential", "legs", "leg"};
    return names[probe];
}

static void say_time(lvds_eye_words *words, double bits, double bit_s)
{
    if (bit_s > 0)
        SAY(*words, "%.0f ps", bits * bit_s * 1e12);
    else
        SAY(*words, "%.2f bit", bits);
}

lvds_eye_words lvds_eye_describe_mask(const lvds_eye_diagram *eye, double bit_s)
{
    const lvds_eye_mask *mask = &eye->mask;
    lvds_eye_words words = {""};
    SAY(words, "±%.0f mV%s, from ", mask->threshold_v * 1e3,
        eye->probe == LVDS_EYE_LEG ? " on one leg" : "");
    say_time(&words, mask->setup, bit_s);
    SAY(words, " before %s to ",
        eye->clock_probed ? "the sample point" : "the middle of the eye (no clock was probed)");
    say_time(&words, mask->hold, bit_s);
    SAY(words, " after; %s",
        !mask->usual_window      ? "the panel's setup and hold"
        : !mask->usual_threshold ? "the usual setup and hold"
                                 : "usual limits, which --panel replaces");
    return words;
}

lvds_eye_words lvds_eye_describe_opening(const lvds_eye_diagram *eye, double bit_s)
{
    lvds_eye_words words = {""};
    if (isnan(eye->height_v) || isnan(eye->width_bits)) {
        SAY(words, "no eye: the lane %s", eye->bits ? "hardly moves" : "does not move");
        return words;
    }
    SAY(words, "%.0f mV high, ", eye->height_v * 1e3);
    say_time(&words, eye->width_bits, bit_s);
    SAY(words, " wide");
    return words;
}

lvds_eye_words lvds_eye_describe_violations(const lvds_eye_diagram *eye)
{
    lvds_eye_words words = {""};
    if (eye->bits == 0)
        return words;
    SAY(words, "%lld of %lld bits in the mask", (long long)eye->violations, (long long)eye->bits);
    if (eye->missed_bits)
        SAY(words, "; %lld more not seen", (long long)eye->missed_bits);
    if (eye->verdict == LVDS_UNMEASURABLE && eye->samples_per_bit < LVDS_EYE_SAMPLES_PER_BIT)
        SAY(words, "; too few samples to tell");
    return words;
}
