#include "capture/text/printer.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "capture/text/number.h"

#define BUFFER_BYTES ((size_t)256 << 10)
#define FINEST_EXPONENT (-15)
#define LONGEST_FORMAT 256

typedef struct capture_cursor {
    int64_t tick;
    const int64_t *rest, *end; /* the edges after it */
    size_t channel;
} cursor;

static void choose_unit(capture_printer *printer, double tick_s)
{
    for (printer->exponent = 0;; printer->exponent--) {
        double units = tick_s * (double)capture_powers_of_ten[-printer->exponent];
        bool whole = units > 0.5 && fabs(units - round(units)) < units * 1e-12;
        printer->units_per_tick = whole ? round(units) : units;
        /* Picoseconds are the usual unit, so they are kept while they are good enough. */
        if (whole || units >= (printer->exponent == -12 ? 100 : 1000) ||
            printer->exponent == FINEST_EXPONENT)
            return;
    }
}

static void spell_rate(capture_printer *printer, double hz)
{
    snprintf(printer->rate, sizeof printer->rate, "%.15g Hz", hz);
    /* The program that holds the library may have chosen a locale. */
    char *comma = strchr(printer->rate, ',');
    if (comma)
        *comma = '.';
}

int capture_printer_open(capture_printer *printer, capture_output *output,
                         const lvds_signal *signal, lvds_error *error)
{
    *printer = (capture_printer){
        .output = output,
        .signal = signal,
        .units_per_tick = 1,
        .levels = calloc(signal->channel_count + 1, sizeof *printer->levels),
        .cursors = calloc(signal->channel_count + 1, sizeof *printer->cursors),
    };
    if (!printer->levels || !printer->cursors)
        return lvds_fail_memory(error);
    if (signal->tick_s > 0)
        choose_unit(printer, signal->tick_s);
    if (signal->tick_s > 0 && signal->resolution_s >= signal->tick_s * (1 - 1e-9))
        spell_rate(printer, 1 / signal->resolution_s);
    int status = lvds_reserve(&printer->buffer, &printer->capacity, BUFFER_BYTES, 1, error);
    printer->end = printer->buffer;
    return status;
}

int capture_printer_flush(capture_printer *printer, lvds_error *error)
{
    size_t size = (size_t)(printer->end - printer->buffer);
    printer->end = printer->buffer;
    return capture_output_write(printer->output, printer->buffer, size, error);
}

int capture_printer_reserve(capture_printer *printer, size_t size, lvds_error *error)
{
    if ((size_t)(printer->end - printer->buffer) + size <= printer->capacity)
        return 0;
    int status = capture_printer_flush(printer, error);
    if (status == 0)
        status = lvds_reserve(&printer->buffer, &printer->capacity, size, 1, error);
    printer->end = printer->buffer;
    return status;
}

int capture_printer_format(capture_printer *printer, lvds_error *error, const char *format, ...)
{
    int status = capture_printer_reserve(printer, LONGEST_FORMAT, error);
    if (status < 0)
        return status;
    va_list args;
    va_start(args, format);
    vsnprintf(printer->end, LONGEST_FORMAT, format, args);
    va_end(args);
    printer->end += strlen(printer->end);
    return 0;
}

int capture_printer_check(const capture_printer *printer, const lvds_block *block,
                          lvds_error *error)
{
    double furthest = fmax(fabs((double)block->start), fabs((double)block->end));
    if (furthest * printer->units_per_tick < (double)CAPTURE_LATEST_TICK)
        return 0;
    return lvds_fail(error, LVDS_ERR_LIMIT, "the capture's times are too large to write as text");
}

int64_t capture_printer_units(const capture_printer *printer, int64_t tick)
{
    int64_t whole = (int64_t)printer->units_per_tick;
    double part = (double)tick * (printer->units_per_tick - (double)whole);
    return tick * whole + (int64_t)(part < 0 ? part - 0.5 : part + 0.5);
}

static bool starts_with_edge(const lvds_block *block, const lvds_track *track)
{
    return track->edge_count && track->times[0] == block->start;
}

void capture_printer_adopt(capture_printer *printer, const lvds_block *block)
{
    for (size_t c = 0; c < printer->signal->channel_count; c++)
        printer->levels[c] = block->tracks[c].level != starts_with_edge(block, &block->tracks[c]);
}

static bool is_before(const cursor *a, const cursor *b)
{
    return a->tick < b->tick || (a->tick == b->tick && a->channel < b->channel);
}

static void sift_down(capture_printer *printer, size_t at)
{
    cursor *heap = printer->cursors, moved = heap[at];
    for (size_t child; (child = at * 2 + 1) < printer->cursor_count; at = child) {
        child += child + 1 < printer->cursor_count && is_before(&heap[child + 1], &heap[child]);
        if (!is_before(&heap[child], &moved))
            break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
}

void capture_printer_begin(capture_printer *printer, const lvds_block *block)
{
    printer->cursor_count = 0;
    for (size_t c = 0; c < printer->signal->channel_count; c++) {
        const lvds_track *track = &block->tracks[c];
        bool early = starts_with_edge(block, track);
        cursor next = {.tick = block->start, .channel = c};
        if (track->edge_count) {
            next.rest = track->times + early;
            next.end = track->times + track->edge_count;
        }
        if ((track->level != early) == printer->levels[c]) {
            if (next.rest == next.end)
                continue;
            next.tick = *next.rest++;
        }
        printer->cursors[printer->cursor_count++] = next;
    }
    for (size_t at = printer->cursor_count / 2; at-- > 0;)
        sift_down(printer, at);
}

int64_t capture_printer_next_tick(const capture_printer *printer)
{
    return printer->cursors[0].tick;
}

size_t capture_printer_advance(capture_printer *printer)
{
    cursor *top = printer->cursors;
    size_t channel = top->channel;
    printer->levels[channel] = !printer->levels[channel];
    if (top->rest != top->end)
        top->tick = *top->rest++;
    else
        *top = printer->cursors[--printer->cursor_count];
    sift_down(printer, 0);
    return channel;
}

void capture_printer_close(capture_printer *printer)
{
    free(printer->buffer);
    free(printer->levels);
    free(printer->cursors);
}
