#include "lvds/receive/receiver.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/receive/clock_adder.h"
#include "lvds/receive/front_end.h"

struct lvds_receiver {
    lvds_link link;          /* with a channel for each clock that was not probed */
    lvds_clock_adder *adder; /* or NULL */
    lvds_timeline timeline;
    const lvds_front_end *front_end;
    void *state;
    bool started;
    int64_t end; /* of the last block */
};

static int receive(void *context, const lvds_block *block, lvds_error *error)
{
    lvds_receiver *receiver = context;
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

/* Gives the link a clock channel on every port, so that the front ends need know of no other. */
static int supply_clocks(lvds_receiver *receiver, lvds_error *error)
{
    lvds_receiver_config *config = &receiver->timeline.config;
    lvds_port *ports = receiver->link.ports;
    lvds_data_clock_config clocks[LVDS_MAX_PORTS];
    int count = 0;
    for (int p = 0; p < receiver->link.layout->port_count; p++) {
        if (ports[p].clock_source != LVDS_CLOCK_RECOVERED)
            continue;
        clocks[count] = lvds_data_clock_of(&ports[p], config->period);
        ports[p].clock = (int)config->signal->channel_count + count++;
    }
    for (int p = 0; p < receiver->link.layout->port_count; p++) {
        ports[p].clock = lvds_timing_port(&receiver->link, p)->clock;
        ports[p].clock_inverted = lvds_timing_port(&receiver->link, p)->clock_inverted;
    }
    if (count == 0)
        return 0;
    int status = lvds_clock_adder_open(&receiver->adder, config->signal, clocks, count, config->isa,
                                       (lvds_block_sink){receive, receiver}, error);
    if (status == 0)
        config->signal = lvds_clock_adder_signal(receiver->adder);
    return status;
}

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
    receiver->link = *config->link;
    receiver->timeline.config.link = &receiver->link;
    receiver->front_end = packed ? &lvds_packed_front_end : &lvds_sampled_front_end;
    int status = supply_clocks(receiver, error);
    if (status == 0 && !(receiver->state = receiver->front_end->open(&receiver->timeline)))
        status = lvds_fail_memory(error);
    if (status < 0)
        lvds_receiver_close(&receiver);
    *opened = receiver;
    return status;
}

int lvds_receiver_push(lvds_receiver *receiver, const lvds_block *block, lvds_error *error)
{
    return receiver->adder ? lvds_clock_adder_push(receiver->adder, block, error)
                           : receive(receiver, block, error);
}

int lvds_receiver_finish(lvds_receiver *receiver, lvds_error *error)
{
    int status = receiver->adder ? lvds_clock_adder_flush(receiver->adder, error) : 0;
    if (status == 0)
        status = receiver->front_end->flush(receiver->state, error);
    lvds_timeline_end(&receiver->timeline, receiver->end);
    return status;
}

void lvds_receiver_close(lvds_receiver **receiver)
{
    if (!*receiver)
        return;
    if ((*receiver)->state)
        (*receiver)->front_end->close((*receiver)->state);
    lvds_clock_adder_close(&(*receiver)->adder);
    free(*receiver);
    *receiver = NULL;
}
