/* A link that was found, as the flags that declare it. */
#ifndef EMU_DECODE_LINK_FLAGS_H
#define EMU_DECODE_LINK_FLAGS_H

#include "emu/check/report.h"
#include "emu/decode/options.h"

#define EMU_FLAGS_SIZE 8192

/* They are quoted for a shell. `captured` is the capture's own signal. */
void emu_append_link_flags(char flags[EMU_FLAGS_SIZE], const emu_report *report,
                           const lvds_signal *captured, const emu_link_options *given);

#endif
