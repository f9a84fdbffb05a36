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

/* Puts the samples end to end in `room`. */
static int read_packed(capture_sample_reader *self, capture_record *record,
                       const capture_waveform *waveform, int64_t offset, size_t count,
                       uint8_t *room, lvds_error *error)
{
    size_t width = capture_sample_bytes(waveform->type), stride = waveform->stride;
    size_t needed = (count - 1) * stride + width;
    if (stride == width) {
        ssize_t size = read_bytes(record, offset, room, needed, needed, error);
        return (int)LVDS_MIN(size, 0);
    }
    const uint8_t *bytes = NULL;
    int status = fetch(self, record, offset, count * stride, needed, &bytes, error);
    if (status == 0)
        pack(self, bytes, stride, width, count, room);
    return status;
}

bool capture_holds_codes(const capture_waveform *waveform)
{
    return capture_sample_bytes(waveform->type) <= 2 && !waveform->twin && !waveform->bits;
}

/* Unsigned codes become signed ones by a change of their top bit. */
int capture_read_codes(capture_sample_reader *self, capture_record *record,
                       const capture_waveform *waveform, int64_t offset, size_t count,
                       uint8_t *room, lvds_codes *codes, lvds_error *error)
{
    size_t width = capture_sample_bytes(waveform->type);
    int status = read_packed(self, record, waveform, offset, count, room, error);
    double zero = 0;
    if (status == 0 && (waveform->type == CAPTURE_U8 || waveform->type == CAPTURE_U16)) {
        uint64_t top_bits = width == 1 ? 0x8080808080808080u
                                       : 0x8000800080008000u >> (waveform->big_endian ? 8 : 0);
        for (size_t i = 0; i < count * width; i += sizeof top_bits)
            lvds_store64(room + i, lvds_load64(room + i) ^ top_bits);
        zero = width == 1 ? 0x80 : 0x8000;
    }
    *codes = (lvds_codes){room, width, waveform->big_endian && width > 1, narrow(waveform->scale),
                          narrow(waveform->offset + zero * waveform->scale)};
    return status;
}

static int read_one_extreme(capture_sample_reader *self, capture_record *record,
                            const capture_waveform *waveform, int64_t offset, size_t count,
                            float *volts, lvds_error *error)
{
    if (holds_plain_volts(waveform))
        return read_packed(self, record, waveform, offset, count, (uint8_t *)volts, error);
    size_t width = capture_sample_bytes(waveform->type);
    int status = lvds_reserve(&self->packed, &self->packed_capacity, count * width, 1, error);
    if (status < 0)
        return status;
    if (width <= 2) {
        lvds_codes codes;
        status =
            capture_read_codes(self, record, waveform, offset, count, self->packed, &codes, error);
        self->kernels.to_volts(codes, count, volts);
        return status;
    }
    status = read_packed(self, record, waveform, offset, count, self->packed, error);
    for (size_t i = 0; status == 0 && i < count; i++) {
        double sample =
            capture_load_number(self->packed + i * width, waveform->type, waveform->big_endian);
        volts[i] = narrow(sample * waveform->scale + waveform->offset);
    }
    return status;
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
