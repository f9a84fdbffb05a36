/* A Saleae export alone, or two of them, one after the other, merged as in a folder. */
#include <string.h>

#include "capture/filter/merge.h"
#include "tests/fuzz/walk_capture.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t *second = size ? memmem(data + 1, size - 1, "<SALEAE>", 8) : NULL;
    size_t first_size = second ? (size_t)(second - data) : size;
    capture *parts[2] = {fuzz_open_capture("saleae", data, first_size)}, *merged;
    if (second)
        parts[1] = fuzz_open_capture("saleae", second, size - first_size);
    if (parts[0] && parts[1] && capture_merge_open(&merged, "folder", parts, 2, NULL) == 0) {
        fuzz_walk_capture(merged);
    } else {
        fuzz_walk_capture(parts[0]);
        fuzz_walk_capture(parts[1]);
    }
    return 0;
}
