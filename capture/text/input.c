#include "capture/text/input.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "lvds/util.h"

#define SNIFFED_BYTES 4096
#define UTF16_BYTES ((size_t)1 << 16) /* decoded at a time */
#define EXCERPT_BYTES 40

/* Unused bytes before the text. Without them, a read that follows a short remainder lands a few
 * bytes further into its page than it lies in the file, which some AMD processors copy very slowly.
 */
#define FRONT_BYTES 64

static void end_at(capture_piece *piece, size_t size)
{
    char *end = piece->buffer + (piece->begin - piece->buffer) + size;
    end[0] = '\n';
    end[1] = '\0';
    piece->end = end;
}

static char *front_of(const capture_piece *piece)
{
    return piece->buffer + FRONT_BYTES;
}

/* Moves the text to the front of its buffer, with `extra` bytes of room after it. */
static int make_room(capture_piece *piece, size_t extra, lvds_error *error)
{
    size_t size = piece->buffer ? capture_piece_size(piece) : 0;
    if (size && piece->begin != front_of(piece))
        memmove(front_of(piece), piece->begin, size);
    int status =
        lvds_reserve(&piece->buffer, &piece->capacity, FRONT_BYTES + size + extra, 1, error);
    if (piece->buffer) {
        piece->begin = front_of(piece);
        end_at(piece, size);
    }
    return status;
}

static int refill(capture_piece *piece, const char *text, size_t size, lvds_error *error)
{
    piece->end = piece->begin;
    int status = make_room(piece, size, error);
    if (status < 0)
        return status;
    memcpy(front_of(piece), text, size);
    end_at(piece, size);
    return 0;
}

int capture_text_open(capture_text *text, capture_stream *stream, lvds_error *error)
{
    const uint8_t *head;
    ssize_t size = capture_stream_peek(stream, SNIFFED_BYTES, &head, error);
    if (size < 0)
        return (int)size;
    *text = (capture_text){.stream = stream, .decoder = capture_decoder_for(head, (size_t)size)};
    if (text->decoder.encoding != CAPTURE_UTF8 && !(text->undecoded = malloc(UTF16_BYTES)))
        return lvds_fail_memory(error);
    uint8_t mark[4];
    if (text->decoder.mark_size)
        size = capture_stream_read(stream, mark, text->decoder.mark_size, error);
    return size < 0 ? (int)size : make_room(&text->held, 0, error);
}

/* Reads up to `size` bytes and decodes them into `room`. */
static ssize_t read_decoded(capture_text *text, char *room, size_t size, size_t *made)
{
    uint8_t *raw = text->undecoded ? text->undecoded : (uint8_t *)room;
    ssize_t got = capture_stream_read(text->stream, raw + text->undecoded_size,
                                      size - text->undecoded_size, &text->failure);
    if (got <= 0)
        return got;
    size_t total = text->undecoded_size + (size_t)got, taken = total;
    *made = capture_decoder_run(&text->decoder, raw, &taken, room);
    text->undecoded_size = total - taken;
    memmove(raw, raw + taken, text->undecoded_size);
    return got;
}

bool capture_text_more(capture_text *text, size_t size)
{
    size_t held = capture_piece_size(&text->held), made = 0;
    text->ended =
        text->ended ||
        make_room(&text->held, text->undecoded ? UTF16_BYTES * 2 : size, &text->failure) < 0 ||
        read_decoded(text, front_of(&text->held) + held, text->undecoded ? UTF16_BYTES : size,
                     &made) <= 0;
    end_at(&text->held, held + made);
    return !text->ended;
}

void capture_text_skip(capture_text *text, const char *place)
{
    text->offset += place - text->held.begin;
    text->held.begin = place;
}

/* Reads until there is a place to cut, and returns it; 0 if there will be none. */
static size_t read_to_cut(capture_text *text, const capture_cutter *cutter, size_t size)
{
    capture_piece *held = &text->held;
    size_t searched = 0;
    /* A pipe is not waited for while there is something to hand out. */
    if (capture_stream_seekable(text->stream) && capture_piece_size(held) < size)
        capture_text_more(text, size);
    do {
        size_t cut = cutter->find(held->begin, searched, capture_piece_size(held));
        if (cut)
            return cut;
        searched = capture_piece_size(held);
        if (searched > cutter->longest) {
            lvds_error_set(&text->failure, LVDS_ERR_LIMIT, "%s is longer than the limit of %zu MiB",
                           cutter->unit, cutter->longest >> 20);
            text->ended = true;
            held->end = held->begin;
            return 0;
        }
    } while (capture_text_more(text, size));
    if (text->failure.status == LVDS_OK)
        return searched;
    /* Damage may have cut the last line short. */
    const char *last = memrchr(held->begin, '\n', searched);
    return last ? (size_t)(last + 1 - held->begin) : 0;
}

bool capture_text_take(capture_text *text, const capture_cutter *cutter, size_t size,
                       capture_piece *piece)
{
    size_t cut = read_to_cut(text, cutter, size);
    if (cut == 0)
        return false;
    /* Only the short remainder is copied: the two buffers change places. */
    capture_piece taken = text->held;
    if (refill(piece, taken.begin + cut, capture_piece_size(&taken) - cut, &text->failure) < 0) {
        text->ended = true;
        text->held.end = text->held.begin;
        return false;
    }
    text->held = *piece;
    *piece = taken;
    end_at(piece, cut);
    text->offset += (int64_t)cut;
    return true;
}

int capture_text_seek(capture_text *text, int64_t offset, lvds_error *error)
{
    /* Offsets in decoded UTF-16 are found only by decoding again. */
    int64_t from = text->undecoded ? 0 : offset;
    int status = capture_stream_seek(text->stream, from + (int64_t)text->decoder.mark_size, error);
    if (status < 0)
        return status;
    end_at(&text->held, 0);
    text->offset = from;
    text->ended = false;
    text->failure.status = LVDS_OK;
    text->undecoded_size = 0;
    while (text->offset < offset && capture_text_more(text, UTF16_BYTES)) {
        size_t wanted = (size_t)(offset - text->offset);
        capture_text_skip(text,
                          text->held.begin + LVDS_MIN(wanted, capture_piece_size(&text->held)));
    }
    return 0;
}

int capture_text_tail(capture_text *text, size_t size, capture_piece *piece, lvds_error *error)
{
    int64_t file_size = capture_stream_size(text->stream);
    if (file_size < 0 || text->undecoded)
        return 0;
    int64_t resume = capture_stream_tell(text->stream);
    int64_t body = text->offset + (int64_t)text->decoder.mark_size;
    int64_t from = LVDS_MAX(body, file_size - (int64_t)size);
    int status = refill(piece, "", 0, error);
    if (status < 0 || (status = make_room(piece, size, error)) < 0 ||
        (status = capture_stream_seek(text->stream, from, error)) < 0)
        return status;
    char *front = front_of(piece);
    ssize_t got = capture_stream_read(text->stream, front, size, error);
    if (got < 0 || (status = capture_stream_seek(text->stream, resume, error)) < 0)
        return got < 0 ? (int)got : status;
    size = (size_t)got;
    end_at(piece, capture_decoder_run(&text->decoder, (uint8_t *)front, &size, front));
    if (from > body)
        piece->begin = memchr(piece->begin, '\n', size + 1);
    return 1;
}

int capture_text_locate(const capture_text *text, int64_t line, lvds_error *error)
{
    char place[sizeof error->message / 2];
    snprintf(place, sizeof place, "%.400s: line %" PRId64, capture_stream_name(text->stream), line);
    lvds_error_prefix(error, place);
    return error->status;
}

int capture_text_verdict(const capture_text *text, int64_t line, lvds_error *error)
{
    if (text->failure.status == LVDS_OK)
        return 0;
    *error = text->failure;
    if (error->status == LVDS_ERR_LIMIT)
        return capture_text_locate(text, line, error);
    if (error->status == LVDS_ERR_INPUT)
        lvds_append(error->message, sizeof error->message, " (line %" PRId64 " of its text)", line);
    return error->status;
}

void capture_text_close(capture_text *text)
{
    free(text->held.buffer);
    free(text->undecoded);
}

int64_t capture_count_lines(const char *begin, const char *end)
{
    typedef uint8_t bytes __attribute__((vector_size(16)));
    enum { STRIDE = 4 * sizeof(bytes), ROUNDS = 63 }; /* a byte counts to 255 */
    int64_t lines = 0;
    while (end - begin >= (ptrdiff_t)STRIDE * ROUNDS) {
        bytes counts = {0};
        for (int round = 0; round < ROUNDS; round++, begin += STRIDE) {
            bytes part[4];
            memcpy(part, begin, STRIDE);
            counts -= (bytes)((part[0] == '\n') + (part[1] == '\n') + (part[2] == '\n') +
                              (part[3] == '\n'));
        }
        for (size_t i = 0; i < sizeof counts; i++)
            lines += counts[i];
    }
    for (; begin < end; begin++)
        lines += *begin == '\n';
    return lines;
}

bool capture_span_starts(capture_span span, const char *word)
{
    size_t size = strlen(word);
    return capture_span_size(span) >= size && strncasecmp(span.begin, word, size) == 0;
}

bool capture_span_is(capture_span span, const char *word)
{
    return capture_span_size(span) == strlen(word) && capture_span_starts(span, word);
}

capture_excerpt capture_excerpt_of(capture_span span)
{
    capture_excerpt excerpt;
    size_t size = capture_span_size(span);
    capture_clean_text(span.begin, LVDS_MIN(size, EXCERPT_BYTES), excerpt.text);
    if (size > EXCERPT_BYTES)
        lvds_append(excerpt.text, sizeof excerpt.text, "...");
    return excerpt;
}

bool capture_span_equal(capture_span a, capture_span b)
{
    return capture_span_size(a) == capture_span_size(b) &&
           memcmp(a.begin, b.begin, capture_span_size(a)) == 0;
}
