#include "lvds/diagnose/fault_log.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/modes.h"
#include "lvds/util.h"

/* A lane's faults are told once in 64 clocks. Those that follow within this many are one run. */
#define SAME_RUN_CLOCKS 128

/* From LVDS_SERIES_HTOTAL on. */
static const lvds_quantity lengths[] = {LVDS_HTOTAL, LVDS_HACTIVE, LVDS_VTOTAL, LVDS_VACTIVE};

/* Each lane tells of these by itself, so they come out of order, and several times for a line. */
static bool is_of_lanes(int series)
{
    return series < LVDS_EVENT_COUNT && series != LVDS_EVENT_LOCK_LOST;
}

void lvds_fault_log_start(lvds_fault_log *log, const lvds_results *results, double period)
{
    log->skew_lr = results->skew_lr.limit;
    log->skew_eo = results->skew_eo[0].limit;
    log->period = period;
    for (int s = 0; s < LVDS_SERIES_COUNT; s++)
        if (s == LVDS_EVENT_GLITCH || s == LVDS_EVENT_MARGINAL_EDGE)
            log->series[s].count = log->series[s].located = 0;
}

static void join(lvds_occurrence *into, const lvds_occurrence *other)
{
    if (other->time < into->time) {
        into->time = other->time;
        into->frame = other->frame;
        into->line = other->line;
    }
    if (other->last_time > into->last_time) {
        into->last_time = other->last_time;
        into->last_frame = other->last_frame;
        into->last_line = other->last_line;
    }
    into->count += other->count;
}

static bool has_room(lvds_fault_series *series)
{
    return series->count < LVDS_MOST_RUNS &&
           lvds_reserve(&series->runs, &series->capacity, series->count + 1, sizeof *series->runs,
                        NULL) == 0;
}

/* Starts a run, unless it `continues` the last. */
static void add(lvds_fault_series *series, bool continues, double value, double time, int64_t count)
{
    lvds_fault_run run = {{count, time, time, -1, -1, -1, -1}, value};
    if (!continues && has_room(series)) {
        series->runs[series->count++] = run;
    } else if (series->count > 0) {
        lvds_fault_run *last = &series->runs[series->count - 1];
        join(&last->where, &run.where);
        series->located = LVDS_MIN(series->located, series->count - 1);
    }
}

static void add_skew(lvds_fault_series *series, const lvds_limit *limit, double value, double time)
{
    bool fails = lvds_limit_verdict(limit, value) == LVDS_FAIL;
    if (fails)
        add(series, series->failing, NAN, time, 1);
    series->failing = fails;
}

/* The last run of a full series is kept for lengths other than the usual one so far. */
static void add_length(lvds_fault_series *series, double value, double time)
{
    bool continues = series->count > 0 && series->runs[series->count - 1].value == value;
    bool is_last = !continues && series->count >= LVDS_MOST_RUNS - 1;
    lvds_stat_add(&series->seen, value);
    if (!is_last || value != series->seen.typical)
        add(series, continues, is_last ? NAN : value, time, 1);
}

/* The series that keeps a quantity, or -1. */
static int series_of(lvds_quantity quantity)
{
    if (quantity >= LVDS_SKEW_LR && quantity <= LVDS_SKEW_EO_RIGHT)
        return LVDS_SERIES_SKEW_LR + (int)(quantity - LVDS_SKEW_LR);
    for (size_t i = 0; i < LVDS_COUNT(lengths); i++)
        if (quantity == lengths[i])
            return LVDS_SERIES_HTOTAL + (int)i;
    return -1;
}

void lvds_fault_log_measured(lvds_fault_log *log, lvds_quantity quantity, double value, double time)
{
    int s = series_of(quantity);
    if (s >= LVDS_SERIES_HTOTAL)
        add_length(&log->series[s], value, time);
    else if (s >= 0)
        add_skew(&log->series[s], s == LVDS_SERIES_SKEW_LR ? &log->skew_lr : &log->skew_eo, value,
                 time);
}

void lvds_fault_log_repeated(lvds_fault_log *log, lvds_quantity quantity, double value, double time,
                             lvds_repeats repeats)
{
    int s = series_of(quantity);
    if (s < 0)
        return;
    lvds_fault_series *series = &log->series[s];
    bool is_length = s >= LVDS_SERIES_HTOTAL;
    if (is_length && (series->count == 0 || series->runs[series->count - 1].value != value)) {
        /* In a full series, each line is weighed against the usual length so far. */
        for (int i = 1; i <= repeats.count; i++)
            add_length(series, value, time + i * repeats.ticks);
        return;
    }
    if (is_length)
        lvds_stat_repeat(&series->seen, value, repeats.count);
    if (is_length || series->failing)
        add(series, true, value, time + repeats.count * repeats.ticks, repeats.count);
}

void lvds_fault_log_event(lvds_fault_log *log, lvds_event event, double time, int64_t count)
{
    lvds_fault_series *series = &log->series[event];
    bool continues = is_of_lanes((int)event) && series->count > series->located &&
                     fabs(time - series->runs[series->count - 1].where.last_time) <
                         SAME_RUN_CLOCKS * log->period;
    add(series, continues, NAN, time, count);
}

/* In ticks. A damaged line's own DE may have ended early. */
static double line_length(const lvds_frame *frame)
{
    int last = frame->height - 1;
    while (last > 0 && !frame->lines[last].present)
        last--;
    return frame->end - frame->lines[last].time[0];
}

int lvds_line_at(const lvds_frame *frame, double time, double period)
{
    int low = 0, high = frame->height;
    double length = line_length(frame);
    while (low < high) {
        int middle = low + (high - low) / 2, y = middle;
        while (y < high && !frame->lines[y].present)
            y++;
        if (y < high && frame->lines[y].time[0] + length <= time)
            low = y + 1;
        else
            high = middle;
    }
    /* A fault in the first pixel may be timed just before it. */
    if (low == 0 && time < frame->start - period)
        return -1;
    bool before_first = low == 0;
    while (before_first && low < frame->height - 1 && !frame->lines[low].present)
        low++;
    return LVDS_MIN(low, frame->height - 1);
}

/* For lvds_occurrence, and what starts with one. */
static int by_time(const void *a, const void *b)
{
    double first = ((const lvds_occurrence *)a)->time, second = ((const lvds_occurrence *)b)->time;
    return (first > second) - (first < second);
}

static bool touches(const lvds_occurrence *before, const lvds_occurrence *after)
{
    return after->time <= before->last_time ||
           (after->frame >= 0 && after->frame == before->last_frame &&
            after->line <= before->last_line + 1);
}

static void join_touching(lvds_fault_series *series)
{
    size_t kept = series->located + 1;
    for (size_t i = kept; i < series->count; i++)
        if (touches(&series->runs[kept - 1].where, &series->runs[i].where))
            join(&series->runs[kept - 1].where, &series->runs[i].where);
        else
            series->runs[kept++] = series->runs[i];
    series->count = kept;
}

static void locate(lvds_fault_series *series, int kind, const lvds_frame *frame, double period)
{
    bool has_lines = kind < LVDS_SERIES_VTOTAL;
    if (is_of_lanes(kind))
        qsort(series->runs + series->located, series->count - series->located, sizeof *series->runs,
              by_time);
    for (size_t i = series->located; i < series->count; i++) {
        lvds_occurrence *where = &series->runs[i].where;
        if (where->frame < 0 && where->time <= frame->end) {
            where->frame = frame->index;
            where->line = has_lines ? lvds_line_at(frame, where->time, period) : -1;
        }
        if (where->last_frame < 0 && where->last_time <= frame->end) {
            where->last_frame = frame->index;
            where->last_line = has_lines ? lvds_line_at(frame, where->last_time, period) : -1;
        }
    }
    if (is_of_lanes(kind))
        join_touching(series);
    while (series->located < series->count && series->runs[series->located].where.last_frame >= 0)
        series->located++;
}

void lvds_fault_log_frame(lvds_fault_log *log, const lvds_frame *frame)
{
    for (int s = 0; s < LVDS_SERIES_COUNT; s++)
        if (log->series[s].located < log->series[s].count)
            locate(&log->series[s], s, frame, log->period);
    log->frames_to = frame->index + 1;
}

/* What came after the last frame counts as that frame's. */
static lvds_occurrence place_of(const lvds_fault_log *log, const lvds_fault_run *run)
{
    lvds_occurrence where = run->where;
    where.frame = where.frame < 0 ? log->frames_to - 1 : where.frame;
    where.last_frame = where.last_frame < 0 ? log->frames_to - 1 : where.last_frame;
    return where;
}

static bool is_odd_length(const lvds_occurrence *where, double value, const lvds_mode *mode,
                          lvds_quantity quantity)
{
    const lvds_stat *stat = &mode->stats[quantity];
    bool elsewhere = mode->frames > 0 && (where->last_frame < mode->first_frame ||
                                          where->frame >= mode->first_frame + mode->frames);
    return stat->count > 0 && !elsewhere &&
           (isnan(value) || (value != stat->typical && value >= stat->min && value <= stat->max));
}

/* Returns the summary. `list` may be NULL; otherwise it gets each run, and `count` their number. */
static lvds_occurrence select_runs(const lvds_fault_log *log, const lvds_measurements *measured,
                                   lvds_log_selection selection, lvds_occurrence *list,
                                   size_t *count)
{
    lvds_mode_list modes;
    lvds_modes_list(measured, &modes);
    lvds_occurrence all = {0, INFINITY, -INFINITY, -1, -1, -1, -1};
    int64_t most = 0;
    for (int s = 0; s < LVDS_SERIES_COUNT; s++) {
        const lvds_fault_series *series = &log->series[s];
        all.count = 0;
        for (size_t i = 0; selection.series >> s & 1 && i < series->count; i++) {
            lvds_occurrence where = place_of(log, &series->runs[i]);
            if (s == LVDS_EVENT_NOISE_BURST) /* one, on however many ports */
                where.count = 1;
            if (s >= LVDS_SERIES_HTOTAL &&
                !is_odd_length(&where, series->runs[i].value, &modes.modes[selection.mode],
                               lengths[s - LVDS_SERIES_HTOTAL]))
                continue;
            join(&all, &where);
            if (list)
                list[(*count)++] = where;
        }
        most = LVDS_MAX(most, all.count);
    }
    all.count = most;
    return all;
}

lvds_occurrence lvds_fault_log_summary(const lvds_fault_log *log, const lvds_measurements *measured,
                                       lvds_log_selection selection)
{
    return select_runs(log, measured, selection, NULL, NULL);
}

static size_t list_mode_changes(const lvds_measurements *measured, lvds_occurrence *list)
{
    lvds_mode_list modes;
    lvds_modes_list(measured, &modes);
    for (int i = 1; i < modes.count; i++)
        list[i - 1] = lvds_mode_start(&modes.modes[i]);
    return (size_t)modes.count - 1;
}

int lvds_fault_log_list(const lvds_fault_log *log, const lvds_measurements *measured,
                        const lvds_finding *finding, lvds_occurrence **list, size_t *count,
                        lvds_error *error)
{
    size_t room = LVDS_MODES_KEPT;
    for (int s = 0; s < LVDS_SERIES_COUNT; s++)
        room += finding->logged.series >> s & 1 ? log->series[s].count : 0;
    *count = 0;
    if (!(*list = malloc(room * sizeof **list)))
        return lvds_fail_memory(error);
    if (finding->logged.series)
        select_runs(log, measured, finding->logged, *list, count);
    else if (strcmp(finding->id, "mode-change") == 0)
        *count = list_mode_changes(measured, *list);
    else if (finding->where.count > 0)
        (*list)[(*count)++] = finding->where;
    qsort(*list, *count, sizeof **list, by_time);
    return 0;
}

void lvds_fault_log_release(lvds_fault_log *log)
{
    for (int s = 0; s < LVDS_SERIES_COUNT; s++)
        free(log->series[s].runs);
}
