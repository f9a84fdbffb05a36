/* What a deck's decoder and checker know, as the window's report. */
#ifndef EMU_VIEW_SUMMARY_H
#define EMU_VIEW_SUMMARY_H

#include "emu/view/deck.h"

/* Of the run under way or just ended, which must have given a frame. The deck learns the timing,
 * and which built-in panel fits. NULL if memory runs out; release it with free. */
window_report *view_summarise(view_deck *deck);

#endif
