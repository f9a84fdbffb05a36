/* Tektronix .isf: settings as text, `KEY value;`, then `:CURVE #`, a digit n, n digits of a byte
 * count and the samples. A file saved from all channels has several of these in a row. */
#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "capture/format/format.h"
#include "capture/scope/reader.h"
#include "lvds/util.h"

enum { HEADER_BYTES = CAPTURE_PROBE_BYTES };

typedef struct header {
    char text[HEADER_BYTES + 1]; /* settings, each ending in a zero byte */
    size_t size;
    int64_t data, data_bytes; /* the offset of the samples, and their size */
} header;

/* Keys may have a prefix such as :WFMPRE:, and may be cut to `start`. The last one counts. */
static const char *setting(const header *found, const char *start)
{
    const char *value = "";
    for (const char *at = found->text; at < found->text + found->size; at += strlen(at) + 1) {
        const char *key = at + strspn(at, " \r\n"), *end = key + strcspn(key, " ");
        const char *colon = memrchr(key, ':', (size_t)(end - key));
        if (strncasecmp(colon ? colon + 1 : key, start, strlen(start)) == 0)
            value = end + strspn(end, " \"");
    }
    return value;
}

static bool is(const header *found, const char *key, const char *start)
{
    return strncasecmp(setting(found, key), start, strlen(start)) == 0;
}

static double number(const header *found, const char *key)
{
    return lvds_strtod(setting(found, key), NULL);
}

/* Cuts the settings apart up to the '#' that starts the samples, and returns that, or NULL. */
static const char *split(header *found)
{
    bool quoted = false;
    for (char *at = found->text, *start = at; *at; at++) {
        quoted ^= *at == '"';
        if (!quoted && *at == ';') {
            *at = '\0';
            start = at + 1;
            found->size = (size_t)(start - found->text);
        } else if (!quoted && *at == '#' && strcasestr(start, "CURV")) {
            return at;
        }
    }
    return NULL;
}

static int read_header(capture_record *record, int64_t offset, header *found, lvds_error *error)
{
    *found = (header){0};
    ssize_t size = capture_record_read_some(record, offset, found->text, HEADER_BYTES, error);
    if (size < 0)
        return (int)size;
    const char *mark = split(found);
    if (is(found, "ENC", "ASC"))
        return capture_record_refuse(record, error,
                                     "its samples are text; save it again in the binary encoding");
    size_t digits = mark && isdigit((unsigned char)mark[1]) ? (size_t)(mark[1] - '0') : SIZE_MAX;
    if (digits == SIZE_MAX || strspn(mark + 2, "0123456789") < digits)
        return capture_record_refuse_at(
            record, offset + (int64_t)found->size, error,
            "no samples follow the settings: the file is cut short or damaged");
    found->data = offset + (mark + 2 + digits - found->text);
    found->data_bytes = digits ? 0 : capture_stream_size(record->stream) - found->data;
    for (size_t i = 0; i < digits; i++)
        found->data_bytes = found->data_bytes * 10 + (mark[2 + i] - '0');
    return 0;
}

static bool find_type(const header *found, capture_sample_type *type)
{
    static const struct {
        const char *format;
        capture_sample_type type;
    } types[] = {{"RI", CAPTURE_I8},  {"RP", CAPTURE_U8},  {"RI", CAPTURE_I16},
                 {"RP", CAPTURE_U16}, {"RI", CAPTURE_I32}, {"RP", CAPTURE_U32},
                 {"FP", CAPTURE_F32}, {"FP", CAPTURE_F64}};
    for (size_t i = 0; i < LVDS_COUNT(types); i++) {
        *type = types[i].type;
        if (is(found, "BN_F", types[i].format) &&
            number(found, "BYT_N") == (double)capture_sample_bytes(*type))
            return true;
    }
    return false;
}

static const char *why_unread(const header *found, capture_sample_type *type)
{
    if (is(found, "XUN", "Hz") || is(found, "DOM", "FREQ"))
        return "it is a spectrum; save the channels themselves";
    if (is(found, "WFMTYP", "DIG"))
        return "it holds digital channels; save those as CSV";
    if (is(found, "PT_F", "XY"))
        return "it is an XY trace; save the channels themselves";
    return find_type(found, type) ? NULL : "the type of its samples is not known; save it as CSV";
}

static int add_waveform(capture_record *record, const header *found, lvds_error *error)
{
    capture_waveform waveform = {.big_endian = !is(found, "BYT_O", "LSB"),
                                 .scale = number(found, "YMU"),
                                 .step_s = number(found, "XIN")};
    const char *source = setting(found, "WFI"), *why = why_unread(found, &waveform.type);
    capture_copy_label(waveform.name, source, strcspn(source, ",\""));
    if (why) {
        capture_record_leave_out(record, waveform.name, why);
        return 0;
    }
    int64_t width = (int64_t)capture_sample_bytes(waveform.type);
    capture_segment segment = {found->data, found->data_bytes / width,
                               number(found, "XZE") - number(found, "PT_O") * waveform.step_s};
    double stated = number(found, "NR_P");
    if (stated > 0 && stated != (double)segment.samples) {
        segment.samples = stated < (double)segment.samples ? (int64_t)stated : segment.samples;
        capture_record_note_damage(
            record, found->data + segment.samples * width,
            "its settings and its byte count disagree on the number of samples");
    }
    waveform.offset = number(found, "YZE") - number(found, "YOF") * waveform.scale;
    if (is(found, "PT_F", "ENV")) {
        waveform.twin = width;
        waveform.stride = 2 * (size_t)width;
        waveform.step_s *= 2;
        segment.samples /= 2;
    }
    int status = capture_record_add(record, &waveform, error);
    return status < 0 ? status
                      : capture_record_add_segment(record, record->count - 1, segment, error);
}

static int parse(capture_record *record, const capture_options *options, lvds_error *error)
{
    enum { LINE_END_BYTES = 3 };
    (void)options;
    header found;
    int status = read_header(record, 0, &found, error);
    while (status == 0 && (status = add_waveform(record, &found, error)) == 0) {
        int64_t next = found.data + found.data_bytes;
        lvds_error damage;
        if (capture_stream_size(record->stream) - next <= LINE_END_BYTES)
            break;
        if (read_header(record, next, &found, &damage) < 0) {
            record->damage = record->damage.status ? record->damage : damage;
            break;
        }
    }
    return status;
}

static capture_rank probe(const uint8_t *head, size_t size)
{
    char text[256] = "";
    memcpy(text, head, LVDS_MIN(size, sizeof text - 1));
    text[strcspn(text, "\n")] = '\0';
    bool prefixed = strncasecmp(text + (*text == ':'), "WFM", 3) == 0 && strchr(text, ';');
    return prefixed || (strstr(text, "BYT_NR ") && strstr(text, ";BN_FMT ")) ? CAPTURE_CERTAIN
                                                                             : CAPTURE_NO_MATCH;
}

static int open_isf(capture **opened, capture_stream *stream, const capture_options *options,
                    lvds_error *error)
{
    return capture_scope_open(opened, "isf", parse, stream, options, error);
}

const capture_format capture_isf_format = {"isf", probe, open_isf};
