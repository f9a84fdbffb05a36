/* Feeds an eye meter from a capture, and gives it the panel's mask. */
#ifndef EMU_DECODE_EYES_H
#define EMU_DECODE_EYES_H

#include "emu/decode/declare.h"
#include "lvds/eye/meter.h"

/* Starts zeroed. */
typedef struct emu_eyes {
    lvds_eye_meter *meter; /* NULL where there is nothing to measure: the rest then do nothing */
    bool started;
    int64_t first_tick;
} emu_eyes;

int emu_eyes_open(emu_eyes *self, const lvds_signal *signal, lvds_error *error);

/* Takes the samples of the block that has just been read, before that is decoded. */
int emu_eyes_read(emu_eyes *self, capture *source, const lvds_block *block, lvds_error *error);

/* As lvds_eye_meter_link. `bit_s` is 0 without a time base. */
int emu_eyes_link(emu_eyes *self, const emu_found *found, const emu_decoder_options *options,
                  bool settled, double bit_s, lvds_error *error);

/* For the receiver. */
lvds_span_observer emu_eyes_observer(const emu_eyes *self);

/* At the end of the capture. If the link was found too late for some samples, and the capture can
 * be sought, it is read again for them. */
int emu_eyes_finish(emu_eyes *self, capture *source, const emu_found *found, lvds_isa isa,
                    lvds_error *error);

#endif
