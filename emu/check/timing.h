/* The limits that the receiver's measurements answer: counts, rates, margins and skews. */
#ifndef EMU_CHECK_TIMING_H
#define EMU_CHECK_TIMING_H

#include "emu/check/modulation.h"
#include "emu/check/sync_skew.h"

#define EMU_TIMING_LIMITS (EMU_SKEW_LEFT_RIGHT + 1)

/* The receiver says nothing of a sync that has no pulse in some blanking. */
typedef struct emu_pulse_watch {
    double last_seen; /* the time of the line whose blanking last had one; NaN if none has */
    bool missed;      /* a blanking had none, and that has not been counted yet */
    lvds_place missed_at;
} emu_pulse_watch;

typedef struct emu_timing_check {
    bool linked;
    lvds_precision precision;
    bool stated[EMU_TIMING_LIMITS];
    emu_limit_check checks[EMU_TIMING_LIMITS];
    uint64_t
        sources[LVDS_QUANTITY_COUNT];  /* a bit for each way in which it answers a stated limit */
    double first[LVDS_QUANTITY_COUNT]; /* the first value of each quantity; NaN until then */
    emu_pulse_watch hs, vs;
    emu_modulation_check modulation;
    emu_sync_skew_check sync_skew;
} emu_timing_check;

/* `report` is NULL while no link is known; measurements are then ignored. */
void emu_timing_check_start(emu_timing_check *self, const emu_panel *panel,
                            const emu_report *report);

/* An lvds_observer's function, whose context is the emu_timing_check. */
void emu_timing_check_add(void *context, lvds_quantity quantity, double value,
                          const lvds_place *place);

/* Likewise. */
void emu_timing_check_periods(void *context, const lvds_periods *periods);

void emu_timing_check_words(emu_timing_check *self, const lvds_link *link, const lvds_words *words);

/* Every frame, in order. Numbers the places in it as findings number theirs. */
void emu_timing_check_frame(emu_timing_check *self, const lvds_frame *frame);

/* With too few samples a bit, a failure stands only if every value shows it. */
void emu_allow_for_misread_bits(const emu_report *report, emu_check_row *row);

void emu_timing_check_rows(const emu_timing_check *self, const emu_report *report,
                           emu_check_table *table);

#endif
