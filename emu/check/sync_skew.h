/* How much later HS and VS move on the right half than on the left. The framer follows only DE on
 * the right half, so this reads the words itself. Plain data. */
#ifndef EMU_CHECK_SYNC_SKEW_H
#define EMU_CHECK_SYNC_SKEW_H

#include "emu/check/limit_check.h"
#include "lvds/kernels/receive.h"
#include "lvds/receive/words.h"

typedef struct emu_sync_edge {
    bool seen, paired;
    int64_t word;
    double time, period; /* ticks */
} emu_sync_edge;

/* One sync on one half. */
typedef struct emu_sync_watch {
    int port, lane;
    unsigned mask; /* its slot; 0 if it was not captured */
    bool inverted, level;
    emu_sync_edge newest;  /* until it has lasted too long to be a bit error */
    emu_sync_edge last[2]; /* the last fall and rise that did */
    int64_t edges;
} emu_sync_watch;

typedef struct emu_sync_skew_check {
    lvds_receive_kernels kernels;
    double uncertainty;
    bool started;
    emu_sync_watch watches[2][2]; /* HS and VS, left and right */
    emu_limit_check checks[2];
} emu_sync_skew_check;

/* `of_de` is the check of DE's skew, before it has had any values. */
void emu_sync_skew_start(emu_sync_skew_check *self, const emu_limit_check *of_de,
                         const lvds_precision *precision);

void emu_sync_skew_add(emu_sync_skew_check *self, const lvds_link *link, const lvds_words *words);

/* Makes the row of HS (0) or of VS (1). It passes if neither half has that sync. */
void emu_sync_skew_row(const emu_sync_skew_check *self, int sync, double tick_s,
                       emu_check_row *row);

#endif
