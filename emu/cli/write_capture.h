/* Copying a source of blocks to a capture file, for `convert` and `synth`. */
#ifndef EMU_CLI_WRITE_CAPTURE_H
#define EMU_CLI_WRITE_CAPTURE_H

#include "capture/capture.h"
#include "capture/writer.h"

/* Writes `source` and its description until it ends, fails or a signal is caught, showing progress
 * as `activity`. */
int cli_write_capture(capture *source, const char *path, capture_writer_options options,
                      const char *activity, lvds_error *error);

#endif
