/* One way to lay a known picture over a capture: a DE, a frame, a layout and a first row. Each
 * stage below fills in its part of a learn_trial, in this order.
 *
 * A target is one bit of one colour of the pixels that one port sends. A port's targets are the
 * bits of a mask, ten for each colour, with a shallower link's bits at the top of the ten. */
#ifndef LVDS_LEARN_TRIAL_H
#define LVDS_LEARN_TRIAL_H

#include "lvds/detect/analysis.h"
#include "lvds/frame.h"
#include "lvds/learn/lines.h"

enum {
    LEARN_DEPTH = 10,
    LEARN_TARGETS = 3 * LEARN_DEPTH,
    LEARN_CHUNK = 56,      /* words that are compared at once */
    LEARN_MOST_SHIFT = 64, /* clocks between a wire and the DE that gave the lines */
    LEARN_MOST_TOPS = 6
};

/* The low two bits of each colour, which only a ten-bit link has. */
#define LEARN_LOW_TARGETS 0x300c03u

static inline uint32_t learn_target(lvds_slot slot, int depth)
{
    return slot.role <= LVDS_BLUE ? 1u << (LEARN_DEPTH * slot.role + slot.bit + LEARN_DEPTH - depth)
                                  : 0;
}

static inline uint32_t learn_targets_within(int depth)
{
    return (0x3ffu << (LEARN_DEPTH - depth) & 0x3ffu) * 0x100401u;
}

/* An eight-bit picture reaches a ten-bit link with its top bits repeated as the low ones. */
static inline uint32_t learn_with_repeats(uint32_t target)
{
    return target | (target & LEARN_LOW_TARGETS) << 8;
}

static inline uint64_t learn_chunk_mask(int words)
{
    return (UINT64_C(1) << words) - 1;
}

typedef struct learn_stream {
    const uint8_t *bits;
    int changes;
    learn_runs runs[2]; /* low, then high */
    /* Against the trial's lines: 1 or -1 if it marks them out, high or low, `de_shift` clocks late.
     */
    int de, de_shift;
} learn_stream;

/* What one slot of a wire holds, when it is read some clocks after the lines. */
typedef struct learn_bit {
    uint32_t targets[LVDS_MAX_PORTS]
                    [2]; /* the moving ones that it equals; then their complements */
    int level;           /* that it keeps throughout the lines, or -1 */
    int de;              /* as in learn_stream, at this very shift */
    lvds_role sync;      /* LVDS_HS, LVDS_VS, or else LVDS_SPARE */
} learn_bit;

typedef struct learn_lane {
    int wire;   /* -1 if no wire is this lane */
    int offset; /* of its slot 0 among the wire's learn_bits */
    bool inverted;
} learn_lane;

/* The wires as lanes of the map that they differ least from. */
typedef struct learn_placement {
    lvds_map map;
    bool mirrored;
    double gain; /* higher the more it explains, and the more usual it is */
    learn_lane lanes[LVDS_MAX_PORTS][LVDS_MAX_LANES];
    double times[LVDS_MAX_PORTS]; /* when each port's words start, in bits after the lines' */
} learn_placement;

typedef struct learn_port {
    lvds_slot slots[LVDS_MAX_LANES][LVDS_SLOTS];
    bool has_de, has_vs;
    bool rewired;      /* some signal is out of its usual slot */
    uint32_t matched;  /* moving targets that a slot carries */
    uint32_t lacking;  /* targets that no slot can carry */
    uint32_t missing;  /* those of them that the picture clearly needs */
    uint32_t doubtful; /* targets that other slots could carry as well */
    int unexplained;   /* slots that move, and carry no target */
    int64_t errors;    /* bits in which the matched slots differ from the picture */
} learn_port;

typedef struct learn_trial {
    const detect_analysis *analysis;
    learn_stream (*streams)[LVDS_SLOTS]; /* by wire */
    const learn_lines *lines;
    int de_wire;
    int first_shift, last_shift;
    bool tried_shifts[2 * LEARN_MOST_SHIFT + 1]; /* from `first_shift` on */

    const lvds_frame *picture;
    bool is_key;
    int first_line, end_line; /* one frame's */
    const lvds_layout *layout;
    int top; /* the picture's row for the frame's row 0 */

    int compared;                                          /* words */
    uint32_t moving[LVDS_MAX_PORTS], ones[LVDS_MAX_PORTS]; /* `ones` never change from 1 */
    uint32_t clear[LVDS_MAX_PORTS]; /* those that move too much for bit errors to hide it */
    int span;                       /* learn_bits for each wire: seven for each shift */
    learn_bit *bits;
    int16_t *errors; /* for each of `bits` and each target; see learn_errors */

    learn_placement placement;
    learn_port ports[LVDS_MAX_PORTS];
} learn_trial;

static inline const learn_bit *learn_bits_of(const learn_trial *trial, int wire)
{
    return trial->bits + (ptrdiff_t)wire * trial->span;
}

/* When that bit of the wire starts, after the start of the lines' words. */
static inline double learn_time_of(const learn_trial *trial, int wire, int offset)
{
    return offset + LVDS_SLOTS * trial->first_shift + trial->analysis->wires[wire].delay;
}

/* rows.c */

/* The port's targets over up to LEARN_CHUNK words of a row. */
void learn_read_targets(const learn_trial *trial, int port, int row, int word, int count,
                        uint64_t targets[LEARN_TARGETS]);

/* How many of the picture's 24 bits move along its rows, and are unlike those before them. */
int learn_count_distinct_bits(const lvds_frame *picture);

/* The likeliest values for `top`. Returns how many: 0 if no line is a row of the picture. */
int learn_find_tops(const learn_trial *trial, int tops[LEARN_MOST_TOPS]);

/* matches.c */

/* Compares every slot of every wire with every target. Release it whatever the result. */
int learn_match(learn_trial *trial);
void learn_match_release(learn_trial *trial);

/* The bits in which one of `bits` differs from a target that it matches. */
int learn_errors(const learn_trial *trial, const learn_bit *bit, int port, uint32_t target);

/* Every target that the wire carries for the port, at any shift. */
uint32_t learn_wire_targets(const learn_trial *trial, int wire, int port);

/* placement.c */

int learn_place_lanes(learn_trial *trial);

/* Whether the channels' names, or the flags, say which lane each is. */
bool learn_lanes_are_named(const learn_trial *trial);

/* Where the flags put a channel, as LVDS_MAX_LANES * port + lane; or -1. */
int learn_declared_place(const lvds_declared *declared, int channel);

/* slots.c */

void learn_assign_slots(learn_trial *trial);

/* outcome.c */

/* How a reason starts that blames the picture. */
#define LEARN_WRONG_PICTURE "the picture is not the one on the wire: "

/* Fails with the reason if the trial does not show that the picture is the one on the wire. */
int learn_conclude(const learn_trial *trial, lvds_detection *detection, lvds_error *error);

#endif
