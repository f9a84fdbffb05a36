/* sigrok sessions (.sr), versions 1 and 2.
 *
 * `metadata` names the channels: probeN is bit N - 1 of each `unitsize`-byte sample, and analogK
 * has float32 volts in the members analog-1-K-1, -2 and so on. The samples are in the member that
 * `capturefile` names, or in a numbered series of that name. */
#include <stdio.h>
#include <stdlib.h>

#include "capture/archive/settings.h"
#include "capture/samples/reader.h"
#include "lvds/util.h"

typedef struct session {
    capture_settings metadata;
    int threads;
} session;

/* Values are escaped as in a GLib key file. */
static const char *unescape(char *text)
{
    static const char codes[] = "s\\tnr", meanings[] = " \\   ";
    char *to = text;
    for (const char *from = text; *from; from++) {
        const char *code = from[0] == '\\' && from[1] ? strchr(codes, from[1]) : NULL;
        *to++ = *(code ? &meanings[code - codes] : from);
        from += code != NULL;
    }
    *to = 0;
    return text;
}

/* `base` is one member, or the name of a series. */
static int open_data(capture_archive *archive, const char *base, int threads, size_t sharers,
                     capture_stream **opened, lvds_error *error)
{
    if (capture_archive_has(archive, base))
        return capture_archive_member(archive, base, opened, error);
    char prefix[256];
    snprintf(prefix, sizeof prefix, "%s-", base);
    capture_series series = {.prefix = prefix, .first = 1, .threads = threads, .sharers = sharers};
    return capture_archive_series(archive, &series, opened, error);
}

static bool is_plain_name(const char *name)
{
    for (; *name; name++)
        if (*name < ' ' || *name > '~')
            return false;
    return true;
}

static int add_logic(capture_sampled *reader, const capture_settings *settings, int threads,
                     lvds_error *error)
{
    const char *base = capture_settings_find(settings, "capturefile");
    int64_t highest = capture_settings_highest(settings, "probe");
    uint64_t unit = 0, total = 0;
    int status =
        capture_settings_number(settings, "unitsize", CAPTURE_MAX_CHANNELS / 8, &unit, error);
    if (status == 0)
        status =
            capture_settings_number(settings, "total probes", CAPTURE_MAX_CHANNELS, &total, error);
    bool only_analog = highest < 1 && capture_settings_highest(settings, "analog") >= 0;
    if (status < 0 || !base || only_analog)
        return status;
    if (!unit || !is_plain_name(base))
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: its metadata has no usable '%s'",
                         settings->archive->name, unit ? "capturefile" : "unitsize");
    capture_stream *stream;
    status = open_data(settings->archive, base, threads, 1, &stream, error);
    if (status == 0)
        status = capture_sampled_add_samples(reader, stream, (size_t)unit, error);
    /* A probe without a name was disabled, unless none has one. Some devices name more probes than
     * their samples hold. */
    for (size_t bit = 0; status == 0 && bit < unit * 8; bit++) {
        char *name = capture_settings_find_nth(settings, "probe", bit + 1);
        if (name || (highest < 1 && bit < total))
            status = capture_sampled_add(reader, (capture_sampled_channel){.bit = bit},
                                         name ? unescape(name) : "", error);
    }
    return status;
}

static int add_analog(capture_sampled *reader, const capture_settings *settings, lvds_error *error)
{
    int64_t highest = capture_settings_highest(settings, "analog");
    if (highest > CAPTURE_MAX_CHANNELS + CAPTURE_MAX_ANALOG_CHANNELS)
        return lvds_fail(error, LVDS_ERR_LIMIT, "%s: a channel's number is over the limit of %d",
                         settings->archive->name,
                         CAPTURE_MAX_CHANNELS + CAPTURE_MAX_ANALOG_CHANNELS);
    size_t count = 0;
    for (size_t k = 0; (int64_t)k <= highest; k++)
        count += capture_settings_find_nth(settings, "analog", k) != NULL;
    int status = 0;
    for (size_t k = 0; status == 0 && (int64_t)k <= highest; k++) {
        char *name = capture_settings_find_nth(settings, "analog", k);
        if (!name)
            continue;
        char base[32];
        snprintf(base, sizeof base, "analog-1-%zu", k);
        capture_sampled_channel volts = {.kind = CAPTURE_VOLTS};
        status = open_data(settings->archive, base, 1, count + 1, &volts.stream, error);
        if (status == 0)
            status = capture_sampled_add(reader, volts, unescape(name), error);
    }
    return status;
}

static int check_version(capture_archive *archive, lvds_error *error)
{
    capture_stream *stream = NULL;
    char text[16] = "";
    if (capture_archive_member(archive, "version", &stream, NULL) == 0)
        capture_stream_read(stream, text, sizeof text - 1, NULL);
    capture_stream_close(&stream);
    long version = strtol(text, NULL, 10);
    if (version <= 2)
        return 0;
    return lvds_fail(error, LVDS_ERR_INPUT,
                     "%s: a version %ld sigrok session, where 1 and 2 are known; pipe it: "
                     "sigrok-cli -i FILE -O vcd | lvdsemu view -",
                     archive->name, version);
}

static int add_channels(capture_sampled *reader, void *context, lvds_error *error)
{
    const session *self = context;
    int status = add_logic(reader, &self->metadata, self->threads, error);
    return status < 0 ? status : add_analog(reader, &self->metadata, error);
}

int capture_sr_open(capture **opened, capture_archive *archive, const capture_options *options,
                    lvds_error *error)
{
    session self = {.threads = options->threads};
    capture_sampled_facts facts = {"sr", archive->name, add_channels, &self,
                                   .damage = &archive->damage};
    int status = capture_settings_load(&self.metadata, archive, "metadata", "[device 1]", error);
    if (status == 0)
        status = check_version(archive, error);
    if (status == 0 && options->rate_hz <= 0)
        status = capture_settings_rate(&self.metadata, &facts.rate_hz, error);
    if (status == 0)
        status = capture_sampled_open(opened, &facts, options, error);
    capture_settings_free(&self.metadata);
    return status;
}
