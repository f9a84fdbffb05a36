/* Text as people save it, turned into UTF-8. */
#ifndef CAPTURE_TEXT_ENCODING_H
#define CAPTURE_TEXT_ENCODING_H

#include <stdbool.h>
#include <stdint.h>

#include "lvds/error.h"

/* Decodes a whole small text: a byte-order mark goes, UTF-16 becomes UTF-8, a no-break space
 * becomes a plain one, and every line ends in a line feed alone. `*text` is a string to release
 * with free. Fails on binary data. */
int capture_decode_text(const uint8_t *data, size_t size, char **text, lvds_error *error);

typedef enum capture_encoding { CAPTURE_UTF8, CAPTURE_UTF16LE, CAPTURE_UTF16BE } capture_encoding;

/* Decodes a text piece by piece. Lines that end in CR LF stay so, for speed. */
typedef struct capture_decoder {
    capture_encoding encoding;
    size_t mark_size;  /* the byte-order mark, which the caller skips */
    bool bare_returns; /* lines end in CR alone, which becomes LF */
} capture_decoder;

/* How to decode the text that starts with `head`. */
capture_decoder capture_decoder_for(const uint8_t *head, size_t size);

/* Decodes whole characters into `text`, which has room for `*size` * 3 / 2 bytes, and returns how
 * many bytes that made. `*size` gets how many it took. UTF-8 may be decoded in place. */
size_t capture_decoder_run(const capture_decoder *decoder, const uint8_t *data, size_t *size,
                           char *text);

/* Decodes a probe's bytes into a string in `text[capacity]`, cutting what does not fit. False for
 * binary data. */
bool capture_decode_head(const uint8_t *head, size_t size, char *text, size_t capacity);

/* A string of valid UTF-8 with no control characters, to release with free; NULL if memory runs
 * out. Stray bytes are taken as Latin-1, and control characters become spaces. */
char *capture_clean_name(const char *name, size_t size);

/* The same into `clean`, which has room for `size` * 2 + 1 bytes. Returns the string's length. */
size_t capture_clean_text(const char *text, size_t size, char *clean);

#endif
