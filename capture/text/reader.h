/* The capture behind every text format that lists levels: cuts the text into chunks, has the
 * format's grammar parse them on any thread, and joins the results in order. */
#ifndef CAPTURE_TEXT_READER_H
#define CAPTURE_TEXT_READER_H

#include "capture/text/changes.h"
#include "capture/text/channels.h"

#define CAPTURE_TIME_RUNS_BACK "time runs backwards: the file is damaged, cut short or out of order"

/* One run of a grammar's `parse`. */
typedef struct capture_chunk {
    capture_piece text;
    capture_changes changes;
    /* Given as at the start of the text, and left as at `stop`. */
    int64_t time;
    bool in_comment;

    const char *first_at; /* where the first instant is; NULL if there is none */
    int64_t first_time;
    bool after_gap; /* it is not continuous with the instant before */
    /* Whether recording stops or starts again at `time`. If it does, so does the parse. */
    enum { CAPTURE_GOES_ON, CAPTURE_PAUSES, CAPTURE_RESUMES } recording;
    const char *stop; /* the end, or the error, or where the rest is to be parsed anew */
    lvds_error error;
} capture_chunk;

typedef struct capture_grammar {
    const capture_cutter *cutter;
    void (*parse)(const void *syntax, capture_chunk *chunk);
    void (*release)(void *syntax);
} capture_grammar;

/* What a format learns from the start of a file. */
typedef struct capture_heading {
    capture_info info; /* but for its name, channels, buses, length and seekability */
    capture_text text; /* at the first byte of the body */
    int64_t line;
    capture_channels channels;
    void *syntax;
    bool counts_rows;    /* `parse` counts time from 0 in each chunk, to just past its last row */
    int64_t last_ticks;  /* how long the last instant lasts; at least 1 */
    bool ends_in_sample; /* otherwise a last instant that changes nothing only marks the end */
} capture_heading;

/* Takes over the heading whatever the result, and on success the stream. */
int capture_reader_open(capture **opened, capture_heading *heading, const capture_grammar *grammar,
                        int threads, lvds_error *error);

/* Completes the channels, and fills in all of `info` but the length. */
int capture_heading_finish(capture_heading *heading, capture_info *info, lvds_error *error);

void capture_heading_release(capture_heading *heading, const capture_grammar *grammar);

/* Applies the user's sample rate, if any. The file's own samples, or else `ticks_per_sample` ticks,
 * become that much apart; if there are neither, the times stand. */
void capture_override_rate(capture_info *info, double rate_hz, double ticks_per_sample);

#endif
