/* Small things that every module needs. */
#ifndef LVDS_UTIL_H
#define LVDS_UTIL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "lvds/error.h"

#define LVDS_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define LVDS_MIN(a, b) ((a) < (b) ? (a) : (b))
#define LVDS_MAX(a, b) ((a) > (b) ? (a) : (b))
#define LVDS_CLAMP(value, low, high) LVDS_MIN(LVDS_MAX(value, low), high)
#define LVDS_PI 3.14159265358979323846

/* Kernels work in whole vectors, so their buffers have this many spare bytes at the end. */
#define LVDS_PADDING 256

/* Asks for what a kernel will read a line or two from now, since a link has more lanes than the
 * hardware follows streams. Prefetching past the end of a buffer is harmless. */
static inline void lvds_prefetch_ahead(const uint8_t *address)
{
    __builtin_prefetch(address + 1176);
}

/* For qsort. */
static inline int lvds_compare_doubles(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

/* Little-endian, at any alignment. */
static inline uint64_t lvds_load64(const void *from)
{
    uint64_t value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void lvds_store64(void *to, uint64_t value)
{
    memcpy(to, &value, sizeof value);
}

/* SplitMix64: the next value of the sequence that `*state` seeds. */
static inline uint64_t lvds_random(uint64_t *state)
{
    uint64_t z = (*state += 0x9e3779b97f4a7c15u);
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return z ^ (z >> 31);
}

/* Uniform in [0, 1). */
static inline double lvds_random_unit(uint64_t *state)
{
    return (double)(lvds_random(state) >> 11) * 0x1p-53;
}

/* `size` zeroed bytes plus LVDS_PADDING, 64-byte aligned; NULL on failure. Release with free. */
void *lvds_alloc_padded(size_t size);

/* The same, but not zeroed, so that pages which are never written cost nothing. A large one asks
 * for huge pages, since faulting in a frame page by page takes longer than decoding ten. */
void *lvds_alloc_untouched(size_t size);

/* Makes the array whose pointer is at `array` hold `needed` items plus LVDS_PADDING bytes, growing
 * it geometrically; new room is zeroed. On failure the array is left as it was. */
int lvds_reserve(void *array, size_t *capacity, size_t needed, size_t item_size, lvds_error *error);

/* Appends to the string in `text[size]`, cutting what does not fit. */
void lvds_append(char *text, size_t size, const char *format, ...) LVDS_PRINTF(3, 4);

/* Reads a positive frequency written as 1e9, 1G, 1 GHz or 65MHz, whatever the locale. A small m
 * means mega, as it does to sigrok. */
bool lvds_parse_hz(const char *text, double *hz);

/* strtod with a decimal point whatever the locale. */
double lvds_strtod(const char *text, const char **end);

#endif
