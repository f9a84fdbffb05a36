#include "emu/cli/synth_volts.h"

#include <math.h>

#include "emu/cli/terminal.h"
#include "emu/synth/volts.h"
#include "lvds/util.h"

#define USUAL_RATE_HZ 5e9
#define USUAL_REFLECTION_BITS 1.5
#define LONGEST_REFLECTION_PS 1e6
#define LARGEST_REFLECTION 0.9

static const cli_option options[] = {
    {"--volts", NULL, "Write volts, to .csv or a Keysight .bin; each option below implies it",
     NULL},
    {"--rate", "HZ", "The oscilloscope's sample rate (default: 5G)", NULL},
    {"--points", "N", "Record only this many samples, from the middle of the first frame", NULL},
    {"--probe", "differential|leg|legs", "Record P less N (the default), P alone, or P and N",
     NULL},
    {"--swing", "MV", "The size of P less N, either way (default: 350)", NULL},
    {"--rise", "PS", "The driver's rise time from 20 % to 80 % (default: 400)", NULL},
    {"--noise", "MV", "RMS noise on each channel (default: 5)", NULL},
    {"--loss", "DB", "The cable's loss at half the bit rate (default: 0)", NULL},
    {"--reflection", "SHARE[@PS]", "Each edge returns this large and this late (default: 1.5 bits)",
     NULL},
    {0},
};
const cli_option_group cli_volts_options = {"An oscilloscope's record", options};

bool cli_wants_volts(const cli_args *args)
{
    const char *format = cli_value(args, "--format");
    bool wanted = format && strcmp(format, "keysight") == 0;
    for (const cli_option *option = options; option->name; option++)
        wanted |= cli_has(args, option->name);
    return wanted;
}

static int parse_reflection(const char *text, emu_volts_options *volts, lvds_error *error)
{
    const char *end;
    double delay_ps = USUAL_REFLECTION_BITS * volts->bit_s * 1e12;
    volts->reflection = lvds_strtod(text, &end);
    bool valid = end > text && fabs(volts->reflection) <= LARGEST_REFLECTION;
    if (*end == '@') {
        delay_ps = lvds_strtod(end + 1, &end);
        valid = valid && delay_ps > 0 && delay_ps <= LONGEST_REFLECTION_PS;
    }
    volts->reflection_delay_s = delay_ps * 1e-12;
    if (valid && !*end)
        return 0;
    return lvds_fail(error, LVDS_ERR_USAGE,
                     "--reflection %s: expected a share from -%g to %g, and perhaps a delay of up "
                     "to %.0f ps, as in 0.3@2500",
                     text, LARGEST_REFLECTION, LARGEST_REFLECTION, LONGEST_REFLECTION_PS);
}

static int parse_line(const cli_args *args, emu_volts_options *volts, lvds_error *error)
{
    const struct {
        const char *name;
        double min, usual, max, unit, *value;
    } figures[] = {
        {"--swing", 1, 350, 5000, 1e-3, &volts->swing_v},
        {"--rise", 1, 400, 1e5, 1e-12, &volts->rise_s},
        {"--noise", 0, 5, 1000, 1e-3, &volts->noise_v},
        {"--loss", 0, 0, EMU_MAX_LOSS_DB, 1, &volts->loss_db},
    };
    int probe = EMU_PROBE_DIFFERENTIAL;
    int status = cli_choice(args, "--probe", &probe, error);
    volts->probe = (emu_probe)probe;
    for (size_t i = 0; status == 0 && i < LVDS_COUNT(figures); i++) {
        double value = figures[i].usual;
        status = cli_number(args, figures[i].name, figures[i].min, figures[i].max, &value, error);
        *figures[i].value = value * figures[i].unit;
    }
    const char *reflection = cli_value(args, "--reflection");
    return status == 0 && reflection ? parse_reflection(reflection, volts, error) : status;
}

static int choose_rate(const cli_args *args, double oversample, emu_volts_options *volts,
                       lvds_error *error)
{
    if (oversample > 0 && cli_has(args, "--rate"))
        return lvds_fail(error, LVDS_ERR_USAGE, "give --rate or --oversample, not both");
    volts->rate_hz = oversample > 0 ? oversample / volts->bit_s : USUAL_RATE_HZ;
    int status = cli_hz(args, "--rate", &volts->rate_hz, error);
    double per_bit = volts->rate_hz * volts->bit_s;
    if (status < 0 || oversample > 0 || (per_bit >= 1 && per_bit <= EMU_MAX_OVERSAMPLE))
        return status;
    return lvds_fail(error, LVDS_ERR_USAGE,
                     "%g samples a second are %.3g a bit; choose a --rate that gives 1 to %d",
                     volts->rate_hz, per_bit, EMU_MAX_OVERSAMPLE);
}

static int choose_stretch(const cli_args *args, const capture *source, emu_volts_options *volts,
                          lvds_error *error)
{
    const capture_info *info = &source->info;
    if (!info->length_known)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "an oscilloscope's record has an end, so --frames cannot be 0");
    double tick_s = info->signal.tick_s, whole_s = (double)info->end * tick_s;
    int64_t all = (int64_t)fmin(whole_s * volts->rate_hz, 0x1p62);
    volts->samples = all;
    int status = cli_integer(args, "--points", 1, INT64_MAX, &volts->samples, error);
    if (volts->samples > all)
        cli_note("warning: the frames last only %lld points; --frames adds more", (long long)all);
    volts->samples = LVDS_MIN(volts->samples, all);
    double length_s = (double)volts->samples / volts->rate_hz;
    double middle_s =
        (double)(emu_source_frame_tick(source, 0) + emu_source_frame_tick(source, 1)) / 2 * tick_s;
    if (volts->samples < all)
        volts->start_s = fmax(fmin(middle_s - length_s / 2, whole_s - length_s), 0);
    return status;
}

typedef struct progress {
    const capture_volts_record *record;
    double done; /* samples of all channels */
} progress;

static int fill_with_progress(void *context, size_t channel, int64_t first, size_t count,
                              float *volts, lvds_error *error)
{
    progress *self = context;
    const capture_volts_record *record = self->record;
    cli_progress("synthesising",
                 self->done / (double)record->samples / (double)record->channel_count);
    self->done += (double)count;
    if (cli_interrupted())
        return lvds_fail(error, LVDS_ERR_INTERRUPTED, "interrupted; nothing was kept");
    return record->fill(record->context, channel, first, count, volts, error);
}

static int write_record(const cli_args *args, const capture_volts_record *record, lvds_error *error)
{
    progress shown = {record, 0};
    capture_volts_record watched = *record;
    watched.fill = fill_with_progress;
    watched.context = &shown;
    const char *path = cli_value(args, "--output"), *format = cli_value(args, "--format");
    if (!format && strcmp(path, "-") == 0)
        format = "csv";
    cli_catch_interrupts();
    int status = capture_write_volts(path, format, &watched, error);
    cli_progress_end();
    return status;
}

int cli_synth_volts(const cli_args *args, const emu_source_options *link, lvds_error *error)
{
    if (link->extra_count > 0)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "the register options add an I2C bus, which cannot be written as volts");
    emu_source_options edges = *link;
    edges.form = LVDS_EDGES;
    edges.oversample = 0;
    emu_volts_options volts = {.bit_s = 1 / (LVDS_SLOTS * link->timing.clock_hz),
                               .seed = link->seed};
    capture *source = NULL;
    emu_volts *probed = NULL;
    int status = parse_line(args, &volts, error);
    if (status == 0)
        status = choose_rate(args, link->oversample, &volts, error);
    if (status == 0)
        status = emu_source_open(&source, &edges, error);
    if (status == 0)
        status = choose_stretch(args, source, &volts, error);
    if (status == 0)
        status = emu_volts_open(&probed, source, cli_value(args, "--select"), &volts, error);
    if (status == 0)
        status = write_record(args, emu_volts_record(probed), error);
    emu_volts_close(&probed);
    capture_close(&source);
    return status;
}
