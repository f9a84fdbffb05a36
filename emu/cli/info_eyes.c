#include "emu/cli/info_eyes.h"

#include <math.h>
#include <stdio.h>

#include "emu/cli/help.h"
#include "emu/cli/json.h"
#include "lvds/util.h"

static double seconds_of(const emu_report *report, double tick)
{
    return report->signal.tick_s > 0 ? tick * report->signal.tick_s : NAN;
}

static void print_lane(const emu_report *report, const lvds_eye_diagram *eye)
{
    printf("%s: %s", lvds_signal_short_name(&report->signal, (size_t)eye->channel),
           lvds_eye_describe_opening(eye, report->eyes.bit_s).text);
    if (eye->bits > 0)
        printf("; %s", lvds_eye_describe_violations(eye).text);
    if (!isnan(seconds_of(report, eye->first_violation)))
        printf(", first at %.3f us", seconds_of(report, eye->first_violation) * 1e6);
    putchar('\n');
}

void cli_eyes_print(const emu_report *report, int indent)
{
    const lvds_eye_diagrams *eyes = &report->eyes;
    lvds_eye_words last_mask = {""};
    for (const lvds_eye_diagram *eye = eyes->lanes; eye < eyes->lanes + eyes->count; eye++) {
        lvds_eye_words mask = lvds_eye_describe_mask(eye, eyes->bit_s);
        printf("%-*s", indent, eye == eyes->lanes ? "Eyes" : "");
        if (eye->bits > 0 && strcmp(mask.text, last_mask.text) != 0) {
            char text[sizeof mask.text + 8];
            snprintf(text, sizeof text, "mask: %s", mask.text);
            cli_print_wrapped(stdout, text, indent, indent);
            printf("%*s", indent, "");
            last_mask = mask;
        }
        print_lane(report, eye);
    }
}

static void add_mask(cJSON *parent, const lvds_eye_diagram *eye, double bit_ps)
{
    cJSON *mask = cli_json_add(parent, "mask", cJSON_CreateObject());
    cli_json_number(mask, "threshold_mv", eye->mask.threshold_v * 1e3);
    cli_json_number(mask, "setup_ps", eye->mask.setup * bit_ps);
    cli_json_number(mask, "hold_ps", eye->mask.hold * bit_ps);
    cli_json_string(mask, "centre", eye->clock_probed ? "clock" : "eye");
}

void cli_eyes_json(cJSON *root, const emu_report *report)
{
    const lvds_eye_diagrams *eyes = &report->eyes;
    cJSON *list = cli_json_add(root, "eyes", cJSON_CreateArray());
    for (const lvds_eye_diagram *eye = eyes->lanes; eye < eyes->lanes + eyes->count; eye++) {
        cJSON *object = cli_json_add(list, NULL, cJSON_CreateObject());
        cli_json_string(object, "channel", report->signal.channels[eye->channel].name);
        cli_json_number(object, "port", eye->port);
        cli_json_number(object, "lane", eye->lane);
        cli_json_string(object, "probe", eye->bits ? lvds_eye_probe_name(eye->probe) : NULL);
        cli_json_number(object, "height_mv", eye->height_v * 1e3);
        cli_json_number(object, "width_ps", eye->width_bits * eyes->bit_s * 1e12);
        cli_json_number(object, "bits", (double)eye->bits);
        cli_json_number(object, "missed_bits", (double)eye->missed_bits);
        add_mask(object, eye, eyes->bit_s * 1e12);
        cli_json_number(object, "violations", (double)eye->violations);
        cli_json_number(object, "first_violation_s", seconds_of(report, eye->first_violation));
        cli_json_string(object, "status", lvds_verdict_name(eye->verdict));
    }
}
