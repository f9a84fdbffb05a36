/* Rows of logic levels. Most rows differ from the one before only in their time and in some 0 that
 * is now a 1, so they are compared with it eight bytes at a time instead of being split. */
#include "capture/csv/layout.h"

#define PATTERN_WORDS 64
#define PATTERN_BYTES (PATTERN_WORDS * 8)
/* A short cell can set a wide bus, so the size of the text alone does not bound a block's. */
#define MOST_BUS_BITS ((size_t)2 << 20)
/* Multiplying by this gathers the lowest bits of eight bytes in the top one. */
#define GATHER 0x0102040810204080u

/* The last row from the end of its time to its line feed. */
typedef struct pattern {
    size_t size; /* 0 if there is none */
    uint64_t words[PATTERN_WORDS];
    uint8_t fixed[PATTERN_BYTES];       /* the bits that must not change */
    uint64_t level_bits[PATTERN_WORDS]; /* the bits that are levels */
    uint32_t wires[PATTERN_BYTES];
} pattern;

typedef struct parser {
    const capture_csv_layout *layout;
    capture_chunk *chunk;
    char point; /* the decimal comma, if there can be one */
    pattern last;
    size_t bus_bits; /* set so far */
    char bits[CAPTURE_CSV_MAX_BUS_BITS];
} parser;

typedef enum outcome { ROW_TAKEN, ROW_STARTS_WINDOW, ROW_REFUSED } outcome;

static outcome refuse_cell(parser *self, size_t column, capture_span cell)
{
    capture_csv_refuse_cell(self->layout, column, cell, &self->chunk->error);
    return ROW_REFUSED;
}

static outcome take_time(parser *self, size_t column, capture_span cell)
{
    const capture_csv_layout *layout = self->layout;
    capture_chunk *chunk = self->chunk;
    capture_decimal number;
    int64_t time;
    if (!capture_csv_read_time(layout, cell, &number))
        return refuse_cell(self, column, cell);
    if (!capture_decimal_ticks(number, layout->shift, &time)) {
        lvds_error_set(&chunk->error, LVDS_ERR_LIMIT, "the time \"%s\" is past the limit of 4.6e%d",
                       capture_excerpt_of(cell).text, 18 - layout->shift);
        return ROW_REFUSED;
    }
    if (layout->shift == 0 && layout->unit_s == 0 &&
        capture_decimal_value(number) != (double)time && number.exponent < 0)
        return refuse_cell(self, column, cell);
    if (chunk->first_at && time < chunk->time) {
        lvds_error_set(&chunk->error, LVDS_ERR_INPUT, CAPTURE_TIME_RUNS_BACK);
        return ROW_REFUSED;
    }
    chunk->time = time;
    return ROW_TAKEN;
}

/* Checks the row's width, and reads what says when it is. `*rest` gets the end of a leading time.
 */
static outcome place_row(parser *self, capture_span line, const char **rest)
{
    const capture_csv_layout *layout = self->layout;
    capture_csv_row row = capture_csv_row_of(line, layout->separator);
    capture_csv_cell cell;
    capture_span time = {line.begin, line.begin};
    size_t c = 0, time_column = 0;
    bool new_window = false;
    for (; c < layout->column_count && capture_csv_next_cell(&row, &cell); c++) {
        new_window |=
            layout->columns[c].role == CAPTURE_CSV_WINDOW && capture_span_is(cell.text, "0");
        if (layout->columns[c].role == CAPTURE_CSV_TIME) {
            time = cell.text;
            time_column = c;
        }
    }
    if (capture_csv_check_width(layout, &row, c, &self->chunk->error) < 0)
        return ROW_REFUSED;
    if (new_window && self->chunk->first_at)
        return ROW_STARTS_WINDOW;
    self->chunk->after_gap |= new_window;
    bool plain = time.begin == line.begin && !layout->dated && !layout->origin;
    *rest = plain && !new_window ? time.end : NULL;
    return layout->timed ? take_time(self, time_column, time) : ROW_TAKEN;
}

static void begin_pattern(pattern *last, const char *begin, const char *end)
{
    size_t size = begin ? (size_t)(end - begin) : 0, padded = (size + 7) / 8 * 8;
    last->size = size <= PATTERN_BYTES ? size : 0;
    if (last->size == 0)
        return;
    memcpy(last->words, begin, padded);
    memset(last->level_bits, 0, padded);
    memset(last->fixed, 0, padded);
    memset(last->fixed, 0xff, size);
}

static void mark_level(pattern *last, size_t at, uint32_t wire)
{
    last->fixed[at] = 0xfe;
    last->level_bits[at / 8] |= UINT64_C(1) << at % 8 * 8;
    last->wires[at] = wire;
}

static bool take_value(parser *self, const capture_csv_column *column, capture_span cell,
                       const char *pattern_start)
{
    capture_chunk *chunk = self->chunk;
    capture_span values;
    if (column->role == CAPTURE_CSV_BUS) {
        self->bus_bits += column->width;
        return capture_csv_read_bus(column, cell, self->bits, &values) &&
               capture_changes_put_vector(&chunk->changes, column->wire, column->width,
                                          values.begin, capture_span_size(values), chunk->time);
    }
    if (column->role != CAPTURE_CSV_BIT)
        return true;
    capture_level level = capture_csv_read_level(cell);
    if (level == CAPTURE_NO_LEVEL)
        return false;
    capture_changes_put_any(&chunk->changes, &chunk->changes.wires[column->wire], level,
                            chunk->time);
    if (self->last.size && capture_span_size(cell) == 1 && capture_is_digit(*cell.begin))
        mark_level(&self->last, (size_t)(cell.begin - pattern_start), column->wire);
    return true;
}

/* `next` is where the line after it starts. */
static outcome parse_row(parser *self, capture_span line, const char *next)
{
    const capture_csv_layout *layout = self->layout;
    capture_chunk *chunk = self->chunk;
    const char *rest = NULL;
    outcome placed = place_row(self, line, &rest);
    if (placed != ROW_TAKEN)
        return placed;
    if (!chunk->first_at) {
        chunk->first_at = line.begin;
        chunk->first_time = chunk->time;
    }
    begin_pattern(&self->last, next[-1] == '\n' ? rest : NULL, next);
    capture_csv_row row = capture_csv_row_of(line, layout->separator);
    capture_csv_cell cell;
    for (size_t c = 0; c < layout->column_count && capture_csv_next_cell(&row, &cell); c++) {
        if (!take_value(self, &layout->columns[c], cell.text, rest))
            return refuse_cell(self, c, cell.text);
    }
    chunk->time += !layout->timed;
    return ROW_TAKEN;
}

/* Reads a time that is not before `*time`, and returns its end; NULL for anything unusual. */
static inline const char *read_usual_time(const parser *self, const char *at, int64_t *time)
{
    int shift = self->layout->shift;
    uint64_t whole, part;
    unsigned digits = capture_read_digits(at, &whole);
    const char *end = at + digits;
    bool fraction = shift > 0 && (*end == '.' || *end == self->point);
    unsigned decimals = fraction ? capture_read_digits(end + 1, &part) : 0;
    end += fraction + decimals;
    int64_t next;
    if (digits && (int)digits + shift <= 18 && (int)decimals <= shift && (*end | ' ') != 'e' &&
        !capture_is_digit(*end)) {
        next = (int64_t)(whole * capture_powers_of_ten[shift] +
                         (fraction ? part * capture_powers_of_ten[shift - (int)decimals] : 0));
    } else {
        capture_decimal number;
        end = shift > 0 ? capture_read_decimal(at, self->point, &number) : NULL;
        if (!end || !capture_decimal_ticks(number, shift, &next))
            return NULL;
    }
    if (next < *time)
        return NULL;
    *time = next;
    return end;
}

/* Takes the rows that fit the pattern, and returns where the first that does not starts. */
static const char *parse_usual(parser *self, const char *at)
{
    capture_chunk *chunk = self->chunk;
    pattern *last = &self->last;
    size_t size = last->size, word_count = (size + 7) / 8;
    bool timed = self->layout->timed;
    for (;;) {
        int64_t time = chunk->time;
        const char *rest = timed ? read_usual_time(self, at, &time) : at;
        if (!rest || chunk->text.end - rest < (ptrdiff_t)size)
            return at;
        uint64_t mismatch = 0;
        for (size_t w = 0; w < word_count; w++)
            mismatch |=
                (lvds_load64(rest + w * 8) ^ last->words[w]) & lvds_load64(last->fixed + w * 8);
        if (mismatch)
            return at;
        for (size_t first = 0; first < word_count; first += 8) {
            uint64_t changed = 0;
            for (size_t w = first; w < LVDS_MIN(word_count, first + 8); w++) {
                uint64_t word = lvds_load64(rest + w * 8);
                changed |=
                    ((word ^ last->words[w]) & last->level_bits[w]) * GATHER >> 56 << w % 8 * 8;
                last->words[w] = word;
            }
            for (; changed; changed &= changed - 1) {
                size_t byte = first * 8 + (size_t)__builtin_ctzll(changed);
                capture_changes_put(&chunk->changes, &chunk->changes.wires[last->wires[byte]],
                                    rest[byte] & 1, time);
            }
        }
        chunk->time = time + !timed;
        at = rest + size;
    }
}

static void parse(const void *syntax, capture_chunk *chunk)
{
    parser self;
    self.layout = syntax;
    self.chunk = chunk;
    self.point = self.layout->separator == ',' ? '.' : ',';
    self.last.size = self.bus_bits = 0;
    chunk->time = 0;
    capture_span rest = {chunk->text.begin, chunk->text.end};
    while ((chunk->stop = rest.begin) < rest.end && self.bus_bits < MOST_BUS_BITS) {
        capture_span line = capture_csv_take_row(&rest);
        if (capture_csv_is_no_row(self.layout, line))
            continue;
        if (parse_row(&self, line, rest.begin) != ROW_TAKEN)
            return;
        if (self.last.size)
            rest.begin = parse_usual(&self, rest.begin);
    }
}

const capture_grammar capture_csv_grammar = {&capture_csv_cutter, parse,
                                             capture_csv_release_layout};
