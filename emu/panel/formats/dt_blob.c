/* A compiled device tree, through libfdt. */
#include <libfdt.h>
#include <stdlib.h>

#include "emu/panel/formats/dt_tree.h"
#include "emu/panel/formats/formats.h"
#include "lvds/util.h"

#define OLDEST_VERSION 16

static int byte_of(const void *blob, int offset)
{
    return (int)fdt_off_dt_struct(blob) + offset;
}

static int damaged(int byte, int fault, lvds_error *error)
{
    return lvds_fail(error, LVDS_ERR_INPUT, "byte %d: the device-tree blob is damaged (%s)", byte,
                     fdt_strerror(fault));
}

/* A blob does not say what type a value has, so it is taken both as text and as cells. */
static int read_property(emu_dt *tree, int node, const void *blob, int offset, lvds_error *error)
{
    const char *name;
    int length;
    const char *value = fdt_getprop_by_offset(blob, offset, &name, &length);
    emu_dt_property property = {.place = byte_of(blob, offset)};
    if (!value || length < 0)
        return damaged(property.place, length, error);
    emu_copy_name(property.name, sizeof property.name, name, strlen(name));
    emu_copy_name(property.text, sizeof property.text, value, strnlen(value, (size_t)length));
    property.cell_count = length % 4 ? 0 : (size_t)length / 4;
    for (size_t i = 0; i < LVDS_MIN(property.cell_count, LVDS_COUNT(property.cells)); i++)
        property.cells[i] = fdt32_ld((const fdt32_t *)value + i);
    return emu_dt_add_property(tree, node, &property, error);
}

/* Returns the node that is open after the tag at `offset`. */
static int read_tag(emu_dt *tree, int node, const void *blob, int offset, uint32_t tag,
                    lvds_error *error)
{
    if (tag == FDT_END_NODE)
        return tree->nodes[node].parent;
    if (tag == FDT_BEGIN_NODE) {
        int fault;
        const char *name = fdt_get_name(blob, offset, &fault);
        return name ? emu_dt_add_node(tree, node, name, byte_of(blob, offset), error)
                    : damaged(byte_of(blob, offset), fault, error);
    }
    int status = tag == FDT_PROP ? read_property(tree, node, blob, offset, error) : 0;
    return status < 0 ? status : node;
}

/* The blob's root becomes the child of an empty one. */
static int read_nodes(emu_dt *tree, const void *blob, lvds_error *error)
{
    int node = emu_dt_add_node(tree, EMU_DT_NONE, "", 0, error);
    for (int offset = 0, next = 0; node >= 0; offset = next) {
        uint32_t tag = fdt_next_tag(blob, offset, &next);
        if (next < 0)
            return damaged(byte_of(blob, offset), next, error);
        if (next <= offset || tag == (node == EMU_DT_ROOT ? FDT_END_NODE : FDT_END))
            return damaged(byte_of(blob, offset), -FDT_ERR_BADSTRUCTURE, error);
        if (tag == FDT_END)
            return 0;
        node = read_tag(tree, node, blob, offset, tag, error);
    }
    return node;
}

static int check_header(const void *blob, size_t size, lvds_error *error)
{
    if (size < sizeof(struct fdt_header) || size < fdt_totalsize(blob))
        return lvds_fail(error, LVDS_ERR_INPUT, "byte %zu: the device-tree blob is cut short",
                         size);
    int fault = fdt_version(blob) < OLDEST_VERSION ? -FDT_ERR_BADVERSION : fdt_check_header(blob);
    if (fault == 0 && fdt_off_dt_struct(blob) % 4)
        fault = -FDT_ERR_ALIGNMENT;
    return fault < 0 ? damaged(0, fault, error) : 0;
}

bool emu_dtb_recognise(const uint8_t *data, size_t size)
{
    return size >= 4 && memcmp(data, "\xd0\x0d\xfe\xed", 4) == 0;
}

int emu_dtb_read(emu_panel *panel, const uint8_t *data, size_t size, const char *pick,
                 lvds_error *error)
{
    void *blob = lvds_alloc_padded(size); /* libfdt needs it aligned */
    if (!blob)
        return lvds_fail_memory(error);
    memcpy(blob, data, size);
    emu_dt tree = {.place_unit = "byte", .whole = true};
    int status = check_header(blob, size, error);
    if (status == 0 && (status = read_nodes(&tree, blob, error)) == 0)
        status = emu_dt_panel(&tree, panel, pick, error);
    emu_dt_release(&tree);
    free(blob);
    return status;
}
