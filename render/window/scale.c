/* A shrunken pixel is the mean of the area that it covers, taken over the means of neighbouring
 * pairs. The area alone would leave a beat in one-pixel stripes at every ratio but the even ones;
 * the pairs cancel such stripes exactly. */
#include "render/window/scale.h"

#include <math.h>
#include <stdlib.h>

#define WHOLE_WEIGHT 256

typedef uint8_t bytes16 __attribute__((vector_size(16)));
typedef uint16_t words16 __attribute__((vector_size(32)));
typedef uint16_t words8 __attribute__((vector_size(16)));

/* Along one axis: output i takes `taps` pixels from first[i] on, with weights[i * taps ...]. */
typedef struct filter {
    int taps;
    int *first;
    uint16_t *weights;
} filter;

/* How much of [low, high) lies within a pixel's width of the centre of `pixel`. */
static double overlap(int pixel, double low, double high)
{
    return fmax(fmin(pixel + 1.5, high) - fmax(pixel - 0.5, low), 0);
}

/* Rounds the running sum, so that the weights add up exactly and flat colours stay exact. */
static void weigh(uint16_t *weights, int first, int taps, double low, double high)
{
    double total = 0, sum = 0;
    for (int tap = 0; tap < taps; tap++)
        total += overlap(first + tap, low, high);
    long given = 0;
    for (int tap = 0; tap < taps; tap++) {
        sum += overlap(first + tap, low, high);
        long due = lround(WHOLE_WEIGHT * sum / total);
        weights[tap] = (uint16_t)(due - given);
        given = due;
    }
}

/* For `count` outputs from `offset` device pixels into a picture of `size` pixels. */
static bool make_filter(filter *made, int size, double zoom, int offset, int count)
{
    made->taps = LVDS_MIN((int)ceil(1 / zoom) + 2, size);
    made->first = calloc((size_t)count, sizeof *made->first);
    made->weights = calloc((size_t)count * (size_t)made->taps, sizeof *made->weights);
    if (!made->first || !made->weights)
        return false;
    for (int i = 0; i < count; i++) {
        double low = (offset + i) / zoom;
        made->first[i] = LVDS_CLAMP((int)floor(low - 0.5), 0, size - made->taps);
        weigh(made->weights + i * made->taps, made->first[i], made->taps, low, low + 1 / zoom);
    }
    return true;
}

/* Mixes `taps` rows of `count` bytes into 16-bit values of 0 to 255. Even and odd bytes are summed
 * apart, in 16-bit lanes, which any vector unit multiplies directly. */
static void mix_rows(uint16_t *mixed, const uint8_t *rows, size_t pitch, size_t count,
                     const uint16_t *weights, size_t taps)
{
    size_t at = 0;
    for (; at + sizeof(words8) <= count; at += sizeof(words8)) {
        words8 even = (words8){0} + WHOLE_WEIGHT / 2, odd = even;
        for (size_t tap = 0; tap < taps; tap++) {
            words8 pairs;
            memcpy(&pairs, rows + tap * pitch + at, sizeof pairs);
            even += (pairs & 0xff) * weights[tap];
            odd += (pairs >> 8) * weights[tap];
        }
        words16 wide = __builtin_convertvector((bytes16)(even >> 8 | (odd & 0xff00)), words16);
        memcpy(mixed + at, &wide, sizeof wide);
    }
    for (; at < count; at++) {
        unsigned sum = WHOLE_WEIGHT / 2;
        for (size_t tap = 0; tap < taps; tap++)
            sum += (unsigned)rows[tap * pitch + at] * weights[tap];
        mixed[at] = (uint16_t)(sum / WHOLE_WEIGHT);
    }
}

/* A pixel's three 16-bit values are weighed in one 64-bit multiplication. */
static void mix_columns(uint32_t *out, int count, const uint16_t *mixed, const filter *across)
{
    const uint16_t *weights = across->weights;
    int taps = across->taps;
    for (int x = 0; x < count; x++, weights += taps) {
        const uint16_t *pixel = mixed + 3 * across->first[x];
        uint64_t sum = 0x008000800080u;
        for (int tap = 0; tap < taps; tap++)
            sum += lvds_load64(pixel + 3 * tap) * weights[tap];
        out[x] = (uint32_t)((sum << 8 & 0xff0000) | (sum >> 16 & 0xff00) | (sum >> 40 & 0xff));
    }
}

static int shrink(window_canvas *canvas, const lvds_frame *picture, window_placement placement,
                  window_box box, lvds_error *error)
{
    int width = box.right - box.left, height = box.bottom - box.top;
    size_t pitch = 3 * (size_t)picture->width;
    filter across = {0}, down = {0};
    uint16_t *mixed = lvds_alloc_padded(pitch * sizeof *mixed);
    bool ready =
        mixed &&
        make_filter(&across, picture->width, placement.zoom, box.left - placement.left, width) &&
        make_filter(&down, picture->height, placement.zoom, box.top - placement.top, height);
    for (int y = 0; ready && y < height; y++) {
        size_t from = 3 * (size_t)across.first[0];
        size_t to = 3 * (size_t)(across.first[width - 1] + across.taps);
        mix_rows(mixed + from, picture->rgb + (size_t)down.first[y] * pitch + from, pitch,
                 to - from, down.weights + y * down.taps, (size_t)down.taps);
        mix_columns(canvas->pixels + (box.top + y) * canvas->stride + box.left, width, mixed,
                    &across);
    }
    free(mixed);
    free(across.first);
    free(across.weights);
    free(down.first);
    free(down.weights);
    return ready ? 0 : lvds_fail_memory(error);
}

static void enlarge(window_canvas *canvas, const lvds_frame *picture, window_placement placement,
                    window_box box)
{
    int zoom = (int)placement.zoom;
    for (int y = box.top; y < box.bottom; y++) {
        uint32_t *out = canvas->pixels + y * canvas->stride;
        if (y > box.top && (y - placement.top) % zoom != 0) {
            memcpy(out + box.left, out + box.left - canvas->stride,
                   (size_t)(box.right - box.left) * sizeof *out);
            continue;
        }
        ptrdiff_t row = (y - placement.top) / zoom, column = (box.left - placement.left) / zoom;
        const uint8_t *rgb = picture->rgb + 3 * (row * picture->width + column);
        int repeats = zoom - (box.left - placement.left) % zoom;
        for (int x = box.left; x < box.right; x++) {
            out[x] = (uint32_t)(rgb[0] << 16 | rgb[1] << 8 | rgb[2]);
            if (--repeats == 0) {
                repeats = zoom;
                rgb += 3;
            }
        }
    }
}

int window_draw_scaled(window_canvas *canvas, const lvds_frame *picture, window_placement placement,
                       lvds_error *error)
{
    int width = LVDS_MAX((int)lround(picture->width * placement.zoom), 1);
    int height = LVDS_MAX((int)lround(picture->height * placement.zoom), 1);
    window_box box = {LVDS_MAX(placement.left, canvas->clip.left),
                      LVDS_MAX(placement.top, canvas->clip.top),
                      LVDS_MIN(placement.left + width, canvas->clip.right),
                      LVDS_MIN(placement.top + height, canvas->clip.bottom)};
    if (box.left >= box.right || box.top >= box.bottom || !picture->width || !picture->height)
        return 0;
    if (placement.zoom < 1)
        return shrink(canvas, picture, placement, box, error);
    enlarge(canvas, picture, placement, box);
    return 0;
}
