/* Finds the description that a name stands for, and the reader for its content. */
#include <stdlib.h>
#include <unistd.h>

#include "capture/io/input.h"
#include "capture/text/encoding.h"
#include "emu/panel/formats/formats.h"
#include "emu/panel/text.h"
#include "lvds/util.h"

#define MAX_FILE_SIZE ((size_t)4 << 20)

static int fail_unrecognised(const char *place, lvds_error *error)
{
    return lvds_fail(error, LVDS_ERR_INPUT,
                     "%s: this is not a panel profile, EDID, device tree or modeline; "
                     "`lvdsemu panels itxg77 --profile` prints a profile to start from",
                     place);
}

static bool has_line(const char *text, bool (*matches)(const char *line))
{
    while (*text && !matches(text))
        text = emu_next_line(text);
    return *text;
}

/* A modeline comes last, since logs, EDID reports and comments quote them. */
static int parse_text(emu_panel *panel, const char *text, const char *pick, lvds_error *error)
{
    if (has_line(text, emu_profile_recognise_line))
        return emu_profile_read(panel, text, error);
    if (emu_dts_recognise(text))
        return emu_dts_read(panel, text, pick, error);
    if (has_line(text, emu_edid_dump_recognise_line))
        return emu_edid_dump_read(panel, text, pick, error);
    if (has_line(text, emu_modeline_recognise_line))
        return emu_modeline_read(panel, text, pick, error);
    return fail_unrecognised("line 1", error);
}

int emu_panel_parse(emu_panel *panel, const uint8_t *data, size_t size, const char *pick,
                    lvds_error *error)
{
    *panel = emu_panel_blank();
    if (size == 0)
        return lvds_fail(error, LVDS_ERR_INPUT, "the file is empty");
    if (emu_edid_recognise(data, size))
        return emu_edid_read(panel, data, size, error);
    if (emu_dtb_recognise(data, size))
        return emu_dtb_read(panel, data, size, pick, error);
    char *text;
    int status = capture_decode_text(data, size, &text, error);
    if (status < 0)
        return status == LVDS_ERR_MEMORY ? status : fail_unrecognised("byte 0", error);
    status = parse_text(panel, text, pick, error);
    free(text);
    return status;
}

static int load_file(emu_panel *panel, const char *path, const char *pick, lvds_error *error)
{
    uint8_t *data;
    size_t size;
    int status = capture_read_file(path, MAX_FILE_SIZE, &data, &size, error);
    if (status < 0)
        return status;
    status = emu_panel_parse(panel, data, size, pick, error);
    free(data);
    if (status == 0 && !panel->name[0])
        emu_copy_title(panel->name, sizeof panel->name, basename(path));
    return emu_error_at(error, status, "%s", path);
}

static int load_argument(emu_panel *panel, const char *modeline, lvds_error *error)
{
    if (emu_modeline_read(panel, modeline, NULL, error) == 0)
        return 0;
    lvds_error_prefix(error, "the modeline");
    if (error)
        error->status = LVDS_ERR_USAGE;
    return LVDS_ERR_USAGE;
}

static int unknown_name(const char *name, lvds_error *error)
{
    char names[128] = "";
    for (size_t i = 0; emu_panel_builtin(i); i++)
        lvds_append(names, sizeof names, "%s%s", i ? ", " : "", emu_panel_builtin(i));
    return lvds_fail(error, LVDS_ERR_USAGE,
                     "\"%s\" is neither a file nor a built-in panel; those are %s", name, names);
}

int emu_panel_load(emu_panel *panel, const char *name, lvds_error *error)
{
    const char *profile = emu_builtin_profile(name);
    *panel = emu_panel_blank();
    if (profile)
        return emu_profile_read(panel, profile, error);
    if (strcmp(name, "-") == 0 || access(name, F_OK) == 0)
        return load_file(panel, name, NULL, error);
    if (has_line(name, emu_modeline_recognise_line) && !strchr(name, '/'))
        return load_argument(panel, name, error);
    const char *hash = strrchr(name, '#');
    if (!hash)
        return strpbrk(name, "./") ? load_file(panel, name, NULL, error)
                                   : unknown_name(name, error);
    char *path = strndup(name, (size_t)(hash - name));
    if (!path)
        return lvds_fail_memory(error);
    int status = load_file(panel, path, hash + 1, error);
    free(path);
    return status;
}
