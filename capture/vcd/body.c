/* The value changes of a VCD file. A tight loop takes what is usual, and hands every other word to
 * the full grammar. */
#include "capture/text/number.h"
#include "capture/vcd/vcd.h"

#define refuse(chunk, ...) (lvds_error_set(&(chunk)->error, LVDS_ERR_INPUT, __VA_ARGS__), false)

/* Whether a word that starts so is a value whose code is the next word. */
static bool takes_code(char first)
{
    return (first | ' ') == 'b' || (first | ' ') == 'r' || (first | ' ') == 's';
}

/* A code may look like a time or like a value, so count the values that lead up to the word. */
static bool is_code(const char *text, const char *word)
{
    bool code = false;
    for (;; code = !code) {
        while (word > text && capture_vcd_is_space(word[-1]))
            word--;
        const char *end = word;
        while (word > text && !capture_vcd_is_space(word[-1]))
            word--;
        if (word == end || !takes_code(*word))
            return code;
    }
}

size_t capture_vcd_find_cut(const char *text, size_t from, size_t size)
{
    const char *first = text + (from > 1 ? from - 1 : 1), *mark = text + size;
    while (mark > first && (mark = memrchr(first, '#', (size_t)(mark - first)))) {
        if (capture_vcd_is_space(mark[-1]) && capture_is_digit(mark[1]) && !is_code(text, mark))
            return (size_t)(mark - text);
    }
    return 0;
}

/* Takes the next word off the text at `*at`; it is empty at the end. */
static capture_span take_word(const char **at, const char *end)
{
    const char *begin = *at;
    while (begin < end && capture_vcd_is_space(*begin))
        begin++;
    const char *stop = begin;
    while (stop < end && (uint8_t)*stop > ' ') {
        /* The top bit marks the first byte that is a space or less. */
        uint64_t bytes = lvds_load64(stop);
        uint64_t low = (bytes - 0x2121212121212121u) & ~bytes & 0x8080808080808080u;
        stop += low ? __builtin_ctzll(low) / 8 : 8;
    }
    stop += stop == begin && begin < end;
    *at = LVDS_MIN(stop, end);
    return (capture_span){begin, *at};
}

static void note_instant(capture_chunk *chunk, const char *at)
{
    if (!chunk->first_at) {
        chunk->first_at = at;
        chunk->first_time = chunk->time;
    }
}

static bool parse_time(const capture_vcd_syntax *syntax, capture_chunk *chunk, capture_span word)
{
    capture_decimal number;
    int64_t time;
    if (capture_read_decimal(word.begin + 1, ',', &number) != word.end)
        return refuse(chunk, "\"%s\" is not a time: the file is damaged or cut short",
                      capture_excerpt_of(word).text);
    if (!capture_decimal_ticks(number, syntax->decimals, &time)) {
        lvds_error_set(&chunk->error, LVDS_ERR_LIMIT, "the time \"%s\" is past the limit of 4.6e%d",
                       capture_excerpt_of(word).text, 18 - syntax->decimals);
        return false;
    }
    if (syntax->decimals == 0 && number.exponent < 0 &&
        capture_decimal_value(number) != (double)time)
        return refuse(chunk, "the time \"%s\" has a fraction, unlike all at the start of the file",
                      capture_excerpt_of(word).text);
    if (chunk->first_at && time < chunk->time)
        return refuse(chunk, CAPTURE_TIME_RUNS_BACK);
    chunk->time = time;
    note_instant(chunk, word.begin);
    return true;
}

static bool parse_change(const capture_vcd_syntax *syntax, capture_chunk *chunk, capture_span word,
                         const char **at)
{
    bool apart = takes_code(*word.begin);
    if (!apart && capture_level_of(*word.begin) == CAPTURE_NO_LEVEL)
        return refuse(chunk, "\"%s\" is neither a time nor a value: the file is damaged",
                      capture_excerpt_of(word).text);
    capture_span values = {word.begin + apart, apart ? word.end : word.begin + 1};
    capture_span code = {values.end, word.end};
    if (apart || (code.begin == code.end && **at == ' '))
        code = take_word(at, chunk->text.end);
    if (code.begin == code.end)
        return refuse(chunk, "the value \"%s\" has no code: the file is damaged or cut short",
                      capture_excerpt_of(word).text);
    const capture_vcd_variable *variable = capture_vcd_codes_find(&syntax->codes, code);
    if (!variable)
        return refuse(chunk, "the code \"%s\" was not declared: the file is damaged or cut short",
                      capture_excerpt_of(code).text);
    note_instant(chunk, word.begin);
    bool bits = !apart || (*word.begin | ' ') == 'b';
    if (bits && !capture_changes_put_vector(&chunk->changes, variable->wire, variable->width,
                                            values.begin, capture_span_size(values), chunk->time))
        return refuse(chunk, "\"%s\" is not a binary value: the file is damaged",
                      capture_excerpt_of(word).text);
    return true;
}

static bool parse_word(const capture_vcd_syntax *syntax, capture_chunk *chunk, capture_span word,
                       const char **at)
{
    if (chunk->in_comment)
        chunk->in_comment = !capture_span_is(word, "$end");
    else if (*word.begin == '#')
        return parse_time(syntax, chunk, word);
    else if (*word.begin != '$')
        return parse_change(syntax, chunk, word, at);
    else if (capture_span_is(word, "$dumpoff"))
        chunk->recording = CAPTURE_PAUSES;
    else if (capture_span_is(word, "$dumpon"))
        chunk->recording = CAPTURE_RESUMES;
    else /* $dumpvars and its kin hold ordinary changes; any other section is passed over */
        chunk->in_comment = !capture_span_starts(word, "$dump") && !capture_span_is(word, "$end");
    return true;
}

/* Most times have as many digits as the one before and differ only in the last eight. Guessing so
 * saves arithmetic, and lets the processor run ahead without waiting to learn the length. */
typedef struct time_guess {
    size_t digits;       /* 8 to 15; with 0 there is no guess */
    uint64_t lead, mask; /* the "#" and the digits before the last eight */
    uint64_t base;       /* their value */
} time_guess;

/* Reads the whole time that `at` starts, and returns how many digits it has; 0 for anything else.
 */
static inline size_t read_usual_time(time_guess *guess, const char *at, uint64_t *time)
{
    if (guess->digits && (lvds_load64(at) & guess->mask) == guess->lead) {
        uint64_t last = lvds_load64(at + guess->digits - 7) ^ CAPTURE_ZERO_DIGITS;
        if (capture_non_digits(last) == 0 && (uint8_t)at[guess->digits + 1] <= ' ') {
            *time = guess->base + capture_eight_digits(last);
            return guess->digits;
        }
    }
    size_t digits = capture_read_digits(at + 1, time);
    if (digits >= 8 && digits < 16) {
        uint64_t mask = UINT64_MAX >> 8 * (15 - digits);
        *guess = (time_guess){digits, lvds_load64(at) & mask, mask,
                              *time - *time % capture_powers_of_ten[8]};
    }
    return (uint8_t)at[digits + 1] <= ' ' ? digits : 0;
}

/* Takes whole times and one-bit changes with a one-character code, each with the space after it,
 * and returns where something else starts. The zero byte after the text stops it at the latest. */
static const char *parse_usual(const capture_vcd_syntax *syntax, capture_chunk *chunk,
                               time_guess *guess, const char *at)
{
    capture_changes *changes = &chunk->changes;
    capture_wire *wires = changes->wires;
    int64_t time = chunk->time;
    for (;;) {
        while ((*at & ~1) == '0') {
            uint32_t wire = syntax->codes.direct[(uint8_t)at[1]];
            if (wire == CAPTURE_VCD_NO_WIRE || (uint8_t)at[2] > ' ')
                break;
            capture_changes_put(changes, &wires[wire], *at & 1, time);
            at += 3;
        }
        if (*at == '#') {
            uint64_t next;
            size_t digits = read_usual_time(guess, at, &next);
            if (!digits || (int64_t)next < time)
                break;
            time = (int64_t)next;
            at += digits + 2;
        } else if (*at == '\n') {
            at++;
        } else {
            break;
        }
    }
    chunk->time = time;
    return at;
}

void capture_vcd_parse(const void *context, capture_chunk *chunk)
{
    const capture_vcd_syntax *syntax = context;
    const char *at = chunk->text.begin, *end = chunk->text.end;
    time_guess guess = {0};
    for (;;) {
        if (chunk->first_at && !chunk->in_comment && syntax->decimals == 0)
            at = parse_usual(syntax, chunk, &guess, at);
        at = LVDS_MIN(at, end);
        capture_span word = take_word(&at, end);
        chunk->stop = word.begin;
        if (word.begin == end || !parse_word(syntax, chunk, word, &at))
            return;
        if (chunk->recording != CAPTURE_GOES_ON) {
            chunk->stop = at;
            return;
        }
    }
}
