/* Rohde & Schwarz save a waveform as two files: settings in NAME.bin, and samples in NAME.Wfm.bin.
 */
#ifndef CAPTURE_SCOPE_ROHDE_H
#define CAPTURE_SCOPE_ROHDE_H

#include <limits.h>

#include "capture/scope/record.h"

/* If `path` is named as a file of samples, gives the path of its settings. */
bool capture_rohde_settings_path(const char *path, char settings[PATH_MAX]);

/* Describes the samples in `record->stream` by the text of their settings. */
int capture_rohde_describe(capture_record *record, const char *settings, lvds_error *error);

#endif
