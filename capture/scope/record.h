/* Where an oscilloscope's file keeps its samples. Each maker's format only fills one of these. */
#ifndef CAPTURE_SCOPE_RECORD_H
#define CAPTURE_SCOPE_RECORD_H

#include "capture/io/file_name.h"
#include "capture/io/limits.h"
#include "capture/io/stream.h"

typedef enum capture_sample_type {
    CAPTURE_I8,
    CAPTURE_U8,
    CAPTURE_I16,
    CAPTURE_U16,
    CAPTURE_I32,
    CAPTURE_U32,
    CAPTURE_F32,
    CAPTURE_F64
} capture_sample_type;

size_t capture_sample_bytes(capture_sample_type type);

/* A field of a header, or one sample. */
double capture_load_number(const uint8_t *from, capture_sample_type type, bool big_endian);

/* Samples with no gap in time. */
typedef struct capture_segment {
    int64_t offset, samples; /* as the header states them, whether or not they are there */
    double first_s;
} capture_segment;

typedef struct capture_waveform {
    char name[CAPTURE_STEM_SIZE];
    capture_sample_type type;
    bool big_endian;
    size_t stride;        /* bytes from one sample to the next; 0 if they lie end to end */
    int64_t twin;         /* peak detection: bytes from each sample to its other extreme; else 0 */
    double scale, offset; /* volts = sample * scale + offset */
    int bits, first_bit;  /* logic: the sample's bit i is the channel D(first_bit + i) */
    double step_s;
    capture_segment *segments;
    size_t segment_count, segment_capacity;
} capture_waveform;

typedef struct capture_record {
    capture_stream *stream; /* a plain file; messages bear its name */
    bool owns_stream;
    capture_waveform waveforms[CAPTURE_MAX_ANALOG_CHANNELS];
    size_t count, segment_total;
    lvds_error damage; /* to report once the samples before it have been given */
    char warning[256];
} capture_record;

/* Makes `stream` the record's, or a plain copy of it if it is a pipe or compressed. With `owned`,
 * the record closes it whatever the result. */
int capture_record_use(capture_record *self, capture_stream *stream, bool owned, lvds_error *error);

/* Reads up to `size` bytes at `offset`, zeroes the rest, and returns how many there were. */
ssize_t capture_record_read_some(capture_record *self, int64_t offset, void *into, size_t size,
                                 lvds_error *error);

/* The same for a header, which must be whole. */
int capture_record_read(capture_record *self, int64_t offset, void *into, size_t size,
                        lvds_error *error);

/* Fails with LVDS_ERR_INPUT and the file's name before the message; the second adds the place. */
int capture_record_refuse(const capture_record *self, lvds_error *error, const char *what);
int capture_record_refuse_at(const capture_record *self, int64_t offset, lvds_error *error,
                             const char *what);

/* Keeps the first damage. Samples are still given, up to the end of the shortest waveform. */
void capture_record_note_damage(capture_record *self, int64_t offset, const char *what);

void capture_record_leave_out(capture_record *self, const char *name, const char *why);

/* Copies a field that may lack its zero byte, without the spaces around it. */
void capture_copy_label(char label[CAPTURE_STEM_SIZE], const void *field, size_t size);

/* Adds a copy of `waveform`, which has no segments yet. One with no name is called after the file.
 */
int capture_record_add(capture_record *self, const capture_waveform *waveform, lvds_error *error);

int capture_record_add_segment(capture_record *self, size_t waveform, capture_segment segment,
                               lvds_error *error);

/* How many of a segment's samples the file holds. */
int64_t capture_record_samples_held(const capture_record *self, const capture_waveform *waveform,
                                    size_t segment);

/* Whether two waveforms were sampled together, though perhaps less than a sample apart. */
bool capture_waveforms_in_step(const capture_waveform *a, const capture_waveform *b);

/* Once the format has filled it: notes where the file is cut, leaves out the waveforms that are not
 * in step with the first, and fails if there is nothing to read. */
int capture_record_finish(capture_record *self, lvds_error *error);

void capture_record_free(capture_record *self);

#endif
