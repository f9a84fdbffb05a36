/* The options that describe a synthesised link, shared by `synth` and `view`. */
#ifndef EMU_CLI_SYNTH_H
#define EMU_CLI_SYNTH_H

#include "emu/cli/input.h"
#include "emu/synth/source.h"

/* --pattern, --image, --size, --frames, --oversample, --seed, and the skews and faults. */
extern const cli_option_group cli_synth_options;

/* Call it after cli_input_parse, from which come the panel, the layout, the map, the clock and the
 * instruction set. The form is planes; `frames` is 1 and `oversample` 0 unless they were given.
 * `source` points into the arguments and at `*image`, which starts NULL and is to be freed. */
int cli_synth_parse(const cli_args *args, const cli_input *input, emu_source_options *source,
                    lvds_frame **image, lvds_error *error);

#endif
