/* What the image formats share: frames to and from samples of any range. */
#ifndef RENDER_IMAGE_SAMPLES_H
#define RENDER_IMAGE_SAMPLES_H

#include "lvds/error.h"
#include "lvds/frame.h"

#define RENDER_MAX_8_BITS 255u
#define RENDER_MAX_10_BITS 1023u
#define RENDER_MAX_16_BITS 65535u

/* A black image for samples of 0 to `maxval`, in one allocation; fails past the size limits. */
int render_image_new(lvds_frame **image, uint32_t width, uint32_t height, unsigned maxval,
                     lvds_error *error);

/* Scales a pixel whose samples run from 0 to `maxval` to the image's depth. */
void render_image_put(lvds_frame *image, size_t pixel, const unsigned rgb[3], unsigned maxval);

/* One colour of one pixel, widened to 16 bits by repeating its bits. */
static inline unsigned render_sample16(const lvds_frame *frame, size_t pixel, int colour)
{
    unsigned top = frame->rgb[3 * pixel + (size_t)colour];
    if (!frame->low_bits)
        return top << 8 | top;
    unsigned low = frame->low_bits[pixel];
    return top << 8 | (low >> 2 * colour & 3) << 6 | top >> 2;
}

typedef enum render_wide_form {
    RENDER_BIG_16,
    RENDER_LITTLE_16,
    RENDER_BIG_10 /* in the low bits of two bytes */
} render_wide_form;

/* Packs `count` pixels from `first` on into six bytes each. */
void render_pack_wide(const lvds_frame *frame, size_t first, size_t count, render_wide_form form,
                      uint8_t *bytes);

/* The readers behind render_image_decode. On failure `*image` may be set, and is to be freed. */
int render_png_decode(const uint8_t *data, size_t size, lvds_frame **image, lvds_error *error);
int render_ppm_decode(const uint8_t *data, size_t size, lvds_frame **image, lvds_error *error);

#endif
