/* How each control reads the state and changes it; see window_control. */
#ifndef RENDER_WINDOW_CONTROL_VALUES_H
#define RENDER_WINDOW_CONTROL_VALUES_H

#include "render/window/controls.h"

window_value window_value_of(int position, int count, const char *format, ...) LVDS_PRINTF(3, 4);

#define WINDOW_DECLARE_CONTROL(name)                                                               \
    window_value window_read_##name(const window_state *state, const window_scene *scene);         \
    void window_set_##name(window_state *state, const window_scene *scene, int position)

/* In controls_link.c: what is sent, and how it is received. */
WINDOW_DECLARE_CONTROL(pattern);
WINDOW_DECLARE_CONTROL(skew_lr);
WINDOW_DECLARE_CONTROL(skew_eo);
WINDOW_DECLARE_CONTROL(jitter);
WINDOW_DECLARE_CONTROL(ber);
WINDOW_DECLARE_CONTROL(map);
WINDOW_DECLARE_CONTROL(layout);
WINDOW_DECLARE_CONTROL(order);
WINDOW_DECLARE_CONTROL(lane);
WINDOW_DECLARE_CONTROL(polarity);
WINDOW_DECLARE_CONTROL(deskew);

/* In controls_picture.c: what is done with the pixels. */
WINDOW_DECLARE_CONTROL(blanking);
WINDOW_DECLARE_CONTROL(port);
WINDOW_DECLARE_CONTROL(plane);
WINDOW_DECLARE_CONTROL(difference);
WINDOW_DECLARE_CONTROL(dither);
WINDOW_DECLARE_CONTROL(optics);
WINDOW_DECLARE_CONTROL(adjust);
WINDOW_DECLARE_CONTROL(half);
WINDOW_DECLARE_CONTROL(register);
WINDOW_DECLARE_CONTROL(level);
WINDOW_DECLARE_CONTROL(white);

#endif
