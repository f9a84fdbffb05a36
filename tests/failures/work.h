/* The work that is made to fail. */
#ifndef TESTS_FAILURES_WORK_H
#define TESTS_FAILURES_WORK_H

#include "lvds/error.h"

/* Runs a command of the program, or "library FILE", or "library" alone for a round trip through
 * words. Results go to standard output. Returns an exit status or an error. */
int work_run(int argc, char **argv, lvds_error *error);

#endif
