/* Device-tree source: a whole file, an include file, an overlay, or a node pasted on its own. Other
 * files are not opened, so a reference to an unknown label starts a node of that name. */
#include <math.h>

#include "emu/panel/formats/dt_scanner.h"
#include "emu/panel/formats/formats.h"
#include "emu/panel/text.h"
#include "lvds/util.h"

typedef struct parser {
    emu_dt_scanner scanner;
    emu_dt tree;
    struct {
        int node, line;
    } open[EMU_DT_MAX_DEPTH]; /* the braces that are open, after the root */
    int depth;
    lvds_error *error;
} parser;

static int expected(parser *self, int line, const char *what)
{
    if (!emu_dt_peek(&self->scanner))
        return lvds_fail(self->error, LVDS_ERR_INPUT, "line %d: expected %s, but the file ends",
                         line, what);
    const char *found = self->scanner.at;
    return lvds_fail(self->error, LVDS_ERR_INPUT, "line %d: expected %s before \"%.*s\"", line,
                     what, (int)LVDS_MIN(strcspn(found, "\n"), 24), found);
}

/* What follows a &: a label, or a path in braces, of which the last part is kept. */
static int take_reference(parser *self, char name[EMU_DT_NAME_SIZE])
{
    emu_dt_scanner *in = &self->scanner;
    if (!emu_dt_accept(in, "{")) {
        if (!emu_dt_take_name(in, name))
            return expected(self, in->line, "a label");
        char *comma = name + strcspn(name, ","); /* which a name may hold, but a label not */
        in->at -= strlen(comma);
        *comma = '\0';
        return 0;
    }
    name[0] = '\0';
    while (emu_dt_accept(in, "/") || emu_dt_peek(in) != '}')
        if (emu_dt_peek(in) != '}' && !emu_dt_take_name(in, name))
            return expected(self, in->line, "a path and }");
    in->at++;
    return 0;
}

static int read_cells(parser *self, emu_dt_property *property)
{
    emu_dt_scanner *in = &self->scanner;
    while (!emu_dt_accept(in, ">")) {
        double value = NAN;
        int line = in->line;
        if (emu_dt_accept(in, ":")) /* the cell before was a label */
            continue;
        if (emu_dt_accept(in, "&")) {
            int status = take_reference(self, property->text);
            if (status < 0)
                return status;
        } else if (!emu_dt_take_cell(in, &value)) {
            return expected(self, line, "a whole number or >");
        }
        bool fits = value >= 0 && value <= UINT32_MAX;
        property->unresolved |= !fits;
        if (fits && property->cell_count < LVDS_COUNT(property->cells))
            property->cells[property->cell_count] = (uint32_t)value;
        property->cell_count++;
    }
    return 0;
}

static int read_value(parser *self, emu_dt_property *property)
{
    emu_dt_scanner *in = &self->scanner;
    char text[EMU_DT_NAME_SIZE];
    double ignored;
    if (emu_dt_accept(in, "/bits/"))
        emu_dt_take_cell(in, &ignored);
    if (emu_dt_accept(in, "<"))
        return read_cells(self, property);
    if (emu_dt_accept(in, "&"))
        return take_reference(self, property->text);
    if (emu_dt_peek(in) == '"')
        return emu_dt_take_string(in, property->text[0] ? text : property->text)
                   ? 0
                   : expected(self, in->line, "a string with both its quotes");
    property->unresolved = true;
    emu_dt_accept(in, "/incbin/");
    if (emu_dt_peek(in) == '[' ? emu_dt_skip_brackets(in, '[', ']')
                               : emu_dt_take_cell(in, &ignored))
        return 0;
    return expected(self, in->line, "a value, such as <1> or \"text\",");
}

static int read_property(parser *self, const char *name, int line)
{
    emu_dt_scanner *in = &self->scanner;
    emu_dt_property property = {.place = line, .unresolved = in->conditions > 0};
    emu_copy_name(property.name, sizeof property.name, name, strlen(name));
    for (bool more = emu_dt_accept(in, "="); more; more = emu_dt_accept(in, ",")) {
        int status = read_value(self, &property);
        if (status < 0)
            return status;
        line = in->line;
    }
    if (!emu_dt_accept(in, ";"))
        return expected(self, line, "a semicolon");
    return emu_dt_add_property(&self->tree, self->open[self->depth].node, &property, self->error);
}

static int find_referred(const emu_dt *tree, const char *name)
{
    int named = EMU_DT_NONE;
    for (int node = 0; node < (int)tree->node_count; node++) {
        if (name[0] && strcmp(tree->nodes[node].label, name) == 0)
            return node;
        if (named == EMU_DT_NONE && strcmp(tree->nodes[node].name, name) == 0)
            named = node;
    }
    return named;
}

/* Enters `node`, or a new one called `name` if that is EMU_DT_NONE. */
static int open_node(parser *self, int node, const char *name, const char *label)
{
    int line = self->scanner.line;
    if (!emu_dt_accept(&self->scanner, "{"))
        return expected(self, line, "{");
    if (self->depth + 1 == EMU_DT_MAX_DEPTH)
        return lvds_fail(self->error, LVDS_ERR_LIMIT, "line %d: nodes nest too deeply", line);
    if (node == EMU_DT_NONE)
        node = emu_dt_add_node(&self->tree, self->open[self->depth].node, name, line, self->error);
    if (node < 0)
        return node;
    if (label[0] && !self->tree.nodes[node].label[0])
        emu_copy_name(self->tree.nodes[node].label, EMU_DT_NAME_SIZE, label, strlen(label));
    self->open[++self->depth].node = node;
    self->open[self->depth].line = line;
    return 0;
}

static int read_deletion(parser *self, bool of_node)
{
    emu_dt_property gone = {.deleted = true, .place = self->scanner.line};
    int within = self->open[self->depth].node;
    bool by_label = emu_dt_accept(&self->scanner, "&");
    int status = by_label ? take_reference(self, gone.name) : 0;
    if (status < 0)
        return status;
    if (!by_label && !emu_dt_take_name(&self->scanner, gone.name))
        return expected(self, gone.place, "a name");
    if (!of_node)
        return emu_dt_add_property(&self->tree, within, &gone, self->error);
    int node = by_label ? find_referred(&self->tree, gone.name)
                        : emu_dt_child(&self->tree, within, gone.name);
    if (node != EMU_DT_NONE)
        self->tree.nodes[node].deleted = true;
    return 0;
}

/* A node or a property, after any labels. */
static int read_definition(parser *self)
{
    emu_dt_scanner *in = &self->scanner;
    char label[EMU_DT_NAME_SIZE] = "", name[EMU_DT_NAME_SIZE];
    for (;;) {
        if (emu_dt_accept(in, "&")) {
            int status = take_reference(self, name);
            return status < 0 ? status
                              : open_node(self, find_referred(&self->tree, name), name, label);
        }
        if (!emu_dt_take_name(in, name))
            return expected(self, in->line, "a node or a property");
        int line = in->line;
        if (*in->at == '(') /* a macro that stands for whole definitions */
            return emu_dt_skip_brackets(in, '(', ')') ? 0 : expected(self, line, ")");
        if (emu_dt_peek(in) == '{')
            return open_node(self, emu_dt_child(&self->tree, self->open[self->depth].node, name),
                             name, label);
        if (!emu_dt_accept(in, ":"))
            return read_property(self, name, line);
        memcpy(label, name, sizeof label);
    }
}

static int read_statement(parser *self)
{
    static const char *const idle[] = {";", "/dts-v1/", "/plugin/", "/omit-if-no-ref/", "..."};
    emu_dt_scanner *in = &self->scanner;
    char text[EMU_DT_NAME_SIZE];
    for (size_t i = 0; i < LVDS_COUNT(idle); i++)
        if (emu_dt_accept(in, idle[i]))
            return 0;
    if (self->depth > 0 && emu_dt_accept(in, "}")) {
        self->depth--;
        return 0;
    }
    if (emu_starts_with(in->at, "/*"))
        return lvds_fail(self->error, LVDS_ERR_INPUT, "line %d: this comment never ends", in->line);
    if (emu_dt_accept(in, "/include/"))
        return emu_dt_peek(in) == '"' && emu_dt_take_string(in, text)
                   ? 0
                   : expected(self, in->line, "a file's name in quotes");
    if (emu_dt_accept(in, "/memreserve/")) {
        in->at += strcspn(in->at, ";\n");
        return 0;
    }
    if (emu_dt_accept(in, "/delete-node/"))
        return read_deletion(self, true);
    if (emu_dt_accept(in, "/delete-property/"))
        return read_deletion(self, false);
    return emu_dt_accept(in, "/") ? open_node(self, EMU_DT_ROOT, "", "") : read_definition(self);
}

bool emu_dts_recognise(const char *text)
{
    return strstr(text, "/dts-v1/") || strstr(text, "panel-timing") ||
           strstr(text, "\"panel-lvds\"") ||
           (strstr(text, "hactive") && strchr(text, '<') && strchr(text, ';')) ||
           (strstr(text, "compatible") && strstr(text, "};"));
}

int emu_dts_read(emu_panel *panel, const char *text, const char *pick, lvds_error *error)
{
    parser self = {.scanner = {.at = text, .line = 1}, .tree.place_unit = "line", .error = error};
    self.tree.whole = strstr(text, "/dts-v1/") && !strstr(text, "#include") &&
                      !strstr(text, "/include/") && !strstr(text, "/plugin/");
    int status = emu_dt_add_node(&self.tree, EMU_DT_NONE, "", 1, error);
    while (status >= 0 && emu_dt_peek(&self.scanner))
        status = read_statement(&self);
    if (status >= 0 && self.depth > 0)
        status = lvds_fail(error, LVDS_ERR_INPUT, "line %d: this node is never closed",
                           self.open[self.depth].line);
    if (status >= 0)
        status = emu_dt_panel(&self.tree, panel, pick, error);
    emu_dt_release(&self.tree);
    return status;
}
