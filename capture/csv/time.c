/* Which column is the time, and in what unit. */
#include <math.h>

#include "capture/csv/sniffer.h"

#define TICK_EXPONENT (-12)
#define FINEST_EXPONENT (-15)
#define LATEST_START_S 1e5 /* later times are counted from their first second */
#define FEWEST_EVEN_ROWS 8

typedef enum label { NO_LABEL, COUNT_LABEL, TIME_LABEL } label;

static bool starts_with_word(capture_span name, const char *word)
{
    if (!capture_span_starts(name, word))
        return false;
    const char *next = name.begin + strlen(word);
    return next == name.end || strchr(" [(/_\r\n", *next);
}

static label label_of(capture_span name)
{
    static const struct {
        const char *word;
        label kind;
    } labels[] = {{"time", TIME_LABEL},
                  {"timestamp", TIME_LABEL},
                  {"times", TIME_LABEL},
                  {"t", TIME_LABEL},
                  {"second", TIME_LABEL},
                  {"seconds", TIME_LABEL},
                  {"x-axis", TIME_LABEL},
                  {"sample", COUNT_LABEL},
                  {"samples", COUNT_LABEL},
                  {"index", COUNT_LABEL},
                  {CAPTURE_CSV_CLOCK_LABEL, COUNT_LABEL}};
    for (size_t l = 0; l < LVDS_COUNT(labels); l++) {
        if (starts_with_word(name, labels[l].word))
            return labels[l].kind;
    }
    return NO_LABEL;
}

/* The unit in "Time [ns]", "Time (us)", "time_ms", "t/s" or "Second". */
static bool read_unit(capture_span name, int *exponent)
{
    const char *close = memchr(name.begin, ']', capture_span_size(name));
    capture_span unit =
        capture_csv_unit_of((capture_span){name.begin, close ? close + 1 : name.end});
    for (const char *at = unit.begin; at < unit.end; at++) {
        if (strchr(" _/\n", *at))
            unit.begin = at + 1;
    }
    return capture_read_time_unit(unit.begin, capture_span_size(unit), exponent);
}

static bool rises(const capture_csv_column_stats *stats)
{
    capture_span stem = stats->name;
    capture_range range;
    return stats->dates > stats->cells / 2 ||
           (stats->rises > stats->falls * 16 && stats->rises > stats->cells / 4 &&
            stats->levels < stats->cells && !capture_split_range(&stem, &range));
}

typedef enum rank { NO_TIME, UNNAMED_COUNT, NAMED_COUNT, UNNAMED_TIME, NAMED_TIME } rank;

/* Without a name that says so, only the first column may be whole numbers, or repeat itself. */
static rank rank_column(const capture_csv_sniffer *sniffer, size_t c)
{
    const capture_csv_column_stats *stats = &sniffer->column_stats[c];
    label kind = stats->in_seconds > stats->cells / 2 ? TIME_LABEL : label_of(stats->name);
    bool first = c <= sniffer->table.margin,
         binary = stats->levels == stats->cells && stats->falls > 0;
    capture_span unit = capture_csv_table_cell(&sniffer->table, sniffer->table.units, c);
    bool volts = stats->in_volts || capture_csv_volts_per(capture_csv_unit_of(unit)) > 0 ||
                 (kind == NO_LABEL && capture_csv_volts_per(capture_csv_unit_of(stats->name)) > 0);
    if (sniffer->layout->columns[c].role != CAPTURE_CSV_UNDECIDED || volts ||
        (!rises(stats) && (!first || kind == NO_LABEL || binary)))
        return NO_TIME;
    if (kind != NO_LABEL)
        return kind == TIME_LABEL ? NAMED_TIME : NAMED_COUNT;
    int exponent;
    bool timelike = stats->fractions > 0 || stats->dates > 0 ||
                    (stats->name.begin < stats->name.end && read_unit(stats->name, &exponent));
    if (first)
        return timelike ? UNNAMED_TIME : UNNAMED_COUNT;
    bool steady = stats->cells >= FEWEST_EVEN_ROWS &&
                  stats->rises + stats->dates >= stats->cells - stats->cells / 8 - 1;
    return timelike && steady ? UNNAMED_TIME : NO_TIME;
}

/* Sample numbers often stand beside the time, which then wins, and some programs give each channel
 * a copy of the time. Returns the column count if there is neither. */
static size_t choose_column(capture_csv_sniffer *sniffer)
{
    size_t count = sniffer->layout->column_count, chosen = count;
    rank best = NO_TIME;
    for (size_t c = 0; c < count; c++) {
        rank own = rank_column(sniffer, c);
        chosen = own > best ? c : chosen;
        best = LVDS_MAX(own, best);
    }
    const capture_csv_column_stats *time = &sniffer->column_stats[chosen];
    for (size_t c = 0; c < count; c++) {
        const capture_csv_column_stats *stats = &sniffer->column_stats[c];
        rank own = c == chosen ? NO_TIME : rank_column(sniffer, c);
        bool copy = stats->first == time->first && stats->last == time->last;
        if (own == NO_TIME || (own == UNNAMED_TIME && !copy && c != sniffer->table.margin))
            continue;
        sniffer->layout->columns[c].role = CAPTURE_CSV_IGNORED;
        if (own == NAMED_TIME && !copy)
            capture_csv_warn(sniffer,
                             "columns %zu and %zu hold different times, and those of column %zu "
                             "are used for every channel",
                             chosen + 1, c + 1, chosen + 1);
    }
    return chosen;
}

/* A row per sample, unlike a row per change, comes at even steps and repeats itself. */
static int64_t even_step(const capture_csv_sniffer *sniffer, size_t column, double resolution)
{
    const capture_csv_table *table = &sniffer->table;
    int64_t first = 0, last = 0, least = INT64_MAX, most = 0, rows = 0;
    capture_span before = capture_span_of("");
    bool repeats = false;
    for (size_t l = table->first_row; l + 1 < table->line_count; l++) {
        capture_span cell = capture_csv_table_cell(table, table->lines[l], column);
        capture_span rest = {cell.end, table->lines[l].end};
        capture_decimal number;
        int64_t time;
        if (!capture_csv_read_time(sniffer->layout, cell, &number) ||
            !capture_decimal_ticks(number, sniffer->layout->shift, &time))
            continue;
        least = rows ? LVDS_MIN(least, time - last) : least;
        most = rows ? LVDS_MAX(most, time - last) : most;
        first = rows++ ? first : time;
        last = time;
        repeats |= capture_span_equal(rest, before);
        before = rest;
    }
    bool even = rows >= FEWEST_EVEN_ROWS && repeats && least > 0 &&
                (double)(most - least) <= fmin(resolution, (double)least / 4);
    return even ? (last - first + rows / 2) / (rows - 1) : 0;
}

static void set_seconds(capture_csv_sniffer *sniffer, const capture_csv_column_stats *stats,
                        int exponent)
{
    capture_csv_layout *layout = sniffer->layout;
    lvds_signal *signal = &sniffer->heading->info.signal;
    /* Other files with 15 decimals have only rounding noise in the last three. */
    bool finest = capture_span_starts(stats->name, CAPTURE_CSV_TIME_LABEL) &&
                  stats->decimals <= -FINEST_EXPONENT && fabs(stats->last) < 1000;
    int printed = exponent - stats->decimals;
    int tick = (finest || exponent == FINEST_EXPONENT) && printed < TICK_EXPONENT ? FINEST_EXPONENT
                                                                                  : TICK_EXPONENT;
    layout->unit_s = pow(10, exponent);
    layout->decimal_unit = true;
    layout->unit_exponent = exponent;
    layout->shift = exponent - tick;
    layout->dated = stats->dates > stats->numbers;
    if (layout->dated || (stats->first * layout->unit_s > LATEST_START_S && stats->first < 4e18))
        layout->origin = (int64_t)fmin(fmax(stats->first, -4e18), 4e18);
    signal->tick_s = pow(10, tick);
    signal->resolution_s = printed > tick ? pow(10, printed) : 0;
}

/* Times with no unit are seconds, but one that is there and is not known must not pass for that. */
static void doubt_unit(capture_csv_sniffer *sniffer, size_t column)
{
    capture_span name = sniffer->column_stats[column].name, unit = capture_csv_unit_of(name);
    if (unit.begin == name.begin)
        unit = capture_csv_table_cell(&sniffer->table, sniffer->table.units, column);
    if (capture_span_size(unit) > 0)
        capture_csv_warn(sniffer,
                         "the unit of time \"%s\" is not known, and is taken for seconds; write s, "
                         "ms, us, ns or ps",
                         capture_excerpt_of(unit).text);
}

static void settle_unit(capture_csv_sniffer *sniffer, size_t column)
{
    const capture_csv_column_stats *stats = &sniffer->column_stats[column];
    int exponent = 0;
    bool stated = read_unit(capture_csv_table_cell(&sniffer->table, sniffer->table.units, column),
                            &exponent) ||
                  read_unit(stats->name, &exponent);
    bool in_seconds = stats->dates > 0 || stats->in_seconds > stats->numbers / 2;
    if (stated || in_seconds || (stats->fractions > 0 && label_of(stats->name) != COUNT_LABEL)) {
        if (!stated && !in_seconds)
            doubt_unit(sniffer, column);
        set_seconds(sniffer, stats, in_seconds ? 0 : exponent);
        return;
    }
    sniffer->ticks_per_sample = 1;
    capture_csv_read_stated_rate(sniffer);
    if (label_of(stats->name) == TIME_LABEL && !sniffer->rate_given &&
        sniffer->heading->info.samplerate_hz == 0)
        capture_csv_warn(sniffer,
                         "the times are whole numbers with no unit, so there is no time base; "
                         "give --rate or --clock, or head the column like \"Time [ns]\"");
}

/* A rate that the file states turns sample numbers into times. */
static void apply_stated_rate(capture_csv_sniffer *sniffer)
{
    capture_info *info = &sniffer->heading->info;
    if (info->samplerate_hz == 0)
        return;
    if (sniffer->ticks_per_sample > 0)
        info->signal.tick_s = 1 / (info->samplerate_hz * sniffer->ticks_per_sample);
    info->signal.resolution_s = 1 / info->samplerate_hz;
}

void capture_csv_settle_time(capture_csv_sniffer *sniffer)
{
    capture_csv_layout *layout = sniffer->layout;
    capture_heading *heading = sniffer->heading;
    lvds_signal *signal = &heading->info.signal;
    size_t column = sniffer->time_settled ? layout->column_count : choose_column(sniffer);
    if (column < layout->column_count && sniffer->column_stats[column].filled == 0) {
        capture_csv_warn(sniffer, "the column of times is empty, so each row is taken as a sample");
        layout->columns[column].role = CAPTURE_CSV_IGNORED;
        column = layout->column_count;
    }
    /* sigrok writes a time of 0 in every row when it knows no rate. */
    if (column < layout->column_count &&
        sniffer->column_stats[column].numbers >= FEWEST_EVEN_ROWS &&
        sniffer->column_stats[column].rises + sniffer->column_stats[column].falls == 0) {
        capture_csv_warn(sniffer, "the time never advances, so each row is taken as a sample");
        layout->columns[column].role = CAPTURE_CSV_IGNORED;
        column = layout->column_count;
    }
    int64_t step = 0;
    if (column < layout->column_count) {
        layout->columns[column].role = CAPTURE_CSV_TIME;
        layout->timed = true;
        settle_unit(sniffer, column);
        double printed = signal->tick_s > 0 ? signal->resolution_s / signal->tick_s : 0;
        step = even_step(sniffer, column, printed + 1);
        signal->resolution_s = step ? (double)step * signal->tick_s : signal->resolution_s;
    }
    heading->counts_rows = !layout->timed;
    heading->ends_in_sample |= step > 0;
    if (!layout->timed)
        sniffer->ticks_per_sample = 1;
    if (!layout->timed && !signal->clocked)
        capture_csv_read_stated_rate(sniffer);
    apply_stated_rate(sniffer);
    double last = signal->tick_s > 0 ? signal->resolution_s / signal->tick_s : (double)step;
    heading->last_ticks = llround(fmin(fmax(last, 1), 1e15));
}
