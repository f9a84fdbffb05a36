#include "emu/view/overview.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

#define FACTOR 8 /* from one level's step to the next */
#define LEAST_COLUMNS 16
#define SLACK 1.1 /* so that a length a little past the guess does not halve the resolution */

static size_t columns_above(size_t columns)
{
    return (columns + FACTOR - 1) / FACTOR;
}

int view_overview_open(view_overview *self, const view_overview_config *config, lvds_error *error)
{
    size_t rows = config->rows;
    size_t column_bytes = LVDS_MAX(rows, 1) * sizeof(window_cell);
    size_t columns = LVDS_MAX(config->bytes / FACTOR * (FACTOR - 1) / column_bytes, LEAST_COLUMNS);
    double from = config->from;
    double step = ceil(fmax(SLACK * (config->to - from) / (double)columns, config->least_step));
    *self = (view_overview){.capacity = columns};
    for (int level = 0; level < VIEW_OVERVIEW_LEVELS; level++) {
        /* Pages that are never reached cost nothing. */
        self->levels[level] = (window_grid){from, step, 0, rows, malloc(columns * column_bytes)};
        if (!self->levels[level].cells) {
            view_overview_release(self);
            return lvds_fail_memory(error);
        }
        columns = columns_above(columns);
    }
    return 0;
}

double view_overview_step(const view_overview *self, double tick)
{
    double step = self->levels[0].step;
    while ((tick - self->levels[0].from) / step > (double)self->capacity)
        step *= 2;
    return step;
}

void view_overview_extend(view_overview *self, double tick)
{
    window_grid *finest = &self->levels[0];
    for (double step = view_overview_step(self, tick); finest->step < step;) {
        view_grid_halve(finest);
        memset(self->settled, 0, sizeof self->settled);
    }
    size_t held = finest->columns;
    finest->columns = (size_t)fmax(ceil((tick - finest->from) / finest->step), (double)held);
    view_grid_clear(finest, held);
}

/* Brings a level up to date with the one below it. */
static void update_level(view_overview *self, int level, double settled)
{
    const window_grid *below = &self->levels[level - 1];
    window_grid *grid = &self->levels[level];
    grid->step = below->step * FACTOR;
    grid->columns = columns_above(below->columns);
    view_grid_resample(grid, self->settled[level], below, 0);
    double columns = (settled - grid->from) / grid->step;
    self->settled[level] = (size_t)LVDS_CLAMP(columns, 0, (double)grid->columns);
}

void view_overview_fill(view_overview *self, double settled, window_grid *grid, size_t first_row)
{
    int level = 0;
    while (level + 1 < VIEW_OVERVIEW_LEVELS && self->levels[level].step * FACTOR <= grid->step / 2)
        update_level(self, ++level, settled);
    view_grid_resample(grid, 0, &self->levels[level], first_row);
}

void view_overview_release(view_overview *self)
{
    for (int level = 0; level < VIEW_OVERVIEW_LEVELS; level++)
        free(self->levels[level].cells);
    *self = (view_overview){0};
}
