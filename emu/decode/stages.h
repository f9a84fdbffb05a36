/* The stages that turn a capture's blocks into frames under one link. */
#ifndef EMU_DECODE_STAGES_H
#define EMU_DECODE_STAGES_H

#include "emu/decode/declare.h"
#include "lvds/framing/framer.h"
#include "lvds/receive/receiver.h"

typedef struct emu_stages_config {
    const capture_info *info;
    const emu_found *found;
    lvds_framer_config framing; /* its `link` is not needed */
    bool thorough;
    lvds_words_sink words; /* gets the words before the framer does; `take` may be NULL */
    lvds_span_observer spans;
} emu_stages_config;

/* It starts zeroed, and must not move while it is open. */
typedef struct emu_stages {
    const char *name;
    lvds_word_lanes *word_lanes;
    const lvds_signal *signal; /* what the link's channels and ticks refer to */
    lvds_link link;            /* as it is received */
    lvds_words_sink words;
    lvds_receiver *receiver;
    lvds_framer *framer;
} emu_stages;

/* Close it whatever the result. */
int emu_stages_open(emu_stages *self, const emu_stages_config *config, lvds_error *error);
int emu_stages_push(emu_stages *self, const lvds_block *block, lvds_error *error);

/* Gives the last frames. */
int emu_stages_finish(emu_stages *self, lvds_error *error);
void emu_stages_close(emu_stages *self);

#endif
