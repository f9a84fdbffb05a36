/* A row of the check table in words. */
#ifndef EMU_CHECK_ROW_TEXT_H
#define EMU_CHECK_ROW_TEXT_H

#include "emu/check/report.h"
#include "emu/panel/text.h"

/* About five digits, which is what the finest of the limits have. */
emu_figure emu_check_figure(double value);

typedef struct emu_check_words {
    char text[512];
} emu_check_words;

/* Where it first failed, its note, and the sample rate that it needs; or empty. */
emu_check_words emu_check_detail(const emu_check_row *row);

#endif
