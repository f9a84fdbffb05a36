/* Writes frames as PNGs, sharing each frame's strips among threads. */
#ifndef EMU_RECORD_PNG_WRITER_H
#define EMU_RECORD_PNG_WRITER_H

#include "lvds/cpu.h"
#include "lvds/error.h"
#include "lvds/frame.h"

typedef struct emu_png_writer emu_png_writer;

/* The caller is one of the `threads`. Neither they nor `isa` change a byte of a file. */
int emu_png_writer_open(emu_png_writer **opened, lvds_isa isa, int threads, lvds_error *error);

/* Writes one whole file. `depth` is 8, or 16 to keep every bit of a ten-bit link. */
int emu_png_writer_put(emu_png_writer *self, const lvds_frame *frame, int depth, lvds_sink sink,
                       lvds_error *error);

/* Closes and clears `*writer`, which may be NULL. */
void emu_png_writer_close(emu_png_writer **writer);

/* All three, for a single image on the caller's thread. */
int emu_write_png(const lvds_frame *frame, int depth, lvds_sink sink, lvds_error *error);

#endif
