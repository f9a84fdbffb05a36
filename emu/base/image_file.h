#ifndef EMU_BASE_IMAGE_FILE_H
#define EMU_BASE_IMAGE_FILE_H

#include "lvds/frame.h"

/* Reads a PNG or PPM file. Release `*image` with free. */
int emu_image_load(const char *path, lvds_frame **image, lvds_error *error);

#endif
