#include "tests/fuzz/walk_capture.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_seekable_capture(&capture_spice_format, data, size);
    return 0;
}
