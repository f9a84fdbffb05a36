/* lvdsemu panels: lists the built-in panels, shows one, or writes it in another form. */
#include <math.h>

#include "capture/io/output.h"
#include "emu/cli/i2c.h"
#include "emu/cli/json.h"
#include "emu/cli/terminal.h"
#include "emu/panel/export.h"
#include "emu/panel/text.h"
#include "lvds/util.h"

static const char *const colour_names[] = {"red", "green", "blue", "white"};

/* The panel's typical mode on its own layout, or on the usual one. */
typedef struct typical {
    lvds_link link;
    lvds_timing timing;
} typical;

static typical typical_of(const emu_panel *panel)
{
    static const lvds_map unstated = {.name = ""};
    const lvds_layout *layout = emu_panel_layout(panel);
    typical result = {lvds_link_plain(layout, panel->map ? panel->map : &unstated),
                      emu_panel_timing(panel, layout)};
    result.link.de_active_low = panel->de_active == LVDS_ACTIVE_LOW;
    return result;
}

/* Each writer returns how many bytes it made. */
static int as_edid(const emu_panel *panel, char *data, lvds_error *error)
{
    int status = emu_export_edid(panel, (uint8_t *)data, error);
    return status < 0 ? status : EMU_EDID_SIZE;
}

static int as_profile(const emu_panel *panel, char *data, lvds_error *error)
{
    (void)error;
    emu_export_profile(panel, data);
    return (int)strlen(data);
}

static int as_modeline(const emu_panel *panel, char *data, lvds_error *error)
{
    typical mode = typical_of(panel);
    int status = emu_export_modeline(&mode.timing, &mode.link, data, error);
    return status < 0 ? status : (int)strlen(data);
}

static int as_dts(const emu_panel *panel, char *data, lvds_error *error)
{
    typical mode = typical_of(panel);
    int status = emu_export_dts(&mode.timing, &mode.link, panel, data, error);
    return status < 0 ? status : (int)strlen(data);
}

/* An option without a value prints its form. */
static const struct {
    const char *option;
    int (*write)(const emu_panel *panel, char *data, lvds_error *error);
    bool takes_path;
} forms[] = {
    {"--edid", as_edid, true},
    {"--profile", as_profile, false},
    {"--modeline", as_modeline, false},
    {"--dts", as_dts, false},
};

static const char *destination(const cli_args *args, size_t form)
{
    if (!cli_has(args, forms[form].option))
        return NULL;
    return forms[form].takes_path ? cli_value(args, forms[form].option) : "-";
}

static int write_forms(const cli_args *args, const emu_panel *panel, lvds_error *error)
{
    for (size_t i = 0; i < LVDS_COUNT(forms); i++) {
        char data[EMU_EXPORT_SIZE];
        const char *path = destination(args, i);
        int size = path ? forms[i].write(panel, data, error) : 0;
        int status = size > 0 ? capture_write_file(path, data, (size_t)size, error) : size;
        if (status < 0)
            return status;
    }
    return 0;
}

static void print_summary(const emu_panel *panel, const char *name)
{
    typical mode = typical_of(panel);
    printf("%-9s %dx%-5d %.1f Hz  %-7s %-9s %s MHz", name, mode.timing.hactive, mode.timing.vactive,
           mode.timing.refresh_hz, mode.link.layout->name,
           panel->map ? panel->map->name : "any map",
           emu_format_figure(mode.timing.clock_hz / 1e6, 3).text);
    if (panel->width_mm > 0 && panel->height_mm > 0)
        printf("  %.0f x %.0f mm", panel->width_mm, panel->height_mm);
    printf("%s%s\n", panel->maker[0] ? "  " : "", panel->maker);
}

static void print_limit(const emu_limit_type *type, emu_limit limit)
{
    const double figures[] = {limit.min, limit.typical, limit.max};
    printf("%-18s", type->id);
    if (type->kind == EMU_KIND_RULE) {
        puts("  required");
        return;
    }
    for (size_t i = 0; i < LVDS_COUNT(figures); i++)
        printf(" %9s", isnan(figures[i]) ? "-" : emu_format_figure(figures[i], 3).text);
    printf("  %s\n", type->unit);
}

static void print_optics(const render_lcd_response *lcd)
{
    const double *points[] = {lcd->red, lcd->green, lcd->blue, lcd->white};
    if (lcd->luminance > 0 && lcd->contrast > 0)
        printf("\nNormally %s, %g cd/m2, contrast %g, rise %g ms, fall %g ms",
               lcd->normally_white ? "white" : "black", lcd->luminance, lcd->contrast, lcd->rise_ms,
               lcd->fall_ms);
    const char *separator = "\nChromaticity: ";
    for (size_t i = 0; i < LVDS_COUNT(points); i++) {
        if (points[i][0] <= 0)
            continue;
        printf("%s%s %.3f %.3f", separator, colour_names[i], points[i][0], points[i][1]);
        separator = ", ";
    }
    putchar('\n');
}

static void print_panel(const emu_panel *panel)
{
    const lvds_layout *layout = emu_panel_layout(panel);
    print_summary(panel, panel->name);
    if (!panel->layout)
        printf("The description gives no layout; %s is usual for its pixel clock.\n", layout->name);
    printf("\n%-18s %9s %9s %9s\n", "limit", "min", "typical", "max");
    for (emu_limit_id id = 0; id < EMU_LIMIT_COUNT; id++)
        if (panel->limits[id].stated)
            print_limit(&emu_limit_types[id], emu_panel_limit(panel, layout, id));
    print_optics(&panel->glass);
}

static void add_limits(cJSON *object, const emu_panel *panel)
{
    cJSON *limits = cli_json_add(object, "limits", cJSON_CreateArray());
    for (emu_limit_id id = 0; id < EMU_LIMIT_COUNT; id++) {
        emu_limit limit = emu_panel_limit(panel, emu_panel_layout(panel), id);
        if (!limit.stated)
            continue;
        cJSON *entry = cli_json_add(limits, NULL, cJSON_CreateObject());
        cli_json_string(entry, "id", emu_limit_types[id].id);
        cli_json_number(entry, "min", limit.min);
        cli_json_number(entry, "typical", limit.typical);
        cli_json_number(entry, "max", limit.max);
        cli_json_string(entry, "unit", emu_limit_types[id].unit);
    }
}

static void add_optics(cJSON *object, const render_lcd_response *lcd)
{
    const double *points[] = {lcd->red, lcd->green, lcd->blue, lcd->white};
    cJSON *optics = cli_json_add(object, "optics", cJSON_CreateObject());
    cli_json_positive(optics, "luminance_cd_m2", lcd->luminance);
    cli_json_positive(optics, "contrast", lcd->contrast);
    cli_json_positive(optics, "gamma", lcd->gamma);
    cli_json_positive(optics, "rise_ms", lcd->rise_ms);
    cli_json_positive(optics, "fall_ms", lcd->fall_ms);
    for (size_t i = 0; i < LVDS_COUNT(points); i++)
        cli_json_add(optics, colour_names[i],
                     points[i][0] > 0 ? cJSON_CreateDoubleArray(points[i], 2) : cJSON_CreateNull());
}

static void add_panel(cJSON *object, const emu_panel *panel)
{
    typical mode = typical_of(panel);
    cli_json_string(object, "name", panel->name);
    cli_json_string(object, "maker", panel->maker[0] ? panel->maker : NULL);
    cli_json_positive(object, "width_mm", panel->width_mm);
    cli_json_positive(object, "height_mm", panel->height_mm);
    lvds_findings guessed = {0};
    if (!panel->layout)
        lvds_findings_add(&guessed, "layout", "the usual one for the pixel clock");
    cJSON *link = cli_json_link(object, &mode.link, NULL, mode.timing.clock_hz, &guessed);
    if (!panel->map) {
        cJSON_DeleteItemFromObject(link, "mapping");
        cli_json_string(link, "mapping", NULL);
    }
    cli_json_timing(object, &mode.timing);
    add_limits(object, panel);
    add_optics(object, &panel->glass);
}

static int print_json(const emu_panel *panel, const cli_registers *registers, lvds_error *error)
{
    cJSON *root = cli_json_root();
    add_panel(root, panel);
    if (registers->given)
        cli_json_add(root, "colour", cli_registers_json(registers));
    return cli_json_print(root, error);
}

static int list_panels(bool json, lvds_error *error)
{
    cJSON *root = json ? cli_json_root() : NULL;
    cJSON *list = json ? cli_json_add(root, "panels", cJSON_CreateArray()) : NULL;
    for (size_t i = 0; emu_panel_builtin(i); i++) {
        emu_panel panel;
        int status = emu_panel_load(&panel, emu_panel_builtin(i), error);
        if (status < 0) {
            cJSON_Delete(root);
            return status;
        }
        if (json)
            add_panel(cli_json_add(list, NULL, cJSON_CreateObject()), &panel);
        else
            print_summary(&panel, emu_panel_builtin(i));
    }
    return json ? cli_json_print(root, error) : CLI_EXIT_OK;
}

static int run(const cli_args *args, lvds_error *error)
{
    size_t written = 0, printed = cli_has(args, "--json");
    for (size_t i = 0; i < LVDS_COUNT(forms); i++) {
        const char *path = destination(args, i);
        written += path != NULL;
        printed += path && strcmp(path, "-") == 0;
    }
    if (!args->operand && args->count > cli_has(args, "--json"))
        return lvds_fail(error, LVDS_ERR_USAGE, "name a panel, as in `lvdsemu panels itqx20h`");
    if (!args->operand)
        return list_panels(cli_has(args, "--json"), error);

    emu_panel panel;
    cli_registers registers;
    int status = emu_panel_load(&panel, args->operand, error);
    if (status < 0 || (status = cli_registers_parse(args, &panel, &registers, error)) < 0)
        return status;
    if (printed + (registers.given && !cli_has(args, "--json")) > 1)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "only one form can go to standard output at a time");
    if (panel.warning[0])
        cli_note("%s: %s", args->operand, panel.warning);
    if ((status = write_forms(args, &panel, error)) < 0)
        return status;
    if (cli_has(args, "--json"))
        return print_json(&panel, &registers, error);
    if (registers.given)
        cli_registers_print(stdout, &registers);
    else if (!written)
        print_panel(&panel);
    return CLI_EXIT_OK;
}

static const cli_option_group options = {
    "Options",
    (const cli_option[]){
        {"--json", NULL, "print JSON", NULL},
        {"--edid", "FILE", "write the panel's EDID", NULL},
        {"--profile", NULL, "print it as a profile, to edit into a panel of your own", NULL},
        {"--modeline", NULL, "print its typical mode as an X11 modeline", NULL},
        {"--dts", NULL, "print its typical mode as a Linux panel-lvds node", NULL},
        {0},
    },
};

const cli_command cli_panels_command = {
    .name = "panels",
    .synopsis = "[P] [--json] [--edid FILE]",
    .summary = "list the panels, show one, or write it in another form",
    .description =
        "Without P, lists the built-in panels. P is one of those, a modeline, or a file: a "
        "profile,\n"
        "an EDID (binary or hex), a device tree (.dts or .dtb) or modelines. Where a file holds\n"
        "several, FILE#NAME picks one. Horizontal limits are in link clocks.",
    .operand = CLI_OPTIONAL_OPERAND,
    .groups = {&options, &cli_register_options},
    .examples =
        {
            {"Show a panel's limits", "lvdsemu panels itqx20h"},
            {"Write a panel's EDID", "lvdsemu panels n150x4 --edid n150x4.bin"},
            {"Start a profile of your own", "lvdsemu panels itxg77 --profile > mine.ini"},
            {"Turn a panel into a device-tree node", "lvdsemu panels itsx93c --dts"},
        },
    .run = run,
};
