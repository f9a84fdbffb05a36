/* Writes a row for each change and a last one for the end, as Saleae's Logic 2 does. */
#include <stdlib.h>

#include "capture/csv/layout.h"
#include "capture/csv/table.h"
#include "capture/text/printer.h"

#define LONGEST_TIME 48

typedef struct writer {
    capture_printer printer;
    char *levels; /* a row after its time: ",0,1\n" */
    size_t size;
    bool begun;
    int64_t end; /* ticks */
} writer;

/* A spreadsheet would run the first few as formulas; our reader would trim spaces and take a range
 * for a bus. */
static bool needs_verbatim(const char *name)
{
    capture_span stem = capture_span_of(name);
    capture_range range;
    return strchr("=+-@' ", *name) || stem.end[-1] == ' ' || strstr(name, "\u00a0") ||
           capture_span_starts(stem, "Data[") ||
           (capture_split_range(&stem, &range) && !capture_is_bit_name(capture_span_of(name)));
}

static char *write_name(char *text, const char *name)
{
    bool verbatim = needs_verbatim(name), quoted = verbatim || strpbrk(name, ",;|\"");
    if (quoted)
        *text++ = '"';
    if (verbatim)
        *text++ = CAPTURE_CSV_VERBATIM;
    for (; *name; name++) {
        *text++ = *name;
        if (*name == '"')
            *text++ = '"';
    }
    if (quoted)
        *text++ = '"';
    return text;
}

static int write_header(capture_printer *printer, lvds_error *error)
{
    const lvds_signal *signal = printer->signal;
    const char *label = signal->tick_s > 0 ? CAPTURE_CSV_TIME_LABEL
                        : signal->clocked  ? CAPTURE_CSV_CLOCK_LABEL
                                           : CAPTURE_CSV_SAMPLE_LABEL;
    int status = capture_printer_format(printer, error, "%s%s%s", label,
                                        *printer->rate ? " at " : "", printer->rate);
    for (size_t c = 0; c < signal->channel_count && status == 0; c++) {
        const char *name = signal->channels[c].name;
        status = capture_printer_reserve(printer, strlen(name) * 2 + 4, error);
        if (status == 0) {
            *printer->end = ',';
            printer->end = write_name(printer->end + 1, name);
        }
    }
    return status < 0 ? status : capture_printer_format(printer, error, "\n");
}

static void release(void *state)
{
    writer *self = state;
    capture_printer_close(&self->printer);
    free(self->levels);
    free(self);
}

static int begin(void **state, capture_output *output, const lvds_signal *signal,
                 const capture_writer_options *options, lvds_error *error)
{
    (void)options;
    if (signal->channel_count >= CAPTURE_CSV_MAX_COLUMNS)
        return lvds_fail(error, LVDS_ERR_LIMIT,
                         "%zu channels are more than the %d that a CSV file can hold; choose some",
                         signal->channel_count, CAPTURE_CSV_MAX_COLUMNS - 1);
    writer *self = *state = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->size = signal->channel_count * 2 + 1;
    self->levels = malloc(self->size);
    if (!self->levels)
        return lvds_fail_memory(error);
    memset(self->levels, ',', self->size);
    self->levels[self->size - 1] = '\n';
    int status = capture_printer_open(&self->printer, output, signal, error);
    return status < 0 ? status : write_header(&self->printer, error);
}

static void note_level(writer *self, size_t channel)
{
    self->levels[channel * 2 + 1] = self->printer.levels[channel] ? '1' : '0';
}

static int write_row(writer *self, int64_t tick, lvds_error *error)
{
    capture_printer *printer = &self->printer;
    int status = capture_printer_reserve(printer, LONGEST_TIME + self->size, error);
    if (status < 0)
        return status;
    int64_t units = capture_printer_units(printer, tick);
    int decimals = -printer->exponent;
    char *text = printer->end;
    if (units < 0)
        *text++ = '-';
    text = capture_write_digits(text, (uint64_t)llabs(units), decimals + 1);
    if (decimals) {
        memmove(text - decimals + 1, text - decimals, (size_t)decimals);
        *(text++ - decimals) = '.';
    }
    printer->end = mempcpy(text, self->levels, self->size);
    return 0;
}

static int put(void *state, const lvds_block *block, lvds_error *error)
{
    writer *self = state;
    capture_printer *printer = &self->printer;
    int status = capture_printer_check(printer, block, error);
    if (status == 0 && !self->begun) {
        self->begun = true;
        capture_printer_adopt(printer, block);
        for (size_t c = 0; c < printer->signal->channel_count; c++)
            note_level(self, c);
        status = write_row(self, block->start, error);
    }
    self->end = block->end;
    capture_printer_begin(printer, block);
    while (status == 0 && printer->cursor_count) {
        int64_t tick = capture_printer_next_tick(printer);
        while (printer->cursor_count && capture_printer_next_tick(printer) == tick)
            note_level(self, capture_printer_advance(printer));
        status = write_row(self, tick, error);
    }
    return status < 0 ? status : capture_printer_flush(printer, error);
}

static int end(void *state, lvds_error *error)
{
    writer *self = state;
    int status = self->begun ? write_row(self, self->end, error) : 0;
    return status < 0 ? status : capture_printer_flush(&self->printer, error);
}

const capture_encoder capture_csv_encoder = {"csv", ".csv", LVDS_EDGES, begin, put, end, release};
