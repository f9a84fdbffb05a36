#include "emu/view/grid.h"

#include <math.h>

#include "emu/view/overview.h"
#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(view_grid, .timeout = 120);

enum { SAMPLES = 20000, COLUMNS = 200 };

static uint8_t levels[SAMPLES];
static window_cell cells[COLUMNS];

/* Runs of up to `longest` samples. */
static void make_levels(uint64_t seed, int longest)
{
    for (int at = 0, level = 0; at < SAMPLES; level = !level)
        for (int run = 1 + (int)(lvds_random(&seed) % longest); run-- && at < SAMPLES;)
            levels[at++] = level;
}

static void add_block(window_grid *grid, int from, int to, view_point *last)
{
    uint8_t bits[SAMPLES / 8 + LVDS_PADDING] = {0};
    for (int i = from; i < to; i++)
        bits[(i - from) / 8] |= levels[i] << (i - from) % 8;
    view_grid_add_plane(grid, 0, bits, from, to - from, last);
}

/* The same as edges, which lie half a tick later than between samples. */
static void add_edges(window_grid *grid, int from, int to)
{
    int64_t times[SAMPLES];
    lvds_track track = {.times = times, .level = levels[LVDS_MAX(from - 1, 0)]};
    for (int i = LVDS_MAX(from, 1); i < to; i++)
        if (levels[i] != levels[i - 1])
            times[track.edge_count++] = i;
    window_grid later = *grid;
    later.from += 0.5;
    view_grid_add_edges(&later, 0, &track, from, to, true);
}

static void assert_cell_matches_samples(const window_grid *grid, size_t column)
{
    double left = window_grid_tick(grid, (double)column), first = NAN;
    int edges = 0;
    for (int n = (int)fmax(ceil(left + 0.5), 1); n < SAMPLES && n - 0.5 < left + grid->step; n++)
        if (levels[n] != levels[n - 1] && edges++ == 0)
            first = n - 0.5;
    const window_cell *cell = window_grid_cell(grid, column, 0);
    float level = levels[(int)floor(left + grid->step / 2 + 0.5)];
    bool right = edges ? cell->low == 0 && cell->high == 1 &&
                             fabs(left + cell->first * grid->step - first) < 1e-3
                       : cell->low == level && cell->high == level;
    if (!right || cell->edges != (float)edges)
        cr_assert_fail("step %g, column %zu: %g edges, not %d", grid->step, column, cell->edges,
                       edges);
}

Test(view_grid, each_cell_has_its_own_edges_wherever_blocks_are_cut)
{
    static const double steps[] = {0.13, 1, 2.7, 56, 91.3};
    for (uint64_t seed = 0; seed < 20; seed++) {
        uint64_t state = seed;
        make_levels(seed, seed % 2 ? 3 : 300);
        window_grid grid = {1000.03, steps[seed % LVDS_COUNT(steps)], COLUMNS, 1, cells};
        view_grid_clear(&grid, 0);
        view_point last = {.value = NAN};
        for (int from = 0, to; from < SAMPLES; from = to) {
            to = from + 1 + (int)(lvds_random(&state) % 700);
            to = LVDS_MIN(to, SAMPLES);
            if (seed < 10)
                add_block(&grid, from, to, &last);
            else
                add_edges(&grid, from, to);
        }
        for (size_t column = 0; column < COLUMNS; column++)
            assert_cell_matches_samples(&grid, column);
    }
}

Test(view_grid, an_overview_that_outgrows_its_memory_loses_no_edge)
{
    make_levels(7, 900);
    view_overview overview;
    lvds_error error;
    view_overview_config config = {1, -0.5, 100, 1, 1500 * sizeof(window_cell)};
    assert_ok(view_overview_open(&overview, &config, &error));
    view_point last = {.value = NAN};
    window_grid whole = {-0.5, 2048, 9, 1, cells};
    for (int from = 0; from < SAMPLES; from += 500) {
        view_overview_extend(&overview, from + 499.5);
        add_block(&overview.levels[0], from, from + 500, &last);
        view_overview_fill(&overview, last.tick, &whole, 0);
    }
    cr_assert_eq(overview.levels[0].step, 16);
    cr_assert_leq(overview.levels[0].columns, 1500);
    for (size_t column = 0; column < whole.columns; column++)
        assert_cell_matches_samples(&whole, column);
    view_overview_release(&overview);
}

Test(view_grid, voltages_are_joined_by_lines_but_not_across_a_missing_sample)
{
    const float volts[] = {0, 1, NAN, 5, -3, 4};
    const int64_t ticks[] = {0, 40, 50, 60, 62, 64};
    window_grid grid = {0, 10, 8, 1, cells};
    view_grid_clear(&grid, 0);
    view_point last = {.value = NAN};
    view_grid_add_voltages(&grid, 0, &(lvds_voltages){6, volts, ticks}, &last);
    cr_assert(cells[1].low == 0.25f && cells[1].high == 0.5f);
    cr_assert_gt(cells[5].low, cells[5].high);
    cr_assert(cells[6].low == -3 && cells[6].high == 5);
    cr_assert_gt(cells[7].low, cells[7].high);
}
