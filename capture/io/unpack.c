#include "capture/io/unpack.h"

#define ZLIB_CONST
#include <inttypes.h>
#include <lzma.h>
#include <stdlib.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "capture/io/limits.h"
#include "lvds/util.h"

enum { INPUT_BYTES = 64 << 10, SKIP_BYTES = 64 << 10, MAGIC_BYTES = 6 };

typedef enum progress { GOING, MEMBER_ENDED, CORRUPT, WINDOW_TOO_LARGE, NO_MEMORY } progress;

typedef struct unpacker unpacker;

typedef struct codec {
    const char *name;
    const char *magic;
    size_t magic_size;
    bool (*start)(unpacker *self);    /* readies the decoder for a member */
    progress (*step)(unpacker *self); /* moves `in` and `out` on */
} codec;

struct unpacker {
    capture_bytes base;
    const codec *codec;
    capture_stream *packed;
    z_stream gzip;
    lzma_stream xz;
    ZSTD_DCtx *zstd;
    const uint8_t *in, *in_end;
    uint8_t *out, *out_end;
    progress state;
    bool out_was_full; /* so the decoder may have more to give without input */
    int64_t offset;
};

static bool start_gzip(unpacker *self)
{
    enum { GZIP_WRAPPER = 16 };
    return (self->gzip.state ? inflateReset(&self->gzip)
                             : inflateInit2(&self->gzip, GZIP_WRAPPER + MAX_WBITS)) == Z_OK;
}

static progress step_gzip(unpacker *self)
{
    z_stream *gzip = &self->gzip;
    gzip->next_in = self->in;
    gzip->avail_in = (uInt)(self->in_end - self->in);
    gzip->next_out = self->out;
    gzip->avail_out = (uInt)LVDS_MIN(self->out_end - self->out, INT32_MAX);
    int result = inflate(gzip, Z_NO_FLUSH);
    self->in = gzip->next_in;
    self->out = gzip->next_out;
    if (result == Z_OK || result == Z_BUF_ERROR)
        return GOING;
    return result == Z_STREAM_END ? MEMBER_ENDED : result == Z_MEM_ERROR ? NO_MEMORY : CORRUPT;
}

static bool start_xz(unpacker *self)
{
    uint64_t memory = (uint64_t)(CAPTURE_MAX_UNPACK_WINDOW_MIB + 1) << 20;
    return lzma_stream_decoder(&self->xz, memory, 0) == LZMA_OK;
}

static progress step_xz(unpacker *self)
{
    lzma_stream *xz = &self->xz;
    xz->next_in = self->in;
    xz->avail_in = (size_t)(self->in_end - self->in);
    xz->next_out = self->out;
    xz->avail_out = (size_t)(self->out_end - self->out);
    lzma_ret result = lzma_code(xz, LZMA_RUN);
    self->in = xz->next_in;
    self->out = xz->next_out;
    if (result == LZMA_OK || result == LZMA_BUF_ERROR)
        return GOING;
    if (result == LZMA_MEMLIMIT_ERROR)
        return WINDOW_TOO_LARGE;
    return result == LZMA_STREAM_END  ? MEMBER_ENDED
           : result == LZMA_MEM_ERROR ? NO_MEMORY
                                      : CORRUPT;
}

static bool start_zstd(unpacker *self)
{
    int window_log = 20 + __builtin_ctz(CAPTURE_MAX_UNPACK_WINDOW_MIB);
    if (!self->zstd)
        self->zstd = ZSTD_createDCtx();
    return self->zstd && !ZSTD_isError(ZSTD_DCtx_reset(self->zstd, ZSTD_reset_session_only)) &&
           !ZSTD_isError(ZSTD_DCtx_setParameter(self->zstd, ZSTD_d_windowLogMax, window_log));
}

static progress step_zstd(unpacker *self)
{
    /* A call that fails does not say what it wrote, so input goes in only when no output waits,
     * and then no more than the piece that the decoder asks for. */
    ZSTD_inBuffer in = {self->in, 0, 0};
    ZSTD_outBuffer out = {self->out, (size_t)(self->out_end - self->out), 0};
    size_t result = ZSTD_decompressStream(self->zstd, &out, &in);
    if (!ZSTD_isError(result) && result && !out.pos) {
        in.size = LVDS_MIN(result, (size_t)(self->in_end - self->in));
        result = ZSTD_decompressStream(self->zstd, &out, &in);
    }
    self->in += in.pos;
    self->out += out.pos;
    if (!ZSTD_isError(result))
        return result ? GOING : MEMBER_ENDED;
    ZSTD_ErrorCode code = ZSTD_getErrorCode(result);
    if (code == ZSTD_error_frameParameter_windowTooLarge)
        return WINDOW_TOO_LARGE;
    return code == ZSTD_error_memory_allocation ? NO_MEMORY : CORRUPT;
}

static const codec codecs[] = {
    {"gzip", "\x1f\x8b\x08", 3, start_gzip, step_gzip},
    {"xz", "\xfd\x37zXZ\0", 6, start_xz, step_xz},
    {"zstd", "\x28\xb5\x2f\xfd", 4, start_zstd, step_zstd},
    {"zstd", "\x50\x2a\x4d\x18", 4, start_zstd, step_zstd}, /* pzstd's leading skippable frame */
};

static int fail(const unpacker *self, lvds_error *error)
{
    if (self->state == NO_MEMORY)
        return lvds_fail_memory(error);
    if (self->state == WINDOW_TOO_LARGE)
        return lvds_fail(error, LVDS_ERR_LIMIT,
                         "its %s window is over the limit of %d MiB; unpack it first, or pipe it "
                         "from %s -dc",
                         self->codec->name, CAPTURE_MAX_UNPACK_WINDOW_MIB, self->codec->name);
    return lvds_fail(error, LVDS_ERR_INPUT,
                     "the %s data is %s at byte %" PRId64 " (byte %" PRId64 " unpacked)",
                     self->codec->name, self->state == CORRUPT ? "damaged" : "cut short",
                     capture_stream_tell(self->packed) - (self->in_end - self->in), self->offset);
}

/* Returns 1 when the decoder has something to work on, and 0 at a proper end. */
static int feed(unpacker *self, lvds_error *error)
{
    for (;;) {
        /* Members may be followed by zero padding, and by more members. */
        while (self->state == MEMBER_ENDED && self->in < self->in_end && !*self->in)
            self->in++;
        if (self->in < self->in_end || (self->state == GOING && self->out_was_full))
            break;
        const uint8_t *data;
        ssize_t count = capture_stream_take(self->packed, 1, INPUT_BYTES, &data, error);
        if (count <= 0)
            return count == 0 && self->state == GOING ? fail(self, error) : (int)count;
        self->in = data;
        self->in_end = data + count;
    }
    if (self->state == MEMBER_ENDED)
        self->state = self->codec->start(self) ? GOING : NO_MEMORY;
    return 1;
}

static ssize_t unpacker_read(capture_bytes *bytes, uint8_t *buffer, size_t size, lvds_error *error)
{
    unpacker *self = (unpacker *)bytes;
    self->out = buffer;
    self->out_end = buffer + size;
    while (self->out == buffer) {
        int status = self->state >= CORRUPT ? fail(self, error) : feed(self, error);
        if (status <= 0)
            return status;
        if (self->state == GOING)
            self->state = self->codec->step(self);
        self->out_was_full = self->out == self->out_end;
    }
    self->offset += self->out - buffer;
    return self->out - buffer;
}

static int unpacker_seek(capture_bytes *bytes, int64_t offset, lvds_error *error)
{
    unpacker *self = (unpacker *)bytes;
    ssize_t count = 1;
    if (offset < self->offset) {
        self->in = self->in_end;
        self->state = MEMBER_ENDED;
        self->offset = 0;
        int status = capture_stream_seek(self->packed, 0, error);
        if (status < 0)
            return status;
    }
    uint8_t skipped[SKIP_BYTES];
    while (count > 0 && self->offset < offset)
        count = unpacker_read(bytes, skipped, (size_t)LVDS_MIN(offset - self->offset, SKIP_BYTES),
                              error);
    self->out = self->out_end = NULL;
    return (int)LVDS_MIN(count, 0);
}

static double unpacker_progress(const capture_bytes *bytes)
{
    return capture_stream_progress(((const unpacker *)bytes)->packed);
}

static void unpacker_close(capture_bytes *bytes)
{
    unpacker *self = (unpacker *)bytes;
    inflateEnd(&self->gzip);
    lzma_end(&self->xz);
    ZSTD_freeDCtx(self->zstd);
    capture_stream_close(&self->packed);
    free(self);
}

static const capture_bytes_ops unpacker_ops = {unpacker_read, NULL, unpacker_seek,
                                               unpacker_progress, unpacker_close};

static const codec *find_codec(const uint8_t *head, size_t size)
{
    for (size_t i = 0; i < LVDS_COUNT(codecs); i++)
        if (size >= codecs[i].magic_size && !memcmp(head, codecs[i].magic, codecs[i].magic_size))
            return &codecs[i];
    return NULL;
}

int capture_stream_unpack(capture_stream **stream, lvds_error *error)
{
    const uint8_t *head;
    ssize_t size = capture_stream_peek(*stream, MAGIC_BYTES, &head, error);
    const codec *found = size > 0 ? find_codec(head, (size_t)size) : NULL;
    if (size >= 0 && !found)
        return 0;
    unpacker *self = found ? calloc(1, sizeof *self) : NULL;
    if (!self) {
        capture_stream_close(stream);
        return size < 0 ? (int)size : lvds_fail_memory(error);
    }
    self->base = (capture_bytes){
        .ops = &unpacker_ops, .live = !capture_stream_seekable(*stream), .size = -1};
    self->codec = found;
    self->packed = *stream;
    self->state = MEMBER_ENDED;
    *stream = NULL;
    return capture_stream_from(stream, &self->base, capture_stream_name(self->packed), error);
}
