/* The ways in which FPGA designs put seven-bit words into buses. */
#ifndef LVDS_RECEIVE_WORD_ARRANGEMENT_H
#define LVDS_RECEIVE_WORD_ARRANGEMENT_H

#include "lvds/receive/bus_survey.h"
#include "lvds/receive/word_format.h"

/* Where the words lie in a bus that has unused bits. */
typedef enum lvds_word_padding {
    LVDS_NO_PADDING, /* such buses are left out */
    LVDS_PADDED_ABOVE,
    LVDS_PADDED_BELOW,
    LVDS_BYTES_PADDED_ABOVE, /* a word in each byte */
    LVDS_BYTES_PADDED_BELOW,
    LVDS_PADDING_COUNT
} lvds_word_padding;

/* All zero is the plain one: words side by side, with the first bit on the wire highest. */
typedef struct lvds_word_arrangement {
    lvds_word_padding padding;
    int interleaved;   /* 0, or the lanes in bit = slot * lanes + lane, as Xilinx SelectIO has it */
    bool lowest_first; /* the first bit on the wire is the lowest of its word */
    bool descending;   /* a bus's first lane is its highest */
} lvds_word_arrangement;

/* Gives them one by one, the plain one first; false after the last. */
bool lvds_word_arrangement_at(size_t index, lvds_word_arrangement *arrangement);

/* Appends the lanes of a bus. It has none if a bit that the arrangement leaves unused moves. */
void lvds_word_arrange(const lvds_bus_survey *survey, lvds_word_arrangement arrangement, int bus,
                       lvds_word_format *format);

/* Whether the lane holds a clock lane's word throughout, in any rotation and polarity. */
bool lvds_word_lane_is_clock(const lvds_bus_survey *survey, lvds_word_lane lane);

#endif
