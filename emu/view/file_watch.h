/* Notices that a file, or a folder of files, has been saved again. It looks at sizes and times,
 * since the kernel tells nothing of what another machine writes to a network share. */
#ifndef EMU_VIEW_FILE_WATCH_H
#define EMU_VIEW_FILE_WATCH_H

#include <stdbool.h>
#include <stdint.h>

#define VIEW_WATCH_INTERVAL_S 0.5

typedef struct view_file_watch {
    const char *path; /* NULL: there is nothing to watch */
    uint64_t opened, last;
    double next_look; /* as emu_now counts */
} view_file_watch;

/* Call it just before the file is opened. `path` must outlive the watch, and may be NULL or a pipe.
 */
view_file_watch view_file_watch_start(const char *path, double now);

/* Whether the file differs from the one that was opened, and has been left alone since the last
 * look. It looks only once `next_look` has come. */
bool view_file_watch_changed(view_file_watch *self, double now);

#endif
