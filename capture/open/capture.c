#include "capture/capture.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

#include "capture/filter/merge.h"
#include "capture/format/format.h"
#include "capture/io/file_name.h"
#include "capture/io/input.h"
#include "capture/io/limits.h"
#include "capture/open/unsupported.h"
#include "lvds/util.h"

/* Of two formats that rank a file alike, the earlier wins. */
static const capture_format *const formats[] = {
    &capture_lvds_format,   &capture_sr_format,  &capture_dsl_format, &capture_ila_format,
    &capture_saleae_format, &capture_raw_format, &capture_vcd_format, &capture_fst_format,
    &capture_spice_format,  &capture_csv_format,
};

static int find_format(const char *name, const capture_format **found, lvds_error *error)
{
    char names[128] = "";
    for (size_t i = 0; i < LVDS_COUNT(formats); i++) {
        if (strcasecmp(name, formats[i]->name) == 0) {
            *found = formats[i];
            return 0;
        }
        lvds_append(names, sizeof names, "%s%s", i ? ", " : "", formats[i]->name);
    }
    return lvds_fail(error, LVDS_ERR_USAGE, "there is no input format '%s'; there are: %s", name,
                     names);
}

static int recognise(capture_stream *stream, const capture_format **found, lvds_error *error)
{
    const char *name = capture_stream_name(stream);
    const uint8_t *head;
    ssize_t size = capture_stream_peek(stream, CAPTURE_PROBE_BYTES, &head, error);
    if (size < 0)
        return (int)size;
    capture_rank best = CAPTURE_NO_MATCH;
    for (size_t i = 0; i < LVDS_COUNT(formats) && best != CAPTURE_CERTAIN; i++) {
        capture_rank rank = formats[i]->probe ? formats[i]->probe(head, (size_t)size) : best;
        if (rank > best) {
            best = rank;
            *found = formats[i];
        }
    }
    if (best == CAPTURE_CERTAIN)
        return 0;
    const char *kind =
        capture_unsupported_kind(name, head, (size_t)size, best == CAPTURE_PLAUSIBLE);
    return kind ? lvds_fail(error, LVDS_ERR_INPUT, "%s: %s", name, kind) : 0;
}

/* Opens a stream in the format that `options` name, or else in the one that its content shows. */
static int open_stream(capture **opened, capture_stream *stream, const capture_options *options,
                       lvds_error *error)
{
    const capture_format *format = NULL;
    int status = options->format ? find_format(options->format, &format, error) : 0;
    if (status < 0)
        return status;
    const uint8_t *head;
    ssize_t size = capture_stream_peek(stream, 1, &head, error);
    if (size == 0)
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: it is empty; save or export the capture again",
                         capture_stream_name(stream));
    status = size < 0 ? (int)size : format ? 0 : recognise(stream, &format, error);
    return status < 0 ? status : format->open(opened, stream, options, error);
}

static int open_file(capture **opened, const char *path, const capture_options *options,
                     lvds_error *error)
{
    capture_stream *stream;
    int status = capture_stream_open(&stream, path, options, error);
    if (status == 0)
        status = open_stream(opened, stream, options, error);
    if (status < 0)
        capture_stream_close(&stream);
    return status;
}

/* A folder's files are listed in this order. CSV files count only where there is no binary one. */
static const char *const patterns[] = {"digital[-_]*.bin", "analog[-_]*.bin", "*.csv"};
enum { CSV_KIND = LVDS_COUNT(patterns) - 1, NO_KIND };

typedef struct entry {
    size_t kind;
    char name[CAPTURE_STEM_SIZE];
} entry;

typedef struct listing {
    entry entries[CAPTURE_MAX_SEPARATE_CHANNELS];
    size_t count;
    bool overflowed;
} listing;

static size_t kind_of(entry file)
{
    capture_drop_compression_suffix(file.name);
    size_t kind = 0;
    while (kind < NO_KIND && fnmatch(patterns[kind], file.name, FNM_CASEFOLD | FNM_PERIOD) != 0)
        kind++;
    return kind;
}

static void add_entry(listing *list, entry file)
{
    bool had_csv = list->count && list->entries[0].kind == CSV_KIND;
    if (list->count && !had_csv && file.kind == CSV_KIND)
        return;
    if (had_csv && file.kind != CSV_KIND) {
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
    const entry *first = a, *second = b;
    if (first->kind != second->kind)
        return first->kind < second->kind ? -1 : 1;
    return strverscmp(first->name, second->name);
}

static int list_files(const char *path, listing *list, lvds_error *error)
{
    DIR *folder = opendir(path);
    if (!folder)
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: cannot open it: %s", path, strerror(errno));
    for (const struct dirent *found; (found = readdir(folder));) {
        entry file;
        struct stat facts;
        snprintf(file.name, sizeof file.name, "%s", found->d_name);
        file.kind = kind_of(file);
        /* One that cannot be examined is listed, so that opening it says why. */
        if (file.kind != NO_KIND &&
            (fstatat(dirfd(folder), file.name, &facts, 0) != 0 || !S_ISDIR(facts.st_mode)))
            add_entry(list, file);
    }
    closedir(folder);
    if (list->overflowed)
        return lvds_fail(error, LVDS_ERR_LIMIT, "%s: more than the limit of %d per-channel files",
                         path, CAPTURE_MAX_SEPARATE_CHANNELS);
    if (!list->count)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "%s: a folder with no per-channel files (digital_N.bin, analog_N.bin or "
                         "CSV); name the capture's file instead",
                         path);
    qsort(list->entries, list->count, sizeof *list->entries, compare_entries);
    return 0;
}

/* Per-channel files, as Saleae Logic 2 and many oscilloscopes export them, as one capture. */
static int open_folder(capture **opened, const char *path, const capture_options *options,
                       lvds_error *error)
{
    listing *list = calloc(1, sizeof *list);
    if (!list)
        return lvds_fail_memory(error);
    capture *parts[CAPTURE_MAX_SEPARATE_CHANNELS] = {0};
    capture_options each = *options;
    int status = list_files(path, list, error);
    size_t count = list->count;
    each.threads = count > 1 ? 1 : options->threads;
    for (size_t i = 0; status == 0 && i < count; i++) {
        char file[PATH_MAX + CAPTURE_STEM_SIZE];
        snprintf(file, sizeof file, "%s%s%s", path, path[strlen(path) - 1] == '/' ? "" : "/",
                 list->entries[i].name);
        status = open_file(&parts[i], file, &each, error);
    }
    free(list);
    if (status == 0 && count == 1)
        *opened = parts[0];
    else if (status == 0)
        status = capture_merge_open(opened, path, parts, count, error);
    for (size_t i = 0; status < 0 && i < count; i++)
        capture_close(&parts[i]);
    return status;
}

int capture_open(capture **opened, const char *path, const capture_options *options,
                 lvds_error *error)
{
    static const capture_options defaults;
    if (!options)
        options = &defaults;
    *opened = NULL;
    struct stat facts;
    if (strcmp(path, "-") != 0 && stat(path, &facts) == 0 && S_ISDIR(facts.st_mode))
        return open_folder(opened, path, options, error);
    return open_file(opened, path, options, error);
}
