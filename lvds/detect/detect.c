/* Checks the declarations, and tries each likely clock in turn. */
#include "lvds/detect/detect.h"

#include "lvds/detect/attempt.h"
#include "lvds/detect/clockless.h"
#include "lvds/detect/names.h"
#include "lvds/detect/unprobed_ports.h"
#include "lvds/measure.h"
#include "lvds/util.h"

enum { MOST_REFERENCES = 8, FEWEST_CLOCK_EDGES = 16 };

static int check_declared(const lvds_signal *signal, const lvds_declared *declared,
                          lvds_error *error)
{
    int ports = declared->port_count;
    if (ports && declared->layout && ports != declared->layout->port_count)
        return lvds_fail(error, LVDS_ERR_USAGE, "the layout %s has %d port%s, but %d %s declared",
                         declared->layout->name, declared->layout->port_count,
                         declared->layout->port_count == 1 ? "" : "s", ports,
                         ports == 1 ? "was" : "were");
    if (ports == 3)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "3 ports were declared, but a link has one, two or four");
    int probed = 0, fewest = declared->map ? LVDS_MIN(declared->map->lane_count, 3) : 3;
    for (int p = 0; p < ports; p++) {
        const lvds_declared_port *port = &declared->ports[p];
        if (port->lane_count < fewest)
            return lvds_fail(error, LVDS_ERR_USAGE,
                             "port %d has %d data lanes, but needs at least %d", p,
                             port->lane_count, fewest);
        for (int lane = 0; lane < port->lane_count; lane++)
            probed += port->lanes[lane] >= 0;
        for (int lane = 0; lane < port->lane_count; lane++)
            if (port->clock >= 0 && port->lanes[lane] == port->clock)
                return lvds_fail(error, LVDS_ERR_USAGE,
                                 "%s is declared as both the clock and a lane of port %d",
                                 lvds_signal_short_name(signal, (size_t)port->clock), p);
    }
    return ports && !probed ? lvds_fail(error, LVDS_ERR_USAGE,
                                        "every lane is declared as none; name at least one")
                            : 0;
}

static int check_declared_clocks(const detect_input *input, const detect_channels *channels)
{
    for (int p = 0; p < input->declared->port_count; p++) {
        int channel = input->declared->ports[p].clock;
        /* A dead port beside a live one is a finding. */
        bool runs = channel < 0 || (channels->clock_count > 0 &&
                                    detect_port_is_idle(channels, &input->declared->ports[p]));
        for (size_t i = 0; i < channels->clock_count; i++)
            runs |= channels->clocks[i].channel == channel;
        if (runs)
            continue;
        int64_t edges = channels->activity[channel].edges;
        if (edges < FEWEST_CLOCK_EDGES)
            return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                             "the clock %s is dead: it has %d edges. Check that the source is "
                             "running and the probe is on the clock pair",
                             detect_label(input, channel), (int)edges);
        return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                         "%s is no clock: its edges keep no steady period. --port takes the clock "
                         "first; if this is it, the sample rate is too low",
                         detect_label(input, channel));
    }
    return 0;
}

static bool is_undersampled(const detect_clock *clock)
{
    return clock->period < LVDS_SLOTS - 0.05;
}

/* So fast a clock may be an alias of a faster one, so no sample rate is worked out from it. */
static int fail_undersampled(const detect_input *input, const detect_clock *clock)
{
    return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                     "no link found: if %s is a link's clock, it is undersampled at less than one "
                     "sample per bit, and its frequency cannot be told from this capture. Sample "
                     "at %g times the link's clock or more",
                     detect_label(input, clock->channel), LVDS_LEAST_SAMPLES_PER_BIT * LVDS_SLOTS);
}

/* One clock of a period serves for all, unless it was a plain lane that only looked like one. */
static bool is_worth_trying(const detect_input *input, const detect_channels *channels,
                            size_t index)
{
    int earlier = 0;
    for (size_t i = 0; i < index; i++)
        if (detect_same_period(channels->clocks[i].period, channels->clocks[index].period))
            earlier +=
                detect_name_says_clock(detect_name(input, channels->clocks[i].channel)) ? 2 : 1;
    return earlier < (input->declared->port_count ? 1 : 2);
}

/* The reason given for a failure is that of the likeliest clock. */
static int try_references(const detect_input *input, const detect_channels *channels, bool last,
                          lvds_detection *detection)
{
    detect_input quiet = *input;
    lvds_error later_error;
    quiet.error = &later_error;
    int status =
        lvds_fail(input->error, LVDS_ERR_NO_LINK,
                  "no link found: no channel is a steady clock, and none shows lines without one. "
                  "Check that the source is running, and probe the clock pair or the lane with DE");
    int tried = 0;
    for (size_t i = 0; i <= channels->clock_count && status == LVDS_ERR_NO_LINK; i++) {
        const detect_clock *clock = i < channels->clock_count ? &channels->clocks[i] : NULL;
        if (clock ? tried == MOST_REFERENCES || !is_worth_trying(input, channels, i)
                  : !input->declared->serial)
            continue;
        const detect_input *in = tried++ ? &quiet : input;
        status = clock && is_undersampled(clock)
                     ? fail_undersampled(in, clock)
                     : detect_attempt(in, channels, clock, last, detection);
        if (in == &quiet && status < 0 && status != LVDS_ERR_NO_LINK)
            return lvds_fail(input->error, status, "%s", later_error.message);
    }
    return status;
}

static bool declares_a_clock(const lvds_declared *declared)
{
    for (int p = 0; p < declared->port_count; p++)
        if (declared->ports[p].clock >= 0)
            return true;
    return false;
}

/* A lane of a plain picture may pass for a clock, and is then tried as a lane first. The reason for
 * a failure is that of the clocks, unless none was declared. */
static int try_with_and_without_clock(const detect_input *input, const detect_channels *channels,
                                      bool last, lvds_detection *detection)
{
    if (input->declared->serial || declares_a_clock(input->declared))
        return try_references(input, channels, last, detection);
    if (input->declared->port_count)
        return detect_without_clock(input, channels, last, detection);
    detect_input quiet = *input;
    lvds_error unused;
    quiet.error = &unused;
    bool lanes_first = detect_clocks_may_be_lanes(input, channels);
    int status =
        lanes_first ? detect_without_clock(&quiet, channels, last, detection) : LVDS_ERR_NO_LINK;
    if (status == LVDS_ERR_NO_LINK)
        status = try_references(input, channels, last, detection);
    if (status == LVDS_ERR_NO_LINK && !lanes_first)
        status = detect_without_clock(&quiet, channels, last, detection);
    return status == LVDS_ERR_MEMORY ? lvds_fail_memory(input->error) : status;
}

int lvds_detect(const lvds_signal *signal, const lvds_block *const *blocks, size_t block_count,
                bool last, const lvds_declared *declared, lvds_isa isa, lvds_detection *detection,
                lvds_error *error)
{
    lvds_declared probed = detect_probed_ports(declared);
    detect_input input = {signal, blocks, block_count, &probed, isa, error};
    detect_channels channels = {0};
    detection->source = LVDS_DETECTED;
    detection->learnt = (lvds_learnt){0};
    detection->no_video = (lvds_no_video){-1, -1, 0};
    int status = check_declared(signal, declared, error);
    if (status == 0)
        status = detect_channels_make(&input, &channels);
    if (status == 0)
        status = check_declared_clocks(&input, &channels);
    if (status == 0)
        status = try_with_and_without_clock(&input, &channels, last, detection);
    if (status == 0)
        detect_add_unprobed_ports(declared, detection);
    detect_channels_release(&channels);
    return status;
}
