#include "tests/kernels/check.h"
#include "tests/support/support.h"

TestSuite(kernels, .timeout = 240);

static void expect_scalar_bits(lvds_isa isa)
{
    char report[128];
    if (!lvds_isa_available(isa))
        cr_skip_test("skipped: this processor has no %s", lvds_isa_name(isa));
    cr_assert(check_all_kernels(isa, 300, report), "%s", report);
}

Test(kernels, avx2_gives_the_scalar_bits)
{
    expect_scalar_bits(LVDS_ISA_AVX2);
}

Test(kernels, the_best_tier_gives_the_scalar_bits)
{
    expect_scalar_bits(lvds_isa_resolve(LVDS_ISA_BEST));
}
