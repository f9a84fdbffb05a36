/* Five frames of a small split link as raw samples, into which a test writes a rare fault. */
#ifndef TESTS_SUPPORT_SPLIT_SAMPLES_H
#define TESTS_SUPPORT_SPLIT_SAMPLES_H

#include <stdint.h>

#include "tests/support/support.h"

/* One byte a bit: each half's clock and three lanes. */
#define RAW "--format raw --channels 8 --rate 227.5M"
#define MODE "--panel '65 192 204 220 256 60 63 67 75 -HSync -VSync'"
enum { WORD = 7, LINE = 128 * WORD, FRAME = 75 * LINE };
enum { LANES = 0xee, RIGHT_LANES = 0xe0, DE = 8 };

typedef struct samples {
    uint8_t *bytes;
    size_t size, first_pixel;
} samples;

static inline samples healthy(void)
{
    run_ok("lvdsemu synth " MODE " --layout split --mapping jeida-18 --oversample 1 --frames 5 "
           "-o good.bin");
    samples made = {0};
    made.bytes = (uint8_t *)slurp(scratch("good.bin"), &made.size);
    /* DE is the first bit of a word, and words start two bits after the clock rises. */
    size_t at = 1;
    while (made.bytes[at - 1] & 1 || !(made.bytes[at] & 1))
        at++;
    for (at += 2; !(made.bytes[at] & DE);)
        at += WORD;
    made.first_pixel = at;
    return made;
}

static inline size_t start_of(const samples *s, size_t frame, size_t line)
{
    return s->first_pixel + frame * FRAME + line * LINE;
}

static inline void delay_right_half(samples *s, size_t frame, size_t line, size_t lines)
{
    size_t from = start_of(s, frame, line), to = start_of(s, frame, line + lines) - 8 * WORD;
    for (size_t i = to; i-- > from;)
        s->bytes[i] = (s->bytes[i] & ~RIGHT_LANES) | (s->bytes[i - 6 * WORD] & RIGHT_LANES);
}

#endif
