/* Panels: the built-in ones, and those that a file describes. Plain data. */
#ifndef EMU_PANEL_PANEL_H
#define EMU_PANEL_PANEL_H

#include "emu/panel/limits.h"
#include "emu/panel/pins.h"
#include "lvds/diagnose/diagnose.h"
#include "lvds/finding.h"
#include "lvds/port_order.h"
#include "render/picture.h"

/* A mode as EDIDs, device trees and modelines give it: in pixels of the whole panel. */
typedef struct emu_mode {
    emu_limit clock_mhz;
    emu_limit across[4], down[4]; /* active, front porch, sync, back porch */
} emu_mode;

/* What a device tree calls those parts. */
extern const char *const emu_dt_across_names[4], *const emu_dt_down_names[4];

typedef struct emu_panel {
    char name[64];
    char maker[32];             /* or empty */
    char maker_id[4];           /* the three letters that an EDID names the maker by, or empty */
    double width_mm, height_mm; /* of the picture; 0 where not known */
    const lvds_layout *layout;  /* NULL where the description does not say */
    const lvds_map *map;        /* likewise */
    bool mirrored;              /* it takes each word last bit first */
    lvds_port_order port_order;
    emu_mode given; /* as the description had it, if it was of that kind; see emu_panel_mode */
    /* The typical mode. Without a layout, `clock_hz` is the pixel clock: see emu_panel_timing. */
    lvds_timing timing;
    lvds_polarity de_active;           /* LVDS_ABSENT where the description does not say */
    emu_limit limits[EMU_LIMIT_COUNT]; /* without a layout, as for one port: see emu_panel_limit */
    emu_port_pins pins[LVDS_MAX_PORTS];
    render_lcd_response lcd;
    char warning[384]; /* something odd in the file that did not stop it loading, or empty */
} emu_panel;

/* The most clocks or lines that any part of a mode may have. */
#define EMU_MAX_COUNT 65535
#define EMU_EDID_SIZE 128 /* bytes in an EDID's base block */

/* A panel of which nothing is known. */
emu_panel emu_panel_blank(void);

/* A limit whose minimum, typical value and maximum are the same. */
emu_limit emu_exactly(double value);

/* Takes the limits and the typical mode from `mode`, after the panel's layout, if it has one, is
 * set. */
int emu_panel_set_mode(emu_panel *panel, const emu_mode *mode, lvds_error *error);

/* Takes the typical mode from the limits, and refuses one that makes no picture. */
int emu_panel_take_typical_mode(emu_panel *panel, int pixels_per_clock, lvds_error *error);

/* Loads a built-in panel by name, in any case, or else the profile, EDID, device tree or modeline
 * in the file of that name. "FILE#NAME" picks one of several panels in a file; a modeline may also
 * stand for itself. */
int emu_panel_load(emu_panel *panel, const char *name, lvds_error *error);

/* The same from a file's content, recognised by that alone. `pick` is the NAME above, or NULL. A
 * description that names no panel leaves the name empty. */
int emu_panel_parse(emu_panel *panel, const uint8_t *data, size_t size, const char *pick,
                    lvds_error *error);

/* The names of the built-in panels, then NULL. */
const char *emu_panel_builtin(size_t index);

/* The profile of the built-in panel called `name`, in any case; NULL if there is none. */
const char *emu_builtin_profile(const char *name);

/* The layout that the panel states, or else the one usual for its pixel clock. */
const lvds_layout *emu_panel_layout(const emu_panel *panel);

/* The plain link that the panel takes, on the layout above. If it states no map, the link's has no
 * lanes and no name. */
lvds_link emu_panel_link(const emu_panel *panel);

/* The panel's order of ports if the link has its layout, or else the usual one. `panel` may be
 * NULL. */
lvds_port_order emu_panel_port_order(const emu_panel *panel, const lvds_layout *layout);

/* The limits on the mode in pixels of the whole panel. An end that is not stated is NaN. */
emu_mode emu_panel_mode(const emu_panel *panel);

/* The typical mode when carried on `layout`. */
lvds_timing emu_panel_timing(const emu_panel *panel, const lvds_layout *layout);

/* A limit when the link has `layout`, which matters only if the panel states none. */
emu_limit emu_panel_limit(const emu_panel *panel, const lvds_layout *layout, emu_limit_id id);

/* What diagnosis compares a link of that layout with. It borrows the panel's name. */
lvds_expected emu_panel_expected(const emu_panel *panel, const lvds_layout *layout);

/* Whether a built-in panel suits a measured link. */
bool emu_panel_fits(const emu_panel *panel, const lvds_link *link, const lvds_timing *timing);

#endif
