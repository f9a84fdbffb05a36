/* Pictures to 7-bit words, for any part of any port.
 *
 * Word 0 is the first active one of frame 0. A line is its active words, the front porch, the sync
 * and the back porch; VS changes where a line begins, well clear of HS. Colour is black during
 * blanking, and only the first port of each half carries DE, HS and VS. */
#ifndef LVDS_TRANSMIT_SERIALISER_H
#define LVDS_TRANSMIT_SERIALISER_H

#include "lvds/error.h"
#include "lvds/frame.h"
#include "lvds/kernels/transmit.h"

typedef struct lvds_pictures {
    /* Points `planes` at the `count` pixels from (x, y) of a frame, laid out and padded as
     * lvds_planes are and valid until the next call. LVDS_LOW_BITS is read for ten-bit maps only.
     */
    void (*row)(void *context, int64_t frame, int x, int y, int count,
                const uint8_t *planes[LVDS_PLANE_COUNT]);
    void *context;
} lvds_pictures;

typedef struct lvds_video {
    const lvds_layout *layout;
    lvds_map map;
    /* Every count is known, the horizontal ones are multiples of the number of ports, and there is
     * some blanking both ways. A sync whose polarity is LVDS_ABSENT stays low. */
    lvds_timing timing;
    bool de_active_low;
    int stretch;    /* clocks added to the front porch of every fourth line */
    int64_t frames; /* 0: without end. Before and after them the syncs run on, but DE is inactive */
    bool no_video;  /* DE is inactive during the frames too */
    /* Unless `frame` is 0, frames from that one on have this size and the same blanking. They show
     * the top left of the pictures, so they are no larger than those before. */
    struct {
        int64_t frame;
        int width, height;
    } change;
} lvds_video;

/* The line at which a frame begins. */
int64_t lvds_video_first_line(const lvds_video *video, int64_t frame);

/* The word at which a line begins; lines are counted through the frames, blank ones too. */
int64_t lvds_video_line_start(const lvds_video *video, int64_t line);

typedef struct lvds_serialiser lvds_serialiser;

int lvds_serialiser_open(lvds_serialiser **opened, const lvds_video *video, lvds_pictures pictures,
                         lvds_isa isa, lvds_error *error);

/* Writes `count` words of `port` from word `first` on to the padded buffer of each of the map's
 * lanes, one to a byte with slot k in bit k. The map's rotation is left to the caller. */
void lvds_serialise(lvds_serialiser *serialiser, int port, int64_t first, size_t count,
                    uint8_t *const lanes[LVDS_MAX_LANES]);

/* Closes and clears `*serialiser`, which may be NULL. */
void lvds_serialiser_close(lvds_serialiser **serialiser);

#endif
