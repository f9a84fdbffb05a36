#include "emu/synth/canvas.h"

#include "lvds/util.h"

void emu_canvas_fill(const emu_canvas *canvas, int x, int y, int width, int height, uint32_t rgb)
{
    int left = LVDS_MAX(x, 0), right = LVDS_MIN(x + width, canvas->width);
    int bottom = LVDS_MIN(y + height, canvas->height);
    for (int row = LVDS_MAX(y, 0); left < right && row < bottom; row++)
        for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++)
            memset(canvas->planes[plane] + (size_t)row * (size_t)canvas->width + left,
                   emu_colour_plane(emu_colour_from_rgb(rgb), plane), (size_t)(right - left));
}

static emu_colour image_colour(const lvds_frame *image, int x, int y)
{
    size_t at = (size_t)y * (size_t)image->width + (size_t)x;
    uint32_t red = image->rgb[3 * at], green = image->rgb[3 * at + 1];
    uint32_t blue = image->rgb[3 * at + 2];
    if (!image->low_bits)
        return emu_colour_from_rgb(red << 16 | green << 8 | blue);
    uint32_t low = image->low_bits[at];
    return emu_colour_of(red << 2 | (low & 3), green << 2 | (low >> 2 & 3),
                         blue << 2 | (low >> 4 & 3));
}

void emu_canvas_place(const emu_canvas *canvas, const lvds_frame *image)
{
    int left = (canvas->width - image->width) / 2, top = (canvas->height - image->height) / 2;
    int right = LVDS_MIN(left + image->width, canvas->width);
    int bottom = LVDS_MIN(top + image->height, canvas->height);
    for (int y = LVDS_MAX(top, 0); y < bottom; y++)
        for (int x = LVDS_MAX(left, 0); x < right; x++)
            emu_canvas_set(canvas, x, y, image_colour(image, x - left, y - top));
}

void emu_row_fill(const emu_row *row, int x, int y, int width, int height, uint32_t rgb)
{
    int left = LVDS_MAX(x - row->x, 0), right = LVDS_MIN(x + width - row->x, row->count);
    if (row->y < y || row->y >= y + height || left >= right)
        return;
    for (int plane = 0; plane < LVDS_PLANE_COUNT; plane++) {
        uint8_t *scratch = row->scratch[plane];
        if (row->planes[plane] != scratch)
            row->planes[plane] = memcpy(scratch, row->planes[plane], (size_t)row->count);
        memset(scratch + left, emu_colour_plane(emu_colour_from_rgb(rgb), plane),
               (size_t)(right - left));
    }
}

int emu_triangle_wave(int64_t step, int peak)
{
    if (peak <= 0)
        return 0;
    int along = (int)(step % (2 * (int64_t)peak));
    return along <= peak ? along : 2 * peak - along;
}
