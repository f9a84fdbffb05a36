/* One capture of a still picture, reduced to what each of its lanes sends in a frame. */
#ifndef EMU_STITCH_PASS_H
#define EMU_STITCH_PASS_H

#include "emu/decode/decoder.h"

#define EMU_PASS_LANES (LVDS_MAX_PORTS * LVDS_MAX_LANES)

typedef struct emu_pass_lane {
    char name[64];
    int port, lane; /* where detection put it in this pass alone, which may be wrong */
    bool has_de;
} emu_pass_lane;

/* Rows of a frame: for each lane, a word a clock with only its colour slots set. */
typedef struct emu_pass_rows {
    int count;
    bool *present;
    uint8_t *words; /* by lane, row and clock */
} emu_pass_rows;

/* DE, HS and VS around one vertical blanking. */
typedef struct emu_pass_controls {
    lvds_control *changes;
    size_t before; /* so many count from the start of the last line but one */
    size_t count;  /* and the rest, backwards, from the start of the next frame */
} emu_pass_controls;

/* It starts zeroed. */
typedef struct emu_pass {
    char name[256];
    emu_decoder *decoder; /* while it is read */
    emu_report report;    /* its `signal` has no channels once the capture is closed */
    lvds_link link;
    int lane_count;
    emu_pass_lane lanes[EMU_PASS_LANES];
    int width; /* clocks */
    int64_t frames;
    emu_pass_rows whole, bottom, top; /* of a complete frame, of the first, and of the last */
    emu_pass_controls controls;
} emu_pass;

/* Opens `self->decoder`, which the caller runs to the end of the capture. The decoder fails with
 * LVDS_ERR_INPUT where the picture moves. */
int emu_pass_open(emu_pass *self, const capture_info *info, emu_decoder_options options,
                  lvds_error *error);

/* Takes the report, and closes the decoder. */
void emu_pass_end(emu_pass *self);

/* Completes `whole` from the partial frames, or says which lines are missing. */
int emu_pass_complete(emu_pass *self, int height, lvds_error *error);

static inline uint8_t *emu_pass_words(const emu_pass *self, const emu_pass_rows *rows, int lane,
                                      int row)
{
    return rows->words + ((size_t)lane * (size_t)rows->count + (size_t)row) * (size_t)self->width;
}

void emu_pass_release(emu_pass *self);

#endif
