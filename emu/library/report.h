/* A decoder's report, in the public structs. */
#ifndef EMU_LIBRARY_REPORT_H
#define EMU_LIBRARY_REPORT_H

#include "emu/decode/decoder.h"
#include "emu/lvdsemu.h"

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
} emu_public_report;

/* False while the link is not known. */
bool emu_public_report_make(emu_public_report *made, const emu_decoder *decoder);

#endif
