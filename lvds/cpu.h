/* Instruction-set tiers. Kernel tables are filled for one tier, which the caller passes in. */
#ifndef LVDS_CPU_H
#define LVDS_CPU_H

#include <stdbool.h>

typedef enum lvds_isa {
    LVDS_ISA_BEST, /* whatever lvds_isa_resolve finds */
    LVDS_ISA_SCALAR,
    LVDS_ISA_AVX2,   /* with BMI1 and POPCNT */
    LVDS_ISA_AVX512, /* F, BW, DQ, VL, VBMI, VBMI2 and GFNI: Ice Lake, Zen 4 and later */
    LVDS_ISA_NEON,
    LVDS_ISA_COUNT
} lvds_isa;

/* Whether this CPU and operating system can run the tier. */
bool lvds_isa_available(lvds_isa isa);

/* `isa` if it is a tier that is available, otherwise the best one that is. */
lvds_isa lvds_isa_resolve(lvds_isa isa);

const char *lvds_isa_name(lvds_isa isa);

#endif
