/* Numbers the words that a receiver's front end gives, and accounts for those that are lost. */
#ifndef LVDS_RECEIVE_TIMELINE_H
#define LVDS_RECEIVE_TIMELINE_H

#include "lvds/receive/config.h"

typedef struct lvds_timeline {
    lvds_receiver_config config;
    int64_t next_word;
    double next_time, period; /* of the lead port; the period is 0 before the first word */
    lvds_join join;           /* how the next words will follow the last */
    bool capture_gap;         /* the capture has a gap since the last words */
    int lost_port;
} lvds_timeline;

/* The port that frames port 0. All others are aligned to it, directly or through their own. */
static inline int lvds_lead_port(const lvds_link *link)
{
    return link->ports[0].de_port;
}

/* The port that `port` is aligned to, and how many clocks later than that one it is taken. */
int lvds_port_reference(const lvds_link *link, int port, int *shift);

/* Sets `first` and `join`, points absent lanes at present ones, and passes the words on. */
int lvds_timeline_give(lvds_timeline *timeline, lvds_words *words, lvds_error *error);

void lvds_timeline_lose(lvds_timeline *timeline, int port);

/* Records a clock that stopped well before the capture did. */
void lvds_timeline_end(lvds_timeline *timeline, int64_t end);

#endif
