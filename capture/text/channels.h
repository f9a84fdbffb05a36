/* The channels and buses that a text file declares.
 *
 * A wire is where a level is kept while parsing. Channels that are aliases share one, and the bits
 * of a vector lie on consecutive wires, least significant first. */
#ifndef CAPTURE_TEXT_CHANNELS_H
#define CAPTURE_TEXT_CHANNELS_H

#include "capture/source.h"
#include "capture/text/input.h"

#define CAPTURE_MAX_TEXT_CHANNELS (1 << 21)
#define CAPTURE_MAX_TEXT_NAME_BYTES (1 << 14)
#define CAPTURE_MAX_NAMES_MIB 256

/* The indices of a vector's most and least significant bits. */
typedef struct capture_range {
    int32_t left, right;
} capture_range;

/* Takes "[7:0]", "[7..0]" or "[3]" off the end of a name. False if it has none. */
bool capture_split_range(capture_span *name, capture_range *range);

/* Whether it ends in one index, spelt just as a channel's name spells it. */
bool capture_is_bit_name(capture_span name);

static inline uint32_t capture_range_width(capture_range range)
{
    return (uint32_t)(range.left > range.right ? range.left - range.right
                                               : range.right - range.left) +
           1;
}

/* All zero is empty. */
typedef struct capture_channels {
    size_t count, wire_count;
    /* Once finished: */
    lvds_channel *list;
    uint32_t *wire_of;   /* each channel's */
    uint32_t *leader_of; /* for each wire, the first of its vector */

    struct capture_declaration *declarations;
    size_t declaration_count, declaration_capacity;
    char *stems, *names;
    size_t stems_size, stems_capacity, names_size;
    lvds_bus *buses;
    size_t *members;
} capture_channels;

/* Declares one channel, or with a `range` one for each bit, on the wires from `wire` up. New wires
 * are numbered from `wire_count`. */
int capture_channels_add(capture_channels *channels, capture_span name, const capture_range *range,
                         uint32_t wire, lvds_error *error);

/* Fills in the signal's channels and buses. Neighbouring single bits of one name, such as "d[1]"
 * and "d[0]", make a bus too, with the highest index as its most significant bit. */
int capture_channels_finish(capture_channels *channels, lvds_signal *signal, lvds_error *error);

void capture_channels_release(capture_channels *channels);

#endif
