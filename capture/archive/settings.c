#include "capture/archive/settings.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "lvds/util.h"

static char *trim(char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    for (size_t end = strlen(text); end && isspace((unsigned char)text[end - 1]); end--)
        text[end - 1] = 0;
    return text;
}

static int compare_keys(const void *a, const void *b)
{
    return strcmp(((const capture_setting *)a)->key, ((const capture_setting *)b)->key);
}

static int parse(capture_settings *settings, const char *group, lvds_error *error)
{
    bool inside = false;
    char *rest = settings->text + (strncmp(settings->text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0);
    while (rest) {
        char *line = trim(strsep(&rest, "\n"));
        if (*line == '[')
            inside = strcmp(line, group) == 0;
        char *key = strsep(&line, "=");
        if (!inside || !line)
            continue;
        int status = lvds_reserve(&settings->items, &settings->capacity, settings->count + 1,
                                  sizeof *settings->items, error);
        if (status < 0)
            return status;
        settings->items[settings->count++] = (capture_setting){trim(key), trim(line)};
    }
    return 0;
}

int capture_settings_load(capture_settings *settings, capture_archive *archive, const char *member,
                          const char *group, lvds_error *error)
{
    *settings = (capture_settings){.archive = archive};
    capture_stream *stream = NULL;
    uint8_t *text = NULL;
    size_t size;
    int status = capture_archive_member(archive, member, &stream, error);
    if (status == 0 && capture_stream_size(stream) > CAPTURE_MAX_HEADER_MIB << 20)
        status =
            lvds_fail(error, LVDS_ERR_LIMIT, "%s: member %s is larger than the limit of %d MiB",
                      archive->name, member, CAPTURE_MAX_HEADER_MIB);
    if (status == 0)
        status = capture_stream_read_all(stream, SIZE_MAX, &text, &size, error);
    capture_stream_close(&stream);
    settings->text = (char *)text;
    if (status == 0)
        status = parse(settings, group, error);
    if (status < 0)
        return status;
    if (!settings->count && archive->damage.status)
        return lvds_fail(error, LVDS_ERR_INPUT, "%s, before any samples", archive->damage.message);
    if (!settings->count)
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: member %s has no %s group", archive->name,
                         member, group);
    qsort(settings->items, settings->count, sizeof *settings->items, compare_keys);
    return 0;
}

char *capture_settings_find(const capture_settings *settings, const char *key)
{
    const capture_setting *found = bsearch(&(capture_setting){.key = key}, settings->items,
                                           settings->count, sizeof *found, compare_keys);
    return found ? found->value : NULL;
}

char *capture_settings_find_nth(const capture_settings *settings, const char *key, size_t number)
{
    char whole[64];
    snprintf(whole, sizeof whole, "%s%zu", key, number);
    return capture_settings_find(settings, whole);
}

/* Saturates, as strtoull does. */
static bool parse_whole(const char *text, uint64_t *value)
{
    char *end;
    *value = strtoull(text, &end, 10);
    return isdigit((unsigned char)*text) && !*end;
}

int capture_settings_number(const capture_settings *settings, const char *key, uint64_t limit,
                            uint64_t *value, lvds_error *error)
{
    const char *text = capture_settings_find(settings, key);
    if (text && !parse_whole(text, value))
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: its '%s' is not a whole number",
                         settings->archive->name, key);
    if (text && *value > limit)
        return lvds_fail(error, LVDS_ERR_LIMIT, "%s: its '%s' is over the limit of %" PRIu64,
                         settings->archive->name, key, limit);
    return 0;
}

int capture_settings_rate(const capture_settings *settings, double *rate_hz, lvds_error *error)
{
    const char *text = capture_settings_find(settings, "samplerate"), *end;
    *rate_hz = 0;
    if (!text || !*text || (lvds_strtod(text, &end) == 0 && end != text && *end != ','))
        return 0;
    if (lvds_parse_hz(text, rate_hz) && *rate_hz >= 1e-6 && *rate_hz <= 1e18)
        return 0;
    return lvds_fail(error, LVDS_ERR_INPUT,
                     "%s: its 'samplerate' is not a frequency; give one with --rate",
                     settings->archive->name);
}

int64_t capture_settings_highest(const capture_settings *settings, const char *key)
{
    int64_t highest = -1;
    size_t length = strlen(key);
    for (size_t i = 0; i < settings->count; i++) {
        uint64_t number;
        if (strncmp(settings->items[i].key, key, length) == 0 &&
            parse_whole(settings->items[i].key + length, &number))
            highest = LVDS_MAX(highest, (int64_t)LVDS_MIN(number, INT64_MAX));
    }
    return highest;
}

void capture_settings_free(capture_settings *settings)
{
    free(settings->text);
    free(settings->items);
}
