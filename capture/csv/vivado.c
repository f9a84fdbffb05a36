/* Vivado ILA: three columns of its own, perhaps GAP, then the probes; perhaps a row of radixes. */
#include "capture/csv/sniffer.h"

/* A probe may be called "trigger" too, so in another letter case its place counts. */
static bool is_bookkeeping(const capture_csv_sniffer *sniffer, size_t c)
{
    const capture_csv_column_stats *stats = sniffer->column_stats;
    capture_span name = stats[c].name;
    bool after_window = c > 0 && capture_span_is(stats[c - 1].name, "Sample in Window");
    bool after_trigger = c > 1 && capture_span_is(stats[c - 2].name, "Sample in Window") &&
                         capture_span_is(stats[c - 1].name, "TRIGGER");
    bool own_case = c > 0 && capture_span_equal(stats[c - 1].name, capture_span_of("TRIGGER"));
    return capture_span_is(name, "Sample in Buffer") ||
           capture_span_equal(name, capture_span_of("TRIGGER")) ||
           capture_span_equal(name, capture_span_of("GAP")) ||
           (after_window && capture_span_is(name, "TRIGGER")) ||
           (after_trigger && !own_case && capture_span_is(name, "GAP"));
}

int capture_csv_sniff_vivado(capture_csv_sniffer *sniffer)
{
    bool found = false;
    for (size_t c = 0; c < sniffer->layout->column_count; c++)
        found |= capture_span_is(sniffer->column_stats[c].name, "Sample in Buffer") ||
                 capture_span_is(sniffer->column_stats[c].name, "Sample in Window");
    if (!found)
        return 0;
    capture_csv_set_clocked(sniffer);
    capture_csv_row radixes = capture_csv_row_of(sniffer->table.units, sniffer->table.separator);
    for (size_t c = 0; c < sniffer->layout->column_count; c++) {
        capture_csv_column *column = &sniffer->layout->columns[c];
        const capture_csv_column_stats *stats = &sniffer->column_stats[c];
        capture_csv_cell radix;
        capture_csv_next_cell(&radixes, &radix);
        /* An enumerated probe holds quoted words, whatever its radix is said to be. */
        bool enumerated = (stats->quoted > 0 &&
                           sniffer->column_stats[LVDS_MIN(sniffer->table.margin, c)].quoted == 0) ||
                          stats->hex + stats->negative < stats->cells / 2;
        if (capture_span_is(stats->name, "Sample in Window")) {
            column->role = CAPTURE_CSV_WINDOW;
        } else if (is_bookkeeping(sniffer, c)) {
            column->role = CAPTURE_CSV_IGNORED;
        } else if (enumerated || capture_span_is(radix.text, "ASCII")) {
            column->role = CAPTURE_CSV_IGNORED;
            capture_csv_warn(sniffer, "the probe \"%s\" holds words, not numbers, and is left out",
                             capture_excerpt_of(stats->name).text);
        } else {
            column->radix = capture_csv_radix_of(radix.text);
        }
    }
    return 1;
}
