#include "capture/text/changes.h"

#include <stdlib.h>

#include "lvds/util.h"

#define SHORTEST_LIST 2
#define NARROW_BITS 16

int capture_changes_open(capture_changes *changes, size_t wire_count, lvds_error *error)
{
    changes->wires = calloc(wire_count + 1, sizeof *changes->wires);
    if (!changes->wires)
        return lvds_fail_memory(error);
    capture_changes_skip_all(changes, wire_count);
    return lvds_reserve(&changes->times, &changes->capacity, 1, sizeof *changes->times, error);
}

void capture_changes_reset(capture_changes *changes, const uint32_t *wires, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        capture_wire *wire = &changes->wires[wires[i]];
        uint32_t length = wire->next - wire->first;
        *wire = (capture_wire){.expected = length + length / 4, .level = CAPTURE_UNKNOWN};
    }
    changes->used = 0;
    changes->exhausted = false;
}

void capture_changes_skip_all(capture_changes *changes, size_t wire_count)
{
    for (size_t w = 0; w < wire_count; w++)
        changes->wires[w] = (capture_wire){.level = CAPTURE_SKIPPED};
}

capture_level capture_level_of(char value)
{
    static const char low[] = "0lL", high[] = "1hH", unknown[] = "xXzZuUwW-";
    if (memchr(low, value, sizeof low - 1))
        return CAPTURE_LOW;
    if (memchr(high, value, sizeof high - 1))
        return CAPTURE_HIGH;
    return memchr(unknown, value, sizeof unknown - 1) ? CAPTURE_UNKNOWN : CAPTURE_NO_LEVEL;
}

/* Moves the wire's list to a longer place at the end of `times`. */
static bool grow(capture_changes *changes, capture_wire *wire)
{
    uint32_t length = wire->next - wire->first;
    size_t room = LVDS_MAX(length ? length * 2 : wire->expected, SHORTEST_LIST);
    size_t first = changes->used + 1;
    if (changes->exhausted || lvds_reserve(&changes->times, &changes->capacity, first + room,
                                           sizeof *changes->times, NULL) < 0) {
        changes->exhausted = true;
        return false;
    }
    changes->times[first - 1] = INT64_MIN;
    memcpy(changes->times + first, changes->times + wire->first, length * sizeof *changes->times);
    changes->used = first + room;
    wire->first = (uint32_t)first;
    wire->next = wire->first + length;
    wire->limit = (uint32_t)changes->used;
    return true;
}

void capture_changes_put_any(capture_changes *changes, capture_wire *wire, capture_level level,
                             int64_t time)
{
    if (wire->level == CAPTURE_SKIPPED)
        return;
    if (wire->next > wire->first && changes->times[wire->next - 1] == time) {
        wire->next--;
        wire->level = wire->next > wire->first ? !wire->level : CAPTURE_UNKNOWN;
    }
    if (level == CAPTURE_UNKNOWN || level == wire->level)
        return;
    if (wire->next < wire->limit || grow(changes, wire)) {
        changes->times[wire->next++] = time;
        wire->level = level;
    }
}

/* The bits of a bus of lanes change at random, so this does not branch on whether one did. */
static inline void put_bit(capture_changes *changes, capture_wire *wire, uint32_t level,
                           int64_t time)
{
    int64_t *slot = changes->times + wire->next;
    if (wire->next == wire->limit || slot[-1] == time) {
        capture_changes_put_any(changes, wire, (capture_level)level, time);
        return;
    }
    *slot = time;
    wire->next += wire->level != level;
    wire->level = level;
}

bool capture_changes_put_vector(capture_changes *changes, uint32_t first_wire, uint32_t width,
                                const char *values, size_t count, int64_t time)
{
    capture_wire *bits = changes->wires + first_wire;
    if (width == 0 || bits->level == CAPTURE_SKIPPED)
        return true;
    uint32_t given = (uint32_t)LVDS_MIN(count, width);
    for (uint32_t bit = 0; bit < given; bit++) {
        char value = values[count - 1 - bit];
        if ((value & ~1) == '0' && width <= NARROW_BITS)
            put_bit(changes, &bits[bit], value & 1, time);
        else if ((value & ~1) == '0')
            capture_changes_put(changes, &bits[bit], value & 1, time);
        else if (capture_level_of(value) != CAPTURE_NO_LEVEL)
            capture_changes_put_any(changes, &bits[bit], capture_level_of(value), time);
        else
            return false;
    }
    if (count == 0 || capture_level_of(values[0]) == CAPTURE_UNKNOWN) {
        bits->zeros = LVDS_MIN(bits->zeros, width - given);
        return true;
    }
    /* Passing over known zeros keeps a short value cheap however wide the vector is. */
    for (uint32_t bit = given; bit < width - bits->zeros; bit++)
        capture_changes_put(changes, &bits[bit], CAPTURE_LOW, time);
    bits->zeros = width - given;
    return true;
}

void capture_changes_close(capture_changes *changes)
{
    free(changes->wires);
    free(changes->times);
}
