#include <stdlib.h>

#include "capture/csv/sniffer.h"
#include "capture/format/format.h"

static bool looks_like_header(capture_span line)
{
    static const char *const starts[] = {
        "Time",       "Sample", "Groups:", "Record Length",        "LECROY",
        "name,type,", "logic",  "; CSV",   CAPTURE_CSV_CLOCK_LABEL};
    line.begin += capture_span_starts(line, "\"");
    for (size_t s = 0; s < LVDS_COUNT(starts); s++) {
        if (capture_span_starts(line, starts[s]))
            return true;
    }
    return false;
}

static bool looks_like_data(capture_span line)
{
    for (const char *separator = ",;\t|"; *separator; separator++) {
        if (capture_csv_starts_as_data(line, *separator) &&
            memchr(line.begin, *separator, capture_span_size(line)))
            return true;
    }
    /* Spaces alone part the numbers in much that is no capture, so it takes a fraction too. */
    capture_decimal number;
    if (capture_csv_starts_as_data(line, ' ') && memchr(line.begin, '.', capture_span_size(line)) &&
        capture_csv_number(capture_csv_cell_at(line, ' ', 1), &number))
        return true;
    return capture_span_is(line, "0") || capture_span_is(line, "1");
}

/* CSV has no signature: it takes a known header, or a good share of lines that look like data. */
static capture_rank probe(const uint8_t *head, size_t size)
{
    char text[CAPTURE_PROBE_BYTES * 2 + LVDS_PADDING] = "";
    if (!capture_decode_head(head, size, text, sizeof text - LVDS_PADDING))
        return CAPTURE_NO_MATCH;
    capture_span rest = capture_span_of(text);
    size_t lines = 0, rows = 0;
    bool headed = false;
    while (rest.begin < rest.end) {
        capture_span line = capture_csv_take_row(&rest);
        lines += line.begin < line.end && !capture_csv_is_comment(line, ';');
        bool tabular = strcspn(line.begin, ",;\t|") < capture_span_size(line);
        if (looks_like_header(line) && (tabular || capture_span_starts(line, "Groups:")))
            return CAPTURE_PLAUSIBLE;
        if (lines == 1 && capture_csv_names_bus(capture_csv_cell_at(line, ',', 0)))
            return CAPTURE_PLAUSIBLE;
        headed |= looks_like_header(line);
        rows += looks_like_data(line) || (headed && capture_csv_starts_as_data(line, ' '));
    }
    return rows * 4 >= lines && rows > 0 ? CAPTURE_PLAUSIBLE : CAPTURE_NO_MATCH;
}

static int refuse_rowless(capture_csv_sniffer *sniffer)
{
    int status = capture_text_verdict(&sniffer->heading->text,
                                      (int64_t)sniffer->table.line_count + 1, sniffer->error);
    if (status < 0)
        return status;
    lvds_error_set(sniffer->error, LVDS_ERR_INPUT,
                   "no row of samples up to here (a row starts with a time or a level): the file "
                   "is cut short, or not an export of raw data");
    return capture_csv_refuse(sniffer);
}

static int sniff_layout(capture_csv_sniffer *sniffer)
{
    /* The first dialect that recognises the file is used. */
    static int (*const dialects[])(capture_csv_sniffer *) = {
        capture_csv_sniff_decoder_table, capture_csv_sniff_vivado, capture_csv_sniff_signaltap,
        capture_csv_sniff_scope,         capture_csv_sniff_dsview, capture_csv_sniff_sigrok,
        capture_csv_sniff_saleae};
    int status = capture_csv_table_read(&sniffer->table, &sniffer->heading->text, sniffer->error);
    if (status < 0)
        return status;
    capture_csv_table_find_pages(&sniffer->table, &sniffer->layout->page_heading);
    if ((status = capture_csv_examine_columns(sniffer)) < 0)
        return status;
    for (size_t d = 0; d < LVDS_COUNT(dialects) && status == 0; d++)
        status = dialects[d](sniffer);
    if (status < 0)
        return status;
    if (sniffer->row_count == 0)
        return refuse_rowless(sniffer);
    /* A first row that does not fit the header would make nonsense of the columns. */
    capture_csv_row row = capture_csv_row_of(sniffer->table.lines[sniffer->table.first_row],
                                             sniffer->table.separator);
    capture_csv_cell cell;
    size_t taken = 0;
    while (taken < sniffer->layout->column_count && capture_csv_next_cell(&row, &cell))
        taken++;
    if (capture_csv_check_width(sniffer->layout, &row, taken, sniffer->error) < 0)
        return capture_csv_refuse(sniffer);
    capture_csv_leave_out_settings(sniffer);
    capture_csv_settle_time(sniffer);
    return capture_csv_settle_columns(sniffer);
}

static int read_heading(capture_csv_sniffer *sniffer, capture_stream *stream)
{
    capture_heading *heading = sniffer->heading;
    heading->syntax = sniffer->layout = calloc(1, sizeof *sniffer->layout);
    if (!sniffer->layout)
        return lvds_fail_memory(sniffer->error);
    int status = capture_text_open(&heading->text, stream, sniffer->error);
    if (status < 0 || (status = sniff_layout(sniffer)) < 0)
        return status;
    capture_text_skip(&heading->text, sniffer->table.lines[sniffer->table.first_row].begin);
    heading->line = (int64_t)sniffer->table.first_row + 1;
    heading->info.warning = *sniffer->layout->warning ? sniffer->layout->warning : NULL;
    return 0;
}

static int open_csv(capture **opened, capture_stream *stream, const capture_options *options,
                    lvds_error *error)
{
    lvds_error cause;
    capture_heading heading = {.info.format = "csv"};
    capture_csv_sniffer sniffer = {
        .heading = &heading, .error = error ? error : &cause, .rate_given = options->rate_hz > 0};
    int status = read_heading(&sniffer, stream);
    free(sniffer.table.lines);
    free(sniffer.column_stats);
    if (status < 0) {
        capture_heading_release(&heading, &capture_csv_grammar);
        return status;
    }
    if (sniffer.has_volts)
        return capture_csv_open_volts(opened, &heading, options, sniffer.error);
    capture_override_rate(&heading.info, options->rate_hz, sniffer.ticks_per_sample);
    return capture_reader_open(opened, &heading, &capture_csv_grammar, options->threads, error);
}

const capture_format capture_csv_format = {"csv", probe, open_csv};
