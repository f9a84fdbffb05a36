/* The user's live changes to a link. */
#ifndef EMU_VIEW_REWIRE_H
#define EMU_VIEW_REWIRE_H

#include "render/window/state.h"

/* `opened` with the changes made. */
lvds_link view_rewire(const lvds_link *opened, const window_rewiring *rewiring);

bool view_is_rewired(const window_settings *settings);
bool view_rewiring_equal(const window_rewiring *a, const window_rewiring *b);
bool view_faults_equal(const window_faults *a, const window_faults *b);
bool view_registers_equal(const render_settings *a, const render_settings *b);
bool view_settings_equal(const window_settings *a, const window_settings *b);

#endif
