/* The `key = value` member that describes a .sr or .dsl archive. It is not read with inih, which
 * would take an indented key for a continuation and cut a name at a semicolon. */
#ifndef CAPTURE_ARCHIVE_SETTINGS_H
#define CAPTURE_ARCHIVE_SETTINGS_H

#include "capture/archive/archive.h"

typedef struct capture_setting {
    const char *key;
    char *value;
} capture_setting;

typedef struct capture_settings {
    capture_archive *archive;
    char *text;
    capture_setting *items; /* sorted by key */
    size_t count, capacity;
} capture_settings;

/* Loads one group of `member`. `settings` needs capture_settings_free whatever the result. */
int capture_settings_load(capture_settings *settings, capture_archive *archive, const char *member,
                          const char *group, lvds_error *error);

/* The value, or NULL. */
char *capture_settings_find(const capture_settings *settings, const char *key);

/* That of a numbered key, such as probe3. */
char *capture_settings_find_nth(const capture_settings *settings, const char *key, size_t number);

/* Leaves `*value` alone if the key is absent; fails unless it is a whole number up to `limit`. */
int capture_settings_number(const capture_settings *settings, const char *key, uint64_t limit,
                            uint64_t *value, lvds_error *error);

/* The sample rate; 0 if it is absent or says 0. */
int capture_settings_rate(const capture_settings *settings, double *rate_hz, lvds_error *error);

/* The highest number that follows `key`, or -1. */
int64_t capture_settings_highest(const capture_settings *settings, const char *key);

void capture_settings_free(capture_settings *settings);

#endif
