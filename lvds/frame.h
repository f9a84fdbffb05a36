/* Lines and frames of pixels, with what the wire said about each line. */
#ifndef LVDS_FRAME_H
#define LVDS_FRAME_H

#include "lvds/link.h"

/* The planes of a line: the top eight bits of each colour, then for ten-bit links the low two bits
 * of each, as 00BBGGRR. Six bits are widened as v << 2 | v >> 4. */
enum { LVDS_LOW_BITS = 3, LVDS_PLANE_COUNT };

/* One line while it is in cache. Each plane has LVDS_PADDING bytes that kernels may overwrite. */
typedef struct lvds_planes {
    uint8_t *plane[LVDS_PLANE_COUNT];
} lvds_planes;

/* Pixels that the capture does not hold are marked with a chequer of these two colours. */
#define LVDS_MISSING_DARK 0x300030u
#define LVDS_MISSING_LIGHT 0xc000c0u

typedef struct lvds_line {
    bool present; /* false for a line that is not in the capture: the rest is then unset */
    bool damaged; /* some of its pixels are missing, or were sampled without lock */
    int words;    /* how long DE was active on the first port, in clocks */
    double time[LVDS_MAX_PORTS]; /* the tick at which each port's first active word starts */
    double period;               /* ticks per clock there */
    double skew_lr;              /* clocks by which the right half is late; NaN if there is none */
    double skew_eo[2];           /* ticks by which each odd port is late; NaN if there is none */
    /* Bit times by which each lane was later than its clock as the line began; NaN for a lane that
     * is absent or has shown no edge, and for packed lanes. */
    float lane_delay[LVDS_MAX_PORTS][LVDS_MAX_LANES];
} lvds_line;

enum { LVDS_CONTROL_DE = 1, LVDS_CONTROL_HS = 2, LVDS_CONTROL_VS = 4 };

/* From clock `word` on, counted from the frame's first active word, the first port's controls read
 * `levels`. DE is set when active; HS and VS are as on the wire. */
typedef struct lvds_control {
    int32_t word;
    uint8_t levels;
} lvds_control;

typedef struct lvds_frame {
    int width, height;
    int depth;         /* bits per colour on the link */
    uint8_t *rgb;      /* RGB24, rows of 3 * width bytes with nothing between them */
    uint8_t *low_bits; /* ten-bit links: one LVDS_LOW_BITS byte a pixel; else NULL */
    lvds_line *lines;  /* `height` of them */
    bool complete;     /* the capture spans all its active lines */
    bool damaged;      /* some line is damaged or absent */
    int64_t index;     /* counts every frame, partial ones too, from 0 */
    double start, end; /* the ticks at which its first captured line starts and its last ends */
    lvds_control *controls; /* the changes since the frame before ended; negative words first */
    size_t control_count;
} lvds_frame;

/* A copy in one allocation, to be released with free; NULL if memory runs out. */
lvds_frame *lvds_frame_copy(const lvds_frame *frame);

#endif
