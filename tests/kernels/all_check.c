#include <stdio.h>

#include "lvds/util.h"
#include "tests/kernels/check.h"

bool check_all_kernels(lvds_isa isa, uint64_t cases, char report[128])
{
    static const char *(*const checks[])(lvds_isa, uint64_t) = {
        check_receive_kernels,  check_steady_kernels,    check_pixel_kernels,
        check_transmit_kernels, check_transpose_kernels, check_picture_kernels,
        check_image_kernels,    check_draw_kernels,      check_slice_kernels};
    for (uint64_t seed = 0; seed < cases; seed++) {
        for (size_t i = 0; i < LVDS_COUNT(checks); i++) {
            const char *kernel = checks[i](isa, seed);
            if (!kernel)
                continue;
            snprintf(report, 128, "%s differs on %s with seed %d", kernel, lvds_isa_name(isa),
                     (int)seed);
            return false;
        }
    }
    return true;
}
