/* Test patterns. Each is painted once; it moves because frames scroll across the canvas, or because
 * something small is drawn over it. */
#ifndef EMU_SYNTH_PATTERN_H
#define EMU_SYNTH_PATTERN_H

#include "emu/synth/canvas.h"
#include "lvds/error.h"

/* Values of `scroll`, besides the number of pixels after which a pattern repeats. */
enum { EMU_SCROLL_WIDTH = -1, EMU_SCROLL_BACK_AND_FORTH = -2 };

typedef struct emu_pattern {
    const char *name;
    const char *summary;
    /* Painting is by the first of these three that is set. */
    int (*paint)(const emu_canvas *canvas, lvds_error *error);
    emu_colour (*pixel)(const emu_canvas *canvas, int x, int y);
    uint32_t rgb;
    void (*overlay)(const emu_row *row); /* may be NULL */
    int scroll;
    int speed;   /* pixels a frame */
    bool random; /* each seed gives another picture */
} emu_pattern;

/* The patterns, the default first, then NULL. */
const emu_pattern *emu_pattern_at(size_t index);

/* A pattern by name, in any case, or a flat colour written RRGGBB or #RRGGBB. NULL is the default.
 */
int emu_pattern_find(const char *name, emu_pattern *pattern, lvds_error *error);

/* The patterns that have a file to themselves. */
int emu_scene_paint(const emu_canvas *canvas, lvds_error *error);
int emu_desktop_paint(const emu_canvas *canvas, lvds_error *error);
void emu_desktop_overlay(const emu_row *row);

#endif
