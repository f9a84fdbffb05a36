#include "emu/html/page.h"

#include <stdlib.h>

#include "emu/decode/link_flags.h"
#include "emu/html/eye_figures.h"
#include "emu/html/markup.h"
#include "emu/html/tables.h"
#include "lvds/doubt.h"
#include "lvds/flags.h"
#include "lvds/util.h"

#define PAGE_WIDTH 960 /* as in the style */

static const char head[] =
    "<!DOCTYPE html>\n<html lang='en'><meta charset='utf-8'>\n"
    "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
    "<meta http-equiv='Content-Security-Policy' "
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
    "<meta name='generator' content='lvdsemu " LVDSEMU_VERSION "'>\n<style>\n"
    "body { font: 15px/1.45 system-ui, sans-serif; color: #1b222b; background: #fff;\n"
    "  max-width: 960px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word;\n"
    "  print-color-adjust: exact }\n"
    "h1 { font-size: 1.7em; margin: 0 } h3 { font-size: 1em; margin: 1.2em 0 .3em }\n"
    "h2 { font-size: 1.2em; margin: 1.6em 0 .5em; border-bottom: 1px solid #d5dae0 }\n"
    "h2, h3 { break-after: avoid } figure, svg, tr, .finding { break-inside: avoid }\n"
    "p { margin: .4em 0 } figure { margin: 0 } .aside { color: #5a6573; font-size: .9em }\n"
    "img { max-width: 100%; border: 1px solid #d5dae0 } .enlarged { image-rendering: pixelated }\n"
    "table { border-collapse: collapse; display: block; overflow-x: auto }\n"
    "th, td { padding: .15em .7em; text-align: left; border-bottom: 1px solid #e8ebef;\n"
    "  vertical-align: baseline }\n"
    ".figure { text-align: right; font-variant-numeric: tabular-nums } .id { white-space: nowrap "
    "}\n"
    ".pass { color: #17753f } .fail { color: #c21f1f; font-weight: 600 }\n"
    ".unmeasurable { color: #8a6100 }\n"
    ".finding, .warning { border-left: 4px solid #e0a020; background: #fff8e8;\n"
    "  padding: .4em .8em; margin: .5em 0 }\n"
    "pre { background: #f2f4f7; padding: .7em; white-space: pre-wrap; user-select: all }\n"
    "svg { width: 100% } svg text { font-size: 12px; fill: #5a6573 }\n"
    ".grid { stroke: #8894a3; opacity: .3 } .limit { stroke: #c21f1f; stroke-dasharray: 5 4 }\n"
    ".mask { fill: currentColor; fill-opacity: .2; stroke: currentColor }\n"
    ".mask.pass { color: #5fd38d } .mask.fail { color: #ff7070 }\n"
    ".mask.unmeasurable { color: #ffc14d }\n"
    ".eyes { display: grid; gap: 1em; grid-template-columns: repeat(auto-fill, minmax(330px, 1fr)) "
    "}\n"
    ".legend { display: flex; flex-wrap: wrap; gap: 0 1.5em; list-style: none; margin: 0;\n"
    "  padding: 0; font-size: .9em }\n"
    ".legend i { display: inline-block; width: .8em; height: .8em; margin-right: .4em }\n"
    "</style>\n";

static int count_lines(const lvds_frame *frame)
{
    int count = 0;
    for (int y = 0; y < frame->height; y++)
        count += frame->lines[y].present;
    return count;
}

int emu_page_frames_add(emu_page_frames *self, const lvds_frame *frame, lvds_error *error)
{
    emu_skew_history_add(&self->skew, frame);
    const lvds_frame *held = self->picture;
    if (held && (held->complete || (!frame->complete && count_lines(frame) <= count_lines(held))))
        return 0;
    free(self->picture);
    self->picture = lvds_frame_copy(frame);
    return self->picture ? 0 : lvds_fail_memory(error);
}

/* The folders above the capture are the sender's own business. */
static const char *name_of(const capture_info *file)
{
    const char *name = file->name;
    for (const char *at = name; *at; at++)
        if (at[0] == '/' && at[1] && at[1] != '/')
            name = at + 1;
    return name;
}

static void write_summary(FILE *out, const emu_page *page)
{
    const emu_report *report = page->report;
    const lvds_link *link = &report->detection.link;
    char text[512] = "";
    if (report->timing.hactive > 0 && report->timing.vactive > 0)
        lvds_append(text, sizeof text, "%d×%d, ", report->timing.hactive, report->timing.vactive);
    lvds_append(text, sizeof text, "%s, %s", link->layout->name, link->map.name);
    if (report->timing.clock_hz > 0)
        lvds_append(text, sizeof text, ", %.3f MHz", report->timing.clock_hz / 1e6);
    size_t findings = report->findings.count, failed = emu_check_count(&report->checks, LVDS_FAIL);
    int eyes = 0;
    for (int i = 0; i < report->eyes.count; i++)
        eyes += report->eyes.lanes[i].verdict == LVDS_FAIL;
    lvds_append(text, sizeof text, ". %zu finding%s", findings, findings == 1 ? "" : "s");
    if (failed)
        lvds_append(text, sizeof text, ", %zu failed check%s", failed, failed == 1 ? "" : "s");
    if (eyes)
        lvds_append(text, sizeof text, ", %d lane%s in the eye mask", eyes, eyes == 1 ? "" : "s");
    emu_html_element(out, "p", "%s.", text);
}

static void write_warning(FILE *out, const char *label, const char *text)
{
    if (text && text[0])
        emu_html_element(out, "p class='warning'", "%s: %s.", label, text);
}

/* A message about a file starts with its path. */
static const char *without_path(const emu_page *page, const char *message)
{
    size_t length = strlen(page->file->name);
    bool named = message && strncmp(message, page->file->name, length) == 0 &&
                 strncmp(message + length, ": ", 2) == 0;
    return named ? message + length + 2 : message;
}

static int write_picture(FILE *out, const emu_page *page, lvds_error *error)
{
    const lvds_frame *frame = page->picture;
    lvds_doubt doubt = lvds_doubt_of(&page->report->detection.ambiguous, &page->report->findings);
    int zoom = LVDS_MAX(LVDS_MIN(PAGE_WIDTH / frame->width, PAGE_WIDTH / 2 / frame->height), 1);
    fputs("<h2>Picture</h2>\n", out);
    write_warning(out, "In doubt", doubt.guess);
    write_warning(out, "In doubt", doubt.bits);
    fprintf(out, "<figure><img alt='The decoded frame' width='%d'%s src='", zoom * frame->width,
            zoom > 1 ? " class='enlarged'" : "");
    int status = emu_html_image_data(out, frame, error);
    fputs("'>\n", out);
    emu_html_element(out, "figcaption class='aside'", "Frame %lld, %d×%d.%s",
                     (long long)frame->index, frame->width, frame->height,
                     !frame->complete ? " The capture holds only part of it."
                     : frame->damaged ? " A magenta chequer marks the pixels that were lost."
                                      : "");
    fputs("</figure>\n", out);
    return status;
}

static void append_number(char *flags, const char *flag, double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.12g", value);
    if (value > 0)
        lvds_append_flag(flags, EMU_FLAGS_SIZE, flag, text);
}

static void write_command(FILE *out, const emu_page *page)
{
    const emu_link_options *given = page->given;
    char flags[EMU_FLAGS_SIZE] = "", name[LVDS_NAME_SIZE];
    bool piped = strcmp(page->file->name, "standard input") == 0;
    snprintf(name, sizeof name, "%s%s", name_of(page->file)[0] == '-' ? "./" : "",
             name_of(page->file));
    lvds_append_flag(flags, sizeof flags, "lvdsemu info", piped ? "-" : name);
    if (page->reading->format)
        lvds_append_flag(flags, sizeof flags, "--format", page->reading->format);
    append_number(flags, "--channels", page->reading->channels);
    append_number(flags, "--rate", page->reading->rate_hz);
    append_number(flags, "--clock", given->clock_hz);
    if (page->more_flags[0])
        lvds_append(flags, sizeof flags, " %s", page->more_flags);
    if (given->no_deskew)
        lvds_append(flags, sizeof flags, " --no-deskew");
    if (!page->no_link)
        emu_append_link_flags(flags, page->report, &page->file->signal, given);
    fputs("<h2>To reproduce</h2><pre>", out);
    emu_html_text(out, flags);
    fputs("</pre>\n", out);
}

static int write_sections(FILE *out, const emu_page *page, lvds_error *error)
{
    const emu_report *report = page->report;
    write_warning(out, "No link", without_path(page, page->no_link));
    write_warning(out, "Only part of the capture was read", without_path(page, page->cut_short));
    write_warning(out, "Warning", without_path(page, page->file->warning));
    emu_html_findings(out, report, !page->no_link);
    if (page->no_link)
        return 0;
    int status = page->picture ? write_picture(out, page, error) : 0;
    emu_html_link(out, report);
    emu_html_timing(out, report);
    emu_html_checks(out, report, page->panel ? page->panel->name : NULL);
    emu_html_skew_charts(out, page->skew, report);
    return status < 0 ? status : emu_html_eyes(out, report, error);
}

static int write_page(FILE *out, const emu_page *page, lvds_error *error)
{
    fputs(head, out);
    emu_html_element(out, "title", "%s - lvdsemu", name_of(page->file));
    emu_html_element(out, "h1", "%s", name_of(page->file));
    if (!page->no_link)
        write_summary(out, page);
    int status = write_sections(out, page, error);
    emu_html_capture(out, page->file, page->edges, page->duration_s);
    if (page->reading)
        write_command(out, page);
    fputs("<p class='aside'>Written by lvdsemu " LVDSEMU_VERSION ".</p></html>\n", out);
    return status;
}

/* A stream whose bytes go to a sink. */
typedef struct relay {
    lvds_sink sink;
    lvds_error *error;
    int status;
} relay;

static ssize_t relay_bytes(void *context, const char *data, size_t size)
{
    relay *self = context;
    if (self->status >= 0)
        self->status = self->sink.write(self->sink.context, data, size, self->error);
    return self->status < 0 ? 0 : (ssize_t)size;
}

int emu_page_write(const emu_page *page, lvds_sink sink, lvds_error *error)
{
    relay to = {sink, error, 0};
    FILE *out = fopencookie(&to, "w", (cookie_io_functions_t){.write = relay_bytes});
    if (!out)
        return lvds_fail_memory(error);
    int status = write_page(out, page, error);
    fclose(out);
    return to.status < 0 ? to.status : status;
}
