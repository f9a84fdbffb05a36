#include "emu/cli/write_capture.h"

#include "emu/cli/terminal.h"

int cli_write_capture(capture *source, const char *path, capture_writer_options options,
                      const char *activity, lvds_error *error)
{
    capture_writer *writer;
    lvds_block block;
    options.description = source->info.description;
    int status = capture_writer_open(&writer, path, &source->info.signal, &options, error);
    while (status >= 0 && !cli_interrupted() &&
           (status = capture_read(source, &block, error)) > 0) {
        status = capture_writer_put(writer, &block, error);
        cli_progress(activity, capture_progress(source));
    }
    cli_progress_end();
    return capture_writer_close(&writer, cli_unless_interrupted(status, error), error);
}
