#include "lvds/util.h"

#include <ctype.h>
#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/mman.h>

void *lvds_alloc_padded(size_t size)
{
    if (size > SIZE_MAX / 2)
        return NULL;
    size_t whole = (size + LVDS_PADDING + 63) / 64 * 64;
    void *memory = aligned_alloc(64, whole);
    return memory ? memset(memory, 0, whole) : NULL;
}

void *lvds_alloc_untouched(size_t size)
{
    const size_t huge_page = (size_t)2 << 20, unit = size >= huge_page ? huge_page : 64;
    if (size > SIZE_MAX / 2)
        return NULL;
    size_t whole = (size + LVDS_PADDING + unit - 1) / unit * unit;
    void *memory = aligned_alloc(unit, whole);
    if (memory && unit == huge_page)
        madvise(memory, whole, MADV_HUGEPAGE);
    return memory;
}

int lvds_reserve(void *array, size_t *capacity, size_t needed, size_t item_size, lvds_error *error)
{
    char *items;
    memcpy(&items, array, sizeof items);
    if (items && needed <= *capacity)
        return 0;
    if (needed > SIZE_MAX / 4 / item_size)
        return lvds_fail_memory(error);
    size_t kept = items ? *capacity * item_size : 0;
    size_t grown = LVDS_MAX(needed, *capacity + *capacity / 2);
    size_t bytes = grown * item_size + LVDS_PADDING;
    items = realloc(items, bytes);
    if (!items)
        return lvds_fail_memory(error);
    memset(items + kept, 0, bytes - kept);
    memcpy(array, &items, sizeof items);
    *capacity = grown;
    return 0;
}

void lvds_append(char *text, size_t size, const char *format, ...)
{
    size_t used = strlen(text);
    va_list args;
    va_start(args, format);
    vsnprintf(text + used, size - used, format, args);
    va_end(args);
}

double lvds_strtod(const char *text, const char **end)
{
    /* The C locale is built in: asking for it allocates nothing. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    char *stop;
    double value = plain ? strtod_l(text, &stop, plain) : strtod(text, &stop);
    if (plain)
        freelocale(plain);
    if (end)
        *end = stop;
    return value;
}

static const char *skip_spaces(const char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    return text;
}

bool lvds_parse_hz(const char *text, double *hz)
{
    static const char prefixes[] = "kmgt";
    const char *rest;
    double value = lvds_strtod(text, &rest);
    rest = skip_spaces(rest);
    const char *prefix = *rest ? strchr(prefixes, tolower((unsigned char)*rest)) : NULL;
    if (prefix) {
        value *= pow(1000, (double)(prefix - prefixes + 1));
        rest++;
    }
    if (strncasecmp(rest, "hz", 2) == 0)
        rest += 2;
    if (*skip_spaces(rest) || !isfinite(value) || value <= 0)
        return false;
    *hz = value;
    return true;
}
