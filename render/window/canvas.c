#include "render/window/canvas.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#define FACE_MASK 0xf
#define ELLIPSIS "…"

/* Kept within what an int holds, for whatever a plot of wild figures asks. */
static int to_pixels(const window_canvas *canvas, double points)
{
    return (int)lround(fmin(fmax(points * canvas->scale, -1e8), 1e8));
}

static window_box clipped(const window_canvas *canvas, window_box box)
{
    const window_box *clip = &canvas->clip;
    box.left = LVDS_CLAMP(box.left, clip->left, clip->right);
    box.top = LVDS_CLAMP(box.top, clip->top, clip->bottom);
    box.right = LVDS_CLAMP(box.right, box.left, clip->right);
    box.bottom = LVDS_CLAMP(box.bottom, box.top, clip->bottom);
    return box;
}

window_box window_visible(const window_canvas *canvas, window_rect rect)
{
    return clipped(canvas, (window_box){to_pixels(canvas, rect.x), to_pixels(canvas, rect.y),
                                        to_pixels(canvas, rect.x + rect.w),
                                        to_pixels(canvas, rect.y + rect.h)});
}

window_box window_clip(window_canvas *canvas, window_rect rect)
{
    window_box old = canvas->clip;
    canvas->clip = window_visible(canvas, rect);
    return old;
}

/* `cover` is 0 to 255. Red and blue are mixed in one multiplication. */
static void blend(uint32_t *pixel, uint32_t colour, uint32_t cover)
{
    uint32_t over = cover + (cover >> 7), under = 256 - over;
    uint32_t outer = (colour & 0xff00ff) * over + (*pixel & 0xff00ff) * under;
    uint32_t green = (colour & 0xff00) * over + (*pixel & 0xff00) * under;
    *pixel = (outer >> 8 & 0xff00ff) | (green >> 8 & 0xff00);
}

void window_fill_box(window_canvas *canvas, window_box box, uint32_t colour)
{
    box = clipped(canvas, box);
    if (box.top == box.bottom)
        return;
    uint32_t *first = canvas->pixels + box.top * canvas->stride + box.left;
    size_t width = (size_t)(box.right - box.left);
    for (size_t x = 0; x < width; x++)
        first[x] = colour;
    for (int y = 1; y < box.bottom - box.top; y++)
        memcpy(first + y * canvas->stride, first, width * sizeof *first);
}

void window_fill(window_canvas *canvas, window_rect rect, uint32_t colour)
{
    window_fill_box(canvas, window_visible(canvas, rect), colour);
}

void window_tint(window_canvas *canvas, window_rect rect, uint32_t colour, double opacity)
{
    window_box box = window_visible(canvas, rect);
    uint32_t cover = (uint32_t)(opacity * 255);
    for (int y = box.top; y < box.bottom; y++)
        for (int x = box.left; x < box.right; x++)
            blend(&canvas->pixels[y * canvas->stride + x], colour, cover);
}

void window_hatch(window_canvas *canvas, window_rect rect, uint32_t colour)
{
    window_box box = window_visible(canvas, rect);
    int pitch = to_pixels(canvas, 7), width = LVDS_MAX(to_pixels(canvas, 1), 1);
    for (int y = box.top; y < box.bottom; y++)
        for (int x = box.left - (box.left + y) % pitch; x < box.right; x += pitch)
            for (int at = LVDS_MAX(x, box.left); at < LVDS_MIN(x + width, box.right); at++)
                blend(&canvas->pixels[y * canvas->stride + at], colour, 110);
}

void window_line(window_canvas *canvas, double x0, double y0, double x1, double y1, double width,
                 uint32_t colour)
{
    int thickness = LVDS_MAX(to_pixels(canvas, width), 1);
    int before = thickness / 2, after = thickness - before;
    window_box box = {
        to_pixels(canvas, fmin(x0, x1)) - before, to_pixels(canvas, fmin(y0, y1)) - before,
        to_pixels(canvas, fmax(x0, x1)) + after, to_pixels(canvas, fmax(y0, y1)) + after};
    window_fill_box(canvas, box, colour);
}

void window_dashes(window_canvas *canvas, double x0, double y0, double x1, double y1,
                   uint32_t colour)
{
    const double pitch = 7, dash = 3;
    double length = fmin(fmax(x1 - x0, y1 - y0), 1e5);
    double across = x1 > x0, down = y1 > y0;
    for (int i = 0; i * pitch < length; i++) {
        double from = i * pitch, to = fmin(from + dash, length);
        window_line(canvas, x0 + from * across, y0 + from * down, x0 + to * across, y0 + to * down,
                    1, colour);
    }
}

void window_outline(window_canvas *canvas, window_rect rect, uint32_t colour)
{
    double right = rect.x + rect.w, bottom = rect.y + rect.h;
    window_line(canvas, rect.x, rect.y, right, rect.y, 1, colour);
    window_line(canvas, rect.x, bottom, right, bottom, 1, colour);
    window_line(canvas, rect.x, rect.y, rect.x, bottom, 1, colour);
    window_line(canvas, right, rect.y, right, bottom, 1, colour);
}

void window_disc(window_canvas *canvas, double x, double y, double radius, uint32_t colour)
{
    double reach = radius + 1, scale = canvas->scale;
    window_box box =
        window_visible(canvas, (window_rect){x - reach, y - reach, 2 * reach, 2 * reach});
    for (int row = box.top; row < box.bottom; row++) {
        for (int column = box.left; column < box.right; column++) {
            double inside = radius * scale - hypot(column + 0.5 - x * scale, row + 0.5 - y * scale);
            blend(&canvas->pixels[row * canvas->stride + column], colour,
                  (uint32_t)(255 * LVDS_CLAMP(inside + 0.5, 0, 1)));
        }
    }
}

/* Returns the end of the longest start of `text` that fits `room` pixels, and its `*width`. */
static const char *fit_text(const window_canvas *canvas, window_face face, const char *text,
                            int room, int *width)
{
    for (*width = 0; *text;) {
        const char *next = text;
        int advance = window_fonts_next(canvas->fonts, face, &next)->advance;
        if (*width + advance > room)
            break;
        *width += advance;
        text = next;
    }
    return text;
}

static int draw_run(window_canvas *canvas, window_face face, int x, int y, uint32_t colour,
                    const char *text, const char *end)
{
    while (text < end) {
        const window_glyph *glyph = window_fonts_next(canvas->fonts, face, &text);
        int left = x + glyph->left;
        window_box box =
            clipped(canvas, (window_box){left, y, left + glyph->width, y + glyph->height});
        for (int row = box.top; row < box.bottom; row++) {
            for (int column = box.left; column < box.right; column++) {
                uint8_t cover = glyph->coverage[(row - y) * glyph->width + column - left];
                if (cover)
                    blend(&canvas->pixels[row * canvas->stride + column], colour, cover);
            }
        }
        x += glyph->advance;
    }
    return x;
}

static int aligned_left(const window_canvas *canvas, window_rect rect, int style, int width)
{
    int spare = to_pixels(canvas, rect.w) - width;
    return to_pixels(canvas, rect.x) + (style & WINDOW_RIGHT    ? spare
                                        : style & WINDOW_CENTRE ? spare / 2
                                                                : 0);
}

double window_text_width(const window_canvas *canvas, window_face face, const char *text)
{
    int width;
    fit_text(canvas, face, text, INT32_MAX / 2, &width);
    return width / canvas->scale;
}

double window_text(window_canvas *canvas, window_rect rect, int style, uint32_t colour,
                   const char *format, ...)
{
    char text[1024];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);

    window_face face = style & FACE_MASK;
    int room = to_pixels(canvas, rect.w), width, mark_width = 0;
    const char *end = fit_text(canvas, face, text, room, &width);
    const char *mark = ELLIPSIS, *mark_end = mark;
    if (*end) {
        canvas->shortened++;
        mark_end = fit_text(canvas, face, mark, room, &mark_width);
        end = fit_text(canvas, face, text, mark_width ? room - mark_width : 0, &width);
    }
    int x = aligned_left(canvas, rect, style, width + mark_width);
    int y = to_pixels(canvas, rect.y + rect.h / 2) - window_fonts_height(canvas->fonts, face) / 2;
    x = draw_run(canvas, face, x, y, colour, text, end);
    draw_run(canvas, face, x, y, colour, mark, mark_end);
    return (width + mark_width) / canvas->scale;
}

double window_paragraph(window_canvas *canvas, window_rect rect, int style, uint32_t colour,
                        const char *text)
{
    window_face face = style & FACE_MASK;
    double pitch = window_fonts_height(canvas->fonts, face) / canvas->scale + 3;
    window_rect line = {rect.x, rect.y, rect.w, pitch};
    while (*text) {
        int width;
        const char *end = fit_text(canvas, face, text, to_pixels(canvas, rect.w), &width);
        if (end == text)
            break;
        const char *space = *end ? memrchr(text, ' ', (size_t)(end - text) + 1) : NULL;
        if (space && space > text)
            end = space;
        window_text(canvas, line, style, colour, "%.*s", (int)(end - text), text);
        line.y += pitch;
        text = end + strspn(end, " ");
    }
    return line.y - rect.y;
}
