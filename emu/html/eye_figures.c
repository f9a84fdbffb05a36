#include "emu/html/eye_figures.h"

#include <math.h>
#include <stdlib.h>

#include "emu/html/markup.h"
#include "lvds/util.h"
#include "render/picture/eye_plot.h"

enum { WIDTH = 420, HEIGHT = 250, LEFT = 46, TOP = 22, BELOW = 36 };

/* The picture has more pixels than the page gives it, for a fine screen or a printer. */
enum { PIXELS_ACROSS = 640, PIXELS_DOWN = 384, PIXELS = PIXELS_ACROSS * PIXELS_DOWN };

static int write_density(FILE *page, const lvds_eye_diagram *eye, double top_v, lvds_error *error)
{
    uint32_t *pixels = lvds_alloc_padded(PIXELS * sizeof *pixels);
    if (!pixels)
        return lvds_fail_memory(error);
    render_eye_plot(eye, &(render_eye_area){pixels, PIXELS_ACROSS, PIXELS_ACROSS, PIXELS_DOWN, 0, 0,
                                            PIXELS_ACROSS, PIXELS_DOWN, top_v});
    lvds_frame picture = {
        .width = PIXELS_ACROSS, .height = PIXELS_DOWN, .depth = 8, .rgb = (uint8_t *)pixels};
    for (size_t i = 0; i < PIXELS; i++) {
        uint32_t pixel = pixels[i];
        for (size_t colour = 0; colour < 3; colour++)
            picture.rgb[3 * i + colour] = (uint8_t)(pixel >> (16 - 8 * colour));
    }
    fprintf(page, "<image x='%d' y='%d' width='%d' height='%d' preserveAspectRatio='none' href='",
            LEFT, TOP, WIDTH, HEIGHT);
    int status = emu_html_image_data(page, &picture, error);
    fputs("'/>\n", page);
    free(pixels);
    return status;
}

static int write_plot(FILE *page, const lvds_eye_diagram *eye, double bit_s, double top_v,
                      lvds_error *error)
{
    double bit = bit_s > 0 ? bit_s * 1e12 : 1, threshold_mv = eye->mask.threshold_v * 1e3;
    emu_html_plot plot = {LEFT,
                          TOP,
                          WIDTH,
                          HEIGHT,
                          (RENDER_EYE_FIRST_PHASE - 0.5) * bit,
                          (RENDER_EYE_LAST_PHASE - 0.5) * bit,
                          -top_v * 1e3,
                          top_v * 1e3};
    fprintf(page, "<svg viewBox='0 0 %d %d' role='img'>\n", LEFT + WIDTH + 10,
            TOP + HEIGHT + BELOW);
    int status = write_density(page, eye, top_v, error);
    emu_html_y_axis(page, &plot, "mV");
    emu_html_x_axis(page, &plot, bit_s > 0 ? "ps from the sample point" : "bits");
    fprintf(page, "<path class='mask %s' d='M%.1f %.1fH%.1fV%.1fH%.1fz'/></svg>\n",
            lvds_verdict_name(eye->verdict), emu_html_plot_x(&plot, -eye->mask.setup * bit),
            emu_html_plot_y(&plot, threshold_mv), emu_html_plot_x(&plot, eye->mask.hold * bit),
            emu_html_plot_y(&plot, -threshold_mv), emu_html_plot_x(&plot, -eye->mask.setup * bit));
    return status;
}

static void write_caption(FILE *page, const emu_report *report, const lvds_eye_diagram *eye)
{
    char tag[32], first[64] = "";
    snprintf(tag, sizeof tag, "div class='%s'", lvds_verdict_name(eye->verdict));
    if (eye->violations && report->signal.tick_s > 0)
        snprintf(first, sizeof first, ", first at %.3f µs",
                 eye->first_violation * report->signal.tick_s * 1e6);
    fputs("<figcaption>", page);
    emu_html_element(page, "b", "%s",
                     lvds_signal_short_name(&report->signal, (size_t)eye->channel));
    emu_html_element(page, "span", " %s", lvds_eye_describe_opening(eye, report->eyes.bit_s).text);
    emu_html_element(page, tag, "%s%s", lvds_eye_describe_violations(eye).text, first);
    fputs("</figcaption>\n", page);
}

static void write_masks(FILE *page, const lvds_eye_diagrams *eyes)
{
    lvds_eye_words last = {""};
    for (const lvds_eye_diagram *eye = eyes->lanes; eye < eyes->lanes + eyes->count; eye++) {
        lvds_eye_words mask = lvds_eye_describe_mask(eye, eyes->bit_s);
        if (eye->bits == 0 || strcmp(mask.text, last.text) == 0)
            continue;
        emu_html_element(page, "p class='aside'", "Mask: %s.", mask.text);
        last = mask;
    }
}

int emu_html_eyes(FILE *page, const emu_report *report, lvds_error *error)
{
    const lvds_eye_diagrams *eyes = &report->eyes;
    if (eyes->count == 0)
        return 0;
    fputs("<h2>Eyes</h2><p class='aside'>Colour runs from blue for a single bit to white for the "
          "commonest.</p>\n",
          page);
    write_masks(page, eyes);
    fputs("<div class='eyes'>\n", page);
    double top_v = render_eye_top(eyes->lanes, eyes->count);
    int status = 0;
    for (int i = 0; status == 0 && i < eyes->count; i++) {
        fputs("<figure>", page);
        write_caption(page, report, &eyes->lanes[i]);
        if (eyes->lanes[i].bits > 0)
            status = write_plot(page, &eyes->lanes[i], eyes->bit_s, top_v, error);
        fputs("</figure>\n", page);
    }
    fputs("</div>\n", page);
    return status;
}
