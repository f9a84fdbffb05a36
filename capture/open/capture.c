#include "capture/capture.h"

#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture/filter/merge.h"
#include "capture/format/format.h"
#include "capture/io/input.h"
#include "capture/open/folder.h"
#include "capture/open/unsupported.h"
#include "capture/scope/reader.h"
#include "capture/scope/rohde.h"
#include "lvds/util.h"

/* Of two formats that rank a file alike, the earlier wins. */
static const capture_format *const formats[] = {
    &capture_lvds_format,   &capture_sr_format,    &capture_dsl_format,    &capture_ila_format,
    &capture_saleae_format, &capture_raw_format,   &capture_vcd_format,    &capture_fst_format,
    &capture_isf_format,    &capture_wfm_format,   &capture_lecroy_format, &capture_keysight_format,
    &capture_rigol_format,  &capture_rohde_format, &capture_spice_format,  &capture_csv_format,
};

static int find_format(const char *name, const capture_format **found, lvds_error *error)
{
    char names[192] = "";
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

/* The samples of a Rohde & Schwarz export are opened through their settings. */
static int open_file(capture **opened, const char *path, const capture_options *options,
                     lvds_error *error)
{
    char settings[PATH_MAX];
    bool other_format =
        options->format && strcasecmp(options->format, capture_rohde_format.name) != 0;
    if (!other_format && access(path, F_OK) == 0 && capture_rohde_settings_path(path, settings)) {
        if (access(settings, F_OK) != 0)
            return lvds_fail(error, LVDS_ERR_INPUT,
                             "%s: the samples of a Rohde & Schwarz export, without its settings; "
                             "copy %s from the "
                             "instrument too",
                             path, settings);
        path = settings;
    }
    capture_stream *stream;
    int status = capture_stream_open(&stream, path, options, error);
    if (status == 0)
        status = open_stream(opened, stream, options, error);
    if (status < 0)
        capture_stream_close(&stream);
    return status;
}

/* An empty file is taken for the format of its extension, so that it is not passed over. */
static int scope_format_of(const char *path)
{
    static const struct {
        const capture_format *format;
        const char *pattern;
    } scopes[] = {{&capture_wfm_format, "*.wfm"},    {&capture_isf_format, "*.isf"},
                  {&capture_lecroy_format, "*.trc"}, {&capture_keysight_format, ""},
                  {&capture_rigol_format, ""},       {&capture_rohde_format, ""}};
    capture_stream *stream;
    const uint8_t *head = NULL;
    ssize_t size =
        capture_stream_open(&stream, path, &(capture_options){.io = CAPTURE_IO_PLAIN}, NULL);
    if (size == 0)
        size = capture_stream_peek(stream, CAPTURE_PROBE_BYTES, &head, NULL);
    int found = -1;
    for (size_t i = LVDS_COUNT(scopes); i-- > 0;)
        if (size > 0 ? scopes[i].format->probe(head, (size_t)size) == CAPTURE_CERTAIN
                     : fnmatch(scopes[i].pattern, path, FNM_CASEFOLD) == 0)
            found = (int)i;
    capture_stream_close(&stream);
    return found;
}

/* Per-channel files, as Saleae Logic 2 and many oscilloscopes export them, as one capture. */
static int open_folder(capture **opened, const char *path, const capture_options *options,
                       lvds_error *error)
{
    capture_folder *list = calloc(1, sizeof *list);
    if (!list)
        return lvds_fail_memory(error);
    capture *parts[CAPTURE_MAX_SEPARATE_CHANNELS] = {0};
    capture_options each = *options;
    int status = capture_folder_list(path, scope_format_of, list, error);
    size_t count = list->count;
    each.threads = count > 1 ? 1 : options->threads;
    for (size_t i = 0; status == 0 && i < count; i++) {
        char file[CAPTURE_ENTRY_PATH_SIZE];
        capture_folder_path(path, list->entries[i].name, file);
        status = open_file(&parts[i], file, &each, error);
    }
    free(list);
    if (status == 0 && count == 1)
        *opened = parts[0];
    else if (status == 0 && capture_scope_can_join(parts, count))
        status = capture_scope_join(opened, path, parts, count, options, error);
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
