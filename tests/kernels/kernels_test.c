#include "tests/kernels/check.h"
#include "tests/support/support.h"

TestSuite(kernels, .timeout = 240);

Test(kernels, every_available_tier_gives_the_scalar_bits)
{
    char report[128];
    for (lvds_isa isa = LVDS_ISA_SCALAR; isa < LVDS_ISA_COUNT; isa++)
        if (lvds_isa_available(isa))
            cr_assert(check_all_kernels(isa, 300, report), "%s", report);
}
