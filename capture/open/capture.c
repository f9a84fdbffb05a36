#include "capture/capture.h"

#include <strings.h>
#include <sys/stat.h>

#include "capture/format/format.h"
#include "capture/io/input.h"
#include "capture/open/folder.h"
#include "capture/open/unsupported.h"
#include "lvds/util.h"

/* Of two formats that rank a file alike, the earlier wins. */
static const capture_format *const formats[] = {
    &capture_lvds_format,   &capture_sr_format,  &capture_dsl_format, &capture_ila_format,
    &capture_saleae_format, &capture_raw_format, &capture_vcd_format, &capture_csv_format,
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
    const char *kind =
        best == CAPTURE_CERTAIN ? NULL : capture_unsupported_kind(head, (size_t)size);
    if (!kind && best == CAPTURE_NO_MATCH)
        kind = capture_unknown_kind(name, head, (size_t)size);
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

int capture_open(capture **opened, const char *path, const capture_options *options,
                 lvds_error *error)
{
    static const capture_options defaults;
    if (!options)
        options = &defaults;
    *opened = NULL;
    struct stat facts;
    if (strcmp(path, "-") != 0 && stat(path, &facts) == 0 && S_ISDIR(facts.st_mode))
        return capture_folder_open(opened, path, open_file, options, error);
    return open_file(opened, path, options, error);
}
