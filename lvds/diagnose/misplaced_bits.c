/* Findings about bits that move, but in the wrong slot, word or port. */
#include "lvds/diagnose/diagnosis.h"
#include "lvds/diagnose/rivals.h"
#include "lvds/diagnose/thresholds.h"

void diagnose_copied_ports(const diagnosis *d, const pixel_sample *sample)
{
    const lvds_layout *layout = d->link->layout;
    for (int pair = 0; pair < layout->port_count * layout->port_count; pair++) {
        int a = pair / layout->port_count, b = pair % layout->port_count;
        int64_t copied = sample->evidence->copied[a][b];
        if (copied < FEWEST_COPIED_LINES ||
            copied < COPIED_PER_DIFFERING * sample->evidence->differing[a][b])
            continue;
        lvds_findings_add_on(
            d->findings, lvds_wires_of_port(a) | lvds_wires_of_port(b), "duplicate-port",
            "ports %d and %d carry the same data in %lld lines that are too detailed "
            "for chance. A picture %s looks the same; if yours is not one, set the "
            "source to split its pixels between the ports, not clone them",
            a, b, (long long)copied,
            a / layout->interleave == b / layout->interleave
                ? "that is pixel-doubled"
                : "with two equal halves, or one that is pixel-doubled,");
        return;
    }
}

/* What comes before the lines that correct the link's map. */
static const char *map_file_advice(const lvds_map *map, char text[TEXT_SIZE])
{
    if (!lvds_map_is_standard(map))
        return "change the map file to have";
    *text = '\0';
    lvds_append(text, TEXT_SIZE,
                "give --mapping a file with the lines `lvdsemu-map 1`, `base %s` and", map->name);
    return text;
}

static bool find_standard_map(const diagnosis *d, const pixel_sample *sample)
{
    const lvds_map *better = rival_standard_map(sample);
    if (better)
        lvds_findings_add(d->findings, "mapping-mismatch",
                          "the link was read as %s, but over the whole capture the picture is far "
                          "smoother as %s. Set the source's data-mapping to the panel's, or use "
                          "--mapping %s",
                          d->link->map.name, better->name, better->name);
    return better != NULL;
}

static void explain_exchanges(const diagnosis *d, const lvds_map *better)
{
    const lvds_map *used = &d->link->map;
    char moves[TEXT_SIZE] = "", lines[TEXT_SIZE] = "", advice[TEXT_SIZE], name[8], other[8];
    for (int lane = 0; lane < used->lane_count; lane++) {
        if (memcmp(used->slots[lane], better->slots[lane], sizeof used->slots[lane]) == 0)
            continue;
        lvds_append(lines, sizeof lines, "%s`lane %d", *lines ? ", " : "", lane);
        for (int slot = 0; slot < LVDS_SLOTS; slot++) {
            lvds_slot_name(better->slots[lane][slot], name);
            lvds_slot_name(used->slots[lane][slot], other);
            lvds_append(lines, sizeof lines, " %s%s", name,
                        better->slots[lane][slot].late ? "+1" : "");
            if (strcmp(name, other) != 0)
                lvds_append(moves, sizeof moves, "%s%s for %s", *moves ? ", " : "", name, other);
        }
        lvds_append(lines, sizeof lines, "`");
    }
    lvds_findings_add(d->findings, "bit-order",
                      "colour bits are exchanged: the picture is clearly smoother if the link "
                      "sends %s. Check those inputs of the transmitter. To mend the picture, %s %s",
                      moves, map_file_advice(used, advice), lines);
}

static bool find_bit_order(const diagnosis *d, const pixel_sample *sample)
{
    static const char *const colours[] = {"red", "green", "blue"};
    bit_reordering best;
    char evidence[TEXT_SIZE] = "";
    if (!rival_bit_order(sample, &best))
        return false;
    if (best.reversed_colour >= 0)
        lvds_append(evidence, sizeof evidence, "bits %d to %d of %s in reverse order",
                    best.reversed_from, best.map.depth - 1, colours[best.reversed_colour]);
    else if (best.exchanges > MOST_EXCHANGES)
        lvds_append(evidence, sizeof evidence, "many colour bits in other slots");
    if (*evidence)
        lvds_findings_add(d->findings, "mapping-mismatch",
                          "the picture fits no standard map, so its colours are wrong: read as %s, "
                          "it is far smoother with %s. Write the transmitter's own map in a map "
                          "file and give that to --mapping",
                          d->link->map.name, evidence);
    else
        explain_exchanges(d, &best.map);
    return true;
}

static bool find_late_bits(const diagnosis *d, const pixel_sample *sample)
{
    const lvds_map *map = &d->link->map;
    lvds_pixel late = rival_late_bits(sample);
    char list[TEXT_SIZE] = "", advice[TEXT_SIZE], name[8];
    for (int i = 0; i < map->lane_count * LVDS_SLOTS; i++) {
        lvds_slot slot = map->slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        lvds_slot_name(slot, name);
        if (slot.role <= LVDS_BLUE && !slot.late &&
            late >> sample_place(sample, slot.role, slot.bit) & 1)
            lvds_append(list, sizeof list, " %s+1", name);
    }
    if (*list)
        lvds_findings_add(d->findings, "late-bit",
                          "some colour bits arrive with the next pixel: the picture is clearly "
                          "smoother with them taken from the following word. Check the clock edge "
                          "on which the transmitter latches its inputs. To mend the picture, %s "
                          "`set%s`",
                          map_file_advice(map, advice), list);
    return *list;
}

/* Detection sees only the first lines, which may be too plain to show this. */
static bool find_port_order(const diagnosis *d, const pixel_sample *sample)
{
    const lvds_layout *layout = d->link->layout;
    for (int half = 0; half < layout->halves && layout->interleave == 2; half++) {
        if (!rival_port_order(sample, half))
            continue;
        lvds_findings_add_on(
            d->findings, lvds_wires_of_port(2 * half) | lvds_wires_of_port(2 * half + 1),
            "port-order",
            "even and odd pixels are exchanged: the picture is clearly smoother with "
            "ports %d and %d the other way round. Swap them at the source or on the "
            "board, or give their --port flags in the other order",
            2 * half, 2 * half + 1);
        return true;
    }
    return false;
}

bool diagnose_misplaced_bits(const diagnosis *d, const pixel_sample *sample)
{
    return find_standard_map(d, sample) || find_port_order(d, sample) ||
           find_late_bits(d, sample) || find_bit_order(d, sample);
}
