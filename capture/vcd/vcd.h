/* Value change dumps (IEEE 1364, clause 18): what the reader's parts and the writer share. */
#ifndef CAPTURE_VCD_VCD_H
#define CAPTURE_VCD_VCD_H

#include "capture/text/reader.h"
#include "capture/vcd/codes.h"

/* Our own files start their $version with this. Their names have %XX for what VCD cannot hold, and
 * a $comment says what the timescale cannot. */
#define CAPTURE_VCD_WRITER "lvdsemu"
#define CAPTURE_VCD_UNTIMED "No time base"
#define CAPTURE_VCD_CLOCKED "One sample per clock"

typedef struct capture_vcd_syntax {
    capture_vcd_codes codes;
    int decimals; /* a tick is the timescale over ten to this power */
} capture_vcd_syntax;

static inline bool capture_vcd_is_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

/* Reads the declarations into the heading, whose text is open and whose syntax is empty. A tick is
 * left as one unit of the timescale. */
int capture_vcd_read_header(capture_heading *heading, lvds_error *error);

/* A capture_cutter's `find` and a capture_grammar's `parse`, whose context is the syntax. */
size_t capture_vcd_find_cut(const char *text, size_t from, size_t size);
void capture_vcd_parse(const void *context, capture_chunk *chunk);

#endif
