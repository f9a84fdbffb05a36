#include "capture/open/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "lvds/util.h"

/* An oscilloscope's formats have the kinds from SCOPE on. */
enum { DIGITAL, ANALOG, SCOPE, CSV = INT_MAX - 1, NO_KIND };

void capture_folder_path(const char *folder, const char *name, char path[CAPTURE_ENTRY_PATH_SIZE])
{
    snprintf(path, CAPTURE_ENTRY_PATH_SIZE, "%s%s%s", folder,
             folder[strlen(folder) - 1] == '/' ? "" : "/", name);
}

static bool is_named(capture_folder_entry file, const char *pattern)
{
    capture_drop_compression_suffix(file.name);
    return fnmatch(pattern, file.name, FNM_CASEFOLD | FNM_PERIOD) == 0;
}

/* A file with a telling name is listed even if it cannot be examined, so that opening it says why.
 */
static int kind_of(const char *folder, capture_folder_entry file,
                   int (*scope_format_of)(const char *file))
{
    char path[CAPTURE_ENTRY_PATH_SIZE];
    struct stat facts;
    capture_folder_path(folder, file.name, path);
    bool examined = stat(path, &facts) == 0;
    if (*file.name == '.' || (examined && S_ISDIR(facts.st_mode)))
        return NO_KIND;
    if (is_named(file, "digital[-_]*.bin"))
        return DIGITAL;
    if (is_named(file, "analog[-_]*.bin"))
        return ANALOG;
    if (is_named(file, "*.csv"))
        return CSV;
    int format = examined && S_ISREG(facts.st_mode) ? scope_format_of(path) : -1;
    return format < 0 ? NO_KIND : SCOPE + format;
}

/* Only the files of the lowest rank are kept. */
static int rank_of(int kind)
{
    return LVDS_MAX(kind, ANALOG);
}

static void add_entry(capture_folder *list, capture_folder_entry file)
{
    int best = list->count ? rank_of(list->entries[0].kind) : NO_KIND;
    if (file.kind == NO_KIND || rank_of(file.kind) > best)
        return;
    if (rank_of(file.kind) < best) {
        list->count = 0;
        list->overflowed = false;
    }
    if (list->count == LVDS_COUNT(list->entries))
        list->overflowed = true;
    else
        list->entries[list->count++] = file;
}

static int compare_entries(const void *a, const void *b)
{
    const capture_folder_entry *first = a, *second = b;
    if (first->kind != second->kind)
        return first->kind < second->kind ? -1 : 1;
    return strverscmp(first->name, second->name);
}

int capture_folder_list(const char *path, int (*scope_format_of)(const char *file),
                        capture_folder *list, lvds_error *error)
{
    DIR *folder = opendir(path);
    if (!folder)
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: cannot open it: %s", path, strerror(errno));
    for (const struct dirent *found; (found = readdir(folder));) {
        capture_folder_entry file = {0};
        snprintf(file.name, sizeof file.name, "%s", found->d_name);
        file.kind = kind_of(path, file, scope_format_of);
        add_entry(list, file);
    }
    closedir(folder);
    if (list->overflowed)
        return lvds_fail(error, LVDS_ERR_LIMIT, "%s: more than the limit of %d per-channel files",
                         path, CAPTURE_MAX_SEPARATE_CHANNELS);
    if (!list->count)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "%s: a folder with no per-channel files (digital_N.bin, analog_N.bin, an "
                         "oscilloscope's own files or CSV); name the capture's file instead",
                         path);
    qsort(list->entries, list->count, sizeof *list->entries, compare_entries);
    return 0;
}
