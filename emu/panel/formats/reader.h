/* What the readers of panel descriptions share. */
#ifndef EMU_PANEL_FORMATS_READER_H
#define EMU_PANEL_FORMATS_READER_H

#include "emu/panel/panel.h"

/* Copies the `length` bytes at `from` as a name: printable ASCII, trimmed, cut to fit. */
void emu_copy_name(char *name, size_t size, const char *from, size_t length);

/* The same for a name that a person gave, which may be in any script. */
void emu_copy_title(char *name, size_t size, const char *from);

/* Adds to the panel's warning. */
void emu_panel_warn(emu_panel *panel, const char *format, ...) LVDS_PRINTF(2, 3);

/* The choice among the panels of one file. It starts zeroed but for `pick`. */
typedef struct emu_choice {
    const char *pick; /* a name, a position from 1, or NULL for the first of the highest rank */
    int offered, rank, ties;
    char chosen[64], names[120];
} emu_choice;

/* Returns whether this panel is the choice so far. `picked` says that `pick` is another of its
 * names. `rank` is above 0. */
bool emu_choice_offer(emu_choice *choice, const char *name, bool picked, int rank);

/* The rank of a panel of some `merit` from 0 up. One that repeats the choice so far is no rival. */
static inline int emu_rank(int merit, bool repeats)
{
    return 2 * merit + 2 - repeats;
}

/* Fails if the pick was not offered; warns if the choice was not clear. */
int emu_choice_finish(const emu_choice *choice, emu_panel *panel, lvds_error *error);

#endif
