#include "capture/text/number.h"

#include <math.h>
#include <strings.h>

#define LARGEST_EXPONENT 9999

const uint64_t capture_powers_of_ten[20] = {1u,
                                            10u,
                                            100u,
                                            1000u,
                                            10000u,
                                            100000u,
                                            1000000u,
                                            10000000u,
                                            100000000u,
                                            1000000000u,
                                            10000000000u,
                                            100000000000u,
                                            1000000000000u,
                                            10000000000000u,
                                            100000000000000u,
                                            1000000000000000u,
                                            10000000000000000u,
                                            100000000000000000u,
                                            1000000000000000000u,
                                            10000000000000000000u};

/* Appends a run of digits to the number and returns its end. */
static inline const char *append_digits(const char *text, bool fraction, capture_decimal *number)
{
    uint64_t value;
    unsigned count = capture_read_digits(text, &value);
    if (number->digits < capture_powers_of_ten[18 - count]) {
        number->digits = number->digits * capture_powers_of_ten[count] + value;
        number->exponent -= fraction ? (int)count : 0;
        text += count;
    }
    for (; capture_is_digit(*text); text++) {
        bool fits = number->digits < capture_powers_of_ten[18];
        if (fits)
            number->digits = number->digits * 10 + (uint64_t)(*text - '0');
        number->exponent += !fits - fraction;
    }
    return text;
}

static const char *append_exponent(const char *text, capture_decimal *number)
{
    const char *digit = text + 1 + (text[1] == '-' || text[1] == '+');
    if (!capture_is_digit(*digit))
        return text;
    int exponent = 0;
    for (; capture_is_digit(*digit); digit++)
        exponent = LVDS_MIN(exponent * 10 + (*digit - '0'), LARGEST_EXPONENT);
    number->exponent += text[1] == '-' ? -exponent : exponent;
    return digit;
}

const char *capture_read_decimal(const char *text, char point, capture_decimal *number)
{
    static const char minus_sign[] = "\u2212";
    capture_decimal read = {.negative = *text == '-'};
    if (*text == '-' || *text == '+') {
        text++;
    } else if (memcmp(text, minus_sign, sizeof minus_sign - 1) == 0) {
        read.negative = true;
        text += sizeof minus_sign - 1;
    }
    const char *end = append_digits(text, false, &read);
    if ((*end == '.' || *end == point) && (end > text || capture_is_digit(end[1])))
        end = append_digits(end + 1, true, &read);
    if (end == text)
        return NULL;
    if (*end == 'e' || *end == 'E')
        end = append_exponent(end, &read);
    *number = read;
    return end;
}

double capture_decimal_value(capture_decimal number)
{
    size_t places = (size_t)(number.exponent < 0 ? -number.exponent : number.exponent);
    double scale = places < LVDS_COUNT(capture_powers_of_ten)
                       ? (double)capture_powers_of_ten[places]
                       : pow(10, fmin((double)places, 300));
    double size = (double)number.digits;
    size = number.exponent < 0 ? size / scale : size * scale;
    return number.negative ? -size : size;
}

bool capture_decimal_ticks(capture_decimal number, int shift, int64_t *ticks)
{
    int places = number.exponent + shift, most = (int)LVDS_COUNT(capture_powers_of_ten) - 1;
    uint64_t size = 0;
    if (places >= 0) {
        if (__builtin_mul_overflow(number.digits, capture_powers_of_ten[LVDS_MIN(places, most)],
                                   &size))
            return false;
    } else if (-places <= most) {
        uint64_t divisor = capture_powers_of_ten[-places];
        size = (number.digits + divisor / 2) / divisor;
    }
    if (size > (uint64_t)CAPTURE_LATEST_TICK)
        return false;
    *ticks = number.negative ? -(int64_t)size : (int64_t)size;
    return true;
}

char *capture_write_digits(char *text, uint64_t value, int width)
{
    int count = width;
    while (count < (int)LVDS_COUNT(capture_powers_of_ten) && value >= capture_powers_of_ten[count])
        count++;
    for (int i = count; i-- > 0; value /= 10)
        text[i] = (char)('0' + value % 10);
    return text + count;
}

bool capture_read_rate(const char *text, size_t size, double *hz)
{
    char rate[48] = {0};
    memcpy(rate, text, LVDS_MIN(size, sizeof rate - 1));
    char *unit = strcasestr(rate, "hz"), *comma = strchr(rate, ',');
    if (!unit)
        return false;
    *unit = '\0';
    if (comma && capture_is_digit(comma[1]))
        *comma = '.';
    double value;
    if (!lvds_parse_hz(rate, &value) || value < 1e-6 || value > 1e18)
        return false;
    *hz = value;
    return true;
}

bool capture_read_time_unit(const char *text, size_t size, int *exponent)
{
    static const struct {
        const char *name;
        int exponent;
    } units[] = {{"s", 0},
                 {"sec", 0},
                 {"second", 0},
                 {"seconds", 0},
                 {"ms", -3},
                 {"milliseconds", -3},
                 {"us", -6},
                 {"\u00b5s", -6},
                 {"\u03bcs", -6},
                 {"\xb5s", -6},
                 {"microseconds", -6},
                 {"ns", -9},
                 {"nanoseconds", -9},
                 {"ps", -12},
                 {"picoseconds", -12},
                 {"fs", -15}};
    for (size_t u = 0; u < LVDS_COUNT(units); u++) {
        if (strlen(units[u].name) == size && strncasecmp(text, units[u].name, size) == 0) {
            *exponent = units[u].exponent;
            return true;
        }
    }
    return false;
}
