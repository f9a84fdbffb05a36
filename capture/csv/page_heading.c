#include "capture/csv/page_heading.h"

/* FNV-1a, without a form feed or a byte-order mark before the line. */
static uint64_t hash_of(capture_span line)
{
    line.begin += capture_span_starts(line, "\f");
    line.begin += capture_span_starts(line, "\ufeff") ? strlen("\ufeff") : 0;
    uint64_t hash = 0xcbf29ce484222325u;
    for (const char *at = line.begin; at < line.end; at++)
        hash = (hash ^ (uint8_t)*at) * 0x100000001b3u;
    return hash;
}

void capture_csv_page_heading_add(capture_csv_page_heading *self, capture_span line)
{
    if (self->count < CAPTURE_CSV_HEADING_LINES)
        self->hashes[self->count++] = hash_of(line);
}

/* A line that starts as a number does is a row, even if the names are numbers too. */
bool capture_csv_page_heading_has(const capture_csv_page_heading *self, capture_span line)
{
    if (line.begin == line.end || capture_is_digit(*line.begin) || *line.begin == '-' ||
        *line.begin == '+')
        return false;
    uint64_t hash = hash_of(line);
    for (size_t i = 0; i < self->count; i++)
        if (self->hashes[i] == hash)
            return true;
    return false;
}
