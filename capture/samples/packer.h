/* Blocks of bit planes as the samples that logic analysers store: channel n in bit n. */
#ifndef CAPTURE_SAMPLES_PACKER_H
#define CAPTURE_SAMPLES_PACKER_H

#include "lvds/kernels/transpose.h"
#include "lvds/signal.h"

typedef struct capture_packer {
    lvds_transpose_kernels kernels;
    size_t channel_count;
    size_t unit; /* bytes a sample */
    const uint8_t **planes;
    uint8_t *samples;
} capture_packer;

/* `packer` needs capture_packer_free whatever the result. */
int capture_packer_init(capture_packer *packer, size_t channel_count, lvds_isa isa,
                        lvds_error *error);

/* Writes the block's samples to `sink`, whole samples at a time. */
int capture_packer_put(capture_packer *packer, const lvds_block *block, lvds_sink sink,
                       lvds_error *error);

void capture_packer_free(capture_packer *packer);

#endif
