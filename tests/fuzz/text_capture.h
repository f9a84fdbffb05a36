/* What the VCD and CSV targets share. */
#ifndef TESTS_FUZZ_TEXT_CAPTURE_H
#define TESTS_FUZZ_TEXT_CAPTURE_H

#include "capture/format/format.h"

/* Reads the bytes as this format, seeks and reads on. Aborts if a contract is broken. */
void fuzz_text_capture(const capture_format *format, const uint8_t *data, size_t size);

#endif
