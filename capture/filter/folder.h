/* A folder of per-channel files, as Saleae Logic 2 and many oscilloscopes export them. */
#ifndef CAPTURE_FILTER_FOLDER_H
#define CAPTURE_FILTER_FOLDER_H

#include "capture/capture.h"

#define CAPTURE_STEM_SIZE 256

/* Opens the folder's Saleae .bin files, or else its CSV files, as one capture. */
int capture_folder_open(capture **opened, const char *path, const capture_options *options,
                        lvds_error *error);

/* A file's name without its folder and extensions. */
void capture_file_stem(const char *path, char stem[CAPTURE_STEM_SIZE]);

#endif
