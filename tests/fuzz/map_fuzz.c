/* Map files: whatever is accepted must be written back as text that reads as the same map. */
#include <stdlib.h>
#include <string.h>

#include "lvds/mapfile.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size), written[LVDS_MAP_TEXT_SIZE];
    lvds_map map, again;
    lvds_error error;
    if (text && lvds_map_parse(text, &map, &error) == 0) {
        lvds_map_format(&map, written);
        if (lvds_map_parse(written, &again, &error) < 0 || again.depth != map.depth ||
            again.rotation != map.rotation || strcmp(again.name, map.name) != 0 ||
            memcmp(again.slots, map.slots, sizeof map.slots) != 0)
            abort();
    }
    free(text);
    return 0;
}
