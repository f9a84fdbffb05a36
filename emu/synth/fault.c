#include "emu/synth/fault.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "emu/panel/text.h"
#include "lvds/util.h"

#define ITEM_SIZE 32
/* From one stop of the clocks or burst of noise to the next, and to an endless link's new mode. */
#define EVENT_EVERY_FRAMES 60
#define USUAL_CHANNEL "p0_d1"
#define MAX_ROTATION 3
#define CLOSED_EYE_JITTER 0.45 /* bit times */
#define CLOSED_EYE_OVERSAMPLE 8.13
#define FLOATING_JITTER 0.499 /* spreads the edges over the whole bit time */

static int refuse(lvds_error *error, const char *why)
{
    return lvds_fail(error, LVDS_ERR_USAGE, "%s", why);
}

/* Leaves `*value` alone if there is no argument. */
static int read_number(const char *argument, double low, double high, double *value,
                       lvds_error *error)
{
    if (!argument)
        return 0;
    const char *end;
    *value = lvds_strtod(argument, &end);
    if (end == argument || *end || !(*value >= low && *value <= high))
        return lvds_fail(error, LVDS_ERR_USAGE, "expected a number from %g to %g", low, high);
    return 0;
}

/* Copies what comes before the first colon. Returns what follows it, or NULL if there is none. */
static const char *split_at_colon(const char *item, char head[ITEM_SIZE])
{
    size_t length = strcspn(item, ":");
    snprintf(head, ITEM_SIZE, "%.*s", (int)LVDS_MIN(length, ITEM_SIZE - 1), item);
    return item[length] ? item + length + 1 : NULL;
}

/* Reads the digits 0 to count - 1 in any order, with or without commas. */
static int read_order(const char *argument, int count, int *order, lvds_error *error)
{
    int found = 0;
    unsigned seen = 0;
    for (; *argument; argument++) {
        int digit = *argument - '0';
        if (*argument == ',')
            continue;
        if (digit < 0 || digit >= count || seen >> digit & 1)
            break;
        seen |= 1u << digit;
        order[found++] = digit;
    }
    if (*argument || found != count)
        return lvds_fail(error, LVDS_ERR_USAGE, "expected the digits 0 to %d, once each",
                         count - 1);
    return 0;
}

static lvds_pair *find_pair(emu_tx_config *config, const char *wanted, lvds_error *error)
{
    int pairs = config->sent.pair_count;
    char name[EMU_CHANNEL_NAME_SIZE], names[512] = "";
    for (int channel = 0; channel < config->options.layout->port_count * pairs; channel++) {
        emu_channel_name(channel, pairs, name);
        if (strcasecmp(name, wanted) == 0)
            return &config->sent.cables[channel / pairs].pairs[channel % pairs];
        lvds_append(names, sizeof names, " %s", name);
    }
    lvds_error_set(error, LVDS_ERR_USAGE, "there is no channel \"%s\"; there are%s", wanted, names);
    return NULL;
}

/* The cable that is called "p0", "p1" and so on, or NULL. */
static lvds_cable *find_cable(emu_tx_config *config, const char *name)
{
    if (strlen(name) != 2 || tolower((unsigned char)name[0]) != 'p')
        return NULL;
    int port = name[1] - '0';
    return port >= 0 && port < config->options.layout->port_count ? &config->sent.cables[port]
                                                                  : NULL;
}

static lvds_slot *find_colour_bit(emu_tx_config *config, const char *wanted, lvds_error *error)
{
    lvds_map *map = &config->sent.video.map;
    for (int i = 0; i < map->lane_count * LVDS_SLOTS; i++) {
        lvds_slot *slot = &map->slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        char name[8];
        lvds_slot_name((lvds_slot){.role = slot->role, .bit = slot->bit}, name);
        if (slot->role <= LVDS_BLUE && strcasecmp(name, wanted) == 0)
            return slot;
    }
    lvds_error_set(error, LVDS_ERR_USAGE,
                   "the map has no colour bit \"%s\"; expected R, G or B and 0 to %d", wanted,
                   map->depth - 1);
    return NULL;
}

static int invert_pair(emu_tx_config *config, const char *name, lvds_error *error)
{
    lvds_pair *pair = find_pair(config, name, error);
    if (pair)
        pair->inverted = true;
    return pair ? 0 : LVDS_ERR_USAGE;
}

static int hold_low(emu_tx_config *config, const char *name, lvds_error *error)
{
    lvds_cable *cable = find_cable(config, name);
    for (int i = 0; cable && i <= LVDS_MAX_LANES; i++)
        cable->pairs[i].lane = LVDS_PAIR_DEAD;
    if (cable)
        return 0;
    lvds_pair *pair = find_pair(config, name, error);
    if (pair)
        pair->lane = LVDS_PAIR_DEAD;
    return pair ? 0 : LVDS_ERR_USAGE;
}

static int unprobed_lane(emu_tx_config *config, const char *argument, lvds_error *error)
{
    double lane = config->sent.pair_count - 2;
    int status = read_number(argument, 0, lane, &lane, error);
    if (status == 0)
        config->unprobed[1 + (int)lane] = true;
    return status;
}

static int lane_order(emu_tx_config *config, const char *argument, lvds_error *error)
{
    int order[LVDS_MAX_LANES] = {1, 0, 2, 3, 4}, count = config->sent.pair_count - 1;
    int status = argument ? read_order(argument, count, order, error) : 0;
    for (int port = 0; status == 0 && port < LVDS_MAX_PORTS; port++) {
        lvds_cable before = config->sent.cables[port];
        for (int lane = 0; lane < count; lane++)
            config->sent.cables[port].pairs[1 + lane].lane = before.pairs[1 + order[lane]].lane;
    }
    return status;
}

static int port_order(emu_tx_config *config, const char *argument, lvds_error *error)
{
    int order[LVDS_MAX_PORTS] = {1, 0, 3, 2}, count = config->options.layout->port_count;
    if (count == 1)
        return refuse(error, "a single link has only one port; choose another layout");
    int status = argument ? read_order(argument, count, order, error) : 0;
    for (int port = 0; status == 0 && port < count; port++)
        config->sent.cables[port].port = lvds_port_on(config->options.port_order, order[port]);
    return status;
}

static int duplicate_port(emu_tx_config *config, const char *argument, lvds_error *error)
{
    int count = config->options.layout->port_count;
    if (count == 1)
        return refuse(error, "a single link has only one port; choose another layout");
    double port = 1;
    int status = read_number(argument, 1, count - 1, &port, error);
    if (status == 0)
        config->sent.cables[(int)port].port = config->sent.cables[(int)port - 1].port;
    return status;
}

static int layout_mismatch(emu_tx_config *config, const char *argument, lvds_error *error)
{
    (void)argument;
    const lvds_layout *own = config->options.layout;
    for (const lvds_layout *other = lvds_layouts; other < lvds_layouts + lvds_layout_count;
         other++) {
        if (other != own && other->port_count == own->port_count) {
            config->sent.video.layout = other;
            return 0;
        }
    }
    return refuse(error, "a single link has only one port; choose another layout");
}

static int send_map(emu_tx_config *config, const char *name, lvds_error *error)
{
    const lvds_map *map = lvds_map_find(name);
    if (!map)
        return refuse(error, "expected jeida-18, jeida-24, vesa-24, jeida-30 or vesa-30");
    if (strcmp(map->name, config->options.map.name) == 0)
        return refuse(error, "that is the link's own map; name another");
    config->sent.video.map = *map;
    return 0;
}

/* Three lanes have only one map, so there the other one is vesa-24 without its last lane. */
static int mapping_mismatch(emu_tx_config *config, const char *argument, lvds_error *error)
{
    const lvds_map *map = &config->options.map;
    bool vesa = strncmp(map->name, "vesa", 4) == 0;
    const char *other = vesa ? "jeida-24" : "vesa-24";
    if (map->depth == 10)
        other = vesa ? "jeida-30" : "vesa-30";
    return send_map(config, argument ? argument : other, error);
}

static int depth_mismatch(emu_tx_config *config, const char *argument, lvds_error *error)
{
    const char *other = config->options.map.depth == 8 ? "jeida-18" : "jeida-24";
    int status = send_map(config, argument ? argument : other, error);
    config->sent.pair_count =
        LVDS_MAX(config->sent.pair_count, config->sent.video.map.lane_count + 1);
    return status;
}

static int stick_bit(emu_tx_config *config, const char *item, lvds_error *error)
{
    char name[ITEM_SIZE];
    const char *level = split_at_colon(item, name);
    bool high = level && strcmp(level, "1") == 0;
    if (level && !high && strcmp(level, "0") != 0)
        return refuse(error, "a bit sticks at :0 or :1");
    lvds_slot *slot = find_colour_bit(config, name, error);
    if (slot)
        *slot = (lvds_slot){.role = LVDS_SPARE, .inverted = high != slot->inverted};
    return slot ? 0 : LVDS_ERR_USAGE;
}

static int delay_bit(emu_tx_config *config, const char *name, lvds_error *error)
{
    lvds_slot *slot = find_colour_bit(config, name, error);
    if (slot)
        slot->late = true;
    return slot ? 0 : LVDS_ERR_USAGE;
}

static int reorder_bits(emu_tx_config *config, const char *item, lvds_error *error)
{
    if (strcasecmp(item, "mirror") == 0) {
        lvds_map_mirror(&config->sent.video.map);
        return 0;
    }
    char name[ITEM_SIZE];
    const char *other_name = split_at_colon(item, name);
    if (!other_name)
        return refuse(error, "expected mirror, or two colour bits to exchange, as in G4:G5");
    lvds_slot *one = find_colour_bit(config, name, error);
    lvds_slot *other = one ? find_colour_bit(config, other_name, error) : NULL;
    if (!other)
        return LVDS_ERR_USAGE;
    if (one == other)
        return refuse(error, "a bit cannot be exchanged with itself; name two");
    lvds_slot was = *one;
    one->role = other->role;
    one->bit = other->bit;
    other->role = was.role;
    other->bit = was.bit;
    return 0;
}

static int word_rotation(emu_tx_config *config, const char *argument, lvds_error *error)
{
    double slots = 1;
    int status = read_number(argument, -MAX_ROTATION, MAX_ROTATION, &slots, error);
    if (status == 0 && (slots == 0 || slots != round(slots)))
        return refuse(error, "expected a whole number of slots other than 0");
    if (status == 0)
        config->sent.video.map.rotation += (int)slots;
    return status;
}

static int de_polarity(emu_tx_config *config, const char *argument, lvds_error *error)
{
    (void)argument;
    (void)error;
    config->sent.video.de_active_low = !config->options.de_active_low;
    return 0;
}

static int timing_mismatch(emu_tx_config *config, const char *argument, lvds_error *error)
{
    lvds_timing *timing = &config->sent.video.timing;
    if (argument && strcasecmp(argument, "no-vsync") == 0) {
        timing->vsync_active = LVDS_ABSENT;
        return 0;
    }
    if (argument) {
        double percent = 0;
        if (read_number(argument, -50, 100, &percent, NULL) < 0)
            return refuse(error, "expected no-vsync, or a number from -50 to 100");
        config->clock_hz = config->options.timing.clock_hz * (1 + percent / 100);
        return 0;
    }
    timing->htotal += timing->htotal - timing->hactive;
    timing->hfront *= 2;
    timing->hsync *= 2;
    timing->hback *= 2;
    return 0;
}

static int unstable_timing(emu_tx_config *config, const char *argument, lvds_error *error)
{
    double clocks = 6;
    int status = read_number(argument, 1, 4096, &clocks, error);
    if (status == 0)
        config->sent.video.stretch = (int)clocks;
    return status;
}

static int mode_change(emu_tx_config *config, const char *argument, lvds_error *error)
{
    lvds_video *video = &config->sent.video;
    int ports = video->layout->port_count, hactive = video->timing.hactive,
        vactive = video->timing.vactive;
    long width = (long)(hactive / ports * 3 / 4) * ports, height = vactive * 3 / 4;
    if (argument) {
        char *end;
        width = strtol(argument, &end, 10);
        height = *end == 'x' || *end == 'X' ? strtol(end + 1, &end, 10) : 0;
        height = *end ? 0 : height;
    }
    if (width < 1 || width > hactive || width % ports != 0 || height < 1 || height > vactive ||
        (width == hactive && height == vactive))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "expected WxH, smaller than %dx%d, with a width that is a multiple of %d",
                         hactive, vactive, ports);
    int64_t frames = config->options.frames;
    video->change.frame = frames > 0 ? LVDS_MIN(frames, EMU_MAX_FRAMES) : EVENT_EVERY_FRAMES;
    video->change.width = (int)width;
    video->change.height = (int)height;
    video->frames = frames > 0 ? 2 * video->change.frame : 0;
    return 0;
}

static int no_video(emu_tx_config *config, const char *argument, lvds_error *error)
{
    lvds_video *video = &config->sent.video;
    if (argument && strcasecmp(argument, "syncs") != 0)
        return refuse(error, "expected syncs, or no argument");
    if (!argument)
        video->timing.hsync_active = video->timing.vsync_active = LVDS_ABSENT;
    video->no_video = true;
    return 0;
}

static int spread_spectrum(emu_tx_config *config, const char *argument, lvds_error *error)
{
    if (config->options.spread_percent == 0)
        config->options.spread_percent = 1.5;
    return read_number(argument, 0, EMU_MAX_SPREAD_PERCENT, &config->options.spread_percent, error);
}

static int skew(emu_tx_config *config, const char *argument, lvds_error *error)
{
    emu_source_options *options = &config->options;
    bool halves = options->layout->halves > 1, pairs = options->layout->interleave > 1;
    if (!argument)
        argument = halves ? "left-right" : pairs ? "even-odd" : "lane";
    if (halves && strcmp(argument, "left-right") == 0)
        options->skew_lr_clocks = 6;
    else if (pairs && strcmp(argument, "even-odd") == 0)
        options->skew_eo_ns = 0.46e9 / config->clock_hz;
    else if (strcmp(argument, "lane") == 0)
        options->lane_skew_ps[0][1] = 0.4e12 / (LVDS_SLOTS * config->clock_hz);
    else
        return lvds_fail(error, LVDS_ERR_USAGE, "the %s layout can be skewed by %s%slane",
                         options->layout->name, halves ? "left-right, " : "",
                         pairs ? "even-odd, " : "");
    return 0;
}

/* A clean signal decodes at almost any sample rate, so this also adds the least jitter that lets
 * an edge reach the sample that a bit is read from. */
static int undersampled(emu_tx_config *config, const char *argument, lvds_error *error)
{
    emu_source_options *options = &config->options;
    options->form = LVDS_PLANES;
    options->oversample = 1.31;
    int status = read_number(argument, 1, 4, &options->oversample, error);
    if (status == 0 && options->jitter_ps == 0)
        options->jitter_ps =
            0.5e12 * (1 - 1 / options->oversample) / (LVDS_SLOTS * config->clock_hz);
    return status;
}

/* At a lower rate, or with exact edges, the same jitter would be the capture's fault or harmless.
 */
static int close_eye(emu_tx_config *config, const char *name, lvds_error *error)
{
    lvds_pair *pair = find_pair(config, name, error);
    if (!pair)
        return LVDS_ERR_USAGE;
    pair->jitter = CLOSED_EYE_JITTER;
    config->options.form = LVDS_PLANES;
    config->options.oversample = fmax(config->options.oversample, CLOSED_EYE_OVERSAMPLE);
    return 0;
}

/* An event of so many clocks, which starts in the middle of the first frame. */
static int schedule(const lvds_video *video, const char *argument, lvds_recurrence *event,
                    lvds_error *error)
{
    double clocks = (double)LVDS_MAX(lvds_video_line_start(video, 2), 100);
    int status = read_number(argument, 1, 1e9, &clocks, error);
    if (status < 0)
        return status;
    event->first = lvds_video_line_start(video, video->timing.vactive / 2) +
                   video->timing.hactive / video->layout->port_count / 2;
    event->length = (int64_t)clocks;
    event->every = lvds_video_line_start(video, lvds_video_first_line(video, EVENT_EVERY_FRAMES)) +
                   event->length;
    return 0;
}

static int lock_lost(emu_tx_config *config, const char *argument, lvds_error *error)
{
    return schedule(&config->sent.video, argument, &config->sent.stall, error);
}

static int add_noise(emu_tx_config *config, const char *item, lvds_error *error)
{
    char kind[ITEM_SIZE];
    const char *detail = split_at_colon(item, kind);
    if (strcasecmp(kind, "burst") == 0)
        return schedule(&config->sent.video, detail, &config->sent.burst, error);
    bool floating = strcasecmp(kind, "floating") == 0;
    if (!floating && strcasecmp(kind, "glitches") != 0)
        return refuse(error, "expected floating[:CHANNEL], glitches[:CHANNEL] or burst[:CLOCKS]");
    lvds_pair *pair = find_pair(config, detail ? detail : USUAL_CHANNEL, error);
    if (!pair)
        return LVDS_ERR_USAGE;
    pair->glitches |= !floating;
    if (floating) {
        pair->lane = LVDS_PAIR_RANDOM;
        pair->jitter = FLOATING_JITTER;
    }
    return 0;
}

static const emu_fault faults[] = {
    {"inverted-pair", "CHANNEL,...", "swaps P and N of these pairs (default p0_d1)", invert_pair,
     USUAL_CHANNEL},
    {"lane-order", "DIGITS", "puts every port's lanes in this order (default 1023)", lane_order,
     NULL},
    {"port-order", "DIGITS", "puts the ports in this order (default 1032)", port_order, NULL},
    {"layout-mismatch", NULL, "sends the other layout that has as many ports", layout_mismatch,
     NULL},
    {"mapping-mismatch", "MAP", "sends this map (default VESA for JEIDA, and the reverse)",
     mapping_mismatch, NULL},
    {"depth-mismatch", "MAP", "sends this map (default 18 bits for 24, otherwise 24)",
     depth_mismatch, NULL},
    {"bit-order", "mirror|BIT:BIT,...",
     "sends words last bit first, or exchanges colour bits (default mirror)", reorder_bits,
     "mirror"},
    {"word-rotation", "SLOTS", "starts the words this much later against the clock (default 1)",
     word_rotation, NULL},
    {"dead-lane", "CHANNEL|PORT,...",
     "holds these pairs, or all of a port such as p1, low (default p0_d1)", hold_low,
     USUAL_CHANNEL},
    {"noisy-lane", "floating[:CHANNEL]|glitches[:CHANNEL]|burst[:CLOCKS],...",
     "puts noise on a pair, or for a while on all lanes (default floating:p0_d1)", add_noise,
     "floating"},
    {"unprobed-lane", "LANE",
     "leaves this lane of every port out of the capture (default the last)", unprobed_lane, NULL},
    {"stuck-bit", "BIT[:1],...", "holds these colour bits at 0, or at 1 (default G4)", stick_bit,
     "G4"},
    {"late-bit", "BIT,...", "sends these colour bits a word late (default R4)", delay_bit, "R4"},
    {"duplicate-port", "PORT", "makes this port repeat the one before (default 1)", duplicate_port,
     NULL},
    {"de-polarity", NULL, "inverts DE", de_polarity, NULL},
    {"timing-mismatch", "PERCENT|no-vsync",
     "changes the clock or drops VS (default: doubles the horizontal blanking)", timing_mismatch,
     NULL},
    {"unstable-timing", "CLOCKS", "lengthens every fourth line (default 6)", unstable_timing, NULL},
    {"mode-change", "WxH",
     "sends as many frames again at this size (default three quarters each way)", mode_change,
     NULL},
    {"no-video", "syncs", "sends no DE or colour, but HS and VS (default: only the clocks)",
     no_video, NULL},
    {"spread-spectrum", "PERCENT", "modulates the clock (default 1.5)", spread_spectrum, NULL},
    {"skew", "left-right|even-odd|lane",
     "6 clocks, 0.46 clock or 0.4 bit (default: the first that the layout has)", skew, NULL},
    {"undersampled", "RATIO", "takes this many samples per bit, with jitter (default 1.31)",
     undersampled, NULL},
    {"closed-eye", "CHANNEL,...", "adds 0.45 bit of jitter to these pairs (default p0_d1)",
     close_eye, USUAL_CHANNEL},
    {"lock-lost", "CLOCKS", "stops the clocks in about one frame of 60 (default two lines)",
     lock_lost, NULL},
};

static int apply_to_each(const emu_fault *fault, emu_tx_config *config, const char *list,
                         lvds_error *error)
{
    for (;; list++) {
        char item[ITEM_SIZE];
        size_t length = strcspn(list, ",");
        snprintf(item, sizeof item, "%.*s", (int)LVDS_MIN(length, ITEM_SIZE - 1), list);
        int status = fault->apply(config, item, error);
        list += length;
        if (status < 0 || !*list)
            return status;
    }
}

const emu_fault *emu_fault_at(size_t index)
{
    return index < LVDS_COUNT(faults) ? &faults[index] : NULL;
}

int emu_fault_apply(emu_tx_config *config, const char *text, lvds_error *error)
{
    size_t length = strcspn(text, "=");
    const char *argument = text[length] ? text + length + 1 : NULL;
    char names[512] = "";
    for (const emu_fault *fault = faults; fault < faults + LVDS_COUNT(faults); fault++) {
        lvds_append(names, sizeof names, "%s%s", fault == faults ? "" : ", ", fault->id);
        if (strlen(fault->id) != length || strncasecmp(fault->id, text, length) != 0)
            continue;
        int status;
        if (argument && !fault->argument)
            status = refuse(error, "it takes no argument");
        else if (fault->default_list)
            status = apply_to_each(fault, config, argument ? argument : fault->default_list, error);
        else
            status = fault->apply(config, argument, error);
        return emu_error_at(error, status, "fault %s", text);
    }
    return lvds_fail(error, LVDS_ERR_USAGE, "there is no fault \"%.*s\"; choose one of %s",
                     (int)length, text, names);
}
