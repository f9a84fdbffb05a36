/* Saleae Logic 1 and 2, Kingst and our own files: a time or a sample number, then the levels at
 * each change. Their protocol decoders' tables start the same way. */
#include "capture/csv/sniffer.h"

static bool holds_only_levels(const capture_csv_sniffer *sniffer)
{
    for (size_t c = 1; c < sniffer->layout->column_count; c++) {
        if (sniffer->column_stats[c].levels < sniffer->column_stats[c].cells)
            return false;
    }
    return sniffer->row_count > 0;
}

int capture_csv_sniff_decoder_table(capture_csv_sniffer *sniffer)
{
    static const char *const labels[] = {"Analyzer Name", "Packet ID",  "Parity Error",
                                         "Framing Error", "start_time", "Decoded Protocol Result",
                                         "Read/Write"};
    const capture_csv_table *table = &sniffer->table;
    /* Logic 2's rows start with a name, so they do not pass for data. */
    bool found = sniffer->row_count == 0 &&
                 capture_csv_table_find(table, "name", table->line_count) &&
                 capture_span_is(capture_csv_table_cell(table, table->lines[0], 1), "type");
    /* DSView's. */
    found |= sniffer->layout->column_count > 2 &&
             capture_span_is(sniffer->column_stats[0].name, "Id") &&
             capture_span_starts(sniffer->column_stats[1].name, "Time[");
    for (size_t c = 0; c < sniffer->layout->column_count; c++) {
        for (size_t l = 0; l < LVDS_COUNT(labels); l++)
            found |= capture_span_is(sniffer->column_stats[c].name, labels[l]);
    }
    if (!found || holds_only_levels(sniffer))
        return 0;
    return lvds_fail(sniffer->error, LVDS_ERR_INPUT,
                     "%s: a protocol decoder's table, which holds no levels; export the raw data "
                     "instead (in Logic 2: File, Export Data, as CSV or binary)",
                     capture_stream_name(sniffer->heading->text.stream));
}

int capture_csv_sniff_saleae(capture_csv_sniffer *sniffer)
{
    static const char rated[] = CAPTURE_CSV_TIME_LABEL " at ";
    capture_span label = sniffer->column_stats[0].name;
    capture_info *info = &sniffer->heading->info;
    if (capture_span_starts(label, rated))
        capture_read_rate(label.begin + strlen(rated), capture_span_size(label) - strlen(rated),
                          &info->samplerate_hz);
    info->signal.clocked = capture_span_is(label, CAPTURE_CSV_CLOCK_LABEL);
    /* Logic 1 can put all channels in one number, headed like "Data[Hex]". */
    for (size_t c = 0; c < sniffer->layout->column_count; c++) {
        capture_span *name = &sniffer->column_stats[c].name, radix = capture_csv_unit_of(*name);
        if (!capture_span_starts(*name, "Data") || radix.begin == name->begin ||
            !capture_csv_radix_of(radix))
            continue;
        sniffer->layout->columns[c].role = CAPTURE_CSV_BUS;
        sniffer->layout->columns[c].radix = capture_csv_radix_of(radix);
        name->end = name->begin + strlen("Data");
    }
    return 1;
}
