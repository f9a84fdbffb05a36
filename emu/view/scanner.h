/* Decodes the whole of a file on a thread of its own, for the marks on the timeline, the charts of
 * the whole capture and a report that covers it. The window's thread never waits for it. */
#ifndef EMU_VIEW_SCANNER_H
#define EMU_VIEW_SCANNER_H

#include "emu/view/decoder.h"
#include "render/window/scan.h"

/* The holder owns them; each is NULL while there is none. */
typedef struct view_scan_results {
    window_scan *scan;
    window_report *report; /* once the end has been reached */
    view_index *index;     /* where the frames scanned lie; see view_index_copy */
} view_scan_results;

typedef struct view_scan_request {
    window_settings settings;
    const lvds_frame *reference; /* or NULL. It is copied whenever the pointer changes */
    bool thorough;               /* afterwards, go through again and measure every edge */
} view_scan_request;

typedef struct view_scanner view_scanner;

/* `input` must outlive the scanner, and be one that can be opened twice. `wake`, which may be NULL,
 * is called from the scanner's thread when there is something new to take. */
int view_scanner_open(view_scanner **opened, const view_input *input, void (*wake)(void *context),
                      void *context, lvds_error *error);

/* Replaces in `held` whatever is new. A request for other settings or another reference starts the
 * scan again, and empties `held`. */
void view_scanner_exchange(view_scanner *self, const view_scan_request *request,
                           view_scan_results *held);

/* Waits until what was last asked for is done, or has failed. */
void view_scanner_await(view_scanner *self);

void view_scan_results_release(view_scan_results *results);

/* Closes and clears `*scanner`, which may be NULL. */
void view_scanner_close(view_scanner **scanner);

#endif
