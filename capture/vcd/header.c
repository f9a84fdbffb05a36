/* The declarations of a VCD file, read word by word: lines mean nothing. */
#include <math.h>
#include <stdlib.h>

#include "capture/text/number.h"
#include "capture/vcd/vcd.h"

#define READ_BYTES ((size_t)64 << 10)
#define MAX_WORD_MIB 1
#define MAX_CODE_BYTES 64
#define MAX_WIDTH (1 << 20)
#define MAX_VARIABLES (1 << 20)
#define MAX_DEPTH 1024
#define KEPT_BYTES                                                                                 \
    (CAPTURE_MAX_TEXT_NAME_BYTES * 3 + 256) /* of a section: a name, escaped, and more */

typedef struct header {
    capture_heading *heading;
    capture_vcd_codes *codes;
    lvds_error *error;
    bool ours, from_vivado, has_trigger, has_window, untimed, has_timescale;
    size_t variable_count;
    char section[KEPT_BYTES + LVDS_PADDING]; /* its words, a space after each */
    size_t section_size;
    char path[CAPTURE_MAX_TEXT_NAME_BYTES + KEPT_BYTES]; /* the scopes, a dot after each */
    size_t path_sizes[MAX_DEPTH + 1], depth;
} header;

static int fail_here(header *self)
{
    return capture_text_locate(&self->heading->text, self->heading->line, self->error);
}

#define refuse(self, status, ...)                                                                  \
    (lvds_error_set((self)->error, status, __VA_ARGS__), fail_here(self), (int)(status))

/* The word is valid until the next call. */
static int read_word(header *self, capture_span *word)
{
    capture_text *text = &self->heading->text;
    size_t size = 0;
    do {
        const char *at = text->held.begin;
        for (; size == 0 && at < text->held.end && capture_vcd_is_space(*at); at++)
            self->heading->line += *at == '\n';
        capture_text_skip(text, at);
        while (!capture_vcd_is_space(at[size]))
            size++;
        if (size > (size_t)MAX_WORD_MIB << 20)
            return refuse(self, LVDS_ERR_LIMIT, "a word is longer than the limit of %d MiB",
                          MAX_WORD_MIB);
    } while (size == capture_piece_size(&text->held) && capture_text_more(text, READ_BYTES));
    *word = (capture_span){text->held.begin, text->held.begin + size};
    capture_text_skip(text, word->end);
    if (size)
        return 0;
    int status = capture_text_verdict(text, self->heading->line, self->error);
    return status < 0 ? status
                      : refuse(self, LVDS_ERR_INPUT,
                               "the file ends before $enddefinitions: it was cut short");
}

/* Keeps the words up to $end, as many as fit. */
static int read_section(header *self)
{
    self->section_size = 0;
    for (;;) {
        capture_span word;
        int status = read_word(self, &word);
        if (status < 0)
            return status;
        if (capture_span_is(word, "$end"))
            break;
        size_t size = LVDS_MIN(capture_span_size(word), KEPT_BYTES - self->section_size);
        memcpy(self->section + self->section_size, word.begin, size);
        self->section_size += size;
        if (self->section_size < KEPT_BYTES)
            self->section[self->section_size++] = ' ';
    }
    self->section[self->section_size] = '\0';
    return 0;
}

static capture_span whole_section(const header *self)
{
    return (capture_span){self->section, self->section + self->section_size - !!self->section_size};
}

static capture_span take_word(capture_span *words)
{
    const char *space = memchr(words->begin, ' ', capture_span_size(*words));
    capture_span word = {words->begin, space ? space : words->end};
    words->begin = space ? space + 1 : words->end;
    return word;
}

static int on_version(header *self)
{
    self->ours = capture_span_starts(whole_section(self), CAPTURE_VCD_WRITER " ");
    self->from_vivado = strstr(self->section, "Vivado") || strcasestr(self->section, "chipscopy");
    return 0;
}

/* sigrok, DSView and our own files say "Acquisition with 7/8 channels at 8 MHz". */
static int on_comment(header *self)
{
    static const char lead[] = " channels at ";
    capture_info *info = &self->heading->info;
    const char *rate = strstr(self->section, lead);
    if (rate && capture_span_starts(whole_section(self), "Acquisition with"))
        capture_read_rate(rate + strlen(lead), strlen(rate + strlen(lead)), &info->samplerate_hz);
    self->untimed |= self->ours && strstr(self->section, CAPTURE_VCD_UNTIMED);
    info->signal.clocked |= self->ours && strstr(self->section, CAPTURE_VCD_CLOCKED);
    return 0;
}

static int on_timescale(header *self)
{
    capture_span words = whole_section(self);
    capture_decimal number;
    const char *unit = capture_read_decimal(words.begin, ',', &number);
    if (unit && unit < words.end && *unit == ' ')
        unit++;
    int exponent = 0;
    bool readable =
        unit && !number.negative && abs(number.exponent) < 20 &&
        (capture_read_time_unit(unit, (size_t)(words.end - unit), &exponent) || number.digits == 0);
    if (!readable)
        return refuse(self, LVDS_ERR_INPUT, "the timescale \"%s\" is not like \"1 ns\"",
                      capture_excerpt_of(words).text);
    number.exponent += exponent;
    self->heading->info.signal.tick_s = capture_decimal_value(number);
    self->has_timescale = true;
    return 0;
}

static int on_scope(header *self)
{
    capture_span name = whole_section(self);
    take_word(&name);
    size_t at = self->path_sizes[self->depth], size = capture_span_size(name);
    if (self->depth == MAX_DEPTH)
        return refuse(self, LVDS_ERR_LIMIT, "scopes nest deeper than the limit of %d", MAX_DEPTH);
    if (at + size >= CAPTURE_MAX_TEXT_NAME_BYTES)
        return refuse(self, LVDS_ERR_LIMIT, "a scope's name is longer than the limit of %d bytes",
                      CAPTURE_MAX_TEXT_NAME_BYTES);
    memcpy(self->path + at, name.begin, size);
    self->path[at + size] = '.';
    self->path_sizes[++self->depth] = size ? at + size + 1 : at;
    return 0;
}

static int on_upscope(header *self)
{
    self->depth -= self->depth > 0;
    return 0;
}

/* The variable's full name, with no space before a range. */
static capture_span spell_name(header *self, capture_span words)
{
    char *end = self->path + self->path_sizes[self->depth];
    bool in_range = false;
    for (const char *at = words.begin; at < words.end; at++) {
        int high = self->ours && *at == '%' && words.end - at > 2 ? capture_hex_digit(at[1]) : -1;
        in_range = *at == '[' || (in_range && *at != ']');
        if (high >= 0 && capture_hex_digit(at[2]) >= 0) {
            *end = (char)(high << 4 | capture_hex_digit(at[2]));
            end += *end != '\0';
            at += 2;
        } else if (*at != ' ' || (at[1] != '[' && !in_range)) {
            *end++ = *at;
        }
    }
    return (capture_span){self->path, end};
}

static int add_channels(header *self, capture_span name, uint32_t wire, uint32_t width)
{
    capture_span stem = name;
    capture_range range;
    bool ranged = capture_split_range(&stem, &range) && capture_range_width(range) == width &&
                  (!self->ours || capture_is_bit_name(name));
    if (!ranged)
        range = (capture_range){(int32_t)width - 1, 0};
    int status = capture_channels_add(&self->heading->channels, ranged ? stem : name,
                                      ranged || width > 1 ? &range : NULL, wire, self->error);
    return status < 0 ? fail_here(self) : 0;
}

static int declare(header *self, capture_span code, uint32_t width, capture_span name)
{
    const capture_vcd_variable *alias = capture_vcd_codes_find(self->codes, code);
    uint32_t wire = alias ? alias->wire : (uint32_t)self->heading->channels.wire_count;
    if (alias && alias->width < width)
        return refuse(self, LVDS_ERR_INPUT, "the code \"%s\" was declared before with fewer bits",
                      capture_excerpt_of(code).text);
    if (!alias && capture_vcd_codes_add(self->codes, code, wire, width, self->error) < 0)
        return LVDS_ERR_MEMORY;
    self->has_trigger |= capture_span_is(name, "_TRIGGER");
    self->has_window |= capture_span_is(name, "_WINDOW");
    return width ? add_channels(self, spell_name(self, name), wire, width) : 0;
}

static int on_var(header *self)
{
    static const char *const bitless[] = {"real", "shortreal", "string"};
    capture_span words = whole_section(self), type = take_word(&words), code = take_word(&words);
    uint64_t width = 0;
    const char *digits = code.begin;
    for (; code.begin < code.end && capture_is_digit(*code.begin); code.begin++)
        width = LVDS_MIN(width * 10 + (uint64_t)(*code.begin - '0'), UINT32_MAX);
    /* Scopy runs the width into the code. */
    bool has_width = code.begin > digits;
    if (code.begin == code.end)
        code = take_word(&words);
    if (!has_width || code.begin == code.end || words.begin == words.end)
        return refuse(self, LVDS_ERR_INPUT, "\"$var %s\" lacks its width, code or name",
                      capture_excerpt_of(whole_section(self)).text);
    for (size_t t = 0; t < LVDS_COUNT(bitless); t++)
        width = capture_span_starts(type, bitless[t]) ? 0 : width;
    if (width > MAX_WIDTH)
        return refuse(self, LVDS_ERR_LIMIT, "\"%s\" is wider than the limit of %d bits",
                      capture_excerpt_of(words).text, MAX_WIDTH);
    if (capture_span_size(code) > MAX_CODE_BYTES)
        return refuse(self, LVDS_ERR_LIMIT, "a code is longer than the limit of %d bytes",
                      MAX_CODE_BYTES);
    if (++self->variable_count > MAX_VARIABLES)
        return refuse(self, LVDS_ERR_LIMIT,
                      "more variables than the limit of %d; dump only the link's signals",
                      MAX_VARIABLES);
    return declare(self, code, (uint32_t)width, words);
}

static int settle(header *self)
{
    capture_info *info = &self->heading->info;
    if (self->heading->channels.count == 0)
        return refuse(self, LVDS_ERR_INPUT,
                      "no logic signal is declared; real and string variables are not read");
    /* An ILA declares picoseconds but counts samples; the variables that it adds give it away. */
    bool from_ila = self->has_trigger && (self->from_vivado || self->has_window) && !self->ours;
    info->signal.clocked |= from_ila;
    self->heading->ends_in_sample = from_ila;
    if (from_ila || self->untimed)
        info->signal.tick_s = 0;
    else if (info->signal.tick_s == 0)
        info->warning =
            self->has_timescale
                ? "the timescale is zero, so there is no time base; give --rate or --clock"
                : "there is no $timescale, so no time base; give --rate or --clock";
    if (info->samplerate_hz > 0 && info->signal.tick_s > 0)
        info->signal.resolution_s = fmax(1 / info->samplerate_hz, info->signal.tick_s);
    return 1;
}

/* Returns 1 after the last section. */
static int read_declaration(header *self)
{
    static const struct {
        const char *keyword;
        int (*handle)(header *self);
    } sections[] = {{"$var", on_var},           {"$scope", on_scope},
                    {"$upscope", on_upscope},   {"$timescale", on_timescale},
                    {"$comment", on_comment},   {"$version", on_version},
                    {"$enddefinitions", settle}};
    capture_span word;
    int status = read_word(self, &word);
    if (status < 0 || capture_span_is(word, "$end"))
        return status;
    /* Some tools print a banner first. */
    if (*word.begin != '$' && self->variable_count == 0)
        return 0;
    if (*word.begin != '$')
        return refuse(self, LVDS_ERR_INPUT,
                      "found \"%s\" where a declaration or $enddefinitions belongs",
                      capture_excerpt_of(word).text);
    size_t s = 0;
    while (s < LVDS_COUNT(sections) && !capture_span_is(word, sections[s].keyword))
        s++;
    status = read_section(self);
    return status < 0 || s == LVDS_COUNT(sections) ? status : sections[s].handle(self);
}

int capture_vcd_read_header(capture_heading *heading, lvds_error *error)
{
    header *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->heading = heading;
    self->codes = &((capture_vcd_syntax *)heading->syntax)->codes;
    self->error = error;
    int status;
    while ((status = read_declaration(self)) == 0)
        continue;
    free(self);
    return LVDS_MIN(status, 0);
}
