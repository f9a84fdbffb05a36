#include "lvds/detect/clockless.h"

#include <stdlib.h>

#include "lvds/block.h"
#include "lvds/detect/attempt.h"
#include "lvds/detect/bit_rate.h"
#include "lvds/detect/names.h"
#include "lvds/receive/clock_adder.h"
#include "lvds/util.h"

/* Among more channels than one link has, its clock would have been captured too. */
enum { MOST_CHANNELS = LVDS_MAX_WIRES, PERIODS_TO_TRY = 2, MOST_WORDS = 1 << 21 };

/* No panel's clock is so slow, and the buses of slow circuits are full of patterns that recur. */
#define SLOWEST_HZ 2e6

static bool is_too_slow(const detect_input *input, double period)
{
    return input->declared->port_count == 0 && period * input->signal->tick_s > 1 / SLOWEST_HZ;
}

static bool may_be_lane(const detect_input *input, const detect_channels *channels,
                        const detect_clock *clock)
{
    return !detect_name_says_clock(detect_name(input, clock->channel)) &&
           detect_clock_may_be_lane(input, channels, clock);
}

bool detect_clocks_may_be_lanes(const detect_input *input, const detect_channels *channels)
{
    bool all = channels->clock_count <= MOST_CHANNELS &&
               (input->declared->port_count == 0 || channels->clock_count == 0);
    for (size_t i = 0; all && i < channels->clock_count; i++)
        all = may_be_lane(input, channels, &channels->clocks[i]);
    return all;
}

static bool has_clock(const detect_input *input, const detect_channels *channels, double period)
{
    for (size_t i = 0; i < channels->clock_count; i++)
        if (detect_same_period(period, channels->clocks[i].period) &&
            !may_be_lane(input, channels, &channels->clocks[i]))
            return true;
    return false;
}

static bool is_declared_lane(const lvds_declared *declared, int channel)
{
    for (int p = 0; p < declared->port_count; p++)
        for (int lane = 0; lane < declared->ports[p].lane_count; lane++)
            if (declared->ports[p].lanes[lane] == channel)
                return true;
    return false;
}

/* A channel that is named as a clock and is none has a fault, which must not be hidden. */
static bool is_failed_clock(const detect_input *input, const detect_channels *channels, int channel)
{
    bool runs = false;
    for (size_t i = 0; i < channels->clock_count; i++)
        runs |= channels->clocks[i].channel == channel;
    return !runs && detect_name_says_clock(detect_name(input, channel));
}

/* The channels that may be lanes; none if there are too many. */
static int list_lanes(const detect_input *input, const detect_channels *channels,
                      detect_word_rate rates[MOST_CHANNELS])
{
    const lvds_declared *declared = input->declared;
    int count = 0;
    for (int c = 0; c < (int)input->signal->channel_count; c++) {
        if (declared->port_count && !is_declared_lane(declared, c))
            continue;
        bool moves = channels->activity[c].edges > 0;
        if ((moves && count == MOST_CHANNELS) ||
            (!declared->port_count && is_failed_clock(input, channels, c)))
            return 0;
        if (moves)
            rates[count++].channel = c;
    }
    return count;
}

static int by_fit(const void *left, const void *right)
{
    const detect_word_rate *a = left, *b = right;
    return a->fit != b->fit ? (a->fit > b->fit ? -1 : 1) : a->channel - b->channel;
}

static size_t blocks_needed(const detect_input *input, double period)
{
    size_t count = 0;
    for (double words = 0; count < input->block_count && words < MOST_WORDS; count++)
        words += (double)(input->blocks[count]->end - input->blocks[count]->start) / period;
    return count;
}

/* Of the lanes that agree on the period, the busiest is likeliest to move in the blanking too. */
static int choose_guide(const detect_channels *channels, const detect_word_rate *rates, int count,
                        int best)
{
    int guide = best;
    for (int i = best + 1; i < count && rates[i].fit > rates[best].fit / 2; i++)
        if (detect_same_period(rates[i].period, rates[best].period) &&
            channels->activity[rates[i].channel].edges >
                channels->activity[rates[guide].channel].edges)
            guide = i;
    return guide;
}

static int attempt_with(const detect_input *input, const detect_channels *channels,
                        const lvds_data_clock_config *config, bool last, lvds_detection *detection)
{
    lvds_block_list clocked = {0};
    int status = lvds_add_clock(input->signal, input->blocks, blocks_needed(input, config->period),
                                config, input->isa, &clocked, input->error);
    detect_input with_clock = *input;
    with_clock.blocks = clocked.blocks;
    with_clock.block_count = clocked.count;
    detect_clock clock = {
        .channel = (int)input->signal->channel_count, .period = config->period, .recovered = true};
    if (status == 0)
        status = detect_attempt(&with_clock, channels, &clock, last, detection);
    lvds_block_list_clear(&clocked);
    return status;
}

/* Follows the lane `guide`, helped by the best of the others. */
static int attempt_at(const detect_input *input, const detect_channels *channels,
                      const detect_word_rate *rates, int count, int guide, bool last,
                      lvds_detection *detection)
{
    lvds_data_clock_config config = {.period = rates[guide].period,
                                     .lane_count = LVDS_MIN(count, LVDS_MAX_LANES),
                                     .aligns_bursts = true};
    for (int lane = 0; lane < config.lane_count; lane++)
        config.lanes[lane].channel = rates[(guide + lane) % count].channel;
    int status = attempt_with(input, channels, &config, last, detection);
    if (status == 0 ? lvds_link_has_de(&detection->link) : status != LVDS_ERR_NO_LINK)
        return status;
    /* The lane with DE may rest within its lines too, under white, and then open in any slot. */
    lvds_detection *counted = malloc(sizeof *counted);
    if (!counted)
        return lvds_fail_memory(input->error);
    *counted = *detection;
    config.aligns_bursts = false;
    int other = attempt_with(input, channels, &config, last, counted);
    bool better = other == 0 && lvds_link_has_de(&counted->link);
    if (better)
        *detection = *counted;
    free(counted);
    return better || other == LVDS_ERR_MEMORY ? other : status;
}

int detect_without_clock(const detect_input *input, const detect_channels *channels, bool last,
                         lvds_detection *detection)
{
    detect_word_rate rates[MOST_CHANNELS];
    int count = list_lanes(input, channels, rates), tried = 0;
    for (int i = 0; i < count; i++)
        rates[i] = detect_word_rate_of(input, channels, rates[i].channel);
    qsort(rates, (size_t)count, sizeof *rates, by_fit);
    int status =
        lvds_fail(input->error, LVDS_ERR_NO_LINK,
                  "no link found: no clock was probed, and the lanes' edges lie on no grid "
                  "of seven bits to a word. Sample at 3 times the bit rate or more, or "
                  "probe the clock pair too");
    for (int i = 0; i < count && rates[i].fit > 0 && status == LVDS_ERR_NO_LINK; i++) {
        bool skip = tried == PERIODS_TO_TRY || is_too_slow(input, rates[i].period) ||
                    has_clock(input, channels, rates[i].period);
        for (int earlier = 0; earlier < i; earlier++)
            skip |= detect_same_period(rates[earlier].period, rates[i].period);
        tried += !skip;
        if (!skip)
            status = attempt_at(input, channels, rates, count,
                                choose_guide(channels, rates, count, i), last, detection);
    }
    return status;
}
