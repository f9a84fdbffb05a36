/* Decimal numbers in text, eight digits at a time and with no locale. Readers here look up to 16
 * bytes past the number. */
#ifndef CAPTURE_TEXT_NUMBER_H
#define CAPTURE_TEXT_NUMBER_H

#include "lvds/util.h"

/* Times stay within this many ticks of zero, so that their differences cannot overflow. */
#define CAPTURE_LATEST_TICK INT64_C(4600000000000000000)

extern const uint64_t capture_powers_of_ten[20];

static inline bool capture_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* -1 if it is none. */
static inline int capture_hex_digit(char c)
{
    if (capture_is_digit(c))
        return c - '0';
    return (c | ' ') >= 'a' && (c | ' ') <= 'f' ? (c | ' ') - 'a' + 10 : -1;
}

#define CAPTURE_ZERO_DIGITS UINT64_C(0x3030303030303030)

/* `word` holds eight characters, each exclusive-ored with '0'. Sets the top bit of the first that
 * is not a digit, and perhaps of later ones. */
static inline uint64_t capture_non_digits(uint64_t word)
{
    return ((word + 0x7676767676767676u) | word) & 0x8080808080808080u;
}

static inline unsigned capture_leading_digits(uint64_t word)
{
    uint64_t others = capture_non_digits(word);
    return others ? (unsigned)__builtin_ctzll(others) / 8 : 8;
}

/* The value of eight such digits: neighbours merge into pairs, then fours, then the whole. */
static inline uint64_t capture_eight_digits(uint64_t word)
{
    word = (word * (10 << 8 | 1) >> 8) & 0x00ff00ff00ff00ffu;
    word = (word * (100 << 16 | 1) >> 16) & 0x0000ffff0000ffffu;
    return word * (UINT64_C(10000) << 32 | 1) >> 32;
}

/* Reads up to 16 digits and returns how many. */
static inline unsigned capture_read_digits(const char *text, uint64_t *value)
{
    uint64_t first = lvds_load64(text) ^ CAPTURE_ZERO_DIGITS;
    uint64_t second = lvds_load64(text + 8) ^ CAPTURE_ZERO_DIGITS;
    unsigned count = capture_leading_digits(first);
    if (count < 8) {
        *value = count ? capture_eight_digits(first << (64 - 8 * count)) : 0;
        return count;
    }
    count = capture_leading_digits(second);
    *value = capture_eight_digits(first) * capture_powers_of_ten[count] +
             (count ? capture_eight_digits(second << (64 - 8 * count)) : 0);
    return 8 + count;
}

/* `digits` times ten to the `exponent`, which is also the place of the last digit kept. */
typedef struct capture_decimal {
    uint64_t digits;
    int exponent;
    bool negative;
} capture_decimal;

/* Reads a number with optional sign, fraction and exponent; its point is a full stop or `point`.
 * Returns its end, or NULL if there is none. Digits after the nineteenth are dropped. */
const char *capture_read_decimal(const char *text, char point, capture_decimal *number);

double capture_decimal_value(capture_decimal number);

/* The number times ten to the `shift`, rounded. False if that is past CAPTURE_LATEST_TICK. */
bool capture_decimal_ticks(capture_decimal number, int shift, int64_t *ticks);

/* Writes `value` with at least `width` digits, at most 20, and returns the end. */
char *capture_write_digits(char *text, uint64_t value, int width);

/* Reads a frequency at the start of text[size], such as "8 MHz" or "2,4 MHz", up to its unit. */
bool capture_read_rate(const char *text, size_t size, double *hz);

/* The power of ten that a unit from "s" to "fs" stands for. False for anything else. */
bool capture_read_time_unit(const char *text, size_t size, int *exponent);

#endif
