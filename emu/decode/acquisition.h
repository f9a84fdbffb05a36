/* Holds back a capture's first blocks until detection has found the link in them. */
#ifndef EMU_DECODE_ACQUISITION_H
#define EMU_DECODE_ACQUISITION_H

#include "emu/decode/backlog.h"
#include "emu/decode/declare.h"
#include "lvds/base/edge_counts.h"

typedef struct emu_acquisition {
    const capture_info *info;
    lvds_isa isa;
    emu_declarations declarations;
    bool try_bits, try_words;
    lvds_block_list backlog;
    emu_backlog_writer writer;
    lvds_edge_counts edge_counts;
    int64_t next_try; /* edges on the busiest channel */

    /* The result. */
    lvds_detection detection;
    double word_ticks;          /* 0 unless the link is in buses of words */
    lvds_findings without_link; /* what is wrong, if that is why there is no link */
} emu_acquisition;

/* Release it whatever the result. `info` and `decoding` must outlive it. */
int emu_acquisition_init(emu_acquisition *self, const capture_info *info,
                         const emu_decoder_options *decoding, lvds_error *error);

/* Returns 1 once the link is found: the backlog then ends with this block. The backlog is bounded,
 * so a long stretch with no link in it is forgotten. */
int emu_acquisition_push(emu_acquisition *self, const lvds_block *block, lvds_error *error);

/* Returns 1, or says why there is no link. */
int emu_acquisition_finish(emu_acquisition *self, lvds_error *error);

void emu_acquisition_release(emu_acquisition *self);

#endif
