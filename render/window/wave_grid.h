/* What the Waves view draws: rows of signals, cut into equal stretches of time. Plain data.
 * Times are the capture's ticks, and an edge first seen in sample n lies at n - 0.5. */
#ifndef RENDER_WINDOW_WAVE_GRID_H
#define RENDER_WINDOW_WAVE_GRID_H

#include "lvds/link.h"

#define WINDOW_WAVE_ROWS 64    /* the most that are in sight at once */
#define WINDOW_WAVE_WORDS 8192 /* of a port; a longer stretch has none */

/* One row during one stretch. */
typedef struct window_cell {
    float low, high; /* volts, or 0 and 1; `low` is the greater where nothing was recorded */
    float edges;     /* how many; a share of them, if it was made from longer cells */
    float first;     /* where the first lies, as a share of the stretch; NaN if that is not known */
} window_cell;

typedef struct window_grid {
    double from, step; /* column c covers the ticks from `from + c * step` to the next column */
    size_t columns, rows;
    window_cell *cells; /* column by column */
} window_grid;

static inline window_cell *window_grid_cell(const window_grid *grid, size_t column, size_t row)
{
    return &grid->cells[column * grid->rows + row];
}

static inline double window_grid_tick(const window_grid *grid, double column)
{
    return grid->from + column * grid->step;
}

typedef enum window_row_kind {
    WINDOW_LOGIC_ROW,
    WINDOW_ANALOG_ROW,
    WINDOW_CONTROL_ROW, /* DE, HS or VS, decoded from a port's lanes */
    WINDOW_WORDS_ROW    /* a port's pixels; it has no cells */
} window_row_kind;

typedef struct window_wave_row {
    window_row_kind kind;
    char name[48];
    int port;        /* of the link, or -1 for a channel outside it */
    bool clock;      /* it is that port's clock */
    float low, high; /* the extremes seen so far */
    float busiest;   /* the most edges in one of its cells */
} window_wave_row;

typedef struct window_word {
    double start;
    float length;
    uint16_t colour[3]; /* at the link's depth */
    bool active;        /* DE was */
} window_word;

/* Which part of the capture is wanted. */
typedef struct window_wave_request {
    double from, step; /* as in window_grid; a `step` of 0 asks for the whole capture */
    int columns, first_row;
} window_wave_request;

typedef struct window_waves {
    double start, end; /* of what can be read */
    double progress;   /* the share that has been summarised; `end` is an estimate until it is 1 */
    double tick_s;     /* 0 without a time base */
    double resolution; /* ticks within which an edge is placed */
    bool sampled;      /* a tick is a sample */
    int row_count, first_row; /* of all the rows; `grid` and `rows` begin at `first_row` */
    window_wave_row rows[WINDOW_WAVE_ROWS];
    window_grid grid;
    size_t word_counts[LVDS_MAX_PORTS];
    window_word *words[LVDS_MAX_PORTS]; /* in order of time */
} window_waves;

#endif
