/* The voltages of the pairs, from channels that an oscilloscope captured. */
#ifndef EMU_CHECK_VOLTS_H
#define EMU_CHECK_VOLTS_H

#include "capture/source.h"
#include "emu/check/limit_check.h"

/* What the samples of one leg of a pair show. It starts zeroed. */
typedef struct emu_leg_volts {
    int partner;
    double common_sums[2], counts[2]; /* of the pair's settled samples: this leg low, and high */
} emu_leg_volts;

/* Takes the samples of the block that was last read. `legs` has an entry for each channel. */
int emu_volts_read(emu_leg_volts *legs, capture *source, lvds_error *error);

/* Looks at the channels of `link`; if that is NULL, at every pair in the signal. `legs` is
 * NULL if no channel is analog. */
void emu_volts_rows(const emu_panel *panel, const emu_leg_volts *legs, const lvds_signal *signal,
                    const lvds_link *link, emu_check_table *table);

#endif
