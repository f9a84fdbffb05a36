#include "emu/view/file_watch.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>

#include "lvds/util.h"

enum { ABSENT = 0 };

/* The window may save these beside a folder's channels. */
static bool is_own_output(const char *name)
{
    const char *extension = strrchr(name, '.');
    return extension && (strcmp(extension, ".png") == 0 || strcmp(extension, ".html") == 0 ||
                         strcmp(extension, ".link") == 0);
}

static uint64_t hash_of(const struct stat *status)
{
    const uint64_t parts[] = {status->st_ino, (uint64_t)status->st_size,
                              (uint64_t)status->st_mtim.tv_sec, (uint64_t)status->st_mtim.tv_nsec};
    uint64_t hash = 0;
    for (size_t i = 0; i < LVDS_COUNT(parts); i++) {
        uint64_t state = hash ^ parts[i];
        hash = lvds_random(&state);
    }
    return hash;
}

static uint64_t hash_of_folder(const char *path)
{
    uint64_t hash = ABSENT;
    struct stat status;
    DIR *folder = opendir(path);
    for (struct dirent *entry; folder && (entry = readdir(folder));)
        if (!is_own_output(entry->d_name) &&
            fstatat(dirfd(folder), entry->d_name, &status, 0) == 0 && S_ISREG(status.st_mode))
            hash += hash_of(&status);
    if (folder)
        closedir(folder);
    return hash;
}

/* An empty file is one that is about to be written. */
static uint64_t look_at(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return ABSENT;
    if (S_ISDIR(status.st_mode))
        return hash_of_folder(path);
    return S_ISREG(status.st_mode) && status.st_size > 0 ? hash_of(&status) : ABSENT;
}

view_file_watch view_file_watch_start(const char *path, double now)
{
    if (!path || strcmp(path, "-") == 0)
        return (view_file_watch){0};
    uint64_t hash = look_at(path);
    return (view_file_watch){path, hash, hash, now + VIEW_WATCH_INTERVAL_S};
}

bool view_file_watch_changed(view_file_watch *self, double now)
{
    if (!self->path || now < self->next_look)
        return false;
    uint64_t before = self->last;
    self->last = look_at(self->path);
    self->next_look = now + VIEW_WATCH_INTERVAL_S;
    return self->last != ABSENT && self->last != self->opened && self->last == before;
}
