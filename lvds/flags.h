/* Command-line flags as a report prints them, ready to be pasted into a shell. */
#ifndef LVDS_FLAGS_H
#define LVDS_FLAGS_H

#include "lvds/signal.h"

enum { LVDS_SPELLING_SIZE = 65 };

/* What a list of channels takes back to this one: its short name, or else its index. Channel -1 is
 * "none". The result may lie in `index`. */
const char *lvds_channel_spelling(const lvds_signal *signal, int channel,
                                  char index[LVDS_SPELLING_SIZE]);

/* Appends the flag and its value, which is quoted if a shell needs that. */
void lvds_append_flag(char *text, size_t size, const char *flag, const char *value);

#endif
