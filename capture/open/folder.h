/* Which of a folder's files make up its capture. */
#ifndef CAPTURE_OPEN_FOLDER_H
#define CAPTURE_OPEN_FOLDER_H

#include <stdbool.h>

#include "capture/io/file_name.h"
#include "capture/io/limits.h"
#include "lvds/error.h"

typedef struct capture_folder_entry {
    int kind;
    char name[CAPTURE_STEM_SIZE];
} capture_folder_entry;

typedef struct capture_folder {
    capture_folder_entry entries[CAPTURE_MAX_SEPARATE_CHANNELS];
    size_t count;
    bool overflowed;
} capture_folder;

/* Lists, in order, Saleae's binary files; failing those, the files of one oscilloscope's format;
 * failing those, the CSV files. `scope_format_of` numbers those formats from 0, and gives -1 for
 * any other file. `list` starts as all zero. */
int capture_folder_list(const char *path, int (*scope_format_of)(const char *file),
                        capture_folder *list, lvds_error *error);

/* Room for the path of an entry. */
#define CAPTURE_ENTRY_PATH_SIZE (4096 + CAPTURE_STEM_SIZE)

void capture_folder_path(const char *folder, const char *name, char path[CAPTURE_ENTRY_PATH_SIZE]);

#endif
