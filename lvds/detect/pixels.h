/* The pixels that a hypothesis makes of the wires. */
#ifndef LVDS_DETECT_PIXELS_H
#define LVDS_DETECT_PIXELS_H

#include "lvds/detect/hypothesis.h"
#include "lvds/picture/description_length.h"

/* It borrows the hypothesis. */
typedef struct detect_pixel_reader {
    const detect_hypothesis *hypothesis;
    int last_bit;
    struct detect_lane_bits {
        const uint8_t *bits;
        uint64_t flip;
        int offset;
    } lanes[LVDS_MAX_PORTS][LVDS_MAX_LANES];
    /* What each value of each lane adds to its own pixel, and with late bits to the one before. */
    lvds_pixel own[LVDS_MAX_LANES][1 << LVDS_SLOTS], late[LVDS_MAX_LANES][1 << LVDS_SLOTS];
    lvds_pixel complement;
} detect_pixel_reader;

/* A port with a dead lane matches no other however it is read, so the lanes in the set `hidden`, by
 * the hint, read as zeros on every port. */
static inline void detect_pixel_reader_init(detect_pixel_reader *reader,
                                            const detect_analysis *analysis,
                                            const detect_hypothesis *hypothesis, unsigned hidden)
{
    const lvds_map *map = hypothesis->map;
    reader->last_bit = LVDS_SLOTS * analysis->words - 1;
    reader->hypothesis = hypothesis;
    reader->complement = 0;
    for (int lane = 0; lane < map->lane_count; lane++) {
        for (int p = 0; p < hypothesis->layout->port_count; p++) {
            const detect_lane *it = &hypothesis->ports[p].lanes[lane];
            const detect_wire *wire = &analysis->wires[it->wire];
            reader->lanes[p][lane] =
                hidden >> wire->hint_lane & 1
                    ? (struct detect_lane_bits){.bits = analysis->zeros}
                    : (struct detect_lane_bits){
                          wire->bits, wire->flip ^ -(uint64_t)hypothesis->inverted[it->wire],
                          it->offset};
        }
        lvds_pixel *own = reader->own[lane], *late = reader->late[lane];
        own[0] = late[0] = 0;
        for (int slot = 0; slot < LVDS_SLOTS; slot++) {
            lvds_slot it = map->slots[lane][slot];
            lvds_pixel bit =
                it.role > LVDS_BLUE ? 0 : 1u << (10 * it.role + 10 - map->depth + it.bit);
            reader->complement |= it.inverted ? bit : 0;
            for (int word = 0; word < 1 << slot; word++) {
                own[word | 1 << slot] = own[word] | (it.late ? 0 : bit);
                late[word | 1 << slot] = late[word] | (it.late ? bit : 0);
            }
        }
    }
}

/* The pixel of a port's word; `next` gets that of the word after. */
static inline lvds_pixel detect_read_pixel(const detect_pixel_reader *reader, int port, int word,
                                           lvds_pixel *next)
{
    const detect_hypothesis *hypothesis = reader->hypothesis;
    lvds_pixel here = 0, after = 0;
    for (int lane = 0; lane < hypothesis->map->lane_count; lane++) {
        const struct detect_lane_bits *it = &reader->lanes[port][lane];
        int at = LVDS_CLAMP(LVDS_SLOTS * word + it->offset, 0, reader->last_bit);
        uint64_t bits = lvds_load64(it->bits + (at >> 3)) >> (at & 7) ^ it->flip;
        unsigned second = bits >> LVDS_SLOTS & DETECT_WORD_MASK;
        here |= reader->own[lane][bits & DETECT_WORD_MASK] | reader->late[lane][second];
        after |= reader->own[lane][second] |
                 reader->late[lane][bits >> 2 * LVDS_SLOTS & DETECT_WORD_MASK];
    }
    *next = after ^ reader->complement;
    return here ^ reader->complement;
}

#endif
