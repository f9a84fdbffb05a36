/* Other ways to read the sampled pixels, and whether they describe them in fewer bits. */
#ifndef LVDS_DIAGNOSE_RIVALS_H
#define LVDS_DIAGNOSE_RIVALS_H

#include "lvds/diagnose/sample.h"

typedef struct bit_reordering {
    lvds_map map;  /* the link's, with its colour bits in the slots that read best */
    int exchanges; /* of two bits, to get there */
    int reversed_colour, reversed_from; /* a colour (else -1) that is reversed from that bit up */
} bit_reordering;

/* The standard map of the same depth that is clearly better than the link's, or NULL. */
const lvds_map *rival_standard_map(const pixel_sample *sample);

/* Whether the picture is clearly better with colour bits in other slots. */
bool rival_bit_order(const pixel_sample *sample, bit_reordering *best);

/* The bits of a pixel that are clearly better taken from the following word. */
lvds_pixel rival_late_bits(const pixel_sample *sample);

/* Whether a half is clearly better with its even and odd pixels exchanged. */
bool rival_port_order(const pixel_sample *sample, int half);

#endif
