/* The maps that detection considers: the user's own, or the standard ones in some bit order. */
#include "lvds/detect/analysis.h"

static void exchange(lvds_slot *slots, int a, int b)
{
    lvds_slot kept = slots[a];
    slots[a] = slots[b];
    slots[b] = kept;
}

lvds_map detect_map_in_order(const detect_analysis *analysis, const lvds_map *map)
{
    lvds_map ordered = *map;
    exchange(ordered.slots[LVDS_CONTROL_LANE], 0, analysis->bit_order.de_slot);
    if (analysis->bit_order.mirrored)
        lvds_map_mirror(&ordered);
    return ordered;
}

void detect_set_bit_order(detect_analysis *analysis, detect_bit_order order)
{
    const lvds_map *declared = analysis->input->declared->map;
    analysis->bit_order = order;
    analysis->own_map = declared && !lvds_map_is_standard(declared);
    analysis->map_count = analysis->own_map ? 1 : (int)LVDS_MIN(lvds_map_count, DETECT_MAX_MAPS);
    for (int i = 0; i < analysis->map_count; i++)
        analysis->maps[i] =
            analysis->own_map ? *declared : detect_map_in_order(analysis, &lvds_maps[i]);
    for (int i = 0; i < analysis->maps[0].lane_count * LVDS_SLOTS; i++) {
        if (analysis->maps[0].slots[i / LVDS_SLOTS][i % LVDS_SLOTS].role == LVDS_DE) {
            analysis->de_lane = i / LVDS_SLOTS;
            analysis->de_slot = i % LVDS_SLOTS;
        }
    }
}
