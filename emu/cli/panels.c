/* lvdsemu panels: lists the built-in panels, shows one, or writes it in another form. */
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
    return (typical){emu_panel_link(panel), emu_panel_timing(panel, emu_panel_layout(panel))};
}

/* The EDID goes to the file that its option names; the other forms are printed. */
enum { EDID, PROFILE, MODELINE, DTS, FORMS };
static const char *const form_options[FORMS] = {"--edid", "--profile", "--modeline", "--dts"};

static const char *destination(const cli_args *args, int form)
{
    const char *value = cli_value(args, form_options[form]);
    return value && form != EDID ? "-" : value;
}

static int write_form(int form, const emu_panel *panel, const char *path, lvds_error *error)
{
    char data[EMU_EXPORT_SIZE];
    typical mode = typical_of(panel);
    int status = 0;
    if (form == EDID)
        status = emu_export_edid(panel, (uint8_t *)data, error);
    else if (form == PROFILE)
        emu_export_profile(panel, data);
    else if (form == MODELINE)
        status = emu_export_modeline(&mode.timing, &mode.link, data, error);
    else
        emu_export_panel_dts(panel, data);
    if (status < 0)
        return status;
    return capture_write_file(path, data, form == EDID ? EMU_EDID_SIZE : strlen(data), error);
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
        printf(" %9s", emu_format_figure(figures[i], 3).text);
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
    if (panel->mirrored)
        printf("It takes each word last bit first.\n");
    for (int i = 0; i < layout->port_count; i++)
        if (lvds_port_on(panel->port_order, i) != i)
            printf("Connector %d takes the pixels of port %d.\n", i,
                   lvds_port_on(panel->port_order, i));
    printf("\n%-18s %9s %9s %9s\n", "limit", "min", "typical", "max");
    for (emu_limit_id id = 0; id < EMU_LIMIT_COUNT; id++)
        if (panel->limits[id].stated)
            print_limit(&emu_limit_types[id], emu_panel_limit(panel, layout, id));
    print_optics(&panel->lcd);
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
    add_optics(object, &panel->lcd);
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
    bool json = cli_has(args, "--json");
    size_t written = 0, printed = json;
    for (int form = 0; form < FORMS; form++) {
        const char *path = destination(args, form);
        written += path != NULL;
        printed += path && strcmp(path, "-") == 0;
    }
    if (!args->operand && args->count > json)
        return lvds_fail(error, LVDS_ERR_USAGE, "name a panel, as in `lvdsemu panels itqx20h`");
    if (!args->operand)
        return list_panels(json, error);

    emu_panel panel;
    cli_registers registers;
    int status = emu_panel_load(&panel, args->operand, error);
    if (status < 0 || (status = cli_registers_parse(args, &panel, &registers, error)) < 0)
        return status;
    if (printed + (registers.given && !json) > 1)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "only one form can go to standard output at a time");
    if (panel.warning[0])
        cli_note("%s: %s", args->operand, panel.warning);
    for (int form = 0; form < FORMS; form++)
        if (destination(args, form) &&
            (status = write_form(form, &panel, destination(args, form), error)) < 0)
            return status;
    if (json) {
        cJSON *root = cli_json_root();
        add_panel(root, &panel);
        if (registers.given)
            cli_json_add(root, "colour", cli_registers_json(&registers));
        return cli_json_print(root, error);
    }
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
