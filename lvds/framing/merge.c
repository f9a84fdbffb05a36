#include "lvds/framing/merge.h"

#include "lvds/framing/assembler.h"

int lvds_merger_init(lvds_merger *merger, lvds_error *error)
{
    const size_t stride = LVDS_MAX_WIDTH + LVDS_PADDING + 1856; /* half a page out of step */
    uint8_t *memory = merger->memory = lvds_alloc_padded(stride * (LVDS_PLANE_COUNT + 2));
    if (!memory)
        return lvds_fail_memory(error);
    for (size_t plane = 0; plane < LVDS_PLANE_COUNT; plane++)
        merger->line.plane[plane] = memory + plane * stride;
    merger->scratch[0] = memory + LVDS_PLANE_COUNT * stride;
    merger->scratch[1] = merger->scratch[0] + stride;
    return 0;
}

static void mark_missing(const lvds_layout *layout, const lvds_planes *planes, int port, int words,
                         int y, int64_t from, int64_t to)
{
    for (int word = (int)LVDS_CLAMP(from, 0, words); word < LVDS_MIN(to, words); word++) {
        int x = lvds_layout_column(layout, words * layout->port_count, port, word);
        for (int plane = 0; plane < 3; plane++)
            planes->plane[plane][word] = (uint8_t)(lvds_missing_colour(x, y) >> (16 - 8 * plane));
        planes->plane[LVDS_LOW_BITS][word] = 0;
    }
}

/* A segment whose start was not seen is placed by its end. */
static void fit_segment(const lvds_layout *layout, const lvds_segment *segment,
                        const lvds_planes *planes, int port, int words, int y)
{
    int64_t start = 0, end = segment ? segment->words : 0;
    if (segment && segment->start_missing && !segment->end_missing && end < words) {
        start = words - end;
        for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++)
            memmove(planes->plane[plane] + start, planes->plane[plane], (size_t)end);
        end = words;
    }
    mark_missing(layout, planes, port, words, y, 0, start);
    mark_missing(layout, planes, port, words, y, end, words);
    if (segment)
        mark_missing(layout, planes, port, words, y, segment->lost_from, segment->lost_to);
}

static void interleave(const lvds_merger *merger, const lvds_pixel_kernels *kernels,
                       const lvds_planes *ports, int ways, int plane, size_t words, uint8_t *out)
{
    if (ways == 1) {
        memcpy(out, ports[0].plane[plane], words);
    } else if (ways == 2) {
        kernels->merge(ports[0].plane[plane], ports[1].plane[plane], words, out);
    } else {
        kernels->merge(ports[0].plane[plane], ports[2].plane[plane], words, merger->scratch[0]);
        kernels->merge(ports[1].plane[plane], ports[3].plane[plane], words, merger->scratch[1]);
        kernels->merge(merger->scratch[0], merger->scratch[1], 2 * words, out);
    }
}

bool lvds_merge_line(lvds_merger *merger, const lvds_line_buffers *buffers,
                     const lvds_segment *const *segments, int words, int y)
{
    const lvds_layout *layout = buffers->link->layout;
    lvds_planes ports[LVDS_MAX_PORTS];
    bool damaged = false;
    for (int p = 0; p < layout->port_count; p++) {
        const lvds_segment *segment = segments[p];
        ports[p] =
            lvds_line_buffers_planes(buffers, segment ? segment->slot : LVDS_SCRATCH_SLOT, p, 0);
        if (segment && segment->in_lanes)
            lvds_line_buffers_gather(buffers, segment, p, segment->rise,
                                     segment->rise + segment->words);
        if (!segment || segment->words != words || segment->lost_to) {
            fit_segment(layout, segment, &ports[p], p, words, y);
            damaged = true;
        }
    }
    for (int plane = 0; plane < buffers->unmaps[0].plane_count; plane++)
        for (int first = 0; first < layout->port_count; first += layout->interleave)
            interleave(merger, &buffers->pixel, ports + first, layout->interleave, plane,
                       (size_t)words, merger->line.plane[plane] + (ptrdiff_t)first * words);
    return damaged;
}
