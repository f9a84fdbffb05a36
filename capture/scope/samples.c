#include "capture/scope/samples.h"

#include <stdlib.h>

void capture_sample_reader_init(capture_sample_reader *self, lvds_isa isa)
{
    *self = (capture_sample_reader){.kernels = lvds_slice_kernels_for(isa)};
    lvds_transpose_init(&self->transpose, isa);
}

/* Reads up to `size` bytes, and fails if the file has shrunk to fewer than `needed`. */
static ssize_t read_bytes(capture_record *record, int64_t offset, void *into, size_t size,
                          size_t needed, lvds_error *error)
{
    ssize_t count = capture_record_read_some(record, offset, into, size, error);
    return count < 0 || (size_t)count >= needed
               ? count
               : capture_record_refuse_at(record, offset + count, error, "the file is cut short");
}

static int fetch(capture_sample_reader *self, capture_record *record, int64_t offset, size_t size,
                 size_t needed, const uint8_t **bytes, lvds_error *error)
{
    if (record != self->record || offset < self->offset ||
        offset + (int64_t)needed > self->offset + (int64_t)self->size) {
        self->record = NULL;
        ssize_t count = lvds_reserve(&self->bytes, &self->capacity, size, 1, error);
        if (count < 0 || (count = read_bytes(record, offset, self->bytes, size, needed, error)) < 0)
            return (int)count;
        self->record = record;
        self->offset = offset;
        self->size = (size_t)count;
    }
    *bytes = self->bytes + (offset - self->offset);
    return 0;
}

static inline void pack_each(const uint8_t *from, size_t stride, size_t width, size_t count,
                             uint8_t *to)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        memcpy(to + i * width, from + i * stride, width);
}

/* Puts samples end to end. Each usual width has a loop of its own. */
static void pack(const capture_sample_reader *self, const uint8_t *from, size_t stride,
                 size_t width, size_t count, uint8_t *to)
{
    size_t quick = 0;
    if (width == 1 && stride <= LVDS_TRANSPOSE_MAX_STRIDE) {
        quick = count / LVDS_TRANSPOSE_GROUP * LVDS_TRANSPOSE_GROUP;
        self->transpose.pick(from, stride, quick, to);
    }
    if (width == 2)
        pack_each(from, stride, 2, count, to);
    else if (width == 4)
        pack_each(from, stride, 4, count, to);
    else
        pack_each(from + quick * stride, stride, width, count - quick, to + quick);
}

static bool holds_plain_volts(const capture_waveform *waveform)
{
    return waveform->type == CAPTURE_F32 && !waveform->big_endian && waveform->scale == 1 &&
           waveform->offset == 0;
}

static float narrow(double value)
{
    return fabs(value) < LVDS_SLICE_MOST_VOLTS ? (float)value : NAN;
}

/* Unsigned codes become signed ones by a change of their top bit. */
static void flip_top_bits(const uint8_t *from, size_t size, uint64_t bits, uint8_t *to)
{
    for (size_t i = 0; i < size; i += sizeof bits)
        lvds_store64(to + i, lvds_load64(from + i) ^ bits);
}

static void convert(const capture_sample_reader *self, const capture_waveform *waveform,
                    const uint8_t *codes, size_t count, float *volts)
{
    capture_sample_type type = waveform->type;
    size_t width = capture_sample_bytes(type);
    double zero = 0;
    if (type == CAPTURE_U8 || type == CAPTURE_U16) {
        uint64_t words = UINT64_C(0x8000800080008000) >> (waveform->big_endian ? 8 : 0);
        flip_top_bits(codes, count * width, width == 1 ? 0x8080808080808080u : words, self->packed);
        codes = self->packed;
        zero = width == 1 ? 0x80 : 0x8000;
    }
    lvds_code_scale scale = {narrow(waveform->scale),
                             narrow(waveform->offset + zero * waveform->scale)};
    if (width == 1)
        self->kernels.from_bytes(codes, count, scale, volts);
    else if (width == 2)
        self->kernels.from_words(codes, count, waveform->big_endian, scale, volts);
    else
        for (size_t i = 0; i < count; i++)
            volts[i] = narrow(capture_load_number(codes + i * width, type, waveform->big_endian) *
                                  waveform->scale +
                              waveform->offset);
}

static int read_one_extreme(capture_sample_reader *self, capture_record *record,
                            const capture_waveform *waveform, int64_t offset, size_t count,
                            float *volts, lvds_error *error)
{
    size_t width = capture_sample_bytes(waveform->type), stride = waveform->stride;
    size_t needed = (count - 1) * stride + width;
    bool plain = holds_plain_volts(waveform);
    if (plain && stride == width) {
        ssize_t size = read_bytes(record, offset, volts, needed, needed, error);
        return (int)LVDS_MIN(size, 0);
    }
    const uint8_t *codes = NULL;
    int status = lvds_reserve(&self->packed, &self->packed_capacity, count * width, 1, error);
    if (status < 0 ||
        (status = fetch(self, record, offset, count * stride, needed, &codes, error)) < 0)
        return status;
    if (stride != width)
        pack(self, codes, stride, width, count, plain ? (uint8_t *)volts : self->packed);
    if (!plain)
        convert(self, waveform, stride == width ? codes : self->packed, count, volts);
    return 0;
}

int capture_read_samples(capture_sample_reader *self, capture_record *record,
                         const capture_waveform *waveform, int64_t offset, size_t count,
                         float *volts, lvds_error *error)
{
    int status = read_one_extreme(self, record, waveform, offset, count, volts, error);
    if (status < 0 || !waveform->twin)
        return status;
    status = lvds_reserve(&self->twins, &self->twins_capacity, count, sizeof *volts, error);
    if (status == 0)
        status = read_one_extreme(self, record, waveform, offset + waveform->twin, count,
                                  self->twins, error);
    for (size_t i = 0; status == 0 && i < count; i++)
        volts[i] = (volts[i] + self->twins[i]) / 2;
    return status;
}

void capture_pick_bit(const float *samples, size_t count, int bit, float *levels)
{
    for (size_t i = 0; i < count; i++)
        levels[i] =
            lvds_is_voltage(samples[i]) ? (float)((uint32_t)(int32_t)samples[i] >> bit & 1) : NAN;
}

void capture_sample_reader_free(capture_sample_reader *self)
{
    free(self->bytes);
    free(self->packed);
    free(self->twins);
}
