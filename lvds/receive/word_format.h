/* Where a capture of an FPGA's words keeps each lane, and how users write that. Plain data. */
#ifndef LVDS_RECEIVE_WORD_FORMAT_H
#define LVDS_RECEIVE_WORD_FORMAT_H

#include "lvds/signal.h"

enum { LVDS_MAX_WORD_LANES = 256 };

/* Seven bits of a bus, which are counted from its least significant. */
typedef struct lvds_word_lane {
    int bus;
    int first; /* the bit that was first on the wire */
    int step;  /* from each bit to the next on the wire */
} lvds_word_lane;

typedef struct lvds_word_format {
    double ticks; /* the capture's ticks per word; 0 unless the link is in buses of words */
    size_t count;
    lvds_word_lane lanes[LVDS_MAX_WORD_LANES];
} lvds_word_format;

static inline size_t lvds_bus_channel(const lvds_bus *bus, int bit)
{
    return bus->channels[bus->width - 1 - (size_t)bit];
}

/* The index of `lane` in `format`, or -1. */
int lvds_word_format_find(const lvds_word_format *format, lvds_word_lane lane);

bool lvds_word_lane_shares_bus(const lvds_word_format *format, size_t lane);

/* Whether the lane is a whole bus of seven bits, with the first on the wire highest. */
bool lvds_word_lane_is_plain(const lvds_signal *signal, lvds_word_lane lane);

/* Reads "BUS[FIRST:LAST]" or "BUS[FIRST:LAST:STEP]", where BUS is a name or else an index, and the
 * bits have the numbers that the capture gives them. Returns 1, or 0 if `text` is no slice of a
 * bus, or LVDS_ERR_USAGE if it is not seven bits of that bus. */
int lvds_word_lane_parse(const lvds_signal *signal, const char *text, lvds_word_lane *lane,
                         lvds_error *error);

/* The lane's name: its bus's, with a slice unless the lane is plain. */
void lvds_word_lane_name(const lvds_signal *signal, lvds_word_lane lane, char name[LVDS_NAME_SIZE]);

/* A short spelling that leads back to the lane from a list typed in a terminal. It has a slice
 * unless `bare` is set and the bus's name is enough. */
void lvds_word_lane_spell(const lvds_signal *signal, lvds_word_lane lane, bool bare,
                          char text[LVDS_NAME_SIZE]);

#endif
