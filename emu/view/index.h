/* Where frames lie in a capture: exactly for those seen in order from its start, up to a bound, and
 * by their mean period beyond. Times are the link's ticks. */
#ifndef EMU_VIEW_INDEX_H
#define EMU_VIEW_INDEX_H

#include "render/picture.h"

/* One frame's entry. */
typedef struct view_mark {
    double end;
    /* What I2C traffic had set when the frame began. */
    uint8_t registers[2][RENDER_COLOUR_REGISTERS], dac[2];
    bool dac_set;
} view_mark;

/* Starts zeroed but for `start` and `end`. Release `marks` with free. */
typedef struct view_index {
    double start, end; /* of the capture, or NaN; `end` may be an estimate */
    int64_t total;     /* frames in the capture, or 0 while that is not known */
    view_mark *marks;
    size_t capacity;
    int64_t count;
    int64_t sure; /* how many marks come before the first that was not `sure` */
} view_index;

/* A mark is not `sure` if the user has changed the link, which may frame the capture wrongly. Does
 * nothing once the index is full or memory runs out: later frames are then estimated. */
void view_index_add(view_index *index, const view_mark *mark, bool sure);
void view_index_drop_unsure(view_index *index);

/* A copy in one allocation, to be released with free; NULL if memory runs out. */
view_index *view_index_copy(const view_index *index);

/* Takes over what `other`, an index of the same frames, knows and this one does not. The new marks
 * are `sure` or not as for view_index_add. */
void view_index_extend(view_index *index, const view_index *other, bool sure);

/* From one frame to the next; 0 until two have been seen, and then nothing can be estimated. */
double view_index_period(const view_index *index);

/* Where `frame` ends, which is in the index or can be estimated. */
double view_index_end(const view_index *index, int64_t frame);

/* The first frame that ends after `tick`; `count` if that cannot be estimated. */
int64_t view_index_find(const view_index *index, double tick);

/* The index that a frame has by its time; `count` if that cannot be estimated. */
int64_t view_index_place(const view_index *index, const lvds_frame *frame);

/* Between frames and shares of the capture, 0 to 1; -1 and 0 where that cannot be estimated. */
int64_t view_index_frame_at(const view_index *index, double share);
double view_index_share_of(const view_index *index, int64_t frame);

/* For the same signal at another sample rate. */
void view_index_rescale(view_index *index, double factor);

#endif
