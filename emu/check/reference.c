#include "emu/check/reference.h"

#include "lvds/util.h"

typedef struct colour {
    unsigned value[3];
} colour;

static colour colour_at(const lvds_frame *frame, size_t pixel, int depth)
{
    unsigned low_bits = frame->low_bits ? frame->low_bits[pixel] : 0;
    colour result;
    for (size_t c = 0; c < 3; c++) {
        unsigned ten_bits = (unsigned)frame->rgb[3 * pixel + c] << 2 | (low_bits >> 2 * c & 3);
        result.value[c] = ten_bits >> (10 - depth);
    }
    return result;
}

/* Returns how many pixels of line `y` differ, and the column of the first. */
static int compare_line(const lvds_frame *image, const lvds_frame *frame, int y, int depth,
                        int *first)
{
    size_t width = (size_t)frame->width, start = (size_t)y * width;
    if (depth <= 8 && memcmp(image->rgb + 3 * start, frame->rgb + 3 * start, 3 * width) == 0)
        return 0;
    int differing = 0;
    for (size_t x = width; x-- > 0;) {
        colour got = colour_at(frame, start + x, depth),
               wanted = colour_at(image, start + x, depth);
        if (memcmp(&got, &wanted, sizeof got) != 0) {
            differing++;
            *first = (int)x;
        }
    }
    return differing;
}

static void describe(emu_check_row *row, const lvds_frame *image, const lvds_frame *frame, int x,
                     int y, int depth)
{
    size_t pixel = (size_t)y * (size_t)frame->width + (size_t)x;
    colour got = colour_at(frame, pixel, depth), wanted = colour_at(image, pixel, depth);
    emu_row_note(row, "pixel %d,%d is %u,%u,%u and should be %u,%u,%u, in %d bits", x, y,
                 got.value[0], got.value[1], got.value[2], wanted.value[0], wanted.value[1],
                 wanted.value[2], depth);
}

emu_difference emu_reference_difference(const lvds_frame *image, const lvds_frame *frame)
{
    if (frame->width != image->width || frame->height != image->height)
        return (emu_difference){frame->width * frame->height, -1, -1};
    emu_difference found = {0, -1, -1};
    for (int y = 0; y < frame->height; y++) {
        int x = 0, pixels = compare_line(image, frame, y, LVDS_MIN(frame->depth, image->depth), &x);
        if (pixels && found.pixels == 0)
            found = (emu_difference){0, x, y};
        found.pixels += pixels;
    }
    return found;
}

void emu_reference_compare(emu_limit_check *check, const lvds_frame *image, const lvds_frame *frame)
{
    if (!frame->complete)
        return;
    bool is_first = check->row.violations == 0;
    emu_difference found = emu_reference_difference(image, frame);
    lvds_place place = {frame->start, frame->index, found.y, -1, -1};
    if (found.y >= 0 && frame->lines && frame->lines[found.y].present)
        place.time = frame->lines[found.y].time[0];
    if (is_first && found.y >= 0)
        describe(&check->row, image, frame, found.x, found.y, LVDS_MIN(frame->depth, image->depth));
    else if (is_first && found.pixels)
        emu_row_note(&check->row, "the frame is %dx%d and the image %dx%d", frame->width,
                     frame->height, image->width, image->height);
    emu_limit_check_add(check, found.pixels, 0, &place);
}
