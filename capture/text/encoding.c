#include "capture/text/encoding.h"

#include <stdlib.h>

#include "lvds/util.h"

#define REPLACEMENT 0xfffd
#define SNIFFED_BYTES 4096

static size_t put_utf8(char *text, uint32_t code)
{
    static const uint8_t leads[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t size = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    text[0] = (char)(leads[size] | code >> 6 * (size - 1));
    for (size_t i = 1; i < size; i++)
        text[i] = (char)(0x80 | (code >> 6 * (size - 1 - i) & 0x3f));
    return size;
}

/* Reads one character and returns its size; a stray byte stands for itself. */
static size_t get_utf8(const uint8_t *data, size_t size, uint32_t *code)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t length = data[0] >= 0xf0 ? 4 : data[0] >= 0xe0 ? 3 : 2;
    *code = data[0];
    if (data[0] < 0xc0 || data[0] >= 0xf8 || length > size)
        return 1;
    uint32_t value = data[0] & (0x7fu >> length);
    for (size_t i = 1; i < length; i++) {
        if ((data[i] & 0xc0) != 0x80)
            return 1;
        value = value << 6 | (data[i] & 0x3f);
    }
    if (value < smallest[length] || value > 0x10ffff || (value & ~0x7ffu) == 0xd800)
        return 1;
    *code = value;
    return length;
}

static uint32_t unit_at(capture_encoding encoding, const uint8_t *data)
{
    if (encoding == CAPTURE_UTF8)
        return data[0];
    return (uint32_t)(encoding == CAPTURE_UTF16LE ? data[0] | data[1] << 8
                                                  : data[0] << 8 | data[1]);
}

/* With no mark, UTF-16 shows by the zero byte in each ASCII character. */
static capture_encoding guess_encoding(const uint8_t *head, size_t size)
{
    size_t zeros[2] = {0, 0}, units = size / 2;
    for (size_t i = 0; i < units * 2; i++)
        zeros[i & 1] += head[i] == 0;
    if (zeros[1] > units / 2 && zeros[0] <= units / 8)
        return CAPTURE_UTF16LE;
    return zeros[0] > units / 2 && zeros[1] <= units / 8 ? CAPTURE_UTF16BE : CAPTURE_UTF8;
}

capture_decoder capture_decoder_for(const uint8_t *head, size_t size)
{
    static const struct {
        const char *bytes;
        capture_encoding encoding;
    } marks[] = {{"\xef\xbb\xbf", CAPTURE_UTF8},
                 {"\xff\xfe", CAPTURE_UTF16LE},
                 {"\xfe\xff", CAPTURE_UTF16BE}};
    size = LVDS_MIN(size, SNIFFED_BYTES);
    capture_decoder decoder = {.encoding = guess_encoding(head, size)};
    for (size_t m = 0; m < LVDS_COUNT(marks); m++) {
        size_t length = strlen(marks[m].bytes);
        if (size >= length && memcmp(head, marks[m].bytes, length) == 0)
            decoder = (capture_decoder){.encoding = marks[m].encoding, .mark_size = length};
    }
    size_t step = decoder.encoding == CAPTURE_UTF8 ? 1 : 2;
    bool feeds = false;
    for (size_t i = 0; i + step <= size && !feeds; i += step)
        feeds = unit_at(decoder.encoding, head + i) == '\n';
    /* With no line end in sight, changing every CR is the safe course. */
    decoder.bare_returns = !feeds;
    return decoder;
}

static size_t from_utf16(capture_encoding encoding, const uint8_t *data, size_t *size, char *text)
{
    size_t taken = 0, made = 0;
    while (taken + 2 <= *size) {
        uint32_t code = unit_at(encoding, data + taken);
        if ((code & 0xfc00) == 0xd800) {
            if (taken + 4 > *size)
                break;
            uint32_t second = unit_at(encoding, data + taken + 2);
            if ((second & 0xfc00) == 0xdc00) {
                code = 0x10000 + ((code & 0x3ff) << 10 | (second & 0x3ff));
                taken += 2;
            }
        }
        taken += 2;
        made += put_utf8(text + made, (code & ~0x7ffu) == 0xd800 ? REPLACEMENT : code);
    }
    *size = taken;
    return made;
}

size_t capture_decoder_run(const capture_decoder *decoder, const uint8_t *data, size_t *size,
                           char *text)
{
    size_t made = *size;
    if (decoder->encoding != CAPTURE_UTF8)
        made = from_utf16(decoder->encoding, data, size, text);
    else if (made && (const char *)data != text)
        memcpy(text, data, made);
    for (size_t i = 0; decoder->bare_returns && i < made; i++) {
        if (text[i] == '\r' && (i + 1 == made || text[i + 1] != '\n'))
            text[i] = '\n';
    }
    return made;
}

static bool is_binary(const char *text, size_t size)
{
    size_t controls = 0;
    for (size_t i = 0; i < size; i++)
        controls += (uint8_t)text[i] < ' ' && (text[i] < '\t' || text[i] > '\r');
    return memchr(text, 0, size) || controls > 1 + size / 32;
}

/* Makes every line end in a line feed alone, and the text a string. */
static void unify_line_ends(char *text, size_t size)
{
    size_t made = 0;
    for (size_t i = 0; i < size; i++) {
        if (text[i] != '\r')
            text[made++] = text[i];
        else if (i + 1 == size || text[i + 1] != '\n')
            text[made++] = '\n';
    }
    text[made] = '\0';
}

/* `text` has room for `size` * 3 / 2 + 1 bytes. Returns how many it got. */
static size_t decode_all(const uint8_t *data, size_t size, char *text)
{
    capture_decoder decoder = capture_decoder_for(data, size);
    size -= decoder.mark_size;
    return size ? capture_decoder_run(&decoder, data + decoder.mark_size, &size, text) : 0;
}

bool capture_decode_head(const uint8_t *head, size_t size, char *text, size_t capacity)
{
    size_t made = decode_all(head, LVDS_MIN(size, (capacity - 1) / 3 * 2), text);
    /* A file that is damaged further on still starts as text. */
    bool binary = is_binary(text, LVDS_MIN(made, 32));
    unify_line_ends(text, made);
    return !binary;
}

/* Text that was copied from a web page or a data sheet has no-break spaces. */
static void unify_spaces(char *text)
{
    char *to = text;
    for (const char *from = text; *from; from++) {
        bool no_break = from[0] == '\xc2' && from[1] == '\xa0';
        *to++ = (char)(no_break ? ' ' : *from);
        from += no_break;
    }
    *to = '\0';
}

int capture_decode_text(const uint8_t *data, size_t size, char **text, lvds_error *error)
{
    char *decoded = calloc(size + size / 2 + 1, 1);
    if (!decoded)
        return lvds_fail_memory(error);
    size_t made = decode_all(data, size, decoded);
    if (is_binary(decoded, made)) {
        free(decoded);
        return lvds_fail(error, LVDS_ERR_INPUT, "holds binary data, not text");
    }
    unify_line_ends(decoded, made);
    unify_spaces(decoded);
    *text = decoded;
    return 0;
}

size_t capture_clean_text(const char *text, size_t size, char *clean)
{
    size_t made = 0;
    for (size_t i = 0; i < size;) {
        uint32_t code;
        i += get_utf8((const uint8_t *)text + i, size - i, &code);
        made += put_utf8(clean + made, code < ' ' || (code >= 0x7f && code < 0xa0) ? ' ' : code);
    }
    clean[made] = '\0';
    return made;
}

char *capture_clean_name(const char *name, size_t size)
{
    char *clean = malloc(size * 2 + 1);
    if (clean)
        capture_clean_text(name, size, clean);
    return clean;
}
