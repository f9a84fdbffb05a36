/* Reads what the Waves view shows, between a decoder's runs. A short stretch comes from the capture
 * itself, and a long one from an overview of the whole file, which is made once. */
#ifndef EMU_VIEW_WAVES_H
#define EMU_VIEW_WAVES_H

#include "emu/view/decoder.h"
#include "render/window/wave_grid.h"

typedef struct view_waves_request {
    window_wave_request part;
    /* The ticks of the frame that is shown, about which an endless link can be read; or zeros. */
    double frame_start, frame_end;
} view_waves_request;

bool view_waves_requests_equal(const view_waves_request *a, const view_waves_request *b);

typedef struct view_waves view_waves;

/* For the decoder's link and signal as they are now. Close it whatever the result. */
int view_waves_open(view_waves **opened, view_decoder *decoder, lvds_isa isa, lvds_error *error);

/* Damage in the capture counts as its end. Release `*waves` with free. */
int view_waves_read(view_waves *self, const view_waves_request *request, window_waves **waves,
                    lvds_error *error);

/* Whether that request is answered from the overview, so that the answer grows with it. */
bool view_waves_is_coarse(const view_waves *self, const view_waves_request *request);

/* Whether there is an overview still to be finished. A pipe and an endless link have none. */
bool view_waves_unfinished(const view_waves *self);

/* Goes on with the overview until the file ends or the wall time `deadline` has passed. `resume`
 * says that nothing else has read the capture since the last call. It can go on after
 * LVDS_ERR_INTERRUPTED too. */
int view_waves_summarise(view_waves *self, bool resume, double deadline, lvds_error *error);

/* Closes and clears `*waves`, which may be NULL. */
void view_waves_close(view_waves **waves);

#endif
