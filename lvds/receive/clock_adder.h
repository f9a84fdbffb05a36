/* Adds clocks that are recovered from data lanes to a signal, as further channels. Blocks are held
 * back until their clocks are known, and are then passed on as they were cut. */
#ifndef LVDS_RECEIVE_CLOCK_ADDER_H
#define LVDS_RECEIVE_CLOCK_ADDER_H

#include "lvds/block.h"
#include "lvds/receive/data_clock.h"

typedef struct lvds_clock_adder lvds_clock_adder;

typedef struct lvds_block_sink {
    int (*take)(void *context, const lvds_block *block, lvds_error *error);
    void *context;
} lvds_block_sink;

/* Up to LVDS_MAX_PORTS clocks. `signal` must outlive the adder. */
int lvds_clock_adder_open(lvds_clock_adder **opened, const lvds_signal *signal,
                          const lvds_data_clock_config *clocks, int count, lvds_isa isa,
                          lvds_block_sink sink, lvds_error *error);

/* The signal's own channels, then one for each clock. */
const lvds_signal *lvds_clock_adder_signal(const lvds_clock_adder *self);

int lvds_clock_adder_push(lvds_clock_adder *self, const lvds_block *block, lvds_error *error);

/* Passes on all that is held. */
int lvds_clock_adder_flush(lvds_clock_adder *self, lvds_error *error);

/* Closes and clears `*adder`, which may be NULL. */
void lvds_clock_adder_close(lvds_clock_adder **adder);

/* Appends copies of blocks in memory to `clocked`, with one clock as a further track. */
int lvds_add_clock(const lvds_signal *signal, const lvds_block *const *blocks, size_t count,
                   const lvds_data_clock_config *clock, lvds_isa isa, lvds_block_list *clocked,
                   lvds_error *error);

#endif
