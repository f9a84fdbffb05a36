/* A link: which channels form which ports, and how their words become pixels. */
#ifndef LVDS_LINK_H
#define LVDS_LINK_H

#include "lvds/error.h"
#include "lvds/map.h"

#define LVDS_MAX_PORTS 4
#define LVDS_MAX_WIRES (LVDS_MAX_PORTS * (LVDS_MAX_LANES + 1))
#define LVDS_MAX_WIDTH 16384
#define LVDS_MAX_HEIGHT 16384
#define LVDS_MAX_PIXELS (1 << 25)

/* The line is cut into `halves` equal parts; within each, `interleave` ports take turns. */
typedef struct lvds_layout {
    const char *name;
    int port_count;
    int halves;
    int interleave;
} lvds_layout;

extern const lvds_layout lvds_layouts[];
extern const size_t lvds_layout_count;

/* A layout by name, in any case; NULL if there is none. */
const lvds_layout *lvds_layout_find(const char *name);

/* The same, or an error that lists the layouts. A NULL `name` leaves `*layout` as it is. */
int lvds_layout_choose(const char *name, const lvds_layout **layout, lvds_error *error);

/* The column that word `word` of `port` fills on a line of `width` pixels, and the reverse. */
int lvds_layout_column(const lvds_layout *layout, int width, int port, int word);
void lvds_layout_locate(const lvds_layout *layout, int width, int column, int *port, int *word);

typedef struct lvds_lane {
    int channel; /* -1 where the lane was not captured: it reads as zeros */
    bool inverted;
    /* Bit times by which the lane is later than its clock. The receiver looks for the lane's eye
     * within half a bit of this, so whole bits here slip the lane. */
    double delay;
} lvds_lane;

/* What times a port's words. */
typedef enum lvds_clock_source {
    /* Its clock channel. If that is -1, these are bit planes at one sample per bit whose words
     * start at multiples of seven ticks. */
    LVDS_CLOCK_CAPTURED,
    LVDS_CLOCK_RECOVERED, /* the clock was not probed, and is recovered from the port's lanes */
    LVDS_CLOCK_BORROWED   /* neither the clock nor a DE was probed: that of `de_port` stands in */
} lvds_clock_source;

/* What shows where a lane's words start, when no clock does. Masks have slot 0 in bit 0, and levels
 * are as on the wire. */
typedef struct lvds_word_marks {
    int lane;
    uint8_t de, vs;              /* their slots; `de` is 0 if the lane has no marks */
    uint8_t line_mask, line;     /* the slots that hold still during a line, and what they hold */
    uint8_t blank_mask, blanked; /* the same between lines */
    int line_words;              /* 0 if not known */
} lvds_word_marks;

typedef struct lvds_port {
    int clock; /* -1 if it is not in the capture */
    lvds_clock_source clock_source;
    lvds_word_marks marks; /* for a recovered clock */
    bool clock_inverted;
    /* Slots by which words start later than two bits after the clock's rising edge, -3 to 3. The
     * map's own rotation adds to it. */
    int rotation;
    int lane_count;
    lvds_lane lanes[LVDS_MAX_LANES];
    /* The port whose DE frames this one: itself, or another that frames itself. */
    int de_port;
    /* Whole clocks by which this port is later than its `de_port`, beyond the nearest clock edge.
     * For a port that frames itself: later than the port that frames port 0, and only a hint for
     * pairing lines. */
    int word_shift;
    /* Set for a port that is wired unlike the others: `slots` then stands in for the map's. */
    bool has_own_slots;
    lvds_slot slots[LVDS_MAX_LANES][LVDS_SLOTS];
} lvds_port;

/* What a slot of one port carries. Code that reads bits goes by this, not by the map alone. */
static inline lvds_slot lvds_port_slot(const lvds_map *map, const lvds_port *port, int lane, int k)
{
    return port->has_own_slots ? port->slots[lane][k] : map->slots[lane][k];
}

/* Whether a wire is inverted. Wire 0 is the clock, and the lanes follow. */
static inline bool *lvds_port_polarity(lvds_port *port, int wire)
{
    return wire ? &port->lanes[wire - 1].inverted : &port->clock_inverted;
}

typedef struct lvds_link {
    const lvds_layout *layout;
    lvds_map map;
    lvds_port ports[LVDS_MAX_PORTS]; /* in pixel order; the layout says how many */
    bool de_active_low;
    bool stitched; /* the wires were not all captured at one time */
} lvds_link;

/* The port whose clock, captured or recovered, times this one. */
static inline const lvds_port *lvds_timing_port(const lvds_link *link, int port)
{
    const lvds_port *own = &link->ports[port];
    return own->clock_source == LVDS_CLOCK_BORROWED ? &link->ports[own->de_port] : own;
}

/* Whether the capture shows how early or late the port is against the others. */
bool lvds_port_is_timed(const lvds_link *link, int port);

/* Whether it shows where the port's lanes have their edges against its own clock. */
bool lvds_lanes_are_timed(const lvds_link *link, int port);

/* Whether the lane that carries DE, and so the lines, is in the capture. */
bool lvds_link_has_de(const lvds_link *link);

/* The plain link whose channels are p0_clk, p0_d0, ..., p1_clk, ... in that order, with DE on the
 * first port of each half. */
lvds_link lvds_link_plain(const lvds_layout *layout, const lvds_map *map);

static inline bool lvds_link_ports_differ(const lvds_link *link)
{
    for (int p = 0; p < link->layout->port_count; p++)
        if (link->ports[p].has_own_slots)
            return true;
    return false;
}

/* Lists the link's inverted channels, each once, and returns how many there are. */
int lvds_link_inverted(const lvds_link *link, int channels[LVDS_MAX_WIRES]);

typedef enum lvds_polarity { LVDS_ABSENT, LVDS_ACTIVE_LOW, LVDS_ACTIVE_HIGH } lvds_polarity;

#define LVDS_UNKNOWN (-1)

/* A video mode, in pixels of the whole panel and in lines, as a modeline is. Counts that are not
 * known are LVDS_UNKNOWN; a rate that is not known is 0. */
typedef struct lvds_timing {
    double clock_hz; /* the link clock: the pixel clock divided by the number of ports */
    double refresh_hz;
    int hactive, hfront, hsync, hback, htotal;
    int vactive, vfront, vsync, vback, vtotal;
    lvds_polarity hsync_active, vsync_active;
} lvds_timing;

lvds_timing lvds_timing_unknown(void);

#endif
