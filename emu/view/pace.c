#include "emu/view/pace.h"

#define MOST_LATENESS 0.1
#define COUNTING_TIME 0.5

double view_pace_due(const view_pace *pace, double interval)
{
    return pace->running ? pace->due + interval : 0;
}

void view_pace_advance(view_pace *pace, double interval, double now)
{
    if (!pace->running) {
        *pace = (view_pace){.running = true, .due = now, .counted_from = now};
        return;
    }
    pace->due += interval;
    if (pace->due < now - MOST_LATENESS)
        pace->due = now - MOST_LATENESS;
    pace->counted++;
    if (now - pace->counted_from >= COUNTING_TIME) {
        pace->rate_hz = pace->counted / (now - pace->counted_from);
        pace->counted = 0;
        pace->counted_from = now;
    }
}
