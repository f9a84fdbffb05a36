#include "emu/cli/i2c_watch.h"

#include <stdio.h>
#include <stdlib.h>

#include "emu/cli/terminal.h"
#include "emu/panel/text.h"
#include "lvds/util.h"

/* The one channel with `part` in its name, in any case; or else `part`, which will not be found. */
static const char *guess_channel(const lvds_signal *signal, const char *part)
{
    const char *name = part;
    size_t matches = 0;
    for (size_t i = 0; i < signal->channel_count; i++) {
        if (strcasestr(signal->channels[i].name, part)) {
            name = signal->channels[i].name;
            matches++;
        }
    }
    return matches == 1 ? name : part;
}

static int read_all(emu_i2c_monitor *monitor, capture *source, lvds_error *error)
{
    bool *wanted = calloc(source->info.signal.channel_count, sizeof *wanted);
    if (!wanted)
        return lvds_fail_memory(error);
    emu_i2c_monitor_want(monitor, wanted);
    capture_select(source, wanted);
    free(wanted);
    lvds_block block;
    int status = 0;
    while (status >= 0 && (status = capture_read(source, &block, error)) > 0) {
        status = cli_interrupted() ? lvds_fail(error, LVDS_ERR_INTERRUPTED, "interrupted")
                                   : emu_i2c_monitor_read(monitor, source, error);
        if (status == 0)
            status = emu_i2c_monitor_push(monitor, &block, error);
    }
    int finished = emu_i2c_monitor_finish(monitor, status < 0 ? NULL : error);
    return status < 0 ? status : finished;
}

int cli_i2c_read(capture *source, const char *channels, emu_i2c_hooks hooks,
                 emu_i2c_summary *summary, lvds_error *error)
{
    const lvds_signal *signal = &source->info.signal;
    char guess[512];
    snprintf(guess, sizeof guess, "%s,%s", guess_channel(signal, "scl"),
             guess_channel(signal, "sda"));
    emu_i2c_monitor *monitor;
    int status = emu_i2c_monitor_open(&monitor, signal, channels ? channels : guess, hooks, error);
    if (status == LVDS_ERR_USAGE && !channels)
        lvds_append(error->message, sizeof error->message, "; name the bus with --i2c SCL,SDA");
    if (status < 0)
        return emu_error_at(error, status, "%s", source->info.name);
    status = read_all(monitor, source, error);
    emu_i2c_monitor_summarise(monitor, summary);
    emu_i2c_monitor_close(&monitor);
    return status;
}

static int keep(void *context, const emu_i2c_transaction *transaction, lvds_error *error)
{
    (void)error;
    cli_i2c_watch *watch = context;
    if (watch->count < LVDS_COUNT(watch->first))
        watch->first[watch->count++] = *transaction;
    return 0;
}

int cli_i2c_watch_open(cli_i2c_watch **opened, const cli_args *args, const cli_input *input,
                       emu_check_options *checks, lvds_error *error)
{
    const char *channels = cli_value(args, "--i2c"), *other = cli_value(args, "--i2c-from");
    *opened = NULL;
    if (other && !channels)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--i2c-from needs --i2c SCL,SDA to name its channels");
    if (!channels)
        return 0;
    if (!(*opened = calloc(1, sizeof **opened)))
        return lvds_fail_memory(error);
    emu_i2c_hooks hooks = {keep, *opened};
    if (checks) {
        checks->i2c = other ? NULL : channels;
        checks->i2c_hooks = hooks;
        checks->i2c_elsewhere = other ? &(*opened)->summary : NULL;
    }
    if (!other)
        return 0;
    /* The format, channel count and rate describe the main input alone. */
    capture_options options = input->reading;
    options.format = NULL;
    options.channels = 0;
    options.rate_hz = 0;
    capture *source = NULL;
    int status = capture_open(&source, other, &options, error);
    if (status == 0)
        status = cli_i2c_read(source, channels, hooks, &(*opened)->summary, error);
    capture_close(&source);
    if (status < 0)
        cli_i2c_watch_close(opened);
    return status;
}

void cli_i2c_watch_close(cli_i2c_watch **watch)
{
    free(*watch);
    *watch = NULL;
}
