/* Finds a link in buses of an FPGA's words, by comparing the ways to arrange their bits. */
#ifndef EMU_DECODE_WORD_SEARCH_H
#define EMU_DECODE_WORD_SEARCH_H

#include "emu/decode/declare.h"

/* As emu_detect. `found->words.ticks` is kept if it is set already. */
int emu_word_search(const emu_search *search, emu_found *found, lvds_error *error);

#endif
