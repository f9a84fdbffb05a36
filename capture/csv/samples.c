#include "capture/csv/samples.h"

#include <math.h>
#include <stdlib.h>

#include "capture/csv/quantity.h"

#define READ_BYTES ((size_t)256 << 10)
#define LARGEST_TIME 1e30

int capture_csv_samples_open(capture_csv_samples *samples, capture_heading *heading,
                             lvds_error *error)
{
    samples->text = &heading->text;
    samples->layout = heading->syntax;
    capture_csv_samples_rewind(samples, heading->line);
    return capture_rows_allocate(&samples->rows, heading->channels.count, error);
}

void capture_csv_samples_rewind(capture_csv_samples *samples, int64_t line)
{
    samples->rest = capture_span_of("");
    samples->line = line;
    samples->rows.count = samples->row_count = samples->stretch_rows = 0;
    samples->rows.at_gap = samples->rows.ended = false;
    samples->rows.verdict.status = LVDS_OK;
}

/* Oscilloscopes write words for a sample that is missing or off the scale. */
static bool read_volts(capture_csv_samples *samples, capture_span cell, double scale, float *volts)
{
    capture_decimal number;
    capture_csv_dimension dimension;
    if (capture_csv_quantity(cell, &number, &dimension)) {
        double value = capture_decimal_value(number) * (dimension == CAPTURE_CSV_PLAIN ? scale : 1);
        *volts = fabs(value) < 1e30 ? (float)value : NAN;
        return dimension != CAPTURE_CSV_IN_SECONDS;
    }
    int clipped = capture_csv_clipped(cell);
    capture_level level = capture_csv_read_level(cell);
    samples->any_clipped |= clipped != 0;
    *volts = clipped                 ? (float)clipped * INFINITY
             : level == CAPTURE_LOW  ? 0
             : level == CAPTURE_HIGH ? 1
                                     : NAN;
    return clipped || level != CAPTURE_NO_LEVEL || capture_span_is(cell, "-nan") ||
           capture_span_is(cell, "+nan");
}

/* A bus's channels start with its highest bit, unless they are pins. */
static bool read_bits(capture_rows *rows, const capture_csv_column *column, capture_span cell)
{
    char bits[CAPTURE_CSV_MAX_BUS_BITS];
    capture_span values;
    if (!capture_csv_read_bus(column, cell, bits, &values))
        return false;
    size_t size = capture_span_size(values);
    for (size_t bit = 0; bit < column->width; bit++) {
        char value = (char)(bit < size ? values.begin[size - 1 - bit] : size ? '0' : 'x');
        rows->volts[column->wire + (column->pins ? bit : column->width - 1 - bit)][rows->count] =
            value == 'x' ? NAN : (float)(value == '1');
    }
    return true;
}

/* Puts the row after those there are. Returns 1, 0 if it has no value, or an error. */
static int parse_row(capture_csv_samples *samples, capture_span line, double *rounding)
{
    const capture_csv_layout *layout = samples->layout;
    capture_csv_row row = capture_csv_row_of(line, layout->separator);
    capture_csv_cell cell;
    capture_decimal time = {.digits = samples->row_count};
    bool any = false;
    if (capture_csv_refuse_second_table(line, &samples->rows.verdict) < 0)
        return LVDS_ERR_INPUT;
    size_t c = 0;
    for (; c < layout->column_count && capture_csv_next_cell(&row, &cell); c++) {
        const capture_csv_column *column = &layout->columns[c];
        bool good = true;
        if (column->role == CAPTURE_CSV_TIME)
            good = capture_csv_read_time(layout, cell.text, &time) &&
                   fabs(capture_decimal_value(time)) < LARGEST_TIME;
        else if (column->role == CAPTURE_CSV_BUS)
            good = read_bits(&samples->rows, column, cell.text);
        else if (column->role >= CAPTURE_CSV_BIT)
            good = read_volts(samples, cell.text, column->scale,
                              &samples->rows.volts[column->wire][samples->rows.count]);
        any |= column->role >= CAPTURE_CSV_BIT && cell.text.begin < cell.text.end;
        if (!good)
            return capture_csv_refuse_cell(layout, c, cell.text, &samples->rows.verdict);
    }
    int status = capture_csv_check_width(layout, &row, c, &samples->rows.verdict);
    samples->rows.times[samples->rows.count] = capture_decimal_value(time);
    /* A short time such as "0" or "1e-9" has had its zeros dropped, not its digits rounded. */
    *rounding =
        time.digits < 1000 ? 0 : capture_decimal_value((capture_decimal){1, time.exponent, false});
    return status < 0 ? status : any;
}

/* Returns 1 if the row follows on from the last, 0 if it starts a stretch, or an error. */
static int follows_on(capture_csv_samples *samples, double rounding)
{
    size_t segment_rows = samples->layout->segment_rows;
    if (samples->stretch_rows == 0)
        return 1;
    if (segment_rows && samples->row_count % segment_rows == 0)
        return 0;
    double step = samples->rows.times[samples->rows.count] - samples->last_time;
    /* A simulator's next run starts where the first did. */
    if (step < 0 && samples->stretch_rows > 1 &&
        samples->rows.times[samples->rows.count] == samples->first_time)
        return 0;
    if (step < 0)
        return lvds_fail(&samples->rows.verdict, LVDS_ERR_INPUT, CAPTURE_TIME_RUNS_BACK);
    /* Some scopes compute their times in single precision. */
    double slack = samples->step / 2 + fmax(rounding, samples->last_rounding) +
                   fabs(samples->last_time) * 0x1p-22;
    return samples->step == 0 || fabs(step - samples->step) <= slack;
}

static void take_row(capture_csv_samples *samples)
{
    capture_span rest = samples->rest, line = capture_csv_take_row(&rest);
    double rounding = 0;
    int valued =
        capture_csv_is_no_row(samples->layout, line) ? 0 : parse_row(samples, line, &rounding);
    int follows = valued > 0 ? follows_on(samples, rounding) : 1;
    if (valued < 0 || follows < 0) {
        capture_text_locate(samples->text, samples->line, &samples->rows.verdict);
        samples->rows.ended = true;
        return;
    }
    if (!follows) {
        samples->rows.at_gap = true;
        samples->stretch_rows = 0;
        return;
    }
    samples->rest = rest;
    samples->line += 1 + capture_count_lines(line.begin, line.end);
    if (valued) {
        samples->last_time = samples->rows.times[samples->rows.count++];
        samples->first_time = samples->row_count ? samples->first_time : samples->last_time;
        samples->last_rounding = rounding;
        samples->rounding = fmax(samples->rounding, rounding);
        samples->row_count++;
        samples->stretch_rows++;
    }
}

void capture_csv_samples_read(capture_csv_samples *samples)
{
    samples->rows.count = 0;
    samples->rounding = 0;
    samples->rows.at_gap = false;
    while (samples->rows.count < CAPTURE_THRESHOLD_BLOCK && !samples->rows.at_gap &&
           !samples->rows.ended) {
        if (samples->rest.begin < samples->rest.end) {
            take_row(samples);
        } else if (capture_text_take(samples->text, &capture_csv_cutter, READ_BYTES,
                                     &samples->piece)) {
            samples->rest = (capture_span){samples->piece.begin, samples->piece.end};
        } else {
            samples->rows.ended = true;
            capture_text_verdict(samples->text, samples->line, &samples->rows.verdict);
        }
    }
}

void capture_csv_samples_close(capture_csv_samples *samples)
{
    capture_rows_free(&samples->rows);
    free(samples->piece.buffer);
}
