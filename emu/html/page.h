/* The report on a capture as one HTML page, which needs no other file and has no script. */
#ifndef EMU_HTML_PAGE_H
#define EMU_HTML_PAGE_H

#include "emu/decode/options.h"
#include "emu/html/skew_chart.h"

/* What the page keeps of the frames. Starts zeroed; release `picture` with free. */
typedef struct emu_page_frames {
    lvds_frame *picture; /* the first complete frame, or else the partial one with most lines */
    emu_skew_history skew;
} emu_page_frames;

int emu_page_frames_add(emu_page_frames *self, const lvds_frame *frame, lvds_error *error);

typedef struct emu_page {
    const capture_info *file;
    const capture_options *reading; /* NULL for a synthesised link */
    const emu_link_options *given;  /* with `reading`, for the command that repeats the report */
    const char *more_flags;         /* for it, quoted: those that name the panel and a bus */
    const emu_report *report;       /* its table is that of `panel` */
    const emu_panel *panel;         /* or NULL */
    const char *no_link;            /* why there is none; NULL if there is one */
    const char *cut_short;          /* why the capture was not read to its end, or NULL */
    const lvds_frame *picture;      /* or NULL */
    const emu_skew_history *skew;
    const int64_t *edges; /* each channel's count, or NULL */
    double duration_s;    /* or NaN */
} emu_page;

int emu_page_write(const emu_page *page, lvds_sink sink, lvds_error *error);

#endif
