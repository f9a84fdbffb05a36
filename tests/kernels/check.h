/* Seeded checks that a tier's kernels give the scalar ones' bits. They use no test framework, so
 * that the same checks run cross-compiled under an emulator. */
#ifndef TESTS_KERNELS_CHECK_H
#define TESTS_KERNELS_CHECK_H

#include <stdint.h>

#include "lvds/cpu.h"
#include "lvds/map.h"
#include "render/picture/settings.h"

/* Each runs one random case, and returns NULL or the name of the kernel that disagreed. */
const char *check_receive_kernels(lvds_isa isa, uint64_t seed);
const char *check_steady_kernels(lvds_isa isa, uint64_t seed);
const char *check_pixel_kernels(lvds_isa isa, uint64_t seed);
const char *check_transmit_kernels(lvds_isa isa, uint64_t seed);
const char *check_transpose_kernels(lvds_isa isa, uint64_t seed);
const char *check_slice_kernels(lvds_isa isa, uint64_t seed);
const char *check_image_kernels(lvds_isa isa, uint64_t seed);
const char *check_picture_kernels(lvds_isa isa, uint64_t seed);

const char *check_draw_kernels(lvds_isa isa, uint64_t seed);

/* A standard map, or half the time one with its slots shuffled and some inverted. */
lvds_map random_map(uint64_t *seed);

/* Any colour adjustment, depth and dither, without optics. */
render_settings random_colouring(uint64_t *seed);

/* Runs every check on `cases` seeds. Returns false with the first disagreement in `report`. */
bool check_all_kernels(lvds_isa isa, uint64_t cases, char report[128]);

#endif
