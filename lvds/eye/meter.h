/* Makes the eye diagrams of a capture's analog lanes. Samples come as they are read, and wait until
 * the receiver has recovered their clock, which it cannot do before the link is known. */
#ifndef LVDS_EYE_METER_H
#define LVDS_EYE_METER_H

#include "lvds/eye_diagram.h"
#include "lvds/receive/timed_span.h"
#include "lvds/signal.h"
#include "lvds/voltages.h"

typedef struct lvds_eye_meter lvds_eye_meter;

/* `signal` must outlive the meter. The samples that wait take about `most_bytes` at most. */
int lvds_eye_meter_open(lvds_eye_meter **opened, const lvds_signal *signal, size_t most_bytes,
                        lvds_error *error);

/* Whether the channel is analog, and is or may yet be a lane. */
bool lvds_eye_meter_wants(const lvds_eye_meter *self, size_t channel);

/* A channel's next samples, and those of its partner leg if it has one; else `partner` is NULL. */
int lvds_eye_meter_add(lvds_eye_meter *self, size_t channel, const lvds_voltages *samples,
                       const lvds_voltages *partner, lvds_error *error);

/* The link is known, or has been replaced. Once it is `settled`, only its lanes are wanted. */
int lvds_eye_meter_link(lvds_eye_meter *self, const lvds_link *link, bool settled,
                        lvds_eye_mask mask, lvds_error *error);

/* For the receiver of that link. */
lvds_span_observer lvds_eye_meter_observer(lvds_eye_meter *self);

/* Whether bits were missed because their samples had been dropped. */
bool lvds_eye_meter_missed(const lvds_eye_meter *self);

/* Forgets all samples and eyes, so that the capture can be read again under the last link. */
void lvds_eye_meter_restart(lvds_eye_meter *self);

/* The eyes so far. Their densities are borrowed, and go on changing. */
void lvds_eye_meter_result(const lvds_eye_meter *self, double bit_s, lvds_eye_diagrams *eyes);

/* Closes and clears `*meter`, which may be NULL. */
void lvds_eye_meter_close(lvds_eye_meter **meter);

#endif
