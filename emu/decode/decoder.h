/* The pipeline: signal blocks in; frames, measurements and findings out. The command line, the
 * window and the library all run this one. One thread uses a decoder at a time. */
#ifndef EMU_DECODE_DECODER_H
#define EMU_DECODE_DECODER_H

#include "emu/check/report.h"
#include "emu/decode/options.h"

typedef struct emu_decoder emu_decoder;

/* `info` must outlive the decoder; only `name`, `signal` and `description` are needed. */
int emu_decoder_open(emu_decoder **opened, const capture_info *info,
                     const emu_decoder_options *options, lvds_error *error);

/* Blocks are held back until the link is known, then decoded from the first. A link found in a
 * picture of one colour is provisional, and may be replaced from the first frame that differs. */
int emu_decoder_push(emu_decoder *self, const lvds_block *block, lvds_error *error);

/* No more blocks will come: gives the last frames, or LVDS_ERR_NO_LINK. */
int emu_decoder_finish(emu_decoder *self, lvds_error *error);

/* Reads one block from `source` and pushes it, or finishes. Returns 1 while there is more and 0 at
 * the end. On damage it gives the frames before it, then returns the error. */
int emu_decoder_step(emu_decoder *self, capture *source, lvds_error *error);

/* False while the link is not known: only the fields from `findings` on are then set. It may be
 * called from a hook. */
bool emu_decoder_report(const emu_decoder *self, emu_report *report);

/* Every place at which a finding of this decoder's latest report occurred, in order of time; none
 * for a fault of the whole link. Release `*list` with free. */
int emu_decoder_occurrences(const emu_decoder *self, const lvds_finding *finding,
                            lvds_occurrence **list, size_t *count, lvds_error *error);

/* Closes and clears `*decoder`, which may be NULL. */
void emu_decoder_close(emu_decoder **decoder);

#endif
