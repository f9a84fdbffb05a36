/* Skew in the window's units, and the report's verdicts on it in words. Nothing here judges. */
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

/* The report's result, in the same unit. */
lvds_result window_skew_result(const window_report *report, window_skew which);

typedef struct window_verdict {
    lvds_verdict status;
    char text[256];
} window_verdict;

/* "Right half up to 4.60 clocks late; panel's limit 4". */
window_verdict window_left_right_verdict(const window_report *report);
window_verdict window_even_odd_verdict(const window_report *report);

#endif
