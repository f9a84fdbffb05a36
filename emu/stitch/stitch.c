#include "emu/stitch/stitch.h"

#include <stdio.h>
#include <stdlib.h>

#include "emu/panel/link_description.h"
#include "emu/record/recorder.h"
#include "emu/stitch/lanes.h"
#include "emu/stitch/mode.h"
#include "lvds/bits.h"

/* Two frames, so that the recording shows their rate. */
enum { FRAMES = 2, WIRES = EMU_PASS_LANES + 1 };

typedef struct stitching {
    emu_stitch_mode mode;
    emu_stitch_lanes lanes;
    const char *path;
    const capture_writer_options *writing;
    emu_stitched *result;

    capture_info info; /* the lanes, and then a clock */
    lvds_channel channels[WIRES];
    char names[WIRES][16];
    char description[EMU_DESCRIPTION_SIZE];
    uint8_t *wires[WIRES]; /* one line of each */
    emu_decoder *decoder;
    emu_recorder *recorder;
} stitching;

static int describe_signal(stitching *self, lvds_error *error)
{
    int count = self->lanes.count;
    for (int i = 0; i <= count; i++) {
        snprintf(self->names[i], sizeof self->names[i], i < count ? "CH%d" : "clock", i + 1);
        self->channels[i].name =
            i < count && self->lanes.named ? self->lanes.lanes[i].source->name : self->names[i];
        if (!(self->wires[i] = lvds_alloc_padded((size_t)self->mode.htotal)))
            return lvds_fail_memory(error);
    }
    double tick_s = self->mode.clock_hz > 0 ? 1 / (LVDS_SLOTS * self->mode.clock_hz) : 0;
    emu_describe_stitched_lanes(self->description);
    self->info = (capture_info){.name = "the passes together",
                                .description = self->description,
                                .signal = {.tick_s = tick_s,
                                           .resolution_s = tick_s,
                                           .channel_count = (size_t)count + 1,
                                           .channels = self->channels}};
    return 0;
}

/* What the lane sends, besides colour, for each set of LVDS_CONTROL_ bits. */
static void tabulate_controls(const emu_stitch_lane *lane, uint8_t words[8])
{
    const lvds_link *link = &lane->pass->link;
    for (unsigned levels = 0; levels < 8; levels++) {
        unsigned on_wire = levels ^ (link->de_active_low ? LVDS_CONTROL_DE : 0);
        words[levels] = 0;
        for (int slot = 0; slot < LVDS_SLOTS && lane->source->has_de; slot++) {
            lvds_slot it = link->map.slots[lane->source->lane][slot];
            if (it.role >= LVDS_DE && it.role != LVDS_SPARE)
                words[levels] |=
                    (uint8_t)(((on_wire >> (it.role - LVDS_DE) & 1) ^ it.inverted) << slot);
        }
    }
}

static void draw_wire(stitching *self, int wire, int line)
{
    const emu_stitch_mode *mode = &self->mode;
    const emu_stitch_lane *lane = wire < self->lanes.count ? &self->lanes.lanes[wire] : NULL;
    const uint8_t *controls = emu_stitch_controls(mode, line);
    uint8_t words[8], *bits = self->wires[wire];
    if (lane)
        tabulate_controls(lane, words);
    else
        memset(words, LVDS_CLOCK_WORD, sizeof words);
    memset(bits, 0, (size_t)mode->htotal + 1);
    for (int x = 0; x < mode->htotal; x++) {
        unsigned word = words[controls[x] & 7], at = LVDS_SLOTS * (unsigned)x;
        if (lane && line < mode->height && x < mode->width)
            word |= lane->words[(size_t)line * (size_t)mode->width + (size_t)x];
        bits[at / 8] |= (uint8_t)(word << at % 8);
        bits[at / 8 + 1] |= (uint8_t)(word << at % 8 >> 8);
    }
}

/* Each frame has a vertical blanking on both sides. */
static int push_lines(stitching *self, lvds_error *error)
{
    const emu_stitch_mode *mode = &self->mode;
    int vtotal = mode->height + mode->vblank, status = 0;
    int64_t bits = (int64_t)LVDS_SLOTS * mode->htotal;
    lvds_track tracks[WIRES] = {0};
    for (int n = 0; status == 0 && n < FRAMES * vtotal + mode->vblank; n++) {
        for (int wire = 0; wire <= self->lanes.count; wire++) {
            draw_wire(self, wire, (mode->height + n) % vtotal);
            tracks[wire].bits = self->wires[wire];
        }
        status = emu_decoder_push(self->decoder,
                                  &(lvds_block){n * bits, (n + 1) * bits, false, tracks}, error);
    }
    return status < 0 ? status : emu_decoder_finish(self->decoder, error);
}

static int record_words(void *context, const lvds_words *words, lvds_error *error)
{
    stitching *self = context;
    emu_report *report = &self->result->report;
    int status = 0;
    if (!self->recorder && emu_decoder_report(self->decoder, report))
        status = emu_recorder_open(&self->recorder, self->path, report, self->writing, error);
    return status < 0 ? status : emu_recorder_put(self->recorder, words, error);
}

/* A lane that detection leaves out would be lost without a word. */
static int check_all_placed(const stitching *self, lvds_error *error)
{
    const lvds_link *link = &self->result->report.detection.link;
    for (int i = 0; i < self->lanes.count; i++) {
        const emu_stitch_lane *lane = &self->lanes.lanes[i];
        bool placed = false, moves = false;
        for (int at = 0; at < link->layout->port_count * link->map.lane_count; at++)
            placed |=
                link->ports[at / link->map.lane_count].lanes[at % link->map.lane_count].channel ==
                i;
        for (size_t at = 0; at < (size_t)self->mode.width * (size_t)self->mode.height; at++)
            moves |= lane->words[at] != 0;
        if (moves && !placed)
            return lvds_fail(
                error, LVDS_ERR_INPUT,
                "%s of %s has no place in the %s %s link that the other lanes make. "
                "Check that the passes show one picture, or give --layout and --mapping",
                lane->source->name, lane->pass->name, link->layout->name, link->map.name);
    }
    return 0;
}

static int record(stitching *self, const emu_decoder_options *given, lvds_error *error)
{
    emu_decoder_options options = {.link = {.layout = given->link.layout,
                                            .mapping = given->link.mapping,
                                            .panel = given->link.panel},
                                   .look_ahead = true,
                                   .isa = given->isa,
                                   .hooks = {.words = record_words, .context = self}};
    int status = describe_signal(self, error);
    if (status == 0)
        status = emu_decoder_open(&self->decoder, &self->info, &options, error);
    if (status == 0)
        status = push_lines(self, error);
    if (status == 0 && emu_decoder_report(self->decoder, &self->result->report))
        status = check_all_placed(self, error);
    self->result->report.signal = (lvds_signal){.tick_s = self->info.signal.tick_s};
    /* Unlike a damaged capture, passes that do not fit leave nothing that is worth keeping. */
    int closed = emu_recorder_close(&self->recorder, status < 0 ? LVDS_ERR_USAGE : 0,
                                    status < 0 ? NULL : error);
    return status < 0 ? status : closed;
}

static emu_stitch_source source_of(const emu_stitch_lane *lane)
{
    return lane->pass ? (emu_stitch_source){lane->pass->name, lane->source->name}
                      : (emu_stitch_source){0};
}

static int declared_ports(const emu_link_options *link)
{
    const lvds_layout *layout = link->layout  ? lvds_layout_find(link->layout)
                                : link->panel ? link->panel->layout
                                              : NULL;
    return layout ? layout->port_count : 0;
}

int emu_stitch(emu_pass *passes, int count, const emu_decoder_options *options, const char *path,
               const capture_writer_options *writing, emu_stitched *stitched, lvds_error *error)
{
    for (const emu_pass *pass = passes; pass < passes + count; pass++)
        if (pass->frames == 0)
            return lvds_fail(
                error, LVDS_ERR_INPUT,
                "%s: the pass holds no lines. Every pass needs the lane with DE, lane %d",
                pass->name, LVDS_CONTROL_LANE);
    stitching self = {.path = path, .writing = writing, .result = stitched};
    int status = emu_stitch_mode_of(passes, count, options->link.panel, &self.mode, error);
    for (int i = 0; status == 0 && i < count; i++)
        status = emu_pass_complete(&passes[i], self.mode.height, error);
    if (status == 0)
        status =
            emu_stitch_lanes_of(passes, count, declared_ports(&options->link), &self.lanes, error);
    if (status == 0)
        status = record(&self, options, error);
    for (int i = 0; i < self.lanes.count; i++)
        stitched->sources[i] = source_of(&self.lanes.lanes[i]);
    stitched->repeat = source_of(&self.lanes.repeat);
    stitched->repeated = source_of(&self.lanes.repeated);
    emu_decoder_close(&self.decoder);
    for (int i = 0; i < WIRES; i++)
        free(self.wires[i]);
    free(self.mode.controls);
    return status;
}
