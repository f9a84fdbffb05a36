/* Follows one port's DE, and gathers the pixels of the ports that it frames into segments of lines.
 * Words in which DE is noise count as lost, like those in which the clock was. */
#ifndef LVDS_FRAMING_COLLECTOR_H
#define LVDS_FRAMING_COLLECTOR_H

#include "lvds/kernels/receive.h"
#include "lvds/measure.h"
#include "lvds/receive/words.h"

#define LVDS_SEGMENTS 10
#define LVDS_SCRATCH_SLOT LVDS_SEGMENTS
#define LVDS_CONTROL_LANES 3
#define LVDS_SETTLING_WORDS 16 /* that DE must hold a level for, on lines of twice that or more */
#define LVDS_CHANGES_KEPT 12   /* three lines' worth */

/* How long DE was seen to be inactive between two segments. Lost words do not count. */
typedef struct lvds_blank {
    int64_t after_last, before_next;
    bool lost;  /* words were lost in it */
    bool noisy; /* the last of them to noise */
} lvds_blank;

/* One stretch of active DE. Places are word numbers, as in lvds_words.first. */
typedef struct lvds_segment {
    int64_t rise, words;
    bool start_missing, end_missing;     /* that edge of DE was not seen */
    int64_t lost_from, lost_to;          /* words of it that were lost, counted from `rise` */
    lvds_blank blank;                    /* before it */
    double time[LVDS_MAX_PORTS], period; /* at `rise` */
    float lane_delay[LVDS_MAX_PORTS][LVDS_MAX_LANES];
    int slot;      /* which of the buffers holds its pixels */
    bool in_lanes; /* it is closed, and its pixels have not been gathered there yet */
} lvds_segment;

/* Sets the times of a segment that rises among `words`, or earlier ones that are still readable. */
void lvds_segment_set_times(lvds_segment *segment, const lvds_words *words, int port_count);

/* Makes the segment start `words` later on a clock that does not vary. */
static inline void lvds_segment_move(lvds_segment *segment, int64_t words)
{
    segment->rise += words;
    for (int port = 0; port < LVDS_MAX_PORTS; port++)
        segment->time[port] += (double)words * segment->period;
}

/* From word `at` on, each control lane's control slots hold `seen`, which stands for `levels`. */
typedef struct lvds_control_change {
    int64_t at;
    uint8_t levels, seen[LVDS_CONTROL_LANES];
    int width; /* that was expected then; what a change leads to depends on it */
} lvds_control_change;

/* The buffers that the segments' pixels go to, and all else that a link's collectors share. */
typedef struct lvds_line_buffers {
    const lvds_link *link;
    const lvds_measurements *measurements; /* its observer is told of bursts of noise */
    lvds_receive_kernels receive;
    lvds_pixel_kernels pixel;
    lvds_unmap unmaps[LVDS_MAX_PORTS], late_unmaps[LVDS_MAX_PORTS];
    bool has_late_bits;
    bool draws_from_lanes; /* whole lines can go from their lanes to the frame in one pass */
    lvds_packed_line packed_line;
    const lvds_words *words; /* those being framed */

    uint8_t *memory; /* by slot, port and plane */
    size_t stride;   /* of a plane */
    int max_words;   /* that a buffer holds */
    int width;       /* words expected in a line, or 0: tells bit errors in DE from lines */
    bool ended;      /* the segments left are the last before the end, or a break */
} lvds_line_buffers;

/* Changes of DE that follow each other too closely for it to have settled. Those around one line's
 * blanking are few; many are noise, and all that was made of them is then taken back. */
typedef struct lvds_unsettled {
    int64_t first, settles_at; /* the first change, and the word at which the run is over */
    int de_changes, sync_changes;
    lvds_blank blank; /* the collector's, before the first change */
    int64_t de_glitches;
} lvds_unsettled;

typedef struct lvds_collector {
    lvds_line_buffers *shared;
    unsigned ports; /* a bit for each whose pixels it gathers */
    int de_port, de_lane;
    struct lvds_control_lane {
        int lane;
        unsigned mask, seen; /* the control slots, and what they last held */
        uint8_t levels[128]; /* what each word stands for */
    } control_lanes[LVDS_CONTROL_LANES];
    int control_lane_count;

    int64_t position; /* the next word to look at */
    bool fresh;       /* no word has been seen since the start or a loss */
    unsigned levels;  /* LVDS_CONTROL_ bits */
    lvds_blank blank; /* so far; `before_next` holds the word at which it began */
    lvds_control_change changes[LVDS_CHANGES_KEPT]; /* a ring */
    int newest_change;

    lvds_segment
        segments[LVDS_SEGMENTS]; /* oldest first; if `open`, segments[closed] is being built */
    int closed;
    bool open, has_popped;
    int64_t close_at;    /* once DE has fallen */
    int64_t gathered_to; /* its pixels before this word are in the buffers */

    int64_t de_glitches;
    lvds_unsettled run;
    bool noisy;               /* the run is noise, from word `noise_from` on */
    int64_t noise_from;       /* includes the words in which DE may have been right by chance */
    int64_t resumed_at;       /* the word after the last loss or noise */
    int64_t same_burst_until; /* noise that starts before this word has been accounted for */
    int64_t first_burst_at;
    double noise_time; /* the tick at which the run of noise began */
    lvds_noise noise;
} lvds_collector;

int lvds_line_buffers_init(lvds_line_buffers *buffers, const lvds_link *link, lvds_isa isa,
                           lvds_error *error);

/* A buffer's planes, from word `word` on. */
static inline lvds_planes lvds_line_buffers_planes(const lvds_line_buffers *buffers, int slot,
                                                   int port, int64_t word)
{
    size_t stride = buffers->stride;
    size_t index = (size_t)slot * (size_t)buffers->link->layout->port_count + (size_t)port;
    uint8_t *first = buffers->memory + index * LVDS_PLANE_COUNT * stride + word;
    return (lvds_planes){{first, first + stride, first + 2 * stride, first + 3 * stride}};
}

/* Gathers one port's pixels of the words [from, to) into the segment's buffer. */
void lvds_line_buffers_gather(const lvds_line_buffers *buffers, const lvds_segment *segment,
                              int port, int64_t from, int64_t to);

/* Only a collector `with_syncs` watches HS and VS. */
void lvds_collector_init(lvds_collector *self, lvds_line_buffers *shared, int de_port,
                         unsigned ports, bool with_syncs);

enum {
    LVDS_LEVELS_CHANGED = 1,
    LVDS_SEGMENT_OPENED = 2,
    LVDS_SEGMENT_CLOSED = 4,
    LVDS_NOISE_BEGAN = 8,
    LVDS_NOISE_ENDED = 16
};

/* Moves on towards word `limit`, stopping at the first event; returns the events there, or 0. */
unsigned lvds_collector_step(lvds_collector *self, const lvds_words *words, int64_t limit);

/* The change that came `age` before the newest. Before the first, changes are at word 0. */
static inline const lvds_control_change *lvds_collector_change(const lvds_collector *self, int age)
{
    int index = self->newest_change - age;
    return &self->changes[index < 0 ? index + LVDS_CHANGES_KEPT : index];
}

/* Passes over `words` words of a steady clock, which the caller has found to be whole lines like
 * the last three. The collector has no closed segment, and has gathered nothing of an open one. */
void lvds_collector_skip(lvds_collector *self, int64_t words);

/* Gathers all pixels so far that are still in their lanes, before the words go away. */
void lvds_collector_save(lvds_collector *self);

/* Words are lost until word `resume`; for the end, or an unknown time, `timed` is false. */
void lvds_collector_interrupt(lvds_collector *self, int64_t resume, bool timed);

/* How many of the closed segments can no longer turn out to be noise, or to end in it. */
int lvds_collector_settled(const lvds_collector *self);

/* Removes the oldest segment. */
void lvds_collector_pop(lvds_collector *self);

/* The same for one that was a glitch on DE: its time joins the blanking before the next. */
void lvds_collector_pop_glitch(lvds_collector *self);

#endif
