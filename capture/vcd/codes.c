#include "capture/vcd/codes.h"

#include <stdlib.h>

#include "lvds/util.h"

#define FEWEST_SLOT_BITS 10

void capture_vcd_codes_init(capture_vcd_codes *codes)
{
    *codes = (capture_vcd_codes){0};
    for (size_t c = 0; c < LVDS_COUNT(codes->direct); c++)
        codes->direct[c] = CAPTURE_VCD_NO_WIRE;
}

/* The first eight bytes of text[size], or all of them if there are fewer. */
static uint64_t leading_bytes(const char *text, size_t size)
{
    return lvds_load64(text) & (size < 8 ? (UINT64_C(1) << 8 * size) - 1 : UINT64_MAX);
}

/* The slot that holds the code, or the empty one where it belongs. */
static inline uint32_t *find_slot(const capture_vcd_codes *codes, const char *code, size_t size)
{
    uint64_t hash = 0, lead = leading_bytes(code, size);
    for (size_t i = 0; i < size; i += 8)
        hash = (hash ^ hash >> 29 ^ leading_bytes(code + i, size - i)) * 0x9e3779b97f4a7c15u;
    size_t mask = ((size_t)1 << codes->slot_bits) - 1;
    for (size_t at = (size_t)(hash >> (64 - codes->slot_bits));; at = (at + 1) & mask) {
        if (!codes->slots[at])
            return &codes->slots[at];
        const capture_vcd_variable *variable = &codes->variables[codes->slots[at] - 1];
        const char *known = codes->text + variable->code;
        if (variable->code_size == size && leading_bytes(known, size) == lead &&
            (size <= 8 || memcmp(known, code, size) == 0))
            return &codes->slots[at];
    }
}

const capture_vcd_variable *capture_vcd_codes_find(const capture_vcd_codes *codes,
                                                   capture_span code)
{
    uint32_t number = codes->slots ? *find_slot(codes, code.begin, capture_span_size(code)) : 0;
    return number ? &codes->variables[number - 1] : NULL;
}

static void enter(capture_vcd_codes *codes, size_t index)
{
    const capture_vcd_variable *variable = &codes->variables[index];
    *find_slot(codes, codes->text + variable->code, variable->code_size) = (uint32_t)index + 1;
}

static int widen_table(capture_vcd_codes *codes, lvds_error *error)
{
    unsigned bits = LVDS_MAX(codes->slot_bits + 2, FEWEST_SLOT_BITS);
    uint32_t *slots = calloc((size_t)1 << bits, sizeof *slots);
    if (!slots)
        return lvds_fail_memory(error);
    free(codes->slots);
    codes->slots = slots;
    codes->slot_bits = bits;
    for (size_t v = 0; v < codes->count; v++)
        enter(codes, v);
    return 0;
}

int capture_vcd_codes_add(capture_vcd_codes *codes, capture_span code, uint32_t wire,
                          uint32_t width, lvds_error *error)
{
    size_t size = capture_span_size(code);
    if (lvds_reserve(&codes->text, &codes->text_capacity, codes->text_size + size, 1, error) < 0 ||
        lvds_reserve(&codes->variables, &codes->capacity, codes->count + 1,
                     sizeof *codes->variables, error) < 0 ||
        (codes->count >= ((size_t)1 << codes->slot_bits) / 2 && widen_table(codes, error) < 0))
        return LVDS_ERR_MEMORY;
    memcpy(codes->text + codes->text_size, code.begin, size);
    codes->variables[codes->count] =
        (capture_vcd_variable){wire, width, (uint32_t)codes->text_size, (uint32_t)size};
    codes->text_size += size;
    enter(codes, codes->count++);
    if (size == 1 && width == 1)
        codes->direct[(uint8_t)*code.begin] = wire;
    return 0;
}

void capture_vcd_codes_release(capture_vcd_codes *codes)
{
    free(codes->variables);
    free(codes->text);
    free(codes->slots);
}
