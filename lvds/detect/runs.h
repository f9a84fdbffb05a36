/* The runs of one slot of one wire, taken as DE with the lines at one of its levels. */
#ifndef LVDS_DETECT_RUNS_H
#define LVDS_DETECT_RUNS_H

#include "lvds/detect/analysis.h"

typedef struct detect_runs {
    const detect_wire *wire;
    int bit;
    bool high;
    const int *changes; /* from detect_changes */
    int count;
    /* Set by detect_runs_measure. */
    int first;          /* the index of the first change that starts a line */
    int end;            /* the last word that `changes` speaks for */
    int active, blank;  /* the usual lengths of whole runs, or 0 */
    int lines, regular; /* whole lines, and those whose length recurs */
    int even_gaps;      /* gaps between lines whose length recurs */
    int long_gaps;      /* those that span a line, as the vertical blanking does */
} detect_runs;

/* `most` is the limit that `changes` was read with. */
void detect_runs_measure(const detect_analysis *analysis, detect_runs *runs, int most);

/* Run i lies before change i; the first and last are cut by the capture. */
detect_line detect_run_at(const detect_runs *runs, int i);
bool detect_run_is_line(const detect_runs *runs, int i);

bool detect_runs_are_regular(const detect_runs *runs);

/* Counters and the bars of a test pattern have regular runs too, but make no mode that a panel
 * could have. */
double detect_runs_size_penalty(const detect_runs *runs);

/* Bits by which the runs themselves look like the lines of a picture, that penalty included. */
double detect_runs_evidence(const detect_runs *runs);

/* Fills in the raster's lines and sizes. */
void detect_runs_to_raster(const detect_analysis *analysis, detect_runs runs,
                           detect_raster *raster);

#endif
