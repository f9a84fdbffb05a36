/* Works out a link from the first part of a capture, and says where that differs from what was
 * declared. */
#ifndef LVDS_DETECT_DETECT_H
#define LVDS_DETECT_DETECT_H

#include "lvds/cpu.h"
#include "lvds/finding.h"
#include "lvds/link.h"
#include "lvds/signal.h"

typedef struct lvds_declared_port {
    int clock; /* -1 for aligned words with no clock lane */
    int lane_count;
    int lanes[LVDS_MAX_LANES];
} lvds_declared_port;

/* What flags, the file or a panel say. Each part that is set is obeyed; the rest is detected. */
typedef struct lvds_declared {
    int port_count; /* 0: not declared */
    lvds_declared_port ports[LVDS_MAX_PORTS];
    const lvds_layout *layout; /* or NULL */
    const lvds_map *map;       /* or NULL */
    bool polarity_given;       /* exactly the channels in `inverted` are to be inverted */
    int inverted_count;
    int inverted[LVDS_MAX_PORTS * (LVDS_MAX_LANES + 1)];
    lvds_polarity de_active; /* LVDS_ABSENT: not declared */
    bool serial; /* bit planes at one sample per bit, made from words: there may be no clock lane */
} lvds_declared;

typedef struct lvds_detection {
    lvds_link link;
    double period;      /* ticks per clock */
    lvds_timing timing; /* what the blocks showed of hactive, htotal and vactive; rates are unset */
    /* What the picture could not settle: the id is "mapping", "layout", "lane-order", "port-order"
     * or "polarity"; the message says what was chosen and what pattern would decide. */
    lvds_findings ambiguous;
    lvds_findings findings;
} lvds_detection;

enum { LVDS_DETECT_MORE = 1 };

/* Looks at consecutive blocks from the start of a capture. Returns 0 with `detection` filled, or,
 * unless `last` says that no more will be offered, LVDS_DETECT_MORE if a longer stretch could
 * settle more of a link that it sees; the caller then offers about twice as much. Fails with
 * LVDS_ERR_NO_LINK and the reason, which a longer stretch may remove, or with LVDS_ERR_USAGE where
 * the declarations contradict each other. */
int lvds_detect(const lvds_signal *signal, const lvds_block *const *blocks, size_t block_count,
                bool last, const lvds_declared *declared, lvds_isa isa, lvds_detection *detection,
                lvds_error *error);

#endif
