/* Captures of words that an FPGA has already deserialised. Each lane of an lvds_word_format becomes
 * one serial channel: bit planes at one sample a bit. */
#ifndef LVDS_RECEIVE_WORD_LANES_H
#define LVDS_RECEIVE_WORD_LANES_H

#include "lvds/receive/word_format.h"

typedef struct lvds_word_lanes lvds_word_lanes;

/* How many lanes the signal's buses have room for. */
size_t lvds_word_lane_count(const lvds_signal *signal);

/* The ticks that one word lasts in these blocks: 1 for a `clocked` signal, otherwise the shortest
 * time for which a bit of a lane holds its level. 0 if none moves. */
double lvds_word_ticks(const lvds_signal *signal, const lvds_word_format *format,
                       const lvds_block *const *blocks, size_t count);

/* `signal` must outlive it. */
int lvds_word_lanes_open(lvds_word_lanes **opened, const lvds_signal *signal,
                         const lvds_word_format *format, lvds_error *error);

/* The serial signal: a channel for each lane, named by lvds_word_lane_name, at seven ticks a word.
 */
const lvds_signal *lvds_word_lanes_signal(const lvds_word_lanes *lanes);

/* Gives a channel a copy of `name`. */
int lvds_word_lanes_rename(lvds_word_lanes *self, size_t lane, const char *name, lvds_error *error);

/* Finds a channel by a slice, by the name of a bus that holds one lane, or as lvds_signal_find. */
int lvds_word_lanes_find(const lvds_word_lanes *self, const char *name, lvds_error *error);

/* Starts on a block of the capture, which must stay valid until lvds_word_lanes_next is false. */
void lvds_word_lanes_feed(lvds_word_lanes *self, const lvds_block *block);

/* Gives the next serial block, valid until the next call. A long stretch in which nothing moves is
 * cut short, leaving a gap. */
bool lvds_word_lanes_next(lvds_word_lanes *self, lvds_block *serial);

/* Closes and clears `*lanes`, which may be NULL. */
void lvds_word_lanes_close(lvds_word_lanes **lanes);

#endif
