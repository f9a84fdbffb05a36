#include "emu/view/playhead.h"

#include <math.h>

#include "lvds/util.h"

#define MOST_LATENESS_S 0.1 /* playing catches up on no more than this */
#define COUNTING_S 0.5
#define BRIEF_S 1.0 /* a capture this short would be a blur at its own rate */
#define DEFAULT_INTERVAL_S (1 / 60.0)
#define LONGEST_INTERVAL_S 1.0

view_playhead view_playhead_start(int64_t frame)
{
    return (view_playhead){.shown = -1,
                           .target = LVDS_MAX(frame, 0),
                           .skip_partial = frame < 0,
                           .first_complete = -1,
                           .last_complete = -1};
}

void view_playhead_aim(view_playhead *head, int64_t frame, const view_info *info)
{
    head->target = LVDS_CLAMP(frame, 0, info->frame_count ? info->frame_count - 1 : INT64_MAX);
    head->running = false;
}

static double interval_of(const view_info *info)
{
    if (info->piped)
        return 0;
    double least = info->duration_s < BRIEF_S ? DEFAULT_INTERVAL_S : 0;
    return LVDS_CLAMP(info->interval_s, least, LONGEST_INTERVAL_S);
}

double view_playhead_due(view_playhead *head, const lvds_frame *frame, bool paused,
                         const view_info *info)
{
    if (frame->complete) {
        if (head->first_complete < 0 || frame->index < head->first_complete)
            head->first_complete = frame->index;
        head->last_complete = LVDS_MAX(head->last_complete, frame->index);
    }
    if (head->target >= 0)
        return frame->index >= head->target ? 0 : NAN;
    if (frame->index < head->resume)
        return NAN;
    if (paused)
        return INFINITY;
    /* The partial frames at either end of a file would flash by on every loop. */
    if (!frame->complete && head->first_complete >= 0 &&
        (frame->index == 0 || frame->index == info->frame_count - 1))
        return NAN;
    return head->running ? head->due + interval_of(info) : 0;
}

static void keep_time(view_playhead *head, double due, double now)
{
    head->due = head->running ? fmax(due, now - MOST_LATENESS_S) : now;
    head->counted++;
    if (!head->running || now - head->counted_from >= COUNTING_S) {
        head->rate_hz = head->running ? head->counted / (now - head->counted_from) : 0;
        head->counted = 0;
        head->counted_from = now;
    }
    head->running = true;
}

void view_playhead_show(view_playhead *head, const lvds_frame *frame, bool paused, double due,
                        double now)
{
    if (head->target < 0)
        keep_time(head, due, now);
    head->target = head->skip_partial && paused && !frame->complete && frame->index == 0 ? 1 : -1;
    head->skip_partial = false;
    head->retreat = 0;
    head->shown = frame->index;
    head->resume = frame->index + 1;
}

bool view_playhead_retreat(view_playhead *head, const view_info *info)
{
    if (info->frame_count && head->target >= info->frame_count) {
        head->target = info->frame_count - 1;
        return true;
    }
    if (info->indexed == 0 || head->target < info->indexed)
        return false;
    head->retreat = 2 * head->retreat + 1;
    head->target = LVDS_MAX(head->target - head->retreat, info->indexed - 1);
    return true;
}

bool view_playhead_loop(view_playhead *head, const view_info *info)
{
    bool moving = head->last_complete > head->first_complete ||
                  (head->first_complete < 0 && info->frame_count > 2);
    if (moving && !info->piped) {
        head->resume = 0;
        return true;
    }
    if (head->last_complete >= 0 && head->last_complete != head->shown)
        view_playhead_aim(head, head->last_complete, info);
    return false;
}
