#include "emu/cli/command.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "lvds/util.h"

static bool is_named(const char *name, const char *argument, size_t length)
{
    return name && strlen(name) == length && strncmp(name, argument, length) == 0;
}

static const cli_option *find_option(const cli_command *command, const char *argument,
                                     size_t length)
{
    for (const cli_option_group *const *group = command->groups; *group; group++)
        for (const cli_option *option = (*group)->options; option->name; option++)
            if (is_named(option->name, argument, length) ||
                is_named(option->short_name, argument, length))
                return option;
    return NULL;
}

/* Returns how many arguments the option took. */
static int parse_option(const cli_command *command, int argc, char **argv, cli_args *args,
                        lvds_error *error)
{
    size_t length = strcspn(argv[0], "=");
    const cli_option *option = find_option(command, argv[0], length);
    const char *attached = argv[0][length] ? argv[0] + length + 1 : NULL;
    if (!option)
        return lvds_fail(error, LVDS_ERR_USAGE, "%s has no option %.*s; see lvdsemu %s --help",
                         command->name, (int)length, argv[0], command->name);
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
    for (int i = 0, taken = 1; i < argc; i += taken, taken = 1) {
        if (!options_ended && strcmp(argv[i], "--") == 0)
            options_ended = true;
        else if (!options_ended && argv[i][0] == '-' && argv[i][1])
            taken = parse_option(command, argc - i, argv + i, args, error);
        else if (command->operand != CLI_NO_OPERAND && !args->operand)
            args->operand = argv[i];
        else
            taken = lvds_fail(error, LVDS_ERR_USAGE, "unexpected \"%s\"; usage: lvdsemu %s %s",
                              argv[i], command->name, command->synopsis);
        if (taken < 0)
            return taken;
    }
    if (command->operand == CLI_NEEDS_OPERAND && !args->operand)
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
