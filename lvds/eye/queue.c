#include "lvds/eye/queue.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"

#define CHUNK_SAMPLES 8192

typedef struct lvds_sample_chunk {
    struct lvds_sample_chunk *next;
    lvds_voltages samples;
    int64_t *ticks; /* room for them, once the chunk has held uneven samples */
    float volts[CHUNK_SAMPLES];
} chunk;

static size_t bytes_of(const chunk *held)
{
    return sizeof *held + (held->samples.ticks ? CHUNK_SAMPLES * sizeof *held->ticks : 0);
}

static void remove_head(lvds_sample_queue *self)
{
    chunk *head = self->head;
    self->bytes -= bytes_of(head);
    self->head = head->next;
    self->tail = self->head ? self->tail : NULL;
    self->taken = 0;
    head->next = self->spare;
    self->spare = head;
}

static bool has_room_for(const chunk *tail, const lvds_voltages *next)
{
    if (!tail || tail->samples.count == CHUNK_SAMPLES || !tail->samples.ticks != !next->ticks)
        return false;
    const lvds_voltages *held = &tail->samples;
    return next->ticks || (held->step == next->step &&
                           fabs(lvds_voltages_tick(held, held->count) - next->first) < 1e-3);
}

static int add_chunk(lvds_sample_queue *self, const lvds_voltages *next, lvds_error *error)
{
    if (!self->spare && !(self->spare = calloc(1, sizeof *self->spare)))
        return lvds_fail_memory(error);
    chunk *added = self->spare;
    if (next->ticks && !added->ticks && !(added->ticks = calloc(CHUNK_SAMPLES, sizeof(int64_t))))
        return lvds_fail_memory(error);
    self->spare = added->next;
    added->next = NULL;
    added->samples = (lvds_voltages){0, added->volts, next->ticks ? added->ticks : NULL,
                                     next->first, next->step};
    *(self->tail ? &self->tail->next : &self->head) = added;
    self->tail = added;
    self->bytes += bytes_of(added);
    return 0;
}

static void drop_oldest(lvds_sample_queue *self, size_t most_bytes)
{
    while (self->bytes > most_bytes && self->head != self->tail) {
        const lvds_voltages *oldest = &self->head->samples;
        self->dropped_until = lvds_voltages_tick(oldest, oldest->count - 1);
        self->dropped_chunks++;
        remove_head(self);
    }
}

int lvds_sample_queue_add(lvds_sample_queue *self, const lvds_voltages *samples, const float *minus,
                          float offset, size_t most_bytes, lvds_error *error)
{
    for (size_t done = 0, count; done < samples->count; done += count) {
        lvds_voltages rest = lvds_voltages_from(samples, done);
        if (!has_room_for(self->tail, &rest) && add_chunk(self, &rest, error) < 0)
            return LVDS_ERR_MEMORY;
        lvds_voltages *held = &self->tail->samples;
        count = LVDS_MIN(rest.count, CHUNK_SAMPLES - held->count);
        float *volts = self->tail->volts + held->count;
        memcpy(volts, rest.volts, count * sizeof *volts);
        for (size_t i = 0; (minus || offset != 0) && i < count; i++)
            volts[i] -= minus ? minus[done + i] : offset;
        if (rest.ticks)
            memcpy(self->tail->ticks + held->count, rest.ticks, count * sizeof *rest.ticks);
        held->count += count;
        drop_oldest(self, most_bytes);
    }
    return 0;
}

static size_t count_before(const lvds_voltages *samples, double tick)
{
    if (samples->ticks)
        return lvds_voltages_before(samples, (int64_t)ceil(tick));
    double count = ceil((tick - samples->first) / samples->step);
    return (size_t)LVDS_CLAMP(count, 0, (double)samples->count);
}

lvds_voltages lvds_sample_queue_take(lvds_sample_queue *self, double tick)
{
    if (!self->head)
        return (lvds_voltages){0};
    lvds_voltages next = lvds_voltages_from(&self->head->samples, self->taken);
    next.count = count_before(&next, tick);
    self->taken += next.count;
    if (self->taken == self->head->samples.count)
        remove_head(self);
    return next;
}

static void free_chunks(chunk *first)
{
    for (chunk *next; first; first = next) {
        next = first->next;
        free(first->ticks);
        free(first);
    }
}

void lvds_sample_queue_release(lvds_sample_queue *self)
{
    free_chunks(self->head);
    free_chunks(self->spare);
    *self = (lvds_sample_queue){0};
}
