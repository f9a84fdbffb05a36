/* What the targets for binary captures and archives share. */
#ifndef TESTS_FUZZ_BINARY_CAPTURE_H
#define TESTS_FUZZ_BINARY_CAPTURE_H

#include "capture/capture.h"

/* Opens the bytes in this format, which may be NULL, or gives NULL if they are refused. */
capture *fuzz_open_capture(const char *format, const uint8_t *data, size_t size);

/* Reads, seeks, reads on and closes. Aborts if a contract is broken. `source` may be NULL. */
void fuzz_walk_capture(capture *source);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
