/* Takes a link as it is given, without detection, and checks that the capture has lines under it.
 */
#ifndef LVDS_LEARN_FIT_H
#define LVDS_LEARN_FIT_H

#include "lvds/detect/channels.h"

/* As lvds_detect, for a link whose channels are `input`'s. Only its clock's period and the
 * fractions of its lanes' delays are measured. A port whose `de_port` shows no lines gets another.
 */
int lvds_fit(const detect_input *input, const lvds_link *link, bool last,
             lvds_detection *detection);

/* Fails, naming the slot, if the link's DE marks out no lines while another slot of its port does.
 */
int lvds_fit_check_de(const detect_input *input, const lvds_link *link);

/* A detection of `link` that has observed nothing else, and leaves nothing open. */
void lvds_detection_of(const detect_input *input, const lvds_link *link, lvds_detection *detection);

#endif
