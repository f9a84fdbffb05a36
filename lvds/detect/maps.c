/* Compares two maps. A screen has few colours and large steps, which cost the same under either.
 * What tells is the smoothed edges of its text and shapes: each pixel there lies between its
 * neighbours. */
#include "lvds/detect/comparison.h"

enum { BATCH = LVDS_STEP_BATCH };
enum { HERE, RIGHT, ABOVE, LEFT, BELOW, NEIGHBOURS };

/* One port's pixels at a batch of points, and the length of each with its neighbours. */
typedef struct neighbourhoods {
    lvds_pixel at[NEIGHBOURS][BATCH];
    int32_t lengths[BATCH];
} neighbourhoods;

typedef struct reading {
    detect_pixel_reader reader;
    bool ports_apart; /* a port's neighbours are its own words, since another may lack a lane */
    lvds_step_code code;
    neighbourhoods ports[LVDS_MAX_PORTS];
} reading;

/* Places past the last point repeat one pixel, so that they are free. */
static void read_port(reading *self, int port, const detect_point *points, int count)
{
    const detect_pixel_reader *reader = &self->reader;
    int interleave = self->ports_apart ? 1 : reader->hypothesis->layout->interleave,
        place = port % interleave;
    int left = place ? port - 1 : port + interleave - 1,
        right = port - place + (place + 1) % interleave;
    lvds_pixel(*at)[BATCH] = self->ports[port].at, unused;
    for (int i = 0; i < count; i++) {
        int word = points[i].word;
        at[HERE][i] = detect_read_pixel(reader, port, word, &unused);
        at[RIGHT][i] = detect_read_pixel(reader, right, word + (right <= port), &unused);
        at[LEFT][i] = points[i].reach
                          ? detect_read_pixel(reader, left, word - (left >= port), &unused)
                          : at[HERE][i];
        at[ABOVE][i] = detect_read_pixel(reader, port, points[i].above, &unused);
        at[BELOW][i] = detect_read_pixel(reader, port, points[i].below, &unused);
    }
    for (int i = count * NEIGHBOURS; i < BATCH * NEIGHBOURS; i++)
        at[i % NEIGHBOURS][i / NEIGHBOURS] = at[HERE][0];
}

static void measure(reading *self, const detect_point *points, int count, bool first)
{
    int ports = self->reader.hypothesis->layout->port_count;
    for (int p = 0; p < ports; p++) {
        neighbourhoods *it = &self->ports[p];
        int32_t upwards[BATCH];
        read_port(self, p, points, count);
        if (first && p == 0)
            self->code = lvds_step_code_for((const lvds_pixel *)it->at, NEIGHBOURS * BATCH);
        lvds_step_lengths(&self->code, it->at[HERE], it->at[RIGHT], it->lengths);
        lvds_step_lengths(&self->code, it->at[HERE], it->at[ABOVE], upwards);
        for (int i = 0; i < count; i++)
            it->lengths[i] +=
                upwards[i] +
                lvds_reversal_length(it->at[LEFT][i], it->at[HERE][i], it->at[RIGHT][i]) +
                lvds_reversal_length(it->at[ABOVE][i], it->at[HERE][i], it->at[BELOW][i]);
    }
}

/* The rarer of the groups of a point's two steps. */
static int group_at(uint32_t *seen, const neighbourhoods *pixels, int i)
{
    int across = lvds_step_level_group(seen, pixels->at[HERE][i], pixels->at[RIGHT][i]);
    int upwards = lvds_step_level_group(seen, pixels->at[HERE][i], pixels->at[ABOVE][i]);
    return seen[across] <= seen[upwards] ? across : upwards;
}

double detect_compare_maps(detect_points *points, const detect_hypothesis *held,
                           const detect_hypothesis *rival, detect_comparison how, int most,
                           int64_t *work)
{
    reading before = {0}, after = {0};
    lvds_colour_tally tally = {0};
    uint32_t seen[LVDS_COLOUR_GROUPS] = {0};
    int ports = held->layout->port_count;
    before.ports_apart = after.ports_apart = points->analysis->selection.uneven_lanes;
    detect_pixel_reader_init(&before.reader, points->analysis, held, 0);
    detect_pixel_reader_init(&after.reader, points->analysis, rival, 0);
    for (int done = 0, wanted = BATCH;; wanted *= 4) {
        for (int ready = detect_points_draw(points, wanted), count; done < ready; done += count) {
            count = LVDS_MIN(ready - done, BATCH);
            measure(&before, points->items + done, count, done == 0);
            measure(&after, points->items + done, count, done == 0);
            for (int i = 0; i < ports * count; i++)
                lvds_colour_tally_add(&tally, group_at(seen, &before.ports[i / count], i % count),
                                      before.ports[i / count].lengths[i % count],
                                      after.ports[i / count].lengths[i % count]);
            *work += NEIGHBOURS * ports * count;
        }
        double bits = detect_bounded_bits(lvds_colour_tally_evidence(&tally));
        if (done < wanted || wanted >= most || detect_is_decisive(how, bits))
            return bits;
    }
}
