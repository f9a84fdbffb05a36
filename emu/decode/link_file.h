/* Link files: reading and writing them, and what they declare beneath the flags. */
#ifndef EMU_DECODE_LINK_FILE_H
#define EMU_DECODE_LINK_FILE_H

#include "emu/check/report.h"
#include "emu/decode/options.h"

/* What --link and --learn name. */
typedef struct emu_link_files {
    lvds_named_link link;
    lvds_frame *picture;
} emu_link_files;

/* Reads them, and points `options` at them and at the paths, either of which may be NULL. `learn`
 * may be "key" where there is no such file. Nothing needs releasing after a failure. */
int emu_link_files_load(emu_link_files *files, const char *link, const char *learn,
                        emu_link_options *options, lvds_error *error);
void emu_link_files_release(emu_link_files *files);

int emu_link_file_save(const char *path, const lvds_named_link *named, lvds_error *error);

/* The report's link by the names that it has in `captured`, the capture's own signal. */
void emu_name_link(const emu_report *report, const lvds_signal *captured, lvds_named_link *named);

/* Flags laid over a link file. It points into itself, so it is never copied. */
typedef struct emu_merged_link {
    emu_link_options options; /* the flags, and the file's words for those that were not given */
    /* The file's link under the flags' layout and map, with no channels or polarities. Its
     * `layout` is NULL if there is no file, or if the flags give another number of ports. */
    lvds_link link;
    bool fixed;
    char ports[LVDS_MAX_PORTS][(1 + LVDS_MAX_LANES) * LVDS_WIRE_NAME_SIZE];
    char inverted[LVDS_MAX_WIRES * LVDS_WIRE_NAME_SIZE];
} emu_merged_link;

/* `file`, and the `layout` and `map` that the flags name, may be NULL. */
void emu_merge_link(emu_merged_link *merged, const emu_link_options *flags,
                    const lvds_named_link *file, const lvds_layout *layout, const lvds_map *map);

#endif
