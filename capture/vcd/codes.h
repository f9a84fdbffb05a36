/* The identifier codes of a VCD file, and the variables that they stand for. */
#ifndef CAPTURE_VCD_CODES_H
#define CAPTURE_VCD_CODES_H

#include "capture/text/input.h"

#define CAPTURE_VCD_NO_WIRE UINT32_MAX

typedef struct capture_vcd_variable {
    uint32_t wire, width;     /* no width: it is not made of bits */
    uint32_t code, code_size; /* in `text` */
} capture_vcd_variable;

typedef struct capture_vcd_codes {
    /* The wire of a one-bit variable whose code is this one character, or CAPTURE_VCD_NO_WIRE. */
    uint32_t direct[256];

    capture_vcd_variable *variables;
    size_t count, capacity;
    char *text;
    size_t text_size, text_capacity;
    uint32_t *slots; /* a hash table of variables, counted from 1 */
    unsigned slot_bits;
} capture_vcd_codes;

void capture_vcd_codes_init(capture_vcd_codes *codes);

/* NULL if it was not declared. Looks up to 8 bytes past the code. */
const capture_vcd_variable *capture_vcd_codes_find(const capture_vcd_codes *codes,
                                                   capture_span code);

/* The code must be new. */
int capture_vcd_codes_add(capture_vcd_codes *codes, capture_span code, uint32_t wire,
                          uint32_t width, lvds_error *error);

void capture_vcd_codes_release(capture_vcd_codes *codes);

#endif
