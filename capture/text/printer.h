/* What the text writers share: a buffer, a decimal time scale, and a block's changes in order. */
#ifndef CAPTURE_TEXT_PRINTER_H
#define CAPTURE_TEXT_PRINTER_H

#include "capture/format/format.h"

typedef struct capture_printer {
    capture_output *output;
    const lvds_signal *signal;
    char *buffer, *end; /* write at `end`, after capture_printer_reserve */
    size_t capacity;

    int exponent;          /* times are written in units of ten to this power, in seconds */
    double units_per_tick; /* 1 where there is no time base */
    char rate[32];         /* of the samples, such as "8000000 Hz"; empty if there are none */

    bool *levels;                   /* each channel's, after the changes so far */
    struct capture_cursor *cursors; /* a heap of the channels with changes left */
    size_t cursor_count;
} capture_printer;

/* Picks the coarsest unit that holds the ticks exactly, or else to a two-hundredth. */
int capture_printer_open(capture_printer *printer, capture_output *output,
                         const lvds_signal *signal, lvds_error *error);

/* Makes room for `size` bytes, writing out what there is if need be. */
int capture_printer_reserve(capture_printer *printer, size_t size, lvds_error *error);

int capture_printer_format(capture_printer *printer, lvds_error *error, const char *format, ...)
    LVDS_PRINTF(3, 4);

int capture_printer_flush(capture_printer *printer, lvds_error *error);

/* Fails if the block's times are too large to be written. */
int capture_printer_check(const capture_printer *printer, const lvds_block *block,
                          lvds_error *error);

int64_t capture_printer_units(const capture_printer *printer, int64_t tick);

/* Sets `levels` to those at the block's first tick. */
void capture_printer_adopt(capture_printer *printer, const lvds_block *block);

/* Starts on the changes that take `levels` through the block. */
void capture_printer_begin(capture_printer *printer, const lvds_block *block);

/* The tick of the next change; there must be one, which `cursor_count` tells. */
int64_t capture_printer_next_tick(const capture_printer *printer);

/* Makes that change to `levels` and returns its channel. */
size_t capture_printer_advance(capture_printer *printer);

void capture_printer_close(capture_printer *printer);

#endif
