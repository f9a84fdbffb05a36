/* What the tests of panel descriptions share. */
#ifndef TESTS_EMU_PANEL_HELPERS_H
#define TESTS_EMU_PANEL_HELPERS_H

#include "emu/panel/export.h"
#include "lvds/util.h"
#include "tests/support/support.h"

static inline emu_panel load_panel(const char *name)
{
    emu_panel panel;
    lvds_error error;
    assert_ok(emu_panel_load(&panel, name, &error));
    return panel;
}

static inline emu_panel panel_from(const char *content)
{
    return load_panel(scratch_text("panel", content));
}

static inline void assert_same(const char *got, const char *wanted)
{
    cr_assert_str_eq(got, wanted, "got \"%s\", wanted \"%s\"", got, wanted);
}

/* "kHz hactive hfront hsync hback vactive vfront vsync vback", then N, P or - for each sync. */
static inline const char *mode_of(const emu_panel *panel)
{
    lvds_timing mode = emu_panel_timing(panel, lvds_layout_find("single"));
    return text("%.0f %d %d %d %d %d %d %d %d %c %c", mode.clock_hz / 1e3, mode.hactive,
                mode.hfront, mode.hsync, mode.hback, mode.vactive, mode.vfront, mode.vsync,
                mode.vback, "-NP"[mode.hsync_active], "-NP"[mode.vsync_active]);
}

/* "layout map", with - for what is not stated. */
static inline const char *link_of(const emu_panel *panel)
{
    return text("%s %s", panel->layout ? panel->layout->name : "-",
                panel->map ? panel->map->name : "-");
}

/* "min typical max" */
static inline const char *limit_of(const emu_panel *panel, const char *layout, emu_limit_id id)
{
    emu_limit limit = emu_panel_limit(panel, lvds_layout_find(layout), id);
    return text("%g %g %g", limit.min, limit.typical, limit.max);
}

static inline void assert_refused(const char *name, lvds_status status, const char *message)
{
    emu_panel panel;
    lvds_error error = {0};
    cr_assert_eq(emu_panel_load(&panel, name, &error), status, "wanted \"%s\", got \"%s\"", message,
                 error.message);
    assert_contains(error.message, message);
}

/* `content` with its first `old` replaced. */
static inline const char *edited(const char *content, const char *old, const char *new)
{
    assert_contains(content, old);
    const char *at = strstr(content, old);
    return text("%.*s%s%s", (int)(at - content), content, new, at + strlen(old));
}

/* A change that spoils a good text, and what the error must then say. */
typedef struct spoiling {
    const char *old, *new, *message;
} spoiling;

static inline void assert_spoilings(const char *good, const spoiling *cases, size_t count)
{
    panel_from(good);
    for (size_t i = 0; i < count; i++)
        assert_refused(scratch_text("bad", edited(good, cases[i].old, cases[i].new)),
                       LVDS_ERR_INPUT, cases[i].message);
}

#endif
