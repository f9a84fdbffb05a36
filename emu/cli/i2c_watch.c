#include <inttypes.h>
#include <stdlib.h>

#include "emu/cli/i2c.h"
#include "emu/cli/json.h"
#include "emu/cli/terminal.h"

#define KEPT_TRANSACTIONS 64

struct cli_i2c_watch {
    emu_i2c_monitor *monitor; /* NULL once `summary` is set */
    emu_i2c_summary summary;
    size_t count;
    emu_i2c_transaction kept[KEPT_TRANSACTIONS];
};

static int select_wires(const emu_i2c_monitor *monitor, capture *source, lvds_error *error)
{
    bool *wanted = calloc(source->info.signal.channel_count, sizeof *wanted);
    if (!wanted)
        return lvds_fail_memory(error);
    emu_i2c_monitor_want(monitor, wanted);
    capture_select(source, wanted);
    free(wanted);
    return 0;
}

int cli_i2c_read(emu_i2c_monitor *monitor, capture *source, emu_i2c_summary *summary,
                 lvds_error *error)
{
    lvds_block block;
    int status = select_wires(monitor, source, error);
    while (status >= 0 && (status = capture_read(source, &block, error)) > 0)
        status = cli_interrupted() ? lvds_fail(error, LVDS_ERR_INTERRUPTED, "interrupted")
                                   : emu_i2c_monitor_push(monitor, &block, error);
    int finished = emu_i2c_monitor_finish(monitor, status < 0 ? NULL : error);
    emu_i2c_monitor_summarise(monitor, summary);
    return status < 0 ? status : finished;
}

static int keep(void *context, const emu_i2c_transaction *transaction, lvds_error *error)
{
    (void)error;
    cli_i2c_watch *watch = context;
    if (watch->count < KEPT_TRANSACTIONS)
        watch->kept[watch->count++] = *transaction;
    return 0;
}

static int start(cli_i2c_watch *watch, const lvds_signal *signal, const char *channels,
                 lvds_error *error)
{
    emu_i2c_hooks hooks = {.transaction = keep, .context = watch};
    return emu_i2c_monitor_open(&watch->monitor, signal, channels, hooks, error);
}

static int read_other(cli_i2c_watch *watch, const char *path, const char *channels,
                      const capture_options *main_input, lvds_error *error)
{
    /* The format, channel count and rate describe the main input alone. */
    capture_options options = *main_input;
    options.format = NULL;
    options.channels = 0;
    options.rate_hz = 0;
    capture *source;
    int status = capture_open(&source, path, &options, error);
    if (status < 0)
        return status;
    if ((status = start(watch, &source->info.signal, channels, error)) < 0)
        lvds_error_prefix(error, source->info.name);
    else
        status = cli_i2c_read(watch->monitor, source, &watch->summary, error);
    emu_i2c_monitor_close(&watch->monitor);
    capture_close(&source);
    return status;
}

int cli_i2c_watch_open(cli_i2c_watch **opened, const cli_args *args, const cli_input *input,
                       const lvds_signal *signal, lvds_error *error)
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
    int status = other ? read_other(*opened, other, channels, &input->reading, error)
                       : start(*opened, signal, channels, error);
    if (status < 0)
        cli_i2c_watch_close(opened);
    return status;
}

int cli_i2c_watch_push(cli_i2c_watch *watch, const lvds_block *block, lvds_error *error)
{
    return watch && watch->monitor ? emu_i2c_monitor_push(watch->monitor, block, error) : 0;
}

const emu_i2c_summary *cli_i2c_watch_finish(cli_i2c_watch *watch)
{
    if (watch->monitor) {
        emu_i2c_monitor_finish(watch->monitor, NULL); /* only its hook could fail */
        emu_i2c_monitor_summarise(watch->monitor, &watch->summary);
        emu_i2c_monitor_close(&watch->monitor);
    }
    return &watch->summary;
}

void cli_i2c_watch_print(FILE *out, cli_i2c_watch *watch)
{
    const emu_i2c_summary *summary = cli_i2c_watch_finish(watch);
    if (watch->count)
        fputs("I2C transactions\n", out);
    for (size_t i = 0; i < watch->count; i++)
        cli_i2c_transaction_print(out, &watch->kept[i]);
    if (summary->transactions > watch->count)
        fprintf(out, "  and %" PRIu64 " more, which lvdsemu i2c lists\n",
                summary->transactions - watch->count);
    cli_i2c_summary_print(out, summary);
}

cJSON *cli_i2c_watch_json(cli_i2c_watch *watch)
{
    cJSON *root = cli_i2c_summary_json(cli_i2c_watch_finish(watch));
    cJSON *list = cli_json_add(root, "transactions", cJSON_CreateArray());
    for (size_t i = 0; i < watch->count; i++)
        cli_json_add(list, NULL, cli_i2c_transaction_json(&watch->kept[i]));
    return root;
}

void cli_i2c_watch_close(cli_i2c_watch **watch)
{
    if (*watch)
        emu_i2c_monitor_close(&(*watch)->monitor);
    free(*watch);
    *watch = NULL;
}
