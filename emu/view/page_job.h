/* The window's report as an HTML page. The capture is decoded again for it, from start to end. */
#ifndef EMU_VIEW_PAGE_JOB_H
#define EMU_VIEW_PAGE_JOB_H

#include <limits.h>
#include <stdatomic.h>

#include "emu/view/decoder.h"

typedef struct view_page_job {
    view_input input;
    char capture[PATH_MAX]; /* these two are what `input` points to */
    lvds_named_link link_file;
    window_settings settings;
    lvds_frame *picture;  /* or NULL */
    char saved[PATH_MAX]; /* the page, once it is written */
} view_page_job;

/* Copies what the window may change meanwhile. `frame` may be NULL. NULL if memory runs out. */
view_page_job *view_page_job_make(const view_input *input, const window_settings *settings,
                                  const lvds_frame *frame);

/* As the work of a view_task. */
int view_page_job_run(void *job, const atomic_bool *cancelled, lvds_error *error);

/* `job` may be NULL. */
void view_page_job_free(view_page_job *job);

#endif
