/* What the window does with files besides playing one: choosing and taking in others, watching the
 * capture, and saving the frame and the report. Each outcome is put in words for the user. */
#ifndef EMU_VIEW_FILES_H
#define EMU_VIEW_FILES_H

#include "emu/view/chooser.h"
#include "emu/view/file_watch.h"
#include "emu/view/page_job.h"
#include "emu/view/task.h"

typedef struct view_listener {
    /* For the status line. `lasting` is set for what should be on record too, such as a name. */
    void (*tell)(void *context, bool lasting, const char *text);
    void (*wake)(void *context); /* from another thread, when view_files_poll has work */
    void *context;
} view_listener;

/* It must not move. */
typedef struct view_files {
    view_listener listener;
    view_input input;    /* what is being played */
    char path[PATH_MAX]; /* of a capture that was opened from the window */
    view_file_watch watch;
    lvds_frame *reference; /* one that was opened from the window, or NULL */

    view_task choosing, reporting;
    view_choice choice;
    bool choosing_reference;
    view_page_job *page;
} view_files;

void view_files_init(view_files *self, const view_input *input, view_listener listener);

/* Opens the desktop's dialog, for a capture or for a reference. */
void view_files_choose(view_files *self, bool reference);

/* Tells of work that has ended. Returns the path that the user has just chosen, or NULL. */
const char *view_files_poll(view_files *self);

/* Whether the file starts as a PNG or PPM picture does. */
bool view_is_picture(const char *path);

/* Replaces `reference`, unless the picture cannot be read. */
bool view_files_take_reference(view_files *self, const char *path);

/* Makes `input` that of another capture. Nothing may be playing the old one. */
void view_files_take_capture(view_files *self, const char *path);

void view_files_save_frame(view_files *self, const lvds_frame *frame);
void view_files_save_link(view_files *self, const lvds_named_link *link);

/* Starts writing the report's page. `frame` may be NULL. */
void view_files_save_report(view_files *self, const window_settings *settings,
                            const lvds_frame *frame);

/* Closes an open dialog, and gives up a report that is not finished. */
void view_files_release(view_files *self);

#endif
