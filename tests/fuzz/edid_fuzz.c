/* Binary EDIDs, after their header. */
#include "tests/fuzz/panel_form.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char prefix[] = "\x00\xff\xff\xff\xff\xff\xff\x00";
    fuzz_panel_form(prefix, sizeof prefix - 1, data, size);
    return 0;
}
