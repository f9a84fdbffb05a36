/* A whole link on the wire: the serialiser, the cables and what goes wrong in them, the waveform.
 * Any block can be made at any time, and always comes out the same. */
#ifndef LVDS_TRANSMIT_TRANSMITTER_H
#define LVDS_TRANSMIT_TRANSMITTER_H

#include "lvds/transmit/serialiser.h"
#include "lvds/transmit/waveform.h"

/* Bit times by which a pair may be early or late against its cable. */
#define LVDS_MAX_PAIR_DELAY 56

/* What a pair may carry besides a lane of the map. */
enum { LVDS_PAIR_CLOCK = -1, LVDS_PAIR_DEAD = -2, LVDS_PAIR_RANDOM = -3 };

typedef struct lvds_pair {
    int lane;
    bool inverted;
    bool glitches; /* these two are as in lvds_stream */
    double jitter;
    double delay; /* bit times */
} lvds_pair;

typedef struct lvds_cable {
    int port;     /* whose words it carries */
    double delay; /* bit times, on all its pairs */
    lvds_pair pairs[LVDS_MAX_LANES + 1];
} lvds_cable;

/* `length` words from word `first` on, and again `every` words; never if `length` is 0. */
typedef struct lvds_recurrence {
    int64_t first, length, every;
} lvds_recurrence;

typedef struct lvds_transmission {
    lvds_video video;
    lvds_waveform_options waveform;
    int64_t lead; /* clocks from tick 0 to the first frame */
    /* A cable for each port; the channels are their pairs, cable by cable. */
    int pair_count;
    lvds_cable cables[LVDS_MAX_PORTS];
    double error_rate;     /* the share of data bits that are flipped */
    lvds_recurrence stall; /* every clock stays low */
    lvds_recurrence burst; /* every lane of the map carries random bits */
} lvds_transmission;

/* Faultless cables with the channels of lvds_link_plain, as packed lanes with no lead. */
lvds_transmission lvds_transmission_plain(const lvds_video *video);

/* Whether a pair has jitter of its own or glitches, which one sample per bit cannot show. */
bool lvds_transmission_has_stray_edges(const lvds_transmission *transmission);

/* Whether the waveform's seed changes the signal. */
bool lvds_transmission_is_random(const lvds_transmission *transmission);

/* The first tick of a word of the video on a cable that is not delayed. */
int64_t lvds_transmission_tick(const lvds_transmission *transmission, int64_t word);

typedef struct lvds_transmitter lvds_transmitter;

int lvds_transmitter_open(lvds_transmitter **opened, const lvds_transmission *transmission,
                          lvds_pictures pictures, lvds_isa isa, lvds_error *error);

/* How long a block may be; it then fits in cache. */
int64_t lvds_transmitter_block_ticks(const lvds_transmitter *transmitter);

/* Fills a track for each channel with the ticks [start, end), valid until the next call. `start` is
 * a multiple of the block length. */
void lvds_transmit(lvds_transmitter *transmitter, int64_t start, int64_t end, lvds_track *tracks);

/* Closes and clears `*transmitter`, which may be NULL. */
void lvds_transmitter_close(lvds_transmitter **transmitter);

#endif
