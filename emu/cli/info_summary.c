#include "emu/cli/info_summary.h"

#include <math.h>

#include "lvds/util.h"

double cli_info_duration_s(const cli_info *info)
{
    double tick_s = info->capture->signal.tick_s;
    if (info->linked && info->report.signal.tick_s > 0)
        tick_s = info->report.signal.tick_s / info->report.tick_scale;
    return tick_s > 0 ? tick_s * (double)(info->edge_counts.end - info->edge_counts.start) : NAN;
}

double cli_info_ticks_to_ns(const cli_info *info, double ticks)
{
    return info->report.signal.tick_s > 0 ? 1e9 * ticks * info->report.signal.tick_s : NAN;
}

double cli_info_samples_per_bit(const cli_info *info)
{
    const capture_info *file = info->capture;
    double bit_s = info->report.detection.period * file->signal.tick_s / LVDS_SLOTS;
    return file->samplerate_hz > 0 && !info->report.from_words
               ? file->samplerate_hz * bit_s
               : info->report.measurements.samples_per_bit;
}

int cli_info_describe_link(cli_info *info, const emu_link_options *given, lvds_error *error)
{
    emu_append_link_flags(info->flags, &info->report, &info->capture->signal, given);
    size_t count = 0;
    for (size_t i = 0; emu_panel_builtin(i) && count + 1 < LVDS_COUNT(info->fitting_panels); i++) {
        emu_panel panel;
        int status = emu_panel_load(&panel, emu_panel_builtin(i), error);
        if (status < 0)
            return status;
        if (emu_panel_fits(&panel, &info->report.detection.link, &info->report.timing))
            info->fitting_panels[count++] = emu_panel_builtin(i);
    }
    return 0;
}
