/* Makes seeks exact, so that a decoder can start just before the frame that is wanted. */
#ifndef EMU_VIEW_TAPE_H
#define EMU_VIEW_TAPE_H

#include "emu/view/history.h"

/* Replaces `*source`, which must be seekable and which it then owns. After a seek the first block
 * starts at most seven ticks early, or later where the source holds nothing sooner. Every read
 * polls `stop`. On failure `*source` is left as it was. */
int view_tape_wrap(capture **source, view_stop stop, lvds_error *error);

capture *view_tape_source(const capture *wrapper);

/* Takes `source`, which has the same channels, instead of one that has been closed. */
void view_tape_change(capture *wrapper, capture *source);

#endif
