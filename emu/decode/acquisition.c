#include "emu/decode/acquisition.h"

#include <stdlib.h>

#include "emu/decode/word_candidates.h"
#include "emu/decode/word_search.h"

#define FIRST_TRY_EDGES 32768
#define BACKLOG_BYTES ((size_t)64 << 20)
#define FLAT_BYTES ((size_t)96 << 20)     /* a frame must fit to be decoded again from its start */
#define CONTENT_BYTES ((size_t)128 << 20) /* that, and what follows it for detection */

enum {
    FEWEST_LANES = 3,
    IDLE_EDGES = 16,
    COLOURS_SEARCHED = 8, /* after so many, only a frame that is not flat is searched again */
    MOST_SEARCHES = 16
};

/* Wrong names are reported before anything is read. */
static int check_names(const emu_acquisition *self, lvds_error *error)
{
    const lvds_signal *signal = &self->info->signal;
    lvds_declared declared;
    int status = 0;
    if (self->try_bits)
        status = emu_declare(&self->declarations, signal, NULL, true, &declared, error);
    if (!self->try_words || (self->try_bits && status == 0))
        return status;
    return emu_word_names_check(&self->declarations, signal, error);
}

int emu_acquisition_init(emu_acquisition *self, const capture_info *info,
                         const emu_decoder_options *options, emu_acquisition_sink sink,
                         lvds_error *error)
{
    *self = (emu_acquisition){.info = info,
                              .options = options,
                              .sink = sink,
                              .next_try = FIRST_TRY_EDGES,
                              .searched_from = INT64_MIN,
                              .passed = INT64_MIN};
    self->writer = (emu_backlog_writer){.signal = &info->signal, .held = &self->backlog};
    int status = emu_declarations_load(&self->declarations, &options->link, info, error);
    if (status < 0)
        return status;
    const emu_link_options *link = self->declarations.options;
    self->try_bits = !emu_ports_name_buses(link, &info->signal);
    self->try_words =
        !self->try_bits || (!link->ports[0] && lvds_word_lane_count(&info->signal) >= FEWEST_LANES);
    if ((status = check_names(self, error)) < 0)
        lvds_error_prefix(error, info->name);
    return status < 0 ? status : lvds_edge_counts_init(&self->edge_counts, &info->signal, error);
}

static int detect_as(const emu_search *search, bool words, emu_found *found, lvds_error *error)
{
    found->words.ticks = 0;
    return words ? emu_word_search(search, found, error) : emu_detect(search, NULL, found, error);
}

/* Returns 1 if found, 0 if more is wanted. A debug core's capture is tried as words first. Any
 * other is tried as serial pins first, so that they win over a design's internal registers. The
 * first reading's error is the one reported. */
static int search(emu_acquisition *self, bool last, lvds_error *error)
{
    emu_search all = {
        &self->declarations, &self->info->signal, self->backlog.blocks, self->backlog.count, last,
        self->options->isa};
    bool words = self->try_words && (!self->try_bits || self->info->signal.clocked);
    self->found.without_link.count = 0;
    int status = detect_as(&all, words, &self->found, error);
    if (status < 0 && status != LVDS_ERR_MEMORY && self->try_bits && self->try_words) {
        int other = detect_as(&all, !words, &self->found, NULL);
        status = other == LVDS_ERR_MEMORY ? lvds_fail_memory(error) : other >= 0 ? other : status;
    }
    if (status < 0 && status != LVDS_ERR_MEMORY)
        lvds_error_prefix(error, self->info->name);
    return status < 0 ? status : status == 0;
}

static int announce(emu_acquisition *self, lvds_error *error)
{
    if (self->announced)
        return 0;
    self->announced = true;
    return self->sink.link(self->sink.context, true, 0, error);
}

/* Gives the sink the part of `block` before the tick `until` that it has not had. */
static int pass_block(emu_acquisition *self, lvds_block block, int64_t until, lvds_error *error)
{
    if (block.end <= self->passed || block.start >= until || self->passed >= until)
        return 0;
    int status = announce(self, error);
    if (status >= 0)
        status = lvds_block_crop(&self->cropper, &self->info->signal, &block, self->passed, until,
                                 error);
    self->passed = block.end;
    return status < 0 ? status : self->sink.block(self->sink.context, &block, error);
}

static int pass_backlog(emu_acquisition *self, int64_t until, lvds_error *error)
{
    int status = 0;
    for (size_t i = 0; status >= 0 && i < self->backlog.count; i++)
        status = pass_block(self, *self->backlog.blocks[i], until, error);
    return LVDS_MIN(status, 0);
}

static size_t blocks_before(const lvds_block_list *list, int64_t tick)
{
    size_t count = 0;
    while (count < list->count && list->blocks[count]->end <= tick)
        count++;
    return count;
}

static int settle(emu_acquisition *self, lvds_error *error)
{
    self->state = EMU_SETTLED;
    emu_flat_watch_close(&self->watch);
    int status = announce(self, error);
    if (status >= 0)
        status = pass_backlog(self, INT64_MAX, error);
    lvds_block_list_clear(&self->backlog);
    return status;
}

/* Whether flat frames could look different under the link that a later picture shows. */
static bool flat_frames_may_change(const emu_acquisition *self)
{
    const lvds_detection *detection = &self->found.detection;
    const lvds_port *port = &detection->link.ports[0];
    int ports = detection->link.layout->port_count;
    size_t channels =
        self->found.words.ticks > 0 ? self->found.words.count : self->info->signal.channel_count;
    bool room_for_ports = ports < LVDS_MAX_PORTS && !detection->declared.layout &&
                          !detection->declared.port_count &&
                          (int)channels >= ports * (2 * FEWEST_LANES + (port->clock >= 0));
    bool hint_of_ports = detection->observed.copy >= 0 || detection->observed.idle_port >= 0 ||
                         lvds_findings_find(&detection->ambiguous, "layout");
    return (!self->watch.black && detection->ambiguous.count > 0) ||
           (room_for_ports && hint_of_ports);
}

static int pass_flat_frames(emu_acquisition *self, lvds_error *error)
{
    lvds_block_list *backlog = &self->backlog;
    const emu_decoder_options *options = self->options;
    self->looked_ahead |= backlog->bytes >= FLAT_BYTES;
    if (!self->looked_ahead && !options->known &&
        (options->look_ahead || flat_frames_may_change(self)))
        return 0;
    int status = pass_backlog(self, self->watch.flat_until, error);
    lvds_block_list_drop_oldest(backlog, blocks_before(backlog, self->watch.resume));
    /* A frame that is too large to hold goes on in part. */
    while (status == 0 && backlog->bytes >= FLAT_BYTES) {
        status = pass_backlog(self, backlog->blocks[0]->end, error);
        lvds_block_list_drop_oldest(backlog, 1);
    }
    return status;
}

static int after_watching(emu_acquisition *self, lvds_error *error)
{
    if (!self->watch.changed)
        return pass_flat_frames(self, error);
    /* Detection has already taken this very picture for flat. */
    if (self->searches > 0 && self->watch.changed_at <= self->searched_from)
        return settle(self, error);
    emu_flat_watch_close(&self->watch);
    self->searched_from = self->watch.changed_at;
    self->state = EMU_SEARCHING_AGAIN;
    self->next_bytes = 0;
    return self->announced ? pass_backlog(self, self->watch.flat_until, error) : 0;
}

static bool is_provisional(const emu_acquisition *self)
{
    const emu_declarations *declarations = &self->declarations;
    const lvds_detection *detection = &self->found.detection;
    bool map_declared = declarations->map.lane_count || declarations->file.map.lane_count ||
                        self->options->link.panel;
    return detection->flat && (detection->ambiguous.count > 0 || map_declared) &&
           self->searches < MOST_SEARCHES;
}

/* Watches the backlog from the tick `from` on. */
static int start_watching(emu_acquisition *self, int64_t from, lvds_error *error)
{
    self->state = EMU_WATCHING;
    self->looked_ahead = false;
    int status = emu_flat_watch_open(&self->watch, self->info, &self->found, self->options->isa,
                                     self->searches >= COLOURS_SEARCHED, error);
    self->watch.resume = self->watch.flat_until = from;
    for (size_t i = blocks_before(&self->backlog, from); status == 0 && i < self->backlog.count;
         i++) {
        lvds_block block = *self->backlog.blocks[i];
        status =
            lvds_block_crop(&self->cropper, &self->info->signal, &block, from, INT64_MAX, error);
        if (status >= 0)
            status = emu_flat_watch_push(&self->watch, &block, error);
    }
    return status < 0 ? status : after_watching(self, error);
}

static bool same_port(const lvds_port *a, const lvds_port *b)
{
    bool same = a->clock == b->clock && a->clock_inverted == b->clock_inverted &&
                a->rotation == b->rotation && a->lane_count == b->lane_count &&
                a->de_port == b->de_port && a->word_shift == b->word_shift &&
                a->has_own_slots == b->has_own_slots &&
                (!a->has_own_slots || memcmp(a->slots, b->slots, sizeof a->slots) == 0);
    for (int i = 0; same && i < a->lane_count; i++) {
        double apart = a->lanes[i].delay - b->lanes[i].delay;
        same = a->lanes[i].channel == b->lanes[i].channel &&
               a->lanes[i].inverted == b->lanes[i].inverted && apart * apart < 0.25 * 0.25;
    }
    return same;
}

static bool same_link(const emu_found *first, const emu_found *second)
{
    const lvds_link *a = &first->detection.link, *b = &second->detection.link;
    bool same = a->layout == b->layout && a->de_active_low == b->de_active_low &&
                a->map.lane_count == b->map.lane_count && a->map.rotation == b->map.rotation &&
                memcmp(a->map.slots, b->map.slots, sizeof a->map.slots) == 0 &&
                first->words.count == second->words.count &&
                memcmp(first->words.lanes, second->words.lanes,
                       first->words.count * sizeof *first->words.lanes) == 0;
    for (int p = 0; same && p < a->layout->port_count; p++)
        same = same_port(&a->ports[p], &b->ports[p]);
    return same;
}

static void doubt_earlier_frames(emu_acquisition *self, const lvds_link *better)
{
    const lvds_link *used = &self->found.detection.link;
    int channels[LVDS_MAX_WIRES];
    bool resized = used->layout->port_count != better->layout->port_count;
    bool inverted = lvds_link_inverted(used, channels) != lvds_link_inverted(better, channels);
    const char *id = resized ? "layout" : "mapping";
    if ((resized || inverted || !self->watch.black) &&
        !lvds_findings_find(&self->earlier_frames, id))
        lvds_findings_add(&self->earlier_frames, id,
                          "the capture starts with frames of one colour, which were decoded as %s "
                          "%s before a later picture showed the link, so their %s may be wrong. To "
                          "correct them, give the flags that info prints",
                          used->layout->name, used->map.name, resized ? "width" : "colour");
}

/* Takes over the link that the changed picture shows, from the blanking before it. */
static int adopt(emu_acquisition *self, emu_found *better, lvds_error *error)
{
    lvds_detection *detection = &better->detection;
    bool restart = !same_link(&self->found, better);
    if (self->announced && restart)
        doubt_earlier_frames(self, &detection->link);
    if (detection->timing.vactive <= 0)
        detection->timing.vactive = self->found.detection.timing.vactive;
    self->found = *better;
    bool provisional = is_provisional(self);
    for (size_t i = 0; i < self->earlier_frames.count; i++)
        lvds_findings_add(&self->found.detection.ambiguous, self->earlier_frames.items[i].id, "%s",
                          self->earlier_frames.items[i].message);
    self->state = provisional ? EMU_WATCHING : EMU_SETTLED;
    int64_t resume = LVDS_MAX(self->watch.resume, self->backlog.blocks[0]->start), overlap = 0;
    if (restart && self->passed > resume) {
        overlap = self->passed - resume;
        self->passed = resume;
    }
    int status = self->announced ? self->sink.link(self->sink.context, restart, overlap, error) : 0;
    if (status < 0)
        return status;
    return provisional ? start_watching(self, resume, error) : settle(self, error);
}

/* Detects from where the picture changed, in the same kind of signal as before. */
static int detect_again(emu_acquisition *self, size_t first, bool last, emu_found *better,
                        lvds_error *error)
{
    const lvds_block **blocks = self->backlog.blocks + first, *whole = blocks[0];
    emu_search later = {
        &self->declarations, &self->info->signal, blocks, self->backlog.count - first, last,
        self->options->isa};
    lvds_block cropped = *whole;
    int status =
        lvds_block_crop(&self->cropper, later.signal, &cropped,
                        LVDS_MIN(self->watch.changed_at, whole->end - 1), INT64_MAX, error);
    if (status < 0)
        return status;
    blocks[0] = &cropped;
    *better = self->found;
    status = better->words.ticks > 0 ? emu_word_search(&later, better, error)
                                     : emu_detect(&later, NULL, better, error);
    blocks[0] = whole;
    return status;
}

/* If the changed picture shows no link, the provisional one stays. */
static int search_again(emu_acquisition *self, bool last, lvds_error *error)
{
    const lvds_block_list *backlog = &self->backlog;
    size_t first = LVDS_MIN(blocks_before(backlog, self->watch.changed_at), backlog->count - 1);
    size_t bytes = 0;
    for (size_t i = first; i < backlog->count; i++)
        bytes += backlog->sizes[i];
    last |= bytes >= BACKLOG_BYTES || backlog->bytes >= CONTENT_BYTES;
    if (!last && bytes < self->next_bytes)
        return 0;
    self->next_bytes = 3 * bytes;
    emu_found *better = malloc(sizeof *better);
    if (!better)
        return lvds_fail_memory(error);
    int status = detect_again(self, first, last, better, error);
    self->searches += status == 0;
    if (status == 0)
        status = adopt(self, better, error);
    else if (status != LVDS_ERR_MEMORY)
        status = last ? settle(self, error) : 0;
    free(better);
    return status;
}

static int take_link(emu_acquisition *self, lvds_error *error)
{
    return is_provisional(self) ? start_watching(self, INT64_MIN, error) : settle(self, error);
}

/* Detection is tried each time that the backlog has doubled. */
static int search_after_block(emu_acquisition *self, lvds_error *error)
{
    lvds_block_list *backlog = &self->backlog;
    lvds_edge_counts_add(&self->edge_counts, backlog->blocks[backlog->count - 1]);
    bool full = backlog->bytes >= BACKLOG_BYTES;
    if (!full && self->edge_counts.most_edges < self->next_try)
        return 0;
    self->next_try = 2 * self->edge_counts.most_edges + FIRST_TRY_EDGES / 2;
    int status = search(self, full, error);
    /* The newest quarter is kept, since a link may be starting there. */
    if (status == LVDS_ERR_NO_LINK && full)
        lvds_block_list_drop_oldest(backlog, backlog->count - backlog->count / 4);
    return status > 0 ? take_link(self, error) : status == LVDS_ERR_NO_LINK ? 0 : status;
}

static size_t count_idle_channels(const emu_acquisition *self)
{
    size_t count = 0;
    for (size_t c = 0; c < self->info->signal.channel_count; c++)
        count += self->edge_counts.edges[c] < IDLE_EDGES;
    return count;
}

/* A picture may appear only on lanes that were idle, which the provisional link may lack. */
static int watch_block(emu_acquisition *self, const lvds_block *block, lvds_error *error)
{
    size_t idle = self->searches < COLOURS_SEARCHED ? count_idle_channels(self) : 0;
    if (block && idle > 0) {
        lvds_edge_counts_add(&self->edge_counts, block);
        if (count_idle_channels(self) < idle)
            emu_flat_watch_stop(&self->watch, block->start);
    }
    int status = emu_flat_watch_push(&self->watch, block, error);
    return status < 0 ? status : after_watching(self, error);
}

static int after_block(emu_acquisition *self, lvds_error *error)
{
    if (self->state == EMU_SEARCHING)
        return search_after_block(self, error);
    if (self->state == EMU_WATCHING)
        return watch_block(self, self->backlog.blocks[self->backlog.count - 1], error);
    return search_again(self, false, error);
}

static int take_known(emu_acquisition *self, lvds_error *error)
{
    const emu_decoder_options *options = self->options;
    self->found.detection = *options->known;
    if (options->known_words)
        self->found.words = *options->known_words;
    return options->known_provisional ? take_link(self, error) : settle(self, error);
}

int emu_acquisition_push(emu_acquisition *self, const lvds_block *block, lvds_error *error)
{
    int status = self->state == EMU_SEARCHING && self->options->known ? take_known(self, error) : 0;
    int64_t from = block->start;
    while (status >= 0 && self->state != EMU_SETTLED &&
           (status = emu_backlog_add(&self->writer, block, &from, error)) > 0)
        status = after_block(self, error);
    if (status < 0 || self->state != EMU_SETTLED)
        return status;
    return from == block->start ? self->sink.block(self->sink.context, block, error)
                                : pass_block(self, *block, INT64_MAX, error);
}

int emu_acquisition_finish(emu_acquisition *self, lvds_error *error)
{
    int status = self->state == EMU_SEARCHING && self->options->known ? take_known(self, error) : 0;
    if (status < 0 || self->state == EMU_SETTLED)
        return status;
    if (self->state == EMU_SEARCHING && self->backlog.count == 0)
        return lvds_fail(error, LVDS_ERR_NO_LINK, "%s: no link: the capture holds no samples",
                         self->info->name);
    status = emu_backlog_flush(&self->writer, error);
    if (status > 0 && self->state == EMU_WATCHING)
        status = after_block(self, error);
    if (status >= 0 && self->state == EMU_SEARCHING && (status = search(self, true, error)) > 0)
        status = take_link(self, error);
    while (status >= 0 && self->state != EMU_SETTLED) {
        if (self->state == EMU_WATCHING)
            status = watch_block(self, NULL, error);
        if (status >= 0)
            status = self->state == EMU_WATCHING || self->backlog.count == 0
                         ? settle(self, error)
                         : search_again(self, true, error);
    }
    return LVDS_MIN(status, 0);
}

void emu_acquisition_release(emu_acquisition *self)
{
    emu_flat_watch_close(&self->watch);
    lvds_block_list_clear(&self->backlog);
    lvds_cropper_release(&self->writer.cropper);
    lvds_cropper_release(&self->cropper);
    lvds_edge_counts_release(&self->edge_counts);
}
