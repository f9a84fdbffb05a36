/* A folder of per-channel files, as Saleae Logic 2 and many oscilloscopes export them. */
#ifndef CAPTURE_OPEN_FOLDER_H
#define CAPTURE_OPEN_FOLDER_H

#include "capture/options.h"
#include "capture/source.h"

typedef int capture_file_opener(capture **opened, const char *path, const capture_options *options,
                                lvds_error *error);

/* Opens the folder's Saleae .bin files, or else its CSV files, as one capture. */
int capture_folder_open(capture **opened, const char *path, capture_file_opener *open_file,
                        const capture_options *options, lvds_error *error);

#endif
