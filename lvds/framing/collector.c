#include "lvds/framing/collector.h"

#include "lvds/bits.h"

enum {
    GLITCH_WORDS = 2,  /* DE pulses and dropouts this short are bit errors... */
    GLITCHY_WIDTH = 8, /* ...on lines wider than this */
    NOT_YET = -1
};

int lvds_gathering_init(lvds_gathering *gathering, const lvds_link *link, lvds_isa isa,
                        lvds_error *error)
{
    int ports = link->layout->port_count;
    gathering->link = link;
    gathering->receive = lvds_receive_kernels_for(isa);
    gathering->pixel = lvds_pixel_kernels_for(isa);
    for (int lane = 0; lane < link->map.lane_count; lane++)
        for (int k = 0; k < LVDS_SLOTS; k++)
            gathering->has_late_bits |= link->map.slots[lane][k].late;
    for (int p = 0; p < ports; p++) {
        lvds_unmap_compile(&gathering->unmaps[p], &link->map, &link->ports[p], false);
        lvds_unmap_compile(&gathering->late_unmaps[p], &link->map, &link->ports[p], true);
    }
    gathering->max_words = LVDS_MAX_WIDTH / ports;
    /* The odd 320 bytes keep the planes out of each other's cache sets. */
    gathering->stride = (size_t)gathering->max_words + LVDS_PADDING + 320;
    gathering->buffers = lvds_alloc_padded(gathering->stride * LVDS_PLANE_COUNT * (size_t)ports *
                                           (LVDS_SCRATCH_SLOT + 1));
    return gathering->buffers ? 0 : lvds_fail_memory(error);
}

static void watch_slot(lvds_collector *self, int lane, int k, int control)
{
    const lvds_link *link = self->shared->link;
    int watch = 0;
    while (watch < self->watch_count && self->watches[watch].lane != lane)
        watch++;
    self->watch_count = LVDS_MAX(self->watch_count, watch + 1);
    self->watches[watch].lane = lane;
    self->watches[watch].mask |= 1u << k;
    bool flip = link->map.slots[lane][k].inverted != link->ports[self->leader].lanes[lane].inverted;
    flip ^= control == 0 && link->de_active_low;
    for (int word = 0; word < 128; word++)
        self->watches[watch].levels[word] |= (uint8_t)(((word >> k & 1) != flip) << control);
}

void lvds_collector_init(lvds_collector *self, lvds_gathering *shared, int leader, unsigned ports,
                         bool with_syncs)
{
    *self = (lvds_collector){.shared = shared, .ports = ports, .leader = leader, .fresh = true};
    const lvds_map *map = &shared->link->map;
    const lvds_port *port = &shared->link->ports[leader];
    for (int lane = 0; lane < LVDS_MIN(map->lane_count, port->lane_count); lane++) {
        for (int k = 0; k < LVDS_SLOTS && port->lanes[lane].channel >= 0; k++) {
            int control = map->slots[lane][k].role - LVDS_DE;
            if (control >= 0 && control < (with_syncs ? 3 : 1))
                watch_slot(self, lane, k, control);
        }
    }
}

/* Bits that travel a word late belong to the pixel before. */
static void gather_late_bits(const lvds_gathering *shared, int port, const lvds_cursor *lanes,
                             size_t count, const lvds_planes *out, size_t skip)
{
    lvds_planes late = lvds_gathering_planes(shared, LVDS_SCRATCH_SLOT, 0, 0);
    shared->pixel.deserialise(&shared->late_unmaps[port], lanes, count, &late);
    for (int plane = 0; plane < shared->late_unmaps[port].plane_count; plane++)
        for (size_t i = skip; i < count; i++)
            (out->plane[plane] + i)[-1] |= late.plane[plane][i];
}

void lvds_collector_save(lvds_collector *self, const lvds_words *words)
{
    const lvds_gathering *shared = self->shared;
    const lvds_piece *piece = &self->pieces[self->closed];
    int64_t from = self->gathered_to;
    int64_t to = LVDS_MIN(self->position, piece->rise + shared->max_words + 1);
    if (!self->open || to <= from)
        return;
    self->gathered_to = to;
    for (int port = 0; self->ports >> port; port++) {
        if (!(self->ports >> port & 1))
            continue;
        lvds_cursor lanes[LVDS_MAX_LANES];
        for (int lane = 0; lane < LVDS_MAX_LANES; lane++) {
            const lvds_cursor *start = &words->lanes[port][lane];
            lanes[lane] =
                (lvds_cursor){start->bytes, start->at + LVDS_SLOTS * (size_t)(from - words->first)};
        }
        lvds_planes out = lvds_gathering_planes(shared, piece->slot, port, from - piece->rise);
        shared->pixel.deserialise(&shared->unmaps[port], lanes, (size_t)(to - from), &out);
        if (shared->has_late_bits)
            gather_late_bits(shared, port, lanes, (size_t)(to - from), &out, from == piece->rise);
    }
}

void lvds_collector_pop(lvds_collector *self)
{
    size_t kept = (size_t)--self->closed + self->open;
    memmove(self->pieces, self->pieces + 1, kept * sizeof(lvds_piece));
}

void lvds_collector_pop_glitch(lvds_collector *self)
{
    lvds_blank before = self->pieces[0].blank;
    int64_t words = before.before_next + self->pieces[0].words;
    lvds_collector_pop(self);
    self->shared->de_glitches++;
    bool ended = self->closed || self->open;
    lvds_blank *after = ended ? &self->pieces[0].blank : &self->blank;
    if (!after->lost)
        after->before_next += ended ? words : -words;
    after->after_last = before.lost ? before.after_last : words + after->after_last;
    after->lost |= before.lost;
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

static void open_piece(lvds_collector *self, const lvds_words *words)
{
    if (self->closed == LVDS_PIECES - 1)
        lvds_collector_pop(self);
    unsigned used = 0;
    for (int i = 0; i < self->closed; i++)
        used |= 1u << self->pieces[i].slot;
    lvds_piece *piece = &self->pieces[self->closed];
    piece->rise = self->position;
    piece->words = piece->lost_from = piece->lost_to = 0;
    piece->cut_start = self->fresh;
    piece->cut_end = false;
    piece->blank = blank_so_far(self);
    piece->slot = __builtin_ctz(~used);
    for (int port = self->shared->link->layout->port_count - 1; port >= 0; port--) {
        size_t word = (size_t)(self->position - words->first);
        piece->time[port] = lvds_words_time(words, port, word, &piece->period);
        memcpy(piece->lane_delay[port], lvds_words_span(words, port, word)->lane_delay,
               sizeof piece->lane_delay[port]);
    }
    self->open = true;
    self->close_at = NOT_YET;
    self->gathered_to = self->position;
}

/* A line that ends too soon stays open a little, in case DE comes back. */
static void note_fall(lvds_collector *self)
{
    lvds_piece *piece = &self->pieces[self->closed];
    piece->words = self->position - piece->rise;
    bool early = self->shared->width > GLITCHY_WIDTH && piece->words < self->shared->width &&
                 piece->words > GLITCH_WORDS && !piece->cut_start;
    self->close_at = self->position + (early ? GLITCH_WORDS + 1 : self->shared->has_late_bits);
}

static void close_piece(lvds_collector *self)
{
    const lvds_piece *piece = &self->pieces[self->closed];
    self->open = false;
    if (self->shared->width > GLITCHY_WIDTH && piece->words <= GLITCH_WORDS && !piece->cut_start &&
        !piece->cut_end) {
        self->shared->de_glitches++;
        return;
    }
    self->closed++;
    self->blank = (lvds_blank){.before_next = piece->rise + piece->words};
}

static unsigned read_levels(lvds_collector *self, const lvds_words *words)
{
    unsigned levels = 0;
    for (int i = 0; i < self->watch_count; i++) {
        struct lvds_watch *watch = &self->watches[i];
        const lvds_cursor *lane = &words->lanes[self->leader][watch->lane];
        size_t at = lane->at + LVDS_SLOTS * (size_t)(self->position - words->first);
        watch->seen = (unsigned)lvds_bits_peek(lane->bytes, at) & watch->mask;
        levels |= watch->levels[watch->seen];
    }
    return levels;
}

static unsigned change_levels(lvds_collector *self, const lvds_words *words)
{
    unsigned events = LVDS_LEVELS_CHANGED;
    self->levels = read_levels(self, words);
    bool active = self->levels & LVDS_CONTROL_DE;
    if (active && !self->open) {
        open_piece(self, words);
        events |= LVDS_PIECE_OPENED;
    } else if (active && self->close_at != NOT_YET) {
        self->close_at = NOT_YET;
        self->shared->de_glitches++;
    } else if (!active && self->open && self->close_at == NOT_YET) {
        note_fall(self);
    }
    self->fresh = false;
    return events;
}

unsigned lvds_collector_step(lvds_collector *self, const lvds_words *words, int64_t limit)
{
    if (self->open && self->close_at != NOT_YET) {
        if (self->close_at == self->position) {
            lvds_collector_save(self, words);
            close_piece(self);
            return LVDS_PIECE_CLOSED;
        }
        limit = LVDS_MIN(limit, self->close_at);
    }
    size_t count = self->fresh ? 0 : (size_t)(limit - self->position);
    for (int i = 0; i < self->watch_count && count; i++) {
        const struct lvds_watch *watch = &self->watches[i];
        const lvds_cursor *lane = &words->lanes[self->leader][watch->lane];
        size_t at = lane->at + LVDS_SLOTS * (size_t)(self->position - words->first);
        count = lvds_count_matching_words(&self->shared->receive, lane->bytes, at, count,
                                          watch->mask, watch->seen);
    }
    self->position += (int64_t)count;
    return self->position < limit ? change_levels(self, words) : 0;
}

void lvds_collector_interrupt(lvds_collector *self, int64_t resume, bool timed)
{
    lvds_piece *piece = &self->pieces[self->closed];
    bool active = self->open && self->close_at == NOT_YET;
    if (active && timed && !piece->cut_start && resume - piece->rise < self->shared->width) {
        /* The last word before a loss is suspect too. */
        piece->lost_from = piece->lost_to ? piece->lost_from : self->position - piece->rise - 1;
        piece->lost_to = resume - piece->rise;
        self->gathered_to = resume;
    } else {
        if (active) {
            piece->words = self->position - piece->rise;
            piece->cut_end = true;
        }
        if (self->open)
            close_piece(self);
        self->blank = (lvds_blank){blank_so_far(self).after_last, resume, true};
    }
    self->position = resume;
    self->fresh = true;
}
