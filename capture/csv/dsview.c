/* DSView: the rate in a comment, then times in seconds for each change or each sample. */
#include "capture/csv/sniffer.h"

int capture_csv_sniff_dsview(capture_csv_sniffer *sniffer)
{
    capture_span rate;
    return capture_csv_table_note(&sniffer->table, "Sample rate", &rate) &&
           capture_read_rate(rate.begin, capture_span_size(rate),
                             &sniffer->heading->info.samplerate_hz);
}
