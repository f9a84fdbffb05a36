#include "tests/support/support.h"

#include <ftw.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Kept reachable, so that the leak checker sees only the product's leaks. */
static struct kept {
    struct kept *next;
    void *memory;
} * kept;

static void *keep(void *memory)
{
    struct kept *entry = malloc(sizeof *entry);
    if (!entry || !memory)
        abort();
    *entry = (struct kept){kept, memory};
    kept = entry;
    return memory;
}

static const char *format_text(const char *format, va_list args)
{
    char *result;
    return keep(vasprintf(&result, format, args) < 0 ? NULL : result);
}

const char *text(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *result = format_text(format, args);
    va_end(args);
    return result;
}

static char folder[] = "/tmp/lvdsemu-test-XXXXXX";
static pid_t folder_owner;

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static void remove_folder(void)
{
    if (getpid() == folder_owner)
        nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *scratch(const char *name)
{
    if (!folder_owner) {
        cr_assert_not_null(mkdtemp(folder));
        folder_owner = getpid();
        atexit(remove_folder);
    }
    return text("%s/%s", folder, name);
}

const char *scratch_bytes(const char *name, const void *data, size_t size)
{
    const char *path = scratch(name);
    FILE *file = fopen(path, "wb");
    cr_assert_not_null(file, "cannot write %s", path);
    cr_assert_eq(fwrite(data, 1, size, file), size);
    cr_assert_eq(fclose(file), 0);
    return path;
}

const char *scratch_text(const char *name, const char *content)
{
    return scratch_bytes(name, content, strlen(content));
}

const char *slurp(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    cr_assert_not_null(file, "cannot read %s", path);
    fseek(file, 0, SEEK_END);
    size_t length = ftell(file);
    rewind(file);
    char *content = keep(calloc(length + 1, 1));
    cr_assert_eq(fread(content, 1, length, file), length);
    fclose(file);
    if (size)
        *size = length;
    return content;
}

const char *shared_data(const char *name)
{
    char *root = realpath("../shared/data", NULL);
    if (!root)
        cr_skip_test("skipped: ../shared is absent");
    return text("%s/%s", (char *)keep(root), name);
}

void need_program(const char *name)
{
    if (run("command -v %s", name).status != 0)
        cr_skip_test("skipped: %s is not installed", name);
}

static outcome run_command(const char *command)
{
    const char *program = getenv("LVDSEMU");
    cr_assert_not_null(program, "LVDSEMU must name the program under test: use make test");
    int status = system(text("cd %s && PATH='%s':$PATH && (%s\n) </dev/null >.out 2>.err",
                             scratch(""), dirname(keep(strdup(program))), command));
    return (outcome){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                     slurp(scratch(".out"), NULL), slurp(scratch(".err"), NULL)};
}

outcome run(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *command = format_text(format, args);
    va_end(args);
    return run_command(command);
}

outcome run_ok(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *command = format_text(format, args);
    va_end(args);
    outcome result = run_command(command);
    cr_assert_eq(result.status, 0, "%s\nstatus %d: %s%.400s", command, result.status, result.err,
                 result.out);
    return result;
}

void assert_contains(const char *haystack, const char *needle)
{
    cr_assert_not_null(strstr(haystack, needle), "\"%s\" is not in: %.3000s", needle, haystack);
}
