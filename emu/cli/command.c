#include "emu/cli/command.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "lvds/util.h"

enum { LONGEST_NAME = 32, SHORTEST_ABBREVIATION = 3 };

/* How many characters must be added, dropped, changed or swapped to make `typed` into `name`. */
static size_t edit_distance(const char *typed, const char *name)
{
    size_t rows = strnlen(typed, LONGEST_NAME), columns = strnlen(name, LONGEST_NAME);
    size_t edits[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (size_t i = 0; i <= LONGEST_NAME; i++)
        edits[i][0] = edits[0][i] = i;
    for (size_t i = 1; i <= rows; i++) {
        for (size_t j = 1; j <= columns; j++) {
            size_t best = edits[i - 1][j - 1] + (strncasecmp(typed + i - 1, name + j - 1, 1) != 0);
            if (i > 1 && j > 1 && typed[i - 1] == name[j - 2] && typed[i - 2] == name[j - 1])
                best = LVDS_MIN(best, edits[i - 2][j - 2] + 1);
            edits[i][j] = LVDS_MIN(best, LVDS_MIN(edits[i - 1][j], edits[i][j - 1]) + 1);
        }
    }
    return edits[rows][columns];
}

/* Starts with only `typed` set. */
typedef struct suggestion {
    const char *typed;
    size_t distance;
    char text[64]; /* the clause for an error message; empty while no name is near */
} suggestion;

/* A name is near if at most a third of it differs, or if what was typed is its beginning. */
static void consider_name(suggestion *best, const char *name)
{
    const char *typed = best->typed + strspn(best->typed, "-"), *word = name + strspn(name, "-");
    size_t distance = edit_distance(typed, word), length = strlen(typed);
    bool begins = length >= SHORTEST_ABBREVIATION && strncasecmp(typed, word, length) == 0;
    if ((begins || 3 * distance <= strlen(word)) && (!*best->text || distance < best->distance)) {
        best->distance = distance;
        snprintf(best->text, sizeof best->text, " (did you mean %s?)", name);
    }
}

int cli_find_command(const cli_command *const *commands, const char *name,
                     const cli_command **found, lvds_error *error)
{
    suggestion nearest = {.typed = name};
    for (; (*found = *commands); commands++) {
        if (strcmp((*found)->name, name) == 0)
            return 0;
        consider_name(&nearest, (*found)->name);
    }
    consider_name(&nearest, "--help");
    consider_name(&nearest, "--version");
    return lvds_fail(error, LVDS_ERR_USAGE,
                     "\"%s\" is neither a command nor a file%s; lvdsemu --help lists the commands",
                     name, nearest.text);
}

const cli_option *cli_option_at(const cli_command *command, size_t index)
{
    for (const cli_option_group *const *group = command->groups; *group; group++)
        for (const cli_option *option = (*group)->options; option->name; option++)
            if (index-- == 0)
                return option;
    return NULL;
}

/* Returns NULL if there is none, with the nearest name suggested in `error`. */
static const cli_option *find_option(const cli_command *command, const char *name,
                                     lvds_error *error)
{
    suggestion nearest = {.typed = name};
    const cli_option *option;
    for (size_t i = 0; (option = cli_option_at(command, i)); i++) {
        if (strcmp(option->name, name) == 0 ||
            (option->short_name && strcmp(option->short_name, name) == 0))
            return option;
        consider_name(&nearest, option->name);
    }
    consider_name(&nearest, "--help");
    if (strcmp(name, "--version") != 0)
        consider_name(&nearest, "--version");
    lvds_error_set(error, LVDS_ERR_USAGE, "%s has no option %s%s; see lvdsemu %s --help",
                   command->name, name, nearest.text, command->name);
    return NULL;
}

/* Returns how many arguments the option took. */
static int parse_option(const cli_command *command, int argc, char **argv, cli_args *args,
                        lvds_error *error)
{
    size_t length = strcspn(argv[0], "=");
    char name[2 * LONGEST_NAME];
    snprintf(name, sizeof name, "%.*s", (int)length, argv[0]);
    const cli_option *option = find_option(command, name, error);
    const char *attached = argv[0][length] ? argv[0] + length + 1 : NULL;
    if (!option)
        return LVDS_ERR_USAGE;
    if (option->value && !attached && argc < 2)
        return lvds_fail(error, LVDS_ERR_USAGE, "%s needs a value: %s", argv[0], option->value);
    if (!option->value && attached)
        return lvds_fail(error, LVDS_ERR_USAGE, "%s takes no value", option->name);
    if (args->count == CLI_MAX_OPTIONS)
        return lvds_fail(error, LVDS_ERR_USAGE, "more than %d options", CLI_MAX_OPTIONS);
    bool separate = option->value && !attached;
    args->given[args->count].option = option;
    args->given[args->count++].value = separate ? argv[1] : attached ? attached : "";
    return 1 + separate;
}

int cli_parse(const cli_command *command, int argc, char **argv, cli_args *args, lvds_error *error)
{
    *args = (cli_args){0};
    bool options_ended = false;
    size_t most_operands = command->operand == CLI_NEEDS_OPERANDS
                               ? CLI_MAX_OPERANDS
                               : command->operand != CLI_NO_OPERAND;
    for (int i = 0, taken = 1; i < argc; i += taken, taken = 1) {
        if (!options_ended && strcmp(argv[i], "--") == 0)
            options_ended = true;
        else if (!options_ended && argv[i][0] == '-' && argv[i][1])
            taken = parse_option(command, argc - i, argv + i, args, error);
        else if (args->operand_count < most_operands)
            args->operands[args->operand_count++] = argv[i];
        else
            taken = lvds_fail(error, LVDS_ERR_USAGE, "unexpected \"%s\"; usage: lvdsemu %s %s",
                              argv[i], command->name, command->synopsis);
        if (taken < 0)
            return taken;
    }
    args->operand = args->operands[0];
    if (command->operand >= CLI_NEEDS_OPERAND && !args->operand)
        return lvds_fail(error, LVDS_ERR_USAGE, "no input; usage: lvdsemu %s %s", command->name,
                         command->synopsis);
    return 0;
}

const char *cli_value_at(const cli_args *args, const char *name, size_t index)
{
    for (size_t i = 0; i < args->count; i++)
        if (strcmp(args->given[i].option->name, name) == 0 && index-- == 0)
            return args->given[i].value;
    return NULL;
}

static int last_use(const cli_args *args, const char *name)
{
    int i = (int)args->count - 1;
    while (i >= 0 && strcmp(args->given[i].option->name, name) != 0)
        i--;
    return i;
}

const char *cli_value(const cli_args *args, const char *name)
{
    int use = last_use(args, name);
    return use < 0 ? NULL : args->given[use].value;
}

bool cli_has(const cli_args *args, const char *name)
{
    return last_use(args, name) >= 0;
}

int cli_number(const cli_args *args, const char *name, double min, double max, double *value,
               lvds_error *error)
{
    const char *text = cli_value(args, name), *end;
    if (!text)
        return 0;
    double number = lvds_strtod(text, &end);
    if (end == text || *end || !(number >= min && number <= max))
        return lvds_fail(error, LVDS_ERR_USAGE, "%s %s: give a number from %g to %g", name, text,
                         min, max);
    *value = number;
    return 0;
}

int cli_integer(const cli_args *args, const char *name, int64_t min, int64_t max, int64_t *value,
                lvds_error *error)
{
    const char *text = cli_value(args, name);
    if (!text)
        return 0;
    char *end;
    errno = 0;
    int64_t number = strtoll(text, &end, 10);
    if (end == text || *end || errno || number < min || number > max)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "%s %s: give a whole number from %" PRId64 " to %" PRId64, name, text, min,
                         max);
    *value = number;
    return 0;
}

int cli_hz(const cli_args *args, const char *name, double *value, lvds_error *error)
{
    const char *text = cli_value(args, name);
    if (text && !lvds_parse_hz(text, value))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "%s %s: give a frequency such as 65e6, 65M or \"65 MHz\"", name, text);
    return 0;
}

int cli_choice(const cli_args *args, const char *name, int *value, lvds_error *error)
{
    int use = last_use(args, name);
    if (use < 0)
        return 0;
    const char *text = args->given[use].value, *choices = args->given[use].option->value;
    int index = 0;
    for (const char *choice = choices; *choice; index++) {
        size_t length = strcspn(choice, "|");
        if (strlen(text) == length && strncasecmp(choice, text, length) == 0) {
            *value = index;
            return 0;
        }
        choice += length + (choice[length] != '\0');
    }
    return lvds_fail(error, LVDS_ERR_USAGE, "%s %s: give one of %s", name, text, choices);
}

bool cli_parse_pair(const char *text, char separator, int most, int *first, int *second)
{
    char *end;
    long one = strtol(text, &end, 10);
    if (end == text || tolower((unsigned char)*end) != separator)
        return false;
    text = end + 1;
    long other = strtol(text, &end, 10);
    if (end == text || *end || one < 0 || one > most || other < 0 || other > most)
        return false;
    *first = (int)one;
    *second = (int)other;
    return true;
}
