/* What is known of a capture before the picture is consulted.
 *
 * Every channel that might be a lane is sampled against one reference clock and becomes a wire: a
 * stream of bits. A wire's word w is the seven bits from bit 7 * w + offset, so one offset stands
 * for rotation, slips and skew alike. Times are in bits on the same scale: bit n of a wire starts
 * at time n + delay. Each stage below fills in its part of a detect_analysis, in this order. */
#ifndef LVDS_DETECT_ANALYSIS_H
#define LVDS_DETECT_ANALYSIS_H

#include "lvds/detect/channels.h"
#include "lvds/detect/priors.h"
#include "lvds/receive/recover.h"
#include "lvds/util.h"

#define DETECT_BATCHES 2
#define DETECT_MAX_SAMPLED (DETECT_BATCHES * LVDS_SAMPLER_LANES)
#define DETECT_MAX_LANES (LVDS_MAX_PORTS * LVDS_MAX_LANES)
#define DETECT_MAX_WIRES (DETECT_MAX_SAMPLED + 2 * DETECT_MAX_LANES)
#define DETECT_MAX_CLOCKS 16
#define DETECT_MAX_STARTS 64
#define DETECT_MAX_RUNS 8192
#define DETECT_MAX_MAPS 8

#define DETECT_WORD_MASK 0x7fu
/* Slot 0 of eight words in a row. */
#define DETECT_SLOT_COMB 0x0002040810204081u

/* Two times that differ by less than this many bits are those of the same slot. */
#define DETECT_SAME_SLOT 0.75

typedef struct detect_wire {
    int channel; /* -1 stands in for a lane that was not captured */
    int partner; /* the channel that carries its complement, where names do not say so; or -1 */
    const uint8_t *bits;
    uint64_t flip; /* all ones for an idle channel that rests high, whose `bits` are zeros */
    double delay;
    double sharpness; /* 1 if its edges all fall at one place in the bit, 0 if anywhere */
    int64_t toggles[LVDS_SLOTS]; /* changes from word to word, by bit number modulo seven */
    int64_t edges[LVDS_SLOTS];   /* changes from bit to bit, likewise */
    int still_words;             /* no slot toggles in so many words from the second on */
    bool moving;                 /* its words are not all the same */
    bool has_de;
    bool has_syncs; /* beside that DE, so it is surely a control lane */
    int de_offset;
    int line_offset;          /* the offset at which it best fits the lines */
    unsigned quiet;           /* the slots that hold still throughout the blanking, at offset 0 */
    unsigned blank;           /* what they hold */
    int hint_port, hint_lane; /* of a selected wire: where flags, names or channel order put it */
} detect_wire;

/* The words [start, end) for which DE is active. */
typedef struct detect_line {
    int start, end;
} detect_line;

typedef struct detect_raster {
    int wire;        /* the one whose DE gave the lines */
    double evidence; /* for that slot being DE */
    int line_count;
    detect_line lines[DETECT_MAX_RUNS / 2];
    bool constant;                /* DE never changes: all the words are taken as one line */
    bool high;                    /* the level of the lines on the wire */
    bool has_hsync;               /* pulses where the map has HS */
    bool blanked;                 /* colour holds still in the blanking, and only there */
    int hactive, htotal, vactive; /* clocks and lines, or LVDS_UNKNOWN */
} detect_raster;

/* How far the wiring is known beforehand. */
typedef enum detect_hint {
    DETECT_NO_HINT,
    DETECT_BY_ORDER,
    DETECT_BY_NAME,
    DETECT_DECLARED
} detect_hint;

/* What a capture may leave open. A set of them has one bit for each. */
typedef enum detect_question {
    DETECT_MAPPING,
    DETECT_LAYOUT,
    DETECT_LANE_ORDER,
    DETECT_PORT_ORDER,
    DETECT_POLARITY,
    DETECT_QUESTION_COUNT
} detect_question;

/* The wires that make up the link, in the order of the hint. */
typedef struct detect_selection {
    int port_count, lane_count;
    int wires[DETECT_MAX_LANES];
    detect_hint hint;
    int clocks[LVDS_MAX_PORTS]; /* the hint's clock for each port, or -1 */
    bool ports_stated;          /* the hint gives the order of the ports too */
    bool detailed;         /* the picture is detailed enough that no two lanes match by chance */
    unsigned open;         /* the questions that another number of ports or lanes leaves open */
    unsigned uneven_lanes; /* by the hint: those that rest on some ports only, though named */
    bool idle_channels;    /* enough idle channels are left for one more lane on each port */
    int left_out[LVDS_MAX_PORTS][LVDS_MAX_LANES];       /* idle last lanes, by the hint; else -1 */
    int idle_lane, idle_port, floating, copy, original; /* as in lvds_observation */
    bool partial;              /* some of the wires stand in for lanes that were not probed */
    const lvds_layout *layout; /* that these ports are expected to have among themselves, or NULL */
} detect_selection;

/* How the slots of every lane differ from those of the standard maps. */
typedef struct detect_bit_order {
    bool mirrored;
    int de_slot; /* DE has changed places with this slot of its lane; 0 is its own */
} detect_bit_order;

typedef struct detect_analysis {
    const detect_input *input;
    const detect_channels *channels;

    bool keeps_noise; /* a known picture may look like noise, so all the words are analysed */
    bool key_seen;
    lvds_recovered batches[DETECT_BATCHES];
    uint8_t *zeros;
    int sampled_words;   /* of which the longest stretch without noise is analysed */
    int words;           /* in that stretch */
    const double *times; /* the tick at which each of them starts */
    double period;
    int wire_count;
    detect_wire wires[DETECT_MAX_WIRES];
    int clock_count; /* all have the reference's period; the reference is first */
    detect_clock clocks[DETECT_MAX_CLOCKS];
    bool recovered; /* there are none, and the wires were sampled by a clock recovered from them */

    detect_bit_order bit_order;
    bool own_map; /* a map of the user's own was declared, and is the only one */
    int map_count;
    lvds_map maps[DETECT_MAX_MAPS]; /* all agree on where DE, HS and VS are */
    int de_lane, de_slot;

    detect_raster raster;
    int main_clock; /* the one that suits the raster's wire best; -1 without clocks */
    bool main_inverted;
    int rotation; /* of that wire against that clock, the map's included */
    /* The times at which a port's words may start; the first is that of the raster's wire. */
    int start_count;
    double word_starts[DETECT_MAX_STARTS];

    detect_selection selection;
} detect_analysis;

/* At least 56 bits of a wire from bit `at`, which is kept within the stream. */
static inline uint64_t detect_bits(const detect_analysis *analysis, const detect_wire *wire, int at)
{
    at = LVDS_CLAMP(at, 0, LVDS_SLOTS * analysis->words - 1);
    return lvds_load64(wire->bits + (at >> 3)) >> (at & 7) ^ wire->flip;
}

/* A wire's word, once it has been set against the lines. */
static inline unsigned detect_word(const detect_analysis *analysis, const detect_wire *wire,
                                   int word)
{
    return (unsigned)detect_bits(analysis, wire, LVDS_SLOTS * word + wire->line_offset) &
           DETECT_WORD_MASK;
}

/* The role of a slot of the control lane. */
static inline lvds_role detect_control_role(const detect_analysis *analysis, int slot)
{
    return (lvds_role)analysis->maps[0].slots[analysis->de_lane][slot].role;
}

/* Whether most of its slots hold still throughout the blanking. */
static inline bool detect_wire_rests(const detect_wire *wire)
{
    return 2 * __builtin_popcount(wire->quiet) > LVDS_SLOTS;
}

/* wires.c */

/* Samples up to `max_words` against `reference`, which is NULL for words with no clock lane.
 * `words` stays 0 if the clock never locks. Release the analysis whatever the result. */
int detect_wires_sample(detect_analysis *analysis, const detect_clock *reference, size_t max_words);
void detect_wires_release(detect_analysis *analysis);

/* A wire for a channel that never moves, or for none. */
detect_wire detect_idle_wire(const detect_analysis *analysis, int channel);

/* Adds one, and returns its index, or -1 if there is no room. */
int detect_wires_add_idle(detect_analysis *analysis, int channel);

/* The index of the channel's wire, or -1. */
int detect_wire_of(const detect_analysis *analysis, int channel);

const char *detect_wire_name(const detect_analysis *analysis, int wire);

/* activity.c */

/* Narrows the analysis to its longest stretch without noise, and counts each wire's changes. */
void detect_measure_activity(detect_analysis *analysis);

int64_t detect_slot_sum(const int64_t counts[LVDS_SLOTS]);

/* Whether its level changes within words, as no parallel or slow signal's does. */
bool detect_wire_is_serial(const detect_wire *wire);

/* The words at which bit `first` + 7 * w changes, single-word glitches left out. */
int detect_changes(const detect_analysis *analysis, const detect_wire *wire, int first,
                   int *changes, int most);

/* key_sighting.c */

/* Whether the wires seem to carry the key. */
bool detect_key_is_seen(const detect_analysis *analysis);

/* clocking.c */

/* `value` modulo seven: from 0 to 6, and from -3.5 to 3.5. */
int detect_slot_of(int value);
double detect_wrap(double value);

/* The time, modulo seven, at which the clock puts the start of a word. */
double detect_clock_time(const detect_clock *clock, bool inverted);

/* One way to clock words. */
typedef struct detect_clocking {
    const detect_clock *clock; /* NULL for words with no clock lane */
    bool inverted;
    int rotation; /* the map's included */
    double time;  /* at which it starts the words */
    double penalty;
} detect_clocking;

/* How `clock` explains words that start at `time`, where `usual_rotation` is expected. */
detect_clocking detect_clock_words(const detect_analysis *analysis, const detect_clock *clock,
                                   bool inverted, double time, int usual_rotation);

/* The same, at the polarity that suits better. */
detect_clocking detect_best_polarity(const detect_analysis *analysis, const detect_clock *clock,
                                     double time, int usual_rotation);

/* bit_order.c */

/* Sets the maps that are to be considered. */
void detect_set_bit_order(detect_analysis *analysis, detect_bit_order order);

/* A standard map, in the analysis's bit order. */
lvds_map detect_map_in_order(const detect_analysis *analysis, const lvds_map *map);

/* raster.c */

/* Finds the likeliest DE, and with it the lines and the main clock. False if there is none, or if
 * it never comes; the raster's evidence is set even so. */
bool detect_raster_find(detect_analysis *analysis);

/* rhythm.c */

/* Finds lines by the lanes' rest in the blanking, and gives them a wire with no channel for their
 * DE. Returns 1 if there are any, 0 if not, or an error. */
int detect_rhythm_find(detect_analysis *analysis);

/* no_link.c */

/* Bits by which the raster is likelier a link's than some other circuit's. */
double detect_link_evidence(const detect_analysis *analysis);

/* Whether, with no DE found, the wires may be some of a link's other lanes. */
bool detect_may_lack_de(const detect_analysis *analysis);

/* Says whether, with no DE found, this is a link that carries no video. */
lvds_no_video detect_no_video(const detect_analysis *analysis);

/* align.c */

/* Sets each wire's DE, line offset and blanking, and the word starts. */
void detect_align(detect_analysis *analysis);

/* 1 or -1 if the wire's DE slot at that offset frames the lines, high or low; else 0. */
int detect_de_at(const detect_analysis *analysis, const detect_wire *wire, int offset);

/* The share of the lines in which the wire's colour runs into the blanking at that offset. */
double detect_spill(const detect_analysis *analysis, const detect_wire *wire, int offset);

/* Turns a mask of slots at offset 0 into the same at `offset`. */
unsigned detect_slots_at(unsigned slots, int offset);

typedef struct detect_position {
    int word;
    int above, below; /* the same place in the lines before and after, or `word` if there is none */
    int before;       /* words of the line before this one */
    int remaining;    /* and after it */
} detect_position;

/* A random word within the lines that has a successor in its line. */
detect_position detect_draw_position(const detect_analysis *analysis, uint64_t *seed);

/* copies.c */

/* Whether any of the wires shows too much detail to match another by chance. */
bool detect_wires_detailed(const detect_analysis *analysis, const int *wires, int count);

/* Whether `copy` holds nothing that `original` does not, give or take a few bits of delay. */
bool detect_wire_copies(const detect_analysis *analysis, int copy, int original);

/* Takes second legs, shift-register stages and duplicated outputs out of `wires`; returns how many
 * are left. */
int detect_drop_copies(detect_analysis *analysis, int *wires, int count);

/* candidates.c */

typedef struct detect_wire_list {
    int wires[DETECT_MAX_WIRES];
    int count;
} detect_wire_list;

/* The wires that may be lanes of the link. */
typedef struct detect_candidates {
    detect_wire_list moving, idle;
    double odds[DETECT_MAX_WIRES]; /* bits by which each moving wire is likelier a lane than not */
    bool one_family;               /* their names differ only in numbers */
    bool named;                    /* and those numbers are the lanes' */
} detect_candidates;

void detect_gather_candidates(detect_analysis *analysis, detect_candidates *candidates);

/* Makes a wire idle if it carries noise, so that the noise does not count as picture. */
void detect_silence_if_floating(detect_analysis *analysis, int wire);

/* Whether the number in the name of a lane may say which lane it is. */
bool detect_name_tells_lane(const detect_analysis *analysis, const char *name);

/* Whether `count` lanes make one, two or four equal ports; if so, how many. */
int detect_ports_of(int count);

/* lane_kinds.c */

/* Bits against the wire being each lane of the map, if it has no DE. */
void detect_lane_misfits(const detect_analysis *analysis, const detect_wire *wire,
                         const lvds_map *map, double misfits[LVDS_MAX_LANES]);

/* How many different words the wire is seen to send in the lines. */
int detect_count_values(const detect_analysis *analysis, const detect_wire *wire);

/* subset.c */

/* Fills the selection and returns true if the candidates are only some of a link's lanes. */
bool detect_select_subset(detect_analysis *analysis, const detect_candidates *candidates);

/* A colour bit may mark out the lines of a plain picture too. So where the lane with DE may be the
 * one that is missing, DE needs HS beside it, or its usual place and syncs at rest. */
bool detect_de_is_believable(const detect_analysis *analysis);

/* word_marks.c */

lvds_word_marks detect_word_marks(const detect_analysis *analysis, const detect_wire *wire);

/* selection.c */

/* Chooses the number of ports and lanes, and the wires that fill them. */
int detect_select_lanes(detect_analysis *analysis);

/* The clock that flags or names give to the port in that place of the hint; NULL if none. */
const detect_clock *detect_hinted_clock(const detect_analysis *analysis, int port);

#endif
