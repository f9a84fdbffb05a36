#include <math.h>
#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/kernels/receive.h"
#include "lvds/receive/front_end.h"

enum {
    CLOCK = LVDS_MAX_LANES, /* a port's clock comes after its lanes */
    WIRES,
    LOOK_AHEAD = 9 * LVDS_SLOTS, /* bits needed to gain lock or to bridge a glitch */
    SLICE_WORDS =
        7021, /* checked, then passed on, at a time: 6 KiB a wire, so two fit the L2 cache */
    BRIDGED_WORDS = 3
};

/* The ticks [start, end) of every wire; an absent wire is NULL. */
typedef struct window {
    const uint8_t *bits[LVDS_MAX_PORTS][WIRES];
    int64_t start, end;
} window;

typedef struct packed {
    lvds_timeline *timeline;
    const lvds_link *link;
    int port_count;
    lvds_receive_kernels kernels;

    bool started, locked;
    int64_t stretch_start;
    int64_t cursor; /* where the lead port's next word starts, or where the search goes on */
    unsigned patterns[LVDS_MAX_PORTS]; /* of the clocks, from the cursor on */
    int port_offsets[LVDS_MAX_PORTS];  /* of each port's word, from the cursor */
    int lane_offsets[LVDS_MAX_PORTS][LVDS_MAX_LANES];
    int earliest, latest; /* of the lane offsets and 0 */

    /* The end of one block joined to the start of the next, for the words that straddle them. */
    uint8_t *overlap;
    size_t seam_bits, overlap_stride; /* from each block; bytes a wire */
    window joined;
} packed;

static int channel_of(const lvds_port *port, int wire)
{
    return wire == CLOCK ? port->clock : wire < port->lane_count ? port->lanes[wire].channel : -1;
}

static void close_packed(void *state)
{
    free(((packed *)state)->overlap);
    free(state);
}

static void *open_packed(lvds_timeline *timeline)
{
    packed *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->timeline = timeline;
    self->link = timeline->config.link;
    self->port_count = self->link->layout->port_count;
    self->kernels = lvds_receive_kernels_for(timeline->config.isa);
    size_t reach = 0;
    for (int p = 0; p < self->port_count; p++) {
        int shift;
        lvds_port_reference(self->link, p, &shift);
        for (int lane = 0; lane < self->link->ports[p].lane_count; lane++) {
            double delay = self->link->ports[p].lanes[lane].delay;
            timeline->config.measurements->ports[p].eyes[lane].delay = round(delay);
            reach = LVDS_MAX(reach, (size_t)(LVDS_SLOTS * (abs(shift) + 2) + fabs(delay)));
        }
    }
    self->seam_bits = 2 * (reach + LOOK_AHEAD);
    self->overlap_stride = 2 * self->seam_bits / 8 + LVDS_PADDING;
    self->overlap = lvds_alloc_padded(self->overlap_stride * LVDS_MAX_PORTS * WIRES);
    if (self->overlap)
        return self;
    close_packed(self);
    return NULL;
}

/* How many ticks after the cursor the port's words start, 0 to 6; -1 if its clock is not steady. */
static int find_phase(const packed *self, const window *view, int p)
{
    const lvds_port *port = &self->link->ports[p];
    int rotation = port->rotation + self->link->map.rotation;
    if (port->clock < 0)
        return lvds_slot_of(rotation - self->cursor);
    if (!view->bits[p][CLOCK])
        return -1;
    uint64_t bits = lvds_bits_peek(view->bits[p][CLOCK], (size_t)(self->cursor - view->start));
    bits = (port->clock_inverted ? ~bits : bits) << 8 >> 8;
    unsigned word = bits & 127, rises = word & ~(word << 1 | word >> 6);
    if (bits != lvds_bits_repeat(word) || __builtin_popcount(rises) != 1)
        return -1;
    return lvds_slot_of(__builtin_ctz(rises) + 2 + rotation);
}

/* The offset of the port's word that is nearest to its reference's, moved by its shift. */
static int port_offset(const packed *self, const int *phases, int p)
{
    int shift, lead = lvds_lead_port(self->link);
    int reference = lvds_port_reference(self->link, p, &shift);
    return lvds_slot_of(phases[reference] - phases[lead] + 3) - 3 +
           lvds_slot_of(phases[p] - phases[reference] + 3) - 3 + LVDS_SLOTS * shift;
}

static void lock_at(packed *self, const window *view, const int *phases)
{
    lvds_measurements *measurements = self->timeline->config.measurements;
    self->cursor += phases[lvds_lead_port(self->link)];
    self->earliest = self->latest = 0;
    for (int p = 0; p < self->port_count; p++) {
        const uint8_t *clock = view->bits[p][CLOCK];
        self->patterns[p] = clock
                                ? lvds_bits_peek(clock, (size_t)(self->cursor - view->start)) & 127
                                : LVDS_CLOCK_WORD;
        measurements->ports[p].duty = __builtin_popcount(self->patterns[p]) / (double)LVDS_SLOTS;
        self->port_offsets[p] = port_offset(self, phases, p);
        for (int lane = 0; lane < self->link->ports[p].lane_count; lane++) {
            int offset = self->port_offsets[p] + (int)round(self->link->ports[p].lanes[lane].delay);
            self->lane_offsets[p][lane] = offset;
            self->earliest = LVDS_MIN(self->earliest, offset);
            self->latest = LVDS_MAX(self->latest, offset);
        }
    }
    while (self->cursor + self->earliest < self->stretch_start)
        self->cursor += LVDS_SLOTS;
    self->locked = true;
    lvds_measure(measurements, LVDS_PERIOD, LVDS_SLOTS,
                 &(lvds_place){(double)self->cursor, -1, -1, 0, -1});
}

static bool search(packed *self, const window *view)
{
    for (; self->cursor + 8 * LVDS_SLOTS <= view->end; self->cursor++) {
        int phases[LVDS_MAX_PORTS] = {0}, p = 0;
        while (p < self->port_count && (phases[p] = find_phase(self, view, p)) >= 0)
            p++;
        if (p == self->port_count) {
            lock_at(self, view, phases);
            return true;
        }
    }
    return false;
}

/* For how many of `count` words, from `skip` words after the cursor, every clock is right. */
static size_t count_steady(const packed *self, const window *view, size_t skip, size_t count,
                           int *wrong_port)
{
    size_t at = (size_t)(self->cursor - view->start) + LVDS_SLOTS * skip;
    for (int p = 0; p < self->port_count; p++) {
        if (!view->bits[p][CLOCK])
            continue;
        size_t steady = lvds_count_matching_words(&self->kernels, view->bits[p][CLOCK], at, count,
                                                  127, self->patterns[p]);
        *wrong_port = steady < count ? p : *wrong_port;
        count = steady;
    }
    return count;
}

/* How many bad clock words lie before two good ones on the old grid; 0 if too many do. */
static size_t count_bridged(const packed *self, const window *view)
{
    int port = 0;
    for (size_t bad = 1; bad <= BRIDGED_WORDS; bad++) {
        if (self->cursor + self->latest + LVDS_SLOTS * (int64_t)(bad + 2) > view->end)
            return 0;
        if (count_steady(self, view, bad, 2, &port) == 2)
            return bad;
    }
    return 0;
}

/* The slice that starts `skip` words after the cursor. */
static void plan_prefetch(const packed *self, const window *view, size_t skip, lvds_prefetch *plan)
{
    size_t at = ((size_t)(self->cursor - view->start) + LVDS_SLOTS * skip) / 8;
    *plan = (lvds_prefetch){.bytes = SLICE_WORDS * LVDS_SLOTS / 8};
    for (int wire = CLOCK; wire >= 0; wire--)
        for (int p = 0; p < self->port_count; p++)
            if (view->bits[p][wire])
                plan->wires[plan->wire_count++] = view->bits[p][wire] + at;
}

/* Passes on `count` of the `available` words. */
static int give(packed *self, const window *view, size_t count, size_t available, lvds_error *error)
{
    lvds_word_span spans[LVDS_MAX_PORTS];
    lvds_words words = {.count = count, .steady = true};
    lvds_prefetch following;
    int port = 0;
    if (count < available && count_steady(self, view, count, 1, &port) == 1) {
        plan_prefetch(self, view, count, &following);
        words.following = &following;
    }

    for (int p = 0; p < self->port_count; p++) {
        for (int lane = 0; lane < self->link->ports[p].lane_count; lane++)
            words.lanes[p][lane] =
                (lvds_cursor){view->bits[p][lane],
                              (size_t)(self->cursor + self->lane_offsets[p][lane] - view->start)};
        spans[p] = (lvds_word_span){.start = (double)(self->cursor + self->port_offsets[p]) - 0.5,
                                    .period = LVDS_SLOTS,
                                    .lane_delay = {NAN, NAN, NAN, NAN, NAN}};
        words.clocks[p].spans = &spans[p];
    }
    self->cursor += LVDS_SLOTS * (int64_t)count;
    return lvds_timeline_give(self->timeline, &words, error);
}

static int receive(packed *self, const window *view, bool final, lvds_error *error)
{
    while (self->locked || search(self, view)) {
        int64_t bits = view->end - self->cursor - self->latest - (final ? 0 : LOOK_AHEAD);
        if (bits < LVDS_SLOTS)
            return 0;
        int port = 0;
        size_t available = (size_t)bits / LVDS_SLOTS;
        size_t count = count_steady(self, view, 0, LVDS_MIN(available, SLICE_WORDS), &port);
        if (count == 0 && (count = count_bridged(self, view)) > 0)
            self->timeline->config.measurements->ports[port].glitches++;
        if (count == 0) {
            lvds_timeline_lose(self->timeline, port);
            self->locked = false;
            continue;
        }
        int status = give(self, view, count, available, error);
        if (status < 0)
            return status;
    }
    return 0;
}

/* Puts the ticks [from, to) of `view` into the overlap, which then starts at `start`. */
static void copy_to_overlap(packed *self, const window *view, int64_t from, int64_t to,
                            int64_t start)
{
    for (int p = 0; p < self->port_count; p++) {
        for (int wire = 0; wire < WIRES; wire++) {
            uint8_t *overlap = self->overlap + self->overlap_stride * (size_t)(p * WIRES + wire);
            const uint8_t *bits = view->bits[p][wire];
            if (bits && bits == overlap)
                memmove(overlap, overlap + (from - view->start) / 8, (size_t)(to - from + 7) / 8);
            else if (bits)
                lvds_bits_copy(overlap, (size_t)(from - start), bits, (size_t)(from - view->start),
                               (size_t)(to - from));
            self->joined.bits[p][wire] = bits ? overlap : NULL;
        }
    }
    self->joined.start = start;
    self->joined.end = to;
}

static int push_packed(void *state, const lvds_block *block, lvds_error *error)
{
    packed *self = state;
    window view = {.start = block->start, .end = block->end};
    for (int p = 0; p < self->port_count; p++) {
        for (int wire = 0; wire < WIRES; wire++) {
            int channel = channel_of(&self->link->ports[p], wire);
            view.bits[p][wire] = channel < 0 ? NULL : block->tracks[channel].bits;
        }
    }
    if (!self->started)
        self->stretch_start = self->cursor = self->joined.start = block->start;
    self->started = true;
    int64_t seam_bits = (int64_t)self->seam_bits;
    copy_to_overlap(self, &view, view.start, LVDS_MIN(view.end, view.start + seam_bits),
                    self->joined.start);
    int status = receive(self, &self->joined, false, error);
    if (self->joined.end == view.end)
        view = self->joined;
    else if (status == 0)
        status = receive(self, &view, false, error);
    int64_t keep_from = view.start + LVDS_MAX(view.end - view.start - seam_bits, 0) / 8 * 8;
    copy_to_overlap(self, &view, keep_from, view.end, keep_from);
    return status;
}

static int flush_packed(void *state, lvds_error *error)
{
    packed *self = state;
    int status = self->started ? receive(self, &self->joined, true, error) : 0;
    self->started = self->locked = false;
    return status;
}

const lvds_front_end lvds_packed_front_end = {open_packed, push_packed, flush_packed, close_packed};
