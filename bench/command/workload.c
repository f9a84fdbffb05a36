#include "bench/command/workload.h"

#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/kernels/transpose.h"

enum {
    LEAST_FRAMES = 8,
    LEAST_SAMPLED_FRAMES = 5,
    BLOCK_TICKS = 1 << 20,
    PLANE_BYTES = BLOCK_TICKS / 8
};

#define LARGEST_CACHE ((size_t)384 << 20)

static int frames_beyond_cache(double frame_bytes, int least)
{
    size_t cache = bench_cache_bytes();
    int enough = (int)(2 * (double)LVDS_MIN(cache, LARGEST_CACHE) / frame_bytes) + 1;
    return LVDS_CLAMP(enough, least, BENCH_MOST_FRAMES);
}

/* The frame through the scalar picture stage, with no link in between. */
static int adjust_frame(lvds_frame *frame, const render_settings *settings, int64_t index,
                        lvds_error *error)
{
    enum { STRIDE = LVDS_MAX_WIDTH + LVDS_PADDING };
    uint8_t planes[3][STRIDE] = {0};
    render_picture *picture = NULL;
    int status = render_picture_open(&picture, LVDS_ISA_SCALAR, error);
    bool changes = status == 0 && render_picture_begin(picture, settings, index, 0);
    for (int y = 0; changes && status == 0 && y < frame->height; y++) {
        uint8_t *rgb = frame->rgb + (size_t)3 * (size_t)frame->width * (size_t)y;
        for (int i = 0; i < 3 * frame->width; i++)
            planes[i % 3][i / 3] = rgb[i];
        status = render_picture_line(picture, &(lvds_planes){{planes[0], planes[1], planes[2]}},
                                     frame->width, y, error);
        for (int i = 0; i < 3 * frame->width; i++)
            rgb[i] = planes[i % 3][i / 3];
    }
    render_picture_close(&picture);
    return status;
}

int bench_sum_sent_frame(const emu_source_options *options, const render_settings *picture,
                         int64_t index, uint64_t *sum, lvds_error *error)
{
    lvds_frame *frame = NULL;
    int status = emu_source_picture(options, index, &frame, error);
    if (status == 0)
        status = adjust_frame(frame, picture, index, error);
    if (status == 0)
        *sum = bench_checksum(*sum, frame->rgb,
                              (size_t)3 * (size_t)frame->width * (size_t)frame->height);
    free(frame);
    return status;
}

int bench_workload_sum(bench_workload *self, lvds_error *error)
{
    int status = 0;
    memset(self->checksums, 0, sizeof self->checksums);
    for (int64_t i = 0; status == 0 && i < self->options.frames; i++)
        status =
            bench_sum_sent_frame(&self->options, &self->picture, i, &self->checksums[i], error);
    return status;
}

static void store_planes(bench_workload *self, const lvds_block *block)
{
    size_t channels = self->source->info.signal.channel_count;
    for (int64_t tick = block->start, end; tick < block->end; tick = end) {
        size_t index = (size_t)tick / BLOCK_TICKS;
        end = LVDS_MIN(block->end, (int64_t)(index + 1) * BLOCK_TICKS);
        for (size_t c = 0; c < channels; c++) {
            uint8_t *plane = self->memory + (index * channels + c) * (PLANE_BYTES + 64);
            lvds_bits_copy(plane, (size_t)tick % BLOCK_TICKS, block->tracks[c].bits,
                           (size_t)(tick - block->start), (size_t)(end - tick));
            self->tracks[index * channels + c].bits = plane;
        }
        self->blocks[index] =
            (lvds_block){(int64_t)index * BLOCK_TICKS, end, false, self->tracks + index * channels};
    }
}

static void store_samples(bench_workload *self, const lvds_block *block)
{
    lvds_transpose_kernels kernels;
    lvds_transpose_init(&kernels, LVDS_ISA_BEST);
    const uint8_t *planes[8] = {0};
    for (size_t c = 0; c < self->source->info.signal.channel_count; c++)
        planes[c] = block->tracks[c].bits;
    lvds_planes_to_samples(&kernels, planes, 1, (size_t)(block->end - block->start),
                           self->memory + block->start);
}

int bench_workload_fill(bench_workload *self, lvds_error *error)
{
    const lvds_timing *timing = &self->options.timing;
    bool samples = self->options.oversample > 1;
    double word_bytes = samples ? LVDS_SLOTS * self->options.oversample : 4;
    double words = (double)timing->htotal * timing->vtotal;
    self->work = (bench_work){words, LVDS_SLOTS * self->options.map.lane_count,
                              words / self->options.layout->port_count / timing->clock_hz};
    if (self->options.frames == 0)
        self->options.frames =
            frames_beyond_cache(word_bytes * words, samples ? LEAST_SAMPLED_FRAMES : LEAST_FRAMES);
    int status = emu_source_open(&self->source, &self->options, error);
    if (status < 0)
        return status;
    const capture_info *info = &self->source->info;
    size_t blocks = ((size_t)info->end + BLOCK_TICKS - 1) / BLOCK_TICKS;
    size_t tracks = blocks * info->signal.channel_count;
    self->block_count = samples ? 0 : blocks;
    self->bytes = samples ? (size_t)info->end : tracks * (PLANE_BYTES + 64);
    self->memory = lvds_alloc_padded(self->bytes + BLOCK_TICKS);
    self->blocks = calloc(blocks, sizeof *self->blocks);
    self->tracks = calloc(tracks, sizeof *self->tracks);
    if (!self->memory || !self->blocks || !self->tracks)
        return lvds_fail_memory(error);
    lvds_block block;
    while ((status = capture_read(self->source, &block, error)) > 0)
        (samples ? store_samples : store_planes)(self, &block);
    self->detection =
        (lvds_detection){.link = lvds_link_plain(self->options.layout, &self->options.map),
                         .period = LVDS_SLOTS * self->options.oversample,
                         .timing = *timing};
    self->detection.link.de_active_low = self->options.de_active_low;
    return status < 0 ? status : bench_workload_sum(self, error);
}

void bench_workload_release(bench_workload *self)
{
    capture_close(&self->source);
    free(self->memory);
    free(self->blocks);
    free(self->tracks);
    *self = (bench_workload){0};
}
