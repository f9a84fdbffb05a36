#include "lvds/eye/meter.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/eye/fold.h"
#include "lvds/eye/queue.h"
#include "lvds/util.h"

/* Keeps the phases of a trace above 0, whatever the lane's delay. */
#define FIRST_PHASE 1024

/* An eye belongs to its channel, so it outlasts a change of the link. */
typedef struct wire {
    bool wanted;
    bool clock_probed; /* that of its port; the receiver makes one up otherwise */
    lvds_eye_probe probe;
    double level_v; /* how far from the threshold it settles */
    lvds_sample_queue queue;
    lvds_fold *fold;  /* once the channel has been a lane */
    double phase;     /* at which the next word starts, if it joins the trace */
    double folded_to; /* ticks */
    int64_t missed_bits;
} wire;

struct lvds_eye_meter {
    const lvds_signal *signal;
    size_t most_bytes, wanted_count;
    wire *wires;
    lvds_link link; /* without a layout until it is known */
    lvds_eye_mask mask;
};

int lvds_eye_meter_open(lvds_eye_meter **opened, const lvds_signal *signal, size_t most_bytes,
                        lvds_error *error)
{
    lvds_eye_meter *self = calloc(1, sizeof *self);
    wire *wires = calloc(signal->channel_count + 1, sizeof *wires);
    if (!self || !wires) {
        free(self);
        free(wires);
        return lvds_fail_memory(error);
    }
    *self = (lvds_eye_meter){.signal = signal, .most_bytes = most_bytes, .wires = wires};
    for (size_t c = 0; c < signal->channel_count; c++) {
        wires[c] = (wire){.wanted = signal->channels[c].volts != NULL, .folded_to = -INFINITY};
        self->wanted_count += wires[c].wanted;
    }
    *opened = self;
    return 0;
}

bool lvds_eye_meter_wants(const lvds_eye_meter *self, size_t channel)
{
    return self->wires[channel].wanted;
}

int lvds_eye_meter_add(lvds_eye_meter *self, size_t channel, const lvds_voltages *samples,
                       const lvds_voltages *partner, lvds_error *error)
{
    wire *lane = &self->wires[channel];
    const lvds_volts *volts = self->signal->channels[channel].volts;
    bool paired = partner && partner->count == samples->count;
    double swing = volts->high - volts->low;
    lvds_eye_probe probe = paired                               ? LVDS_EYE_LEGS
                           : lvds_volts_are_differential(volts) ? LVDS_EYE_DIFFERENTIAL
                                                                : LVDS_EYE_LEG;
    if (samples->count > 0 && (!lane->fold || lane->fold->bits == 0) && swing > 0) {
        lane->probe = probe;
        lane->level_v = paired ? swing : swing / 2;
    }
    float offset = probe == LVDS_EYE_LEG ? (float)lvds_volts_threshold(volts) : 0;
    return lvds_sample_queue_add(&lane->queue, samples, paired ? partner->volts : NULL, offset,
                                 self->most_bytes / self->wanted_count, error);
}

/* NULL unless the channel is a lane. */
static const lvds_port *port_of(const lvds_link *link, size_t channel)
{
    for (int p = 0; p < link->layout->port_count; p++)
        for (int lane = 0; lane < link->ports[p].lane_count; lane++)
            if (link->ports[p].lanes[lane].channel == (int)channel)
                return &link->ports[p];
    return NULL;
}

static void want_only_lanes(lvds_eye_meter *self)
{
    for (size_t c = 0; c < self->signal->channel_count; c++) {
        wire *other = &self->wires[c];
        if (other->wanted && !port_of(&self->link, c)) {
            other->wanted = false;
            self->wanted_count--;
            lvds_sample_queue_release(&other->queue);
        }
    }
}

int lvds_eye_meter_link(lvds_eye_meter *self, const lvds_link *link, bool settled,
                        lvds_eye_mask mask, lvds_error *error)
{
    self->link = *link;
    self->mask = mask;
    for (size_t c = 0; c < self->signal->channel_count; c++) {
        wire *lane = &self->wires[c];
        const lvds_port *port = lane->wanted ? port_of(link, c) : NULL;
        lane->clock_probed = port && port->clock >= 0;
        if (port && !lane->fold && !(lane->fold = calloc(1, sizeof *lane->fold)))
            return lvds_fail_memory(error);
    }
    if (settled)
        want_only_lanes(self);
    return 0;
}

static lvds_eye_mask mask_of(const lvds_eye_meter *self, const wire *lane)
{
    lvds_eye_mask mask = self->mask;
    mask.threshold_v /= lane->probe == LVDS_EYE_LEG ? 2 : 1;
    return mask;
}

static void discard_before(wire *lane, double tick)
{
    while (lvds_sample_queue_take(&lane->queue, tick).count > 0)
        continue;
}

/* `shift` is the phase by which the mask lies later than the clock's sample point. */
static void fold_word(wire *lane, double start, double end, double shift, lvds_fold_clock *clock)
{
    if (!lane->fold->tracing) {
        discard_before(lane, start);
        lane->phase = FIRST_PHASE;
    }
    clock->tick = start;
    clock->phase = lane->phase - shift;
    clock->bits_per_tick = LVDS_SLOTS / (end - start);
    for (lvds_voltages samples; (samples = lvds_sample_queue_take(&lane->queue, end)).count > 0;)
        lvds_fold_add(lane->fold, &samples, clock, lane->level_v);
    lane->phase += LVDS_SLOTS;
    lane->folded_to = end;
}

static void fold_span(const lvds_eye_meter *self, wire *lane, const lvds_timed_span *timed,
                      const lvds_eye *followed)
{
    bool clock_probed = lane->clock_probed;
    lvds_fold_clock clock = {.delay = clock_probed ? lvds_off_boundary(followed->delay) : 0,
                             .mask = mask_of(self, lane)};
    double end = lvds_timed_span_word(timed, 0), half_word = timed->span->period / 2;
    for (int word = 0; word < timed->span->count; word++) {
        double start = end;
        end = lvds_timed_span_word(timed, word + 1);
        /* A new link goes over some words again. */
        if (word * LVDS_SLOTS < timed->from || (word + 1) * LVDS_SLOTS > timed->to ||
            start < lane->folded_to - half_word || !(end > start))
            continue;
        if (lane->queue.dropped_chunks && start <= lane->queue.dropped_until) {
            lane->missed_bits += LVDS_SLOTS;
            continue;
        }
        lane->fold->tracing &= start < lane->folded_to + half_word;
        fold_word(lane, start, end, clock_probed ? 0 : followed->delay, &clock);
    }
}

/* Until a lane has moved its levels are not known, and nor is its threshold. */
static void take_span(void *context, const lvds_timed_span *timed)
{
    lvds_eye_meter *self = context;
    for (int i = 0; i < timed->sampling->lane_count; i++) {
        int channel = timed->sampling->lanes[i].channel;
        wire *lane = channel >= 0 ? &self->wires[channel] : NULL;
        if (lane && lane->fold && timed->eyes[i].edges > 0)
            fold_span(self, lane, timed, &timed->eyes[i]);
        else if (lane)
            discard_before(lane, timed->span->start);
    }
}

lvds_span_observer lvds_eye_meter_observer(lvds_eye_meter *self)
{
    return (lvds_span_observer){take_span, self};
}

bool lvds_eye_meter_missed(const lvds_eye_meter *self)
{
    for (size_t c = 0; c < self->signal->channel_count; c++)
        if (self->wires[c].missed_bits > 0)
            return true;
    return false;
}

void lvds_eye_meter_restart(lvds_eye_meter *self)
{
    want_only_lanes(self);
    for (wire *lane = self->wires; lane < self->wires + self->signal->channel_count; lane++) {
        lvds_sample_queue_release(&lane->queue);
        if (lane->fold)
            memset(lane->fold, 0, sizeof *lane->fold);
        *lane = (wire){.wanted = lane->wanted,
                       .clock_probed = lane->clock_probed,
                       .fold = lane->fold,
                       .folded_to = -INFINITY};
    }
}

void lvds_eye_meter_result(const lvds_eye_meter *self, double bit_s, lvds_eye_diagrams *eyes)
{
    eyes->count = 0;
    eyes->bit_s = bit_s > 0 ? bit_s : NAN;
    for (int p = 0; self->link.layout && p < self->link.layout->port_count; p++) {
        const lvds_port *port = &self->link.ports[p];
        for (int i = 0; i < port->lane_count; i++) {
            int channel = port->lanes[i].channel;
            const wire *lane = channel >= 0 ? &self->wires[channel] : NULL;
            if (!lane || !lane->fold)
                continue;
            lvds_eye_diagram *eye = &eyes->lanes[eyes->count++];
            *eye = (lvds_eye_diagram){.port = p,
                                      .lane = i,
                                      .channel = channel,
                                      .probe = lane->probe,
                                      .clock_probed = lane->clock_probed,
                                      .mask = mask_of(self, lane),
                                      .missed_bits = lane->missed_bits};
            lvds_fold_result(lane->fold, eye);
        }
    }
}

void lvds_eye_meter_close(lvds_eye_meter **meter)
{
    lvds_eye_meter *self = *meter;
    if (!self)
        return;
    for (size_t c = 0; c < self->signal->channel_count; c++) {
        lvds_sample_queue_release(&self->wires[c].queue);
        free(self->wires[c].fold);
    }
    free(self->wires);
    free(self);
    *meter = NULL;
}
