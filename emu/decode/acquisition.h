/* Holds back a capture's blocks until detection has found the link in them, then passes them on.
 *
 * A link found in a picture of one colour is provisional. Each frame is then passed on once it has
 * proved to be that colour, and the first that is not is held back for detection to run again. */
#ifndef EMU_DECODE_ACQUISITION_H
#define EMU_DECODE_ACQUISITION_H

#include "emu/decode/backlog.h"
#include "emu/decode/flat_watch.h"
#include "lvds/receive/edge_counts.h"

typedef struct emu_acquisition_sink {
    /* `found` has been set or changed. With `restart` the blocks that follow need new stages; they
     * go back by `overlap` ticks, to the start of a vertical blanking. */
    int (*link)(void *context, bool restart, int64_t overlap, lvds_error *error);
    int (*block)(void *context, const lvds_block *block, lvds_error *error);
    void *context;
} emu_acquisition_sink;

typedef enum emu_acquisition_state {
    EMU_SEARCHING,
    EMU_WATCHING, /* the link is provisional, and the picture still flat */
    EMU_SEARCHING_AGAIN,
    EMU_SETTLED
} emu_acquisition_state;

/* It must not move. */
typedef struct emu_acquisition {
    const capture_info *info;
    const emu_decoder_options *options;
    emu_acquisition_sink sink;
    emu_declarations declarations;
    bool try_bits, try_words;
    emu_acquisition_state state;
    lvds_block_list backlog;
    emu_backlog_writer writer;
    lvds_cropper cropper;
    lvds_edge_counts edge_counts;
    int64_t next_try;  /* edges on the busiest channel */
    size_t next_bytes; /* the same for searching again */
    emu_flat_watch watch;
    int searches;                 /* after the first */
    int64_t searched_from;        /* the tick at which the last of those began */
    bool announced;               /* the sink has been told of a link */
    bool looked_ahead;            /* the backlog has been full under this link */
    int64_t passed;               /* the tick up to which the sink has had the blocks */
    lvds_findings earlier_frames; /* doubts about those passed on under a provisional link */

    /* The result. */
    emu_found found;
} emu_acquisition;

/* Release it whatever the result. `info` and `options` must outlive it. */
int emu_acquisition_init(emu_acquisition *self, const capture_info *info,
                         const emu_decoder_options *options, emu_acquisition_sink sink,
                         lvds_error *error);

/* The backlog is bounded, so a long stretch with no link in it is forgotten. */
int emu_acquisition_push(emu_acquisition *self, const lvds_block *block, lvds_error *error);

/* Passes on all that is held, or says why there is no link. */
int emu_acquisition_finish(emu_acquisition *self, lvds_error *error);

void emu_acquisition_release(emu_acquisition *self);

#endif
