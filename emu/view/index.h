/* Where frames lie in a capture: exactly for those seen in order from its start, up to a bound, and
 * by their mean period beyond. Times are ticks. */
#ifndef EMU_VIEW_INDEX_H
#define EMU_VIEW_INDEX_H

#include "render/picture.h"

#define VIEW_MAX_MARKS 65536

typedef struct view_mark {
    double end;
    /* What I2C traffic had set when the frame began. */
    uint8_t registers[2][RENDER_COLOUR_REGISTERS], dac[2];
    bool dac_set;
} view_mark;

/* Starts zeroed. */
typedef struct view_index {
    view_mark *marks;
    size_t capacity;
    int64_t count;
} view_index;

/* Does nothing once the index is full or memory runs out: later frames are then estimated. */
void view_index_add(view_index *index, const view_mark *mark);

/* From one frame to the next; 0 until two have been seen, and then nothing can be estimated. */
double view_index_period(const view_index *index);

/* Where `frame` ends, which is in the index or can be estimated. */
double view_index_end(const view_index *index, int64_t frame);

/* The first frame that ends after `tick`; `count` if that cannot be estimated. */
int64_t view_index_find(const view_index *index, double tick);

/* For the same signal at another sample rate. */
void view_index_rescale(view_index *index, double factor);

void view_index_release(view_index *index);

#endif
