/* Turns the flags, the recording's description and the panel, in that order of precedence, into
 * what detection must obey. */
#ifndef EMU_DECODE_DECLARE_H
#define EMU_DECODE_DECLARE_H

#include "emu/decode/options.h"
#include "emu/panel/link_description.h"

/* The parts that do not depend on the signal. */
typedef struct emu_declarations {
    const emu_link_options *options;
    emu_description file;
    const lvds_layout *layout; /* from the flag, or NULL */
    lvds_map map;              /* from the flag; `lane_count` is 0 without one */
} emu_declarations;

int emu_declarations_load(emu_declarations *self, const emu_link_options *options,
                          const capture_info *info, lvds_error *error);

/* Whether --port names buses of words rather than single channels. */
bool emu_ports_name_buses(const emu_link_options *options, const lvds_signal *signal);

/* Finds the named channels in `signal`, which is `serial` if it was made from words. `declared`
 * borrows from `declarations`. */
int emu_declare(const emu_declarations *self, const lvds_signal *signal, bool serial,
                bool with_panel, lvds_declared *declared, lvds_error *error);

#endif
