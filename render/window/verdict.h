/* Skew and margins, summed up and put into words. Nothing here draws. */
#ifndef RENDER_WINDOW_VERDICT_H
#define RENDER_WINDOW_VERDICT_H

#include "render/window/scene.h"

typedef enum window_skew {
    WINDOW_LEFT_RIGHT,
    WINDOW_EVEN_ODD_LEFT,
    WINDOW_EVEN_ODD_RIGHT
} window_skew;

/* In clocks for left/right, else in the report's short unit; NaN where the line has none. */
double window_line_skew(const window_report *report, const lvds_line *line, window_skew which);

/* The panel's limit either way, in the same unit; NaN where there is none. */
double window_skew_limit(const window_report *report, window_skew which);

lvds_stat window_frame_skew(const window_scene *scene, window_skew which);

typedef struct window_verdict {
    lvds_verdict status; /* unmeasurable also where there is no limit */
    char text[256];
} window_verdict;

/* Of the frame shown: "Right half 4.6 clocks late; limit 4". */
window_verdict window_left_right_verdict(const window_scene *scene);
window_verdict window_even_odd_verdict(const window_scene *scene);

/* Where a lane's edges fell, in bit times after the clock's nominal bit boundary. */
typedef struct window_margin {
    bool seen;
    double earliest, latest;
    double spare; /* how far the nearer of them stays out of the setup and hold window */
    lvds_verdict status;
} window_margin;

window_margin window_lane_margin(const window_report *report, const lvds_eye *eye);

#endif
