/* A device tree, read from source or from a blob, with as much of each value as a panel needs. */
#ifndef EMU_PANEL_FORMATS_DT_TREE_H
#define EMU_PANEL_FORMATS_DT_TREE_H

#include "emu/panel/panel.h"

#define EMU_DT_NAME_SIZE 48
#define EMU_DT_MAX_DEPTH 64

/* Nodes and properties refer to each other by index; this is the index of none. */
#define EMU_DT_NONE (-1)
#define EMU_DT_ROOT 0

typedef struct emu_dt_property {
    char name[EMU_DT_NAME_SIZE];
    char text[EMU_DT_NAME_SIZE]; /* its first string, or the label that it refers to */
    uint32_t cells[3];           /* the first ones */
    size_t cell_count;
    bool unresolved; /* its value depends on a macro or an #if that only cpp could evaluate */
    bool deleted;    /* it hides the earlier ones of its name */
    int place;
    int earlier; /* of the same node */
} emu_dt_property;

typedef struct emu_dt_node {
    char name[EMU_DT_NAME_SIZE], label[EMU_DT_NAME_SIZE];
    bool deleted;
    int place;
    int depth, parent, last_child, earlier_sibling, last_property;
} emu_dt_node;

/* Starts zeroed but for its first two members; the first node added is the root. */
typedef struct emu_dt {
    const char *place_unit; /* "line" or "byte" */
    bool whole;             /* no other file adds to it: a blob, or a source that includes none */
    emu_dt_node *nodes;
    emu_dt_property *properties;
    size_t node_count, node_capacity, property_count, property_capacity;
} emu_dt;

/* Returns the new node's index. */
int emu_dt_add_node(emu_dt *tree, int parent, const char *name, int place, lvds_error *error);
int emu_dt_add_property(emu_dt *tree, int node, const emu_dt_property *property, lvds_error *error);

/* Look-ups in EMU_DT_NONE find nothing. */
int emu_dt_child(const emu_dt *tree, int node, const char *name);
const emu_dt_property *emu_dt_find(const emu_dt *tree, int node, const char *name);

void emu_dt_release(emu_dt *tree);

/* Reads the panel that the tree describes: see emu_panel_parse. */
int emu_dt_panel(const emu_dt *tree, emu_panel *panel, const char *pick, lvds_error *error);

#endif
