/* Raw samples, plain or inside gzip, xz and zstd. */
#include "tests/fuzz/walk_capture.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_walk_capture(fuzz_open_capture("raw", data, size));
    return 0;
}
