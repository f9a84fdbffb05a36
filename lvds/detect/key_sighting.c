/* A quick look for the rule that the key obeys, which needs no knowledge of the link. */
#include "lvds/detect/analysis.h"
#include "lvds/picture/key.h"

enum { PLACES = 509, CHECKED = 8, FEWEST_SEQUENCES = 10 };

/* Equal slots, as in grey text, pass by chance together, so only different ones count. */
static bool is_key_at(const detect_analysis *analysis, int word)
{
    uint64_t sequences[FEWEST_SEQUENCES];
    int busy = 0, obeying = 0, count = 0;
    for (int w = 0; w < analysis->wire_count; w++) {
        const detect_wire *wire = &analysis->wires[w];
        int at = LVDS_SLOTS * word;
        uint64_t steps =
            detect_bits(analysis, wire, at) ^ detect_bits(analysis, wire, at + LVDS_SLOTS);
        uint64_t errors = steps ^ detect_bits(analysis, wire, at + LVDS_SLOTS * LVDS_KEY_DEGREE);
        for (int slot = 0; slot < LVDS_SLOTS && steps << 8; slot++) {
            uint64_t sequence = steps >> slot & DETECT_SLOT_COMB;
            uint64_t error = errors >> slot & DETECT_SLOT_COMB;
            if (sequence == 0 || sequence == DETECT_SLOT_COMB)
                continue;
            busy++;
            if (error != 0 && error != DETECT_SLOT_COMB)
                continue;
            obeying++;
            int known = 0;
            while (known < count && sequences[known] != sequence)
                known++;
            if (known == count && count < FEWEST_SEQUENCES)
                sequences[count++] = sequence;
        }
    }
    return count == FEWEST_SEQUENCES && 3 * obeying > busy;
}

bool detect_key_is_seen(const detect_analysis *analysis)
{
    int last = analysis->words - LVDS_KEY_DEGREE - CHECKED - 1;
    int places = LVDS_MIN(last, PLACES);
    uint64_t seed = 0;
    /* Even steps could fall in the blanking of every line. */
    for (int i = 0; i < places; i++)
        if (is_key_at(analysis, last <= PLACES ? i : (int)(lvds_random(&seed) % (uint64_t)last)))
            return true;
    return false;
}
