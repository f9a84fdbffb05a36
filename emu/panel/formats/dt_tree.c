#include "emu/panel/formats/dt_tree.h"

#include <stdlib.h>

#include "emu/panel/formats/reader.h"
#include "lvds/util.h"

/* Several times what the largest boards have. Look-ups are linear, so these bound the time too. */
#define MAX_NODES 16384
#define MAX_PROPERTIES 65536

static int too_large(const emu_dt *tree, int place, int most, const char *what, lvds_error *error)
{
    return lvds_fail(error, LVDS_ERR_LIMIT,
                     "%s %d: the tree has more than %d %s; copy the panel's node to a file",
                     tree->place_unit, place, most, what);
}

int emu_dt_add_node(emu_dt *tree, int parent, const char *name, int place, lvds_error *error)
{
    emu_dt_node node = {.place = place, .parent = parent};
    node.last_child = node.earlier_sibling = node.last_property = EMU_DT_NONE;
    node.depth = parent == EMU_DT_NONE ? 0 : tree->nodes[parent].depth + 1;
    if (node.depth >= EMU_DT_MAX_DEPTH)
        return too_large(tree, place, EMU_DT_MAX_DEPTH, "levels", error);
    if (tree->node_count == MAX_NODES)
        return too_large(tree, place, MAX_NODES, "nodes", error);
    int status =
        lvds_reserve(&tree->nodes, &tree->node_capacity, tree->node_count + 1, sizeof node, error);
    if (status < 0)
        return status;
    int index = (int)tree->node_count++;
    emu_copy_name(node.name, sizeof node.name, name, strlen(name));
    if (parent != EMU_DT_NONE) {
        node.earlier_sibling = tree->nodes[parent].last_child;
        tree->nodes[parent].last_child = index;
    }
    tree->nodes[index] = node;
    return index;
}

int emu_dt_add_property(emu_dt *tree, int node, const emu_dt_property *property, lvds_error *error)
{
    if (tree->property_count == MAX_PROPERTIES)
        return too_large(tree, property->place, MAX_PROPERTIES, "properties", error);
    int status = lvds_reserve(&tree->properties, &tree->property_capacity, tree->property_count + 1,
                              sizeof *property, error);
    if (status < 0)
        return status;
    int index = (int)tree->property_count++;
    tree->properties[index] = *property;
    tree->properties[index].earlier = tree->nodes[node].last_property;
    tree->nodes[node].last_property = index;
    return 0;
}

int emu_dt_child(const emu_dt *tree, int node, const char *name)
{
    int child = node == EMU_DT_NONE ? EMU_DT_NONE : tree->nodes[node].last_child;
    for (; child != EMU_DT_NONE; child = tree->nodes[child].earlier_sibling)
        if (!tree->nodes[child].deleted && strcmp(tree->nodes[child].name, name) == 0)
            break;
    return child;
}

const emu_dt_property *emu_dt_find(const emu_dt *tree, int node, const char *name)
{
    int index = node == EMU_DT_NONE ? EMU_DT_NONE : tree->nodes[node].last_property;
    for (; index != EMU_DT_NONE; index = tree->properties[index].earlier)
        if (strcmp(tree->properties[index].name, name) == 0)
            return tree->properties[index].deleted ? NULL : &tree->properties[index];
    return NULL;
}

void emu_dt_release(emu_dt *tree)
{
    free(tree->nodes);
    free(tree->properties);
}
