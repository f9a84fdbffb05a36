/* The level changes in one piece of text, which is parsed without knowing what came before.
 *
 * Each wire gets a list of rising times: when it was first given a level, then each flip. An
 * unknown value (x, z) leaves the level as it was, and the last value at one time wins. */
#ifndef CAPTURE_TEXT_CHANGES_H
#define CAPTURE_TEXT_CHANGES_H

#include <stdbool.h>
#include <stdint.h>

#include "lvds/error.h"

typedef enum capture_level {
    CAPTURE_LOW,
    CAPTURE_HIGH,
    CAPTURE_UNKNOWN,
    CAPTURE_SKIPPED, /* of a wire that nobody wants */
    CAPTURE_NO_LEVEL /* of a character that is not a value */
} capture_level;

typedef struct capture_wire {
    uint32_t first, next, limit; /* its list in `times`, which has a spare slot before it */
    uint32_t expected;           /* room to start with, going by the piece before */
    uint32_t zeros;              /* of a vector's first wire: how many top bits are known to be 0 */
    uint32_t level;              /* the latest */
} capture_wire;

typedef struct capture_changes {
    capture_wire *wires;
    int64_t *times;
    size_t used, capacity;
    bool exhausted; /* memory ran out, and changes were lost */
} capture_changes;

/* Every wire starts as skipped. */
int capture_changes_open(capture_changes *changes, size_t wire_count, lvds_error *error);

/* Empties the lists of these wires and stops skipping them. No other may have a list. */
void capture_changes_reset(capture_changes *changes, const uint32_t *wires, size_t count);

void capture_changes_skip_all(capture_changes *changes, size_t wire_count);

/* The level of a VCD or VHDL value character. */
capture_level capture_level_of(char value);

void capture_changes_put_any(capture_changes *changes, capture_wire *wire, capture_level level,
                             int64_t time);

/* The same for a known level, with the usual case in line. */
static inline void capture_changes_put(capture_changes *changes, capture_wire *wire, uint32_t level,
                                       int64_t time)
{
    if (__builtin_expect(wire->level == level, 0))
        return;
    int64_t *slot = changes->times + wire->next;
    if (__builtin_expect(wire->next == wire->limit || slot[-1] == time, 0)) {
        capture_changes_put_any(changes, wire, (capture_level)level, time);
        return;
    }
    *slot = time;
    wire->next++;
    wire->level = level;
}

/* Sets a vector from value characters, most significant first, extended on the left as in VCD.
 * False if one is not a value. */
bool capture_changes_put_vector(capture_changes *changes, uint32_t first_wire, uint32_t width,
                                const char *values, size_t count, int64_t time);

void capture_changes_close(capture_changes *changes);

#endif
