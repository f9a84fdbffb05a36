/* When frames are due, and how fast they come. Times are seconds. */
#ifndef EMU_VIEW_PACE_H
#define EMU_VIEW_PACE_H

#include <stdbool.h>

/* Starts zeroed. */
typedef struct view_pace {
    bool running;
    double due; /* of the last frame */
    double counted_from;
    int counted;
    double rate_hz; /* 0 until enough frames have been counted */
} view_pace;

/* When the frame that follows the last by `interval` is due. */
double view_pace_due(const view_pace *pace, double interval);

/* That frame was given at `now`. Lateness is made up for only while it is slight. */
void view_pace_advance(view_pace *pace, double interval, double now);

#endif
