#include "lvds/receive/recover.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/receive/clock_adder.h"
#include "lvds/receive/eye.h"
#include "lvds/receive/sampler.h"

lvds_sampling lvds_port_sampling(const lvds_link *link, int port)
{
    const lvds_port *from = &link->ports[port];
    lvds_sampling sampling = {.clock = from->clock,
                              .clock_inverted = from->clock_inverted,
                              .rotation = from->rotation + link->map.rotation,
                              .lane_count = from->lane_count};
    memcpy(sampling.lanes, from->lanes, sizeof from->lanes);
    return sampling;
}

static int sample_blocks(const lvds_sampler_config *config, const lvds_block *const *blocks,
                         size_t count, lvds_sampler **sampler, lvds_error *error)
{
    lvds_sampler_close(*sampler);
    *sampler = lvds_sampler_open(config);
    if (!*sampler)
        return lvds_fail_memory(error);
    int status = 0;
    for (size_t i = 0; status == 0 && i < count; i++)
        status = lvds_sampler_push(*sampler, blocks[i], error);
    return status < 0 ? status : lvds_sampler_flush(*sampler, error);
}

/* Sets each delay to what all the lane's edges say. Returns whether any moved enough to matter. */
static bool learn_delays(const lvds_sampler *sampler, lvds_sampling *sampling)
{
    double enough = sampler->clock.lock.coarse ? 0.02 : 0.1;
    bool moved = false;
    for (int lane = 0; lane < sampling->lane_count; lane++) {
        double near = sampling->lanes[lane].delay;
        sampling->lanes[lane].delay = lvds_eye_best_delay(&sampler->eyes[lane], near);
        moved = moved || fabs(sampling->lanes[lane].delay - near) > enough;
    }
    return moved;
}

static int gather(const lvds_sampler *sampler, size_t max_words, lvds_recovered *recovered,
                  lvds_error *error)
{
    int lanes = sampler->config.sampling.lane_count;
    size_t room = sampler->span_count * LVDS_SPAN_WORDS, words = 0, whole_periods = 0;
    if (!(recovered->times = lvds_alloc_padded(room * sizeof(double))))
        return lvds_fail_memory(error);
    for (int lane = 0; lane < lanes; lane++)
        if (!(recovered->bits[lane] = lvds_alloc_padded(room * LVDS_SLOTS / 8)))
            return lvds_fail_memory(error);
    double periods = 0;
    for (size_t s = 0; s < sampler->span_count && words < max_words; s++) {
        const lvds_word_span *span = &sampler->spans[s];
        size_t count = LVDS_MIN((size_t)span->count, max_words - words);
        for (int lane = 0; lane < lanes; lane++)
            lvds_bits_copy(recovered->bits[lane], words * LVDS_SLOTS,
                           sampler->bits[lane] + s * LVDS_SPAN_BYTES, 0, count * LVDS_SLOTS);
        for (size_t w = 0; w < count; w++)
            recovered->times[words++] = lvds_span_time(span, (double)w);
        periods += (double)count * lvds_span_period(span, (double)count / 2);
        whole_periods += fabs(span->period - LVDS_SLOTS) < 1e-6 ? count : 0;
    }
    recovered->word_count = words;
    recovered->packed =
        sampler->config.signal->form == LVDS_PLANES && 10 * whole_periods > 9 * words;
    recovered->period = recovered->packed ? LVDS_SLOTS : words ? periods / (double)words : 0;
    recovered->duty = sampler->clock.lock.duty;
    memcpy(recovered->eyes, sampler->eyes, sizeof recovered->eyes);
    return 0;
}

/* The first pass finds the eyes; if they are not where it began, a second samples from them. */
static int recover_sampled(const lvds_signal *signal, const lvds_block *const *blocks,
                           size_t block_count, const lvds_sampling *sampling, lvds_isa isa,
                           size_t max_words, lvds_recovered *recovered, lvds_error *error)
{
    *recovered = (lvds_recovered){0};
    lvds_sampler_config config = {.signal = signal,
                                  .sampling = *sampling,
                                  .isa = isa,
                                  .period = sampling->period,
                                  .max_spans = max_words / LVDS_SPAN_WORDS + 2};
    lvds_sampler *sampler = NULL;
    int status = sample_blocks(&config, blocks, block_count, &sampler, error);
    if (status == 0 && learn_delays(sampler, &config.sampling))
        status = sample_blocks(&config, blocks, block_count, &sampler, error);
    if (status == 0)
        status = gather(sampler, max_words, recovered, error);
    /* With coarse samples a followed delay holds the fitted clock's passing error too. */
    for (int lane = 0; status == 0 && sampler->clock.lock.coarse && lane < sampling->lane_count;
         lane++)
        recovered->eyes[lane].delay = recovered->packed ? round(config.sampling.lanes[lane].delay)
                                                        : config.sampling.lanes[lane].delay;
    lvds_sampler_close(sampler);
    return status;
}

/* Copies `count` samples of a channel from tick `first` on, out of blocks that follow each other.
 */
static void copy_samples(const lvds_block *const *blocks, int channel, int64_t first, int64_t count,
                         uint8_t *bits)
{
    for (int64_t done = 0; done < count; blocks++) {
        int64_t from = first + done - (*blocks)->start;
        int64_t taken = LVDS_MIN((*blocks)->end - (first + done), count - done);
        if (taken <= 0)
            continue;
        lvds_bits_copy(bits, (size_t)done, (*blocks)->tracks[channel].bits, (size_t)from,
                       (size_t)taken);
        done += taken;
    }
}

static bool repeats_first_word(const uint8_t *bits, size_t words)
{
    enum { GROUP = 8 };
    uint64_t expected = lvds_bits_repeat(bits[0] & 127), wrong = 0;
    for (size_t word = 0; word < words; word += GROUP)
        wrong |= (lvds_load64(bits + word / GROUP * LVDS_SLOTS) ^ expected)
                 << (64 - LVDS_SLOTS * LVDS_MIN(words - word, GROUP));
    return wrong == 0;
}

/* How many words from tick `first` on the blocks hold; 0 if they have a gap before `most`. */
static size_t unbroken_words(const lvds_block *const *blocks, size_t block_count, int64_t first,
                             size_t most)
{
    size_t words = 0;
    for (size_t i = 0; i < block_count && words < most; i++) {
        if (i > 0 && (blocks[i]->after_gap || blocks[i]->start != blocks[i - 1]->end))
            return 0;
        words = (size_t)LVDS_MAX(blocks[i]->end - first, 0) / LVDS_SLOTS;
    }
    return LVDS_MIN(words, most);
}

static bool lanes_are_in_step(const lvds_recovered *recovered, const lvds_sampling *sampling)
{
    for (int lane = 0; lane < sampling->lane_count; lane++)
        if (sampling->lanes[lane].channel < 0 || recovered->eyes[lane].delay != 0)
            return false;
    return recovered->packed;
}

static int replace_buffer(uint8_t **bits, size_t words, lvds_error *error)
{
    free(*bits);
    *bits = lvds_alloc_padded(words * LVDS_SLOTS / 8 + 1);
    return *bits ? 0 : lvds_fail_memory(error);
}

/* At one sample a bit, the words are the samples themselves for as long as the clock's word never
 * changes. Returns 1 if that is so up to `max_words`, and `recovered` has been extended to there.
 */
static int extend_packed(const lvds_block *const *blocks, size_t block_count,
                         const lvds_sampling *sampling, size_t max_words, lvds_recovered *recovered,
                         lvds_error *error)
{
    if (!lanes_are_in_step(recovered, sampling))
        return 0;
    int64_t first = llround(recovered->times[0] + 0.5);
    size_t words = unbroken_words(blocks, block_count, first, max_words);
    if (words < recovered->word_count || first < blocks[0]->start)
        return 0;
    int64_t count = (int64_t)words * LVDS_SLOTS;
    int status = replace_buffer(&recovered->bits[0], words, error);
    if (status == 0 && sampling->clock >= 0)
        copy_samples(blocks, sampling->clock, first, count, recovered->bits[0]);
    if (status < 0 || !repeats_first_word(recovered->bits[0], words))
        return status;
    for (int lane = 0; lane < sampling->lane_count; lane++) {
        if ((status = replace_buffer(&recovered->bits[lane], words, error)) < 0)
            return status;
        copy_samples(blocks, sampling->lanes[lane].channel, first, count, recovered->bits[lane]);
    }
    double start = recovered->times[0];
    free(recovered->times);
    if (!(recovered->times = lvds_alloc_padded(words * sizeof(double))))
        return lvds_fail_memory(error);
    for (size_t word = 0; word < words; word++)
        recovered->times[word] = start + (double)(LVDS_SLOTS * word);
    recovered->word_count = words;
    return 1;
}

int lvds_recover(const lvds_signal *signal, const lvds_block *const *blocks, size_t block_count,
                 const lvds_sampling *sampling, lvds_isa isa, size_t max_words,
                 lvds_recovered *recovered, lvds_error *error)
{
    enum { TRIAL_WORDS = 256 };
    if (signal->form == LVDS_PLANES && max_words > TRIAL_WORDS) {
        int status = recover_sampled(signal, blocks, block_count, sampling, isa, TRIAL_WORDS,
                                     recovered, error);
        if (status == 0)
            status = extend_packed(blocks, block_count, sampling, max_words, recovered, error);
        if (status != 0)
            return LVDS_MIN(status, 0);
        lvds_recovered_release(recovered);
    }
    return recover_sampled(signal, blocks, block_count, sampling, isa, max_words, recovered, error);
}

int lvds_recover_port(const lvds_signal *signal, const lvds_block *const *blocks,
                      size_t block_count, const lvds_link *link, int port, double period,
                      lvds_isa isa, size_t max_words, lvds_recovered *recovered, lvds_error *error)
{
    const lvds_port *timing = lvds_timing_port(link, port);
    lvds_sampling sampling = lvds_port_sampling(link, port);
    sampling.clock = timing->clock;
    sampling.clock_inverted = timing->clock_inverted;
    if (timing->clock_source != LVDS_CLOCK_RECOVERED)
        return lvds_recover(signal, blocks, block_count, &sampling, isa, max_words, recovered,
                            error);
    lvds_data_clock_config clock = lvds_data_clock_of(timing, period);
    lvds_block_list clocked = {0};
    *recovered = (lvds_recovered){0};
    sampling.clock = (int)signal->channel_count;
    int status = lvds_add_clock(signal, blocks, block_count, &clock, isa, &clocked, error);
    if (status == 0)
        status = lvds_recover(signal, clocked.blocks, clocked.count, &sampling, isa, max_words,
                              recovered, error);
    lvds_block_list_clear(&clocked);
    return status;
}

void lvds_recovered_release(lvds_recovered *recovered)
{
    for (int lane = 0; lane < LVDS_SAMPLER_LANES; lane++)
        free(recovered->bits[lane]);
    free(recovered->times);
    *recovered = (lvds_recovered){0};
}
