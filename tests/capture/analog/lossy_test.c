/* A lossy cable shrinks single bits until they barely cross the centre of the eye. */
#include "capture/analog/threshold.h"
#include "lvds/util.h"
#include "tests/support/support.h"

Test(lossy_cable, every_edge_is_found_though_one_level_is_far_commoner)
{
    enum { PER_BIT = 10, COUNT = 60000 };
    static float volts[COUNT];
    uint64_t random = 3;
    size_t edges = 0;
    double tail = 1, smooth = 1;
    bool level = true;
    for (int i = 0; i < COUNT; i++) {
        int bit = i / PER_BIT % 500;
        bool next = bit > 470 && bit < 490 ? bit == 482 : bit % 7 != 3;
        edges += next != level;
        level = next;
        double sent = level ? 1 : -1;
        tail += (sent - tail) / (2.5 * PER_BIT);
        smooth += (0.45 * sent + 0.55 * tail - smooth) / 1.5;
        volts[i] = (float)(0.35 * smooth + 0.01 * (lvds_random_unit(&random) - 0.5));
    }
    lvds_error error;
    lvds_block block;
    capture_threshold *threshold;
    assert_ok(capture_threshold_open(&threshold, 1, LVDS_ISA_BEST, &error));
    cr_assert_eq(capture_threshold_edges(threshold, &(const float *){volts}, COUNT, &block, &error),
                 1);
    cr_assert_eq(block.tracks[0].edge_count, edges, "%zu of %zu", block.tracks[0].edge_count,
                 edges);
    capture_threshold_close(&threshold);
}
