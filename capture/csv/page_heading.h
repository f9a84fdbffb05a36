/* The lines above a table, which a program that prints pages repeats on each. */
#ifndef CAPTURE_CSV_PAGE_HEADING_H
#define CAPTURE_CSV_PAGE_HEADING_H

#include "capture/csv/row.h"

#define CAPTURE_CSV_HEADING_LINES 32

/* How the names start in a table that ngspice prints. */
#define CAPTURE_CSV_PRINTED_NAMES "Index   "

/* All zero is empty. */
typedef struct capture_csv_page_heading {
    uint64_t hashes[CAPTURE_CSV_HEADING_LINES];
    size_t count;
} capture_csv_page_heading;

/* Does nothing once it is full. */
void capture_csv_page_heading_add(capture_csv_page_heading *self, capture_span line);

bool capture_csv_page_heading_has(const capture_csv_page_heading *self, capture_span line);

#endif
