#include "lvds/kernels/unmap.h"

/* The bits that a colour slot sets, with a byte for each plane. */
static uint32_t bits_of(lvds_slot slot, int depth)
{
    int place = slot.bit + 8 - depth;
    if (place < 0)
        return 1u << (8 * LVDS_LOW_BITS + 2 * slot.role + slot.bit);
    uint32_t bits = 1u << place;
    if (depth == 6)
        bits |= bits >> 6;
    return bits << (8 * slot.role);
}

static void derive_vector_forms(lvds_unmap *unmap, int lane)
{
    const uint32_t *by_word = unmap->by_word[lane];
    for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++) {
        for (int nibble = 0; nibble < 2; nibble++) {
            for (int value = 0; value < 16; value++) {
                uint8_t byte = (uint8_t)(by_word[value << 4 * nibble & 127] >> 8 * plane);
                unmap->by_nibble[lane][nibble][plane][value] = byte;
                unmap->feeds |= byte ? LVDS_FEEDS(lane, nibble, plane) : 0;
            }
        }
        /* Byte 7 - i of the matrix selects the slots that make bit i. */
        for (int slot = 0; slot < LVDS_SLOTS; slot++)
            for (int bit = 0; bit < 8; bit++)
                if (by_word[1 << slot] >> (8 * plane + bit) & 1)
                    unmap->matrix[lane][plane] |= UINT64_C(1) << (8 * (7 - bit) + slot);
    }
}

void lvds_unmap_compile(lvds_unmap *unmap, const lvds_map *map, const lvds_port *port, bool late)
{
    *unmap = (lvds_unmap){.lane_count = map->lane_count, .plane_count = map->depth > 8 ? 4 : 3};
    uint32_t constant = 0;
    for (int lane = 0; lane < LVDS_MIN(map->lane_count, port->lane_count); lane++) {
        if (port->lanes[lane].channel < 0)
            continue;
        for (int k = 0; k < LVDS_SLOTS; k++) {
            lvds_slot slot = lvds_port_slot(map, port, lane, k);
            if (slot.role > LVDS_BLUE || slot.late != late)
                continue;
            uint32_t bits = bits_of(slot, map->depth);
            constant ^= slot.inverted != port->lanes[lane].inverted ? bits : 0;
            for (int word = 0; word < 128; word++)
                unmap->by_word[lane][word] ^= word >> k & 1 ? bits : 0;
        }
        derive_vector_forms(unmap, lane);
    }
    for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++)
        unmap->constant[plane] = (uint8_t)(constant >> 8 * plane);
}

bool lvds_packed_line_init(lvds_packed_line *line, const lvds_layout *layout,
                           const lvds_unmap *unmaps)
{
    *line = (lvds_packed_line){.half_count = layout->halves};
    bool alike = true;
    for (int half = 0; half < layout->halves; half++, unmaps += layout->interleave) {
        lvds_packed_pixels *pixels = &line->halves[half];
        *pixels = (lvds_packed_pixels){.unmap = unmaps, .ways = layout->interleave};
        for (int pixel = 0; pixel < 4; pixel++) {
            const lvds_unmap *own = &unmaps[pixel % layout->interleave];
            alike &= memcmp(own->by_word, unmaps->by_word, sizeof own->by_word) == 0;
            for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++)
                pixels->constants[plane] |= (uint32_t)own->constant[plane] << 8 * pixel;
        }
    }
    return alike;
}
