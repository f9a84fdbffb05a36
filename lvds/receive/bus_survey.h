/* What a capture's buses do, before anything is assumed about the words in them. */
#ifndef LVDS_RECEIVE_BUS_SURVEY_H
#define LVDS_RECEIVE_BUS_SURVEY_H

#include "lvds/signal.h"

enum { LVDS_WIDEST_WORD_BUS = 256 };

typedef enum lvds_bit_use { LVDS_BIT_LOW, LVDS_BIT_HIGH, LVDS_BIT_MOVES } lvds_bit_use;

typedef struct lvds_bus_survey {
    const lvds_signal *signal;
    const lvds_block *const *blocks;
    size_t block_count;
    size_t busiest; /* the block in which the buses change most */
    uint8_t *uses;  /* an lvds_bit_use for each channel of a bus that could hold words */
    int8_t *counts; /* for each bus: 1 if it merely counts, -1 if not, 0 until asked */
} lvds_bus_survey;

/* Whether the bus's width allows it to hold words. */
bool lvds_bus_fits_words(const lvds_bus *bus);

/* How often a channel changes within a block. */
size_t lvds_block_changes(const lvds_block *block, size_t channel);

/* It borrows the signal and the blocks. With no blocks, every bit is taken to be low. */
int lvds_bus_survey_make(lvds_bus_survey *self, const lvds_signal *signal,
                         const lvds_block *const *blocks, size_t count, lvds_error *error);

/* Bits are counted from the least significant. */
lvds_bit_use lvds_bus_survey_bit(const lvds_bus_survey *self, int bus, int bit);

/* Whether the bus stands still, or behaves as one counter or as several side by side. */
bool lvds_bus_merely_counts(const lvds_bus_survey *self, int bus);

void lvds_bus_survey_release(lvds_bus_survey *self);

#endif
