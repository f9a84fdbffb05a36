/* The choice of instruction set for a table of kernels. */
#ifndef LVDS_KERNELS_TIER_H
#define LVDS_KERNELS_TIER_H

#include "lvds/cpu.h"

/* Calls `prefix`_avx2, _avx512 or _neon, whichever `isa` resolves to, to replace scalar `kernels`.
 */
#if defined(__x86_64__)
#define LVDS_USE_TIER(prefix, isa, kernels)                                                        \
    (lvds_isa_resolve(isa) == LVDS_ISA_AVX2     ? prefix##_avx2(kernels)                           \
     : lvds_isa_resolve(isa) == LVDS_ISA_AVX512 ? prefix##_avx512(kernels)                         \
                                                : (void)0)
#elif defined(__aarch64__)
#define LVDS_USE_TIER(prefix, isa, kernels)                                                        \
    (lvds_isa_resolve(isa) == LVDS_ISA_NEON ? prefix##_neon(kernels) : (void)0)
#else
#define LVDS_USE_TIER(prefix, isa, kernels) ((void)(isa))
#endif

#endif
