/* Whatever image is read must come back unchanged from the PPM that we write of it. */
#include <stdlib.h>

#include "lvds/util.h"
#include "render/image.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

typedef struct buffer {
    uint8_t *data;
    size_t size, capacity;
} buffer;

static int collect(void *context, const void *data, size_t size, lvds_error *error)
{
    buffer *to = context;
    int status = lvds_reserve(&to->data, &to->capacity, to->size + size, 1, error);
    if (status == 0) {
        memcpy(to->data + to->size, data, size);
        to->size += size;
    }
    return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    lvds_error error = {0};
    lvds_frame *image, *again;
    if (render_image_decode(data, size, &image, &error) < 0) {
        if (image || !error.message[0])
            abort();
        return 0;
    }
    buffer file = {0};
    size_t pixels = (size_t)image->width * (size_t)image->height;
    if (render_write_ppm(image, image->low_bits ? 16 : 8, (lvds_sink){collect, &file}, NULL) < 0 ||
        render_image_decode(file.data, file.size, &again, NULL) < 0 ||
        memcmp(again->rgb, image->rgb, 3 * pixels) != 0 ||
        (image->low_bits && memcmp(again->low_bits, image->low_bits, pixels) != 0))
        abort();
    free(file.data);
    free(again);
    free(image);
    return 0;
}
