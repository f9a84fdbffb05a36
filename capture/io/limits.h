/* Limits on binary captures and archives: above anything real, and low enough that a refusal is
 * quick and needs little memory. */
#ifndef CAPTURE_IO_LIMITS_H
#define CAPTURE_IO_LIMITS_H

#define CAPTURE_MAX_CHANNELS 4096         /* in raw samples, .lvds and .sr */
#define CAPTURE_MAX_ANALOG_CHANNELS 64    /* in one archive or oscilloscope's file */
#define CAPTURE_MAX_SEGMENTS 131072       /* in an oscilloscope's file, over all its channels */
#define CAPTURE_MAX_SEPARATE_CHANNELS 256 /* in files or members of their own */
#define CAPTURE_MAX_MEMBERS 200000        /* in one ZIP archive */
#define CAPTURE_MAX_DIRECTORY_MIB 24      /* of its directory */
#define CAPTURE_MAX_NAME_BYTES 4096       /* of a channel's name */
#define CAPTURE_MAX_HEADER_MIB 4          /* of a .lvds header, or an archive's settings */
#define CAPTURE_MAX_CHUNK_MIB 16          /* of one .lvds chunk */
#define CAPTURE_MAX_UNPACK_WINDOW_MIB 128 /* of history that an xz or zstd file may ask for */

#endif
