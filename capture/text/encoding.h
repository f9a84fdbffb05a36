/* Text as people save it, turned into UTF-8. */
#ifndef CAPTURE_TEXT_ENCODING_H
#define CAPTURE_TEXT_ENCODING_H

#include <stdint.h>

#include "lvds/error.h"

/* Decodes a whole small text: a byte-order mark goes, UTF-16 becomes UTF-8, and every line ends in
 * a line feed alone. `*text` is a string to release with free. Fails on binary data. */
int capture_decode_text(const uint8_t *data, size_t size, char **text, lvds_error *error);

#endif
