#include "tests/support/sweep.h"

#include <stdio.h>

#include "lvds/util.h"

static int below(uint64_t *seed, int count)
{
    return (int)(lvds_random(seed) % (uint64_t)count);
}

static double between(uint64_t *seed, double low, double high)
{
    return low + (high - low) * lvds_random_unit(seed);
}

static void choose_picture(uint64_t *seed, sweep_case *made)
{
    static const char *const patterns[] = {"bars",    "ramps", "checks", "stripe", "diagonals",
                                           "counter", "noise", "white",  "red",    "grey"};
    int draw = below(seed, 4);
    made->kind = draw < 2 ? SWEEP_PHOTO : draw == 2 ? SWEEP_DESKTOP : SWEEP_PATTERN;
    made->setup.source.pattern = made->kind == SWEEP_PHOTO     ? "scene"
                                 : made->kind == SWEEP_DESKTOP ? "desktop"
                                                               : patterns[below(seed, 10)];
    made->setup.source.seed = lvds_random(seed);
}

/* Stays within what the receiver promises at each sample ratio. */
static void choose_signal(uint64_t *seed, emu_source_options *source)
{
    int draw = below(seed, 10);
    double bit_ps = 1e12 / (LVDS_SLOTS * source->timing.clock_hz);
    source->form = draw == 0 ? LVDS_EDGES : LVDS_PLANES;
    source->oversample = draw == 0   ? 0
                         : draw == 1 ? 1
                         : draw == 2 ? 2 + below(seed, 5)
                         : draw < 6  ? between(seed, 1.5, 3)
                                     : between(seed, 3, 10);
    if (draw == 1) {
        source->skew_lr_clocks = source->layout->halves > 1 ? below(seed, 13) - 6 : 0;
        return;
    }
    source->jitter_ps = between(seed, 0, 150);
    int line = source->timing.htotal / source->layout->port_count;
    double reach = below(seed, 4) == 0 ? 0.45 * line : 6;
    if (source->layout->halves > 1)
        source->skew_lr_clocks = between(seed, -reach, reach);
    if (source->layout->interleave > 1)
        source->skew_eo_ns = between(seed, -3, 3);
    bool lanes_skewed = (draw == 0 || source->oversample >= 4) && below(seed, 2);
    for (int p = 0; p < source->layout->port_count && lanes_skewed; p++)
        for (int lane = 0; lane < source->map.lane_count; lane++)
            source->lane_skew_ps[p][lane] = between(seed, -0.4, 0.4) * bit_ps;
}

static void choose_probes(uint64_t *seed, rig *setup)
{
    for (int i = 1 + below(seed, 2); i > 0; i--)
        setup->probes[below(seed, setup->probe_count)].inverted = true;
    for (int i = below(seed, 5); i > 0; i--)
        rig_add(setup, "", -1 - below(seed, 3), below(seed, 2),
                below(seed, 2) ? between(seed, 1.3, 20) : between(seed, 20, 5000));
    rig_shuffle(setup, lvds_random(seed));
}

void sweep_make(uint64_t seed, bool small, sweep_case *made)
{
    const lvds_layout *layout = &lvds_layouts[below(&seed, (int)lvds_layout_count)];
    const lvds_map *map = &lvds_maps[below(&seed, (int)lvds_map_count)];
    bool large = below(&seed, 10) == 0 && !small;
    int width = 4 * (large ? 160 + below(&seed, 353) : 24 + below(&seed, small ? 40 : 100));
    int height = (int)(width * between(&seed, 0.4, 0.8) * (small ? 0.5 : 1));
    rig *setup = &made->setup;
    *setup = rig_plain(layout->name, map->name, width, height);
    choose_picture(&seed, made);
    choose_signal(&seed, &setup->source);
    choose_probes(&seed, setup);
    /* The capture starts anywhere in the frame before the one that is checked. */
    const lvds_timing *timing = &setup->source.timing;
    setup->source.frames = 2;
    setup->skip_clocks = between(&seed, 0, timing->htotal * timing->vactive) / layout->port_count;
    snprintf(made->summary, sizeof made->summary, "%s %s %dx%d %s, %.2f per bit, skew %.1f / %.1f",
             layout->name, map->name, width, height, setup->source.pattern,
             setup->source.oversample, setup->source.skew_lr_clocks, setup->source.skew_eo_ns);
}

/* Where a channel of the capture was in the source; port -1 for any other signal. */
typedef struct origin {
    int port, lane;
    bool inverted;
} origin;

static origin origin_of(const rig *setup, int channel)
{
    int pairs = setup->source.map.lane_count + 1;
    if (channel < 0 || setup->probes[channel].channel < 0)
        return (origin){-1, -1, false};
    const rig_probe *probe = &setup->probes[channel];
    return (origin){probe->channel / pairs, probe->channel % pairs - 1, probe->inverted};
}

/* The order of lanes and ports has a meaning only if their number is right. */
static void list_wrong_wiring(const rig *setup, const lvds_link *link, lvds_findings *wrong)
{
    bool lanes = false, ports = false, polarity = false;
    for (int p = 0; p < link->layout->port_count; p++) {
        int port = origin_of(setup, link->ports[p].lanes[0].channel).port;
        ports |= port != p && link->layout == setup->source.layout;
        for (int lane = 0; lane < link->map.lane_count; lane++) {
            origin from = origin_of(setup, link->ports[p].lanes[lane].channel);
            lanes |= from.port != port || from.lane != lane;
            polarity |= from.port >= 0 && from.inverted != link->ports[p].lanes[lane].inverted;
        }
    }
    if (lanes)
        lvds_findings_add(wrong, "lane-order", "%s", "");
    else if (ports)
        lvds_findings_add(wrong, "port-order", "%s", "");
    if (polarity)
        lvds_findings_add(wrong, "polarity", "%s", "");
}

void sweep_wrong_answers(const rig *setup, const lvds_link *link, lvds_findings *wrong)
{
    const emu_source_options *sent = &setup->source;
    wrong->count = 0;
    if (link->layout != sent->layout)
        lvds_findings_add(wrong, "layout", "%s", "");
    if (strcmp(link->map.name, sent->map.name) != 0)
        lvds_findings_add(wrong, "mapping", "%s", "");
    if (link->layout->port_count == sent->layout->port_count &&
        link->map.lane_count == sent->map.lane_count)
        list_wrong_wiring(setup, link, wrong);
}

bool sweep_is_flagged(const rig *setup, const rig_result *result)
{
    static lvds_findings wrong;
    if (result->status < 0 || result->exact)
        return false;
    sweep_wrong_answers(setup, &result->detection.link, &wrong);
    for (size_t i = 0; i < wrong.count; i++)
        if (!lvds_findings_find(&result->detection.ambiguous, wrong.items[i].id))
            return false;
    return wrong.count > 0;
}

void sweep_count(sweep_score *score, const rig *setup, const rig_result *result)
{
    score->links++;
    score->exact += result->exact;
    score->flagged += sweep_is_flagged(setup, result);
    score->exact_and_sure += result->exact && result->detection.ambiguous.count == 0;
}
