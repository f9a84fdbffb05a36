/* Files that the window saves. They go in the current folder, under a name that is free. */
#ifndef EMU_VIEW_SAVING_H
#define EMU_VIEW_SAVING_H

#include <limits.h>

#include "lvds/frame.h"

typedef struct view_content {
    int (*write)(const void *context, lvds_sink sink, lvds_error *error);
    const void *context;
} view_content;

/* As a PNG, with every bit of a ten-bit link. */
view_content view_png_of(const lvds_frame *image);

int view_save_as(const char *path, view_content content, lvds_error *error);

/* Saves as STEM-0001.EXTENSION or under the next free number, and gives the full path. */
int view_save_new(const char *stem, const char *extension, view_content content,
                  char path[PATH_MAX], lvds_error *error);

#define VIEW_STEM_SIZE 160

/* "dir/board.vcd.gz" and "-report" give "board-report". `capture` may be NULL or "-". */
void view_stem_of(const char *capture, const char *suffix, char stem[VIEW_STEM_SIZE]);

#endif
