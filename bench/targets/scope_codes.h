/* An input of whole-number codes, as most oscilloscopes save, made from one of volts. */
#ifndef BENCH_TARGETS_SCOPE_CODES_H
#define BENCH_TARGETS_SCOPE_CODES_H

#include "lvds/error.h"

/* Writes all channels of the capture `from` as one Tektronix .isf file, with codes of `width`
 * bytes, 1 or 2, that span 1.28 V. */
int bench_write_codes(const char *from, const char *to, size_t width, lvds_error *error);

#endif
