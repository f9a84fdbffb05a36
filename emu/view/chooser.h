/* Asking for a file with the desktop's own dialog, while the window goes on. */
#ifndef EMU_VIEW_CHOOSER_H
#define EMU_VIEW_CHOOSER_H

#include <limits.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "lvds/error.h"

typedef struct view_choice {
    const char *title;
    char folder[PATH_MAX]; /* absolute: where the dialog starts */
    char path[PATH_MAX];   /* the answer; empty if the user gave none */
} view_choice;

/* Tries the desktop's portal, zenity and kdialog, and waits for the user or for `*cancelled`. */
int view_choose_file(view_choice *choice, const atomic_bool *cancelled, lvds_error *error);

#endif
