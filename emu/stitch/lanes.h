/* The different lanes that the passes of a stitch hold between them. Channels have the same names
 * in every pass, so lanes are told apart by what they send. */
#ifndef EMU_STITCH_LANES_H
#define EMU_STITCH_LANES_H

#include "emu/stitch/pass.h"

typedef struct emu_stitch_lane {
    const emu_pass *pass; /* the first that has it */
    const emu_pass_lane *source;
    const uint8_t *words; /* of a whole frame */
    int passes;           /* how many have it */
    int group;            /* passes that share a DE lane are one group, numbered by the first */
} emu_stitch_lane;

typedef struct emu_stitch_lanes {
    int count;
    emu_stitch_lane lanes[EMU_PASS_LANES];
    bool named; /* the channels' names differ, as p0_d2 and p1_d2 do */
    /* The first lane of colour that was taken as an earlier one again; `pass` is NULL if none was.
     */
    emu_stitch_lane repeat, repeated;
} emu_stitch_lanes;

/* The passes must be complete. `ports` is how many were declared, or 0. Fails with LVDS_ERR_INPUT
 * and the place where the picture differs between them. */
int emu_stitch_lanes_of(const emu_pass *passes, int count, int ports, emu_stitch_lanes *lanes,
                        lvds_error *error);

#endif
