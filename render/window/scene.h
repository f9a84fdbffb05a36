/* What the window draws. Plain data, which emu/view fills and the views only read. */
#ifndef RENDER_WINDOW_SCENE_H
#define RENDER_WINDOW_SCENE_H

#include "lvds/eye_diagram.h"
#include "lvds/finding.h"
#include "lvds/frame.h"
#include "lvds/linkfile.h"
#include "lvds/measure.h"
#include "lvds/verdict.h"
#include "render/window/scan.h"
#include "render/window/wave_grid.h"

/* A port's wires: its clock, then its lanes. */
#define WINDOW_WIRES (1 + LVDS_MAX_LANES)
#define WINDOW_NAME_SIZE 48
#define WINDOW_MAX_CHECKS 72

/* A row of a panel's check table. A figure that does not apply is NaN. */
typedef struct window_check {
    char id[32], unit[16];
    lvds_verdict status;
    double measured, min, max;
    char note[256]; /* where it first failed, or why it cannot be measured */
} window_check;

/* The panel that the link is held against. */
typedef struct window_panel {
    char name[64]; /* empty where there is none */
    bool declared; /* by the user, rather than found to fit */
    size_t check_count;
    window_check checks[WINDOW_MAX_CHECKS];
} window_panel;

typedef struct window_report {
    char format[32];
    double tick_s, resolution_s; /* as in lvds_signal */
    double period;               /* ticks per clock */
    double tick_scale;           /* the capture's ticks in one of the link's */
    lvds_link opened;            /* as it was declared or detected */
    lvds_link link;              /* with the user's changes */
    lvds_named_link named;       /* the same, as a link file would hold it */
    unsigned edition;            /* of the wiring that it was decoded under: see window_rewiring */
    int origins[LVDS_MAX_PORTS]; /* which port of `opened` each port of `link` is */
    /* The channels of `opened`; empty for one that was not captured. */
    char names[LVDS_MAX_PORTS][WINDOW_WIRES][WINDOW_NAME_SIZE];
    lvds_timing timing;
    lvds_measurements measurements;
    lvds_results results;
    int64_t first_frame, last_frame; /* what the measurements cover */
    bool whole;                      /* that is all of the capture */
    bool thorough;                   /* every edge was measured */
    bool analog;                     /* the capture has voltages */
    lvds_eye_diagrams eyes; /* if `thorough`; their densities lie in the report's allocation */
    lvds_findings findings, ambiguous;
    window_panel panel;
} window_report;

/* The channel that is `wire` of a port of the report's `link`. */
static inline const char *window_wire_name(const window_report *report, int port, int wire)
{
    return report->names[report->origins[port]][wire];
}

/* What a link can be wired from, as --port spells it. */
typedef struct window_channels {
    bool has_words; /* they are an FPGA's words, which need no clock lane */
    int count;
    char names[][LVDS_WIRE_NAME_SIZE];
} window_channels;

#define WINDOW_WIRE_WORDS 9
#define WINDOW_WIRE_EDGES 512

typedef struct window_trace {
    bool level; /* at the start; it flips at each of `edges` */
    size_t edge_count;
    double edges[WINDOW_WIRE_EDGES];  /* ticks */
    double delay;                     /* bit times by which the lane is sampled late */
    uint8_t words[WINDOW_WIRE_WORDS]; /* as sampled, before any inversion; slot k is bit k */
} window_trace;

/* The captured signal of one port around one pixel. */
typedef struct window_wire {
    char problem[256]; /* why there is nothing to show, or empty */
    int64_t frame;
    int x, y, port;
    double start, end; /* the ticks that the traces cover */
    int word_count;
    int focus;                           /* the word that carries the pixel */
    double times[WINDOW_WIRE_WORDS + 1]; /* where each word starts, then where the last ends */
    window_trace traces[WINDOW_WIRES];
} window_wire;

typedef struct window_playback {
    char name[256];
    bool paused;
    bool synthesised;
    bool endless;        /* a pipe or a synthesiser: there is no whole to be a share of */
    double position;     /* the share of the capture that lies before the frame shown */
    int64_t frame_count; /* 0 while it is not known */
    double rate_hz;      /* frames decoded a second, of late; 0 if not known */
    int64_t skipped;     /* frames that were decoded for showing and never shown */
    bool busy;           /* something that was asked for has yet to come */
    bool no_link;        /* the capture could be read, and gave no frame */
    char warning[512];   /* something odd about the file, or empty */
    char problem[1024];  /* why the capture cannot be played, or played further; or empty */
} window_playback;

/* A pointer is NULL while there is nothing to point to. A frame comes with a report; only the Eye
 * view may get a report without one. */
typedef struct window_scene {
    window_playback playback;
    uint64_t serial; /* changes whenever `frame` does */
    const lvds_frame *frame, *previous, *reference;
    const window_report *report;
    const window_wire *wire;
    const window_channels *channels;
    const window_waves *waves;
    const window_scan *scan;
    const char *const *patterns; /* what the synthesiser can send */
    int pattern_count;
    char notice[512]; /* the outcome of the last thing the user did, or empty */
} window_scene;

#endif
