/* Which frame is shown, which is to be next, and when. Times are seconds of wall time. */
#ifndef EMU_VIEW_PLAYHEAD_H
#define EMU_VIEW_PLAYHEAD_H

#include "emu/view/decoder.h"

typedef struct view_playhead {
    int64_t shown;     /* or -1 */
    int64_t target;    /* a frame to show at once, paused or not; or -1 */
    int64_t resume;    /* where playing goes on from */
    int64_t retreat;   /* how far the target was last moved back from beyond the end */
    bool skip_partial; /* if the first frame is partial, the second is the target */
    int64_t first_complete, last_complete; /* -1 until one is seen */

    bool running; /* frames have been shown at the link's rate since `counted_from` */
    double due;   /* of the last of them */
    double counted_from;
    int counted;
    double rate_hz; /* 0 until enough have been counted */
} view_playhead;

/* `frame` is the first target; negative for the first frame, or if paused the first complete one.
 */
view_playhead view_playhead_start(int64_t frame);

/* Makes that frame, or the nearest that there is, the target. */
void view_playhead_aim(view_playhead *head, int64_t frame, const view_info *info);

/* Takes note of a decoded frame, and says when to show it: 0 for at once, INFINITY for once playing
 * goes on, NaN for never. */
double view_playhead_due(view_playhead *head, const lvds_frame *frame, bool paused,
                         const view_info *info);

/* The frame, which was `due` then, is shown `now`. */
void view_playhead_show(view_playhead *head, const lvds_frame *frame, bool paused, double due,
                        double now);

/* The capture ended before the target: moves that back. False if there is nothing earlier to try.
 */
bool view_playhead_retreat(view_playhead *head, const view_info *info);

/* Playing has reached the end. Returns true to loop; otherwise it aims at the last complete frame.
 */
bool view_playhead_loop(view_playhead *head, const view_info *info);

#endif
