/* The part of `synth` that writes an oscilloscope's record. */
#ifndef EMU_CLI_SYNTH_VOLTS_H
#define EMU_CLI_SYNTH_VOLTS_H

#include "emu/cli/command.h"
#include "emu/synth/source.h"

extern const cli_option_group cli_volts_options;

/* Whether any of those options was given. */
bool cli_wants_volts(const cli_args *args);

/* Sends the link that `link` describes, and writes the wires of --select to --output. */
int cli_synth_volts(const cli_args *args, const emu_source_options *link, lvds_error *error);

#endif
