/* DSView: the rate in a comment, then times in seconds for each change or each sample. */
#include "capture/csv/plan.h"

int capture_csv_plan_dsview(capture_csv_plan *plan)
{
    capture_span rate;
    return capture_csv_table_note(&plan->table, "Sample rate", &rate) &&
           capture_read_rate(rate.begin, capture_span_size(rate),
                             &plan->heading->info.samplerate_hz);
}
