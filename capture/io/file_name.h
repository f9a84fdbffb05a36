/* The parts of a file's name. */
#ifndef CAPTURE_IO_FILE_NAME_H
#define CAPTURE_IO_FILE_NAME_H

#define CAPTURE_STEM_SIZE 256

/* Takes .gz, .xz or .zst off the end of `name`. */
void capture_drop_compression_suffix(char *name);

/* A file's name without its folder and extensions. */
void capture_file_stem(const char *path, char stem[CAPTURE_STEM_SIZE]);

#endif
