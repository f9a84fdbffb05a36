/* Records the source's wires and reads words off them the textbook way, sharing no code with the
 * receiver or the bit maps. */
#ifndef TESTS_EMU_SYNTH_PROBE_H
#define TESTS_EMU_SYNTH_PROBE_H

#include <math.h>
#include <stdlib.h>

#include "emu/synth/mode.h"
#include "emu/synth/source.h"
#include "lvds/util.h"
#include "tests/support/support.h"

#define PROBE_CHANNELS 28
#define PROBE_CLOCK_HZ 65e6
#define PROBE_BIT_PS (1e12 / 7 / PROBE_CLOCK_HZ)

typedef struct wire {
    bool first_level, level;
    int64_t *times;
    size_t count, capacity;
} wire;

typedef struct recording {
    size_t channel_count;
    double tick_s, bit; /* `bit` is in ticks */
    int64_t end;
    wire wires[PROBE_CHANNELS];
} recording;

static inline _Noreturn void give_up(const char *what)
{
    cr_assert_fail("%s", what);
    abort();
}

/* An assertion that is cheap enough to make for every bit. */
#define require(holds, what) ((holds) ? (void)0 : give_up(what))

static inline emu_source_options small_link(const char *layout, const char *map, int width,
                                            int height)
{
    lvds_timing mode = emu_mode_for_size(lvds_layout_find(layout), width, height, PROBE_CLOCK_HZ);
    emu_source_options options =
        emu_source_defaults(lvds_layout_find(layout), lvds_map_find(map), &mode);
    options.pattern = "noise";
    return options;
}

static inline void add_edge(wire *line, int64_t tick)
{
    require(line->count == 0 || tick > line->times[line->count - 1], "edges out of order");
    require(lvds_reserve(&line->times, &line->capacity, line->count + 1, sizeof tick, NULL) == 0,
            "out of memory");
    line->times[line->count++] = tick;
    line->level = !line->level;
}

static inline void add_track(wire *line, const lvds_block *block, const lvds_track *track)
{
    if (block->start == 0)
        line->first_level = line->level = track->bits ? track->bits[0] & 1 : track->level;
    for (int64_t i = 0; track->bits && i < block->end - block->start; i++)
        if ((track->bits[i / 8] >> i % 8 & 1) != line->level)
            add_edge(line, block->start + i);
    require(track->bits || track->level == line->level, "a level changed between blocks");
    for (size_t i = 0; i < track->edge_count; i++) {
        require(track->times[i] >= block->start && track->times[i] < block->end, "a stray edge");
        add_edge(line, track->times[i]);
    }
}

static inline recording record(const emu_source_options *options)
{
    capture *source;
    lvds_error error = {0};
    require(emu_source_open(&source, options, &error) == 0, error.message);
    recording taken = {.channel_count = source->info.signal.channel_count,
                       .tick_s = source->info.signal.tick_s};
    taken.bit = 1 / (7 * options->timing.clock_hz * taken.tick_s);
    lvds_block block;
    while (capture_read(source, &block, &error) > 0) {
        require(block.start == taken.end, "blocks do not join");
        taken.end = block.end;
        for (size_t i = 0; i < taken.channel_count; i++)
            add_track(&taken.wires[i], &block, &block.tracks[i]);
    }
    require(taken.end == source->info.end, "the length is not as stated");
    capture_close(&source);
    return taken;
}

static inline void discard(recording *taken)
{
    for (size_t i = 0; i < taken->channel_count; i++)
        free(taken->wires[i].times);
}

/* How many edges come at or before `tick`. */
static inline size_t edges_until(const wire *line, int64_t tick)
{
    size_t low = 0, high = line->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (line->times[middle] <= tick)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static inline bool level_at(const wire *line, int64_t tick)
{
    return line->first_level != (edges_until(line, tick) % 2 == 1);
}

static inline bool same_wire(const wire *a, const wire *b)
{
    return a->first_level == b->first_level && a->count == b->count &&
           (a->count == 0 || memcmp(a->times, b->times, a->count * sizeof *a->times) == 0);
}

/* One port of a recording. Word n is the one that follows its clock's nth rising edge. */
typedef struct tap {
    const recording *taken;
    const wire *clock, *lanes;
    size_t words;
} tap;

static inline tap tap_port(const recording *taken, int port, int lane_count)
{
    const wire *clock = &taken->wires[port * (lane_count + 1)];
    return (tap){taken, clock, clock + 1, clock->count / 2 - 2};
}

static inline int64_t rise_of(const tap *port, size_t word)
{
    require(2 * word + 1 < port->clock->count && port->clock->times, "the clock ends too soon");
    return port->clock->times[2 * word + port->clock->first_level];
}

/* Slot k is sampled k + 2.5 bit times after the rising edge, which came half a tick before it was
 * seen. */
static inline bool slot_of(const tap *port, size_t word, int lane, int slot)
{
    double time = (double)rise_of(port, word) - 0.5 + (slot + 2.5) * port->taken->bit;
    return level_at(&port->lanes[lane], llround(time));
}

enum { DE_SLOT, VS_SLOT, HS_SLOT };

/* The first word from `word` on in which a control has that level; `words` if there is none. */
static inline size_t next_with(const tap *port, size_t word, int control, bool level)
{
    while (word < port->words && slot_of(port, word, 2, control) != level)
        word++;
    return word;
}

#endif
