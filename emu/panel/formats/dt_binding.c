/* What Linux's panel-lvds binding, and the older display-timings form, say of a panel. */
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "emu/panel/formats/dt_tree.h"
#include "emu/panel/formats/reader.h"
#include "emu/panel/text.h"
#include "lvds/util.h"

/* One mode of one panel. */
typedef struct candidate {
    int panel, timing;
    int list; /* the display-timings node between the two, if any */
} candidate;

#define fail_at(tree, place, error, format, ...)                                                   \
    lvds_fail(error, LVDS_ERR_INPUT, "%s %d: " format, (tree)->place_unit, place, __VA_ARGS__)

static const char *text_of(const emu_dt *tree, int node, const char *name)
{
    const emu_dt_property *property = emu_dt_find(tree, node, name);
    return property ? property->text : "";
}

static uint32_t cell_of(const emu_dt *tree, int node, const char *name)
{
    const emu_dt_property *property = emu_dt_find(tree, node, name);
    return property ? property->cells[0] : 0;
}

/* A node pasted on its own has no parent, and then stands for one. */
static int above(const emu_dt *tree, int node)
{
    return node == EMU_DT_ROOT ? node : tree->nodes[node].parent;
}

static candidate candidate_of(const emu_dt *tree, int timing)
{
    int parent = above(tree, timing);
    if (strncmp(tree->nodes[parent].name, "display-timings", strlen("display-timings")) == 0)
        return (candidate){above(tree, parent), timing, parent};
    return (candidate){parent, timing, EMU_DT_NONE};
}

static bool is_native(const emu_dt *tree, const candidate *mode)
{
    const emu_dt_property *native = emu_dt_find(tree, mode->list, "native-mode");
    const emu_dt_node *node = &tree->nodes[mode->timing];
    if (!native)
        return mode->list == EMU_DT_NONE || node->earlier_sibling == EMU_DT_NONE;
    if (native->cells[0])
        return native->cells[0] == cell_of(tree, mode->timing, "phandle");
    return strcmp(native->text, node->label) == 0 || strcmp(native->text, node->name) == 0;
}

static const emu_dt_property *find_mapping(const emu_dt *tree, int node, const char **width)
{
    static const char *const names[][2] = {{"data-mapping", "data-width"},
                                           {"fsl,data-mapping", "fsl,data-width"},
                                           {"rockchip,data-mapping", "rockchip,data-width"}};
    const emu_dt_property *property = NULL;
    for (size_t i = 0; !property && i < LVDS_COUNT(names); i++) {
        property = emu_dt_find(tree, node, names[i][0]);
        *width = names[i][1];
    }
    return property;
}

/* Enabled counts most, then being LVDS, then being the native mode. 0 for a deleted node. */
static int rank_of(const emu_dt *tree, const candidate *mode)
{
    const char *width;
    bool enabled = true;
    for (int node = mode->timing; node != EMU_DT_NONE; node = tree->nodes[node].parent) {
        const char *status = text_of(tree, node, "status");
        if (tree->nodes[node].deleted)
            return 0;
        enabled &= !status[0] || strncmp(status, "ok", 2) == 0;
    }
    bool lvds = find_mapping(tree, mode->panel, &width) ||
                strstr(text_of(tree, mode->panel, "compatible"), "lvds");
    return 1 + 4 * enabled + 2 * lvds + is_native(tree, mode);
}

static const char *name_of(const emu_dt *tree, const candidate *mode)
{
    return tree->nodes[mode->list == EMU_DT_NONE ? mode->panel : mode->timing].name;
}

static bool is_named(const emu_dt *tree, int node, const char *pick)
{
    return pick && pick[0] &&
           (strcasecmp(pick, tree->nodes[node].name) == 0 ||
            strcasecmp(pick, tree->nodes[node].label) == 0 ||
            strcasecmp(pick, text_of(tree, node, "label")) == 0 ||
            strcasecmp(pick, text_of(tree, node, "compatible")) == 0);
}

static bool is_timing(const emu_dt *tree, int node)
{
    return emu_dt_find(tree, node, "hactive") || emu_dt_find(tree, node, "vactive") ||
           strcmp(tree->nodes[node].name, "panel-timing") == 0;
}

static int no_timing(const emu_dt *tree, lvds_error *error)
{
    const char *width,
        *advice = tree->whole ? "its driver, an overlay or an EDID must supply the mode. Give that "
                                "overlay or EDID, or the mode from the kernel's log"
                              : "if another file adds it, give that file or the compiled .dtb";
    for (int node = 0; node < (int)tree->node_count; node++)
        if (find_mapping(tree, node, &width) ||
            strcmp(text_of(tree, node, "compatible"), "panel-lvds") == 0)
            return fail_at(tree, tree->nodes[node].place, error, "node %s has no panel-timing; %s",
                           tree->nodes[node].name, advice);
    return fail_at(tree, tree->nodes[EMU_DT_ROOT].place, error,
                   "the tree has no panel-timing or display-timings node; %s", advice);
}

static int choose(const emu_dt *tree, emu_panel *panel, const char *pick, candidate *chosen,
                  lvds_error *error)
{
    emu_choice choice = {.pick = pick};
    for (int node = 0; node < (int)tree->node_count; node++) {
        if (!is_timing(tree, node))
            continue;
        candidate mode = candidate_of(tree, node);
        int rank = rank_of(tree, &mode);
        bool picked = is_named(tree, mode.panel, pick) || is_named(tree, node, pick);
        if (rank > 0 && emu_choice_offer(&choice, name_of(tree, &mode), picked, rank))
            *chosen = mode;
    }
    return choice.offered ? emu_choice_finish(&choice, panel, error) : no_timing(tree, error);
}

/* One cell, or <min typ max>. */
static int read_range(const emu_dt *tree, int node, const char *name, double scale,
                      emu_limit *limit, lvds_error *error)
{
    const emu_dt_property *property = emu_dt_find(tree, node, name);
    if (!property)
        return fail_at(tree, tree->nodes[node].place, error, "the timing has no %s", name);
    if (property->unresolved)
        return fail_at(tree, property->place, error,
                       "%s is not a plain number; if it depends on a macro or an #if, give the "
                       "compiled .dtb",
                       name);
    if (property->cell_count != 1 && property->cell_count != 3)
        return fail_at(tree, property->place, error, "%s has %zu cells; write <N> or <MIN TYP MAX>",
                       name, property->cell_count);
    const uint32_t *cells = property->cells;
    size_t step = property->cell_count / 3;
    *limit = (emu_limit){true, cells[0] / scale, cells[step] / scale, cells[2 * step] / scale};
    if (limit->min > limit->typical || limit->typical > limit->max)
        return fail_at(tree, property->place, error,
                       "%s is <%u %u %u>; write <MIN TYP MAX> in rising order", name, cells[0],
                       cells[1], cells[2]);
    return 0;
}

static lvds_polarity polarity_of(const emu_dt *tree, int node, const char *name)
{
    const emu_dt_property *property = emu_dt_find(tree, node, name);
    if (!property || property->unresolved || property->cell_count == 0)
        return LVDS_ABSENT;
    return property->cells[0] ? LVDS_ACTIVE_HIGH : LVDS_ACTIVE_LOW;
}

static int read_timing(const emu_dt *tree, int node, emu_panel *panel, lvds_error *error)
{
    static const char *const refused[] = {"interlaced", "doublescan", "doubleclk"};
    for (size_t i = 0; i < LVDS_COUNT(refused); i++) {
        const emu_dt_property *flag = emu_dt_find(tree, node, refused[i]);
        if (flag)
            return fail_at(tree, flag->place, error, "%s does not apply to an LVDS panel",
                           refused[i]);
    }
    emu_mode mode;
    int status = read_range(tree, node, "clock-frequency", 1e6, &mode.clock_mhz, error);
    for (size_t i = 0; status == 0 && i < LVDS_COUNT(emu_dt_across_names); i++)
        if ((status = read_range(tree, node, emu_dt_across_names[i], 1, &mode.across[i], error)) ==
            0)
            status = read_range(tree, node, emu_dt_down_names[i], 1, &mode.down[i], error);
    if (status < 0)
        return status;
    panel->timing.hsync_active = polarity_of(tree, node, "hsync-active");
    panel->timing.vsync_active = polarity_of(tree, node, "vsync-active");
    panel->de_active = polarity_of(tree, node, "de-active");
    status = emu_panel_set_mode(panel, &mode, error);
    return emu_error_at(error, status, "%s %d", tree->place_unit, tree->nodes[node].place);
}

/* The older bindings give a family and a width apart. At 18 bits the two families are alike. */
static int read_mapping(const emu_dt *tree, int node, emu_panel *panel, lvds_error *error)
{
    const char *width_name;
    const emu_dt_property *mapping = find_mapping(tree, node, &width_name);
    if (!mapping)
        return 0;
    char name[2 * EMU_DT_NAME_SIZE];
    uint32_t width = cell_of(tree, node, width_name);
    bool vesa = strcmp(mapping->text, "spwg") == 0 || strcmp(mapping->text, "vesa") == 0;
    if (vesa || strcmp(mapping->text, "jeida") == 0)
        snprintf(name, sizeof name, "%s-%u", vesa && width != 18 ? "vesa" : "jeida", width);
    else
        snprintf(name, sizeof name, "%s", mapping->text);
    if (!(panel->map = lvds_map_find(name)))
        return fail_at(tree, mapping->place, error,
                       "%s gives \"%s\"; the maps are jeida-18, jeida-24, vesa-24, jeida-30 and "
                       "vesa-30",
                       mapping->name, name);
    return 0;
}

/* The pixels that a port node asks for: 0 for odd or left, 1 for even or right, -1 if it is silent.
 * Device trees count pixels from 1, so the odd ones include the first. */
typedef struct port_node {
    int turn, half;
} port_node;

static int either(const emu_dt *tree, int node, const char *first, const char *second)
{
    return emu_dt_find(tree, node, first) ? 0 : emu_dt_find(tree, node, second) ? 1 : -1;
}

/* Fills `ports` by their addresses, and returns one more than the highest. */
static int read_ports(const emu_dt *tree, int node, port_node ports[LVDS_MAX_PORTS])
{
    int list = emu_dt_child(tree, node, "ports"), count = 0;
    for (int i = 0; i < LVDS_MAX_PORTS; i++)
        ports[i] = (port_node){-1, -1};
    int port = tree->nodes[list == EMU_DT_NONE ? node : list].last_child;
    for (; port != EMU_DT_NONE; port = tree->nodes[port].earlier_sibling) {
        const char *name = tree->nodes[port].name, *at = strchr(name, '@');
        uint32_t address = emu_dt_find(tree, port, "reg") ? cell_of(tree, port, "reg")
                           : at                           ? (uint32_t)strtoul(at + 1, NULL, 16)
                                                          : 0;
        if (strncmp(name, "port", strlen("port")) != 0 || tree->nodes[port].deleted ||
            address >= LVDS_MAX_PORTS)
            continue;
        ports[address] =
            (port_node){either(tree, port, "dual-lvds-odd-pixels", "dual-lvds-even-pixels"),
                        either(tree, port, "dual-lvds-left-pixels", "dual-lvds-right-pixels")};
        count = LVDS_MAX(count, (int)address + 1);
    }
    return count;
}

/* Where one of two ports is silent, it takes what the other leaves. */
static bool find_port_order(const lvds_layout *layout, const port_node *ports,
                            lvds_port_order *order)
{
    int carried[LVDS_MAX_PORTS];
    for (int i = 0; i < layout->port_count; i++) {
        const port_node *partner = &ports[i ^ 1], *opposite = &ports[i ^ layout->port_count / 2];
        int turn = ports[i].turn >= 0 ? ports[i].turn : partner->turn >= 0 ? !partner->turn : i % 2;
        int half = ports[i].half >= 0    ? ports[i].half
                   : opposite->half >= 0 ? !opposite->half
                                         : i / 2;
        carried[i] = layout->interleave == 1   ? half
                     : layout->port_count == 2 ? turn
                                               : 2 * half + turn;
    }
    return lvds_port_order_set(order, carried, layout->port_count);
}

/* One port says nothing, since many boards declare the second on the transmitter's node alone. */
static int read_layout(const emu_dt *tree, int node, emu_panel *panel, lvds_error *error)
{
    port_node ports[LVDS_MAX_PORTS];
    int count = read_ports(tree, node, ports);
    bool interleaved = emu_dt_find(tree, above(tree, node), "fsl,dual-channel"), halves = false;
    for (int i = 0; i < count; i++) {
        interleaved |= ports[i].turn >= 0;
        halves |= ports[i].half >= 0;
    }
    if (halves)
        panel->layout = lvds_layout_find(interleaved ? "quad" : "split");
    else if (interleaved)
        panel->layout = lvds_layout_find(count == 4 ? "quad-interleaved" : "dual");
    if (panel->layout && !find_port_order(panel->layout, ports, &panel->port_order))
        return fail_at(
            tree, tree->nodes[node].place, error,
            "two ports of node %s ask for the same pixels; check their dual-lvds- properties",
            tree->nodes[node].name);
    return 0;
}

static void read_name(const emu_dt *tree, int node, emu_panel *panel)
{
    const char *name = text_of(tree, node, "label");
    const char *model = strchr(text_of(tree, node, "compatible"), ',');
    if (!name[0] && model)
        name = model + 1;
    emu_copy_name(panel->name, sizeof panel->name, name, strlen(name));
}

int emu_dt_panel(const emu_dt *tree, emu_panel *panel, const char *pick, lvds_error *error)
{
    candidate mode = {0};
    int status = choose(tree, panel, pick, &mode, error);
    if (status < 0 || (status = read_mapping(tree, mode.panel, panel, error)) < 0)
        return status;
    read_name(tree, mode.panel, panel);
    panel->width_mm = cell_of(tree, mode.panel, "width-mm");
    panel->height_mm = cell_of(tree, mode.panel, "height-mm");
    panel->mirrored = emu_dt_find(tree, mode.panel, "data-mirror") != NULL;
    status = read_layout(tree, mode.panel, panel, error);
    return status < 0 ? status : read_timing(tree, mode.timing, panel, error);
}
