#include "emu/cli/skew_csv.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "lvds/util.h"

#define ROW_SIZE 1024

int cli_skew_csv_open(capture_output **csv, const char *path, lvds_error *error)
{
    char header[ROW_SIZE] =
        "frame,line,time_s,left_right_clocks,even_odd_left_ns,even_odd_right_ns";
    for (int p = 0; p < LVDS_MAX_PORTS; p++)
        for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
            lvds_append(header, sizeof header, ",p%d_d%d_ps", p, lane);
    lvds_append(header, sizeof header, "\n");
    int status = capture_output_open(csv, path, error);
    return status < 0 ? status : capture_output_write(*csv, header, strlen(header), error);
}

static void append_cell(char *row, double value, int decimals)
{
    if (isfinite(value))
        lvds_append(row, ROW_SIZE, ",%.*f", decimals, value);
    else
        lvds_append(row, ROW_SIZE, ",");
}

int cli_skew_csv_add(capture_output *csv, const lvds_frame *frame, double tick_s, lvds_error *error)
{
    double seconds = tick_s > 0 ? tick_s : NAN;
    int status = 0;
    for (int y = 0; status == 0 && y < frame->height; y++) {
        const lvds_line *line = &frame->lines[y];
        if (!line->present)
            continue;
        char row[ROW_SIZE];
        snprintf(row, sizeof row, "%" PRId64 ",%d", frame->index, y);
        append_cell(row, line->time[0] * seconds, 10);
        append_cell(row, line->skew_lr, 3);
        append_cell(row, line->skew_eo[0] * seconds * 1e9, 3);
        append_cell(row, line->skew_eo[1] * seconds * 1e9, 3);
        for (int p = 0; p < LVDS_MAX_PORTS; p++)
            for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
                append_cell(
                    row, line->lane_delay[p][lane] * line->period / LVDS_SLOTS * seconds * 1e12, 0);
        lvds_append(row, sizeof row, "\n");
        status = capture_output_write(csv, row, strlen(row), error);
    }
    return status;
}
