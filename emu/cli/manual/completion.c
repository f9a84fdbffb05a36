#include "emu/cli/manual/manual.h"

#include "emu/cli/command.h"
#include "emu/panel/panel.h"
#include "emu/synth/fault.h"
#include "emu/synth/pattern.h"
#include "lvds/util.h"

/* What may be offered in one place. */
typedef struct offer {
    char words[1024]; /* with spaces between them */
    bool files;
} offer;

static const char *layout_name(size_t index)
{
    return index < lvds_layout_count ? lvds_layouts[index].name : NULL;
}

static const char *map_name(size_t index)
{
    return index < lvds_map_count ? lvds_maps[index].name : NULL;
}

static const char *pattern_name(size_t index)
{
    return emu_pattern_at(index) ? emu_pattern_at(index)->name : NULL;
}

static const char *fault_name(size_t index)
{
    return emu_fault_at(index) ? emu_fault_at(index)->id : NULL;
}

/* The options and commands whose values are the rows of a table. */
static const struct {
    const char *taker;
    const char *(*name)(size_t index);
    bool files;
} tables[] = {
    {"--panel", emu_panel_builtin, true}, {"panels", emu_panel_builtin, true},
    {"--mapping", map_name, true},        {"--layout", layout_name, false},
    {"--pattern", pattern_name, false},   {"--fault", fault_name, false},
};

static offer offer_for(const char *taker, const char *value)
{
    offer found = {.files = strstr(value, "FILE") || strstr(value, "OUT")};
    for (size_t t = 0; t < LVDS_COUNT(tables); t++) {
        if (strcmp(tables[t].taker, taker) != 0)
            continue;
        for (size_t i = 0; tables[t].name(i); i++)
            lvds_append(found.words, sizeof found.words, "%s%s", i ? " " : "", tables[t].name(i));
        found.files = tables[t].files;
        return found;
    }
    for (const char *next = value; strchr(value, '|') && *next; next++)
        lvds_append(found.words, sizeof found.words, "%c", *next == '|' ? ' ' : *next);
    return found;
}

static offer operand_offer(const cli_command *command)
{
    return offer_for(command->name, command->operand == CLI_NO_OPERAND ? "" : "FILE");
}

/* A path in a command's place means `view`. */
static const char *shell_pattern(const cli_command *command)
{
    return command == &cli_view_command ? "view|*[./]*" : command->name;
}

static void for_each_option(FILE *out, const cli_command *command,
                            void (*write)(FILE *out, const cli_option *option))
{
    for (const cli_option_group *const *group = command->groups; *group; group++)
        for (const cli_option *option = (*group)->options; option->name; option++)
            write(out, option);
}

static void bash_offer(FILE *out, const offer *values)
{
    fprintf(out, "words='%s' files=%s ;;\n", values->words, values->files ? "1" : "");
}

static void bash_value(FILE *out, const cli_option *option)
{
    if (!option->value)
        return;
    fprintf(out, "        %s%s%s) ", option->name, option->short_name ? "|" : "",
            option->short_name ? option->short_name : "");
    offer values = offer_for(option->name, option->value);
    bash_offer(out, &values);
}

static void bash_name(FILE *out, const cli_option *option)
{
    fprintf(out, " %s", option->name);
}

void cli_write_bash_completion(FILE *out)
{
    fputs("# Completion of lvdsemu for bash.\n"
          "_lvdsemu()\n{\n"
          "    local current=$2 previous=$3 command=${COMP_WORDS[1]} words= files=\n"
          "    # Bash cuts --option=value into three words.\n"
          "    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
          "    ((COMP_CWORD == 1)) && command=help files=1\n"
          "    case $command in\n    help) words='--help --version",
          out);
    for (const cli_command *const *command = cli_commands; *command; command++)
        fprintf(out, " %s", (*command)->name);
    fputs("' ;;\n", out);
    for (const cli_command *const *command = cli_commands; *command; command++) {
        fprintf(out, "    %s)\n        case $previous in\n", shell_pattern(*command));
        for_each_option(out, *command, bash_value);
        fputs("        *) case $current in\n            -*) words='--help", out);
        for_each_option(out, *command, bash_name);
        fputs("' ;;\n            *) ", out);
        offer values = operand_offer(*command);
        bash_offer(out, &values);
        fputs("            esac ;;\n        esac ;;\n", out);
    }
    fputs("    esac\n"
          "    mapfile -t COMPREPLY < <(compgen -W \"$words\" ${files:+-f} -- \"$current\")\n"
          "}\n"
          "complete -o filenames -F _lvdsemu lvdsemu\n",
          out);
}

/* Text inside single quotes, where _arguments would take these characters for its own. */
static void zsh_text(FILE *out, const char *text)
{
    for (; *text; text++) {
        if (*text == '\'')
            fputs("'\\''", out);
        else
            fprintf(out, "%s%c", strchr("[]:\\", *text) ? "\\" : "", *text == '\n' ? ' ' : *text);
    }
}

static void zsh_offer(FILE *out, const char *label, const offer *values)
{
    fputc(':', out);
    zsh_text(out, label);
    if (values->words[0] && values->files)
        fprintf(out, ":{compadd %s; _files}", values->words);
    else if (values->words[0])
        fprintf(out, ":(%s)", values->words);
    else
        fputs(values->files ? ":_files" : ": ", out);
}

static void zsh_option(FILE *out, const cli_option *option)
{
    const char *const names[] = {option->name, option->short_name};
    for (size_t i = 0; i < LVDS_COUNT(names) && names[i]; i++) {
        fprintf(out, " \\\n        '*%s[", names[i]);
        zsh_text(out, option->help);
        fputc(']', out);
        if (option->value) {
            offer values = offer_for(option->name, option->value);
            zsh_offer(out, option->value, &values);
        }
        fputc('\'', out);
    }
}

void cli_write_zsh_completion(FILE *out)
{
    fputs("#compdef lvdsemu\n\nlocal -a subcommands=(\n", out);
    for (const cli_command *const *command = cli_commands; *command; command++) {
        fprintf(out, "    '%s:", (*command)->name);
        zsh_text(out, (*command)->summary);
        fputs("'\n", out);
    }
    fputs(")\nif ((CURRENT == 2)); then\n"
          "    _describe command subcommands\n    compadd -- --help --version\n    _files\n"
          "    return 0\nfi\n"
          "shift words\n((CURRENT--))\ncase $words[1] in\n",
          out);
    for (const cli_command *const *command = cli_commands; *command; command++) {
        fprintf(out, "%s)\n    _arguments '--help[show the options and examples]'",
                shell_pattern(*command));
        for_each_option(out, *command, zsh_option);
        if ((*command)->operand != CLI_NO_OPERAND) {
            offer values = operand_offer(*command);
            fputs(" \\\n        '1", out);
            zsh_offer(out, "input", &values);
            fputc('\'', out);
        }
        fputs("\n    ;;\n", out);
    }
    fputs("esac\n", out);
}
