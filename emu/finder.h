/* Holds back a capture's first blocks until detection has found the link in them. */
#ifndef EMU_FINDER_H
#define EMU_FINDER_H

#include "emu/declare.h"
#include "lvds/census.h"

typedef struct emu_backlog {
    lvds_block **blocks;
    size_t count, capacity, bytes;
} emu_backlog;

typedef struct emu_finder {
    const capture_info *info;
    lvds_isa isa;
    emu_declarations declarations;
    bool thorough;
    bool try_bits, try_words;
    emu_backlog backlog;
    lvds_census census;
    int64_t next_try; /* edges on the busiest channel */

    /* The result. */
    lvds_detection detection;
    double word_ticks; /* 0 unless the link is in buses of words */
} emu_finder;

/* Release it whatever the result. `info` and `decoding` must outlive it. */
int emu_finder_init(emu_finder *self, const capture_info *info, const emu_decoder_options *decoding,
                    lvds_error *error);

/* Returns 1 once the link is found: the backlog then ends with this block. The backlog is bounded,
 * so a long stretch with no link in it is forgotten. */
int emu_finder_push(emu_finder *self, const lvds_block *block, lvds_error *error);

/* Returns 1, or says why there is no link. */
int emu_finder_finish(emu_finder *self, lvds_error *error);

void emu_backlog_clear(emu_backlog *backlog);
void emu_finder_release(emu_finder *self);

#endif
