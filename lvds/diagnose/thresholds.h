/* How much evidence each finding from the pixels needs. */
#ifndef LVDS_DIAGNOSE_THRESHOLDS_H
#define LVDS_DIAGNOSE_THRESHOLDS_H

enum {
    /* A rival reading is believed on this many bits of evidence, or on fewer if its observations
     * agree: their net saving is then this percentage of all that they save and lose. */
    SURE_BITS = 12,
    AGREED_BITS = 4,
    AGREED_PERCENT = 90,
    /* It must also save this percentage of the length of the steps that it changes. */
    LATE_PERCENT = 2,
    REORDER_PERCENT = 6,
    /* Any small palette is shorter under some exchange of bits. A real one also turns jumps into
     * gentle steps, and few the other way: many of them, or a few if the picture becomes a ramp, or
     * any number if the saving is large. */
    GENTLE_BITS = 9,
    JUMP_BITS = 4, /* more than the gentle step */
    MANY_MENDED = 12,
    FEWEST_MENDED = 3,
    MENDED_PER_BROKEN = 4,
    LARGE_PERCENT = 15,
    RAMP_GENTLE_PERCENT = 95,
    LATE_AGREED_PERCENT = 55,
    /* A steep ramp or a counter is smoother with its low bits moved, and fine stripes with their
     * high ones. So a bit is only judged if some steps of its colour are smaller than it, and many
     * are under a sixteenth of the range. */
    SLOW_PERCENT = 12,
    GENTLE_PERCENT = 33,
    /* Late bits make colours that the picture does not have, so mending them cannot add many. */
    MORE_COLOURS_PERCENT = 5,
    /* More exchanges of bits than this are a map of the transmitter's own. */
    MOST_EXCHANGES = 3,

    /* With fewer, a bit or a lane may rest by chance. */
    MANY_COLOURS = 8,
    MANY_LEVELS = 20,
    MANY_SIX_BIT_LEVELS = 12,
    /* A healthy lowest bit lets a level repeat in one step of this many; a counter does not. */
    STEPS_PER_REPEAT = 32,

    /* Colours wrap if this many distinct steps do so each way, and they are this percentage of the
     * real edges. */
    FEWEST_WRAPS = 4,
    WRAP_PERCENT = 50,
    /* Or if this many gentle steps wrap in some colours only, and one in so many of all do. */
    MANY_WRAPS = 12,
    GENTLE_PER_WRAP = 50,
    /* Or if so many tinted edges of text each way, and this percentage, take green away from the
       others. */
    FEWEST_SCRAMBLED = 10,
    SCRAMBLED_PERCENT = 30,
    /* None of that counts if one line in so many repeats after a power of two of pixels. */
    LINES_PER_PERIODIC = 4,
    /* One colour lacks its top bit if this many levels would be grey with it. */
    FEWEST_GREY_LEVELS = 16,
    FEWEST_RAMP_LINES = 4,
    FEWEST_RAMP_STEPS = 96,

    /* Ports are copies if this many lines with this many uneven steps are the same on both, and at
     * most one line differs for so many that are. */
    FEWEST_COPIED_LINES = 4,
    FEWEST_UNEVEN_STEPS = 6,
    COPIED_PER_DIFFERING = 50,
};

#endif
