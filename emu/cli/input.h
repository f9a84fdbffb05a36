/* The options that say what to read and how to decode it, shared by the commands. */
#ifndef EMU_CLI_INPUT_H
#define EMU_CLI_INPUT_H

#include "capture/writer.h"
#include "emu/cli/command.h"
#include "emu/decode/decoder.h"
#include "emu/decode/link_file.h"

extern const cli_option_group cli_link_options;    /* --port, --layout, --mapping, --panel, ... */
extern const cli_option_group cli_capture_options; /* --format, --channels, --rate */
extern const cli_option_group cli_machine_options; /* --isa, --threads, --io */

/* It points into itself and into the arguments, so it is never copied. */
typedef struct cli_input {
    capture_options reading;
    emu_decoder_options decoding;
    emu_panel panel; /* the ITQX20H unless decoding.link.panel is set */
    emu_link_files files;
    char inverted[4096]; /* every --invert, joined */
} cli_input;

/* Reads whichever of the three groups' options were given, and loads the files that they name.
 * A command that takes --learn releases `input` after success. */
int cli_input_parse(const cli_args *args, cli_input *input, lvds_error *error);

void cli_input_release(cli_input *input);

/* Opens the operand, passing on the reader's warning. */
int cli_input_open(const cli_args *args, const cli_input *input, capture **source,
                   lvds_error *error);

/* Reads a PNG or PPM file. Release `*image` with free. */
int cli_load_image(const char *path, lvds_frame **image, lvds_error *error);

/* Runs the decoder to the end of `source`, with progress on a terminal. After Ctrl-C it returns
 * LVDS_ERR_INTERRUPTED, having given the frames so far. */
int cli_decode_all(emu_decoder *decoder, capture *source, lvds_error *error);

/* Writes `source` and its description until it ends, fails or a signal is caught, showing progress
 * as `activity`. */
int cli_write_capture(capture *source, const char *path, capture_writer_options options,
                      const char *activity, lvds_error *error);

#endif
