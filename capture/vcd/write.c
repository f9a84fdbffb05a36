/* Writes each channel as a one-bit wire outside any scope, so that its name stays as it is. */
#include <stdlib.h>

#include "capture/text/number.h"
#include "capture/text/printer.h"
#include "capture/vcd/vcd.h"

#define CODE_LETTERS ('~' - '!' + 1)
#define LONGEST_CHANGE 48 /* a time, a value and a code */

typedef struct writer {
    capture_printer printer;
    bool begun;
    int64_t origin;  /* in units: VCD has no negative times */
    int64_t written; /* the last time */
    int64_t end;     /* ticks */
} writer;

static char *write_code(char *text, size_t channel)
{
    for (channel++; channel; channel = (channel - 1) / CODE_LETTERS)
        *text++ = (char)('!' + (channel - 1) % CODE_LETTERS);
    return text;
}

/* Anything that would split the name or pass for a keyword becomes %XX. */
static char *write_name(char *text, const char *name)
{
    static const char hex[] = "0123456789ABCDEF";
    if (!*name)
        return stpcpy(text, "%00");
    for (const char *at = name; *at; at++) {
        uint8_t byte = (uint8_t)*at;
        bool escape = byte == '%' && capture_hex_digit(at[1]) >= 0 && capture_hex_digit(at[2]) >= 0;
        bool keyword = byte == '$' && (at == name || strncmp(at, "$end", 4) == 0);
        if (byte > ' ' && !escape && !keyword) {
            *text++ = *at;
            continue;
        }
        *text++ = '%';
        *text++ = hex[byte >> 4];
        *text++ = hex[byte & 15];
    }
    return text;
}

static int write_time_base(capture_printer *printer, lvds_error *error)
{
    static const char *const units[] = {"s", "ms", "us", "ns", "ps", "fs"};
    const lvds_signal *signal = printer->signal;
    int status = 0;
    if (*printer->rate)
        status = capture_printer_format(
            printer, error, "$comment\n  Acquisition with %zu/%zu channels at %s\n$end\n",
            signal->channel_count, signal->channel_count, printer->rate);
    if (status == 0 && signal->clocked)
        status = capture_printer_format(printer, error, "$comment " CAPTURE_VCD_CLOCKED " $end\n");
    if (status == 0 && signal->tick_s == 0)
        status = capture_printer_format(printer, error, "$comment " CAPTURE_VCD_UNTIMED " $end\n");
    if (status < 0)
        return status;
    int places = signal->tick_s > 0 ? -printer->exponent : 9, unit = (places + 2) / 3;
    return capture_printer_format(printer, error, "$timescale %d %s $end\n",
                                  (int)capture_powers_of_ten[unit * 3 - places], units[unit]);
}

static int write_header(capture_printer *printer, lvds_error *error)
{
    int status = capture_printer_format(
        printer, error, "$version " CAPTURE_VCD_WRITER " " LVDSEMU_VERSION " $end\n");
    if (status < 0 || (status = write_time_base(printer, error)) < 0)
        return status;
    for (size_t c = 0; c < printer->signal->channel_count; c++) {
        const char *name = printer->signal->channels[c].name;
        status = capture_printer_reserve(printer, strlen(name) * 3 + LONGEST_CHANGE, error);
        if (status < 0)
            return status;
        char *text = write_code(stpcpy(printer->end, "$var wire 1 "), c);
        *text++ = ' ';
        printer->end = stpcpy(write_name(text, name), " $end\n");
    }
    return capture_printer_format(printer, error, "$enddefinitions $end\n");
}

static void release(void *state)
{
    capture_printer_close(&((writer *)state)->printer);
    free(state);
}

static int begin(void **state, capture_output *output, const lvds_signal *signal,
                 const capture_writer_options *options, lvds_error *error)
{
    (void)options;
    writer *self = *state = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->written = -1;
    int status = capture_printer_open(&self->printer, output, signal, error);
    return status < 0 ? status : write_header(&self->printer, error);
}

/* Also makes room for one change. */
static int write_time(writer *self, int64_t tick, lvds_error *error)
{
    capture_printer *printer = &self->printer;
    int status = capture_printer_reserve(printer, LONGEST_CHANGE, error);
    int64_t time = capture_printer_units(printer, tick) - self->origin;
    if (status == 0 && time > self->written) {
        self->written = time;
        *printer->end = '#';
        printer->end = capture_write_digits(printer->end + 1, (uint64_t)time, 1);
        *printer->end++ = '\n';
    }
    return status;
}

static void write_level(capture_printer *printer, size_t channel)
{
    *printer->end = printer->levels[channel] ? '1' : '0';
    printer->end = write_code(printer->end + 1, channel);
    *printer->end++ = '\n';
}

static int write_first_levels(writer *self, const lvds_block *block, lvds_error *error)
{
    capture_printer *printer = &self->printer;
    self->begun = true;
    self->origin = LVDS_MIN(0, capture_printer_units(printer, block->start));
    capture_printer_adopt(printer, block);
    int status = write_time(self, block->start, error);
    if (status < 0 || (status = capture_printer_format(printer, error, "$dumpvars\n")) < 0)
        return status;
    for (size_t c = 0; c < printer->signal->channel_count; c++) {
        if ((status = capture_printer_reserve(printer, LONGEST_CHANGE, error)) < 0)
            return status;
        write_level(printer, c);
    }
    return capture_printer_format(printer, error, "$end\n");
}

static int put(void *state, const lvds_block *block, lvds_error *error)
{
    writer *self = state;
    capture_printer *printer = &self->printer;
    int status = capture_printer_check(printer, block, error);
    if (status < 0 || (!self->begun && (status = write_first_levels(self, block, error)) < 0))
        return status;
    self->end = block->end;
    capture_printer_begin(printer, block);
    while (printer->cursor_count) {
        if ((status = write_time(self, capture_printer_next_tick(printer), error)) < 0)
            return status;
        write_level(printer, capture_printer_advance(printer));
    }
    return capture_printer_flush(printer, error);
}

static int end(void *state, lvds_error *error)
{
    writer *self = state;
    int status = self->begun ? write_time(self, self->end, error) : 0;
    return status < 0 ? status : capture_printer_flush(&self->printer, error);
}

const capture_encoder capture_vcd_encoder = {"vcd", ".vcd", LVDS_EDGES, begin, put, end, release};
