/* Opening a capture: a file, a folder of per-channel files or a pipe, as signal blocks. */
#ifndef CAPTURE_CAPTURE_H
#define CAPTURE_CAPTURE_H

#include "capture/options.h"
#include "capture/source.h"

/* Opens `path`, or standard input for "-". `options` may be NULL and is not kept. */
int capture_open(capture **opened, const char *path, const capture_options *options,
                 lvds_error *error);

#endif
