#include "emu/record/recorder.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "emu/panel/link_description.h"
#include "lvds/bits.h"

enum {
    BATCH_WORDS = 8192,
    MOST_LAG = LVDS_SLOTS * LVDS_MAX_WIDTH, /* bits */
    WIRE_BYTES = (LVDS_SLOTS * BATCH_WORDS + MOST_LAG) / 8 + LVDS_PADDING
};

struct emu_recorder {
    capture_writer *writer;
    lvds_link link;
    lvds_signal signal;
    lvds_channel channels[LVDS_MAX_WIRES];
    char names[LVDS_MAX_WIRES][16];
    char description[EMU_DESCRIPTION_SIZE];
    lvds_track tracks[LVDS_MAX_WIRES];
    /* Each wire starts with the bits by which its port lags, left over from the last batch. */
    size_t lags[LVDS_MAX_PORTS];
    int64_t end; /* of the last block */
    bool started, gap;
    uint8_t wires[LVDS_MAX_WIRES][WIRE_BYTES];
    uint8_t clock[WIRE_BYTES], spare[WIRE_BYTES];
};

static int wires_per_port(const emu_recorder *self)
{
    return self->link.map.lane_count + 1;
}

/* The recorded lanes are the right way round and in step with their clocks. The rest is kept. */
static void describe_fixed(emu_recorder *self, const lvds_link *plain, const lvds_timing *timing)
{
    lvds_named_link named = {.link = *plain, .fixed = true};
    named.link.de_active_low = self->link.de_active_low;
    for (int p = 0; p < plain->layout->port_count; p++) {
        const lvds_port *received = &self->link.ports[p];
        lvds_port *port = &named.link.ports[p];
        port->de_port = received->de_port;
        port->word_shift = received->word_shift;
        port->has_own_slots = received->has_own_slots;
        memcpy(port->slots, received->slots, sizeof port->slots);
        for (int wire = 0; wire < wires_per_port(self); wire++)
            if (wire == 0 || port->lanes[wire - 1].channel >= 0)
                memcpy(named.wires[p][wire], self->names[p * wires_per_port(self) + wire],
                       sizeof *self->names);
    }
    emu_describe_fixed_link(&named, timing, self->description);
}

/* A wire that was not probed is made up in the recording, and must not pass for a real one. */
static void mark_unprobed(const lvds_link *received, bool partial, lvds_link *recorded)
{
    for (int p = 0; p < received->layout->port_count; p++) {
        lvds_port *port = &recorded->ports[p];
        port->clock_source = received->ports[p].clock_source;
        if (port->clock_source != LVDS_CLOCK_CAPTURED)
            port->clock = -1;
        for (int lane = 0; lane < port->lane_count && partial; lane++)
            if (received->ports[p].lanes[lane].channel < 0)
                port->lanes[lane].channel = -1;
    }
}

static void describe(emu_recorder *self, const emu_report *report)
{
    int wires = wires_per_port(self), count = wires * self->link.layout->port_count;
    for (int i = 0; i < count; i++) {
        snprintf(self->names[i], sizeof self->names[i], i % wires ? "p%d_d%d" : "p%d_clk",
                 i / wires, i % wires - 1);
        self->channels[i].name = self->names[i];
        self->tracks[i].bits = self->wires[i];
    }
    double tick_s = report->signal.tick_s * report->detection.period / LVDS_SLOTS;
    self->signal = (lvds_signal){.tick_s = tick_s,
                                 .resolution_s = tick_s,
                                 .channel_count = (size_t)count,
                                 .channels = self->channels};
    lvds_link plain = lvds_link_plain(self->link.layout, &self->link.map);
    plain.map.rotation = 0;
    plain.stitched = self->link.stitched;
    bool partial = report->detection.observed.partial || report->detection.source != LVDS_DETECTED;
    mark_unprobed(&self->link, partial, &plain);
    if (lvds_detection_is_fixed(&report->detection)) {
        describe_fixed(self, &plain, &report->detection.timing);
        return;
    }
    emu_describe_link(&plain, &report->detection.timing, self->description);
    emu_describe_polarity(&self->link, self->description);
}

int emu_recorder_open(emu_recorder **opened, const char *path, const emu_report *report,
                      const capture_writer_options *options, lvds_error *error)
{
    emu_recorder *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->link = report->detection.link;
    describe(self, report);
    for (size_t i = 0; i + 8 <= sizeof self->clock; i += 7)
        lvds_store64(self->clock + i, lvds_bits_repeat(LVDS_CLOCK_WORD));
    capture_writer_options described = *options;
    described.description = self->description;
    int status = capture_writer_open(&self->writer, path, &self->signal, &described, error);
    if (status < 0)
        free(self);
    *opened = status < 0 ? NULL : self;
    return status;
}

int emu_recorder_relink(emu_recorder *self, const emu_report *report, lvds_error *error)
{
    const lvds_link *link = &report->detection.link;
    if (link->layout != self->link.layout || link->de_active_low != self->link.de_active_low ||
        link->map.lane_count != self->link.map.lane_count || lvds_link_ports_differ(link) ||
        memcmp(link->map.slots, self->link.map.slots, sizeof link->map.slots) != 0)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "the frames of one colour at the start were recorded as %s %s, but the "
                         "picture after them shows %s %s. Give --layout and --mapping, or convert "
                         "from a file instead of a pipe",
                         self->link.layout->name, self->link.map.name, link->layout->name,
                         link->map.name);
    self->link = *link;
    return 0;
}

/* A late port starts with a running clock and idle lanes. */
static void start_run(emu_recorder *self, const lvds_words *words)
{
    int ports = self->link.layout->port_count;
    double times[LVDS_MAX_PORTS], earliest = INFINITY, period = 1;
    for (int p = 0; p < ports; p++) {
        times[p] = lvds_words_time(words, p, 0, &period);
        earliest = LVDS_MIN(earliest, times[p]);
    }
    memset(self->wires, 0, sizeof self->wires);
    for (int p = 0; p < ports; p++) {
        size_t lag = (size_t)LVDS_MIN(round((times[p] - earliest) * LVDS_SLOTS / period), MOST_LAG);
        self->lags[p] = lag;
        lvds_bits_copy(self->wires[p * wires_per_port(self)], 0, self->clock,
                       LVDS_SLOTS - lag % LVDS_SLOTS, lag);
    }
    self->gap = self->started;
    self->started = true;
    self->end = LVDS_MAX(self->end, LVDS_SLOTS * words->first);
}

static void copy_lane(emu_recorder *self, const lvds_words *words, int p, int lane, size_t from,
                      size_t bits)
{
    const lvds_port *port = &self->link.ports[p];
    const lvds_cursor *cursor = &words->lanes[p][lane];
    if (lane >= port->lane_count || port->lanes[lane].channel < 0) {
        memset(self->spare, 0, (bits + 7) / 8);
    } else {
        lvds_bits_copy(self->spare, 0, cursor->bytes, cursor->at + from, bits);
        for (size_t i = 0; port->lanes[lane].inverted && i < (bits + 7) / 8; i++)
            self->spare[i] ^= 0xff;
    }
    lvds_bits_copy(self->wires[p * wires_per_port(self) + 1 + lane], self->lags[p], self->spare, 0,
                   bits);
}

static int write_bits(emu_recorder *self, size_t bits, lvds_error *error)
{
    lvds_block block = {self->end, self->end + (int64_t)bits, self->gap, self->tracks};
    self->end = block.end;
    self->gap = false;
    return capture_writer_put(self->writer, &block, error);
}

int emu_recorder_put(emu_recorder *self, const lvds_words *words, lvds_error *error)
{
    if (words->join != LVDS_JOIN_DIRECT)
        start_run(self, words);
    int wires = wires_per_port(self), status = 0;
    for (size_t from = 0; status == 0 && from < words->count; from += BATCH_WORDS) {
        size_t bits = LVDS_SLOTS * LVDS_MIN(words->count - from, BATCH_WORDS);
        for (int p = 0; p < self->link.layout->port_count; p++) {
            lvds_bits_copy(self->wires[p * wires], self->lags[p], self->clock, 0, bits);
            for (int lane = 0; lane < wires - 1; lane++)
                copy_lane(self, words, p, lane, LVDS_SLOTS * from, bits);
        }
        status = write_bits(self, bits, error);
        for (int i = 0; i < (int)self->signal.channel_count; i++) {
            size_t lag = self->lags[i / wires];
            lvds_bits_copy(self->spare, 0, self->wires[i], bits, lag);
            memcpy(self->wires[i], self->spare, (lag + 7) / 8);
        }
    }
    return status;
}

int emu_recorder_close(emu_recorder **recorder, int status, lvds_error *error)
{
    if (*recorder)
        status = capture_writer_close(&(*recorder)->writer, status, error);
    free(*recorder);
    *recorder = NULL;
    return status;
}
