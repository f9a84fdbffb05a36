/* Vivado ILA: three columns of its own, perhaps GAP, then the probes; perhaps a row of radixes. */
#include "capture/csv/plan.h"

static bool is_bookkeeping(capture_span name)
{
    /* A probe may be called "trigger", so the case counts. */
    return capture_span_is(name, "Sample in Buffer") ||
           capture_span_equal(name, capture_span_of("TRIGGER")) ||
           capture_span_equal(name, capture_span_of("GAP"));
}

int capture_csv_plan_vivado(capture_csv_plan *plan)
{
    bool found = false;
    for (size_t c = 0; c < plan->layout->column_count; c++)
        found |= capture_span_is(plan->surveys[c].name, "Sample in Buffer") ||
                 capture_span_is(plan->surveys[c].name, "Sample in Window");
    if (!found)
        return 0;
    capture_csv_plan_clocked(plan);
    capture_csv_row radixes = capture_csv_row_of(plan->table.units, plan->table.separator);
    for (size_t c = 0; c < plan->layout->column_count; c++) {
        capture_csv_column *column = &plan->layout->columns[c];
        const capture_csv_survey *survey = &plan->surveys[c];
        capture_csv_cell radix;
        capture_csv_next_cell(&radixes, &radix);
        /* An enumerated probe holds quoted words, whatever its radix is said to be. */
        bool enumerated = (survey->quoted > 0 && plan->surveys[0].quoted == 0) ||
                          survey->hex + survey->negative < survey->cells / 2;
        if (capture_span_is(survey->name, "Sample in Window")) {
            column->role = CAPTURE_CSV_WINDOW;
        } else if (is_bookkeeping(survey->name)) {
            column->role = CAPTURE_CSV_IGNORED;
        } else if (enumerated || capture_span_is(radix.text, "ASCII")) {
            column->role = CAPTURE_CSV_IGNORED;
            capture_csv_warn(plan, "the probe \"%s\" holds words, not numbers, and is left out",
                             capture_excerpt_of(survey->name).text);
        } else {
            column->radix = capture_csv_radix_of(radix.text);
        }
    }
    return 1;
}
