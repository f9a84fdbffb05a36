#include "emu/panel/builtin.h"
#include "emu/panel/reader.h"

int emu_panel_load(emu_panel *panel, const char *name, lvds_error *error)
{
    const char *profile = emu_builtin_profile(name);
    if (!profile)
        return lvds_fail(error, LVDS_ERR_USAGE, "there is no panel \"%s\"", name);
    *panel = emu_panel_blank();
    return emu_profile_read(panel, profile, NULL, error);
}
