#include "lvds/framing/collector.h"

#include "lvds/bits.h"

enum {
    GLITCH_WORDS = 2,  /* DE pulses and dropouts this short are bit errors... */
    GLITCHY_WIDTH = 8, /* ...on lines wider than this */
    PULSE_CHANGES = 2,
    NOT_YET = -1
};

int lvds_line_buffers_init(lvds_line_buffers *buffers, const lvds_link *link, lvds_isa isa,
                           lvds_error *error)
{
    int ports = link->layout->port_count;
    buffers->link = link;
    buffers->receive = lvds_receive_kernels_for(isa);
    buffers->pixel = lvds_pixel_kernels_for(isa);
    for (int p = 0; p < ports; p++) {
        for (int lane = 0; lane < link->map.lane_count; lane++)
            for (int k = 0; k < LVDS_SLOTS; k++)
                buffers->has_late_bits |= lvds_port_slot(&link->map, &link->ports[p], lane, k).late;
        lvds_unmap_compile(&buffers->unmaps[p], &link->map, &link->ports[p], false);
        lvds_unmap_compile(&buffers->late_unmaps[p], &link->map, &link->ports[p], true);
    }
    buffers->draws_from_lanes =
        lvds_packed_line_init(&buffers->packed_line, link->layout, buffers->unmaps) &&
        buffers->pixel.draw && !buffers->has_late_bits;
    buffers->max_words = LVDS_MAX_WIDTH / ports;
    /* The odd 320 bytes keep the planes out of each other's cache sets. */
    buffers->stride = (size_t)buffers->max_words + LVDS_PADDING + 320;
    buffers->memory = lvds_alloc_padded(buffers->stride * LVDS_PLANE_COUNT * (size_t)ports *
                                        (LVDS_SCRATCH_SLOT + 1));
    return buffers->memory ? 0 : lvds_fail_memory(error);
}

static void watch_slot(lvds_collector *self, int lane, int k, int control)
{
    const lvds_link *link = self->shared->link;
    int watch = 0;
    while (watch < self->control_lane_count && self->control_lanes[watch].lane != lane)
        watch++;
    self->control_lane_count = LVDS_MAX(self->control_lane_count, watch + 1);
    self->control_lanes[watch].lane = lane;
    self->control_lanes[watch].mask |= 1u << k;
    const lvds_port *port = &link->ports[self->de_port];
    bool flip = lvds_port_slot(&link->map, port, lane, k).inverted != port->lanes[lane].inverted;
    if (control == 0)
        self->de_lane = lane;
    flip ^= control == 0 && link->de_active_low;
    for (int word = 0; word < 128; word++)
        self->control_lanes[watch].levels[word] |= (uint8_t)(((word >> k & 1) != flip) << control);
}

void lvds_collector_init(lvds_collector *self, lvds_line_buffers *shared, int de_port,
                         unsigned ports, bool with_syncs)
{
    *self = (lvds_collector){.shared = shared, .ports = ports, .de_port = de_port, .fresh = true};
    const lvds_map *map = &shared->link->map;
    const lvds_port *port = &shared->link->ports[de_port];
    for (int lane = 0; lane < LVDS_MIN(map->lane_count, port->lane_count); lane++) {
        for (int k = 0; k < LVDS_SLOTS && port->lanes[lane].channel >= 0; k++) {
            int control = lvds_port_slot(map, port, lane, k).role - LVDS_DE;
            if (control >= 0 && control < (with_syncs ? 3 : 1))
                watch_slot(self, lane, k, control);
        }
    }
}

/* Bits that travel a word late belong to the pixel before. */
static void gather_late_bits(const lvds_line_buffers *shared, int port, const lvds_cursor *lanes,
                             size_t count, const lvds_planes *out, size_t skip)
{
    lvds_planes late = lvds_line_buffers_planes(shared, LVDS_SCRATCH_SLOT, 0, 0);
    shared->pixel.deserialise(&shared->late_unmaps[port], lanes, count, &late);
    for (int plane = 0; plane < shared->late_unmaps[port].plane_count; plane++)
        for (size_t i = skip; i < count; i++)
            (out->plane[plane] + i)[-1] |= late.plane[plane][i];
}

void lvds_line_buffers_gather(const lvds_line_buffers *buffers, const lvds_segment *segment,
                              int port, int64_t from, int64_t to)
{
    lvds_cursor lanes[LVDS_MAX_LANES];
    for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
        lanes[lane] = lvds_words_lane(buffers->words, port, lane, from);
    lvds_planes out = lvds_line_buffers_planes(buffers, segment->slot, port, from - segment->rise);
    buffers->pixel.deserialise(&buffers->unmaps[port], lanes, (size_t)(to - from), &out);
    if (buffers->has_late_bits)
        gather_late_bits(buffers, port, lanes, (size_t)(to - from), &out, from == segment->rise);
}

static void gather(const lvds_collector *self, const lvds_segment *segment, int64_t from,
                   int64_t to)
{
    for (int port = 0; self->ports >> port; port++)
        if (self->ports >> port & 1)
            lvds_line_buffers_gather(self->shared, segment, port, from, to);
}

static void save_open_segment(lvds_collector *self)
{
    const lvds_segment *segment = &self->segments[self->closed];
    int64_t to = LVDS_MIN(self->position, segment->rise + self->shared->max_words + 1);
    if (!self->open || self->noisy || to <= self->gathered_to)
        return;
    gather(self, segment, self->gathered_to, to);
    self->gathered_to = to;
}

void lvds_collector_save(lvds_collector *self)
{
    for (lvds_segment *segment = self->segments; segment < self->segments + self->closed;
         segment++) {
        if (segment->in_lanes)
            gather(self, segment, segment->rise, segment->rise + segment->words);
        segment->in_lanes = false;
    }
    save_open_segment(self);
}

void lvds_collector_pop(lvds_collector *self)
{
    size_t kept = (size_t)--self->closed + self->open;
    self->has_popped = true;
    memmove(self->segments, self->segments + 1, kept * sizeof(lvds_segment));
}

void lvds_collector_pop_glitch(lvds_collector *self)
{
    lvds_blank before = self->segments[0].blank;
    int64_t words = before.before_next + self->segments[0].words;
    lvds_collector_pop(self);
    self->de_glitches++;
    bool ended = self->closed || self->open;
    lvds_blank *after = ended ? &self->segments[0].blank : &self->blank;
    if (!after->lost)
        after->before_next += ended ? words : -words;
    after->after_last = before.lost ? before.after_last : words + after->after_last;
    after->lost |= before.lost;
    after->noisy |= before.noisy;
}

/* The blank as it stands at the present word. */
static lvds_blank blank_so_far(const lvds_collector *self)
{
    lvds_blank blank = self->blank;
    blank.before_next = self->position - blank.before_next;
    if (!blank.lost)
        blank.after_last = blank.before_next;
    return blank;
}

void lvds_segment_set_times(lvds_segment *segment, const lvds_words *words, int port_count)
{
    size_t word = (size_t)(segment->rise - words->first);
    for (int port = port_count - 1; port >= 0; port--) {
        segment->time[port] = lvds_words_time(words, port, word, &segment->period);
        memcpy(segment->lane_delay[port], lvds_words_span(words, port, word)->lane_delay,
               sizeof segment->lane_delay[port]);
    }
}

static void open_segment(lvds_collector *self, const lvds_words *words)
{
    if (self->closed == LVDS_SEGMENTS - 1)
        lvds_collector_pop(self);
    unsigned used = 0;
    for (int i = 0; i < self->closed; i++)
        used |= 1u << self->segments[i].slot;
    lvds_segment *segment = &self->segments[self->closed];
    segment->rise = self->position;
    segment->words = segment->lost_from = segment->lost_to = 0;
    segment->start_missing = self->fresh;
    segment->end_missing = segment->in_lanes = false;
    segment->blank = blank_so_far(self);
    segment->slot = __builtin_ctz(~used);
    lvds_segment_set_times(segment, words, self->shared->link->layout->port_count);
    self->open = true;
    self->close_at = NOT_YET;
    self->gathered_to = self->position;
}

/* A line that ends too soon stays open a little, in case DE comes back. */
static void note_fall(lvds_collector *self)
{
    lvds_segment *segment = &self->segments[self->closed];
    segment->words = self->position - segment->rise;
    bool early = self->shared->width > GLITCHY_WIDTH && segment->words < self->shared->width &&
                 segment->words > GLITCH_WORDS && !segment->start_missing;
    self->close_at = self->position + (early ? GLITCH_WORDS + 1 : self->shared->has_late_bits);
}

static void close_segment(lvds_collector *self)
{
    const lvds_segment *segment = &self->segments[self->closed];
    self->open = false;
    if (self->shared->width > GLITCHY_WIDTH && segment->words <= GLITCH_WORDS &&
        !segment->start_missing && !segment->end_missing) {
        self->de_glitches++;
        return;
    }
    self->closed++;
    self->blank = (lvds_blank){.before_next = segment->rise + segment->words};
}

/* The pixels of a line that came in one piece stay in their lanes, to be drawn from there. */
static void finish_segment(lvds_collector *self)
{
    lvds_segment *segment = &self->segments[self->closed];
    segment->in_lanes = self->shared->draws_from_lanes && self->gathered_to == segment->rise &&
                        segment->words == self->shared->width &&
                        segment->words <= self->shared->max_words;
    if (!segment->in_lanes)
        save_open_segment(self);
    close_segment(self);
}

static unsigned read_levels(lvds_collector *self, const lvds_words *words)
{
    self->newest_change = (self->newest_change + 1) % LVDS_CHANGES_KEPT;
    lvds_control_change *change = &self->changes[self->newest_change];
    *change = (lvds_control_change){.at = self->position, .width = self->shared->width};
    for (int i = 0; i < self->control_lane_count; i++) {
        struct lvds_control_lane *watch = &self->control_lanes[i];
        lvds_cursor lane = lvds_words_lane(words, self->de_port, watch->lane, self->position);
        watch->seen = (unsigned)lvds_bits_peek(lane.bytes, lane.at) & watch->mask;
        change->seen[i] = (uint8_t)watch->seen;
        change->levels |= watch->levels[watch->seen];
    }
    return change->levels;
}

/* How long DE must hold a level to have settled. Noise does that once in 65,536 words. While the
 * width is not known, any pattern of DE may be lines. */
static int64_t settling_words(const lvds_collector *self)
{
    return LVDS_MIN(LVDS_SETTLING_WORDS, self->shared->width / 2);
}

static void note_changes(lvds_collector *self, unsigned changed)
{
    lvds_unsettled *run = &self->run;
    bool moved = changed & LVDS_CONTROL_DE, settled = self->position >= run->settles_at;
    if (self->fresh || (moved && settled))
        *run = (lvds_unsettled){
            .first = self->position, .blank = self->blank, .de_glitches = self->de_glitches};
    else if (settled)
        return;
    if (moved || self->fresh)
        run->settles_at = self->position + settling_words(self);
    if (self->noisy)
        return;
    run->de_changes += moved;
    run->sync_changes += !!(changed & LVDS_CONTROL_HS) + !!(changed & LVDS_CONTROL_VS);
}

/* A blanking and one bit error are not noise, and nor is anything that HS and VS do alone. */
static bool is_noise(const lvds_collector *self)
{
    const lvds_unsettled *run = &self->run;
    bool de_is_wrong = run->de_changes > PULSE_CHANGES || self->de_glitches > run->de_glitches;
    return run->de_changes > 2 * PULSE_CHANGES ||
           (de_is_wrong && run->sync_changes > 2 * PULSE_CHANGES);
}

int lvds_collector_settled(const lvds_collector *self)
{
    int count = self->closed;
    while (count && !self->noisy && self->position < self->run.settles_at &&
           self->segments[count - 1].rise + self->segments[count - 1].words >= self->run.first &&
           !self->segments[count - 1].end_missing)
        count--;
    return count;
}

/* Goes back to before the run: the segments that began in it go, and one that ended in it is open
 * again. A piece with neither end seen cannot be placed, so it goes too. */
static void take_back_run(lvds_collector *self)
{
    const lvds_unsettled *run = &self->run;
    int count = self->closed + self->open;
    while (count && self->segments[count - 1].rise >= run->first)
        count--;
    const lvds_segment *last = &self->segments[LVDS_MAX(count, 1) - 1];
    bool still_open = count > self->closed;
    self->open =
        still_open || (count && !last->end_missing && last->rise + last->words >= run->first);
    self->closed = count - self->open;
    self->close_at = NOT_YET;
    self->blank = run->blank;
    self->de_glitches = run->de_glitches;
    self->open &= !last->start_missing;
}

static void begin_noise(lvds_collector *self, const lvds_words *words)
{
    lvds_collector_save(self);
    take_back_run(self);
    self->noisy = true;
    self->noise_from = LVDS_MAX(self->run.first - settling_words(self), self->resumed_at);
    if (self->open)
        self->noise_from = LVDS_MAX(self->noise_from, self->segments[self->closed].rise + 1);
    double period, now = lvds_words_time(words, self->de_port,
                                         (size_t)(self->position - words->first), &period);
    self->noise_time = LVDS_MAX(now - (double)(self->position - self->run.first) * period, 0);
    if (self->noise.bursts > 0)
        return;
    self->noise.before_video = !self->has_popped && !self->closed && !self->open;
    self->noise.place = (lvds_place){self->noise_time, -1, -1, self->de_port, self->de_lane};
}

/* Noise that pauses for less than a line is one burst. */
static void count_burst(lvds_collector *self)
{
    const lvds_unsettled *run = &self->run;
    if (run->first >= self->same_burst_until) {
        lvds_note_event(self->shared->measurements, LVDS_EVENT_NOISE_BURST, self->noise_time, 1);
        if (self->noise.bursts++ == 0)
            self->first_burst_at = run->first;
    }
    int64_t pause = run->first - self->first_burst_at - self->noise.clocks;
    if (self->noise.bursts == 1 && pause <= self->shared->width + LVDS_SETTLING_WORDS)
        self->noise.clocks = run->settles_at - settling_words(self) - self->first_burst_at;
    self->same_burst_until = self->position + self->shared->width;
}

/* The words from the present one, or from the start of the noise, until `resume` are lost. */
static void lose_words(lvds_collector *self, int64_t resume, bool timed)
{
    lvds_segment *segment = &self->segments[self->closed];
    bool active = self->open && self->close_at == NOT_YET;
    if (self->noisy)
        self->position = self->noise_from;
    if (active && timed && !segment->start_missing &&
        resume - segment->rise < self->shared->width) {
        /* The last word before a loss is suspect too. */
        segment->lost_from =
            segment->lost_to ? segment->lost_from : self->position - segment->rise - 1;
        segment->lost_to = resume - segment->rise;
        self->gathered_to = resume;
    } else {
        if (active) {
            segment->words = self->position - segment->rise;
            /* The last pixel's late bits are in the word that was lost. */
            segment->words -= self->shared->has_late_bits && segment->words > 1;
            segment->end_missing = true;
        }
        if (self->open)
            close_segment(self);
        self->blank = (lvds_blank){blank_so_far(self).after_last, resume, true, self->noisy};
    }
    self->position = self->resumed_at = self->run.settles_at = resume;
    self->fresh = true;
    self->noisy = false;
}

static unsigned change_levels(lvds_collector *self, const lvds_words *words)
{
    unsigned events = LVDS_LEVELS_CHANGED, before = self->levels;
    self->levels = read_levels(self, words);
    note_changes(self, self->fresh ? 0 : before ^ self->levels);
    if (self->noisy)
        return events;
    if (is_noise(self)) {
        begin_noise(self, words);
        return events | LVDS_NOISE_BEGAN;
    }
    bool active = self->levels & LVDS_CONTROL_DE;
    if (active && !self->open) {
        open_segment(self, words);
        events |= LVDS_SEGMENT_OPENED;
    } else if (active && self->close_at != NOT_YET) {
        self->close_at = NOT_YET;
        self->de_glitches++;
    } else if (!active && self->open && self->close_at == NOT_YET) {
        note_fall(self);
    }
    self->fresh = false;
    return events;
}

unsigned lvds_collector_step(lvds_collector *self, const lvds_words *words, int64_t limit)
{
    if (self->noisy && self->position == self->run.settles_at) {
        count_burst(self);
        lose_words(self, self->position, true);
        return LVDS_NOISE_ENDED;
    }
    if (self->noisy) {
        limit = LVDS_MIN(limit, self->run.settles_at);
    } else if (self->open && self->close_at != NOT_YET) {
        if (self->close_at == self->position) {
            finish_segment(self);
            return LVDS_SEGMENT_CLOSED;
        }
        limit = LVDS_MIN(limit, self->close_at);
    }
    size_t count = self->fresh ? 0 : (size_t)(limit - self->position);
    for (int i = 0; i < self->control_lane_count && count; i++) {
        const struct lvds_control_lane *watch = &self->control_lanes[i];
        lvds_cursor lane = lvds_words_lane(words, self->de_port, watch->lane, self->position);
        count = lvds_count_matching_words(&self->shared->receive, lane.bytes, lane.at, count,
                                          watch->mask, watch->seen);
    }
    self->position += (int64_t)count;
    return self->position < limit ? change_levels(self, words) : 0;
}

void lvds_collector_skip(lvds_collector *self, int64_t words)
{
    self->position += words;
    self->gathered_to += words;
    self->blank.before_next += words;
    self->run.first += words;
    self->run.settles_at += words;
    self->run.blank.before_next += words;
    for (int i = 0; i < LVDS_CHANGES_KEPT; i++)
        self->changes[i].at += words;
    if (self->open)
        lvds_segment_move(self->segments, words);
}

void lvds_collector_interrupt(lvds_collector *self, int64_t resume, bool timed)
{
    /* Bits that are misread just before or after the clock is lost are no fault of the lanes. */
    if (self->noisy && !timed)
        count_burst(self);
    lose_words(self, resume, timed);
    self->same_burst_until = timed ? resume + LVDS_SETTLING_WORDS : resume;
}
