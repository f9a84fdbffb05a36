/* A computer's desktop: large flat areas, hard edges, small text, few colours. */
#include "emu/synth/pattern.h"

#include "lvds/transmit/position.h"

typedef struct box {
    int x, y, width, height;
} box;

typedef struct painter {
    const emu_canvas *canvas;
    uint64_t random;
    int unit; /* the size of a dot of text */
} painter;

typedef struct theme {
    uint32_t title, paper, side, ink, accent;
} theme;

static const theme themes[] = {
    {0x2f5fa8, 0xfcfcfa, 0xe6e9ee, 0x1d2129, 0x1a6fd4},
    {0x33373f, 0x1c1f26, 0x272b33, 0xcfd4dc, 0x7ec46b},
    {0x6b4a8c, 0xfbf6e9, 0xede4cf, 0x3b3129, 0xc2491d},
};

static int random_between(painter *self, int low, int high)
{
    return low + (int)(lvds_random(&self->random) % (uint64_t)LVDS_MAX(high - low + 1, 1));
}

static void fill(const painter *self, box area, uint32_t rgb)
{
    emu_canvas_fill(self->canvas, area.x, area.y, area.width, area.height, rgb);
}

/* A made-up letter: some of the strokes of a figure of eight, now and then with a tall stem. */
static void draw_letter(painter *self, int x, int y, uint32_t ink)
{
    static const box strokes[] = {{0, 2, 1, 5}, {3, 2, 1, 5}, {1, 2, 2, 1}, {1, 4, 2, 1},
                                  {1, 6, 2, 1}, {0, 0, 1, 2}, {3, 7, 1, 2}};
    static const uint8_t letters[] = {0x17, 0x15, 0x07, 0x13, 0x1d, 0x1e, 0x27, 0x37,
                                      0x57, 0x21, 0x05, 0x31, 0x53, 0x1d, 0x17};
    unsigned letter = letters[random_between(self, 0, (int)LVDS_COUNT(letters) - 1)];
    int unit = self->unit;
    for (size_t i = 0; i < LVDS_COUNT(strokes); i++)
        if (letter >> i & 1)
            fill(self,
                 (box){x + strokes[i].x * unit, y + strokes[i].y * unit, strokes[i].width * unit,
                       strokes[i].height * unit},
                 ink);
}

static void draw_text(painter *self, box area, uint32_t ink, uint32_t accent)
{
    int advance = 6 * self->unit, leading = 13 * self->unit;
    for (int y = area.y; y + 9 * self->unit <= area.y + area.height; y += leading) {
        int end = area.x + area.width *
                               (random_between(self, 0, 3) ? 100 : random_between(self, 10, 70)) /
                               100;
        for (int x = area.x; x + advance <= end; x += advance) {
            uint32_t colour = random_between(self, 0, 7) ? ink : accent;
            for (int n = random_between(self, 2, 8); n > 0 && x + advance <= end; n--, x += advance)
                draw_letter(self, x, y, colour);
        }
    }
}

static void draw_window(painter *self, box frame)
{
    static const uint32_t buttons[] = {0xe5534b, 0xe0b03c, 0x57ab5a};
    const theme *colours = &themes[random_between(self, 0, (int)LVDS_COUNT(themes) - 1)];
    int unit = self->unit, bar = LVDS_MIN(17 * unit, frame.height / 4), gap = 5 * unit;
    int side = frame.width / 4, top = frame.y + bar + gap, height = frame.height - bar - 2 * gap;
    fill(self, (box){frame.x - 1, frame.y - 1, frame.width + 2, frame.height + 2}, 0x14161a);
    fill(self, frame, colours->paper);
    fill(self, (box){frame.x, frame.y, side, frame.height}, colours->side);
    fill(self, (box){frame.x, frame.y, frame.width, bar}, colours->title);
    for (int i = 0; i < 3; i++)
        fill(self,
             (box){frame.x + frame.width - (i + 1) * bar, frame.y + bar / 4, bar / 2, bar / 2},
             buttons[i]);
    draw_text(self, (box){frame.x + gap, frame.y + 4 * unit, frame.width / 3, bar - 4 * unit},
              0xffffff, 0xffffff);
    draw_text(self, (box){frame.x + gap, top, side - 2 * gap, height / 2}, colours->ink,
              colours->ink);
    draw_text(self, (box){frame.x + side + gap, top, frame.width - side - 2 * gap, height},
              colours->ink, colours->accent);
}

static void draw_wallpaper(painter *self)
{
    const emu_canvas *canvas = self->canvas;
    int from[3], across[3], down[3];
    for (int c = 0; c < 3; c++) {
        from[c] = random_between(self, 40, 200 + 100 * c);
        across[c] = random_between(self, 50, 300);
        down[c] = random_between(self, 50, 300);
    }
    for (int y = 0; y < canvas->height; y++) {
        for (int x = 0; x < canvas->width; x++) {
            uint32_t level[3];
            for (int c = 0; c < 3; c++)
                level[c] = (uint32_t)(from[c] + across[c] * x / canvas->width +
                                      down[c] * y / canvas->height);
            emu_canvas_set(canvas, x, y, emu_colour_of(level[0], level[1], level[2]));
        }
    }
}

static void draw_icon(painter *self, int x, int y, int size)
{
    uint32_t colour = (uint32_t)random_between(self, 0, 0xffffff);
    fill(self, (box){x, y, size, size}, colour);
    fill(self, (box){x + size / 4, y + size / 4, size / 2, size / 2}, colour | 0xc0c0c0);
}

int emu_desktop_paint(const emu_canvas *canvas, lvds_error *error)
{
    (void)error;
    painter self = {canvas, canvas->seed, 1 + canvas->height / 1000};
    int width = canvas->width, height = canvas->height;
    int bar = LVDS_MAX(height / 24, 2), icon = bar * 2 / 3;
    draw_wallpaper(&self);
    for (int i = 0; i < 5; i++)
        draw_icon(&self, bar, bar + 2 * i * bar, bar);
    for (int i = 0; i < 3; i++) {
        box frame;
        frame.width = random_between(&self, width * 35 / 100, width * 55 / 100);
        frame.height = random_between(&self, height * 35 / 100, height * 55 / 100);
        frame.x = (width - frame.width) * (i * 35 + random_between(&self, 10, 25)) / 100;
        frame.y = random_between(&self, height / 30, height - frame.height - 2 * bar);
        draw_window(&self, frame);
    }
    fill(&self, (box){0, height - bar, width, bar}, 0x20242c);
    for (int i = 0; i < 8; i++)
        draw_icon(&self, bar / 3 + i * bar, height - (bar + icon) / 2, icon);
    return 0;
}

/* The pointer: a white wedge with a black rim. */
void emu_desktop_overlay(const emu_row *row)
{
    const emu_canvas *canvas = row->canvas;
    int size = LVDS_MAX(canvas->height / 48, 4);
    int x = emu_triangle_wave(canvas->width / 3 + 5 * row->frame, canvas->width - 1);
    int down = row->y - emu_triangle_wave(canvas->height / 3 + 3 * row->frame, canvas->height - 1);
    if (down < 0 || down >= size)
        return;
    int length = down < size * 3 / 4 ? down + 1 : 3 * (size - down);
    emu_row_fill(row, x, row->y, length, 1, 0x000000);
    emu_row_fill(row, x + 1, row->y, length - 2, 1, 0xffffff);
}
