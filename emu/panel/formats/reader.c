#include "emu/panel/formats/reader.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <strings.h>

#include "capture/text/encoding.h"
#include "lvds/util.h"

void emu_copy_name(char *name, size_t size, const char *from, size_t length)
{
    size_t used = 0;
    for (size_t i = 0; i < length && used + 1 < size; i++)
        if (from[i] >= ' ' && from[i] <= '~' && (used > 0 || from[i] != ' '))
            name[used++] = from[i];
    while (used > 0 && name[used - 1] == ' ')
        used--;
    name[used] = '\0';
}

void emu_copy_title(char *name, size_t size, const char *from)
{
    char clean[2 * NAME_MAX + 1];
    size_t length = capture_clean_text(from, strnlen(from, NAME_MAX), clean);
    length = LVDS_MIN(length, size - 1);
    while (length > 0 && (clean[length] & 0xc0) == 0x80) /* not within a UTF-8 character */
        length--;
    snprintf(name, size, "%.*s", (int)length, clean);
}

void emu_panel_warn(emu_panel *panel, const char *format, ...)
{
    char warning[sizeof panel->warning];
    va_list args;
    va_start(args, format);
    vsnprintf(warning, sizeof warning, format, args);
    va_end(args);
    lvds_append(panel->warning, sizeof panel->warning, "%s%s", panel->warning[0] ? "; " : "",
                warning);
}

bool emu_choice_offer(emu_choice *choice, const char *name, bool picked, int rank)
{
    char position[16];
    snprintf(position, sizeof position, "%d", ++choice->offered);
    lvds_append(choice->names, sizeof choice->names, "%s%s %s", choice->offered > 1 ? ", " : "",
                position, name);
    if (choice->pick && !picked && strcasecmp(choice->pick, name) != 0 &&
        strcmp(choice->pick, position) != 0)
        return false;
    choice->ties += rank == choice->rank;
    if (rank <= choice->rank)
        return false;
    choice->rank = rank;
    choice->ties = 0;
    snprintf(choice->chosen, sizeof choice->chosen, "%s", name);
    return true;
}

int emu_choice_finish(const emu_choice *choice, emu_panel *panel, lvds_error *error)
{
    if (choice->rank == 0)
        return lvds_fail(error, LVDS_ERR_USAGE, "it holds no panel \"%s\"; it holds: %s",
                         choice->pick, choice->names);
    if (choice->ties > 0)
        emu_panel_warn(panel,
                       "using %s; add #NAME or #NUMBER to the file's name for another of: %s",
                       choice->chosen, choice->names);
    return 0;
}
