/* A photograph-like landscape: sun and clouds over ranges of mountains, a wooded shore and a lake.
 * It has what detection relies on in real pictures: smooth areas, edges, colours that move
 * together, sensor noise in the low bits, and a left edge that does not continue the right one.
 *
 * Lengths are in heights of the picture, with y running down. */
#include "emu/synth/pattern.h"

#include <math.h>
#include <stdlib.h>

#include "emu/synth/texture.h"
#include "lvds/transmit/position.h"

#define RANGES 4
#define SENSOR_NOISE 0.012F
/* Gives seed 0, the default, a well-balanced view. */
#define SEED_OFFSET 9

/* Red, green and blue from 0 to 1, and a spare that lets the compiler use one vector. */
typedef float rgb __attribute__((vector_size(16)));

typedef struct palette {
    rgb zenith, sky, horizon, sun, cloud, shade, haze, rock, forest, water;
} palette;

/* clang-format off */
static const palette palettes[] = {
    /* Sunset. */
    {{.07F, .16F, .38F}, {.42F, .42F, .66F}, {1.0F, .62F, .36F}, {1.0F, .80F, .48F},
     {1.0F, .62F, .48F}, {.27F, .23F, .40F}, {.56F, .44F, .60F}, {.13F, .14F, .27F},
     {.03F, .07F, .09F}, {.03F, .12F, .22F}},
    /* Morning. */
    {{.10F, .33F, .72F}, {.36F, .62F, .90F}, {.86F, .90F, .92F}, {1.0F, .96F, .84F},
     {1.0F, .99F, .97F}, {.56F, .63F, .76F}, {.56F, .69F, .85F}, {.17F, .23F, .31F},
     {.05F, .17F, .09F}, {.02F, .24F, .30F}},
    /* Autumn evening. */
    {{.09F, .27F, .42F}, {.42F, .62F, .66F}, {1.0F, .82F, .50F}, {1.0F, .88F, .58F},
     {1.0F, .84F, .62F}, {.36F, .38F, .46F}, {.62F, .62F, .60F}, {.19F, .18F, .21F},
     {.17F, .09F, .03F}, {.04F, .16F, .19F}},
};
/* clang-format on */

/* What one column of the picture shows. */
typedef struct column {
    float ridge[RANGES]; /* the y of each range's skyline, the farthest first */
    float trees;         /* and of the treetops */
} column;

typedef struct scene {
    const emu_canvas *canvas;
    const palette *colours;
    float pixel; /* its size */
    float sun_x, sun_y, shore, cloudiness;
    emu_texture texture;
    column columns[];
} scene;

static float clamp01(float value)
{
    float low = value > 0 ? value : 0;
    return low < 1 ? low : 1;
}

static float smoothstep(float from, float to, float value)
{
    float t = clamp01((value - from) / (to - from));
    return t * t * (3 - 2 * t);
}

static rgb blend(rgb from, rgb to, float share)
{
    return from + (to - from) * share;
}

static float noise(const scene *self, float x, float y)
{
    return emu_texture_at(&self->texture, x, y);
}

static float random_between(uint64_t *state, float low, float high)
{
    return low + (high - low) * (float)lvds_random_unit(state);
}

/* Sharp peaks, lower towards the sun so that it shines down a valley. */
static float skyline(const scene *self, int range, float x)
{
    static const float heights[RANGES] = {0.36F, 0.25F, 0.15F, 0.075F};
    float offset = 0.23F * (float)range;
    float peaks = 1 - 1.1F * fabsf(noise(self, x * 0.21F + offset, offset)) +
                  0.1F * noise(self, x * 1.9F, offset + 0.1F);
    float valley = 0.32F + 0.68F * smoothstep(0, 0.55F + offset / 2, fabsf(x - self->sun_x));
    return self->shore - heights[range] * valley * (0.25F + 0.75F * clamp01(peaks));
}

/* Firs with ragged edges, on a bank that rises away from the sun. */
static float treeline(const scene *self, float x)
{
    const float spacing = 0.0065F;
    float size = 0.012F + 0.07F * smoothstep(0.25F, 1.0F, fabsf(x - self->sun_x));
    float tallest = 0;
    for (int64_t tree = (int64_t)(x / spacing) - 3; tree <= (int64_t)(x / spacing) + 3; tree++) {
        uint64_t state = lvds_hash(self->canvas->seed, tree);
        float trunk = ((float)tree + random_between(&state, 0, 1)) * spacing;
        tallest = fmaxf(tallest, size * random_between(&state, 0.45F, 1) - 4.2F * fabsf(x - trunk));
    }
    return self->shore - 0.004F - tallest - 0.05F * size * noise(self, x * 37, 0.6F);
}

static float sun_distance_squared(const scene *self, float x, float y)
{
    return (x - self->sun_x) * (x - self->sun_x) + (y - self->sun_y) * (y - self->sun_y);
}

static rgb sky(const scene *self, float x, float y)
{
    const palette *colours = self->colours;
    float low = y / self->shore, far = sun_distance_squared(self, x, y);
    float glow = 1 / (1 + 14 * far);
    rgb colour = blend(colours->zenith, colours->sky, smoothstep(-0.1F, 0.6F, low));
    colour = blend(colour, colours->horizon, smoothstep(0.3F, 0.95F, low) * (0.55F + 0.45F * glow));
    colour = blend(colour, colours->sun, 0.75F * glow * glow);

    /* A flat layer of cloud in perspective, lit on the side that faces the sun. */
    float distance = 1 / (self->shore + 0.16F - y);
    float u = (x - self->sun_x) * distance * 0.2F, v = distance * 0.38F;
    float body = noise(self, u, v), wisps = noise(self, u * 7.3F, v * 6.1F);
    float density = body + 0.17F * wisps + self->cloudiness;
    if (density > 0) {
        float lit =
            0.62F + 1.7F * (body - noise(self, u, v + 0.012F)) - 0.45F * density - 0.14F * wisps;
        rgb cloud = blend(colours->shade, blend(colours->cloud, colours->sun, glow),
                          clamp01(lit + 0.7F * glow - 0.25F * (1 - low)));
        colour = blend(colour, cloud, smoothstep(0, 0.42F, density) * smoothstep(0.9F, 0.55F, low));
    }
    return colour + (colours->sun + 0.25F) * (0.9F / (1 + 2200 * far + 2e6F * far * far));
}

static rgb mountain(const scene *self, int range, float x, float y, float ridge)
{
    static const float haziness[RANGES] = {0.50F, 0.36F, 0.22F, 0.12F};
    const palette *colours = self->colours;
    float below = y - ridge, offset = 0.31F * (float)range;
    float rough = noise(self, x * 3.1F + offset, y * 3.7F);
    /* Gullies run down from the peaks; their walls face the sun or turn away from it. */
    float crags = noise(self, x * 11.3F + y * 4, y * 12.7F);
    float u = x * 0.9F + 0.02F * rough + 0.004F * crags + offset, v = y * 0.8F + offset;
    float facing = fabsf(noise(self, u + 0.004F, v)) - fabsf(noise(self, u - 0.004F, v));
    float light = clamp01(0.35F + (x < self->sun_x ? 5.0F : -5.0F) * facing + 0.2F * crags);
    rgb colour = blend(colours->rock, colours->forest, (float)range / RANGES);
    colour += colours->cloud * (light * (0.2F - 0.035F * (float)range));
    float snow =
        smoothstep(0.185F, 0.2F, self->shore - y + 0.045F * rough + 0.03F * crags - 0.25F * below);
    colour =
        blend(colour, blend(colours->sky, colours->cloud + 0.16F, light), range < 2 ? snow : 0);
    float glow = 1 / (1 + 30 * sun_distance_squared(self, x, y));
    float mist = haziness[range] * (0.55F + 0.9F * smoothstep(0.2F, 0, self->shore - y) *
                                                smoothstep(-0.02F, 0.1F, below));
    return blend(colour, blend(colours->haze, colours->horizon, glow),
                 clamp01(mist + 0.45F * glow));
}

/* The share of a pixel that lies below an outline. */
static float coverage(const scene *self, float y, float outline)
{
    return clamp01((y - outline) / (1.5F * self->pixel) + 0.5F);
}

/* From front to back, until nothing more shows through. */
static rgb land(const scene *self, const column *here, float x, float y)
{
    float clear = 1 - coverage(self, y, here->trees);
    rgb colour = {0};
    if (clear < 1) {
        float boughs = 1 + 0.7F * noise(self, x * 9, y * 7);
        float glow = 1 / (1 + 40 * sun_distance_squared(self, x, y));
        colour =
            (self->colours->forest * boughs + self->colours->horizon * (0.3F * glow)) * (1 - clear);
    }
    for (int range = RANGES - 1; range >= 0 && clear > 0; range--) {
        float share = clear * coverage(self, y, here->ridge[range]);
        if (share > 0)
            colour += mountain(self, range, x, y, here->ridge[range]) * share;
        clear -= share;
    }
    return clear > 0 ? colour + sky(self, x, y) * clear : colour;
}

/* What has been painted at a place above the shore, between two rows. */
static rgb painted(const scene *self, float x, float y)
{
    const emu_canvas *canvas = self->canvas;
    float row = LVDS_CLAMP(y, 0, LVDS_MAX(self->shore - 2 * self->pixel, 0)) / self->pixel;
    int across = LVDS_CLAMP((int)(x / self->pixel), 0, canvas->width - 1);
    size_t upper = (size_t)row * (size_t)canvas->width + (size_t)across;
    size_t lower = upper + ((int)row + 1 < canvas->height ? (size_t)canvas->width : 0);
    uint8_t *const *planes = canvas->planes;
    rgb above = {planes[0][upper], planes[1][upper], planes[2][upper]};
    rgb below = {planes[0][lower], planes[1][lower], planes[2][lower]};
    return blend(above, below, row - (float)(int)row) * (1 / 255.0F);
}

static rgb lake(const scene *self, float x, float y)
{
    float near = y - self->shore, distance = 1 / (near + 0.07F);
    float u = (x - self->sun_x) * distance * 0.11F;
    float wave = noise(self, u, distance * 0.9F) + 0.6F * noise(self, u * 2.3F, distance * 3.1F);
    float swell = wave * (0.002F + 0.11F * near);
    rgb mirrored = painted(self, x + 0.12F * swell, self->shore - near + swell);
    rgb colour =
        blend(mirrored, self->colours->water, clamp01(0.08F + 1.35F * near + 0.09F * wave));
    float aside = (x - self->sun_x) / (0.012F + 0.16F * near);
    return colour + self->colours->sun *
                        ((0.14F + 0.5F * smoothstep(-0.1F, 0.9F, wave)) / (1 + aside * aside));
}

/* Adds the sensor's noise, mostly to the brightness, and quantises. */
static emu_colour add_noise(rgb colour, uint64_t random)
{
    rgb grain = {(float)(random & 255), (float)(random >> 8 & 255), (float)(random >> 16 & 255)};
    float shared = (float)((random >> 24 & 255) + (random >> 32 & 255));
    colour += (grain * 0.7F + (shared - 344)) * (SENSOR_NOISE / 344);
    return emu_colour_of((uint32_t)(clamp01(colour[0]) * EMU_MAX_LEVEL),
                         (uint32_t)(clamp01(colour[1]) * EMU_MAX_LEVEL),
                         (uint32_t)(clamp01(colour[2]) * EMU_MAX_LEVEL));
}

static void lay_out(scene *self, const emu_canvas *canvas)
{
    uint64_t state = canvas->seed + SEED_OFFSET;
    self->canvas = canvas;
    self->colours = &palettes[canvas->seed % LVDS_COUNT(palettes)];
    self->pixel = 1 / (float)canvas->height;
    self->shore = random_between(&state, 0.62F, 0.68F);
    self->sun_x = random_between(&state, 0.4F, 0.7F) * (float)canvas->frame_width * self->pixel;
    self->sun_y = self->shore - random_between(&state, 0.125F, 0.16F);
    self->cloudiness = random_between(&state, -0.05F, 0.12F);
    emu_texture_make(&self->texture, lvds_random(&state));
    for (int i = 0; i < canvas->width; i++) {
        float x = ((float)i + 0.5F) * self->pixel;
        for (int range = 0; range < RANGES; range++)
            self->columns[i].ridge[range] = skyline(self, range, x);
        self->columns[i].trees = treeline(self, x);
    }
}

int emu_scene_paint(const emu_canvas *canvas, lvds_error *error)
{
    scene *self = calloc(1, sizeof *self + (size_t)canvas->width * sizeof(column));
    if (!self)
        return lvds_fail_memory(error);
    lay_out(self, canvas);
    uint64_t state = ~canvas->seed;
    for (int row = 0; row < canvas->height; row++) {
        float y = ((float)row + 0.5F) * self->pixel;
        for (int i = 0; i < canvas->width; i++) {
            float x = ((float)i + 0.5F) * self->pixel;
            rgb colour = y < self->shore ? land(self, &self->columns[i], x, y) : lake(self, x, y);
            emu_canvas_set(canvas, i, row, add_noise(colour, lvds_random(&state)));
        }
    }
    free(self);
    return 0;
}
