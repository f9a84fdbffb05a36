/* The framer: aligned words in, frames out. It trusts DE alone, removes skew by framing each port
 * with the DE that the link gives it, and does every step for a line while that line is in cache.
 */
#ifndef LVDS_FRAMING_FRAMER_H
#define LVDS_FRAMING_FRAMER_H

#include "lvds/framing/config.h"
#include "lvds/receive/words.h"

typedef struct lvds_framer lvds_framer;

int lvds_framer_open(lvds_framer **opened, const lvds_framer_config *config, lvds_error *error);

/* The frames do not depend on how the words are divided among calls. */
int lvds_framer_push(lvds_framer *self, const lvds_words *words, lvds_error *error);

/* Gives the last frames. */
int lvds_framer_finish(lvds_framer *self, lvds_error *error);

/* How many lines have taken the steady path. */
int64_t lvds_framer_predicted_lines(const lvds_framer *self);

/* Closes and clears `*framer`, which may be NULL. */
void lvds_framer_close(lvds_framer **framer);

#endif
