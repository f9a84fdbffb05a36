#include "emu/cli/manual/manual.h"

#include "emu/synth/fault.h"
#include "emu/synth/pattern.h"

static const char opening[] = ".nh\n.ad l\n"
                              ".SH NAME\n"
                              "lvdsemu \\- decode, check and synthesise 7:1 LVDS display links\n";

static const char description[] =
    ".SH DESCRIPTION\n"
    ".B lvdsemu\n"
    "is a software panel. It turns a capture of an LVDS link, from a logic analyser, an\n"
    "oscilloscope or a simulator, into pictures, and says what is wrong with the link.\n"
    ".PP\n"
    "INPUT is a file, a folder of per-channel files, or \\- for standard input; its format is\n"
    "recognised by content. Whatever the options leave out comes from the file, then from\n"
    ".BR \\-\\-panel ,\n"
    "then from detection. Data goes to standard output and messages to standard error.\n";

static const char closing[] =
    ".SH EXIT STATUS\n"
    ".TP\n.B 0\nDone.\n"
    ".TP\n.B 1\n.B check\nfound a violation.\n"
    ".TP\n.B 2\nWrong usage.\n"
    ".TP\n.B 3\nThe input is unreadable, damaged, past a limit or holds no link, or the output\n"
    "could not be written. What was decoded before the damage is still written.\n"
    ".SH ENVIRONMENT\n"
    ".TP\n.B LVDSEMU_FONT\nA TrueType file for the window's text, instead of DejaVu Sans.\n"
    ".TP\n.B TMPDIR\nWhere an archive that comes down a pipe is kept while it is read.\n"
    ".SH SEE ALSO\n"
    ".BR sigrok\\-cli (1).\n"
    "The full manual and the library's examples are installed in\n"
    ".IR share/doc/lvdsemu .\n";

/* Writes text so that roff takes none of it for a request, and keeps its hyphens as typed. */
static void put(FILE *out, const char *text)
{
    for (const char *next = text; *next; next++) {
        bool starts_line = next == text || next[-1] == '\n';
        if (starts_line && *next == '\n')
            fputs(".sp", out);
        if (starts_line && *next == '.')
            fputs("\\&", out);
        if (*next == '-')
            fputs("\\-", out);
        else if (*next == '\\')
            fputs("\\e", out);
        else if (*next == '\'')
            fputs("\\(aq", out);
        else
            fputc(*next, out);
    }
}

static void put_line(FILE *out, const char *before, const char *text)
{
    fputs(before, out);
    put(out, text);
    fputc('\n', out);
}

/* A bold term, perhaps with a value after `joint`, and its meaning. */
static void put_entry(FILE *out, const char *term, const char *joint, const char *value,
                      const char *meaning)
{
    fputs("\\fB", out);
    put(out, term);
    if (value) {
        fprintf(out, "\\fR%s\\fI", joint);
        put(out, value);
    }
    put_line(out, "\\fR\n", meaning);
}

static void put_options(FILE *out, const cli_option_group *group)
{
    for (const cli_option *option = group->options; option->name; option++) {
        fputs(".TP\n", out);
        if (option->short_name)
            fprintf(out, "\\fB\\%s\\fR, ", option->short_name);
        put_entry(out, option->name, " ", option->value, option->help);
    }
}

/* The first command that takes a group which several share; NULL if it is one command's own. */
static const cli_command *first_sharer(const cli_command *const *commands,
                                       const cli_option_group *group)
{
    const cli_command *first = NULL;
    for (; *commands; commands++) {
        for (const cli_option_group *const *own = (*commands)->groups; *own; own++) {
            if (*own == group && first)
                return first;
            first = *own == group ? *commands : first;
        }
    }
    return NULL;
}

static void put_shared_titles(FILE *out, const cli_command *const *commands,
                              const cli_command *command)
{
    bool any = false;
    for (const cli_option_group *const *group = command->groups; *group; group++) {
        if (first_sharer(commands, *group)) {
            fputs(any ? "\\fR;\n\\fI" : ".PP\nIt takes these SHARED OPTIONS:\n\\fI", out);
            put(out, (*group)->title);
            any = true;
        }
    }
    if (any)
        fputs("\\fR.\n", out);
}

static void put_command(FILE *out, const cli_command *const *commands, const cli_command *command)
{
    fprintf(out, ".SS lvdsemu %s", command->name);
    put_line(out, " ", command->synopsis);
    put_line(out, "", command->description);
    for (const cli_option_group *const *group = command->groups; *group; group++)
        if (!first_sharer(commands, *group))
            put_options(out, *group);
    put_shared_titles(out, commands, command);
    for (const cli_example *example = command->examples; example->what; example++) {
        put_line(out, ".PP\n", example->what);
        put_line(out, ".RS\n\\fB", example->command);
        fputs(".ft R\n.RE\n", out);
    }
}

static void put_shared_options(FILE *out, const cli_command *const *commands)
{
    fputs(".SH SHARED OPTIONS\n.TP\n", out);
    put_entry(out, "--help", "", NULL, "show a command's options and examples");
    for (const cli_command *const *command = commands; *command; command++) {
        for (const cli_option_group *const *group = (*command)->groups; *group; group++) {
            if (first_sharer(commands, *group) == *command) {
                put_line(out, ".SS ", (*group)->title);
                put_options(out, *group);
            }
        }
    }
}

static void put_lists(FILE *out)
{
    fputs(".SH PATTERNS\n", out);
    const emu_pattern *pattern;
    for (size_t i = 0; (pattern = emu_pattern_at(i)); i++) {
        fputs(".TP 12\n", out);
        put_entry(out, pattern->name, "", NULL, pattern->summary);
    }
    fputs(".SH FAULTS\nWhat follows the semicolon is the default.\n", out);
    const emu_fault *fault;
    for (size_t i = 0; (fault = emu_fault_at(i)); i++) {
        fputs(".TP\n", out);
        put_entry(out, fault->id, "=", fault->argument, fault->summary);
    }
}

void cli_write_manual_page(FILE *out, const cli_command *const *commands, const char *date)
{
    fprintf(out, ".TH LVDSEMU 1 %s \"lvdsemu " LVDSEMU_VERSION "\" \"User Commands\"\n", date);
    fputs(opening, out);
    fputs(".SH SYNOPSIS\n.B lvdsemu\nFILE\n", out);
    for (const cli_command *const *command = commands; *command; command++) {
        fprintf(out, ".br\n.B lvdsemu %s\n", (*command)->name);
        put_line(out, "", (*command)->synopsis);
    }
    fputs(".br\n.B lvdsemu \\-\\-version\n", out);
    fputs(description, out);
    fputs(".SH COMMANDS\n", out);
    for (const cli_command *const *command = commands; *command; command++)
        put_command(out, commands, *command);
    put_shared_options(out, commands);
    put_lists(out);
    fputs(closing, out);
}
