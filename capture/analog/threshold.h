/* Volts to logic levels, as a stream.
 *
 * A channel has no edges until its two levels are known (swing.h). Two channels that mirror each
 * other are taken as a pair: the first is thresholded on their difference, and the second given as
 * its complement. */
#ifndef CAPTURE_ANALOG_THRESHOLD_H
#define CAPTURE_ANALOG_THRESHOLD_H

#include "lvds/kernels/slice.h"
#include "lvds/signal.h"
#include "lvds/voltages.h"

/* Crossings are interpolated to this many ticks a sample. */
#define CAPTURE_THRESHOLD_TICKS LVDS_SLICE_TICKS

/* The places within a sample that interpolation can be trusted to tell apart. */
#define CAPTURE_THRESHOLD_PLACES 8

/* The most samples at a time. Give as many as there are, since levels are learnt from a block. */
#define CAPTURE_THRESHOLD_BLOCK 65536

#define CAPTURE_THRESHOLD_MAX_CHANNELS 128

typedef struct capture_threshold capture_threshold;

int capture_threshold_open(capture_threshold **opened, size_t channel_count, lvds_isa isa,
                           lvds_error *error);

/* Before the first samples: the channel's samples are 0 and 1, so there is nothing to learn. */
void capture_threshold_take_as_logic(capture_threshold *self, size_t channel);

/* Before the first samples: the channel is sampled this many ticks late, less than a sample. */
void capture_threshold_delay(capture_threshold *self, size_t channel, int ticks);

/* For lvds_channel.volts: updated by every block, and valid until the threshold is closed. */
const lvds_volts *capture_threshold_volts(const capture_threshold *self, size_t channel);

/* Takes the next `count` samples of every channel; one that is not finite is passed over. The first
 * lies at tick 0. Returns 1 with a block of edges, valid until the next call, or 0 if there is none
 * yet. The last few ticks are held back until a `count` of 0. */
int capture_threshold_edges(capture_threshold *self, const float *const *volts, size_t count,
                            lvds_block *block, lvds_error *error);

/* A channel's samples as volts, or as codes if `volts` is NULL, which is quicker. */
typedef struct capture_threshold_input {
    const float *volts;
    lvds_codes codes;
} capture_threshold_input;

/* The same, with an input for each channel. */
int capture_threshold_edges_of(capture_threshold *self, const capture_threshold_input *inputs,
                               size_t count, lvds_block *block, lvds_error *error);

/* The same as bit planes, with nothing held back: `planes[c]` gets (count + 7) / 8 bytes. */
int capture_threshold_planes(capture_threshold *self, const float *const *volts, size_t count,
                             uint8_t *const *planes, lvds_error *error);

/* A channel's samples in the last block of edges, or those of the last planes. Those that were
 * given last must still be in their place. */
lvds_voltages capture_threshold_voltages(capture_threshold *self, size_t channel);

/* After a seek or a gap: drops what was held back and gives the tick of the next sample. Levels are
 * kept. */
void capture_threshold_restart(capture_threshold *self, int64_t tick);

/* For a seek to the first sample: forgets the levels, so that the same edges come as at first. */
void capture_threshold_forget(capture_threshold *self);

/* Closes and clears `*self`, which may be NULL. */
void capture_threshold_close(capture_threshold **self);

#endif
