#include "emu/view/shared.h"

#include <stdlib.h>

view_update view_update_move(view_update *to, view_update *from)
{
    view_update replaced = {0};
    if (from->frame) {
        replaced = (view_update){.frame = to->frame, .previous = to->previous};
        to->frame = from->frame;
        to->previous = from->previous;
        to->serial = from->serial;
    }
    if (from->report) {
        replaced.report = to->report;
        to->report = from->report;
    }
    if (from->wire) {
        replaced.wire = to->wire;
        to->wire = from->wire;
    }
    if (from->channels) {
        replaced.channels = to->channels;
        to->channels = from->channels;
    }
    if (from->waves) {
        replaced.waves = to->waves;
        to->waves = from->waves;
    }
    *from = (view_update){0};
    return replaced;
}

void view_update_release(view_update update)
{
    free(update.frame);
    free(update.previous);
    free(update.report);
    free(update.wire);
    free(update.channels);
    free(update.waves);
}
