/* Sorts frames into video modes. A change of timing that lasts starts a new mode; one that does not
 * is a variation within the old. */
#ifndef LVDS_MODES_H
#define LVDS_MODES_H

#include "lvds/finding.h"
#include "lvds/measure.h"

/* Adds a value to one frame's timing, and tells the observer. */
void lvds_mode_measure(const lvds_measurements *measurements, lvds_mode *frame,
                       lvds_quantity quantity, double value, const lvds_place *place);

/* Takes the timing gathered in `history.current` for frame `index`, and starts the next frame's. */
lvds_mode lvds_modes_end_frame(lvds_measurements *measurements, int64_t index);

/* Takes each frame's timing, in order. */
void lvds_modes_add_frame(lvds_measurements *measurements, const lvds_mode *frame);

/* The modes as they stand if the capture ends here. There is always one, which may be empty. */
void lvds_modes_list(const lvds_measurements *measurements, lvds_mode_list *list);

/* The first line of the mode. */
lvds_occurrence lvds_mode_start(const lvds_mode *mode);

/* The typical value of each count. `tick_s` is 0 where there is no time base. */
lvds_timing lvds_mode_timing(const lvds_measurements *measurements, const lvds_mode *mode,
                             const lvds_layout *layout, double tick_s);

#endif
