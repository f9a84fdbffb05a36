/* Times the complete pipeline over a workload, and the limits that they are held against. */
#include <stdlib.h>

#include "bench/command/workload.h"
#include "capture/samples/reader.h"
#include "emu/base/clock.h"
#include "lvds/bits.h"
#include "lvds/kernels/transpose.h"

/* Samples of one byte come in the blocks that a file would give. */
enum {
    CHUNK_SAMPLES = CAPTURE_SAMPLED_BLOCK_BYTES,
    PLANE_STRIDE = CHUNK_SAMPLES / 8 + LVDS_PADDING
};

typedef struct timed_run {
    const bench_workload *workload;
    bench_timings *timings;
    double frame_start;
    int64_t frames;
} timed_run;

/* The clock stops while a frame is checked. The first frame pays for fresh memory. */
static int check_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    timed_run *run = context;
    if (run->frames > 0)
        bench_add_time(run->timings, emu_now() - run->frame_start);
    size_t bytes = (size_t)3 * (size_t)frame->width * (size_t)frame->height;
    if (run->frames >= run->workload->options.frames ||
        bench_checksum(0, frame->rgb, bytes) != run->workload->checksums[run->frames++])
        return lvds_fail(error, LVDS_ERR_INPUT, "the benchmark decoded a wrong frame");
    run->frame_start = emu_now();
    return 0;
}

static int push_samples(const bench_workload *workload, lvds_isa isa, emu_decoder *decoder,
                        lvds_error *error)
{
    uint8_t *bits = lvds_alloc_padded((size_t)8 * PLANE_STRIDE);
    if (!bits)
        return lvds_fail_memory(error);
    uint8_t *planes[8] = {0};
    lvds_track tracks[8] = {0};
    lvds_transpose_kernels kernels;
    lvds_transpose_init(&kernels, isa);
    for (size_t c = 0; c < workload->source->info.signal.channel_count; c++)
        tracks[c].bits = planes[c] = bits + c * PLANE_STRIDE;
    int status = 0;
    for (size_t at = 0; status == 0 && at < workload->bytes; at += CHUNK_SAMPLES) {
        size_t count = LVDS_MIN(workload->bytes - at, CHUNK_SAMPLES);
        lvds_samples_to_planes(&kernels, workload->memory + at, 1, count, planes);
        status = emu_decoder_push(
            decoder, &(lvds_block){(int64_t)at, (int64_t)(at + count), false, tracks}, error);
    }
    free(bits);
    return status;
}

int bench_time_decoding(const bench_workload *workload, lvds_isa isa, bench_timings *timings,
                        lvds_error *error)
{
    timed_run run = {.workload = workload, .timings = timings};
    emu_decoder_options options = {.known = &workload->detection,
                                   .picture = workload->picture,
                                   .isa = isa,
                                   .hooks = {.frame = check_frame, .context = &run}};
    emu_decoder *decoder = NULL;
    int status = emu_decoder_open(&decoder, &workload->source->info, &options, error);
    if (status == 0 && workload->block_count == 0)
        status = push_samples(workload, isa, decoder, error);
    for (size_t i = 0; status == 0 && i < workload->block_count; i++)
        status = emu_decoder_push(decoder, &workload->blocks[i], error);
    if (status == 0)
        status = emu_decoder_finish(decoder, error);
    emu_decoder_close(&decoder);
    if (status == 0 && run.frames != workload->options.frames)
        return lvds_fail(error, LVDS_ERR_INPUT, "the benchmark lost frames");
    return status;
}

int bench_time_copying(const uint8_t *memory, size_t bytes, size_t pixels, bench_timings *timings,
                       lvds_error *error)
{
    size_t size = 4 * pixels;
    uint8_t *frame = lvds_alloc_padded(size);
    if (!frame)
        return lvds_fail_memory(error);
    bool right = true;
    for (const uint8_t *from = memory; from + size <= memory + bytes;
         from += (size + 63) / 64 * 64) {
        double start = emu_now();
        memcpy(frame, from, size);
        __asm__ volatile("" : : "r"(frame) : "memory");
        bench_add_time(timings, emu_now() - start);
        right = right && memcmp(frame, from, size) == 0;
    }
    free(frame);
    return right ? 0 : lvds_fail(error, LVDS_ERR_INPUT, "the benchmark's copy is wrong");
}

/* The C library's search for a byte that is not there reads as fast as this thread can. */
void bench_time_reading(const bench_workload *workload, bench_timings *timings)
{
    size_t size = (size_t)(workload->work.words * workload->detection.period);
    for (size_t at = 0; at + size <= workload->bytes; at += size) {
        double start = emu_now();
        if (!memchr(workload->memory + at, 0xff, size))
            bench_add_time(timings, emu_now() - start);
    }
}

static bool matches_workload(const bench_workload *workload, const lvds_block *block)
{
    const lvds_block *stored = &workload->blocks[block->start / workload->blocks[0].end];
    size_t skip = (size_t)(block->start - stored->start);
    size_t bits = (size_t)(LVDS_MIN(block->end, stored->end) - block->start);
    for (size_t c = 0; c < workload->source->info.signal.channel_count; c++)
        for (size_t at = 0; at + 56 <= bits; at += 56)
            if ((lvds_bits_peek(block->tracks[c].bits, at) ^
                 lvds_bits_peek(stored->tracks[c].bits, skip + at))
                << 8)
                return false;
    return true;
}

/* Comparing would push the synthesiser's data out of the cache, so only some blocks are. */
#define BLOCKS_A_CHECK 64

int bench_time_synthesis(const bench_workload *workload, lvds_isa isa, bench_timings *timings,
                         lvds_error *error)
{
    emu_source_options options = workload->options;
    options.isa = isa;
    capture *source = NULL;
    int status = emu_source_open(&source, &options, error);
    if (status < 0)
        return status;
    double frame_ticks = workload->work.words * LVDS_SLOTS / options.layout->port_count;
    double timed_from = frame_ticks, start = emu_now();
    lvds_block block;
    for (int count = 0; (status = capture_read(source, &block, error)) > 0; count++) {
        double now = emu_now(), ticks = (double)block.end - timed_from;
        if (ticks >= frame_ticks)
            bench_add_time(timings, (now - start) * frame_ticks / ticks);
        if (ticks >= frame_ticks || (double)block.start < frame_ticks)
            timed_from = (double)block.end, start = now;
        if (count % BLOCKS_A_CHECK == 0 && !matches_workload(workload, &block)) {
            status = lvds_fail(error, LVDS_ERR_INPUT, "the benchmark synthesised wrong bits");
            break;
        }
        start += emu_now() - now;
    }
    capture_close(&source);
    return status;
}
