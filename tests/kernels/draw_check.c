/* The kernels that draw a line in one pass, against the scalar stages one after the other. */
#include <stdlib.h>

#include "lvds/kernels/pixel.h"
#include "render/picture.h"
#include "tests/kernels/check.h"

enum { MOST_WORDS = 200, MOST_PIXELS = LVDS_MAX_PORTS * MOST_WORDS, GUARD = 0xa5 };

typedef struct row {
    uint8_t rgb[3 * MOST_PIXELS + LVDS_PADDING + 1], low_bits[MOST_PIXELS + LVDS_PADDING + 1];
} row;

typedef struct trial {
    const lvds_layout *layout;
    int words, width, y;
    lvds_unmap unmaps[LVDS_MAX_PORTS];
    uint8_t bits[LVDS_MAX_PORTS][LVDS_MAX_LANES][MOST_WORDS + LVDS_PADDING];
    lvds_cursor lanes[LVDS_MAX_PORTS][LVDS_MAX_LANES];
    row expected, got;
} trial;

/* Each lane has its own polarity and starts at its own bit. */
static void choose_link(trial *self, uint64_t *seed)
{
    lvds_map map = random_map(seed);
    self->layout = &lvds_layouts[lvds_random(seed) % lvds_layout_count];
    self->words = 1 + (int)(lvds_random(seed) % MOST_WORDS);
    self->width = self->words * self->layout->port_count;
    self->y = (int)(lvds_random(seed) % 8);
    for (int p = 0; p < LVDS_MAX_PORTS; p++) {
        lvds_port port = {.lane_count = map.lane_count};
        for (int lane = 0; lane < LVDS_MAX_LANES; lane++) {
            port.lanes[lane].inverted = lvds_random(seed) % 4 == 0;
            self->lanes[p][lane] = (lvds_cursor){self->bits[p][lane], lvds_random(seed) % 20};
            for (size_t i = 0; i < sizeof self->bits[p][lane]; i++)
                self->bits[p][lane][i] = (uint8_t)lvds_random(seed);
        }
        lvds_unmap_compile(&self->unmaps[p], &map, &port, false);
    }
}

static void draw_in_stages(trial *self, render_picture *scalar)
{
    lvds_pixel_kernels kernels = lvds_pixel_kernels_for(LVDS_ISA_SCALAR);
    uint8_t port[4][MOST_WORDS + LVDS_PADDING] = {0}, line[3][MOST_PIXELS + LVDS_PADDING] = {0};
    lvds_planes merged = {{line[0], line[1], line[2], self->expected.low_bits}};
    for (int p = 0; p < self->layout->port_count; p++) {
        kernels.deserialise(&self->unmaps[p], self->lanes[p], (size_t)self->words,
                            &(lvds_planes){{port[0], port[1], port[2], port[3]}});
        for (int word = 0; word < self->words; word++)
            for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++)
                merged.plane[plane][lvds_layout_column(self->layout, self->width, p, word)] =
                    port[plane][word];
    }
    render_picture_line(scalar, &merged, self->width, self->y, NULL);
    kernels.pack(&merged, (size_t)self->width, self->expected.rgb);
}

static bool draw_in_one_pass(trial *self, render_picture *tier)
{
    lvds_prefetch prefetch = {.wires = {self->bits[0][0]}, .wire_count = 1, .bytes = MOST_WORDS};
    lvds_packed_line line;
    if (!lvds_packed_line_init(&line, self->layout, self->unmaps))
        return false;
    for (int p = 0; p < self->layout->port_count; p++)
        memcpy(lvds_packed_line_lanes(&line, p), self->lanes[p], sizeof self->lanes[p]);
    memset(&self->got, GUARD, sizeof self->got);
    lvds_packed_line_place(&line, (size_t)self->width, self->got.rgb, self->got.low_bits,
                           &prefetch);
    if (!render_picture_can_draw(tier, &line))
        return false;
    render_picture_draw(tier, &line, self->y);
    return true;
}

static bool agree(trial *self, render_picture *scalar, render_picture *tier, uint64_t *seed)
{
    choose_link(self, seed);
    render_settings settings =
        lvds_random(seed) % 3 ? random_colouring(seed) : (render_settings){0};
    if (self->layout->halves == 1)
        memcpy(settings.registers[1], settings.registers[0], sizeof settings.registers[0]);
    int64_t frame = (int64_t)(lvds_random(seed) % 64);
    render_picture_begin(scalar, &settings, frame, 0);
    render_picture_begin(tier, &settings, frame, 0);
    draw_in_stages(self, scalar);
    size_t width = (size_t)self->width;
    return draw_in_one_pass(self, tier) &&
           memcmp(self->got.rgb, self->expected.rgb, 3 * width) == 0 &&
           (self->unmaps[0].plane_count == 3 ||
            memcmp(self->got.low_bits, self->expected.low_bits, width) == 0) &&
           self->got.rgb[3 * width + LVDS_PADDING] == GUARD &&
           self->got.low_bits[width + LVDS_PADDING] == GUARD;
}

const char *check_draw_kernels(lvds_isa isa, uint64_t seed)
{
    if (isa == LVDS_ISA_SCALAR)
        return NULL;
    render_picture *scalar = NULL, *tier = NULL;
    trial *self = calloc(1, sizeof *self);
    bool agreed = self && render_picture_open(&scalar, LVDS_ISA_SCALAR, NULL) == 0 &&
                  render_picture_open(&tier, isa, NULL) == 0 && agree(self, scalar, tier, &seed);
    render_picture_close(&scalar);
    render_picture_close(&tier);
    free(self);
    return agreed ? NULL : "draw";
}
