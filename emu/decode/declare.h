/* Turns the flags, the link file, the recording's description and the panel, in that order of
 * precedence, into what detection must obey, and finds the link under it. */
#ifndef EMU_DECODE_DECLARE_H
#define EMU_DECODE_DECLARE_H

#include "emu/decode/link_file.h"
#include "emu/panel/link_description.h"
#include "lvds/receive/word_lanes.h"

/* The parts that do not depend on the signal. It must not move. */
typedef struct emu_declarations {
    const emu_link_options *options; /* those of `merged` */
    emu_merged_link merged;
    emu_description file;
    const lvds_layout *layout; /* from the flag or the link file, or NULL */
    lvds_map map;              /* likewise; `lane_count` is 0 without one */
} emu_declarations;

int emu_declarations_load(emu_declarations *self, const emu_link_options *options,
                          const capture_info *info, lvds_error *error);

/* Whether --port names buses of words rather than single channels. */
bool emu_ports_name_buses(const emu_link_options *options, const lvds_signal *signal);

/* Finds the named channels in `words`, or in `signal` if that is NULL. `declared` borrows from
 * `self`. */
int emu_declare(const emu_declarations *self, const lvds_signal *signal,
                const lvds_word_lanes *words, bool with_panel, lvds_declared *declared,
                lvds_error *error);

/* A stretch of a capture in which to find the link. */
typedef struct emu_search {
    const emu_declarations *declarations;
    const lvds_signal *signal;
    const lvds_block *const *blocks;
    size_t block_count;
    bool last; /* no longer stretch will be offered */
    lvds_isa isa;
} emu_search;

typedef struct emu_found {
    lvds_detection detection;
    lvds_word_format words;
    lvds_findings without_link; /* what is wrong, if that is why there is no link */
} emu_found;

/* The capture's ticks in one of the link's. */
static inline double emu_tick_scale(const emu_found *found)
{
    return found->words.ticks > 0 ? found->words.ticks / LVDS_SLOTS : 1;
}

/* As lvds_detect. The blocks are those that `words` made, unless it is NULL. */
int emu_detect(const emu_search *search, const lvds_word_lanes *words, emu_found *found,
               lvds_error *error);

#endif
