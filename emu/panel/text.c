#include "emu/panel/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "capture/io/input.h"
#include "capture/text/encoding.h"
#include "lvds/util.h"

int emu_read_text_file(const char *path, size_t limit, char **text, lvds_error *error)
{
    uint8_t *data;
    size_t size;
    int status = capture_read_file(path, limit, &data, &size, error);
    if (status < 0)
        return status;
    status = capture_decode_text(data, size, text, error);
    free(data);
    return emu_error_at(error, status, "%s", path);
}

const char *emu_skip_blanks(const char *text)
{
    for (;;) {
        text += strspn(text, " \t");
        if (strncmp(text, "\xc2\xa0", 2) != 0)
            return text;
        text += 2;
    }
}

const char *emu_next_line(const char *text)
{
    text += strcspn(text, "\n");
    return *text ? text + 1 : text;
}

bool emu_starts_with(const char *text, const char *word)
{
    return strncasecmp(text, word, strlen(word)) == 0;
}

bool emu_take_number(const char **text, double *value)
{
    const char *start = emu_skip_blanks(*text), *end;
    size_t plain = strspn(start, "+-.0123456789eE");
    if (plain == 0)
        return false;
    *value = lvds_strtod(start, &end);
    if (end == start || end > start + plain || !isfinite(*value))
        return false;
    *text = end;
    return true;
}

int emu_error_at(lvds_error *error, int status, const char *format, ...)
{
    char place[sizeof error->message];
    va_list args;
    va_start(args, format);
    vsnprintf(place, sizeof place, format, args);
    va_end(args);
    if (status < 0)
        lvds_error_prefix(error, place);
    return status;
}

emu_figure emu_format_figure(double value, int decimals)
{
    emu_figure figure = {"-"};
    if (isnan(value))
        return figure;
    long long one = llround(pow(10, decimals));
    long long scaled = llround(fmin(fabs(value) * (double)one, 1e18));
    snprintf(figure.text, sizeof figure.text, "%s%lld", value < 0 && scaled ? "-" : "",
             scaled / one);
    long long fraction = scaled % one;
    for (; fraction && fraction % 10 == 0; fraction /= 10)
        decimals--;
    if (fraction)
        lvds_append(figure.text, sizeof figure.text, ".%0*lld", decimals, fraction);
    return figure;
}
