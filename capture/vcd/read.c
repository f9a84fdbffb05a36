#include <math.h>
#include <stdlib.h>

#include "capture/format/format.h"
#include "capture/text/number.h"
#include "capture/vcd/vcd.h"

#define SAMPLE_BYTES ((size_t)64 << 10)
#define FEWEST_DECIMALS 3
#define MOST_DECIMALS 6

static capture_rank probe(const uint8_t *head, size_t size)
{
    static const char *const keywords[] = {"$date",      "$version", "$comment",
                                           "$timescale", "$scope",   "$var"};
    char text[CAPTURE_PROBE_BYTES * 2];
    if (!capture_decode_head(head, size, text, sizeof text))
        return CAPTURE_NO_MATCH;
    const char *first = text + strspn(text, " \t\n");
    for (size_t k = 0; k < LVDS_COUNT(keywords); k++) {
        const char *found = strstr(text, keywords[k]);
        if (!found || !capture_vcd_is_space(found[strlen(keywords[k])]))
            continue;
        if (found == first || (capture_vcd_is_space(found[-1]) && strstr(found, "$end")))
            return CAPTURE_CERTAIN;
    }
    return CAPTURE_NO_MATCH;
}

static void release(void *syntax)
{
    capture_vcd_codes_release(&((capture_vcd_syntax *)syntax)->codes);
    free(syntax);
}

static const capture_cutter cutter = {capture_vcd_find_cut, (size_t)32 << 20,
                                      "the text from one time to the next"};
static const capture_grammar grammar = {&cutter, capture_vcd_parse, release};

/* Migen and Scopy write times with a fraction, which need finer ticks than the timescale. */
static int count_decimals(const capture_piece *sample)
{
    int decimals = 0;
    for (const char *at = sample->begin; at + 1 < sample->end; at++) {
        capture_decimal number;
        const char *end;
        if (at[0] == '\n' && at[1] == '#' && (end = capture_read_decimal(at + 2, ',', &number)) &&
            capture_vcd_is_space(*end))
            decimals = LVDS_MAX(decimals, -number.exponent);
    }
    return decimals ? LVDS_CLAMP(decimals, FEWEST_DECIMALS, MOST_DECIMALS) : 0;
}

static int read_heading(capture_heading *heading, capture_stream *stream, double rate_hz,
                        lvds_error *error)
{
    capture_vcd_syntax *syntax = heading->syntax = malloc(sizeof *syntax);
    if (!syntax)
        return lvds_fail_memory(error);
    capture_vcd_codes_init(&syntax->codes);
    int status = capture_text_open(&heading->text, stream, error);
    if (status < 0 || (status = capture_vcd_read_header(heading, error)) < 0)
        return status;
    if (capture_stream_seekable(stream) || capture_piece_size(&heading->text.held) < 256)
        capture_text_more(&heading->text, SAMPLE_BYTES);
    syntax->decimals = count_decimals(&heading->text.held);
    double ticks_per_unit = (double)capture_powers_of_ten[syntax->decimals];
    capture_info *info = &heading->info;
    info->signal.tick_s /= ticks_per_unit;
    if (info->signal.resolution_s > 0)
        heading->last_ticks = llround(fmin(info->signal.resolution_s / info->signal.tick_s, 1e15));
    capture_override_rate(info, rate_hz, ticks_per_unit);
    info->warning = rate_hz > 0 ? NULL : info->warning;
    return 0;
}

static int open_vcd(capture **opened, capture_stream *stream, const capture_options *options,
                    lvds_error *error)
{
    capture_heading heading = {.info.format = "vcd", .line = 1, .last_ticks = 1};
    lvds_error cause;
    int status = read_heading(&heading, stream, options->rate_hz, error ? error : &cause);
    if (status >= 0)
        return capture_reader_open(opened, &heading, &grammar, options->threads, error);
    capture_heading_release(&heading, &grammar);
    return status;
}

const capture_format capture_vcd_format = {"vcd", probe, open_vcd};
