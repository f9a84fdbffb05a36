#include "emu/decode/declare.h"

#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/detect/detect.h"
#include "lvds/diagnose/wiring.h"
#include "lvds/learn/fit.h"
#include "lvds/learn/learn.h"
#include "lvds/util.h"

static int count_ports(const emu_link_options *options)
{
    int count = 0;
    while (count < LVDS_MAX_PORTS && options->ports[count])
        count++;
    return count;
}

/* A recording of a link that flags cannot describe holds a link file of its own. */
static void take_link_file(emu_declarations *self, const emu_link_options *flags)
{
    const lvds_named_link *recorded = self->file.named.link.layout ? &self->file.named : NULL;
    const lvds_named_link *file = flags->file ? flags->file : recorded;
    emu_merge_link(&self->merged, flags, file, self->layout,
                   self->map.lane_count ? &self->map : NULL);
    self->options = &self->merged.options;
    if (file)
        self->map = self->merged.link.map;
    if (self->merged.link.layout)
        self->layout = self->merged.link.layout;
}

int emu_declarations_load(emu_declarations *self, const emu_link_options *options,
                          const capture_info *info, lvds_error *error)
{
    *self = (emu_declarations){.options = options};
    int ports = count_ports(options);
    int status = lvds_layout_choose(options->layout, &self->layout, error);
    if (status < 0)
        return status;
    if (self->layout && ports && ports != self->layout->port_count)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "layout %s has %d port%s, but --port is given %d time%s",
                         self->layout->name, self->layout->port_count,
                         self->layout->port_count == 1 ? "" : "s", ports, ports == 1 ? "" : "s");
    if (ports == 3)
        return lvds_fail(error, LVDS_ERR_USAGE, "a link has 1, 2 or 4 ports, not 3");
    status = options->mapping ? emu_map_load(options->mapping, &self->map, error) : 0;
    if (status < 0)
        return status;
    status =
        emu_description_parse(info->description, info->signal.channel_count, &self->file, error);
    if (status < 0)
        lvds_error_prefix(error, info->name);
    take_link_file(self, options);
    return status;
}

static bool lacks_clock(const char *list)
{
    return strncmp(list, "none,", 5) == 0;
}

static bool is_unprobed(const lvds_signal *signal, const char *name)
{
    return strcmp(name, "none") == 0 && lvds_signal_find(signal, name, NULL) < 0;
}

bool emu_ports_name_buses(const emu_link_options *options, const lvds_signal *signal)
{
    char name[LVDS_NAME_SIZE];
    bool all_channels = true;
    for (const char *list = options->ports[0]; list;) {
        lvds_take_name(&list, name);
        int bus = lvds_signal_find_bus(signal, name);
        lvds_word_lane slice;
        if ((bus >= 0 && signal->buses[bus].width >= LVDS_SLOTS) ||
            (bus < 0 && lvds_word_lane_parse(signal, name, &slice, NULL) > 0))
            return true;
        all_channels &= is_unprobed(signal, name) || lvds_signal_find(signal, name, NULL) >= 0;
    }
    return !all_channels && lacks_clock(options->ports[0]) && signal->bus_count > 0 &&
           lvds_signal_find(signal, "none", NULL) < 0;
}

/* As lvds_signal_find_list, but a wire that was not probed is -1. */
static int find_list(const lvds_signal *signal, const lvds_word_lanes *words, const char *list,
                     int *channels, int most, lvds_error *error)
{
    int count = 0;
    for (char name[LVDS_NAME_SIZE]; list; count++) {
        lvds_take_name(&list, name);
        bool unprobed = is_unprobed(signal, name);
        int channel = unprobed ? -1
                      : words  ? lvds_word_lanes_find(words, name, error)
                               : lvds_signal_find(signal, name, error);
        if (channel < 0 && !unprobed)
            return channel;
        if (count < most)
            channels[count] = channel;
    }
    return count;
}

static int declare_port(const lvds_signal *signal, const lvds_word_lanes *words, const char *list,
                        lvds_declared_port *port, lvds_error *error)
{
    int channels[LVDS_MAX_LANES + 1] = {-1};
    int skipped = words && lacks_clock(list);
    int count = find_list(signal, words, list + (skipped ? 5 : 0), channels + skipped,
                          LVDS_MAX_LANES + 1 - skipped, error);
    if (count < 0)
        return count;
    if (words && !skipped && count == 3) {
        memmove(channels + 1, channels, 3 * sizeof *channels);
        channels[0] = -1;
        skipped = 1;
    }
    port->clock = channels[0];
    port->lane_count = count + skipped - 1;
    if (port->lane_count < 3 || port->lane_count > LVDS_MAX_LANES)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "--port %s: give a clock and 3 to 5 lanes, as CLK,D0,D1,D2[,D3[,D4]], "
                         "with none for any that was not probed",
                         list);
    memcpy(port->lanes, channels + 1, sizeof port->lanes);
    return 0;
}

static int declare_polarity(const lvds_signal *signal, const lvds_word_lanes *words,
                            const char *list, lvds_declared *declared, lvds_error *error)
{
    if (!list || strcmp(list, "none") == 0)
        return 0;
    const int most = (int)LVDS_COUNT(declared->inverted);
    declared->inverted_count = find_list(signal, words, list, declared->inverted, most, error);
    if (declared->inverted_count > most)
        return lvds_fail(error, LVDS_ERR_USAGE, "--invert takes at most %d channels", most);
    return LVDS_MIN(declared->inverted_count, 0);
}

/* A lower source's layout applies only if it suits the ports. */
static void offer_layout(lvds_declared *declared, const lvds_layout *layout)
{
    if (!declared->layout && layout &&
        (declared->port_count == 0 || declared->port_count == layout->port_count))
        declared->layout = layout;
}

int emu_declare(const emu_declarations *self, const lvds_signal *signal,
                const lvds_word_lanes *words, bool with_panel, lvds_declared *declared,
                lvds_error *error)
{
    const emu_link_options *options = self->options;
    const emu_panel *panel = with_panel ? options->panel : NULL;
    *declared =
        (lvds_declared){.port_count = count_ports(options),
                        .layout = self->layout,
                        .polarity_given = options->invert || self->file.none_inverted,
                        .de_active = options->de_active ? options->de_active : self->file.de_active,
                        .serial = words != NULL,
                        .stitched = self->file.stitched,
                        .width = panel ? LVDS_MAX(panel->timing.hactive, 0) : 0};
    for (int p = 0; p < declared->port_count; p++) {
        int status = declare_port(signal, words, options->ports[p], &declared->ports[p], error);
        if (status < 0)
            return status;
    }
    if (declared->port_count == 0 && !words &&
        (!self->layout || self->layout->port_count == self->file.port_count)) {
        declared->port_count = self->file.port_count;
        memcpy(declared->ports, self->file.ports, sizeof declared->ports);
    }
    offer_layout(declared, self->file.layout);
    offer_layout(declared, panel ? panel->layout : NULL);
    declared->map = self->map.lane_count        ? &self->map
                    : self->file.map.lane_count ? &self->file.map
                    : panel                     ? panel->map
                                                : NULL;
    declared->mirrored =
        panel && panel->mirrored && (!declared->map || lvds_map_is_standard(declared->map));
    declared->port_order = emu_panel_port_order(panel, declared->layout);
    return declare_polarity(signal, words, options->invert, declared, error);
}

/* A clock lane's word never changes, and is neither all zeros nor all ones. */
static bool holds_clock_word(const lvds_block *block, int channel)
{
    const uint8_t *bits = block->tracks[channel].bits;
    unsigned word = lvds_bits_peek(bits, 0) & 127;
    size_t words = (size_t)(block->end - block->start) / LVDS_SLOTS, same = 0;
    for (size_t w = 0; w < words; w++)
        same += (lvds_bits_peek(bits, LVDS_SLOTS * w) & 127) == word;
    return word != 0 && word != 127 && 10 * same > 9 * words;
}

/* Ports of words may be given without their clock lane. */
static void drop_false_clocks(lvds_declared *declared, const emu_search *serial)
{
    for (int p = 0; p < declared->port_count && serial->block_count; p++) {
        lvds_declared_port *port = &declared->ports[p];
        if (port->clock < 0 || port->lane_count == LVDS_MAX_LANES ||
            holds_clock_word(serial->blocks[0], port->clock))
            continue;
        memmove(port->lanes + 1, port->lanes, (size_t)port->lane_count++ * sizeof *port->lanes);
        port->lanes[0] = port->clock;
        port->clock = -1;
    }
}

/* The link file's link on the declared channels. */
static lvds_link given_link(const emu_declarations *self, const lvds_declared *declared)
{
    lvds_link link = self->merged.link;
    link.de_active_low = declared->de_active == LVDS_ACTIVE_LOW;
    for (int p = 0; p < declared->port_count; p++) {
        const lvds_declared_port *named = &declared->ports[p];
        lvds_port *port = &link.ports[p];
        port->clock = named->clock;
        port->clock_inverted = lvds_declared_inverted(declared, port->clock);
        port->lane_count = link.map.lane_count;
        for (int lane = 0; lane < port->lane_count; lane++) {
            lvds_lane *it = &port->lanes[lane];
            it->channel = lane < named->lane_count ? named->lanes[lane] : -1;
            it->inverted = lvds_declared_inverted(declared, it->channel);
        }
    }
    return link;
}

static bool obeys(const lvds_link *link, const lvds_declared *declared)
{
    int inverted[LVDS_MAX_WIRES], count = lvds_link_inverted(link, inverted);
    bool same =
        !lvds_link_ports_differ(link) &&
        memcmp(link->map.slots, declared->map->slots, sizeof link->map.slots) == 0 &&
        (!declared->layout || declared->layout == link->layout) &&
        (!declared->de_active || (declared->de_active == LVDS_ACTIVE_LOW) == link->de_active_low) &&
        (!declared->polarity_given || count == declared->inverted_count);
    for (int i = 0; declared->polarity_given && i < count; i++)
        same = same && lvds_declared_inverted(declared, inverted[i]);
    for (int p = 0; p < declared->port_count; p++)
        for (int lane = 0; lane < declared->ports[p].lane_count; lane++)
            same = same && link->ports[p].lanes[lane].channel == declared->ports[p].lanes[lane];
    return same;
}

static int run_detection(const detect_input *input, bool stops_at_key, bool last,
                         lvds_detection *detection)
{
    lvds_declared declared = *input->declared;
    declared.stops_at_key = stops_at_key;
    return lvds_detect(input->signal, input->blocks, input->block_count, last, &declared,
                       input->isa, detection, input->error);
}

/* A declared map is obeyed as ever, and the key then only says what is wrong. */
static int obey_despite_key(const detect_input *input, lvds_detection *learnt)
{
    lvds_detection *obeyed = malloc(sizeof *obeyed);
    int status =
        obeyed ? run_detection(input, false, true, obeyed) : lvds_fail_memory(input->error);
    if (status == 0) {
        obeyed->observed = learnt->observed;
        obeyed->learnt = learnt->learnt;
        *learnt = *obeyed;
    }
    free(obeyed);
    return status == LVDS_ERR_NO_LINK ? 0 : status;
}

/* The key looks like noise to detection, so the reason comes before its own doubts. */
static int detect_despite_key(const detect_input *input, const lvds_error *reason,
                              lvds_detection *detection)
{
    int status = run_detection(input, false, true, detection);
    if (status == LVDS_ERR_NO_LINK)
        return lvds_fail(input->error, status,
                         "the key seems to be on the wire, but nothing was learnt from it: %.900s",
                         reason->message);
    if (status < 0)
        return status;
    lvds_findings doubts = {0};
    lvds_findings_add(&doubts, "mapping",
                      "the key seems to be on the wire, but nothing was learnt from it: %.400s",
                      reason->message);
    for (size_t i = 0; i < detection->ambiguous.count && doubts.count < LVDS_MAX_FINDINGS; i++)
        if (strcmp(detection->ambiguous.items[i].id, "mapping") != 0)
            doubts.items[doubts.count++] = detection->ambiguous.items[i];
    detection->ambiguous = doubts;
    return 0;
}

static int detect(const detect_input *input, bool last, lvds_detection *detection)
{
    int status = run_detection(input, true, last, detection);
    if (status != LVDS_DETECT_KEY)
        return status;
    detect_input learning = *input;
    lvds_error reason;
    learning.error = &reason;
    status = lvds_learn(&learning, NULL, last, detection);
    if (status == LVDS_ERR_NO_LINK)
        return last ? detect_despite_key(input, &reason, detection) : LVDS_DETECT_MORE;
    if (status == 0 && input->declared->map && !obeys(&detection->link, input->declared))
        return obey_despite_key(input, detection);
    return status < 0 ? lvds_fail(input->error, status, "%s", reason.message) : status;
}

/* Detection obeys a link that has DE in the wrong place, and then no frame would come. */
static bool may_lack_de(const lvds_detection *detection)
{
    const lvds_observation *seen = &detection->observed;
    return detection->timing.hactive == LVDS_UNKNOWN || seen->de_slot >= 0 ||
           seen->stated[0][LVDS_CONTROL_LANE].lane != LVDS_CONTROL_LANE;
}

/* A link file is taken as it is where it says so, and where detection finds no link under it. */
static int find_link(const emu_search *search, const detect_input *input, lvds_detection *detection)
{
    const emu_merged_link *file = &search->declarations->merged;
    int status = LVDS_ERR_NO_LINK;
    detection->no_video.clock = -1;
    if (file->options.learns)
        return lvds_learn(input, file->options.learn, search->last, detection);
    if (!file->fixed)
        status = detect(input, search->last, detection);
    if (status == 0 && file->link.layout && may_lack_de(detection))
        return lvds_fit_check_de(input, &detection->link);
    if (status != LVDS_ERR_NO_LINK || !file->link.layout)
        return status;
    lvds_link link = given_link(search->declarations, input->declared);
    detect_input fitting = *input;
    lvds_error cause;
    fitting.error = &cause;
    status = lvds_fit(&fitting, &link, search->last, detection);
    if (status < 0 && (status != LVDS_ERR_NO_LINK || detection->no_video.clock < 0))
        return lvds_fail(input->error, status, "%s", cause.message);
    return status;
}

/* A panel only supplies defaults: if the link cannot be that panel's, it is found without them. */
int emu_detect(const emu_search *search, const lvds_word_lanes *words, emu_found *found,
               lvds_error *error)
{
    const lvds_signal *signal = words ? lvds_word_lanes_signal(words) : search->signal;
    int status = LVDS_ERR_NO_LINK;
    for (int with_panel = search->declarations->options->panel != NULL;
         with_panel >= 0 && (status == LVDS_ERR_NO_LINK || status == LVDS_ERR_USAGE);
         with_panel--) {
        lvds_declared declared;
        status = emu_declare(search->declarations, signal, words, with_panel, &declared, error);
        if (status < 0)
            continue;
        if (words)
            drop_false_clocks(&declared, search);
        detect_input input = {signal,    search->blocks, search->block_count,
                              &declared, search->isa,    error};
        status = find_link(search, &input, &found->detection);
        if (status == LVDS_ERR_NO_LINK && search->last && found->without_link.count == 0)
            lvds_diagnose_no_video(signal, &found->detection.no_video, &found->without_link);
    }
    return status;
}
