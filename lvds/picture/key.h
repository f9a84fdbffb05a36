/* The key: a picture in which every bit of every colour is a sequence of its own, so that a few
 * lines of it show which wire carries what. Users keep copies of it, so it must never change.
 *
 * Its rows repeat every LVDS_KEY_ROWS, and a narrower key is the left part of a wider one. Along a
 * row, each pixel is the XOR of the pixels 15 and 14 before it. That makes each bit a
 * maximal-length sequence, which does not repeat within any line. Every second or fourth pixel
 * obeys the same rule, so it holds in each slot of each lane, whatever the layout and wiring. */
#ifndef LVDS_PICTURE_KEY_H
#define LVDS_PICTURE_KEY_H

#include "lvds/frame.h"

enum { LVDS_KEY_ROWS = 4, LVDS_KEY_DEGREE = 15 };

/* The key's first LVDS_KEY_ROWS rows at depth 10, to release with free; NULL if memory runs out. */
lvds_frame *lvds_key_make(int width);

#endif
