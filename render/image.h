/* Still images and video, to and from bytes. Writing PNG is in render/png.h. */
#ifndef RENDER_IMAGE_H
#define RENDER_IMAGE_H

#include "lvds/cpu.h"
#include "lvds/error.h"
#include "lvds/frame.h"

/* Decodes a PNG or PPM, known by content. An image of more than eight bits a colour comes with
 * depth 10 and `low_bits`. `lines` is NULL. Release `*image` with free. */
int render_image_decode(const uint8_t *data, size_t size, lvds_frame **image, lvds_error *error);

/* `depth` is 8, or 16 to keep every bit of a ten-bit link. */
int render_write_ppm(const lvds_frame *frame, int depth, lvds_sink sink, lvds_error *error);

/* Headerless RGB24, or little-endian RGB48 at depth 16. */
int render_write_raw(const lvds_frame *frame, int depth, lvds_sink sink, lvds_error *error);

/* A YUV4MPEG2 stream is one header, then frames of that size. `refresh_hz` may be 0. */
int render_write_y4m_header(int width, int height, double refresh_hz, int depth, lvds_sink sink,
                            lvds_error *error);
int render_write_y4m_frame(const lvds_frame *frame, int depth, lvds_isa isa, lvds_sink sink,
                           lvds_error *error);

#endif
