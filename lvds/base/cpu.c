#include "lvds/cpu.h"

static const char *const names[LVDS_ISA_COUNT] = {"best", "scalar", "avx2", "avx512", "neon"};

bool lvds_isa_available(lvds_isa isa)
{
    switch (isa) {
#if defined(__x86_64__)
    /* The compiler's test also asks whether the operating system saves the wide registers. */
    case LVDS_ISA_AVX2:
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
               __builtin_cpu_supports("popcnt");
    case LVDS_ISA_AVX512:
        return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vbmi") &&
               __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("gfni") &&
               __builtin_cpu_supports("avx512bitalg") &&
               __builtin_cpu_supports("avx512vpopcntdq") && __builtin_cpu_supports("bmi2");
#elif defined(__aarch64__)
    case LVDS_ISA_NEON:
#endif
    case LVDS_ISA_BEST:
    case LVDS_ISA_SCALAR:
        return true;
    default:
        return false;
    }
}

lvds_isa lvds_isa_resolve(lvds_isa isa)
{
    if (isa != LVDS_ISA_BEST && lvds_isa_available(isa))
        return isa;
    int best = LVDS_ISA_COUNT - 1;
    while (!lvds_isa_available((lvds_isa)best))
        best--;
    return (lvds_isa)best;
}

const char *lvds_isa_name(lvds_isa isa)
{
    return names[isa];
}
