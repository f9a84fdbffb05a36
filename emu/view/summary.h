/* The decoder's report in the window's types. Nothing is decided here. */
#ifndef EMU_VIEW_SUMMARY_H
#define EMU_VIEW_SUMMARY_H

#include "emu/decode/decoder.h"
#include "render/window/state.h"

/* `report` is of the link `opened` with the changes in `rewiring`; `panel` may be NULL. The format
 * and the frames covered are left to the caller. NULL if memory runs out; release it with free. */
window_report *view_summarise(const emu_report *report, const lvds_link *opened,
                              const window_rewiring *rewiring, const emu_panel *panel);

#endif
