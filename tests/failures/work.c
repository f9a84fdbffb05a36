#include "tests/failures/work.h"

#include <stdio.h>

#include "bench/program/commands.h"
#include "emu/lvdsemu.h"

enum { WIDTH = 48, HEIGHT = 16 };

static int print_results(lvdsemu_decoder *decoder, lvdsemu_error *error)
{
    const lvdsemu_frame *frame;
    int status;
    while ((status = lvdsemu_next_frame(decoder, &frame, error)) > 0)
        fwrite(frame->rgb, 3, (size_t)frame->width * (size_t)frame->height, stdout);
    const lvdsemu_report *report = lvdsemu_measure(decoder);
    if (status == 0)
        printf("%s %s %d %d\n", report->layout, report->mapping, report->htotal,
               report->failed_checks);
    return status;
}

static int push_picture(lvdsemu_decoder **decoder, lvdsemu_options *options, lvdsemu_error *error)
{
    uint8_t rgb[3 * WIDTH * HEIGHT];
    for (size_t i = 0; i < sizeof rgb; i++)
        rgb[i] = (uint8_t)(i / 3 % WIDTH * 5 + i % 3);
    options->panel = "Modeline \"small\" 40 48 52 56 64 16 20 22 26 -HSync -VSync";
    lvdsemu_lanes *lanes;
    int status = lvdsemu_serialise(&lanes, WIDTH, HEIGHT, rgb, NULL, options, error);
    if (status == 0)
        status = lvdsemu_open_words(decoder, lanes->ports, lanes->lanes, options, error);
    for (int i = 0; status == 0 && i < 4; i++)
        status = lvdsemu_push(*decoder, lanes->words, lanes->count, error);
    lvdsemu_free_lanes(lanes);
    return status == 0 ? lvdsemu_finish(*decoder, error) : status;
}

static int use_library(const char *path, lvds_error *error)
{
    lvdsemu_options options = lvdsemu_default_options();
    lvdsemu_decoder *decoder = NULL;
    lvdsemu_error cause = {{0}};
    int status = path ? lvdsemu_open_capture(&decoder, path, &options, &cause)
                      : push_picture(&decoder, &options, &cause);
    if (status == 0)
        status = print_results(decoder, &cause);
    lvdsemu_close(decoder);
    return status < 0 ? lvds_fail(error, status, "%s", cause.message) : 0;
}

int work_run(int argc, char **argv, lvds_error *error)
{
    if (strcmp(argv[0], "library") == 0)
        return use_library(argv[1], error);
    const cli_command *command;
    cli_args args;
    int status = cli_find_command(program_commands, argv[0], &command, error);
    if (status == 0)
        status = cli_parse(command, argc - 1, argv + 1, &args, error);
    return status < 0 ? status : command->run(&args, error);
}
