/* One slot of one wire as a stream of bits, one a word, and the lines that it marks out if it is
 * DE. The first word of a stream is never trusted: a lane's delay may put it before the capture. */
#ifndef LVDS_LEARN_LINES_H
#define LVDS_LEARN_LINES_H

#include "lvds/link.h"

#define LEARN_MAX_LINES 8192

/* Takes one slot out of serial bits. `stream` needs words / 8 + 1 bytes, and LVDS_PADDING. */
void learn_extract_slot(const uint8_t *serial, int words, int slot, uint8_t *stream);

int learn_count_changes(const uint8_t *stream, int words);

/* The runs at one level that the capture holds whole, and that have the usual length. */
typedef struct learn_runs {
    int length; /* 0 if no length is usual */
    int count;
    int middle; /* the word at which the middle one starts */
} learn_runs;

learn_runs learn_measure_runs(const uint8_t *stream, int words, bool level);

/* Whether runs are longer than the gaps at the `other` level, as lines do. Of several
 * such, the shortest are DE's, since DE lies within the pause of HS. */
static inline bool learn_runs_may_be_lines(learn_runs runs, learn_runs other)
{
    bool others_are_vertical = 3 * other.count < runs.count;
    return runs.count > 2 && (runs.length > other.length || others_are_vertical);
}

typedef struct learn_line {
    int start; /* its first word, which is negative for a line that the capture cuts */
    int row;   /* counted from the first line seen of its frame */
    bool top;  /* a vertical blanking ends here */
    bool bottom;
} learn_line;

typedef struct learn_lines {
    int length; /* in words */
    int pitch;  /* from one line's start to the next; 0 if not known */
    int count;
    learn_line items[LEARN_MAX_LINES];
} learn_lines;

/* Lists the runs of `length` words, and those that the ends of the capture cut. */
void learn_find_lines(const uint8_t *stream, int words, bool level, int length, learn_lines *lines);

/* The index after the last line of the frame that line `first` is in. */
int learn_frame_end(const learn_lines *lines, int first);

/* The size of the raster, as far as the lines show it. */
lvds_timing learn_timing(const learn_lines *lines, int ports);

#endif
