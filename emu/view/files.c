#include "emu/view/files.h"

#include <ctype.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "emu/base/image_file.h"
#include "emu/view/saving.h"
#include "lvds/util.h"

LVDS_PRINTF(3, 4) static void tell(const view_files *self, bool lasting, const char *format, ...)
{
    char text[PATH_MAX + 64];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    self->listener.tell(self->listener.context, lasting, text);
}

void view_files_init(view_files *self, const view_input *input, view_listener listener)
{
    *self = (view_files){.listener = listener,
                         .input = *input,
                         .choosing = {.wake = listener.wake, .wake_context = listener.context},
                         .reporting = {.wake = listener.wake, .wake_context = listener.context}};
}

static int choose(void *choice, const atomic_bool *cancelled, lvds_error *error)
{
    return view_choose_file(choice, cancelled, error);
}

/* That of the capture, or else the current one. */
static void find_folder(const char *played, char folder[PATH_MAX])
{
    if (played && realpath(played, folder))
        strrchr(folder, '/')[folder == strrchr(folder, '/')] = 0;
    else if (!getcwd(folder, PATH_MAX))
        snprintf(folder, PATH_MAX, "/");
}

void view_files_choose(view_files *self, bool reference)
{
    if (self->choosing.running) {
        tell(self, false, "the file dialog is open already");
        return;
    }
    lvds_error error;
    self->choosing_reference = reference;
    self->choice.title = reference ? "Open a reference picture" : "Open a capture";
    find_folder(self->input.path, self->choice.folder);
    if (view_task_start(&self->choosing, choose, &self->choice, &error) < 0)
        tell(self, false, "%s", error.message);
}

static void end_report(view_files *self)
{
    if (self->reporting.status >= 0)
        tell(self, true, "saved %s", self->page->saved);
    else if (self->reporting.status == LVDS_ERR_INTERRUPTED)
        tell(self, true, "the report was not finished, and has not been saved");
    else
        tell(self, true, "%s", self->reporting.error.message);
    view_page_job_free(self->page);
    self->page = NULL;
}

const char *view_files_poll(view_files *self)
{
    if (view_task_collect(&self->reporting))
        end_report(self);
    if (!view_task_collect(&self->choosing))
        return NULL;
    if (self->choosing.status < 0)
        tell(self, true, "%s", self->choosing.error.message);
    return self->choosing.status >= 0 && self->choice.path[0] ? self->choice.path : NULL;
}

bool view_is_picture(const char *path)
{
    unsigned char start[4] = {0};
    /* pread takes nothing out of a pipe. */
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    bool read = file >= 0 && pread(file, start, sizeof start, 0) == sizeof start;
    if (file >= 0)
        close(file);
    return read && (memcmp(start, "\x89PNG", 4) == 0 ||
                    (start[0] == 'P' && start[1] >= '1' && start[1] <= '6' && isspace(start[2])));
}

/* The old one is freed last, so that the new one has another address. */
bool view_files_take_reference(view_files *self, const char *path)
{
    lvds_error error;
    lvds_frame *image;
    if (emu_image_load(path, &image, &error) < 0) {
        tell(self, false, "%s", error.message);
        return false;
    }
    free(self->reference);
    self->reference = image;
    tell(self, false, "the reference is now %s", path);
    return true;
}

/* What was said of the first input's wiring and format does not hold for another file. */
void view_files_take_capture(view_files *self, const char *path)
{
    const view_input last = self->input;
    snprintf(self->path, sizeof self->path, "%s", path);
    self->input =
        (view_input){.path = self->path,
                     .reading = {.threads = last.reading.threads,
                                 .isa = last.reading.isa,
                                 .io = last.reading.io},
                     .decoding = {.link.panel = last.path ? last.decoding.link.panel : NULL,
                                  .picture = last.decoding.picture,
                                  .isa = last.decoding.isa},
                     .panel_name = last.path ? last.panel_name : NULL};
}

static void save(view_files *self, const char *stem, const char *extension, view_content content)
{
    char path[PATH_MAX];
    lvds_error error;
    if (view_save_new(stem, extension, content, path, &error) < 0)
        tell(self, true, "%s", error.message);
    else
        tell(self, true, "saved %s", path);
}

void view_files_save_frame(view_files *self, const lvds_frame *frame)
{
    char suffix[32], stem[VIEW_STEM_SIZE];
    snprintf(suffix, sizeof suffix, "-frame%lld", (long long)frame->index);
    view_stem_of(self->input.path, suffix, stem);
    save(self, stem, "png", view_png_of(frame));
}

static int write_link(const void *link, lvds_sink sink, lvds_error *error)
{
    char text[LVDS_LINK_TEXT_SIZE];
    lvds_link_format(link, text);
    return sink.write(sink.context, text, strlen(text), error);
}

void view_files_save_link(view_files *self, const lvds_named_link *link)
{
    save(self, "lvdsemu", "link", (view_content){write_link, link});
}

void view_files_save_report(view_files *self, const window_settings *settings,
                            const lvds_frame *frame)
{
    lvds_error error;
    int status = 0;
    if (!self->reporting.running) {
        self->page = view_page_job_make(&self->input, settings, frame);
        status = self->page
                     ? view_task_start(&self->reporting, view_page_job_run, self->page, &error)
                     : lvds_fail_memory(&error);
    }
    if (status < 0) {
        view_page_job_free(self->page);
        self->page = NULL;
    }
    tell(self, false, "%s",
         status < 0 ? error.message : "measuring the whole capture for the report…");
}

void view_files_release(view_files *self)
{
    view_task_cancel(&self->choosing);
    if (view_task_cancel(&self->reporting))
        end_report(self);
    free(self->reference);
    self->reference = NULL;
}
