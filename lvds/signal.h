/* Signals: what a capture holds, and the blocks in which it streams.
 *
 * Time is counted in ticks, which may start anywhere, below zero too. A source gives all its blocks
 * in one form: bit planes, where a tick is a sample, or timed edges. */
#ifndef LVDS_SIGNAL_H
#define LVDS_SIGNAL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lvds/error.h"

typedef enum lvds_form { LVDS_PLANES, LVDS_EDGES } lvds_form;

/* What thresholding saw on a channel that was captured in volts. Final once the capture ends. */
typedef struct lvds_volts {
    double low, high; /* the two settled levels */
    int partner;      /* the other leg, where two channels were taken as a pair; else -1 */
    /* Pairs only, else NaN: the size of P - N and the mean of P and N, away from transitions. */
    double swing_min, swing_max, common_min, common_max;
    /* The slowest rise from 10 % to 90 % of the way between the levels; NaN if none was seen whole.
     */
    double rise_ticks;
    double min, max;  /* the lowest and highest sample; NaN if there is none */
    double threshold; /* the centre of the eye of this channel alone */
} lvds_volts;

/* One wire. A bit of a vector is a channel of its own, named like "top.bus[3]". */
typedef struct lvds_channel {
    const char *name;        /* UTF-8 with no control characters */
    const lvds_volts *volts; /* NULL for a logic channel */
} lvds_channel;

/* A vector of two or more bits. */
typedef struct lvds_bus {
    const char *name; /* without its range */
    size_t width;
    const size_t *channels; /* most significant bit first */
} lvds_bus;

typedef struct lvds_signal {
    lvds_form form;
    double tick_s;       /* seconds per tick; 0 where the capture has no time base */
    double resolution_s; /* how finely an edge's time is known; 0 where that is not known */
    bool clocked;        /* a tick is one clock of an FPGA's debug core: buses may hold words */
    size_t channel_count;
    const lvds_channel *channels;
    size_t bus_count;
    const lvds_bus *buses;
} lvds_signal;

/* One channel in one block. A channel that the reader was told to skip has no bits and no edges. */
typedef struct lvds_track {
    /* LVDS_PLANES: sample `start + i` is bit i % 8 of byte i / 8. Whatever follows the last sample
     * is undefined but readable for LVDS_PADDING bytes. */
    const uint8_t *bits;
    /* LVDS_EDGES: `level` holds as the block begins and flips at each of the strictly rising
     * `times`, all in [start, end). It may differ from where the last block ended without that
     * being an edge, as when an unknown level becomes known. */
    const int64_t *times;
    size_t edge_count;
    bool level;
} lvds_track;

/* The ticks [start, end) of every channel. Blocks come in order and never overlap. */
typedef struct lvds_block {
    int64_t start, end;
    bool after_gap;           /* time is not continuous with the block before */
    const lvds_track *tracks; /* one for each of the signal's channels */
} lvds_block;

/* How finely the time of an edge is known, in ticks; 0 where that is not known. */
double lvds_signal_resolution(const lvds_signal *signal);

/* Finds a channel by its name, by an unambiguous tail of its hierarchical name, or else by its
 * index. Returns the index, or LVDS_ERR_USAGE with a message that lists the names there are. */
int lvds_signal_find(const lvds_signal *signal, const char *name, lvds_error *error);

#define LVDS_NAME_SIZE 1024

/* Copies the next name of "A,B,..." without the spaces around it; `*list` is NULL after the last.
 */
void lvds_take_name(const char **list, char name[LVDS_NAME_SIZE]);

/* Finds up to `most` channels named in "A,B,...", and returns how many the list has. */
int lvds_signal_find_list(const lvds_signal *signal, const char *list, int *channels, int most,
                          lvds_error *error);

/* Finds a bus by name or unambiguous tail, with or without its range; -1 if there is none. */
int lvds_signal_find_bus(const lvds_signal *signal, const char *name);

/* The shortest tail of the channel's name that lvds_signal_find takes back to it. */
const char *lvds_signal_short_name(const lvds_signal *signal, size_t channel);

#endif
