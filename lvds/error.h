/* Errors. A function that can fail returns a negative lvds_status and fills an lvds_error. */
#ifndef LVDS_ERROR_H
#define LVDS_ERROR_H

#include <stddef.h>

typedef enum lvds_status {
    LVDS_OK = 0,
    LVDS_ERR_USAGE = -1,   /* the caller or user asked for something that makes no sense */
    LVDS_ERR_INPUT = -2,   /* unreadable, foreign or damaged input */
    LVDS_ERR_LIMIT = -3,   /* input past a stated limit */
    LVDS_ERR_NO_LINK = -4, /* a readable capture that holds no link */
    LVDS_ERR_OUTPUT = -5,  /* output could not be written */
    LVDS_ERR_MEMORY = -6,
    LVDS_ERR_INTERRUPTED = -7, /* the user or another thread cancelled the work before its end */
    LVDS_ERR_ENOUGH = -8       /* a callback has all that it wanted; the work is complete */
} lvds_status;

/* The message gives file, place, cause and what to do, with no final newline or full stop. */
typedef struct lvds_error {
    lvds_status status;
    char message[1024];
} lvds_error;

#define LVDS_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

/* Fills `error`, which may be NULL. */
void lvds_error_set(lvds_error *error, lvds_status status, const char *format, ...)
    LVDS_PRINTF(3, 4);

/* Fills `error` and yields `status`; a macro, so that static analysis sees the value. */
#define lvds_fail(error, status, ...) (lvds_error_set(error, status, __VA_ARGS__), (int)(status))
#define lvds_fail_memory(error) lvds_fail(error, LVDS_ERR_MEMORY, "out of memory")

/* Puts "prefix: " before the message; `error` may be NULL. */
void lvds_error_prefix(lvds_error *error, const char *prefix);

/* Where bytes go, for code that knows nothing of files. `write` takes all of them or fails. */
typedef struct lvds_sink {
    int (*write)(void *context, const void *data, size_t size, lvds_error *error);
    void *context;
} lvds_sink;

#endif
