#include "emu/view/chooser.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "emu/view/portal.h"
#include "lvds/util.h"

#define POLL_MS 100

/* The child's output goes to `output`. It gets the signals that the window's threads block. */
static pid_t start_program(const char *const *arguments, int output)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t none;
    sigemptyset(&none);
    posix_spawn_file_actions_init(&actions);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    pid_t child;
    bool failed =
        posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO) ||
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0) ||
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0) ||
        posix_spawnp(&child, arguments[0], &actions, &attributes, (char *const *)arguments,
                     environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return failed ? -1 : child;
}

/* Returns false if it was cancelled before the end. */
static bool read_answer(int input, char path[PATH_MAX], const atomic_bool *cancelled)
{
    size_t length = 0;
    for (ssize_t count = 1; count != 0 && length < PATH_MAX - 1;) {
        if (atomic_load(cancelled))
            return false;
        if (poll(&(struct pollfd){input, POLLIN, 0}, 1, POLL_MS) <= 0)
            continue;
        count = read(input, path + length, PATH_MAX - 1 - length);
        if (count < 0 && errno != EINTR)
            return false;
        length += count > 0 ? (size_t)count : 0;
    }
    path[length - (length > 0 && path[length - 1] == '\n')] = 0;
    return length < PATH_MAX - 1;
}

/* Both programs print the path, or end with status 1 if the user cancels. Returns false if this one
 * is missing or fails. */
static bool ask_program(const char *const *arguments, view_choice *choice,
                        const atomic_bool *cancelled)
{
    int ends[2], status = 0;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    pid_t child = start_program(arguments, ends[1]);
    close(ends[1]);
    bool answered = child > 0 && read_answer(ends[0], choice->path, cancelled);
    close(ends[0]);
    if (child > 0 && !answered)
        kill(child, SIGTERM);
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if (!answered || status != 0)
        choice->path[0] = 0;
    return atomic_load(cancelled) || (answered && WIFEXITED(status) && WEXITSTATUS(status) <= 1);
}

int view_choose_file(view_choice *choice, const atomic_bool *cancelled, lvds_error *error)
{
    choice->path[0] = 0;
    if (view_ask_portal(choice->title, choice->folder, choice->path, cancelled))
        return 0;
    char start[PATH_MAX + 1];
    snprintf(start, sizeof start, "%s/", choice->folder);
    const char *const zenity[] = {
        "zenity", "--file-selection", "--title", choice->title, "--filename", start, NULL};
    const char *const kdialog[] = {"kdialog",           "--title", choice->title,
                                   "--getopenfilename", start,     NULL};
    const char *desktop = getenv("XDG_CURRENT_DESKTOP");
    bool kde = desktop && strstr(desktop, "KDE");
    if (ask_program(kde ? kdialog : zenity, choice, cancelled) ||
        ask_program(kde ? zenity : kdialog, choice, cancelled))
        return 0;
    return lvds_fail(error, LVDS_ERR_USAGE,
                     "no file dialog: drop the file on the window, or install zenity or kdialog");
}
