#include "render/window/wave_rows.h"

#include <math.h>
#include <stdio.h>

#define STRIP_WIDTH 64 /* device pixels that are worked out, then drawn, together */
#define ANALOG_COLOUR 0x7fe0a0u
#define BOXED_WORDS_FROM 8 /* points to a word */

/* For each column of a strip: the device rows that the trace covers, and its colour there. */
typedef struct strip {
    int left, width;
    int tops[STRIP_WIDTH], bottoms[STRIP_WIDTH];
    int floors[STRIP_WIDTH]; /* a high level is shaded down to here */
    uint32_t colours[STRIP_WIDTH];
} strip;

typedef struct trace {
    const window_grid *grid;
    size_t row;
    const window_wave_row *about;
    double origin, stride; /* the grid's column at device x 0, and from one x to the next */
    double zero, per_volt; /* the device y of the value 0, and from one value to the next */
    int thickness;
} trace;

uint32_t window_wave_colour(const window_wave_row *row)
{
    return row->kind == WINDOW_CONTROL_ROW  ? WINDOW_WARNING
           : row->clock                     ? WINDOW_ACCENT
           : row->kind == WINDOW_ANALOG_ROW ? ANALOG_COLOUR
                                            : WINDOW_TEXT;
}

/* `share` of the colour over the background. */
static uint32_t shade(uint32_t colour, float share)
{
    uint32_t over = (uint32_t)(share * 256), under = 256 - over;
    uint32_t outer = (colour & 0xff00ff) * over + (WINDOW_BACKGROUND & 0xff00ffu) * under;
    uint32_t green = (colour & 0xff00) * over + (WINDOW_BACKGROUND & 0xff00u) * under;
    return (outer >> 8 & 0xff00ff) | (green >> 8 & 0xff00);
}

/* The cells under one device column together, with their mean count of edges. */
static window_cell cell_under(const trace *t, int x)
{
    double left = t->origin + x * t->stride, right = t->origin + (x + 1) * t->stride;
    double middle = (left + right) / 2, most = (double)t->grid->columns;
    window_cell sum = {INFINITY, -INFINITY, 0, NAN};
    if (!(middle >= 0 && middle < most))
        return sum;
    int from = (int)LVDS_MAX(left + 0.5, 0), to = (int)LVDS_MIN(right + 0.5, most);
    if (to <= from)
        to = (from = (int)middle) + 1;
    for (int column = from; column < to; column++) {
        const window_cell *cell = window_grid_cell(t->grid, (size_t)column, t->row);
        sum.low = LVDS_MIN(sum.low, cell->low);
        sum.high = LVDS_MAX(sum.high, cell->high);
        sum.edges += cell->edges / (float)(to - from);
    }
    return sum;
}

/* Where edges are too close to be told apart, the busier a column, the brighter it is. */
static void fill_strip(strip *s, const trace *t)
{
    uint32_t colour = window_wave_colour(t->about);
    bool crowded = t->about->busiest > 2, logic = t->about->kind != WINDOW_ANALOG_ROW;
    for (int i = 0; i < s->width; i++) {
        window_cell cell = cell_under(t, s->left + i);
        s->tops[i] = s->bottoms[i] = s->floors[i] = 0;
        s->colours[i] = colour;
        if (cell.low > cell.high)
            continue;
        s->tops[i] = (int)(t->zero + cell.high * t->per_volt);
        s->bottoms[i] = (int)(t->zero + cell.low * t->per_volt) + t->thickness;
        s->floors[i] = logic ? (int)t->zero + t->thickness : s->bottoms[i];
        if (crowded && cell.edges > 0)
            s->colours[i] = shade(colour, 0.3f + 0.55f * cell.edges / t->about->busiest);
    }
}

static inline uint32_t paint(const strip *s, int i, int y, uint32_t faint, uint32_t behind)
{
    uint32_t covered = -(uint32_t)((y >= s->tops[i]) & (y < s->floors[i]));
    uint32_t bright = -(uint32_t)(y < s->bottoms[i]);
    return (((s->colours[i] & bright) | (faint & ~bright)) & covered) | (behind & ~covered);
}

/* A loop of fixed length with no branch, which the compiler turns into vectors. */
static void draw_strip_row(uint32_t *restrict pixels, const strip *restrict s, int y,
                           uint32_t faint)
{
    if (s->width == STRIP_WIDTH)
        for (int i = 0; i < STRIP_WIDTH; i++)
            pixels[i] = paint(s, i, y, faint, pixels[i]);
    else
        for (int i = 0; i < s->width; i++)
            pixels[i] = paint(s, i, y, faint, pixels[i]);
}

static void draw_trace(window_canvas *canvas, const window_waves *waves, int row,
                       const window_plot *plot)
{
    window_rect area = plot->area;
    double scale = canvas->scale, ticks = (plot->right - plot->left) / (area.w * scale);
    trace t = {&waves->grid, (size_t)row, &waves->rows[row],
               .thickness = (int)fmax(round(scale), 1)};
    t.stride = ticks / t.grid->step;
    t.origin = (plot->left - t.grid->from) / t.grid->step - area.x * scale * t.stride;
    bool analog = t.about->kind == WINDOW_ANALOG_ROW;
    double low = analog ? t.about->low : 0, high = analog ? t.about->high : 1;
    window_box box = window_visible(canvas, area);
    double height = box.bottom - box.top - t.thickness;
    t.per_volt = high > low ? -height / (high - low) : 0;
    t.zero = box.top + 0.5 + (high > low ? -high * t.per_volt : height / 2);
    uint32_t faint = shade(window_wave_colour(t.about), 0.13f);
    strip s;
    for (s.left = box.left; s.left < box.right; s.left += STRIP_WIDTH) {
        s.width = LVDS_MIN(box.right - s.left, STRIP_WIDTH);
        fill_strip(&s, &t);
        for (int y = box.top; y < box.bottom; y++)
            draw_strip_row(canvas->pixels + y * canvas->stride + s.left, &s, y, faint);
    }
}

static uint32_t word_colour(const window_word *word, int depth)
{
    uint32_t colour = 0;
    for (int i = 0; i < 3; i++)
        colour = colour << 8 | (word->colour[i] * 255u / ((1u << depth) - 1) & 0xff);
    return colour;
}

/* The values in decimal, or else in hexadecimal, if there is room. */
static void label_word(window_canvas *canvas, window_rect box, const window_word *word, int depth)
{
    uint32_t colour = word_colour(word, depth);
    uint32_t luma = 2 * (colour >> 16) + 5 * (colour >> 8 & 0xff) + (colour & 0xff);
    uint32_t ink = !word->active ? WINDOW_FAINT : luma > 8 * 120 ? 0 : 0xffffff;
    const uint16_t *value = word->colour;
    int digits = depth > 8 ? 3 : 2;
    char text[32];
    if (box.w >= 26 * digits + 30)
        snprintf(text, sizeof text, "%u %u %u", value[0], value[1], value[2]);
    else
        snprintf(text, sizeof text, "%0*X%0*X%0*X", digits, value[0], digits, value[1], digits,
                 value[2]);
    if (box.w >= 22 * digits + 2)
        window_text(canvas, box, WINDOW_SMALL | WINDOW_CENTRE, ink, "%s", text);
}

static void draw_words(window_canvas *canvas, const window_scene *scene, int port,
                       const window_plot *plot)
{
    const window_waves *waves = scene->waves;
    window_rect area = plot->area;
    if (!waves->words[port] || !scene->report) {
        window_text(canvas, area, WINDOW_SMALL | WINDOW_CENTRE, WINDOW_FAINT,
                    "zoom in for the pixels");
        return;
    }
    int depth = scene->report->link.map.depth;
    for (size_t i = 0; i < waves->word_counts[port]; i++) {
        const window_word *word = &waves->words[port][i];
        if (word->start + word->length < plot->left || word->start > plot->right)
            continue;
        double left = window_plot_x(plot, word->start);
        window_rect box = {left, area.y, window_plot_x(plot, word->start + word->length) - left,
                           area.h};
        if (box.w >= BOXED_WORDS_FROM)
            box = window_inset(box, 1, 0);
        if (word->active)
            window_fill(canvas, box, word_colour(word, depth));
        if (box.w >= BOXED_WORDS_FROM) {
            window_outline(canvas, box, word->active ? WINDOW_FAINT : WINDOW_GRID);
            label_word(canvas, box, word, depth);
        }
    }
}

void window_draw_wave_row(window_canvas *canvas, const window_scene *scene, int row,
                          const window_plot *plot)
{
    const window_wave_row *about = &scene->waves->rows[row];
    if (about->kind == WINDOW_WORDS_ROW)
        draw_words(canvas, scene, about->port, plot);
    else
        draw_trace(canvas, scene->waves, row, plot);
}
