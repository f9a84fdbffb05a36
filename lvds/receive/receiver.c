#include "lvds/receive/receiver.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/receive/front_end.h"

struct lvds_receiver {
    lvds_timeline timeline;
    const lvds_front_end *front_end;
    void *state;
    bool started;
    int64_t end; /* of the last block */
};

int lvds_receiver_open(lvds_receiver **opened, const lvds_receiver_config *config,
                       lvds_error *error)
{
    lvds_receiver *receiver = calloc(1, sizeof *receiver);
    if (!receiver)
        return lvds_fail_memory(error);
    const lvds_signal *signal = config->signal;
    bool planes = signal->form == LVDS_PLANES;
    bool packed = planes && fabs(config->period - LVDS_SLOTS) < 1e-6;
    double sample = lvds_signal_resolution(signal);
    config->measurements->packed = packed;
    config->measurements->samples_per_bit = sample > 0 ? config->period / LVDS_SLOTS / sample : 0;
    receiver->timeline = (lvds_timeline){.config = *config, .join = LVDS_JOIN_BROKEN};
    receiver->front_end = packed ? &lvds_packed_front_end : &lvds_sampled_front_end;
    receiver->state = receiver->front_end->open(&receiver->timeline);
    if (!receiver->state) {
        free(receiver);
        return lvds_fail_memory(error);
    }
    *opened = receiver;
    return 0;
}

int lvds_receiver_push(lvds_receiver *receiver, const lvds_block *block, lvds_error *error)
{
    if (receiver->started && (block->after_gap || block->start != receiver->end)) {
        int status = receiver->front_end->flush(receiver->state, error);
        if (status < 0)
            return status;
        lvds_timeline_lose(&receiver->timeline, -1);
        receiver->timeline.capture_gap = true;
        if (block->start <= receiver->end)
            receiver->timeline.join = LVDS_JOIN_BROKEN;
    }
    receiver->started = true;
    receiver->end = block->end;
    return block->end > block->start ? receiver->front_end->push(receiver->state, block, error) : 0;
}

int lvds_receiver_finish(lvds_receiver *receiver, lvds_error *error)
{
    int status = receiver->front_end->flush(receiver->state, error);
    lvds_timeline_end(&receiver->timeline, receiver->end);
    return status;
}

void lvds_receiver_close(lvds_receiver **receiver)
{
    if (*receiver)
        (*receiver)->front_end->close((*receiver)->state);
    free(*receiver);
    *receiver = NULL;
}
