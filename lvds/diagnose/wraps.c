#include "lvds/diagnose/wraps.h"

#include "lvds/diagnose/thresholds.h"

/* Distinct steps down and up that are small once unwrapped, against those that stay large. */
typedef struct wrap_count {
    int wraps[2];
    int wrap_times, edge_times; /* as often as they are in the sample */
} wrap_count;

static int step_of(const pixel_sample *sample, int i, int colour)
{
    return lvds_pixel_colour(sample->to[i], colour) - lvds_pixel_colour(sample->from[i], colour);
}

static int unwrapped_size(int step, int range)
{
    return abs(((step + range / 2) & (range - 1)) - range / 2);
}

/* Text and bars step between black and a full colour by design. */
static bool is_saturated(lvds_pixel pixel, int range)
{
    for (int colour = 0; colour < 3; colour++)
        if (unwrapped_size(lvds_pixel_colour(pixel, colour), range) > range / 64)
            return false;
    return true;
}

/* `size` is the step's, and `unwrapped` what remains of it if colours wrap. */
static void count_step(wrap_count *count, const pixel_sample *sample, int i, int size,
                       int unwrapped, int range)
{
    if (unwrapped > range / 4) {
        count->edge_times += sample->steps[i].times;
    } else if (unwrapped <= range / 8 && abs(size) > range / 2 &&
               !(is_saturated(sample->from[i], range) && is_saturated(sample->to[i], range))) {
        count->wraps[size > 0]++;
        count->wrap_times += sample->steps[i].times;
    }
}

/* A sawtooth or a counter wraps by design, but only one way. */
static bool is_wrapping(const wrap_count *count)
{
    return LVDS_MIN(count->wraps[0], count->wraps[1]) >= FEWEST_WRAPS &&
           100 * count->wrap_times >= WRAP_PERCENT * count->edge_times;
}

/* Even at an edge the colours mostly move alike, so one that moves a whole range more than the
 * others has wrapped. In grey, they all wrap together. */
bool wraps_in_all_colours(const pixel_sample *sample, int port, int range)
{
    wrap_count apart = {0}, together = {0};
    int through_middle = 0;
    for (int i = 0; i < sample->step_count; i++) {
        if (port >= 0 && sample->steps[i].port != port)
            continue;
        int red = step_of(sample, i, LVDS_RED), green = step_of(sample, i, LVDS_GREEN);
        int blue = step_of(sample, i, LVDS_BLUE);
        int largest = abs(red) > abs(blue) ? red : blue;
        largest = abs(green) > abs(largest) ? green : largest;
        int spread = LVDS_MAX(abs(red - green), abs(blue - green));
        count_step(&apart, sample, i, largest < 0 ? -spread : spread,
                   LVDS_MAX(unwrapped_size(red - green, range), unwrapped_size(blue - green, range)),
                   range);
        count_step(&together, sample, i, green, unwrapped_size(green, range), range);
        if (abs(green) <= range / 8 &&
            lvds_pixel_colour(sample->from[i] ^ sample->to[i], LVDS_GREEN) & range / 2)
            through_middle += sample->steps[i].times;
    }
    /* A wrapped picture passes the middle of the range as gently as its ends; print does not. */
    return is_wrapping(&apart) ||
           (is_wrapping(&together) && 4 * through_middle >= together.wrap_times) ||
           sample->evidence->fourfold_ramps >= FEWEST_RAMP_LINES;
}

bool wraps_in_one_colour(const pixel_sample *sample, int port, int colour, int range)
{
    wrap_count count = {0};
    for (int i = 0; i < sample->step_count; i++) {
        int step = step_of(sample, i, colour);
        if ((port < 0 || sample->steps[i].port == port) &&
            abs(step_of(sample, i, (colour + 1) % 3)) <= SAMPLE_LEVELS / 8 &&
            abs(step_of(sample, i, (colour + 2) % 3)) <= SAMPLE_LEVELS / 8)
            count_step(&count, sample, i, step, unwrapped_size(step, range), range);
    }
    return is_wrapping(&count);
}
