/* The options that describe a synthesised link, shared by `synth` and `view`. */
#ifndef EMU_CLI_SYNTH_H
#define EMU_CLI_SYNTH_H

#include "emu/cli/input.h"
#include "emu/synth/source.h"

/* --pattern, --image, --size, --frames, --oversample, --seed, and the skews and faults. */
extern const cli_option_group cli_synth_options;

/* `options` points into the arguments and at `image`. */
typedef struct cli_synth {
    emu_source_options options;
    lvds_frame *image;
} cli_synth;

/* Call it after cli_input_parse, from which come the panel (by default the ITQX20H), the layout,
 * the map, the clock and the instruction set. The form is planes; `frames` is 1 and `oversample` 0
 * unless they were given. Release `synth` whatever the result. */
int cli_synth_parse(const cli_args *args, const cli_input *input, cli_synth *synth,
                    lvds_error *error);

void cli_synth_release(cli_synth *synth);

#endif
