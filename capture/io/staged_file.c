#include "capture/io/staged_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lvds/util.h"

enum { MAX_LINKS = 40, TAG_SIZE = 24 };

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Whether `path` stands for something that is open already, as /dev/stdout does. */
static bool names_descriptor(const char *path)
{
    return strncmp(path, "/proc/", 6) == 0 || strncmp(path, "/dev/fd/", 8) == 0;
}

static int follow_links(char path[PATH_MAX])
{
    for (int i = 0; i < MAX_LINKS; i++) {
        char next[PATH_MAX];
        ssize_t length = names_descriptor(path) ? -1 : readlink(path, next, sizeof next);
        if (length <= 0)
            return 0;
        int kept = next[0] == '/' ? 0 : folder_length(path);
        if (kept + length >= PATH_MAX)
            return ENAMETOOLONG;
        memcpy(path + kept, next, (size_t)length);
        path[kept + length] = 0;
    }
    return ELOOP;
}

/* The name keeps the target's ending, so that other programs open it. */
static int create_beside(capture_staged_file *file, int *descriptor)
{
    int folder = folder_length(file->target);
    const char *name = file->target + folder, *ending = strrchr(name, '.');
    if (!ending || strlen(ending) > TAG_SIZE)
        ending = name + strlen(name);
    int stem = (int)LVDS_MIN(ending - name, NAME_MAX - 2 * TAG_SIZE);
    char path[PATH_MAX + 2 * TAG_SIZE], tag[TAG_SIZE] = "unfinished";
    for (int number = 2;; number++) {
        snprintf(path, sizeof path, "%.*s%s%s%s", folder + stem, file->target, stem ? "." : "", tag,
                 ending);
        if ((*descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)) >= 0)
            break;
        if (errno != EEXIST)
            return errno;
        snprintf(tag, sizeof tag, "unfinished-%d", number);
    }
    if (!(file->path = strdup(path)))
        unlink(path);
    return file->path ? 0 : ENOMEM;
}

int capture_staged_open(capture_staged_file *file, const char *target, int *descriptor)
{
    char real[PATH_MAX];
    if (snprintf(real, sizeof real, "%s", target) >= PATH_MAX)
        return ENAMETOOLONG;
    int cause = *real ? follow_links(real) : ENOENT;
    if (cause)
        return cause;
    struct stat old;
    bool exists = stat(real, &old) == 0;
    if (!exists && errno != ENOENT)
        return errno;
    if (names_descriptor(real) || (exists && !S_ISREG(old.st_mode))) {
        *descriptor = open(real, O_WRONLY | O_APPEND | O_NOCTTY | O_CLOEXEC);
        return *descriptor < 0 ? errno : 0;
    }
    if (exists && access(real, W_OK) != 0)
        return errno;
    cause = (file->target = strdup(real)) ? create_beside(file, descriptor) : ENOMEM;
    if (!cause && exists)
        fchmod(*descriptor, old.st_mode & 0777); /* some file systems have no modes */
    return cause;
}

int capture_staged_rename(capture_staged_file *file, bool replace)
{
    if (!file->path)
        return 0;
    if (replace || renameat2(AT_FDCWD, file->path, AT_FDCWD, file->target, RENAME_NOREPLACE) != 0) {
        /* Network file systems may lack the flag. */
        if (!replace && (access(file->target, F_OK) == 0 || errno != ENOENT))
            return 0;
        if (rename(file->path, file->target) != 0)
            return errno;
    }
    free(file->path);
    file->path = NULL;
    return 0;
}

int capture_staged_sync_folder(const capture_staged_file *file, bool file_system)
{
    if (!file->target)
        return 0;
    char path[PATH_MAX + 1];
    snprintf(path, sizeof path, "%.*s.", folder_length(file->target), file->target);
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    int cause = folder < 0 || (file_system ? syncfs(folder) : fsync(folder)) != 0 ? errno : 0;
    if (folder >= 0)
        close(folder);
    /* A folder may be writable but not readable, or on a file system that cannot sync it. */
    return cause == EACCES || cause == EINVAL ? 0 : cause;
}

bool capture_staged_share_folder(const capture_staged_file *a, const capture_staged_file *b)
{
    return a->target && b->target && folder_length(a->target) == folder_length(b->target) &&
           strncmp(a->target, b->target, (size_t)folder_length(a->target)) == 0;
}

void capture_staged_release(capture_staged_file *file, bool keep)
{
    if (file->path && !keep)
        unlink(file->path);
    free(file->path);
    free(file->target);
    *file = (capture_staged_file){0};
}
