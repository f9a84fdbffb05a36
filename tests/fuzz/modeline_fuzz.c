/* Modelines, after the keyword. */
#include "tests/fuzz/panel_form.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char prefix[] = "Modeline ";
    fuzz_panel_form(prefix, sizeof prefix - 1, data, size);
    return 0;
}
