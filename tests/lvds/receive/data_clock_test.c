/* Clock recovery from a lane with DE, on edges that are drawn here. */
#include "lvds/receive/data_clock.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(data_clock, .timeout = 60);

enum { WIDTH = 200, HTOTAL = 280, HEIGHT = 6, VTOTAL = 16, WORDS = 2 * VTOTAL * HTOTAL };
enum { DE = 1, VS = 2, HS = 4, BIT_TICKS = 2198 };

typedef struct source {
    unsigned syncs; /* that are sent, active high */
    double spread;
    int first_word;
} source;

/* A black picture, so the lane rests for most of each blanking and its pulses are all alike. */
static unsigned word_at(const source *s, int word)
{
    int x = word % HTOTAL, y = word / HTOTAL % VTOTAL;
    return (x < WIDTH && y < HEIGHT ? DE : 0) | (x >= 220 && x < 240 ? HS & s->syncs : 0) |
           (y == 8 || y == 9 ? VS & s->syncs : 0);
}

static double time_of(const source *s, double bit)
{
    double turn = 2 * LVDS_PI / 14000;
    return BIT_TICKS * (bit + s->spread / turn * sin(turn * bit));
}

static lvds_data_clock recover(const source *s, int64_t block_ticks)
{
    static int64_t times[2 * LVDS_SLOTS * WORDS];
    size_t count = 0;
    uint64_t seed = 1;
    for (int bit = LVDS_SLOTS * s->first_word; bit < LVDS_SLOTS * WORDS; bit++)
        if ((word_at(s, bit / LVDS_SLOTS) >> bit % LVDS_SLOTS & 1) != count % 2)
            times[count++] = llround(time_of(s, bit + 0.16 * (lvds_random_unit(&seed) - 0.5)));
    lvds_data_clock_config config = {
        .period = LVDS_SLOTS * BIT_TICKS * 1.002,
        .lane_count = 1,
        .marks = {0, DE, VS, DE | VS | HS, DE, (uint8_t) ~(VS | HS) & 0x7f, 0, WIDTH}};
    lvds_data_clock clock;
    lvds_error error;
    lvds_data_clock_init(&clock, &config, &(lvds_signal){.form = LVDS_EDGES}, LVDS_ISA_BEST);
    int64_t start = (int64_t)time_of(s, LVDS_SLOTS * s->first_word - 1);
    for (size_t next = 0; (double)start < time_of(s, LVDS_SLOTS * WORDS); start += block_ticks) {
        lvds_track track = {.times = times + next, .level = next % 2};
        int64_t end = LVDS_MIN(start + block_ticks, (int64_t)time_of(s, LVDS_SLOTS * WORDS) + 1);
        for (; next < count && times[next] < end; next++)
            track.edge_count++;
        assert_ok(lvds_data_clock_push(&clock, &(lvds_block){start, end, false, &track}, &error));
    }
    assert_ok(lvds_data_clock_flush(&clock, &error));
    return clock;
}

/* Wherever the lane has a pulse, the clock rises two bits before its word. It may leave out the
 * line in which the capture starts. */
static void assert_in_step(const source *s, const lvds_edges *edges)
{
    for (int word = s->first_word + 1; word < WORDS - 1; word++) {
        double rise = time_of(s, LVDS_SLOTS * word - 2);
        if (word / HTOTAL == s->first_word / HTOTAL && rise < (double)edges->times[0])
            continue;
        size_t at = lvds_edges_search(edges, rise - 0.25 * BIT_TICKS);
        cr_assert(!word_at(s, word) || (at < edges->count && at % 2 == 0 &&
                                        (double)edges->times[at] < rise + 0.25 * BIT_TICKS),
                  "syncs %u, spread %g, from word %d: word %d", s->syncs, s->spread, s->first_word,
                  word);
    }
}

Test(data_clock, words_start_in_place_after_every_rest)
{
    static const int starts[] = {0, 150, 210, 7 * HTOTAL + 30, 12 * HTOTAL};
    for (size_t i = 0; i < 4 * LVDS_COUNT(starts); i++) {
        source s = {i & 1 ? HS | VS : 0, i & 2 ? 0.01 : 0, starts[i / 4]};
        lvds_data_clock clock = recover(&s, INT32_MAX);
        assert_in_step(&s, &clock.edges);
        lvds_data_clock_release(&clock);
    }
}

Test(data_clock, a_steady_clock_is_counted_exactly_through_a_vertical_blanking_without_edges)
{
    source s = {0};
    lvds_data_clock clock = recover(&s, INT32_MAX);
    size_t first = lvds_edges_search(&clock.edges, time_of(&s, LVDS_SLOTS * HTOTAL));
    size_t later = lvds_edges_search(&clock.edges, time_of(&s, LVDS_SLOTS * (VTOTAL + 1) * HTOTAL));
    cr_assert_eq(later - first, 2 * VTOTAL * HTOTAL);
    lvds_data_clock_release(&clock);
}

Test(data_clock, the_edges_do_not_depend_on_where_blocks_are_cut)
{
    source s = {HS | VS, 0.01, 150};
    lvds_data_clock whole = recover(&s, INT32_MAX), cut = recover(&s, 11 * BIT_TICKS + 7);
    cr_assert_eq(cut.edges.count, whole.edges.count);
    cr_assert_arr_eq(cut.edges.times, whole.edges.times, whole.edges.count * sizeof(int64_t));
    lvds_data_clock_release(&whole);
    lvds_data_clock_release(&cut);
}
