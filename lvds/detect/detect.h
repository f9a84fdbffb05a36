/* Works out a link from the first part of a capture, by comparing whole hypotheses:
 * docs/detection.md gives the method, and priors.h the weights. It finds no fault; that is left to
 * lvds/diagnose. */
#ifndef LVDS_DETECT_DETECT_H
#define LVDS_DETECT_DETECT_H

#include "lvds/cpu.h"
#include "lvds/detect/detection.h"
#include "lvds/signal.h"

/* Looks at consecutive blocks from the start of a capture. Returns 0 with `detection` filled, or,
 * unless `last` says that no more will be offered, LVDS_DETECT_MORE if a longer stretch could
 * settle more of a link that it sees; the caller then offers about twice as much. Fails with
 * LVDS_ERR_NO_LINK and the reason, which a longer stretch may remove, or with LVDS_ERR_USAGE where
 * the declarations contradict each other. */
int lvds_detect(const lvds_signal *signal, const lvds_block *const *blocks, size_t block_count,
                bool last, const lvds_declared *declared, lvds_isa isa, lvds_detection *detection,
                lvds_error *error);

#endif
