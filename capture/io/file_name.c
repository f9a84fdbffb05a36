#include "capture/io/file_name.h"

#include <stdio.h>
#include <strings.h>

#include "lvds/util.h"

void capture_drop_compression_suffix(char *name)
{
    static const char *const suffixes[] = {".gz", ".xz", ".zst"};
    char *dot = strrchr(name, '.');
    for (size_t i = 0; dot && i < LVDS_COUNT(suffixes); i++)
        if (strcasecmp(dot, suffixes[i]) == 0)
            *dot = 0;
}

void capture_file_stem(const char *path, char stem[CAPTURE_STEM_SIZE])
{
    const char *slash = strrchr(path, '/');
    snprintf(stem, CAPTURE_STEM_SIZE, "%s", slash ? slash + 1 : path);
    capture_drop_compression_suffix(stem);
    char *dot = strrchr(stem, '.');
    if (dot && dot != stem)
        *dot = 0;
}
