/* The kernel checks for a target that has no test framework. */
#include <stdio.h>

#include "tests/kernels/check.h"

int main(void)
{
    char report[128] = "this target has no NEON";
    bool agree = lvds_isa_available(LVDS_ISA_NEON) && check_all_kernels(LVDS_ISA_NEON, 300, report);
    puts(agree ? "NEON kernels agree with the scalar ones" : report);
    return !agree;
}
