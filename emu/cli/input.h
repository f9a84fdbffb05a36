/* The options that say what to read and how to decode it, shared by the commands. */
#ifndef EMU_CLI_INPUT_H
#define EMU_CLI_INPUT_H

#include "emu/cli/command.h"
#include "emu/decode/decoder.h"

extern const cli_option_group cli_link_options;    /* --port, --layout, --mapping, --panel, ... */
extern const cli_option_group cli_capture_options; /* --format, --channels, --rate */
extern const cli_option_group cli_machine_options; /* --isa, --threads, --io */

/* It points into itself and into the arguments, so it is never copied. */
typedef struct cli_input {
    capture_options reading;
    emu_decoder_options decoding;
    emu_panel panel;     /* set if decoding.link.panel is */
    char inverted[4096]; /* every --invert, joined */
} cli_input;

/* Reads whichever of the three groups' options were given, and loads the panel. */
int cli_input_parse(const cli_args *args, cli_input *input, lvds_error *error);

/* Opens the operand, passing on the reader's warning. */
int cli_input_open(const cli_args *args, const cli_input *input, capture **source,
                   lvds_error *error);

/* Runs the decoder to the end of `source`, with progress on a terminal. After Ctrl-C it returns
 * LVDS_ERR_INTERRUPTED, having given the frames so far. */
int cli_decode_all(emu_decoder *decoder, capture *source, lvds_error *error);

#endif
