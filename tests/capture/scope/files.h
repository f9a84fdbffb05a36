/* The test wave in each oscilloscope's format. Its codes are -CODE and CODE. */
#ifndef TESTS_CAPTURE_SCOPE_FILES_H
#define TESTS_CAPTURE_SCOPE_FILES_H

#include <stdio.h>

#include "tests/support/waves.h"

enum { CODE = 50 };
#define STEP_S 4e-10

typedef struct file_bytes {
    uint8_t data[1 << 20];
    size_t size;
    bool big_endian;
} file_bytes;

static inline void put_at(file_bytes *file, size_t at, const void *value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        file->data[at + i] = ((const uint8_t *)value)[file->big_endian ? size - 1 - i : i];
    file->size = LVDS_MAX(file->size, at + size);
}

#define PUT_AT(file, at, type, value) put_at(file, at, &(type){(type)(value)}, sizeof(type))
#define PUT(file, type, value) PUT_AT(file, (file)->size, type, value)

static inline void put_text_at(file_bytes *file, size_t at, const char *words)
{
    memcpy(file->data + at, words, strlen(words));
    file->size = LVDS_MAX(file->size, at + strlen(words));
}

static inline void put_text(file_bytes *file, const char *words)
{
    put_text_at(file, file->size, words);
}

static inline int code_of(size_t channel, int64_t sample)
{
    return wave_level(channel, sample) ? CODE : -CODE;
}

static inline file_bytes *new_file(bool big_endian)
{
    static file_bytes file;
    memset(&file, 0, sizeof file);
    file.big_endian = big_endian;
    return &file;
}

static inline const char *save(const char *name, const file_bytes *file)
{
    return scratch_bytes(name, file->data, file->size);
}

#endif
