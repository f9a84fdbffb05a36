/* The sample rate that a heading gives, for rows that have no times: "Sample rate: 1 GSa/s",
 * "Sample Interval,4e-10" or "tInc = 4e-10s", in a line of its own or among the names. */
#include <math.h>

#include "capture/csv/quantity.h"
#include "capture/csv/sniffer.h"
#include "capture/samples/signal.h"

#define MOST_LINES 256
#define LONGEST_VALUE 48
#define SPACES " \u00a0"

typedef enum meaning { NOTHING, RATE, INTERVAL, START } meaning;

static const struct {
    const char *key; /* in the text, spaces and underscores may come between its letters */
    meaning kind;
} keys[] = {{"samplerate", RATE},
            {"samplingrate", RATE},
            {"samplingfrequency", RATE},
            {"samplefrequency", RATE},
            {"fs", RATE},
            {"sampleinterval", INTERVAL},
            {"samplinginterval", INTERVAL},
            {"sampleperiod", INTERVAL},
            {"samplingperiod", INTERVAL},
            {"timeinterval", INTERVAL},
            {"timestep", INTERVAL},
            {"timeincrement", INTERVAL},
            {"xincrement", INTERVAL},
            {"increment", INTERVAL},
            {"tinc", INTERVAL},
            {"xinc", INTERVAL},
            {"deltat", INTERVAL},
            {"dt", INTERVAL},
            {"t0", START}};

static void skip(capture_span *text, const char *characters)
{
    while (text->begin < text->end && strchr(characters, *text->begin))
        text->begin++;
}

static bool take_key(capture_span *text, const char *key)
{
    capture_span rest = *text;
    for (; *key; key++) {
        skip(&rest, SPACES "_");
        if (rest.begin == rest.end || (*rest.begin++ | ' ') != *key)
            return false;
    }
    if (rest.begin < rest.end && !strchr(SPACES ":=([", *rest.begin))
        return false;
    *text = rest;
    return true;
}

typedef struct setting {
    meaning kind;
    bool in_own_cell;               /* the value shares its key's */
    char value[LONGEST_VALUE + 32]; /* with any unit that the key has in brackets */
} setting;

static setting read_setting(capture_span cell, capture_span next)
{
    setting found = {0};
    skip(&cell, SPACES "#;%/");
    for (size_t k = 0; k < LVDS_COUNT(keys) && !found.kind; k++)
        found.kind = take_key(&cell, keys[k].key) ? keys[k].kind : NOTHING;
    skip(&cell, SPACES);
    capture_span unit = {cell.begin, cell.begin};
    if (capture_span_starts(cell, "(") || capture_span_starts(cell, "[")) {
        unit.begin = ++cell.begin;
        while (cell.begin < cell.end && !strchr(")]", *cell.begin))
            cell.begin++;
        unit.end = cell.begin;
    }
    skip(&cell, SPACES ":=)]");
    found.in_own_cell = cell.begin < cell.end;
    cell = found.in_own_cell ? cell : next;
    const char *colon = memchr(cell.begin, ':', capture_span_size(cell)); /* "CH1:0.000002" */
    cell.begin = colon ? colon + 1 : cell.begin;
    lvds_append(found.value, LONGEST_VALUE, "%.*s%.*s", (int)capture_span_size(cell), cell.begin,
                (int)capture_span_size(unit), unit.begin);
    return found;
}

static double seconds_in(const char *value)
{
    capture_decimal number;
    capture_csv_dimension dimension;
    return capture_csv_quantity(capture_span_of(value), &number, &dimension) &&
                   dimension != CAPTURE_CSV_IN_VOLTS
               ? capture_decimal_value(number)
               : 0;
}

static double hertz_in(setting found)
{
    static const char *const units[] = {"samples/s", "Sa/s", "S/s", "sps", "Hz"};
    for (size_t u = 0; u < LVDS_COUNT(units); u++) {
        char *unit = strcasestr(found.value, units[u]);
        if (unit)
            *unit = '\0';
    }
    for (char *space; (space = strstr(found.value, "\u00a0"));)
        memmove(space, space + 2, strlen(space + 2) + 1);
    lvds_append(found.value, sizeof found.value, "Hz");
    double hz = 0;
    capture_read_rate(found.value, strlen(found.value), &hz);
    return hz;
}

/* Returns false if it names the rate in a way that cannot be read. */
static bool apply(capture_csv_sniffer *sniffer, const setting *found)
{
    double *rate_hz = &sniffer->heading->info.samplerate_hz;
    double seconds = found->kind == RATE ? 0 : seconds_in(found->value);
    if (found->kind == START && fabs(seconds) < 1e6)
        sniffer->layout->first_s = seconds;
    if (found->kind == RATE && *rate_hz == 0)
        *rate_hz = hertz_in(*found);
    if (found->kind == INTERVAL && *rate_hz == 0 && seconds > 1e-18 && seconds < 1e6)
        *rate_hz = capture_roundest(1 / seconds, 1e-12);
    return found->kind == START || *rate_hz > 0;
}

void capture_csv_leave_out_settings(capture_csv_sniffer *sniffer)
{
    for (size_t c = 0; c < sniffer->layout->column_count; c++) {
        const capture_csv_column_stats *stats = &sniffer->column_stats[c];
        setting found = read_setting(stats->name, capture_span_of(""));
        if (found.kind && found.in_own_cell && stats->filled == 0)
            sniffer->layout->columns[c].role = CAPTURE_CSV_IGNORED;
    }
}

void capture_csv_read_stated_rate(capture_csv_sniffer *sniffer)
{
    const capture_csv_table *table = &sniffer->table;
    const capture_span *unread = NULL;
    for (size_t l = 0; l < LVDS_MIN(table->first_row, MOST_LINES); l++) {
        bool names = table->lines[l].end == table->names.end;
        /* In a table of spaces, a setting is a whole line. */
        capture_csv_row row = capture_csv_row_of(
            table->lines[l], (char)(table->separator == ' ' ? ',' : table->separator));
        capture_csv_cell cell, next;
        for (bool more = capture_csv_next_cell(&row, &cell); more; cell = next) {
            more = capture_csv_next_cell(&row, &next);
            setting found = read_setting(cell.text, next.text);
            if (found.kind && (found.in_own_cell || !names) && !apply(sniffer, &found))
                unread = &table->lines[l];
        }
    }
    if (unread && sniffer->heading->info.samplerate_hz == 0 && !sniffer->rate_given)
        capture_csv_warn(
            sniffer,
            "no sample rate can be read from \"%s\", so there is no time base; give --rate",
            capture_excerpt_of(*unread).text);
}
