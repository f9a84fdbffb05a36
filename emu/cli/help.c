#include "emu/cli/help.h"

#include <string.h>

#include "lvds/util.h"

enum { WIDTH = 96, HELP_COLUMN = 30 };

void cli_print_wrapped(FILE *out, const char *text, int column, int indent)
{
    for (bool first = true; *text; first = false) {
        int length = (int)strcspn(text, " \n");
        if (!first && (text[-1] == '\n' || column + 1 + length > WIDTH))
            column = fprintf(out, "\n%*s", indent, "") - 1;
        else if (!first)
            column += fprintf(out, " ");
        column += fprintf(out, "%.*s", length, text);
        text += length + (text[length] != '\0');
    }
    fputc('\n', out);
}

void cli_print_help(FILE *out, const cli_command *const *commands)
{
    fputs("lvdsemu turns captured or synthesised 7:1 LVDS display links into pictures, and says\n"
          "what is wrong with them.\n\nUsage: lvdsemu COMMAND [OPTIONS]\n"
          "       lvdsemu FILE              the same as lvdsemu view FILE\n\nCommands:\n",
          out);
    for (; *commands; commands++)
        fprintf(out, "  %-9s %s\n", (*commands)->name, (*commands)->summary);
    fputs("\nExamples:\n"
          "  lvdsemu capture.sr\n"
          "  lvdsemu info capture.vcd\n"
          "  lvdsemu view --skew-lr 2.5\n\n"
          "lvdsemu COMMAND --help gives a command's options; lvdsemu --version gives the version.\n"
          "Exit status: 0 done, 1 check found a violation, 2 wrong usage, 3 bad input or output.\n",
          out);
}

static void print_option(FILE *out, const cli_option *option)
{
    int column = fprintf(out, "  %s%s%s%s%s", option->short_name ? option->short_name : "",
                         option->short_name ? ", " : "", option->name, option->value ? " " : "",
                         option->value ? option->value : "");
    if (column >= HELP_COLUMN - 1)
        column = fprintf(out, "\n") - 1;
    fprintf(out, "%*s", HELP_COLUMN - column, "");
    cli_print_wrapped(out, option->help, HELP_COLUMN, HELP_COLUMN);
}

void cli_print_command_help(FILE *out, const cli_command *command)
{
    fprintf(out, "Usage: lvdsemu %s %s\n\n", command->name, command->synopsis);
    cli_print_wrapped(out, command->description, 0, 0);
    for (const cli_option_group *const *group = command->groups; *group; group++) {
        fprintf(out, "\n%s:\n", (*group)->title);
        for (const cli_option *option = (*group)->options; option->name; option++)
            print_option(out, option);
    }
    fputs("\nExamples:\n", out);
    for (size_t i = 0; i < LVDS_COUNT(command->examples) && command->examples[i].what; i++)
        fprintf(out, "  # %s\n  %s\n", command->examples[i].what, command->examples[i].command);
}
