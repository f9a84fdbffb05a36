/* A waveform's samples as volts, whatever their type, byte order and spacing in the file. */
#ifndef CAPTURE_SCOPE_SAMPLES_H
#define CAPTURE_SCOPE_SAMPLES_H

#include "capture/scope/record.h"
#include "lvds/kernels/slice.h"
#include "lvds/kernels/transpose.h"

typedef struct capture_sample_reader {
    lvds_slice_kernels kernels;
    lvds_transpose_kernels transpose;
    /* The bytes last read, which interleaved channels share. */
    const capture_record *record;
    int64_t offset;
    uint8_t *bytes, *packed;
    float *twins;
    size_t size, capacity, packed_capacity, twins_capacity;
} capture_sample_reader;

void capture_sample_reader_init(capture_sample_reader *self, lvds_isa isa);

/* Reads the `count` samples that begin at byte `offset`, all of which the file holds. */
int capture_read_samples(capture_sample_reader *self, capture_record *record,
                         const capture_waveform *waveform, int64_t offset, size_t count,
                         float *volts, lvds_error *error);

/* Whether a waveform's samples can be given as codes, and the same as codes. `room` is padded. */
bool capture_holds_codes(const capture_waveform *waveform);
int capture_read_codes(capture_sample_reader *self, capture_record *record,
                       const capture_waveform *waveform, int64_t offset, size_t count,
                       uint8_t *room, lvds_codes *codes, lvds_error *error);

/* Gives 0 or 1 for one bit of each sample of a logic waveform. */
void capture_pick_bit(const float *samples, size_t count, int bit, float *levels);

void capture_sample_reader_free(capture_sample_reader *self);

#endif
