/* Archives as they come, whole or needing recovery. */
#include "tests/fuzz/walk_capture.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_walk_capture(fuzz_open_capture("sr", data, size));
    return 0;
}
