#include "capture/scope/spice_plot.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "capture/io/endian.h"

enum { LINE_SIZE = 4096, READ_BYTES = 128 << 10, MOST_OTHER_LINES = 65536 };

static int fail_at(const capture_stream *stream, const char *what, lvds_error *error)
{
    return lvds_fail(error, LVDS_ERR_INPUT, "%s: at byte %" PRId64 ": %s",
                     capture_stream_name(stream), capture_stream_tell(stream), what);
}

/* Takes `size` bytes, or what is left, from a buffer that is filled in large pieces. */
static ssize_t take(capture_stream *stream, size_t size, const uint8_t **data, lvds_error *error)
{
    ssize_t held = 0;
    if (capture_stream_held(stream) < size)
        held = capture_stream_peek(stream, LVDS_MAX(size, READ_BYTES), data, error);
    return held < 0 ? held : capture_stream_take(stream, size, size, data, error);
}

/* Reads the next line that is not blank, without its leading spaces, and cuts it if it is too long.
 * Returns 1, or 0 at the end of the file. A last line with no end is taken as cut short. */
static int read_line(capture_stream *stream, bool wide, char line[LINE_SIZE], lvds_error *error)
{
    size_t length = 0, unit = wide ? 2 : 1;
    for (;;) {
        const uint8_t *data;
        ssize_t size = take(stream, unit, &data, error);
        if (size < 0)
            return (int)size;
        if ((size_t)size < unit)
            return length || size ? fail_at(stream, "the file is cut short", error) : 0;
        unsigned character = wide ? capture_load16(data) : *data;
        if (character == '\n' && length)
            break;
        bool skipped = character == '\r' || character == 0xfeff || (character <= ' ' && !length);
        if (!skipped && length < LINE_SIZE - 1)
            line[length++] = (char)(character > 0xff ? '?' : character);
    }
    line[length] = '\0';
    return 1;
}

static bool is_wide(const uint8_t *head, size_t size)
{
    return size >= 2 && ((head[0] && !head[1]) || (head[0] == 0xff && head[1] == 0xfe));
}

bool capture_spice_begins(const uint8_t *head, size_t size)
{
    char text[LINE_SIZE];
    size_t length = 0;
    for (size_t i = 0; i < size && length < sizeof text - 1; i++)
        if (head[i] && head[i] < 0x80)
            text[length++] = (char)head[i];
    text[length] = '\0';
    return strncasecmp(text, "Title:", 6) == 0 && strcasestr(text, "\nPlotname:");
}

static const char *value_of(const char *line, const char *key)
{
    size_t length = strlen(key);
    return strncasecmp(line, key, length) == 0 ? line + length + strspn(line + length, " \t")
                                               : NULL;
}

static int read_variable(capture_spice_plot *plot, size_t index, char *line,
                         const capture_stream *stream, lvds_error *error)
{
    char *rest, *number = strtok_r(line, " \t", &rest), *name = strtok_r(NULL, " \t", &rest);
    const char *kind = strtok_r(NULL, " \t", &rest);
    if (!kind || strtoul(number, NULL, 10) != index)
        return fail_at(stream, "the list of variables does not agree with their number", error);
    if (index == 0)
        plot->transient = strcasecmp(kind, "time") == 0 && !plot->complex;
    if (index == 0 || strcasecmp(kind, "voltage") != 0 ||
        plot->voltage_count++ >= LVDS_COUNT(plot->variable_of))
        return 0;
    plot->variable_of[plot->voltages.count] = index;
    return capture_names_add(&plot->voltages, name, error);
}

/* The first variable may share the line of the word "Variables:". */
static int read_variables(capture_spice_plot *plot, capture_stream *stream, char line[LINE_SIZE],
                          lvds_error *error)
{
    if (plot->variable_count > CAPTURE_SPICE_MAX_VARIABLES)
        return lvds_fail(error, LVDS_ERR_LIMIT,
                         "%s: more than the limit of %d variables; name the link's nodes in a "
                         ".save line",
                         capture_stream_name(stream), CAPTURE_SPICE_MAX_VARIABLES);
    const char *first = value_of(line, "Variables:");
    memmove(line, first, strlen(first) + 1);
    int status = 0;
    for (size_t i = 0; status >= 0 && i < plot->variable_count; i++) {
        if ((i || !*line) && (status = read_line(stream, plot->wide, line, error)) <= 0)
            return status;
        status = read_variable(plot, i, line, stream, error);
    }
    return status;
}

typedef struct heading {
    bool from_ltspice, doubles, listed;
} heading;

static void read_setting(capture_spice_plot *plot, heading *seen, const char *line)
{
    const char *value;
    if ((value = value_of(line, "Plotname:"))) {
        for (size_t i = 0; value[i] && i < sizeof plot->name - 1; i++)
            plot->name[i] = (char)(value[i] >= ' ' && value[i] <= '~' ? value[i] : '?');
    } else if ((value = value_of(line, "Flags:"))) {
        plot->complex = strcasestr(value, "complex");
        plot->by_variable = strcasestr(value, "fastaccess");
        plot->stepped = strcasestr(value, "stepped");
        seen->doubles = strcasestr(value, "double");
    } else if ((value = value_of(line, "No. Variables:")) && !seen->listed) {
        plot->variable_count = strtoul(value, NULL, 10);
    } else if ((value = value_of(line, "No. Points:"))) {
        plot->point_count = LVDS_MAX(strtoll(value, NULL, 10), 0);
    } else if ((value = value_of(line, "Offset:"))) {
        plot->time_offset = lvds_strtod(value, NULL);
    } else if ((value = value_of(line, "Command:"))) {
        seen->from_ltspice |= strcasestr(value, "LTspice") != NULL;
    }
}

int capture_spice_read_heading(capture_spice_plot *plot, capture_stream *stream, lvds_error *error)
{
    const uint8_t *head;
    ssize_t size = capture_stream_peek(stream, 2, &head, error);
    *plot = (capture_spice_plot){.wide = size > 0 && is_wide(head, (size_t)size)};
    char line[LINE_SIZE];
    int status = size < 0 ? (int)size : read_line(stream, plot->wide, line, error);
    if (status <= 0)
        return status;
    if (!strcasestr(line, "Title:") && !value_of(line, "Plotname:"))
        return fail_at(stream, "expected the title of a plot, or the end of the file", error);
    heading seen = {.from_ltspice = plot->wide};
    for (int count = 0; !value_of(line, "Binary:") && !value_of(line, "Values:"); count++) {
        read_setting(plot, &seen, line);
        if (value_of(line, "Variables:") && !seen.listed) {
            seen.listed = true;
            status = read_variables(plot, stream, line, error);
        }
        if (status < 0 || (status = read_line(stream, plot->wide, line, error)) < 0)
            return status;
        if (status == 0 || count > MOST_OTHER_LINES)
            return fail_at(stream, "the heading has no end: the file is cut short", error);
    }
    if (!seen.listed || !plot->variable_count)
        return fail_at(stream, "the heading lists no variables", error);
    plot->binary = value_of(line, "Binary:");
    plot->signed_times = seen.from_ltspice;
    plot->value_bytes = seen.from_ltspice && !seen.doubles ? sizeof(float) : sizeof(double);
    return 1;
}

static float to_volts(double value)
{
    return fabs(value) < 1e30 ? (float)value : NAN;
}

static int read_binary_point(const capture_spice_plot *plot, capture_stream *stream, double *time,
                             float *volts, lvds_error *error)
{
    size_t size = plot->complex ? plot->variable_count * 2 * sizeof(double)
                                : sizeof(double) + (plot->variable_count - 1) * plot->value_bytes;
    const uint8_t *data;
    ssize_t taken = take(stream, size, &data, error);
    if (taken < (ssize_t)size)
        return taken <= 0 ? (int)taken : fail_at(stream, "the file is cut short", error);
    *time = capture_load_double(data);
    for (size_t v = 0; v < plot->voltages.count; v++) {
        const uint8_t *value =
            data + sizeof(double) + (plot->variable_of[v] - 1) * plot->value_bytes;
        if (plot->value_bytes == sizeof(float))
            memcpy(&volts[v], value, sizeof(float));
        else
            volts[v] = to_volts(capture_load_double(value));
    }
    return 1;
}

/* A line for each variable; the first begins with the point's number. */
static int read_text_point(const capture_spice_plot *plot, capture_stream *stream, double *time,
                           float *volts, lvds_error *error)
{
    char line[LINE_SIZE];
    for (size_t i = 0, v = 0; i < plot->variable_count; i++) {
        int status = read_line(stream, plot->wide, line, error);
        if (status <= 0)
            return status < 0 || i == 0 ? status : fail_at(stream, "the file is cut short", error);
        const char *text = i ? line : line + strspn(line, "0123456789"), *end;
        bool numbered = i || (text > line && (*text == ' ' || *text == '\t'));
        double value = lvds_strtod(text, &end);
        if (!numbered || end == text || (end[strspn(end, " \t")] && !plot->complex))
            return fail_at(stream, "the line before does not hold the next value", error);
        if (i == 0)
            *time = value;
        else if (v < plot->voltages.count && plot->variable_of[v] == i)
            volts[v++] = to_volts(value);
    }
    return 1;
}

int capture_spice_read_point(const capture_spice_plot *plot, capture_stream *stream, double *time,
                             float *volts, lvds_error *error)
{
    int status =
        (plot->binary ? read_binary_point : read_text_point)(plot, stream, time, volts, error);
    if (status <= 0)
        return status;
    *time = (plot->signed_times ? fabs(*time) : *time) + plot->time_offset;
    return fabs(*time) < 1e30 || !plot->transient
               ? 1
               : fail_at(stream, "the time of the point before makes no sense", error);
}
