#include "emu/view/saving.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "capture/io/output.h"
#include "emu/record/png_writer.h"
#include "lvds/util.h"

#define MOST_NUMBERS 10000
#define LONGEST_NAME 100 /* of the capture's, within a stem */

static int write_png(const void *context, lvds_sink sink, lvds_error *error)
{
    const lvds_frame *image = context;
    return emu_write_png(image, image->low_bits ? 16 : 8, sink, error);
}

view_content view_png_of(const lvds_frame *image)
{
    return (view_content){write_png, image};
}

int view_save_as(const char *path, view_content content, lvds_error *error)
{
    capture_output *output = NULL;
    int status = capture_output_open(&output, path, error);
    if (status >= 0)
        status = content.write(content.context, capture_output_sink(output), error);
    if (status < 0)
        capture_output_discard(&output);
    return capture_output_close(&output, status, error);
}

/* The name is claimed by creating the file, so that two windows cannot pick the same. */
int view_save_new(const char *stem, const char *extension, view_content content,
                  char path[PATH_MAX], lvds_error *error)
{
    char name[VIEW_STEM_SIZE + 32];
    int claimed = -1;
    errno = EEXIST;
    for (int number = 1; claimed < 0 && errno == EEXIST && number < MOST_NUMBERS; number++) {
        snprintf(name, sizeof name, "%s-%04d.%s", stem, number, extension);
        claimed = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    }
    if (claimed < 0)
        return lvds_fail(error, LVDS_ERR_OUTPUT, "%s: cannot write: %m", name);
    close(claimed);
    int status = view_save_as(name, content, error);
    if (status < 0)
        unlink(name);
    else if (!realpath(name, path))
        snprintf(path, PATH_MAX, "%s", name);
    return status;
}

void view_stem_of(const char *capture, const char *suffix, char stem[VIEW_STEM_SIZE])
{
    const char *name = capture && strcmp(capture, "-") != 0 ? capture : "";
    for (const char *at = name; *at; at++)
        if (at[0] == '/' && at[1] && at[1] != '/')
            name = at + 1;
    size_t length = strcspn(name, "./");
    bool usable = length > 0 && length <= LONGEST_NAME;
    snprintf(stem, VIEW_STEM_SIZE, "%.*s%s", usable ? (int)length : LONGEST_NAME,
             usable ? name : "lvdsemu", suffix);
}
