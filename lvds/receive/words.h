/* What the receiver gives the framer: the lanes of all ports, packed and aligned word for word. */
#ifndef LVDS_RECEIVE_WORDS_H
#define LVDS_RECEIVE_WORDS_H

#include "lvds/kernels/pixel.h"

#define LVDS_SPAN_WORDS 64
#define LVDS_SPAN_BYTES (LVDS_SPAN_WORDS * LVDS_SLOTS / 8)

/* The fitted clock over LVDS_SPAN_WORDS words, or fewer just before lock is lost. */
typedef struct lvds_word_span {
    double start, period, curve;      /* word w starts at tick start + w * (period + w * curve) */
    float lane_delay[LVDS_MAX_LANES]; /* as in lvds_line */
    int count;
    bool first; /* lock was gained here */
} lvds_word_span;

static inline double lvds_span_time(const lvds_word_span *span, double word)
{
    return span->start + word * (span->period + word * span->curve);
}

static inline double lvds_span_period(const lvds_word_span *span, double word)
{
    return span->period + 2 * word * span->curve;
}

/* Where within a word a bit lies, counting from any word's start, forwards or back. */
static inline int lvds_slot_of(int64_t bit)
{
    return (int)(bit % LVDS_SLOTS + LVDS_SLOTS) % LVDS_SLOTS;
}

typedef enum lvds_join {
    LVDS_JOIN_DIRECT, /* these words follow the last ones */
    LVDS_JOIN_TIMED,  /* lock was lost; the jump in `first` says for how many clocks */
    LVDS_JOIN_BROKEN  /* they are the first, or an unknown time has passed */
} lvds_join;

typedef struct lvds_words {
    int64_t first; /* clocks since the first word of the capture */
    size_t count;
    lvds_join join;
    lvds_cursor lanes[LVDS_MAX_PORTS][LVDS_MAX_LANES]; /* absent lanes point at another's bits */
    struct lvds_words_clock {
        const lvds_word_span *spans;
        size_t word; /* of the first of these words, counted from spans[0] */
    } clocks[LVDS_MAX_PORTS];
    bool steady; /* spans[0] holds for all the words */
    /* Set if the next words are sure to come, straight after these in the same memory. These then
     * stay readable through that call, and this says where those lie. */
    lvds_prefetch *following;
} lvds_words;

/* A lane from word number `word` on, which may be among earlier words that are still readable. */
static inline lvds_cursor lvds_words_lane(const lvds_words *words, int port, int lane, int64_t word)
{
    const lvds_cursor *first = &words->lanes[port][lane];
    return (lvds_cursor){first->bytes, first->at + LVDS_SLOTS * (size_t)(word - words->first)};
}

static inline const lvds_word_span *lvds_words_span(const lvds_words *words, int port, size_t word)
{
    size_t index = words->steady ? 0 : (words->clocks[port].word + word) / LVDS_SPAN_WORDS;
    return &words->clocks[port].spans[index];
}

/* When word `word` of `port` starts, and the period there. If they are steady, `word` may wrap
 * round to the words before these. */
static inline double lvds_words_time(const lvds_words *words, int port, size_t word, double *period)
{
    const lvds_word_span *span = lvds_words_span(words, port, word);
    word += words->clocks[port].word;
    double within = (double)(ptrdiff_t)(words->steady ? word : word % LVDS_SPAN_WORDS);
    *period = lvds_span_period(span, within);
    return lvds_span_time(span, within);
}

typedef struct lvds_words_sink {
    int (*take)(void *context, const lvds_words *words, lvds_error *error);
    void *context;
} lvds_words_sink;

#endif
