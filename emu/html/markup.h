/* Writing HTML. Whatever goes through these stays text, whatever characters it has. A failure shows
 * in the stream's error flag. */
#ifndef EMU_HTML_MARKUP_H
#define EMU_HTML_MARKUP_H

#include <stdio.h>

#include "lvds/frame.h"

void emu_html_text(FILE *page, const char *text);

/* A whole element. `tag` is its name and any attributes, and is not escaped. */
void emu_html_element(FILE *page, const char *tag, const char *format, ...) LVDS_PRINTF(3, 4);

/* A picture as a data: address, for an attribute's value. */
int emu_html_image_data(FILE *page, const lvds_frame *picture, lvds_error *error);

/* The area of an SVG drawing in which values are plotted. */
typedef struct emu_html_plot {
    double x, y, width, height;
    double left, right, bottom, top;
} emu_html_plot;

double emu_html_plot_x(const emu_html_plot *plot, double value);
double emu_html_plot_y(const emu_html_plot *plot, double value);

/* Grid lines at round values, with their labels and the unit outside the area. */
void emu_html_x_axis(FILE *page, const emu_html_plot *plot, const char *unit);
void emu_html_y_axis(FILE *page, const emu_html_plot *plot, const char *unit);

/* A label in a drawing. `anchor` is "start", "middle" or "end". */
void emu_html_label(FILE *page, double x, double y, const char *anchor, const char *text);

#endif
