/* The recent past of one data lane, as samples or as edges, and the picking of bits from it. */
#ifndef LVDS_RECEIVE_TRACE_H
#define LVDS_RECEIVE_TRACE_H

#include "lvds/receive/edges.h"
#include "lvds/receive/words.h"

/* Bit times to either side of a sampling point that should hold no edge. Samples add their own
 * rounding to it. */
#define LVDS_PLANE_GUARD 0.2

/* All zero but for `form` is empty. */
typedef struct lvds_trace {
    lvds_form form;
    /* LVDS_PLANES: bit 0 is the sample at tick `origin`. */
    const uint8_t *bits; /* `own`, or within the track that was last appended */
    uint8_t *own;
    size_t count, capacity;
    int64_t origin;
    /* LVDS_EDGES: the lane's edges. For planes: room for those of one span. */
    lvds_edges edges;
    size_t next; /* the first edge that no sampled bit has passed */
} lvds_trace;

/* Starts afresh with `track`, which may be NULL for a lane that reads as zeros. */
void lvds_trace_restart(lvds_trace *trace, const lvds_track *track, int64_t start);

/* Appends `count` samples from sample `from` of the track, or all its edges. Samples may be
 * borrowed: the track must stay valid until lvds_trace_keep. */
int lvds_trace_append(lvds_trace *trace, const lvds_track *track, int64_t start, size_t from,
                      size_t count, lvds_error *error);

/* Copies what is borrowed. If that fails, it is forgotten. */
int lvds_trace_keep(lvds_trace *trace, lvds_error *error);

/* Forgets what lies well before `time`. */
void lvds_trace_trim(lvds_trace *trace, double time);

/* Writes LVDS_SPAN_BYTES bytes to each of `bits`: the span's bits on each of a clock's `count`
 * traces, sampled that many bit times late. Planes with no delay are the quickest. */
void lvds_traces_sample(lvds_trace *traces, const double *delays, uint8_t *const *bits, int count,
                        const lvds_receive_kernels *kernels, const lvds_word_span *span);

/* The same, for 2.5 samples a bit or more, but looking at every sample. Returns a bit for each
 * trace that has a short pulse, or an edge near a sampling point. Such a trace's bits are not
 * valid. */
uint64_t lvds_traces_sample_checked(lvds_trace *traces, const double *delays, uint8_t *const *bits,
                                    int count, const lvds_receive_kernels *kernels,
                                    const lvds_word_span *span);

/* The edges in [from, to), valid until the next call, and the level before them. */
int lvds_trace_edges(lvds_trace *trace, const lvds_receive_kernels *kernels, double from, double to,
                     const int64_t **times, size_t *count, bool *level, lvds_error *error);

void lvds_trace_release(lvds_trace *trace);

#endif
