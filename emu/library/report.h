/* A decoder's report, in the public structs. */
#ifndef EMU_LIBRARY_REPORT_H
#define EMU_LIBRARY_REPORT_H

#include "capture/analog/threshold.h"
#include "emu/decode/decoder.h"
#include "emu/lvdsemu.h"
#include "lvds/doubt.h"

#define EMU_MAX_DOUBTS 2
#define EMU_MAX_PROBLEMS (LVDS_MAX_FINDINGS + EMU_CHECK_MAX_ROWS)
#define EMU_PROBLEM_SIZE 832
#define EMU_MAX_EYES (LVDS_MAX_PORTS * LVDS_MAX_LANES)

typedef struct emu_public_findings {
    lvdsemu_finding items[LVDS_MAX_FINDINGS];
    const lvdsemu_finding *list[LVDS_MAX_FINDINGS + 1];
} emu_public_findings;

/* `shown` points into the rest. */
typedef struct emu_public_report {
    lvdsemu_report shown;
    emu_report report;
    emu_public_findings findings, ambiguous;
    lvdsemu_check checks[EMU_CHECK_MAX_ROWS];
    const lvdsemu_check *check_list[EMU_CHECK_MAX_ROWS + 1];
    lvdsemu_mode modes[LVDS_MODES_KEPT];
    const lvdsemu_mode *mode_list[LVDS_MODES_KEPT + 1];
    lvds_doubt doubt;
    const char *doubt_list[EMU_MAX_DOUBTS + 1];
    char problems[EMU_MAX_PROBLEMS][EMU_PROBLEM_SIZE];
    const char *problem_list[EMU_MAX_PROBLEMS + 1];
    lvdsemu_port ports[LVDS_MAX_PORTS];
    const lvdsemu_port *port_list[LVDS_MAX_PORTS + 1];
    const char *inverted[LVDS_MAX_WIRES + 1];
    lvdsemu_analog_channel channels[CAPTURE_THRESHOLD_MAX_CHANNELS];
    const lvdsemu_analog_channel *channel_list[CAPTURE_THRESHOLD_MAX_CHANNELS + 1];
    lvdsemu_eye eyes[EMU_MAX_EYES];
    const lvdsemu_eye *eye_list[EMU_MAX_EYES + 1];
} emu_public_report;

/* False while the link is not known. */
bool emu_public_report_make(emu_public_report *made, const emu_decoder *decoder);

/* Fills `list` with at most EMU_MAX_DOUBTS texts and then NULL, and returns it. */
const char *const *emu_list_doubts(const lvds_doubt *doubt, const char **list);

#endif
