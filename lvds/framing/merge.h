/* Merges the ports' segments of one line into planes, marking what is missing. */
#ifndef LVDS_FRAMING_MERGE_H
#define LVDS_FRAMING_MERGE_H

#include "lvds/framing/collector.h"

typedef struct lvds_merger {
    uint8_t *memory; /* behind the rest; release it with free */
    lvds_planes line;
    uint8_t *scratch[2];
} lvds_merger;

int lvds_merger_init(lvds_merger *merger, lvds_error *error);

/* `segments` has one for each port, NULL where it has none; each is fitted to `words` words, which
 * may move its pixels. Returns whether any pixel of line `y` is missing or was cropped. */
bool lvds_merge_line(lvds_merger *merger, const lvds_line_buffers *buffers,
                     const lvds_segment *const *segments, int words, int y);

#endif
