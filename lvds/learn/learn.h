/* Works out any wiring from a capture of a known picture: docs/wiring.md gives the method. */
#ifndef LVDS_LEARN_LEARN_H
#define LVDS_LEARN_LEARN_H

#include "lvds/detect/channels.h"
#include "lvds/frame.h"

/* As lvds_detect, for a source that shows `picture`, or the key if that is NULL. Declared ports say
 * which channels to look at; beyond that, declarations only break ties. Fails with
 * LVDS_ERR_NO_LINK and the reason if the picture is not the one on the wire. */
int lvds_learn(const detect_input *input, const lvds_frame *picture, bool last,
               lvds_detection *detection);

#endif
