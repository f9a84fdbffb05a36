/* Writes a link's received words as packed lanes: channels as in lvds_link_plain, one sample a bit,
 * with polarity and word rotation corrected. Skew between ports is kept to the nearest bit. */
#ifndef EMU_RECORD_RECORDER_H
#define EMU_RECORD_RECORDER_H

#include "capture/writer.h"
#include "emu/decode/decoder.h"

typedef struct emu_recorder emu_recorder;

/* `report` gives the link, and its clock if `clock_hz` is known. */
int emu_recorder_open(emu_recorder **opened, const char *path, const emu_report *report,
                      const capture_writer_options *options, lvds_error *error);

/* Goes on under the link that has replaced a provisional one. Fails if the recording's description,
 * which is already written, does not fit it. */
int emu_recorder_relink(emu_recorder *self, const emu_report *report, lvds_error *error);

int emu_recorder_put(emu_recorder *self, const lvds_words *words, lvds_error *error);

/* As capture_writer_close. Clears `*recorder`, which may be NULL. */
int emu_recorder_close(emu_recorder **recorder, int status, lvds_error *error);

#endif
