/* Places from which a text can be read again. They thin out as it goes on, so memory is bounded. */
#ifndef CAPTURE_TEXT_SEEK_INDEX_H
#define CAPTURE_TEXT_SEEK_INDEX_H

#include <stdbool.h>
#include <stdint.h>

#include "lvds/error.h"

/* How far a reader has got. */
typedef struct capture_place {
    int64_t offset, line;
    int64_t time; /* the instant held back */
    bool timed;   /* there has been one */
    bool lasted;  /* there has been a block */
    bool in_comment;
    bool paused;  /* nothing is being recorded */
    bool skipped; /* time has passed unrecorded since the last block */
} capture_place;

typedef struct capture_seek_index {
    capture_place *places;
    uint8_t *states; /* `state_size` bytes for each place */
    size_t count, most, state_size;
    int64_t spacing; /* bytes */
} capture_seek_index;

int capture_seek_index_open(capture_seek_index *index, size_t state_size, lvds_error *error);

/* Keeps the place and its state if it lies far enough past the last one kept. */
void capture_seek_index_offer(capture_seek_index *index, const capture_place *place,
                              const void *state);

/* The last seek point at or before `time`, or else the first. */
size_t capture_seek_index_find(const capture_seek_index *index, int64_t time);

static inline uint8_t *capture_seek_index_state(const capture_seek_index *index, size_t point)
{
    return index->states + point * index->state_size;
}

void capture_seek_index_close(capture_seek_index *index);

#endif
