#include "emu/view/grid.h"

#include <math.h>

#include "lvds/bits.h"

#define CHUNK_BITS 56

static const window_cell empty = {INFINITY, -INFINITY, 0, NAN};

/* Columns [first, end). */
typedef struct column_range {
    size_t first, end;
} column_range;

static double column_at(const window_grid *grid, double tick)
{
    return (tick - grid->from) / grid->step;
}

static column_range columns_between(const window_grid *grid, double from, double to)
{
    double most = (double)grid->columns;
    double first = column_at(grid, from), end = ceil(column_at(grid, to));
    return (column_range){(size_t)LVDS_CLAMP(first, 0, most), (size_t)LVDS_CLAMP(end, 0, most)};
}

static void include(window_cell *cell, float value)
{
    cell->low = LVDS_MIN(cell->low, value);
    cell->high = LVDS_MAX(cell->high, value);
}

/* `first` is a share of the cell, or NaN. */
static void count_edges(window_cell *cell, float edges, double first)
{
    cell->edges += edges;
    if (isnan(cell->first))
        cell->first = (float)first;
}

static void merge(window_cell *cell, const window_cell *part, float share, double first)
{
    cell->low = LVDS_MIN(cell->low, part->low);
    cell->high = LVDS_MAX(cell->high, part->high);
    count_edges(cell, share * part->edges, first);
}

void view_grid_clear(window_grid *grid, size_t first)
{
    for (size_t i = first * grid->rows; i < grid->columns * grid->rows; i++)
        grid->cells[i] = empty;
}

void view_grid_add_line(window_grid *grid, size_t row, view_point from, view_point to)
{
    column_range range = columns_between(grid, from.tick, to.tick);
    double slope = to.tick > from.tick ? (to.value - from.value) / (to.tick - from.tick) : 0;
    for (size_t column = range.first; column < range.end; column++) {
        window_cell *cell = window_grid_cell(grid, column, row);
        double start = window_grid_tick(grid, (double)column), end = start + grid->step;
        include(cell, from.value + (float)(slope * (LVDS_MAX(start, from.tick) - from.tick)));
        include(cell, from.value + (float)(slope * (LVDS_MIN(end, to.tick) - from.tick)));
    }
}

void view_grid_add_edge(window_grid *grid, size_t row, double tick)
{
    double place = column_at(grid, tick);
    if (place < 0 || place >= (double)grid->columns)
        return;
    size_t column = (size_t)place;
    count_edges(window_grid_cell(grid, column, row), 1, place - (double)column);
}

/* The first edge from `edge` on that does not lie before `tick`. */
static size_t skip_edges(const lvds_track *track, size_t edge, double tick)
{
    while (edge < track->edge_count && (double)track->times[edge] < tick)
        edge++;
    return edge;
}

void view_grid_add_edges(window_grid *grid, size_t row, const lvds_track *track, int64_t start,
                         int64_t end, bool levels)
{
    column_range range = columns_between(grid, (double)start, (double)end);
    size_t next = skip_edges(track, 0, window_grid_tick(grid, (double)range.first));
    for (size_t column = range.first; column < range.end; column++) {
        window_cell *cell = window_grid_cell(grid, column, row);
        size_t first = next;
        next = skip_edges(track, first, window_grid_tick(grid, (double)column + 1));
        float level = track->level != first % 2 ? 1 : 0;
        if (levels)
            include(cell, level);
        if (levels && next > first)
            include(cell, 1 - level);
        if (next > first)
            count_edges(cell, (float)(next - first),
                        column_at(grid, (double)track->times[first]) - (double)column);
    }
}

/* Built for any x86-64, __builtin_popcountll would be a call for each chunk. */
static size_t count_ones(uint64_t bits)
{
    bits -= bits >> 1 & 0x5555555555555555u;
    bits = (bits & 0x3333333333333333u) + (bits >> 2 & 0x3333333333333333u);
    return ((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0fu) * 0x0101010101010101u >> 56;
}

/* How many of the samples [from, to) differ from the one before, and which is the first. */
static size_t count_changes(const uint8_t *bits, size_t from, size_t to, bool level, size_t *first)
{
    size_t count = 0;
    for (size_t at = from; at < to; at += CHUNK_BITS) {
        size_t length = LVDS_MIN(to - at, CHUNK_BITS);
        uint64_t chunk = lvds_bits_peek(bits, at);
        uint64_t changes = (chunk ^ (chunk << 1 | level)) & ((UINT64_C(1) << length) - 1);
        if (count == 0 && changes)
            *first = at + (size_t)__builtin_ctzll(changes);
        count += count_ones(changes);
        level = chunk >> (length - 1) & 1;
    }
    return count;
}

void view_grid_add_plane(window_grid *grid, size_t row, const uint8_t *bits, int64_t start,
                         size_t count, view_point *last)
{
    double origin = (double)start - 0.5, length = (double)count;
    bool before = isnan(last->value) ? bits[0] & 1 : last->value > 0;
    column_range range = columns_between(grid, origin, origin + length);
    for (size_t column = range.first; column < range.end; column++) {
        double left = window_grid_tick(grid, (double)column) - origin;
        double right = window_grid_tick(grid, (double)column + 1) - origin;
        size_t from = (size_t)ceil(LVDS_CLAMP(left, 0, length));
        size_t to = (size_t)ceil(LVDS_CLAMP(right, 0, length)), first = 0;
        bool level = from ? lvds_bits_peek(bits, from - 1) & 1 : before;
        size_t changes = count_changes(bits, from, to, level, &first);
        window_cell *cell = window_grid_cell(grid, column, row);
        include(cell, level);
        if (changes) {
            include(cell, level ? 0.0f : 1.0f);
            count_edges(cell, (float)changes, ((double)first - left) / grid->step);
        }
    }
    *last = (view_point){origin + length, (float)(lvds_bits_peek(bits, count - 1) & 1)};
}

void view_grid_add_voltages(window_grid *grid, size_t row, const lvds_voltages *voltages,
                            view_point *last)
{
    window_cell outside = empty, *cell = &outside; /* that holds the last sample */
    double cell_end = -INFINITY;
    for (size_t i = 0; i < voltages->count; i++) {
        view_point point = {lvds_voltages_tick(voltages, i), voltages->volts[i]};
        if (!isfinite(point.value)) {
            last->value = NAN;
            continue;
        }
        if (point.tick >= cell_end) {
            if (!isnan(last->value))
                view_grid_add_line(grid, row, *last, point);
            double column = floor(column_at(grid, point.tick));
            bool inside = column >= 0 && column < (double)grid->columns;
            cell = inside ? window_grid_cell(grid, (size_t)column, row) : &outside;
            cell_end = window_grid_tick(grid, LVDS_MAX(column + 1, 0));
        }
        include(cell, point.value);
        *last = point;
    }
}

void view_grid_resample(window_grid *to, size_t first, const window_grid *from, size_t first_row)
{
    view_grid_clear(to, first);
    double ratio = from->step / to->step;
    for (size_t column = first; column < to->columns; column++) {
        double start = window_grid_tick(to, (double)column);
        column_range parts = columns_between(from, start, start + to->step);
        for (size_t part = parts.first; part < parts.end; part++) {
            double left = (window_grid_tick(from, (double)part) - start) / to->step;
            double share = (LVDS_MIN(left + ratio, 1) - LVDS_MAX(left, 0)) / ratio;
            for (size_t row = 0; share > 1e-6 && row < to->rows; row++) {
                const window_cell *cell = window_grid_cell(from, part, first_row + row);
                double edge = left + cell->first * ratio;
                bool here = edge >= 0 && edge < 1;
                /* A lone edge is not smeared over two cells, if other parts fill the second. */
                bool lone = cell->edges == 1 && !isnan(edge) && ratio <= 0.5;
                if (here || !lone)
                    merge(window_grid_cell(to, column, row), cell, lone ? 1 : (float)share,
                          here ? edge : NAN);
            }
        }
    }
}

void view_grid_halve(window_grid *grid)
{
    for (size_t column = 0; column < grid->columns; column++) {
        for (size_t row = 0; row < grid->rows; row++) {
            window_cell part = *window_grid_cell(grid, column, row);
            window_cell *cell = window_grid_cell(grid, column / 2, row);
            if (column % 2 == 0)
                *cell = empty;
            merge(cell, &part, 1, ((double)(column % 2) + part.first) / 2);
        }
    }
    grid->columns = (grid->columns + 1) / 2;
    grid->step *= 2;
}
