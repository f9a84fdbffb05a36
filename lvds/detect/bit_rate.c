#include "lvds/detect/bit_rate.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

enum {
    PLACES = 12,
    FEWEST_EDGES = 64,
    EDGES_A_WORD = 6, /* the most, from an edge to the same one of the next word */
    MOST_SPANS = PLACES * DETECT_EDGES * EDGES_A_WORD / 2,
    CANDIDATES = 8
};

#define NEAR 0.06 /* of a word: less than half a bit */
#define LEAST_COHERENCE 0.3
#define LEAST_RECURRENCE 0.1
#define LEAST_SAMPLES_PER_BIT 1.7 /* below that, the samples' own grid would pass for the bits' */

typedef struct edge_survey {
    detect_edges places[PLACES];
    size_t edge_count;
    double spans[MOST_SPANS]; /* between edges of one direction, sorted */
    size_t span_count;
} edge_survey;

static int64_t place_of(const detect_activity *activity, int place, int places)
{
    double span = (double)activity->last - (double)activity->first;
    return activity->first + (int64_t)(span * place / places);
}

static void survey_edges(const detect_input *input, const detect_activity *activity, int channel,
                         edge_survey *survey)
{
    survey->edge_count = survey->span_count = 0;
    for (int place = 0; place < PLACES; place++) {
        detect_edges *edges = &survey->places[place];
        detect_edges_read(input, channel, place_of(activity, place, PLACES), DETECT_EDGES, edges);
        survey->edge_count += edges->count;
        for (size_t i = 0; i < edges->count; i++)
            for (size_t later = i + 2; later <= i + EDGES_A_WORD && later < edges->count;
                 later += 2)
                survey->spans[survey->span_count++] = edges->times[later] - edges->times[i];
    }
    qsort(survey->spans, survey->span_count, sizeof *survey->spans, lvds_compare_doubles);
}

/* Takes the densest cluster out of the spans. Returns its size, and sets its mean. */
static size_t take_cluster(edge_survey *survey, double *mean)
{
    double *spans = survey->spans, sum = 0;
    size_t first = 0, count = 0;
    for (size_t low = 0, high = 0; low < survey->span_count; low++) {
        while (high < survey->span_count && spans[high] <= spans[low] * (1 + 2 * NEAR))
            high++;
        if (high - low > count) {
            first = low;
            count = high - low;
        }
    }
    for (size_t i = first; i < first + count; i++)
        sum += spans[i];
    *mean = count ? sum / (double)count : 0;
    survey->span_count -= count;
    memmove(spans + first, spans + first + count, (survey->span_count - first) * sizeof *spans);
    return count;
}

/* From -1 to 1, as the distances between edges up to two words apart are whole numbers of bits.
 * Also fits the period to those distances. */
static double coherence_at(const edge_survey *survey, double *period)
{
    double sum = 0, count = 0, ticks = 0, bits = 0, per_tick = LVDS_SLOTS / *period;
    for (const detect_edges *edges = survey->places; edges < survey->places + PLACES; edges++)
        for (size_t i = 0; i < edges->count; i++)
            for (size_t later = i + 1; later <= i + EDGES_A_WORD / 2 && later < edges->count;
                 later++) {
                double apart = edges->times[later] - edges->times[i], exact = apart * per_tick;
                if (exact > 2 * LVDS_SLOTS + 0.5)
                    break;
                sum += exact < 0.5 ? -1 : cos(2 * LVDS_PI * exact);
                count++;
                ticks += apart;
                bits += round(exact);
            }
    *period = bits > 0 ? LVDS_SLOTS * ticks / bits : *period;
    return count > 0 ? sum / count : 0;
}

/* At exactly one sample a bit every edge is on the grid, so that period comes last. */
static double weight_of(const lvds_signal *signal, double period)
{
    if (signal->form != LVDS_PLANES || period >= LEAST_SAMPLES_PER_BIT * LVDS_SLOTS)
        return 1;
    return fabs(period - LVDS_SLOTS) < 1e-9 ? LEAST_RECURRENCE : 0;
}

detect_word_rate detect_word_rate_of(const detect_input *input, const detect_channels *channels,
                                     int channel)
{
    detect_word_rate best = {.channel = channel};
    edge_survey survey;
    if (channels->activity[channel].edges < FEWEST_EDGES)
        return best;
    survey_edges(input, &channels->activity[channel], channel, &survey);
    for (int i = 0; i < CANDIDATES; i++) {
        double period,
            recurrence = (double)take_cluster(&survey, &period) / (double)survey.edge_count;
        if (!(recurrence >= LEAST_RECURRENCE) || period < LVDS_SLOTS)
            continue;
        coherence_at(&survey, &period);
        double coherence = coherence_at(&survey, &period);
        double fit = coherence * sqrt(fmin(recurrence, 1)) * weight_of(input->signal, period);
        if (coherence >= LEAST_COHERENCE && fit > best.fit)
            best = (detect_word_rate){channel, period, fit};
    }
    return best;
}

bool detect_clock_may_be_lane(const detect_input *input, const detect_channels *channels,
                              const detect_clock *clock)
{
    enum { LOOKS = 37, GROUP_EDGES = 8, GROUPS_A_DEPARTURE = 100 };
    const double bit = clock->period / LVDS_SLOTS, cycles = GROUP_EDGES / 2.0, continuous = 0.97;
    int groups = 0, departures = 0;
    for (int look = 0; look < LOOKS && clock->steadiness >= continuous; look++) {
        detect_edges edges;
        detect_edges_read(input, clock->channel,
                          place_of(&channels->activity[clock->channel], look, LOOKS), DETECT_EDGES,
                          &edges);
        for (size_t i = !edges.first_rises; i + GROUP_EDGES < edges.count; i += GROUP_EDGES) {
            double high = 0;
            for (size_t rise = i; rise < i + GROUP_EDGES; rise += 2)
                high += edges.times[rise + 1] - edges.times[rise];
            departures += fabs(high / cycles - clock->duty * clock->period) > 0.6 * bit;
            groups++;
        }
    }
    return clock->steadiness < continuous || departures > 1 + groups / GROUPS_A_DEPARTURE;
}
