/* What the fuzz targets of the panel descriptions share. */
#ifndef TESTS_FUZZ_PANEL_FORM_H
#define TESTS_FUZZ_PANEL_FORM_H

#include <stddef.h>
#include <stdint.h>

/* Parses `prefix` and then the data, so that the prefix decides the form. Aborts if a refusal has
 * no message, or if a panel does not come back from the profile that is written for it. */
void fuzz_panel_form(const char *prefix, size_t prefix_size, const uint8_t *data, size_t size);

#endif
