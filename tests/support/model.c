#include "tests/support/model.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/block.h"
#include "lvds/framing/framer.h"
#include "lvds/receive/receiver.h"
#include "lvds/receive/recover.h"
#include "tests/support/support.h"

#define SPREAD_BITS (65e6 * 7 / 33e3)

static void *allocate(size_t size)
{
    void *memory = lvds_alloc_padded(size);
    if (!memory)
        abort();
    return memory;
}

static unsigned colour(const link_model *model, int frame, int x, int y, int channel)
{
    uint64_t state =
        model->setup.seed + ((uint64_t)frame << 40 | (uint64_t)y << 20 | x << 2 | channel);
    return lvds_random(&state) >> (64 - model->link.map.depth);
}

static int total_words(const model_setup *s)
{
    return (s->width + s->hblank) * (s->frames * (s->height + s->vblank) + s->vblank);
}

/* Blanking is front porch, sync, back porch: a quarter, a quarter and the rest. */
static bool slot_level(const link_model *model, int port, lvds_slot slot, int word)
{
    const model_setup *s = &model->setup;
    int htotal = s->width + s->hblank, line = word / htotal, h = word % htotal;
    int frame = line / (s->height + s->vblank), y = line % (s->height + s->vblank) - s->vblank;
    bool leads = model->link.ports[port].de_port == port, active = y >= 0 && h < s->width;
    if (slot.role == LVDS_DE)
        return leads && active;
    if (slot.role == LVDS_HS)
        return leads && !s->no_syncs && h - s->width >= s->hblank / 4 &&
               h - s->width < s->hblank / 4 * 2;
    if (slot.role == LVDS_VS)
        return leads && !s->no_syncs &&
               !(y + s->vblank >= s->vblank / 4 && y + s->vblank < s->vblank / 4 * 2);
    if (slot.role == LVDS_SPARE || !active)
        return false;
    int x =
        lvds_layout_column(model->link.layout, s->width * model->link.layout->port_count, port, h);
    return colour(model, frame, x, y, slot.role) >> slot.bit & 1;
}

static bool wire_level(const link_model *model, int port, int lane, int64_t bit)
{
    int k = (int)((bit % 7 + 7) % 7);
    if (lane < 0)
        return "1100011"[k] == '1';
    return bit >= 0 && bit / 7 < total_words(&model->setup) &&
           slot_level(model, port, model->link.map.slots[lane][k], (int)(bit / 7));
}

/* Bit times by which a triangular swing of the period has moved a bit. */
static double swing_shift(const model_setup *s, double bit)
{
    if (s->swing_ps == 0)
        return 0;
    double swings = bit / 7 / s->swing_clocks, part = swings - floor(swings);
    double sign = (int64_t)floor(swings) % 2 ? -1 : 1;
    return sign * s->swing_ps / MODEL_BIT_PS * s->swing_clocks * part * (part - 1) / 2;
}

/* When a bit starts, in nominal bit times. */
static double bit_time(const model_setup *s, double bit)
{
    if (s->spread == 0)
        return bit + swing_shift(s, bit);
    double cycle = bit / SPREAD_BITS - floor(bit / SPREAD_BITS),
           half = cycle < 0.5 ? cycle : cycle - 0.5;
    double swing = s->triangular ? (cycle < 0.5 ? 1 : -1) * half * (1 - 2 * half)
                                 : (1 - cos(2 * LVDS_PI * cycle)) / (2 * LVDS_PI);
    return bit + s->spread * SPREAD_BITS * swing + swing_shift(s, bit);
}

static double ticks_per_bit(const model_setup *s)
{
    return s->oversample < 0 ? MODEL_BIT_PS : s->oversample > 0 ? s->oversample : 1;
}

static double tick_of(const model_setup *s, double time)
{
    return (time - bit_time(s, 7.0 * s->skip_words) - s->phase) * ticks_per_bit(s);
}

static void draw_wire(link_model *model, int port, int lane, lvds_track *track)
{
    const model_setup *s = &model->setup;
    double skew = s->port_skew[port] + (lane < 0 ? 0 : s->lane_skew[lane]);
    int64_t first = 7 * (int64_t)s->skip_words - (int64_t)skew - 8,
            *times = allocate(8 * (7 * (size_t)total_words(s) + 32));
    uint64_t random = s->seed * 31 + port * 8 + lane + 1;
    bool level = track->level = wire_level(model, port, lane, first);
    for (int64_t bit = first + 1;; bit++) {
        double time = bit_time(s, (double)bit + skew);
        if (tick_of(s, time - 1) > (double)model->ticks)
            break;
        if (wire_level(model, port, lane, bit) == level)
            continue;
        level = !level;
        time += s->jitter * (2 * lvds_random_unit(&random) - 1) +
                (level ? s->duty_error : -s->duty_error);
        int64_t tick = (int64_t)ceil(tick_of(s, time) - 1e-9);
        if (tick <= 0)
            track->level = level;
        else if (tick < model->ticks)
            times[track->edge_count++] = tick;
    }
    track->times = times;
}

static void sample_wire(const link_model *model, lvds_track *track)
{
    uint8_t *bits = allocate(model->ticks / 8 + 1);
    bool level = track->level;
    size_t edge = 0;
    for (int64_t tick = 0; tick < model->ticks; tick++) {
        for (; edge < track->edge_count && track->times[edge] <= tick; edge++)
            level = !level;
        bits[tick / 8] |= level << tick % 8;
    }
    free((void *)track->times);
    *track = (lvds_track){.bits = bits};
}

link_model *model_open(model_setup setup)
{
    link_model *model = allocate(sizeof *model);
    model->setup = setup;
    model->link = lvds_link_plain(lvds_layout_find(setup.layout ? setup.layout : "single"),
                                  lvds_map_find(setup.map ? setup.map : "vesa-24"));
    int wires = model->link.map.lane_count + 1, count = wires * model->link.layout->port_count;
    model->signal = (lvds_signal){.form = setup.oversample < 0 ? LVDS_EDGES : LVDS_PLANES,
                                  .tick_s = 1e-12 * MODEL_BIT_PS / ticks_per_bit(&setup),
                                  .channel_count = count,
                                  .channels = model->channels};
    model->period = 7 * ticks_per_bit(&setup);
    model->ticks =
        (int64_t)tick_of(&setup, bit_time(&setup, 7.0 * (total_words(&setup) - setup.drop_words)));
    for (int i = 0; i < count; i++) {
        model->channels[i].name = text("wire%d", i);
        draw_wire(model, i / wires, i % wires - 1, &model->tracks[i]);
        if (model->signal.form == LVDS_PLANES)
            sample_wire(model, &model->tracks[i]);
    }
    return model;
}

static void crop_track(lvds_track *track, uint8_t *room, int64_t start, int64_t end)
{
    if (track->bits) {
        lvds_bits_copy(room, 0, track->bits, start, end - start);
        track->bits = room;
        return;
    }
    size_t low = 0, high = track->edge_count;
    while (low < high)
        *(track->times[(low + high) / 2] < start ? &low : &high) =
            (low + high) / 2 + (track->times[(low + high) / 2] < start);
    while (high < track->edge_count && track->times[high] < end)
        high++;
    *track = (lvds_track){
        .times = track->times + low, .edge_count = high - low, .level = track->level != low % 2};
}

lvds_block *model_block(const link_model *model, int64_t start, int64_t end, int64_t earlier)
{
    size_t stride = model->signal.form == LVDS_PLANES ? (end - start) / 8 + 32 : 0;
    uint8_t *room = allocate(stride * LVDS_MAX_WIRES);
    lvds_track tracks[LVDS_MAX_WIRES];
    for (size_t i = 0; i < model->signal.channel_count; i++) {
        tracks[i] = model->tracks[i];
        crop_track(&tracks[i], room + i * stride, start, end);
    }
    lvds_block *block = lvds_block_copy(
        &model->signal, &(lvds_block){start - earlier, end - earlier, false, tracks}, NULL, NULL);
    free(room);
    return block;
}

void model_overwrite(link_model *model, int channel, int64_t start, int64_t end, bool level)
{
    uint8_t *bits = (uint8_t *)model->tracks[channel].bits;
    for (int64_t tick = start; tick < end; tick++)
        bits[tick / 8] = (bits[tick / 8] & ~(1 << tick % 8)) | level << tick % 8;
}

int64_t model_tick(const link_model *model, int frame, int y, int word)
{
    const model_setup *s = &model->setup;
    int line = frame * (s->height + s->vblank) + s->vblank + y;
    return (int64_t)ceil(tick_of(s, bit_time(s, 7.0 * (line * (s->width + s->hblank) + word))) -
                         1e-9);
}

static int keep_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    link_model *model = context;
    if (model->frame_count == LVDS_COUNT(model->frames))
        return lvds_fail(error, LVDS_ERR_LIMIT, "too many frames");
    model->frames[model->frame_count++] = lvds_frame_copy(frame);
    return 0;
}

static bool draw_line(void *context, const lvds_packed_line *line, int width, int y)
{
    for (int half = 0; half < line->half_count; half++)
        ((link_model *)context)->kernels.draw(&line->halves[half]);
    return true;
}

static void forget_frames(link_model *model)
{
    while (model->frame_count)
        free(model->frames[--model->frame_count]);
}

/* As detection does before the streaming receiver starts. */
static lvds_link find_eyes(const link_model *model, lvds_isa isa)
{
    lvds_link link = model->link;
    lvds_block whole = {0, model->ticks, false, model->tracks};
    for (int p = 0; p < link.layout->port_count; p++) {
        lvds_error error;
        lvds_recovered recovered;
        lvds_sampling sampling = lvds_port_sampling(&link, p);
        assert_ok(lvds_recover(&model->signal, &(const lvds_block *){&whole}, 1, &sampling, isa,
                               8192, &recovered, &error));
        for (int lane = 0; lane < sampling.lane_count; lane++)
            link.ports[p].lanes[lane].delay = recovered.eyes[lane].delay;
        lvds_recovered_release(&recovered);
    }
    return link;
}

static int push_all(const link_model *model, lvds_receiver *receiver, int64_t most,
                    lvds_error *error)
{
    uint64_t random = model->setup.seed + most;
    int status = 0;
    for (int64_t start = 0, end; status == 0 && start < model->ticks; start = end) {
        end = start + 1 + (int64_t)(lvds_random(&random) % most);
        end = LVDS_MIN(end, model->ticks);
        lvds_block *block = model_block(model, start, end, 0);
        status = lvds_receiver_push(receiver, block, error);
        free(block);
    }
    return status;
}

static int frame_words(void *framer, const lvds_words *words, lvds_error *error)
{
    return lvds_framer_push(framer, words, error);
}

void model_receive(link_model *model, lvds_isa isa, int64_t most, lvds_block **blocks, int count)
{
    lvds_error error;
    lvds_framer *framer = NULL;
    lvds_receiver *receiver = NULL;
    lvds_link link = find_eyes(model, isa);
    forget_frames(model);
    model->measurements = (lvds_measurements){0};
    model->kernels = lvds_pixel_kernels_for(isa);
    lvds_framer_config framing = {
        .link = &link,
        .no_deskew = model->no_deskew,
        .hint = model->hint,
        .isa = isa,
        .measurements = &model->measurements,
        .hooks = {.draw = draw_line, .frame = keep_frame, .context = model}};
    int status = lvds_framer_open(&framer, &framing, &error);
    lvds_receiver_config receiving = {.signal = &model->signal,
                                      .link = &link,
                                      .period = model->period,
                                      .general_only = model->general_only,
                                      .isa = isa,
                                      .measurements = &model->measurements,
                                      .sink = {frame_words, framer}};
    status = status < 0 ? status : lvds_receiver_open(&receiver, &receiving, &error);
    for (int i = 0; i < count; i++) {
        status = status < 0 ? status : lvds_receiver_push(receiver, blocks[i], &error);
        free(blocks[i]);
    }
    status = status < 0 || count ? status : push_all(model, receiver, most, &error);
    status = status < 0 ? status : lvds_receiver_finish(receiver, &error);
    status = status < 0 ? status : lvds_framer_finish(framer, &error);
    model->predicted_lines = framer ? lvds_framer_predicted_lines(framer) : 0;
    lvds_receiver_close(&receiver);
    lvds_framer_close(&framer);
    assert_ok(status);
}

static bool pixel_is_right(const link_model *model, const lvds_frame *frame, int index, int x,
                           int y)
{
    size_t at = (size_t)y * frame->width + x;
    for (int c = 0; c < 3; c++) {
        unsigned sent = colour(model, index, x, y, c), got = frame->rgb[3 * at + c];
        if (frame->depth == 10)
            got = got << 2 | (frame->low_bits[at] >> 2 * c & 3);
        if (got != (frame->depth == 6 ? sent << 2 | sent >> 4 : sent))
            return false;
    }
    return true;
}

int model_wrong_rows(const link_model *model, const lvds_frame *frame, int index)
{
    const model_setup *s = &model->setup;
    if (frame->width != s->width * model->link.layout->port_count || frame->height != s->height)
        return s->height + 1;
    int wrong = 0;
    for (int y = 0; y < frame->height; y++) {
        int x = 0;
        while (x < frame->width && pixel_is_right(model, frame, index, x, y))
            x++;
        wrong += x < frame->width;
    }
    return wrong;
}

bool model_is_exact(const link_model *model)
{
    for (int i = 0; i < model->frame_count; i++)
        if (!model->frames[i]->complete || model->frames[i]->damaged ||
            model_wrong_rows(model, model->frames[i], i))
            return false;
    return model->frame_count == model->setup.frames && model->measurements.loss_count == 0;
}

int model_trial_count(int usual)
{
    const char *asked = getenv("RECEIVER_TRIALS");
    return asked ? (int)strtol(asked, NULL, 10) : usual;
}

void model_close(link_model *model)
{
    forget_frames(model);
    for (int i = 0; i < LVDS_MAX_WIRES; i++) {
        free((void *)model->tracks[i].bits);
        free((void *)model->tracks[i].times);
    }
    free(model);
}
