/* Panel profiles, after their first two lines. */
#include "tests/fuzz/panel_form.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char prefix[] = "[panel]\nversion = 1\n";
    fuzz_panel_form(prefix, sizeof prefix - 1, data, size);
    return 0;
}
