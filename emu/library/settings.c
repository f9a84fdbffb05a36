#include "emu/library/settings.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "lvds/util.h"

#define SAME(name) ((int)LVDSEMU_##name == (int)LVDS_##name)
_Static_assert(SAME(ERR_USAGE) && SAME(ERR_INPUT) && SAME(ERR_LIMIT) && SAME(ERR_NO_LINK) &&
                   SAME(ERR_OUTPUT) && SAME(ERR_MEMORY),
               "statuses are handed out as they are");

/* The options of version 1.0 ended with this member. */
#define FIRST_OPTIONS_SIZE (offsetof(lvdsemu_options, max_queued) + sizeof(size_t))
#define MAX_OPTIONS_SIZE 4096
#define MAX_THREADS 64

const char *lvdsemu_version(void)
{
    return LVDSEMU_VERSION;
}

int emu_return_status(int status, const lvds_error *error, lvdsemu_error *out)
{
    if (status < 0 && out)
        snprintf(out->message, sizeof out->message, "%s", error->message);
    return status;
}

/* A caller built against a later header is served as long as it leaves the new options alone. */
static int copy_options(lvdsemu_options *copy, const lvdsemu_options *options, lvds_error *error)
{
    if (options->size < FIRST_OPTIONS_SIZE || options->size > MAX_OPTIONS_SIZE)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "the options' size is wrong; start from lvdsemu_default_options()");
    for (size_t i = sizeof *copy; i < options->size; i++)
        if (((const uint8_t *)options)[i])
            return lvds_fail(error, LVDS_ERR_USAGE,
                             "an option is set that liblvdsemu " LVDSEMU_VERSION " does not know");
    memcpy(copy, options, LVDS_MIN(options->size, sizeof *copy));
    if (copy->threads > MAX_THREADS)
        copy->threads = MAX_THREADS;
    if (!(copy->clock_hz >= 0 && copy->rate_hz >= 0) || isinf(copy->clock_hz + copy->rate_hz) ||
        copy->channels < 0 || copy->threads < 0)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "clock_hz, rate_hz, channels and threads must be finite and not negative");
    return 0;
}

static int copy_strings(emu_settings *settings, lvds_error *error)
{
    lvdsemu_options *options = &settings->options;
    const char **strings[] = {&options->ports[0],  &options->ports[1], &options->ports[2],
                              &options->ports[3],  &options->layout,   &options->mapping,
                              &options->invert,    &options->panel,    &options->format,
                              &options->de_active, &options->link,     &options->learn};
    size_t size = 1;
    for (size_t i = 0; i < LVDS_COUNT(strings); i++)
        size += *strings[i] ? strlen(*strings[i]) + 1 : 0;
    char *next = settings->strings = malloc(size);
    if (!next)
        return lvds_fail_memory(error);
    for (size_t i = 0; i < LVDS_COUNT(strings); i++) {
        if (*strings[i]) {
            size = strlen(*strings[i]) + 1;
            *strings[i] = memcpy(next, *strings[i], size);
            next += size;
        }
    }
    return 0;
}

static int parse_de_active(emu_settings *settings, lvds_error *error)
{
    const char *level = settings->options.de_active;
    if (!level)
        return 0;
    if (strcasecmp(level, "low") != 0 && strcasecmp(level, "high") != 0)
        return lvds_fail(error, LVDS_ERR_USAGE, "de_active is \"%.40s\"; write low or high", level);
    settings->de_active = strcasecmp(level, "low") == 0 ? LVDS_ACTIVE_LOW : LVDS_ACTIVE_HIGH;
    return 0;
}

int emu_settings_take(emu_settings *settings, const lvdsemu_options *options, lvds_error *error)
{
    *settings = (emu_settings){.options = lvdsemu_default_options()};
    int status = options ? copy_options(&settings->options, options, error) : 0;
    if (status == 0)
        status = copy_strings(settings, error);
    if (status == 0)
        status = parse_de_active(settings, error);
    if (status == 0)
        status = emu_link_files_load(&settings->files, settings->options.link,
                                     settings->options.learn, &settings->link, error);
    if (status < 0 || !settings->options.panel)
        return status;
    settings->panel = &settings->loaded;
    return emu_panel_load(&settings->loaded, settings->options.panel, error);
}

void emu_settings_release(emu_settings *settings)
{
    emu_link_files_release(&settings->files);
    free(settings->strings);
    settings->strings = NULL;
}

int emu_check_picture(int width, int height, const uint8_t *rgb, lvds_error *error)
{
    if (width < 1 || height < 1 || !rgb)
        return lvds_fail(error, LVDS_ERR_USAGE, "a picture needs at least one pixel");
    if (width > LVDS_MAX_WIDTH || height > LVDS_MAX_HEIGHT || width * height > LVDS_MAX_PIXELS)
        return lvds_fail(error, LVDS_ERR_LIMIT,
                         "the picture is %dx%d; the limits are %d pixels each way and %d in all",
                         width, height, LVDS_MAX_WIDTH, LVDS_MAX_PIXELS);
    return 0;
}
