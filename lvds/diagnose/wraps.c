#include "lvds/diagnose/wraps.h"

#include "lvds/diagnose/thresholds.h"

/* Distinct steps down and up that are small once unwrapped, against those that stay large. */
typedef struct wrap_count {
    int wraps[2];
    int wrap_times, edge_times;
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
static bool is_saturated(lvds_pixel pixel, int range, int margin)
{
    for (int colour = 0; colour < 3; colour++)
        if (unwrapped_size(lvds_pixel_colour(pixel, colour), range) > margin)
            return false;
    return true;
}

static bool is_by_design(const pixel_sample *sample, int i, int range)
{
    return is_saturated(sample->from[i], range, range / 64) &&
           is_saturated(sample->to[i], range, range / 64);
}

/* Coloured text and lines, smoothed a little, step between nearly such colours. */
static bool may_be_by_design(const pixel_sample *sample, int i, int range)
{
    return is_saturated(sample->from[i], range, range / 8) &&
           is_saturated(sample->to[i], range, range / 8);
}

static void count_step(wrap_count *count, const pixel_sample *sample, int i, int size, int range)
{
    int unwrapped = unwrapped_size(size, range);
    if (unwrapped > range / 4) {
        count->edge_times += sample->steps[i].times;
    } else if (unwrapped <= range / 8 && abs(size) > range / 2 && !is_by_design(sample, i, range)) {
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

static bool is_of_port(const pixel_sample *sample, int i, int port)
{
    return port < 0 || sample->steps[i].port == port;
}

/* In a gradient, one colour wraps while another goes on. */
static bool gradients_wrap(const pixel_sample *sample, int port, int range)
{
    int wraps[2] = {0}, telling = 0, gentle = 0, steps = 0;
    for (int i = 0; i < sample->step_count; i++) {
        int small = 0, wrapped = 0, sum = 0;
        if (!is_of_port(sample, i, port))
            continue;
        for (int colour = 0; colour < 3; colour++) {
            int step = step_of(sample, i, colour);
            small += abs(step) <= range / 8;
            wrapped += abs(step) >= range - range / 8;
            sum += step;
        }
        steps++;
        gentle += small == 3;
        if (!small || !wrapped || small + wrapped < 3 || is_by_design(sample, i, range))
            continue;
        wraps[sum > 0]++;
        telling += !may_be_by_design(sample, i, range);
    }
    /* Noise has few gentle steps, and some of them wrap by chance. */
    return LVDS_MIN(wraps[0], wraps[1]) >= FEWEST_WRAPS && telling >= MANY_WRAPS &&
           GENTLE_PER_WRAP * (wraps[0] + wraps[1]) >= gentle && 32 * gentle >= steps;
}

/* At an edge of grey text the colours move alike, but for one that moves a whole range more. Real
 * changes of tint are as often a little less than that. */
static bool edges_wrap(const pixel_sample *sample, int port, int range)
{
    wrap_count count = {0};
    for (int i = 0; i < sample->step_count; i++) {
        int green = step_of(sample, i, LVDS_GREEN);
        int red = step_of(sample, i, LVDS_RED) - green,
            blue = step_of(sample, i, LVDS_BLUE) - green;
        int tint = abs(red) > abs(blue) ? red : blue;
        int rest = LVDS_MAX(unwrapped_size(red, range), unwrapped_size(blue, range));
        if (!is_of_port(sample, i, port) || abs(tint) < range - range / 4 ||
            is_by_design(sample, i, range))
            continue;
        if (rest <= range / 32) {
            count.wraps[(abs(green) > range / 2 ? green : tint) > 0]++;
            count.wrap_times++;
        } else {
            count.edge_times++;
        }
    }
    return is_wrapping(&count);
}

/* In grey, all colours wrap together. Such a picture passes the middle of the range as gently as
 * its ends; print does not. */
static bool greys_wrap(const pixel_sample *sample, int port, int range)
{
    wrap_count count = {0};
    int through_middle = 0;
    for (int i = 0; i < sample->step_count; i++) {
        int step = step_of(sample, i, LVDS_GREEN);
        if (!is_of_port(sample, i, port))
            continue;
        count_step(&count, sample, i, step, range);
        if (abs(step) <= range / 8 &&
            lvds_pixel_colour(sample->from[i] ^ sample->to[i], LVDS_GREEN) & range / 2)
            through_middle += sample->steps[i].times;
    }
    return is_wrapping(&count) && 4 * through_middle >= count.wrap_times;
}

/* Text that is drawn by sub-pixels has tinted edges, with green between red and blue. Wrapping
 * scrambles them. So does noise, but that has no flat background. */
static bool text_wraps(const pixel_sample *sample, int port, int range)
{
    int tinted = 0, scrambled[2] = {0}, flat = 0, steps = 0;
    for (int s = 0; s < sample->segment_count; s++) {
        const lvds_pixel *pixels = sample->segments[s]->pixels;
        for (int i = 1, word = sample->link->layout->interleave; i <= LVDS_SEGMENT_STEPS; i++) {
            if (port >= 0 && sample->segments[s]->half * word + i % word != port)
                continue;
            steps++;
            flat += pixels[i] == pixels[i + 1];
            if (pixels[i] == pixels[i - 1] || pixels[i] == pixels[i + 1])
                continue;
            int moved[3];
            for (int c = 0; c < 3; c++)
                moved[c] = lvds_pixel_colour(pixels[i], c) - lvds_pixel_colour(pixels[i - 1], c);
            int red = moved[LVDS_RED] - moved[LVDS_GREEN],
                blue = moved[LVDS_BLUE] - moved[LVDS_GREEN];
            tinted += LVDS_MAX(abs(red), abs(blue)) > range / 10;
            scrambled[red + blue > 0] +=
                abs(red + blue) > range - range / 4 &&
                !is_saturated(pixels[i], range, range / 64) &&
                lvds_reversal_length(pixels[i - 1], pixels[i], pixels[i + 1]) > 0;
        }
    }
    return LVDS_MIN(scrambled[0], scrambled[1]) >= FEWEST_SCRAMBLED &&
           100 * (scrambled[0] + scrambled[1]) >= SCRAMBLED_PERCENT * tinted && 8 * flat >= steps &&
           sample->colour_count >= MANY_LEVELS;
}

/* Counters, and what is computed from them, wrap by design. */
static bool is_made_of_counters(const lvds_pixel_evidence *evidence)
{
    return LINES_PER_PERIODIC * evidence->periodic > evidence->varied;
}

bool wraps_in_all_colours(const pixel_sample *sample, int port, int range)
{
    if (is_made_of_counters(sample->evidence))
        return false;
    return sample->evidence->fourfold_ramps >= FEWEST_RAMP_LINES ||
           gradients_wrap(sample, port, range) || edges_wrap(sample, port, range) ||
           greys_wrap(sample, port, range) || text_wraps(sample, port, range);
}

/* Many levels that would be grey, if one colour were not a whole range from the other two. */
static bool greys_are_tinted(const pixel_sample *sample, int port, int colour, int range)
{
    bool seen[SAMPLE_LEVELS] = {0};
    int count = 0;
    for (int i = 0; i < sample->step_count; i++) {
        int level = lvds_pixel_colour(sample->to[i], (colour + 1) % 3);
        if (!is_of_port(sample, i, port) ||
            level != lvds_pixel_colour(sample->to[i], (colour + 2) % 3) ||
            abs(level - lvds_pixel_colour(sample->to[i], colour)) != range)
            continue;
        count += !seen[level];
        seen[level] = true;
    }
    return count >= FEWEST_GREY_LEVELS;
}

bool wraps_in_one_colour(const pixel_sample *sample, int port, int colour, int range)
{
    wrap_count count = {0};
    for (int i = 0; i < sample->step_count; i++) {
        int step = step_of(sample, i, colour);
        if (is_of_port(sample, i, port) && abs(step_of(sample, i, (colour + 1) % 3)) <= range / 8 &&
            abs(step_of(sample, i, (colour + 2) % 3)) <= range / 8)
            count_step(&count, sample, i, step, range);
    }
    return is_wrapping(&count) || greys_are_tinted(sample, port, colour, range);
}
