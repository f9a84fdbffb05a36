/* What a panel does to each line that it receives: colour adjustment, dither, optics. */
#ifndef RENDER_PICTURE_H
#define RENDER_PICTURE_H

#include "lvds/cpu.h"
#include "lvds/error.h"
#include "lvds/kernels/pixel.h"
#include "render/picture/settings.h"

typedef struct render_picture render_picture;

int render_picture_open(render_picture **opened, lvds_isa isa, lvds_error *error);

/* Starts a frame. `index` moves the dither; `interval_s`, the time since the frame before or 0,
 * drives the response time. Cheap when the settings have not changed. Returns whether
 * render_picture_line will change anything. */
bool render_picture_begin(render_picture *picture, const render_settings *settings, int64_t index,
                          double interval_s);

/* Processes the red, green and blue planes of line `y` in place. */
int render_picture_line(render_picture *picture, const lvds_planes *line, int width, int y,
                        lvds_error *error);

/* Whether the settings and the tier let a line be drawn without being put in planes. */
bool render_picture_can_draw(const render_picture *picture, const lvds_packed_line *line);

/* If so, takes line `y` from its lanes to finished pixels in one pass. */
void render_picture_draw(const render_picture *picture, const lvds_packed_line *line, int y);

/* Closes and clears `*picture`, which may be NULL. */
void render_picture_close(render_picture **picture);

#endif
