#include "emu/decode/link_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "capture/io/output.h"
#include "emu/base/image_file.h"
#include "emu/panel/text.h"
#include "lvds/flags.h"
#include "lvds/util.h"

#define LINK_FILE_LIMIT 65536

static int load_link(const char *path, lvds_named_link *named, lvds_error *error)
{
    char *text = NULL;
    int status = emu_read_text_file(path, LINK_FILE_LIMIT, &text, error);
    if (status < 0)
        return status;
    status = lvds_link_parse(text, named, error);
    free(text);
    return emu_error_at(error, status, "%s", path);
}

int emu_link_files_load(emu_link_files *files, const char *link, const char *learn,
                        emu_link_options *options, lvds_error *error)
{
    files->picture = NULL;
    int status = link ? load_link(link, &files->link, error) : 0;
    if (status == 0 && learn && (strcmp(learn, "key") != 0 || access(learn, F_OK) == 0))
        status = emu_image_load(learn, &files->picture, error);
    options->file = link ? &files->link : NULL;
    options->file_name = link;
    options->learns = learn != NULL;
    options->learn = files->picture;
    options->learn_name = learn;
    return status;
}

void emu_link_files_release(emu_link_files *files)
{
    free(files->picture);
    files->picture = NULL;
}

int emu_link_file_save(const char *path, const lvds_named_link *named, lvds_error *error)
{
    char text[LVDS_LINK_TEXT_SIZE];
    lvds_link_format(named, text);
    return capture_write_file(path, text, strlen(text), error);
}

static void name_wire(const emu_report *report, const lvds_signal *captured, int channel,
                      char name[LVDS_WIRE_NAME_SIZE])
{
    char spelling[LVDS_NAME_SIZE];
    if (channel < 0)
        return;
    if (report->from_words)
        lvds_word_lane_spell(captured, report->words.lanes[channel], false, spelling);
    snprintf(name, LVDS_WIRE_NAME_SIZE, "%.*s", LVDS_WIRE_NAME_SIZE - 1,
             report->from_words ? spelling : lvds_channel_spelling(captured, channel, spelling));
}

void emu_name_link(const emu_report *report, const lvds_signal *captured, lvds_named_link *named)
{
    const lvds_link *link = &report->detection.link;
    *named = (lvds_named_link){.link = *link, .fixed = lvds_detection_is_fixed(&report->detection)};
    for (int p = 0; p < link->layout->port_count; p++) {
        const lvds_port *port = &link->ports[p];
        for (int wire = 0; wire <= port->lane_count; wire++)
            name_wire(report, captured, wire ? port->lanes[wire - 1].channel : port->clock,
                      named->wires[p][wire]);
    }
}

static void list_ports(emu_merged_link *merged, const lvds_named_link *file)
{
    for (int p = 0; p < file->link.layout->port_count; p++) {
        int lanes = LVDS_MAX(file->link.ports[p].lane_count, 3);
        while (lanes > 3 && !*file->wires[p][lanes])
            lanes--;
        for (int wire = 0; wire <= lanes; wire++)
            lvds_append(merged->ports[p], sizeof merged->ports[p], "%s%s", wire ? "," : "",
                        *file->wires[p][wire] ? file->wires[p][wire] : "none");
        merged->options.ports[p] = merged->ports[p];
    }
}

/* A channel that the file names has the polarity that the file gives it, wherever --port puts it.
 * Any other has that of its place. */
static bool is_inverted(const lvds_named_link *file, const char *name, int port, int wire)
{
    lvds_link link = file->link;
    for (int p = 0; p < link.layout->port_count; p++)
        for (int w = 0; w <= link.ports[p].lane_count; w++)
            if (strcmp(name, file->wires[p][w]) == 0)
                return *lvds_port_polarity(&link.ports[p], w);
    return wire <= LVDS_MAX_LANES && *lvds_port_polarity(&link.ports[port], wire);
}

static void list_inverted(emu_merged_link *merged, const lvds_named_link *file)
{
    for (int p = 0; p < LVDS_MAX_PORTS; p++) {
        const char *list = merged->options.ports[p];
        for (int wire = 0; list; wire++) {
            char name[LVDS_NAME_SIZE];
            lvds_take_name(&list, name);
            if (strcmp(name, "none") != 0 && is_inverted(file, name, p, wire))
                lvds_append(merged->inverted, sizeof merged->inverted, "%s%s",
                            *merged->inverted ? "," : "", name);
        }
    }
    merged->options.invert = *merged->inverted ? merged->inverted : "none";
}

void emu_merge_link(emu_merged_link *merged, const emu_link_options *flags,
                    const lvds_named_link *file, const lvds_layout *layout, const lvds_map *map)
{
    *merged = (emu_merged_link){.options = *flags};
    if (!file)
        return;
    lvds_link *link = &merged->link;
    int ports = file->link.layout->port_count;
    *link = file->link;
    link->layout = layout ? layout : link->layout;
    link->map = map ? *map : link->map;
    for (int p = 0; map && p < ports; p++)
        link->ports[p].has_own_slots = false;
    if (flags->de_active == LVDS_ABSENT)
        merged->options.de_active = link->de_active_low ? LVDS_ACTIVE_LOW : LVDS_ACTIVE_HIGH;
    bool other_ports = flags->ports[0] && (!flags->ports[ports - 1] ||
                                           (ports < LVDS_MAX_PORTS && flags->ports[ports]));
    if (other_ports || link->layout->port_count != ports) {
        link->layout = NULL;
        return;
    }
    merged->fixed = file->fixed && !map;
    if (!flags->ports[0])
        list_ports(merged, file);
    if (!flags->invert)
        list_inverted(merged, file);
}
