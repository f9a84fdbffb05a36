/* Link files: whatever is accepted must be written back as text that is accepted too. */
#include <stdlib.h>
#include <string.h>

#include "lvds/linkfile.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size), written[LVDS_LINK_TEXT_SIZE];
    lvds_named_link named, again;
    lvds_error error;
    if (text && lvds_link_parse(text, &named, &error) == 0) {
        lvds_link_format(&named, written);
        if (lvds_link_parse(written, &again, &error) < 0 || again.fixed != named.fixed ||
            memcmp(again.link.map.slots, named.link.map.slots, sizeof named.link.map.slots) != 0)
            abort();
    }
    free(text);
    return 0;
}
