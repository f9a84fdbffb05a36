/* What is declared to detection, and what it gives back. Plain data. */
#ifndef LVDS_DETECT_DETECTION_H
#define LVDS_DETECT_DETECTION_H

#include "lvds/finding.h"
#include "lvds/port_order.h"

typedef struct lvds_declared_port {
    int clock; /* -1 if it was not probed, or for aligned words with no clock lane */
    int lane_count;
    int lanes[LVDS_MAX_LANES]; /* -1 for one that was not probed */
} lvds_declared_port;

/* What flags, the file or a panel say. Each part that is set is obeyed; the rest is detected. */
typedef struct lvds_declared {
    int port_count; /* 0: not declared */
    lvds_declared_port ports[LVDS_MAX_PORTS];
    const lvds_layout *layout;  /* or NULL */
    const lvds_map *map;        /* or NULL */
    bool mirrored;              /* a standard map is expected last bit first */
    lvds_port_order port_order; /* on the panel's connectors, which channels are named after */
    bool polarity_given;        /* exactly the channels in `inverted` are to be inverted */
    int inverted_count;
    int inverted[LVDS_MAX_PORTS * (LVDS_MAX_LANES + 1)];
    lvds_polarity de_active; /* LVDS_ABSENT: not declared */
    bool serial; /* bit planes at one sample per bit, made from words: there may be no clock lane */
    bool stitched;     /* the lanes come from several captures, and some may well be missing */
    int width;         /* the panel's, in pixels; 0 if there is none */
    bool stops_at_key; /* return LVDS_DETECT_KEY if the wires seem to carry it */
} lvds_declared;

/* The port whose pixels are expected where flags or names put port `stated` of `count`. Flags give
 * the order of the pixels itself. */
static inline int lvds_declared_port_at(const lvds_declared *declared, int stated, int count)
{
    bool applies =
        declared->port_count == 0 && declared->layout && declared->layout->port_count == count;
    return applies && stated >= 0 ? lvds_port_on(declared->port_order, stated) : stated;
}

static inline bool lvds_declared_inverted(const lvds_declared *declared, int channel)
{
    for (int i = 0; i < declared->inverted_count; i++)
        if (declared->inverted[i] == channel)
            return true;
    return false;
}

/* What stated the order of the lanes, if anything did. */
typedef enum lvds_stated {
    LVDS_NOT_STATED,
    LVDS_STATED_BY_NAMES,
    LVDS_STATED_BY_FLAGS
} lvds_stated;

/* What the signal itself shows, whatever was declared. Diagnosis compares the two. Channels and
 * ports are -1 where there is none. */
typedef struct lvds_observation {
    lvds_link link;
    lvds_stated order;
    bool ports_stated; /* the order of the ports was stated too */
    struct {
        int port, lane;
    } stated[LVDS_MAX_PORTS][LVDS_MAX_LANES]; /* where each lane of `link` was said to be */
    bool partial;                             /* some lanes or ports were not probed */
    bool de_moves;     /* false for a capture that lies within one line or one blanking */
    bool blanked;      /* colour rests in the blanking */
    bool mirrored;     /* words are sent last bit first */
    int de_slot;       /* where DE is, if no standard map has it there; else -1 */
    int reframed_port; /* has a DE of its own, but is framed by another port's */
    int idle_lane;   /* named or declared as the last lane, but never moves; it is not in `link` */
    int idle_port;   /* named as part of a further port, none of which moves */
    int unused_lane; /* named as a further lane and active, but in no declared port */
    int floating;    /* named or declared as a lane, but carries noise */
    int copy, original; /* lanes of a port that was left out as a duplicate, and of its original */
} lvds_observation;

/* A link's clock with no DE. */
typedef struct lvds_no_video {
    int clock;      /* -1 if that is not why there is no link */
    int hsync_lane; /* a channel with pulses where HS belongs, or -1 */
    double ticks;   /* for how long it was watched */
} lvds_no_video;

typedef enum lvds_link_source {
    LVDS_DETECTED,
    LVDS_GIVEN, /* by a link file, and taken as it is */
    LVDS_LEARNT /* from a known picture */
} lvds_link_source;

/* What a known picture showed. The wiring itself is the observation's link. */
typedef struct lvds_learnt {
    int lines;  /* of the frame that was used; 0 if nothing was learnt */
    int pixels; /* that were compared */
    bool from_key;
    bool vs_seen;          /* otherwise its slot is a guess */
    double differing;      /* the share of the compared colour bits that are not the picture's */
    bool doubtful;         /* the picture fits other places for some bits too */
    lvds_map nearest;      /* the standard or declared map that the wiring differs least from */
    char declared_map[64]; /* its name, or empty */
    /* By port and colour, with the map's bit 0 lowest: bits that move in the picture, but on no
     * wire. */
    uint16_t missing[LVDS_MAX_PORTS][3];
} lvds_learnt;

typedef struct lvds_detection {
    lvds_link link;     /* obeys what was declared */
    double period;      /* ticks per clock */
    lvds_timing timing; /* what the blocks showed of hactive, htotal and vactive; rates are unset */
    /* What the picture could not settle: the id is "mapping", "layout", "lane-order", "port-order"
     * or "polarity"; the message says what was chosen and what pattern would decide. */
    lvds_findings ambiguous;
    bool flat; /* the picture is one colour throughout, so a later one may tell more */
    /* Bits; lower for a likelier link. It compares two ways to present the same capture. */
    double cost;
    lvds_declared declared; /* its `map` is cleared: a declared map is `link.map` */
    lvds_observation observed;
    lvds_link_source source;
    lvds_learnt learnt;
    lvds_no_video no_video; /* the only member that is set after LVDS_ERR_NO_LINK */
} lvds_detection;

/* Whether flags could not lead detection back to this link, so that a link file must hold it all.
 */
static inline bool lvds_detection_is_fixed(const lvds_detection *detection)
{
    const lvds_link *link = &detection->link;
    bool standard = lvds_map_is_standard(&link->map) && !lvds_link_ports_differ(link);
    return detection->source == LVDS_GIVEN || (detection->source == LVDS_LEARNT && !standard);
}

enum {
    LVDS_DETECT_MORE = 1, /* a longer stretch of the capture could settle more */
    LVDS_DETECT_KEY       /* the wiring is better learnt than detected */
};

#endif
