/* Ports that have no wire in the capture. Detection looks at the others as a link of their own, and
 * they are then put in their places among all. */
#ifndef LVDS_DETECT_UNPROBED_PORTS_H
#define LVDS_DETECT_UNPROBED_PORTS_H

#include "lvds/detect/detection.h"

/* The declarations without such ports, unless that would leave three. */
lvds_declared detect_probed_ports(const lvds_declared *declared);

/* Adds the ports that `declared`, the whole of the declarations, has and the link lacks. */
void detect_add_unprobed_ports(const lvds_declared *declared, lvds_detection *detection);

#endif
