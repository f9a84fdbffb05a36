/* Commands and their options. Parsing, --help, the manual page and the shell completions all read
 * these tables. */
#ifndef EMU_CLI_COMMAND_H
#define EMU_CLI_COMMAND_H

#include <stdbool.h>
#include <stdint.h>

#include "lvds/error.h"

enum { CLI_EXIT_OK, CLI_EXIT_VIOLATION, CLI_EXIT_USAGE, CLI_EXIT_FAILURE };

typedef struct cli_option {
    const char *name;  /* "--output" */
    const char *value; /* "FILE" or "A|B|C", which completion understands; NULL for a switch */
    const char *help;
    const char *short_name; /* "-o", or NULL */
} cli_option;

typedef struct cli_option_group {
    const char *title;
    const cli_option *options; /* ends with a NULL name */
} cli_option_group;

typedef struct cli_example {
    const char *what, *command;
} cli_example;

#define CLI_MAX_OPTIONS 128
#define CLI_MAX_OPERANDS 32

typedef struct cli_args {
    const char *operand;                    /* the first argument that is not an option, or NULL */
    const char *operands[CLI_MAX_OPERANDS]; /* all of them */
    size_t operand_count;
    size_t count;
    struct {
        const cli_option *option;
        const char *value;
    } given[CLI_MAX_OPTIONS];
} cli_args;

typedef struct cli_command {
    const char *name;
    const char *synopsis; /* what follows the name: "INPUT -o OUT" */
    const char *summary;  /* one line */
    const char *description;
    enum { CLI_NO_OPERAND, CLI_OPTIONAL_OPERAND, CLI_NEEDS_OPERAND, CLI_NEEDS_OPERANDS } operand;
    const cli_option_group *groups[8]; /* then NULL */
    cli_example examples[8];           /* then NULLs */
    /* Returns an exit status, or an error that cli_main prints and turns into one. */
    int (*run)(const cli_args *args, lvds_error *error);
} cli_command;

/* Finds a command in a list that ends with NULL. The error suggests the nearest name. */
int cli_find_command(const cli_command *const *commands, const char *name,
                     const cli_command **found, lvds_error *error);

/* A command's options one by one, through all its groups; then NULL. */
const cli_option *cli_option_at(const cli_command *command, size_t index);

int cli_parse(const cli_command *command, int argc, char **argv, cli_args *args, lvds_error *error);

bool cli_has(const cli_args *args, const char *name);

/* The last value given, or NULL. */
const char *cli_value(const cli_args *args, const char *name);

/* The value of the option's `index`th use, or NULL. */
const char *cli_value_at(const cli_args *args, const char *name, size_t index);

/* These leave `*value` alone if the option is absent, and fail with LVDS_ERR_USAGE if it is bad. */
int cli_number(const cli_args *args, const char *name, double min, double max, double *value,
               lvds_error *error);
int cli_integer(const cli_args *args, const char *name, int64_t min, int64_t max, int64_t *value,
                lvds_error *error);
int cli_hz(const cli_args *args, const char *name, double *value, lvds_error *error);

/* The position of the value among the option's "A|B|C". */
int cli_choice(const cli_args *args, const char *name, int *value, lvds_error *error);

/* Reads two counts with `separator`, in either case, between them; each is at most `most`. */
bool cli_parse_pair(const char *text, char separator, int most, int *first, int *second);

#endif
