#include "emu/cli/manual/manual.h"

#include "emu/panel/panel.h"
#include "emu/synth/fault.h"
#include "emu/synth/pattern.h"
#include "lvds/util.h"

/* What may complete one argument. */
typedef struct candidates {
    char words[1024]; /* with spaces between them */
    bool files;
} candidates;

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
    const char *owner;
    const char *(*name)(size_t index);
    bool files;
} tables[] = {
    {"--panel", emu_panel_builtin, true}, {"panels", emu_panel_builtin, true},
    {"--mapping", map_name, true},        {"--pattern", pattern_name, false},
    {"--fault", fault_name, false},
};

static candidates candidates_for(const char *owner, const char *value)
{
    candidates found = {.files = strstr(value, "FILE") || strstr(value, "OUT")};
    for (size_t t = 0; t < LVDS_COUNT(tables); t++) {
        if (strcmp(tables[t].owner, owner) != 0)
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

static candidates operand_candidates(const cli_command *command)
{
    return candidates_for(command->name, command->operand == CLI_NO_OPERAND ? "" : "FILE");
}

/* Added to the first command's name, since a path in a command's place means that command. */
#define OR_ANY_PATH "|*[./]*"

static void bash_candidates(FILE *out, const candidates *values)
{
    fprintf(out, "words='%s' files=%s ;;\n", values->words, values->files ? "1" : "");
}

static void bash_value(FILE *out, const cli_option *option)
{
    if (!option->value)
        return;
    fprintf(out, "        %s%s%s) ", option->name, option->short_name ? "|" : "",
            option->short_name ? option->short_name : "");
    candidates values = candidates_for(option->name, option->value);
    bash_candidates(out, &values);
}

void cli_write_bash_completion(FILE *out, const cli_command *const *commands)
{
    fputs("# Completion of lvdsemu for bash.\n"
          "_lvdsemu()\n{\n"
          "    local current=$2 previous=$3 command=${COMP_WORDS[1]} words= files=\n"
          "    # Bash cuts --option=value into three words.\n"
          "    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
          "    ((COMP_CWORD == 1)) && command=help files=1\n"
          "    case $command in\n    help) words='--help --version",
          out);
    for (const cli_command *const *command = commands; *command; command++)
        fprintf(out, " %s", (*command)->name);
    fputs("' ;;\n", out);
    for (const cli_command *const *command = commands; *command; command++) {
        fprintf(out, "    %s%s)\n        case $previous in\n", (*command)->name,
                command == commands ? OR_ANY_PATH : "");
        for (size_t i = 0; cli_option_at(*command, i); i++)
            bash_value(out, cli_option_at(*command, i));
        fputs("        *) case $current in\n            -*) words='--help", out);
        for (size_t i = 0; cli_option_at(*command, i); i++)
            fprintf(out, " %s", cli_option_at(*command, i)->name);
        fputs("' ;;\n            *) ", out);
        candidates values = operand_candidates(*command);
        bash_candidates(out, &values);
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

static void zsh_candidates(FILE *out, const char *label, const candidates *values)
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
            candidates values = candidates_for(option->name, option->value);
            zsh_candidates(out, option->value, &values);
        }
        fputc('\'', out);
    }
}

void cli_write_zsh_completion(FILE *out, const cli_command *const *commands)
{
    fputs("#compdef lvdsemu\n\nlocal -a subcommands=(\n", out);
    for (const cli_command *const *command = commands; *command; command++) {
        fprintf(out, "    '%s:", (*command)->name);
        zsh_text(out, (*command)->summary);
        fputs("'\n", out);
    }
    fputs(")\nif ((CURRENT == 2)); then\n"
          "    _describe command subcommands\n    compadd -- --help --version\n    _files\n"
          "    return 0\nfi\n"
          "shift words\n((CURRENT--))\ncase $words[1] in\n",
          out);
    for (const cli_command *const *command = commands; *command; command++) {
        fprintf(out, "%s%s)\n    _arguments '--help[show the options and examples]'",
                (*command)->name, command == commands ? OR_ANY_PATH : "");
        for (size_t i = 0; cli_option_at(*command, i); i++)
            zsh_option(out, cli_option_at(*command, i));
        if ((*command)->operand != CLI_NO_OPERAND) {
            candidates values = operand_candidates(*command);
            fputs(" \\\n        '1", out);
            zsh_candidates(out, "input", &values);
            fputc('\'', out);
        }
        fputs("\n    ;;\n", out);
    }
    fputs("esac\n", out);
}
