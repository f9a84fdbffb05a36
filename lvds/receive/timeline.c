#include "lvds/receive/timeline.h"

#include <math.h>

/* Beyond this many clocks a count of lost words says nothing about the line or the frame. */
#define MOST_LOST_WORDS 1e9

/* Ports may end this many clocks apart without any of them having stopped. */
#define RAGGED_END 64

int lvds_port_reference(const lvds_link *link, int port, int *shift)
{
    const lvds_port *own = &link->ports[port];
    *shift = own->de_port == port ? 0 : own->word_shift;
    return own->de_port == port ? lvds_lead_port(link) : own->de_port;
}

static void record_loss(lvds_timeline *timeline, double until)
{
    lvds_measurements *measurements = timeline->config.measurements;
    if (measurements->loss_count < LVDS_LOSSES_KEPT)
        measurements->losses[measurements->loss_count] =
            (lvds_loss){{timeline->next_time, -1, -1, timeline->lost_port, -1},
                        LVDS_MAX(until - timeline->next_time, 0),
                        timeline->capture_gap};
    measurements->loss_count++;
    if (!timeline->capture_gap)
        lvds_note_event(measurements, LVDS_EVENT_LOCK_LOST, timeline->next_time, 1);
}

static void fill_absent_lanes(const lvds_link *link, lvds_words *words)
{
    lvds_cursor any = {0};
    for (int pass = 0; pass < 2; pass++) {
        for (int port = 0; port < link->layout->port_count; port++) {
            for (int lane = 0; lane < LVDS_MAX_LANES; lane++) {
                lvds_cursor *cursor = &words->lanes[port][lane];
                any = *cursor = cursor->bytes ? *cursor : any;
            }
        }
    }
}

int lvds_timeline_give(lvds_timeline *timeline, lvds_words *words, lvds_error *error)
{
    const lvds_receiver_config *config = &timeline->config;
    int lead = lvds_lead_port(config->link);
    if (timeline->join != LVDS_JOIN_DIRECT && timeline->period > 0) {
        double period, start = lvds_words_time(words, lead, 0, &period);
        double lost = round(2 * (start - timeline->next_time) / (period + timeline->period));
        record_loss(timeline, start);
        if (!(lost < MOST_LOST_WORDS))
            timeline->join = LVDS_JOIN_BROKEN;
        else if (lost > 0)
            timeline->next_word += (int64_t)lost;
    }
    words->first = timeline->next_word;
    words->join = timeline->join;
    fill_absent_lanes(config->link, words);
    timeline->next_word += (int64_t)words->count;
    timeline->next_time = lvds_words_time(words, lead, words->count - 1, &timeline->period);
    timeline->next_time += timeline->period;
    timeline->join = LVDS_JOIN_DIRECT;
    timeline->capture_gap = false;
    config->measurements->words += (int64_t)words->count;
    return config->sink.take(config->sink.context, words, error);
}

void lvds_timeline_lose(lvds_timeline *timeline, int port)
{
    if (timeline->join != LVDS_JOIN_DIRECT)
        return;
    timeline->join = LVDS_JOIN_TIMED;
    timeline->lost_port = port;
}

void lvds_timeline_end(lvds_timeline *timeline, int64_t end)
{
    const lvds_link *link = timeline->config.link;
    int slack = RAGGED_END;
    for (int port = 0; port < link->layout->port_count; port++) {
        int shift;
        lvds_port_reference(link, port, &shift);
        slack += LVDS_MAX(shift, 0);
    }
    if (timeline->period > 0 && (double)end - timeline->next_time > slack * timeline->period)
        record_loss(timeline, (double)end);
}
