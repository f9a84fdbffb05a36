/* A stream as UTF-8 text: looked at in place, or handed out in pieces to parse on other threads. */
#ifndef CAPTURE_TEXT_INPUT_H
#define CAPTURE_TEXT_INPUT_H

#include <string.h>

#include "capture/io/stream.h"
#include "capture/text/encoding.h"

/* The text is [begin, end). A line feed and a zero byte follow it, then readable padding. */
typedef struct capture_piece {
    char *buffer;
    size_t capacity;
    const char *begin, *end;
} capture_piece;

/* Where a format's text may be cut into pieces. */
typedef struct capture_cutter {
    /* The last place in text[size] where a piece may start, or 0. There is none before `from`. */
    size_t (*find)(const char *text, size_t from, size_t size);
    size_t longest;   /* the limit on the bytes between two such places, in whole MiB */
    const char *unit; /* what lies between them, for the message */
} capture_cutter;

typedef struct capture_text {
    capture_stream *stream; /* borrowed */
    capture_decoder decoder;
    capture_piece held; /* read but not yet taken */
    int64_t offset;     /* of `held.begin`, in decoded bytes */
    bool ended;
    lvds_error failure; /* why it ended, unless the status is LVDS_OK */
    uint8_t *undecoded; /* UTF-16 only */
    size_t undecoded_size;
} capture_text;

int capture_text_open(capture_text *text, capture_stream *stream, lvds_error *error);

static inline size_t capture_piece_size(const capture_piece *piece)
{
    return (size_t)(piece->end - piece->begin);
}

/* Adds up to about `size` bytes to what is held, which may move. False once the text has ended. */
bool capture_text_more(capture_text *text, size_t size);

/* Drops what is held before `place`. */
void capture_text_skip(capture_text *text, const char *place);

/* Hands out the next piece: of about `size` bytes from a file, what has arrived from a pipe. False
 * once the text has ended. */
bool capture_text_take(capture_text *text, const capture_cutter *cutter, size_t size,
                       capture_piece *piece);

int capture_text_seek(capture_text *text, int64_t offset, lvds_error *error);

/* Reads the last `size` bytes or so of a plain UTF-8 file, from the start of a line, without moving
 * on. Returns 1, or 0 where the input does not allow it. */
int capture_text_tail(capture_text *text, size_t size, capture_piece *piece, lvds_error *error);

/* Why the text ended, after `line` lines: 0 if nothing is wrong, else an error. */
int capture_text_verdict(const capture_text *text, int64_t line, lvds_error *error);

/* Puts the file's name and `line` before the message and returns its status. */
int capture_text_locate(const capture_text *text, int64_t line, lvds_error *error);

void capture_text_close(capture_text *text);

int64_t capture_count_lines(const char *begin, const char *end);

/* Part of a text. */
typedef struct capture_span {
    const char *begin, *end;
} capture_span;

static inline capture_span capture_span_of(const char *string)
{
    return (capture_span){string, string + strlen(string)};
}

static inline size_t capture_span_size(capture_span span)
{
    return (size_t)(span.end - span.begin);
}

bool capture_span_equal(capture_span a, capture_span b);

/* These ignore the case of ASCII letters. */
bool capture_span_is(capture_span span, const char *word);
bool capture_span_starts(capture_span span, const char *word);

/* The start of a span as harmless text for a message. */
typedef struct capture_excerpt {
    char text[96];
} capture_excerpt;

capture_excerpt capture_excerpt_of(capture_span span);

#endif
