#include "emu/base/image_file.h"

#include <stdlib.h>

#include "capture/io/input.h"
#include "render/image.h"

#define MAX_IMAGE_BYTES ((size_t)1 << 30)

int emu_image_load(const char *path, lvds_frame **image, lvds_error *error)
{
    uint8_t *data;
    size_t size;
    int status = capture_read_file(path, MAX_IMAGE_BYTES, &data, &size, error);
    if (status < 0)
        return status;
    status = render_image_decode(data, size, image, error);
    free(data);
    if (status < 0)
        lvds_error_prefix(error, path);
    return status;
}
