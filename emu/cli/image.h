/* Images that options name. */
#ifndef EMU_CLI_IMAGE_H
#define EMU_CLI_IMAGE_H

#include "lvds/error.h"
#include "lvds/frame.h"

/* Reads a PNG or PPM file. Release `*image` with free. */
int cli_load_image(const char *path, lvds_frame **image, lvds_error *error);

#endif
