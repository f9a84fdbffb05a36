/* Writing sigrok sessions in one pass. The metadata goes first, so that a cut file can be read. */
#include <libdeflate.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "capture/archive/directory.h"
#include "capture/format/format.h"
#include "capture/io/workers.h"
#include "capture/samples/packer.h"
#include "lvds/util.h"

/* A reader can keep a chunk of this size in cache, and spread a short capture over threads. */
enum { CHUNK_BYTES = 1 << 20, LEVEL = 5, MAX_JOBS = 10, NUMBERS_BYTES = 200 };

typedef struct job {
    struct libdeflate_compressor *deflater;
    uint8_t *samples, *packed;
    size_t size, packed_size; /* a packed size of 0 means that deflating gained nothing */
    uint32_t crc;
} job;

typedef struct sr_writer {
    capture_output *output;
    uint64_t offset;
    capture_zip_directory directory;
    capture_packer packer;
    capture_workers *workers;
    job jobs[MAX_JOBS];
    size_t depth, chunk_bytes;
    size_t submitted, written; /* chunks */
} sr_writer;

static int write_member(sr_writer *self, capture_zip_entry entry, const void *data,
                        lvds_error *error)
{
    uint8_t header[CAPTURE_ZIP_LOCAL_BYTES];
    entry.name_size = (uint16_t)strlen(entry.name);
    entry.offset = self->offset;
    capture_zip_local_header(&entry, header);
    self->offset += sizeof header + entry.name_size + entry.packed_size;
    int status = capture_zip_directory_add(&self->directory, &entry, error);
    if (status == 0)
        status = capture_output_write(self->output, header, sizeof header, error);
    if (status == 0)
        status = capture_output_write(self->output, entry.name, entry.name_size, error);
    return status < 0 ? status
                      : capture_output_write(self->output, data, (size_t)entry.packed_size, error);
}

static int write_text(sr_writer *self, const char *name, const char *text, lvds_error *error)
{
    size_t size = strlen(text);
    capture_zip_entry entry = {
        .name = name, .crc = libdeflate_crc32(0, text, size), .size = size, .packed_size = size};
    return write_member(self, entry, text, error);
}

/* Escapes as a GLib key file does; spaces matter only at either end. */
static char *store_name(char *to, const char *name)
{
    for (const char *from = name; *from; from++) {
        if (*from == '\\')
            to = stpcpy(to, "\\\\");
        else if ((unsigned char)*from <= ' ' && (*from != ' ' || from == name || !from[1]))
            to = stpcpy(to, "\\s");
        else
            *to++ = *from;
    }
    return stpcpy(to, "\n");
}

static int write_metadata(sr_writer *self, const lvds_signal *signal, lvds_error *error)
{
    size_t size = NUMBERS_BYTES;
    for (size_t c = 0; c < signal->channel_count; c++)
        size += 2 * strlen(signal->channels[c].name) + sizeof "probe1234=\n";
    char *text = malloc(size);
    if (!text)
        return lvds_fail_memory(error);
    char *to = text + sprintf(text,
                              "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\n"
                              "total probes=%zu\n",
                              signal->channel_count);
    /* sigrok counts whole hertz. */
    double rate_hz = signal->tick_s > 0 ? round(1 / signal->tick_s) : 0;
    if (rate_hz >= 1 && rate_hz <= 1e18)
        to += sprintf(to, "samplerate=%.0f Hz\n", rate_hz);
    to = stpcpy(to, "total analog=0\n");
    for (size_t c = 0; c < signal->channel_count; c++)
        to = store_name(to + sprintf(to, "probe%zu=", c + 1), signal->channels[c].name);
    sprintf(to, "unitsize=%zu\n", self->packer.unit);
    int status = write_text(self, "metadata", text, error);
    free(text);
    return status;
}

static void deflate_chunk(void *context)
{
    job *work = context;
    work->crc = libdeflate_crc32(0, work->samples, work->size);
    work->packed_size = libdeflate_deflate_compress(work->deflater, work->samples, work->size,
                                                    work->packed, work->size);
}

static int sr_begin(void **state, capture_output *output, const lvds_signal *signal,
                    const capture_writer_options *options, lvds_error *error)
{
    sr_writer *self = *state = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->output = output;
    self->depth = options->threads > 1 ? LVDS_MIN((size_t)options->threads + 2, MAX_JOBS) : 1;
    int status = capture_packer_init(&self->packer, signal->channel_count, options->isa, error);
    if (status < 0)
        return status;
    self->chunk_bytes = CHUNK_BYTES - CHUNK_BYTES % (self->packer.unit * 64);
    for (job *work = self->jobs; work < self->jobs + self->depth; work++) {
        work->deflater = libdeflate_alloc_compressor(LEVEL);
        work->samples = malloc(CHUNK_BYTES);
        work->packed = malloc(CHUNK_BYTES);
        if (!work->deflater || !work->samples || !work->packed)
            return lvds_fail_memory(error);
    }
    status =
        capture_workers_open(&self->workers, options->threads, self->depth, deflate_chunk, error);
    if (status == 0)
        status = write_text(self, "version", "2", error);
    return status < 0 ? status : write_metadata(self, signal, error);
}

static int write_oldest_chunk(sr_writer *self, lvds_error *error)
{
    job *work = capture_workers_collect(self->workers);
    char name[32];
    snprintf(name, sizeof name, "logic-1-%zu", ++self->written);
    bool deflated = work->packed_size > 0;
    capture_zip_entry entry = {.name = name,
                               .method = deflated ? CAPTURE_ZIP_DEFLATED : CAPTURE_ZIP_STORED,
                               .crc = work->crc,
                               .size = work->size,
                               .packed_size = deflated ? work->packed_size : work->size};
    work->size = 0;
    return write_member(self, entry, deflated ? work->packed : work->samples, error);
}

static job *filling(sr_writer *self)
{
    return &self->jobs[self->submitted % self->depth];
}

/* Leaves a job free to be filled. */
static int submit(sr_writer *self, lvds_error *error)
{
    capture_workers_submit(self->workers, filling(self));
    self->submitted++;
    return self->submitted - self->written == self->depth ? write_oldest_chunk(self, error) : 0;
}

static int add_samples(void *context, const void *data, size_t size, lvds_error *error)
{
    sr_writer *self = context;
    int status = 0;
    for (size_t done = 0; done < size && status == 0;) {
        job *work = filling(self);
        size_t step = LVDS_MIN(size - done, self->chunk_bytes - work->size);
        memcpy(work->samples + work->size, (const uint8_t *)data + done, step);
        work->size += step;
        done += step;
        if (work->size == self->chunk_bytes)
            status = submit(self, error);
    }
    return status;
}

static int sr_put(void *state, const lvds_block *block, lvds_error *error)
{
    sr_writer *self = state;
    return capture_packer_put(&self->packer, block, (lvds_sink){add_samples, self}, error);
}

static int sr_end(void *state, lvds_error *error)
{
    sr_writer *self = state;
    int status = filling(self)->size || !self->submitted ? submit(self, error) : 0;
    while (status == 0 && self->written < self->submitted)
        status = write_oldest_chunk(self, error);
    if (status == 0)
        status = capture_zip_directory_end(&self->directory, self->offset, error);
    return status < 0 ? status
                      : capture_output_write(self->output, self->directory.data,
                                             self->directory.size, error);
}

static void sr_release(void *state)
{
    sr_writer *self = state;
    capture_workers_close(&self->workers);
    for (size_t i = 0; i < self->depth; i++) {
        libdeflate_free_compressor(self->jobs[i].deflater);
        free(self->jobs[i].samples);
        free(self->jobs[i].packed);
    }
    capture_packer_free(&self->packer);
    free(self->directory.data);
    free(self);
}

const capture_encoder capture_sr_encoder = {"sr",   ".sr",  LVDS_PLANES, sr_begin,
                                            sr_put, sr_end, sr_release};
