#include "emu/decode/acquisition.h"

#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/block.h"
#include "lvds/diagnose/wiring.h"
#include "lvds/receive/word_lanes.h"

#define FIRST_TRY_EDGES 32768
#define BACKLOG_BYTES ((size_t)64 << 20)
#define LEAST_WORD_LANES 3

/* Wrong names are reported before anything is read. */
static int check_names(const emu_acquisition *self, lvds_error *error)
{
    const lvds_signal *signal = &self->info->signal;
    lvds_declared declared;
    int status = 0;
    if (self->try_bits)
        status = emu_declare(&self->declarations, signal, false, true, &declared, error);
    if (!self->try_words || (self->try_bits && status == 0))
        return status;
    lvds_word_lanes *lanes = NULL;
    status = lvds_word_lanes_open(&lanes, signal, 1, error);
    if (status == 0)
        status = emu_declare(&self->declarations, lvds_word_lanes_signal(lanes), true, true,
                             &declared, error);
    lvds_word_lanes_close(&lanes);
    return status;
}

int emu_acquisition_init(emu_acquisition *self, const capture_info *info,
                         const emu_decoder_options *decoding, lvds_error *error)
{
    const emu_link_options *options = &decoding->link;
    *self = (emu_acquisition){.info = info, .isa = decoding->isa, .next_try = FIRST_TRY_EDGES};
    self->writer = (emu_backlog_writer){.signal = &info->signal, .held = &self->backlog};
    self->try_bits = !emu_ports_name_buses(options, &info->signal);
    self->try_words = !self->try_bits || (!options->ports[0] &&
                                          lvds_word_lane_count(&info->signal) >= LEAST_WORD_LANES);
    int status = emu_declarations_load(&self->declarations, options, info, error);
    if (status < 0)
        return status;
    if ((status = check_names(self, error)) < 0)
        lvds_error_prefix(error, info->name);
    return status < 0 ? status : lvds_edge_counts_init(&self->edge_counts, &info->signal, error);
}

/* A clock lane's word never changes, and is neither all zeros nor all ones. */
static bool holds_clock_word(const lvds_block *block, int channel)
{
    const uint8_t *bits = block->tracks[channel].bits;
    unsigned word = lvds_bits_peek(bits, 0) & 127;
    size_t words = (size_t)(block->end - block->start) / LVDS_SLOTS, same = 0;
    for (size_t w = 0; w < words; w++)
        same += (lvds_bits_peek(bits, LVDS_SLOTS * w) & 127) == word;
    return word != 0 && word != 127 && 10 * same > 9 * words;
}

/* Ports of words may be given without their clock lane. */
static void drop_false_clocks(lvds_declared *declared, const lvds_block_list *serial)
{
    for (int p = 0; p < declared->port_count && serial->count; p++) {
        lvds_declared_port *port = &declared->ports[p];
        if (port->clock < 0 || port->lane_count == LVDS_MAX_LANES ||
            holds_clock_word(serial->blocks[0], port->clock))
            continue;
        memmove(port->lanes + 1, port->lanes, (size_t)port->lane_count++ * sizeof *port->lanes);
        port->lanes[0] = port->clock;
        port->clock = -1;
    }
}

/* A panel only supplies defaults: if the link cannot be that panel's, it is found without them. */
static int detect(emu_acquisition *self, const lvds_signal *signal, const lvds_block_list *backlog,
                  bool serial, bool last, lvds_error *error)
{
    int status = LVDS_ERR_NO_LINK;
    for (int with_panel = self->declarations.options->panel != NULL;
         with_panel >= 0 && (status == LVDS_ERR_NO_LINK || status == LVDS_ERR_USAGE);
         with_panel--) {
        lvds_declared declared;
        status = emu_declare(&self->declarations, signal, serial, with_panel, &declared, error);
        if (status < 0)
            continue;
        if (serial)
            drop_false_clocks(&declared, backlog);
        status = lvds_detect(signal, backlog->blocks, backlog->count, last, &declared, self->isa,
                             &self->detection, error);
        if (status == LVDS_ERR_NO_LINK && last && self->without_link.count == 0)
            lvds_diagnose_no_video(signal, &self->detection.no_video, &self->without_link);
    }
    return status;
}

static int detect_in_words(emu_acquisition *self, bool last, lvds_error *error)
{
    const lvds_signal *signal = &self->info->signal;
    double word_ticks = lvds_word_ticks(signal, self->backlog.blocks, self->backlog.count);
    if (word_ticks == 0)
        return lvds_fail(error, LVDS_ERR_NO_LINK, "no link: its seven-bit buses never change");
    lvds_word_lanes *lanes = NULL;
    lvds_block_list serial = {0};
    int status = lvds_word_lanes_open(&lanes, signal, word_ticks, error);
    for (size_t i = 0; status == 0 && i < self->backlog.count; i++) {
        lvds_word_lanes_feed(lanes, self->backlog.blocks[i]);
        lvds_block block;
        while (status == 0 && serial.bytes < BACKLOG_BYTES / 4 &&
               lvds_word_lanes_next(lanes, &block))
            status =
                lvds_block_list_add(&serial, lvds_word_lanes_signal(lanes), &block, NULL, error);
    }
    if (status == 0)
        status = detect(self, lvds_word_lanes_signal(lanes), &serial, true, last, error);
    if (status == 0)
        self->word_ticks = word_ticks;
    lvds_block_list_clear(&serial);
    lvds_word_lanes_close(&lanes);
    return status;
}

static int detect_as(emu_acquisition *self, bool words, bool last, lvds_error *error)
{
    return words ? detect_in_words(self, last, error)
                 : detect(self, &self->info->signal, &self->backlog, false, last, error);
}

/* Returns 1 if found, 0 if more is wanted. A debug core's capture is tried as words first. Any
 * other is tried as serial pins first, so that they win over a design's internal registers. The
 * first reading's error is the one reported. */
static int try_detection(emu_acquisition *self, bool last, lvds_error *error)
{
    bool words = self->try_words && (!self->try_bits || self->info->signal.clocked);
    self->without_link.count = 0;
    int status = detect_as(self, words, last, error);
    if (status < 0 && status != LVDS_ERR_MEMORY && self->try_bits && self->try_words) {
        int other = detect_as(self, !words, last, NULL);
        status = other == LVDS_ERR_MEMORY ? lvds_fail_memory(error) : other >= 0 ? other : status;
    }
    if (status < 0 && status != LVDS_ERR_MEMORY)
        lvds_error_prefix(error, self->info->name);
    return status < 0 ? status : status == 0;
}

/* Detection is tried each time that the backlog has doubled. */
static int try_after_block(emu_acquisition *self, lvds_error *error)
{
    lvds_block_list *backlog = &self->backlog;
    lvds_edge_counts_add(&self->edge_counts, backlog->blocks[backlog->count - 1]);
    bool full = backlog->bytes >= BACKLOG_BYTES;
    if (!full && self->edge_counts.most_edges < self->next_try)
        return 0;
    self->next_try = 2 * self->edge_counts.most_edges + FIRST_TRY_EDGES / 2;
    int status = try_detection(self, full, error);
    /* The newest quarter is kept, since a link may be starting there. */
    if (status == LVDS_ERR_NO_LINK && full)
        lvds_block_list_drop_oldest(backlog, backlog->count - backlog->count / 4);
    return status == LVDS_ERR_NO_LINK ? 0 : status;
}

int emu_acquisition_push(emu_acquisition *self, const lvds_block *block, lvds_error *error)
{
    int64_t from = block->start;
    int status;
    while ((status = emu_backlog_add(&self->writer, block, &from, error)) > 0 &&
           (status = try_after_block(self, error)) == 0)
        continue;
    if (status <= 0)
        return status;
    while ((status = emu_backlog_add(&self->writer, block, &from, error)) > 0)
        continue;
    return status < 0 ? status : 1;
}

int emu_acquisition_finish(emu_acquisition *self, lvds_error *error)
{
    if (self->backlog.count == 0)
        return lvds_fail(error, LVDS_ERR_NO_LINK, "%s: no link: the capture holds no samples",
                         self->info->name);
    int status = emu_backlog_flush(&self->writer, error);
    return status < 0 ? status : try_detection(self, true, error);
}

void emu_acquisition_release(emu_acquisition *self)
{
    lvds_block_list_clear(&self->backlog);
    lvds_cropper_release(&self->writer.cropper);
    lvds_edge_counts_release(&self->edge_counts);
}
