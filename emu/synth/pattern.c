#include "emu/synth/pattern.h"

#include <stdlib.h>
#include <strings.h>

#include "lvds/picture/key.h"
#include "lvds/transmit/position.h"

#define DIAGONAL_PITCH 48
#define COUNTER_DIGITS 4

static emu_colour bars(const emu_canvas *canvas, int x, int y)
{
    static const uint32_t colours[] = {0xffffff, 0xffff00, 0x00ffff, 0x00ff00,
                                       0xff00ff, 0xff0000, 0x0000ff, 0x000000};
    (void)y;
    return emu_colour_from_rgb(colours[x % canvas->frame_width * 8 / canvas->frame_width]);
}

static emu_colour ramps(const emu_canvas *canvas, int x, int y)
{
    uint32_t level =
        (uint32_t)(x % canvas->frame_width) * (EMU_MAX_LEVEL + 1) / (uint32_t)canvas->frame_width;
    int band = y * 4 / canvas->height;
    return emu_colour_of(band == 0 || band == 1 ? level : 0, band == 0 || band == 2 ? level : 0,
                         band == 0 || band == 3 ? level : 0);
}

static emu_colour checks(const emu_canvas *canvas, int x, int y)
{
    (void)canvas;
    return emu_colour_from_rgb((x + y) % 2 ? 0x000000 : 0xffffff);
}

static emu_colour stripe(const emu_canvas *canvas, int x, int y)
{
    (void)canvas;
    (void)y;
    return emu_colour_from_rgb(x % 2 ? 0x00ff00 : 0xff00ff);
}

static emu_colour backdrop(const emu_canvas *canvas, int x, int y)
{
    (void)x;
    uint32_t depth = (uint32_t)(y * 256 / canvas->height);
    return emu_colour_of(40 + depth / 4, 70 + depth / 2, 160 + depth);
}

static emu_colour diagonals(const emu_canvas *canvas, int x, int y)
{
    if ((x + y) % DIAGONAL_PITCH < 2)
        return emu_colour_from_rgb(0xffffff);
    if ((x + DIAGONAL_PITCH - y % DIAGONAL_PITCH) % DIAGONAL_PITCH < 2)
        return emu_colour_from_rgb(0xffa030);
    return backdrop(canvas, x, y);
}

static emu_colour noise(const emu_canvas *canvas, int x, int y)
{
    return (emu_colour)(lvds_hash(canvas->seed, (int64_t)y * canvas->width + x) >> 34);
}

static int key(const emu_canvas *canvas, lvds_error *error)
{
    lvds_frame *rows = lvds_key_make(canvas->width);
    if (!rows)
        return lvds_fail_memory(error);
    size_t period = (size_t)canvas->width * LVDS_KEY_ROWS;
    for (size_t at = 0; at < (size_t)canvas->width * (size_t)canvas->height; at++) {
        for (size_t colour = 0; colour < 3; colour++)
            canvas->planes[colour][at] = rows->rgb[3 * (at % period) + colour];
        canvas->planes[LVDS_LOW_BITS][at] = rows->low_bits[at % period];
    }
    free(rows);
    return 0;
}

/* The frame's number in digits of three cells by five, and a mark that runs along the bottom. */
static void counter(const emu_row *row)
{
    static const uint16_t digits[10] = {075557, 026227, 071747, 071717, 055711,
                                        074717, 074757, 071111, 075757, 075717};
    int width = row->canvas->frame_width, height = row->canvas->height;
    int cell = LVDS_MAX(LVDS_MIN(width / (4 * COUNTER_DIGITS + 4), height / 9), 1);
    int left = (width - (4 * COUNTER_DIGITS - 1) * cell) / 2, top = (height - 5 * cell) / 2;
    int64_t number = row->frame;
    for (int place = COUNTER_DIGITS - 1; place >= 0; place--, number /= 10)
        for (int i = 0; i < 15; i++)
            if (digits[number % 10] >> (14 - i) & 1)
                emu_row_fill(row, left + (4 * place + i % 3) * cell, top + i / 3 * cell, cell, cell,
                             0xffffff);
    int mark = LVDS_MAX(width / 60, 1);
    emu_row_fill(row, (int)(row->frame % (width / mark)) * mark, height - cell, mark, cell,
                 0xffa030);
}

static const emu_pattern patterns[] = {
    {"scene", "a landscape with a photograph's statistics; each seed gives another",
     .paint = emu_scene_paint, .scroll = EMU_SCROLL_BACK_AND_FORTH, .speed = 1, .random = true},
    {"desktop", "windows, text and a moving pointer; each seed gives another",
     .paint = emu_desktop_paint, .overlay = emu_desktop_overlay, .random = true},
    {"bars", "eight saturated colour bars", .pixel = bars, .scroll = EMU_SCROLL_WIDTH, .speed = 1},
    {"ramps", "grey, red, green and blue ramps, which show a wrong map or a bad bit",
     .pixel = ramps, .scroll = EMU_SCROLL_WIDTH, .speed = 1},
    {"checks", "one-pixel checks, which show even and odd exchanged", .pixel = checks, .scroll = 2,
     .speed = 1},
    {"stripe", "every other sub-pixel lit", .pixel = stripe, .scroll = 2, .speed = 1},
    {"diagonals", "thin slanted lines, which break where the halves are skewed", .pixel = diagonals,
     .scroll = DIAGONAL_PITCH, .speed = 1},
    {"counter", "the frame's number, which shows dropped frames", .pixel = backdrop,
     .overlay = counter},
    {"noise", "every bit at random", .pixel = noise, .scroll = EMU_SCROLL_BACK_AND_FORTH,
     .speed = 37, .random = true},
    {"key", "a sequence of its own in every bit, from which any wiring is learnt", .paint = key},
    {"black", "a flat colour", .rgb = 0x000000},
    {"white", "a flat colour", .rgb = 0xffffff},
    {"grey", "a flat colour", .rgb = 0x808080},
    {"red", "a flat colour", .rgb = 0xff0000},
    {"green", "a flat colour", .rgb = 0x00ff00},
    {"blue", "a flat colour", .rgb = 0x0000ff},
};

const emu_pattern *emu_pattern_at(size_t index)
{
    return index < LVDS_COUNT(patterns) ? &patterns[index] : NULL;
}

int emu_pattern_find(const char *name, emu_pattern *pattern, lvds_error *error)
{
    char names[256] = "";
    for (size_t i = 0; i < LVDS_COUNT(patterns); i++) {
        if (!name || strcasecmp(name, patterns[i].name) == 0) {
            *pattern = patterns[i];
            return 0;
        }
        lvds_append(names, sizeof names, "%s, ", patterns[i].name);
    }
    const char *digits = name + (name[0] == '#');
    if (strlen(digits) != 6 || strspn(digits, "0123456789abcdefABCDEF") != 6)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "there is no pattern \"%s\"; choose %sor a colour written RRGGBB", name,
                         names);
    *pattern = (emu_pattern){"flat", "a flat colour", .rgb = (uint32_t)strtoul(digits, NULL, 16)};
    return 0;
}
