/* What the targets for capture formats share. */
#ifndef TESTS_FUZZ_WALK_CAPTURE_H
#define TESTS_FUZZ_WALK_CAPTURE_H

#include "capture/capture.h"
#include "capture/format/format.h"

#define FUZZ_PATH_SIZE 32

/* Puts the bytes in a file in memory, which lasts until the descriptor that it returns is closed.
 */
int fuzz_file(const uint8_t *data, size_t size, char path[FUZZ_PATH_SIZE]);

/* Opens the bytes in this format, which may be NULL, or gives NULL if they are refused. */
capture *fuzz_open_capture(const char *format, const uint8_t *data, size_t size);

/* Reads, seeks, reads on and closes. Returns false if seeking failed. Aborts if a contract is
 * broken. `source` may be NULL. */
bool fuzz_walk_capture(capture *source);

/* Probes, opens and walks a format that can always seek in a file. */
void fuzz_seekable_capture(const capture_format *format, const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
