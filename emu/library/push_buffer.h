/* Gathers pushed samples, words or changes of pins into signal blocks. */
#ifndef EMU_LIBRARY_PUSH_BUFFER_H
#define EMU_LIBRARY_PUSH_BUFFER_H

#include "capture/capture.h"

typedef struct emu_push_buffer emu_push_buffer;

int emu_push_buffer_open_samples(emu_push_buffer **opened, int channels, double rate_hz,
                                 lvds_error *error);

/* Words become packed lanes, each port with a clock lane before it. */
int emu_push_buffer_open_words(emu_push_buffer **opened, int ports, int lanes, lvds_error *error);

/* Changes become timed edges. */
int emu_push_buffer_open_pins(emu_push_buffer **opened, int ports, int lanes, double tick_s,
                              lvds_error *error);

const capture_info *emu_push_buffer_info(const emu_push_buffer *buffer);

/* "CLK,D0,..." for a port of words or pins; otherwise NULL. */
const char *emu_push_buffer_port(const emu_push_buffer *buffer, int port);

/* Takes as much as fits, moving `*data` and `*count` on. Returns 1 if the block is now full. */
int emu_push_buffer_add(emu_push_buffer *buffer, const uint8_t **data, size_t *count,
                        lvds_error *error);

/* What has been gathered, perhaps nothing; valid until the next call. `last`: no more will come. */
lvds_block emu_push_buffer_take(emu_push_buffer *buffer, bool last);

/* Closes and clears `*buffer`, which may be NULL. */
void emu_push_buffer_close(emu_push_buffer **buffer);

#endif
