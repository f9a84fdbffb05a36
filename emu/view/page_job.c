#include "emu/view/page_job.h"

#include <stdio.h>
#include <stdlib.h>

#include "emu/html/page.h"
#include "emu/view/saving.h"
#include "lvds/flags.h"
#include "lvds/util.h"

#define SYNTHESISED_FRAMES 3 /* of an endless link */

typedef struct gathering {
    view_page_job *job;
    const atomic_bool *cancelled;
    view_decoder *decoder;
    emu_skew_history skew;
    emu_report report;
    lvds_error ending; /* why the run did not reach the end of a link, if it did not */
} gathering;

view_page_job *view_page_job_make(const view_input *input, const window_settings *settings,
                                  const lvds_frame *frame)
{
    view_page_job *job = calloc(1, sizeof *job);
    if (!job || (frame && !(job->picture = lvds_frame_copy(frame)))) {
        free(job);
        return NULL;
    }
    job->input = *input;
    job->settings = *settings;
    snprintf(job->capture, sizeof job->capture, "%s", input->path ? input->path : "");
    job->input.path = input->path ? job->capture : NULL;
    if (input->decoding.link.file) {
        job->link_file = *input->decoding.link.file;
        job->input.decoding.link.file = &job->link_file;
    }
    if (input->source.frames == 0)
        job->input.source.frames = SYNTHESISED_FRAMES;
    return job;
}

static bool is_cancelled(void *context)
{
    return atomic_load(((gathering *)context)->cancelled);
}

static int take_frame(void *context, const lvds_frame *frame)
{
    emu_skew_history_add(&((gathering *)context)->skew, frame);
    return 0;
}

/* A panel that was found to fit only during the first run is checked in a second. */
static int decode(gathering *self, lvds_error *error)
{
    for (int runs = 1;; runs++) {
        memset(&self->skew, 0, sizeof self->skew);
        int status = view_decoder_run(self->decoder, &(view_run){0, true, take_frame, self}, error);
        if (status < 0 && status != LVDS_ERR_NO_LINK && status != LVDS_ERR_INPUT &&
            status != LVDS_ERR_LIMIT)
            return status;
        self->ending = status < 0 ? *error : (lvds_error){0};
        if (view_decoder_info(self->decoder).has_frames)
            free(view_decoder_report(self->decoder));
        if (runs == 2 || view_decoder_info(self->decoder).thorough)
            return 0;
    }
}

static int write_page(const void *context, lvds_sink sink, lvds_error *error)
{
    return emu_page_write(context, sink, error);
}

static int save(gathering *self, lvds_error *error)
{
    view_page_job *job = self->job;
    view_info info = view_decoder_info(self->decoder);
    bool linked = view_decoder_whole_report(self->decoder, &self->report);
    emu_link_options given = job->input.decoding.link;
    /* Flags cannot say all that the Wiring view can; its link must then be saved too. */
    if (job->settings.rewiring.edition)
        given = (emu_link_options){.file = &job->settings.rewiring.wired,
                                   .file_name = "SAVED.link",
                                   .panel = given.panel,
                                   .clock_hz = given.clock_hz};
    given.no_deskew = job->settings.no_deskew;
    given.mapping = job->settings.rewiring.map ? NULL : given.mapping;
    char panel_flag[PATH_MAX] = "", stem[VIEW_STEM_SIZE];
    if (info.panel_name)
        lvds_append_flag(panel_flag, sizeof panel_flag, "--panel", info.panel_name);
    emu_page page = {.file = &view_decoder_source(self->decoder)->info,
                     .reading = job->input.path ? &job->input.reading : NULL,
                     .given = &given,
                     .more_flags = panel_flag,
                     .report = &self->report,
                     .panel = info.panel,
                     .no_link = linked ? NULL : self->ending.message,
                     .cut_short = linked ? self->ending.message : NULL,
                     .picture = job->picture,
                     .skew = &self->skew,
                     .duration_s = info.duration_s};
    view_stem_of(job->input.path, "-report", stem);
    return view_save_new(stem, "html", (view_content){write_page, &page}, job->saved, error);
}

int view_page_job_run(void *job, const atomic_bool *cancelled, lvds_error *error)
{
    gathering *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->job = job;
    self->cancelled = cancelled;
    view_input *input = &self->job->input;
    input->reading.stopped = is_cancelled;
    input->reading.context = self;
    int status = view_decoder_open(&self->decoder, input, &self->job->settings,
                                   (view_cancel){is_cancelled, self}, error);
    if (status >= 0 && (status = decode(self, error)) >= 0)
        status = save(self, error);
    view_decoder_close(&self->decoder);
    free(self);
    return status;
}

void view_page_job_free(view_page_job *job)
{
    free(job ? job->picture : NULL);
    free(job);
}
