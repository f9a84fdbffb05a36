#include "render/picture/eye_plot.h"

#include <math.h>

#include "lvds/util.h"

enum { COLUMNS = LVDS_EYE_COLUMNS, ROWS = LVDS_EYE_ROWS, SHADES = 256 };

/* A single trace is already plain to see. Fainter shades only smooth its outline. */
#define FAINTEST 56
#define HEADROOM 1.08

uint32_t render_eye_colour(double share)
{
    static const uint32_t ramp[] = {0x3030b0, 0x1c78e8, 0x18c8c0, 0x60e048,
                                    0xf8e030, 0xff7820, 0xf03030, 0xffffff};
    size_t last = LVDS_COUNT(ramp) - 1;
    double place = LVDS_CLAMP(share, 0, 1) * (double)last;
    size_t below = LVDS_MIN((size_t)place, last - 1);
    uint32_t colour = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        double from = ramp[below] >> shift & 0xff, to = ramp[below + 1] >> shift & 0xff;
        colour |= (uint32_t)lround(from + (to - from) * (place - (double)below)) << shift;
    }
    return colour;
}

static bool row_is_empty(const lvds_eye_diagram *eye, int row)
{
    const float *cells = eye->density + (ptrdiff_t)row * COLUMNS;
    for (int column = 0; column < COLUMNS; column++)
        if (cells[column] > 0)
            return false;
    return true;
}

double render_eye_top(const lvds_eye_diagram *eyes, int count)
{
    double top = 0;
    for (const lvds_eye_diagram *eye = eyes; eye < eyes + count; eye++) {
        int empty = 0;
        while (eye->density && empty < ROWS / 2 && row_is_empty(eye, empty) &&
               row_is_empty(eye, ROWS - 1 - empty))
            empty++;
        top = fmax(top, fmax(eye->range_v * (1 - 2.0 * empty / ROWS), 1.5 * eye->mask.threshold_v));
    }
    return HEADROOM * top;
}

/* Shades go by the squared logarithm, since it is the rare trace that does the harm. */
static void shade(const lvds_eye_diagram *eye, uint8_t *shades)
{
    float most = 1;
    for (size_t i = 0; i < LVDS_EYE_CELLS; i++)
        most = LVDS_MAX(most, eye->density[i]);
    float scale = 1 / log1pf(most);
    for (size_t i = 0; i < LVDS_EYE_CELLS; i++) {
        float share = eye->density[i] > 0 ? scale * logf(1 + eye->density[i]) : 0;
        shades[i] = share > 0 ? (uint8_t)(FAINTEST + (SHADES - 1 - FAINTEST) * share * share) : 0;
    }
}

static void make_palette(uint32_t palette[SHADES])
{
    for (int i = FAINTEST; i < SHADES; i++)
        palette[i] = render_eye_colour((double)(i - FAINTEST) / (SHADES - 1 - FAINTEST));
    for (uint32_t i = 0; i < FAINTEST; i++) {
        uint32_t cover = 256 * i / FAINTEST, full = palette[FAINTEST];
        palette[i] =
            ((full & 0xff00ff) * cover >> 8 & 0xff00ff) | ((full & 0xff00) * cover >> 8 & 0xff00);
    }
}

/* The shades along one row of pixels, times 256, and the first again at the end. Where a pixel
 * covers several rows it takes the strongest, so that no trace is lost. */
static void mix_rows(const uint8_t *shades, double centre, double rows, uint16_t *mixed)
{
    memset(mixed, 0, (COLUMNS + 1) * sizeof *mixed);
    bool shrunk = rows > 1;
    int first = (int)floor(shrunk ? centre - rows / 2 : centre - 0.5);
    int last = shrunk ? (int)floor(centre + rows / 2 - 1e-9) : first + 1;
    for (int row = LVDS_MAX(first, 0); row <= LVDS_MIN(last, ROWS - 1); row++) {
        unsigned weight = shrunk ? 256 : (unsigned)(256 * (1 - fabs(row + 0.5 - centre)));
        for (int column = 0; column <= COLUMNS; column++) {
            unsigned value = weight * shades[row * COLUMNS + column % COLUMNS];
            mixed[column] =
                (uint16_t)(shrunk ? LVDS_MAX(mixed[column], value) : mixed[column] + value);
        }
    }
}

void render_eye_plot(const lvds_eye_diagram *eye, const render_eye_area *area)
{
    if (!eye->density || area->width <= 0 || area->height <= 0)
        return;
    uint8_t shades[LVDS_EYE_CELLS];
    uint32_t palette[SHADES];
    shade(eye, shades);
    make_palette(palette);
    double rows = ROWS * area->top_v / eye->range_v / area->height;
    double columns = (RENDER_EYE_LAST_PHASE - RENDER_EYE_FIRST_PHASE) * COLUMNS / area->width;
    /* Columns in 16.16 fixed point, from one bit time before the plot. */
    double start = (1 + RENDER_EYE_FIRST_PHASE) * COLUMNS + (area->left + 0.5) * columns - 0.5;
    uint32_t first = (uint32_t)(65536 * start), step = (uint32_t)lround(65536 * columns);
    for (int y = area->top; y < area->bottom; y++) {
        uint16_t mixed[COLUMNS + 1];
        mix_rows(shades, ROWS / 2.0 + (area->height / 2.0 - y - 0.5) * rows, rows, mixed);
        uint32_t *pixel = area->pixels + (y - area->top) * area->stride, at = first;
        for (int x = area->left; x < area->right; x++, pixel++, at += step) {
            uint32_t column = (at >> 16) % COLUMNS, next = at >> 8 & 0xff;
            uint32_t value = (mixed[column] * (256 - next) + mixed[column + 1] * next) >> 16;
            if (value > FAINTEST / 8)
                *pixel = palette[value];
        }
    }
}
