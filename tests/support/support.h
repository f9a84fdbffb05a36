/* What tests share. Criterion runs each test in a process of its own, from the project's root. */
#ifndef TESTS_SUPPORT_SUPPORT_H
#define TESTS_SUPPORT_SUPPORT_H

#include <criterion/criterion.h>
#include <stddef.h>
#include <string.h>

#include "lvds/error.h"

/* Formats a string that lives as long as the test. */
const char *text(const char *format, ...) LVDS_PRINTF(1, 2);

/* A path in a folder of this test's own, which is removed when the test ends. */
const char *scratch(const char *name);

/* Writes a scratch file and returns its path. */
const char *scratch_bytes(const char *name, const void *data, size_t size);
const char *scratch_text(const char *name, const char *content);

/* A file's content, ending in an extra zero byte; it lives as long as the test. `size` may be NULL.
 */
const char *slurp(const char *path, size_t *size);

/* The absolute path of a file under ../shared/data; skips the test where that folder is absent. */
const char *shared_data(const char *name);

/* Skips the test unless the program is installed. */
void need_program(const char *name);

/* Sanitizers make code several times slower, so under them the longest lists of similar cases are
 * stepped through. The plain build runs every case. */
#ifdef __SANITIZE_ADDRESS__
#define CASE_STEP 3
#else
#define CASE_STEP 1
#endif

typedef struct outcome {
    int status; /* 128 + n for signal n */
    const char *out, *err;
} outcome;

/* Runs a shell command in the scratch folder, where `lvdsemu` is the program under test. */
outcome run(const char *format, ...) LVDS_PRINTF(1, 2);

/* The same, and asserts status 0. */
outcome run_ok(const char *format, ...) LVDS_PRINTF(1, 2);

void assert_contains(const char *haystack, const char *needle);

/* Asserts that a library call did not fail, showing the message of the lvds_error `error`. */
#define assert_ok(call) cr_assert_geq((call), 0, "%s", error.message)

#endif
