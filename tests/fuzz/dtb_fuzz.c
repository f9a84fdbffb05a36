/* Device-tree blobs, after their magic number. */
#include "tests/fuzz/panel_form.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char prefix[] = "\xd0\x0d\xfe\xed";
    fuzz_panel_form(prefix, sizeof prefix - 1, data, size);
    return 0;
}
