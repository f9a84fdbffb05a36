/* A source of signal blocks: an open capture, a filter on one, or the synthesiser. */
#ifndef CAPTURE_SOURCE_H
#define CAPTURE_SOURCE_H

#include "lvds/signal.h"
#include "lvds/voltages.h"

typedef struct capture_info {
    const char *name;   /* the path, or "standard input" */
    const char *format; /* "lvds", "sr", "vcd", "raw", ... */
    lvds_signal signal;
    double samplerate_hz;    /* as the file states it; 0 where it states none */
    const char *description; /* the link's description that a recording carries, or NULL */
    const char *warning;     /* something odd that did not stop the reading, or NULL */
    bool seekable;           /* capture_seek works */
    bool length_known;       /* `start` and `end` are set */
    int64_t start, end;      /* ticks */
} capture_info;

typedef struct capture capture;

/* What a source of blocks implements; the functions below give each one's contract. */
typedef struct capture_ops {
    int (*read)(capture *self, lvds_block *block, lvds_error *error);
    void (*select)(capture *self, const bool *wanted);           /* may be NULL */
    int (*seek)(capture *self, int64_t tick, lvds_error *error); /* may be NULL */
    double (*progress)(const capture *self);                     /* may be NULL */
    void (*close)(capture *self);
    int (*voltages)(capture *self, size_t channel, lvds_voltages *voltages,
                    lvds_error *error); /* may be NULL */
} capture_ops;

/* A source embeds this as its first member. One thread uses it at a time. */
struct capture {
    const capture_ops *ops;
    capture_info info;
};

/* Returns 1 with the next block, valid until the next call; 0 at the end; or an error, once every
 * block before the damage has been given. Blocks from a file are cut at the same places whatever
 * the thread count; a pipe gives what has arrived. */
int capture_read(capture *self, lvds_block *block, lvds_error *error);

/* The samples of an analog channel that lie in the block last read, so that successive blocks give
 * each sample once. Returns 1 with them, 0 with none for a logic or skipped channel, or an error.
 * They are converted to volts only when asked for, and are valid until the next read or seek. */
int capture_voltages(capture *self, size_t channel, lvds_voltages *voltages, lvds_error *error);

/* Lets the source skip the channels whose flag is false, from some later block on. NULL wants all
 * again, from the next seek on. The flags are copied. */
void capture_select(capture *self, const bool *wanted);

/* Makes the next block start at or before `tick`, as near as the format allows. */
int capture_seek(capture *self, int64_t tick, lvds_error *error);

/* The share of the input that lies before the next block, 0 to 1; negative if unknown. */
double capture_progress(const capture *self);

/* Closes and clears `*self`, which may be NULL. */
void capture_close(capture **self);

#endif
