#include "capture/samples/packer.h"

#include <stdlib.h>

#include "capture/samples/signal.h"
#include "lvds/util.h"

enum { PIECE_BYTES = 256 << 10 };

int capture_packer_init(capture_packer *packer, size_t channel_count, lvds_isa isa,
                        lvds_error *error)
{
    *packer = (capture_packer){.channel_count = channel_count, .unit = (channel_count + 7) / 8};
    int status = capture_check_channel_count(channel_count, error);
    if (status < 0)
        return status;
    lvds_transpose_init(&packer->kernels, isa);
    packer->planes = calloc(packer->unit * 8, sizeof *packer->planes);
    packer->samples = lvds_alloc_padded(PIECE_BYTES);
    return packer->planes && packer->samples ? 0 : lvds_fail_memory(error);
}

int capture_packer_put(capture_packer *packer, const lvds_block *block, lvds_sink sink,
                       lvds_error *error)
{
    size_t total = (size_t)(block->end - block->start);
    size_t step = PIECE_BYTES / packer->unit / 64 * 64;
    int status = 0;
    for (size_t first = 0; first < total && status >= 0; first += step) {
        size_t count = LVDS_MIN(total - first, step);
        for (size_t c = 0; c < packer->channel_count; c++)
            packer->planes[c] = block->tracks[c].bits ? block->tracks[c].bits + first / 8 : NULL;
        lvds_planes_to_samples(&packer->kernels, packer->planes, packer->unit, count,
                               packer->samples);
        status = sink.write(sink.context, packer->samples, count * packer->unit, error);
    }
    return status;
}

void capture_packer_free(capture_packer *packer)
{
    free(packer->planes);
    free(packer->samples);
}
