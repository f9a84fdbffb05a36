/* A capture cut down to a stretch of time and to some of its channels. */
#ifndef EMU_RECORD_EXCERPT_H
#define EMU_RECORD_EXCERPT_H

#include "capture/capture.h"

/* Gives the ticks [from, to) of `source`, which must outlive it, from wherever `source` stands.
 * `channels` is "A,B,..." in the order wanted, or NULL for all. */
int emu_excerpt_open(capture **opened, capture *source, int64_t from, int64_t to,
                     const char *channels, lvds_error *error);

#endif
