#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/kernels/pixel.h"
#include "tests/kernels/check.h"

enum { MOST = 700, ROOM = 3 * MOST + 2 * LVDS_PADDING, GUARD = 0xa5 };

static void randomise(uint8_t *bytes, size_t size, uint64_t *seed)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)lvds_random(seed);
}

/* Equal over `size` bytes, with nothing written beyond the padding. */
static bool agree(const uint8_t *a, const uint8_t *b, size_t size)
{
    for (size_t i = size + LVDS_PADDING; i < ROOM; i++)
        if (b[i] != GUARD)
            return false;
    return memcmp(a, b, size) == 0;
}

lvds_map random_map(uint64_t *seed)
{
    lvds_map map = lvds_maps[lvds_random(seed) % lvds_map_count];
    for (int swaps = lvds_random(seed) % 2 ? 30 : 0; swaps > 0; swaps--) {
        lvds_slot *a = &map.slots[lvds_random(seed) % map.lane_count][lvds_random(seed) % 7];
        lvds_slot *b = &map.slots[lvds_random(seed) % map.lane_count][lvds_random(seed) % 7];
        lvds_slot moved = *a;
        moved.inverted = lvds_random(seed) % 2;
        *a = *b;
        *b = moved;
    }
    return map;
}

/* The lane's own bits match, and with one of them changed they do unless it is masked out. */
static bool finds_one_bit(const lvds_pixel_kernels *tier, lvds_cursor lane, const uint8_t *mask,
                          uint64_t seed)
{
    uint8_t expected[ROOM] = {0};
    size_t size = 64 * (1 + lvds_random(&seed) % 10), bit = lvds_random(&seed) % (8 * size);
    lvds_bits_copy(expected, 0, lane.bytes, lane.at, 8 * size);
    bool same = tier->matches(lane, expected, mask, size);
    expected[bit / 8] ^= 1 << bit % 8;
    return same && tier->matches(lane, expected, mask, size) == !(mask[bit / 8] >> bit % 8 & 1);
}

const char *check_pixel_kernels(lvds_isa isa, uint64_t seed)
{
    lvds_pixel_kernels tiers[2] = {lvds_pixel_kernels_for(LVDS_ISA_SCALAR),
                                   lvds_pixel_kernels_for(isa)};
    uint8_t in[LVDS_MAX_LANES][ROOM], out[2][6][ROOM];
    randomise(&in[0][0], sizeof in, &seed);
    memset(out, GUARD, sizeof out);
    size_t count = 1 + lvds_random(&seed) % MOST;
    lvds_map map = random_map(&seed);
    lvds_port port = {.lane_count = map.lane_count};
    lvds_cursor lanes[LVDS_MAX_LANES];
    for (int lane = 0; lane < LVDS_MAX_LANES; lane++) {
        port.lanes[lane].inverted = lvds_random(&seed) % 4 == 0;
        lanes[lane] = (lvds_cursor){in[lane], lvds_random(&seed) % 20};
    }
    lvds_unmap unmap;
    lvds_unmap_compile(&unmap, &map, &port, false);
    for (int t = 0; t < 2; t++) {
        if (!finds_one_bit(&tiers[t], lanes[0], in[1], seed))
            return "matches";
        lvds_planes planes = {{out[t][0], out[t][1], out[t][2], out[t][3]}};
        tiers[t].deserialise(&unmap, lanes, count, &planes);
        tiers[t].merge(in[0] + 1, in[1] + 2, count, out[t][4]);
        tiers[t].pack(&(lvds_planes){{in[0] + 3, in[1], in[2] + 1}}, count, out[t][5]);
    }
    for (int plane = 0; plane < unmap.plane_count; plane++)
        if (!agree(out[0][plane], out[1][plane], count))
            return "deserialise";
    if (!agree(out[0][4], out[1][4], 2 * count))
        return "merge";
    return agree(out[0][5], out[1][5], 3 * count) ? NULL : "pack";
}
