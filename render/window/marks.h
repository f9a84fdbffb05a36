/* The marks on the timeline: where the scan met a finding or a difference from the reference. */
#ifndef RENDER_WINDOW_MARKS_H
#define RENDER_WINDOW_MARKS_H

#include "render/window/event.h"
#include "render/window/views.h"

/* The marks and the scan's progress; and what the mark under the pointer is. */
void window_draw_marks(window_drawing *drawing);

/* The mark under the pointer, or NULL. */
const window_mark *window_pointed_mark(const window_state *state, const window_scene *scene,
                                       const window_layout *layout);

/* The mark that was gone to in the frame that is shown, or else the first there; or NULL. */
const window_mark *window_current_mark(const window_state *state, const window_scene *scene);

/* The next mark, or for a negative `direction` the previous, going round at the ends; or NULL. */
const window_mark *window_next_mark(const window_state *state, const window_scene *scene,
                                    int direction);

/* Follows that pixel, and returns the command that shows its frame. */
window_command window_go_to(window_state *state, int64_t frame, int x, int line);

/* "skew: frame 41, line 17 (3 times)". */
void window_describe_mark(const window_mark *mark, char *text, size_t size);

#endif
