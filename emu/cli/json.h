/* JSON output. Building never needs checking: if memory ran out on the way, printing says so. */
#ifndef EMU_CLI_JSON_H
#define EMU_CLI_JSON_H

#include <cJSON.h>

#include "lvds/finding.h"
#include "lvds/link.h"
#include "lvds/signal.h"

/* The object that everything else is added to. */
cJSON *cli_json_root(void);

/* Prints `root` on standard output and deletes it. */
int cli_json_print(cJSON *root, lvds_error *error);

/* These add to an object, or to an array if `key` is NULL. NULL and NaN become null. */
cJSON *cli_json_add(cJSON *parent, const char *key, cJSON *item);
void cli_json_number(cJSON *parent, const char *key, double value);
void cli_json_string(cJSON *parent, const char *key, const char *value);

/* A figure that is 0 when it is not known. */
void cli_json_positive(cJSON *parent, const char *key, double value);

/* Adds "link", and returns it. Without `signal`, channels are named as synth names them.
 * `ambiguous` may be NULL. */
cJSON *cli_json_link(cJSON *parent, const lvds_link *link, const lvds_signal *signal,
                     double clock_hz, const lvds_findings *ambiguous);

/* Adds "timing". */
void cli_json_timing(cJSON *parent, const lvds_timing *timing);

/* Appends an object with "id" and "message" for each. */
void cli_json_findings(cJSON *array, const lvds_findings *findings);

#endif
