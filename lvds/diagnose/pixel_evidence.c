#include "lvds/diagnose/pixel_evidence.h"

#include "lvds/diagnose/thresholds.h"

/* Each gap between examined lines lasts for the effort of 192 lines of up to the usual width. A
 * flat line costs little, so black frames at the start leave effort for the picture. Primes visit
 * every row of a frame. */
enum { USUAL_WIDTH = 1024 };
enum { LINE_EFFORT = 16, FLAT_LINE_EFFORT = 1, EFFORT_PER_GAP = 192 * LINE_EFFORT };
static const int line_gaps[] = {1, 3, 7, 17, 61, 251, 1021};

typedef struct line_view {
    const lvds_planes *planes;
    const lvds_layout *layout;
    int depth, plane_count, width;
} line_view;

static inline lvds_pixel pixel_at(const line_view *line, int x)
{
    uint8_t *const *plane = line->planes->plane;
    lvds_pixel top = (lvds_pixel)plane[LVDS_RED][x] << 2 | (lvds_pixel)plane[LVDS_GREEN][x] << 12 |
                     (lvds_pixel)plane[LVDS_BLUE][x] << 22;
    if (line->depth <= 8)
        return line->depth == 8 ? top : top & 0x3f0u * (1 | 1 << 10 | 1 << 20);
    lvds_pixel low = plane[LVDS_LOW_BITS][x];
    return top | (low & 3) | (low >> 2 & 3) << 10 | (low >> 4 & 3) << 20;
}

static bool is_flat(const line_view *line)
{
    for (int i = 0; i < line->plane_count; i++)
        if (memcmp(line->planes->plane[i], line->planes->plane[i] + 1, (size_t)line->width - 1) !=
            0)
            return false;
    return true;
}

static uint64_t hash_segment(const line_view *line, int half, int x)
{
    uint64_t hash = (uint64_t)half;
    for (int i = 0; i < line->plane_count; i++) {
        const uint8_t *first = line->planes->plane[i] + x;
        hash = (hash ^ hash >> 32) + lvds_load64(first) * UINT64_C(0xbf58476d1ce4e5b9);
        hash = ((hash ^ hash >> 32) + lvds_load64(first + LVDS_SEGMENT_PIXELS - 8)) *
               UINT64_C(0x9e3779b97f4a7c15);
    }
    return lvds_random(&hash);
}

/* A segment's hash gives its place and its rank, so it is kept once however often it comes. */
static void add_segment(lvds_pixel_evidence *evidence, const line_view *line, int half, int x)
{
    uint64_t hash = hash_segment(line, half, x);
    uint32_t rank = (uint32_t)(hash >> 32) | 1;
    lvds_pixel_segment *kept = &evidence->segments[hash % LVDS_SEGMENTS_KEPT];
    uint32_t *kept_rank = &evidence->ranks[hash % LVDS_SEGMENTS_KEPT];
    if (rank <= *kept_rank)
        return;
    *kept_rank = rank;
    kept->half = half;
    for (int i = 0; i < LVDS_SEGMENT_PIXELS; i++)
        kept->pixels[i] = pixel_at(line, x + i);
}

/* Notes the levels that each port's bits take in one half of the line, eight pixels at a time. */
static void add_levels(lvds_pixel_evidence *evidence, const line_view *line, int half, int width)
{
    uint8_t any[LVDS_PLANE_COUNT][8], all[LVDS_PLANE_COUNT][8];
    for (int i = 0; i < line->plane_count; i++) {
        const uint8_t *levels = line->planes->plane[i] + (ptrdiff_t)half * width;
        uint64_t some = lvds_load64(levels + width - 8), every = some;
        for (int x = 0; x < width - 8; x += 8) {
            some |= lvds_load64(levels + x);
            every &= lvds_load64(levels + x);
        }
        lvds_store64(any[i], some);
        lvds_store64(all[i], every);
    }
    line_view ones = *line, always = *line;
    ones.planes = &(lvds_planes){{any[0], any[1], any[2], any[3]}};
    always.planes = &(lvds_planes){{all[0], all[1], all[2], all[3]}};
    for (int x = 0, interleave = line->layout->interleave; x < 8; x++) {
        evidence->ones[half * interleave + x % interleave] |= pixel_at(&ones, x);
        evidence->zeros[half * interleave + x % interleave] |= ~pixel_at(&always, x);
    }
}

/* Whether `count` words of a port from column `a` equal those from column `b`. */
static bool words_match(const line_view *line, int a, int b, int count)
{
    for (int i = 0, step = line->layout->interleave; i < count; i++)
        if (pixel_at(line, a + i * step) != pixel_at(line, b + i * step))
            return false;
    return true;
}

/* Even ramps, bars and repeating patterns give two healthy ports the same words too. */
static bool is_detailed(const line_view *line, int first, int words)
{
    int step = line->layout->interleave, uneven = 0;
    for (int x = first; x < first + (words - 2) * step; x += step) {
        lvds_pixel a = pixel_at(line, x), b = pixel_at(line, x + step);
        lvds_pixel c = pixel_at(line, x + 2 * step);
        int most = 0;
        for (int colour = 0; colour < 3; colour++)
            most = LVDS_MAX(most, abs(lvds_pixel_colour(a, colour) + lvds_pixel_colour(c, colour) -
                                      2 * lvds_pixel_colour(b, colour)));
        uneven += a != b && b != c && most >= 4; /* a level of eight bits */
    }
    for (int period = 2; period <= words / 2 && uneven >= FEWEST_UNEVEN_STEPS; period++)
        if (words_match(line, first, first + period * step, words - period))
            return false;
    return uneven >= FEWEST_UNEVEN_STEPS;
}

static void compare_ports(lvds_pixel_evidence *evidence, const line_view *line)
{
    int ports = line->layout->port_count, words = line->width / ports;
    for (int a = 0; a < ports; a++) {
        int first = lvds_layout_column(line->layout, line->width, a, 0);
        for (int b = a + 1; b < ports; b++) {
            if (!words_match(line, first, lvds_layout_column(line->layout, line->width, b, 0),
                             words))
                evidence->differing[a][b]++;
            else if (is_detailed(line, first, words))
                evidence->copied[a][b]++;
        }
    }
}

/* A ramp that starts again at each quarter of the line. A counter does that too, but after a power
 * of two of pixels. */
static bool is_fourfold_ramp(const uint8_t *levels, int width, int sign)
{
    int quarter = width / 4, restarts = 0, last = 0, steps = 0;
    for (int x = 1; x < width; x++) {
        int step = sign * (levels[x] - levels[x - 1]);
        steps += step > 0;
        if (step >= 0)
            continue;
        if (restarts++ && abs(x - last - quarter) > 1)
            return false;
        last = x;
    }
    return restarts >= 3 && steps >= FEWEST_RAMP_STEPS && (quarter & (quarter - 1));
}

static bool has_fourfold_ramp(const line_view *line)
{
    for (int i = 0; i < 6; i++)
        if (is_fourfold_ramp(line->planes->plane[i / 2], line->width, i % 2 ? -1 : 1))
            return true;
    return false;
}

/* Whether the line repeats after some power of two of pixels, up to 256 and half its width. Its
 * end pixels may be a border. */
static bool is_periodic(const line_view *line)
{
    int period = 256;
    while (2 * period > line->width)
        period /= 2;
    for (int i = 0; i < line->plane_count; i++)
        if (memcmp(line->planes->plane[i] + 1, line->planes->plane[i] + 1 + period,
                   (size_t)(line->width - period - 2)) != 0)
            return false;
    return true;
}

bool lvds_pixel_evidence_skip(lvds_pixel_evidence *evidence, const lvds_link *link, int width)
{
    if (width < LVDS_SEGMENT_PIXELS * link->layout->halves)
        return true;
    if (evidence->to_skip == 0)
        return false;
    evidence->to_skip--;
    return true;
}

void lvds_pixel_evidence_add(lvds_pixel_evidence *evidence, const lvds_link *link,
                             const lvds_planes *planes, int width)
{
    if (lvds_pixel_evidence_skip(evidence, link, width))
        return;
    int half_width = width / link->layout->halves;
    int depth = link->map.depth, plane_count = depth > 8 ? LVDS_PLANE_COUNT : LVDS_LOW_BITS;
    const line_view line = {planes, link->layout, depth, plane_count, width};
    bool flat = is_flat(&line);
    int last = flat ? 0 : half_width - LVDS_SEGMENT_PIXELS;
    for (int half = 0; half < link->layout->halves; half++) {
        add_levels(evidence, &line, half, half_width);
        for (int x = 0; x <= last; x += LVDS_SEGMENT_STEPS)
            add_segment(evidence, &line, half, half * half_width + x);
    }
    if (!flat) {
        compare_ports(evidence, &line);
        evidence->varied++;
        evidence->periodic += is_periodic(&line);
        evidence->fourfold_ramps += has_fourfold_ramp(&line);
    }
    evidence->examined++;
    evidence->effort +=
        flat ? FLAT_LINE_EFFORT : LINE_EFFORT * LVDS_MAX(width, USUAL_WIDTH) / USUAL_WIDTH;
    size_t stage = (size_t)(evidence->effort / EFFORT_PER_GAP);
    evidence->to_skip = line_gaps[LVDS_MIN(stage, LVDS_COUNT(line_gaps) - 1)] - 1;
}
