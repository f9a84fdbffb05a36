/* Joins the changes of consecutive pieces of text into blocks of edges.
 *
 * A piece's last instant is held back, since the next piece may have more to say about it. */
#ifndef CAPTURE_TEXT_BLOCK_BUILDER_H
#define CAPTURE_TEXT_BLOCK_BUILDER_H

#include "capture/text/changes.h"
#include "capture/text/channels.h"

/* A wire's capture_level before and after the instant held back. */
typedef struct capture_held {
    uint8_t before, after;
} capture_held;

typedef struct capture_block_builder {
    const capture_channels *channels;
    capture_held *held; /* for each wire */
    uint32_t *parsed;   /* the wires that are followed, in order */
    size_t parsed_count;

    uint32_t *wanted; /* channels */
    size_t wanted_count;
    bool *needed, *followed; /* for each wire: by the new selection, and until then */
    bool reselected;
    lvds_track *wire_tracks, *tracks;
    int64_t start; /* of the last block: where its held-back edges point */
} capture_block_builder;

int capture_block_builder_open(capture_block_builder *builder, const capture_channels *channels,
                               lvds_error *error);

/* As capture_select. Returns true if a wire that was not followed now is, so its past is unknown.
 */
bool capture_block_builder_select(capture_block_builder *builder, const bool *wanted);

/* Makes the block [start, end), where `start` is the instant held back and `end` becomes it. The
 * times of `changes`, which may be NULL, are moved by `shift` and then lie from `start` to `end`.
 */
void capture_block_builder_build(capture_block_builder *builder, capture_changes *changes,
                                 int64_t shift, lvds_block *block);

/* Whether an edge is held back. */
bool capture_block_builder_holds(const capture_block_builder *builder);

void capture_block_builder_close(capture_block_builder *builder);

#endif
