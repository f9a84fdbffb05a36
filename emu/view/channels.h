/* The channels that the Wiring view offers. */
#ifndef EMU_VIEW_CHANNELS_H
#define EMU_VIEW_CHANNELS_H

#include "lvds/receive/word_format.h"
#include "render/window/scene.h"

/* The lanes in `words`, or if that is NULL those that the buses hold side by side; then the single
 * channels. NULL if memory runs out; release it with free. */
window_channels *view_list_channels(const lvds_signal *signal, const lvds_word_format *words);

#endif
