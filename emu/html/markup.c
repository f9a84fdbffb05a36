#include "emu/html/markup.h"

#include <math.h>
#include <stdarg.h>

#include "emu/record/png_writer.h"
#include "lvds/util.h"
#include "render/window/axis.h"

#define LONGEST_TEXT 4096
#define MOST_TICKS 7

void emu_html_text(FILE *page, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (strchr("&<>\"'", *at))
            fprintf(page, "&#%d;", *at);
        else
            fputc(*at < ' ' || *at == 0x7f ? ' ' : *at, page);
    }
}

void emu_html_element(FILE *page, const char *tag, const char *format, ...)
{
    char text[LONGEST_TEXT];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    fprintf(page, "<%s>", tag);
    emu_html_text(page, text);
    fprintf(page, "</%.*s>", (int)strcspn(tag, " "), tag);
}

typedef struct base64 {
    FILE *page;
    unsigned bits;
    int count;
    size_t written;
} base64;

static void put_digit(base64 *self, unsigned value)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    fputc_unlocked(digits[value & 63], self->page);
    self->written++;
}

static int put_bytes(void *context, const void *data, size_t size, lvds_error *error)
{
    base64 *self = context;
    for (size_t i = 0; i < size; i++) {
        self->bits = (self->bits & 0xff) << 8 | ((const uint8_t *)data)[i];
        for (self->count += 8; self->count >= 6; self->count -= 6)
            put_digit(self, self->bits >> (self->count - 6));
    }
    (void)error;
    return 0;
}

int emu_html_image_data(FILE *page, const lvds_frame *picture, lvds_error *error)
{
    base64 encoder = {.page = page};
    fputs("data:image/png;base64,", page);
    int status = emu_write_png(picture, 8, (lvds_sink){put_bytes, &encoder}, error);
    if (encoder.count)
        put_digit(&encoder, encoder.bits << (6 - encoder.count));
    for (; encoder.written % 4; encoder.written++)
        fputc('=', page);
    return status;
}

double emu_html_plot_x(const emu_html_plot *plot, double value)
{
    return plot->x + (value - plot->left) / (plot->right - plot->left) * plot->width;
}

double emu_html_plot_y(const emu_html_plot *plot, double value)
{
    return plot->y + (plot->top - value) / (plot->top - plot->bottom) * plot->height;
}

void emu_html_label(FILE *page, double x, double y, const char *anchor, const char *text)
{
    char tag[96];
    snprintf(tag, sizeof tag, "text x='%.1f' y='%.1f' text-anchor='%s'", x, y, anchor);
    emu_html_element(page, tag, "%s", text);
}

static void draw_ticks(FILE *page, const emu_html_plot *plot, bool across)
{
    double low = across ? plot->left : plot->bottom, high = across ? plot->right : plot->top;
    double step = window_round_step(high - low, MOST_TICKS), first = ceil(low / step);
    for (int i = 0; i <= MOST_TICKS && (first + i) * step <= high; i++) {
        double value = (first + i) * step + 0.0;
        double x = across ? emu_html_plot_x(plot, value) : plot->x;
        double y = across ? plot->y : emu_html_plot_y(plot, value);
        char label[32];
        snprintf(label, sizeof label, "%g", value);
        fprintf(page, "<path class='grid' d='M%.1f %.1f%c%.1f'/>", x, y, across ? 'v' : 'h',
                across ? plot->height : plot->width);
        if (across)
            emu_html_label(page, x, y + plot->height + 15, "middle", label);
        else
            emu_html_label(page, x - 6, y + 4, "end", label);
    }
}

void emu_html_x_axis(FILE *page, const emu_html_plot *plot, const char *unit)
{
    draw_ticks(page, plot, true);
    emu_html_label(page, plot->x + plot->width / 2, plot->y + plot->height + 30, "middle", unit);
}

void emu_html_y_axis(FILE *page, const emu_html_plot *plot, const char *unit)
{
    draw_ticks(page, plot, false);
    emu_html_label(page, plot->x - 6, plot->y - 10, "end", unit);
}
