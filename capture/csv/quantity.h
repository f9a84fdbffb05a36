/* What a cell may hold besides a plain number: a unit, a radix, or a word in a number's place. */
#ifndef CAPTURE_CSV_QUANTITY_H
#define CAPTURE_CSV_QUANTITY_H

#include "capture/csv/row.h"

typedef enum capture_csv_dimension {
    CAPTURE_CSV_PLAIN,
    CAPTURE_CSV_IN_SECONDS,
    CAPTURE_CSV_IN_VOLTS
} capture_csv_dimension;

/* Reads a number that may have a unit after it, and then its digits in groups: "4.860 530 ms".
 * With a unit, `*number` is in seconds or volts. */
bool capture_csv_quantity(capture_span cell, capture_decimal *number,
                          capture_csv_dimension *dimension);

/* The power of ten that a unit from "V" to "uV" stands for. False for anything else. */
bool capture_csv_volt_unit(capture_span unit, int *exponent);

/* 1 or -1 for an oscilloscope's word for a sample above or below its scale; otherwise 0. */
int capture_csv_clipped(capture_span cell);

/* Takes a prefix such as "0x", "h", "8'h" or "0b" off the digits of a bus, and returns the radix
 * that it names; 0 if there is none. In hexadecimal, "0b1" is a number too, so a binary prefix on
 * few digits counts only if the radix is `known` to be 2. */
int capture_csv_take_radix(capture_span *digits, int known);

#endif
