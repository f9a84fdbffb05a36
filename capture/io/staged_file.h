/* A file that is written under one name and then renamed to its target. Functions that return an
 * int give 0 or an errno. */
#ifndef CAPTURE_IO_STAGED_FILE_H
#define CAPTURE_IO_STAGED_FILE_H

#include <stdbool.h>

/* Starts zeroed. `path` is NULL once the file is renamed, and for a pipe or device. */
typedef struct capture_staged_file {
    char *path;   /* NAME.unfinished.EXT, or NAME.unfinished-2.EXT and so on if that is taken */
    char *target; /* with its links followed, so that a link stays a link */
} capture_staged_file;

/* Creates the file, or opens `target` itself if it is a pipe or device. */
int capture_staged_open(capture_staged_file *file, const char *target, int *descriptor);

/* Without `replace`, an existing target is no error: the file keeps its `path`. */
int capture_staged_rename(capture_staged_file *file, bool replace);

/* Syncs the target's folder, or with `file_system` everything on the disk that holds it. */
int capture_staged_sync_folder(const capture_staged_file *file, bool file_system);

bool capture_staged_share_folder(const capture_staged_file *a, const capture_staged_file *b);

/* Frees the names. A file that was not renamed is deleted unless `keep`. */
void capture_staged_release(capture_staged_file *file, bool keep);

#endif
