#include "tests/fuzz/panel_form.h"

#include <stdlib.h>
#include <string.h>

#include "emu/panel/export.h"

static void write_every_form(const emu_panel *panel)
{
    char text[EMU_EXPORT_SIZE];
    uint8_t edid[EMU_EDID_SIZE];
    const lvds_layout *layout = emu_panel_layout(panel);
    lvds_link link = lvds_link_plain(layout, panel->map ? panel->map : lvds_maps);
    lvds_timing timing = emu_panel_timing(panel, layout);
    emu_export_edid(panel, edid, NULL);
    emu_export_panel_dts(panel, text);
    if (emu_export_modeline(&timing, &link, text, NULL) < 0 ||
        emu_export_dts(&timing, &link, panel->port_order, panel, text, NULL) < 0)
        abort();
    emu_panel again;
    emu_export_profile(panel, text);
    if (emu_panel_parse(&again, (const uint8_t *)text, strlen(text), NULL, NULL) < 0 ||
        again.timing.vtotal != panel->timing.vtotal || again.layout != panel->layout)
        abort();
}

void fuzz_panel_form(const char *prefix, size_t prefix_size, const uint8_t *data, size_t size)
{
    uint8_t *whole = malloc(prefix_size + size);
    if (!whole)
        return;
    memcpy(whole, prefix, prefix_size);
    memcpy(whole + prefix_size, data, size);
    emu_panel panel;
    lvds_error error = {0};
    if (emu_panel_parse(&panel, whole, prefix_size + size, size % 8 ? NULL : "2", &error) == 0)
        write_every_form(&panel);
    else if (!error.message[0])
        abort();
    free(whole);
}
