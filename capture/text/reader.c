#include "capture/text/reader.h"

#include <stdlib.h>

#include "capture/io/workers.h"
#include "capture/text/block_builder.h"
#include "capture/text/seek_index.h"
#include "lvds/util.h"

/* A chunk and its edges fit a core's cache, unless the cost per channel would then dominate. */
#define SMALLEST_CHUNK ((size_t)192 << 10)
#define LARGEST_CHUNK ((size_t)2 << 20)
#define CHUNK_BYTES_PER_CHANNEL 8
#define MOST_JOBS 16
#define MOST_LARGE_JOBS 2
#define TAIL_BYTES ((size_t)64 << 10)

typedef struct job {
    capture_chunk chunk;
    const capture_grammar *grammar;
    const void *syntax;
    int64_t lines;      /* up to the chunk's `stop` */
    unsigned selection; /* for which its wires are set up */
} job;

typedef struct reader {
    capture base;
    capture_heading heading;
    const capture_grammar *grammar;
    capture_block_builder builder;
    capture_seek_index index;
    capture_workers *workers;
    job *jobs; /* a ring */
    size_t job_count, next_job, chunk_size;
    unsigned selection;

    capture_place place;
    job *unfinished;   /* its parse stopped early */
    bool levels_stale; /* a wire was not followed all along, so no seek point but the first holds */
    bool drained;      /* no more chunks will be joined */
    bool flushed;      /* nor the last instant */
    lvds_error verdict;
    bool block_waits; /* a seek read `waiting` */
    lvds_block waiting;
} reader;

static void run_job(void *argument)
{
    job *work = argument;
    capture_chunk *chunk = &work->chunk;
    work->grammar->parse(work->syntax, chunk);
    work->lines = capture_count_lines(chunk->text.begin, chunk->stop);
}

/* A chunk usually starts with a time and outside a comment, so the place matters little. */
static void prepare(reader *self, job *work, const capture_place *place)
{
    capture_chunk *chunk = &work->chunk;
    if (work->selection != self->selection)
        capture_changes_skip_all(&chunk->changes, self->heading.channels.wire_count);
    work->selection = self->selection;
    capture_changes_reset(&chunk->changes, self->builder.parsed, self->builder.parsed_count);
    chunk->time = place ? place->time : 0;
    chunk->in_comment = place && place->in_comment;
    chunk->first_at = NULL;
    chunk->after_gap = false;
    chunk->recording = CAPTURE_GOES_ON;
    chunk->error.status = LVDS_OK;
}

static job *run_here(reader *self, job *work, const capture_place *place)
{
    prepare(self, work, place);
    run_job(work);
    return work;
}

/* The next chunk, parsed; NULL once the text has ended. */
static job *next_job(reader *self)
{
    job *work = self->unfinished;
    if (work) {
        work->chunk.text.begin = work->chunk.stop;
        return run_here(self, work, &self->place);
    }
    while (capture_workers_pending(self->workers) < self->job_count) {
        work = &self->jobs[self->next_job];
        if (!capture_text_take(&self->heading.text, self->grammar->cutter, self->chunk_size,
                               &work->chunk.text))
            break;
        self->next_job = (self->next_job + 1) % self->job_count;
        prepare(self, work, NULL);
        capture_workers_submit(self->workers, work);
    }
    work = capture_workers_collect(self->workers);
    return work && self->place.in_comment ? run_here(self, work, &self->place) : work;
}

static void stop_at(reader *self, int64_t line, const lvds_error *cause)
{
    self->drained = true;
    self->verdict = *cause;
    capture_text_locate(&self->heading.text, line, &self->verdict);
}

/* Whether the chunk's changes can be used; stops the reader if not. */
static bool accept(reader *self, const capture_chunk *chunk)
{
    lvds_error cause;
    if (chunk->changes.exhausted) {
        lvds_error_set(&cause, LVDS_ERR_MEMORY, "out of memory");
        stop_at(self, self->place.line, &cause);
    } else if (chunk->first_at && self->place.timed && !self->heading.counts_rows &&
               chunk->first_time < self->place.time) {
        lvds_error_set(&cause, LVDS_ERR_INPUT, CAPTURE_TIME_RUNS_BACK);
        stop_at(self, self->place.line + capture_count_lines(chunk->text.begin, chunk->first_at),
                &cause);
    }
    return !self->drained;
}

/* Whether the block has any length, and was recorded. */
static bool join(reader *self, capture_changes *changes, int64_t shift, lvds_block *block)
{
    block->start = self->place.time;
    capture_block_builder_build(&self->builder, changes, shift, block);
    self->place.time = block->end;
    if (block->end <= block->start)
        return false;
    block->after_gap |= self->place.skipped && self->place.lasted;
    self->place.skipped = self->place.paused;
    self->place.lasted |= !self->place.paused;
    return !self->place.paused;
}

static bool join_chunk(reader *self, job *work, lvds_block *block)
{
    capture_chunk *chunk = &work->chunk;
    capture_place *place = &self->place;
    if (!accept(self, chunk))
        return false;
    place->offset += chunk->stop - chunk->text.begin;
    place->line += work->lines;
    place->in_comment = chunk->in_comment;
    self->unfinished = chunk->stop < chunk->text.end ? work : NULL;
    if (chunk->error.status != LVDS_OK)
        stop_at(self, place->line, &chunk->error);
    if (!chunk->first_at)
        return false;
    if (!place->timed)
        place->time = chunk->first_time;
    int64_t shift = self->heading.counts_rows ? place->time : 0;
    *block =
        (lvds_block){.end = chunk->time + shift, .after_gap = chunk->after_gap && place->timed};
    place->timed = true;
    return join(self, &chunk->changes, shift, block);
}

static bool join_job(reader *self, job *work, lvds_block *block)
{
    bool given = join_chunk(self, work, block);
    if (work->chunk.recording != CAPTURE_GOES_ON)
        self->place.paused = work->chunk.recording == CAPTURE_PAUSES;
    return given;
}

/* The instant still held back, if it needs a block. */
static bool join_last(reader *self, lvds_block *block)
{
    if (self->flushed || !self->place.timed || self->heading.counts_rows)
        return false;
    self->flushed = true;
    if (self->place.lasted && !self->heading.ends_in_sample &&
        !capture_block_builder_holds(&self->builder))
        return false;
    *block = (lvds_block){.end = self->place.time + self->heading.last_ticks};
    return join(self, NULL, 0, block);
}

static void reach_end(reader *self)
{
    self->drained = true;
    if (capture_text_verdict(&self->heading.text, self->place.line, &self->verdict) == 0 &&
        self->place.in_comment) {
        lvds_error cause = {LVDS_ERR_INPUT, "the file ends inside a comment: it was cut short"};
        stop_at(self, self->place.line, &cause);
    }
}

static int read_block(capture *base, lvds_block *block, lvds_error *error)
{
    reader *self = (reader *)base;
    if (self->block_waits) {
        self->block_waits = false;
        *block = self->waiting;
        return 1;
    }
    while (!self->drained) {
        if (!self->levels_stale)
            capture_seek_index_offer(&self->index, &self->place, self->builder.held);
        job *work = next_job(self);
        if (!work)
            reach_end(self);
        else if (join_job(self, work, block))
            return 1;
    }
    if (join_last(self, block))
        return 1;
    if (error && self->verdict.status != LVDS_OK)
        *error = self->verdict;
    return self->verdict.status;
}

static void select_channels(capture *base, const bool *wanted)
{
    reader *self = (reader *)base;
    self->levels_stale |= capture_block_builder_select(&self->builder, wanted);
    self->selection++;
}

static int return_to(reader *self, size_t point, lvds_error *error)
{
    while (capture_workers_collect(self->workers))
        continue;
    int status = capture_text_seek(&self->heading.text, self->index.places[point].offset, error);
    if (status < 0)
        return status;
    self->place = self->index.places[point];
    memcpy(self->builder.held, capture_seek_index_state(&self->index, point),
           self->index.state_size);
    self->unfinished = NULL;
    self->levels_stale = self->drained = self->flushed = false;
    self->verdict.status = LVDS_OK;
    return 0;
}

static int seek(capture *base, int64_t tick, lvds_error *error)
{
    reader *self = (reader *)base;
    if (self->levels_stale)
        self->index.count = 1;
    size_t point = capture_seek_index_find(&self->index, tick);
    bool lies_ahead = !self->levels_stale && !self->drained && self->place.time <= tick &&
                      self->place.offset >= self->index.places[point].offset;
    int status = lies_ahead ? 0 : return_to(self, point, error);
    self->block_waits = false;
    if (status < 0)
        return status;
    /* Damage on the way is for the next read to report. */
    while ((status = read_block(base, &self->waiting, NULL)) > 0 && self->waiting.end <= tick)
        continue;
    self->block_waits = status > 0;
    return 0;
}

static double progress(const capture *base)
{
    const reader *self = (const reader *)base;
    const capture_text *text = &self->heading.text;
    int64_t size = capture_stream_size(text->stream);
    if (size <= 0 || text->decoder.encoding != CAPTURE_UTF8)
        return capture_stream_progress(text->stream);
    return LVDS_MIN(1,
                    (double)(self->place.offset + (int64_t)text->decoder.mark_size) / (double)size);
}

int capture_heading_finish(capture_heading *heading, capture_info *info, lvds_error *error)
{
    *info = heading->info;
    info->name = capture_stream_name(heading->text.stream);
    info->seekable = capture_stream_seekable(heading->text.stream);
    info->signal.form = LVDS_EDGES;
    return capture_channels_finish(&heading->channels, &info->signal, error);
}

void capture_heading_release(capture_heading *heading, const capture_grammar *grammar)
{
    capture_text_close(&heading->text);
    capture_channels_release(&heading->channels);
    if (heading->syntax)
        grammar->release(heading->syntax);
}

static void release(reader *self)
{
    capture_workers_close(&self->workers);
    for (size_t j = 0; self->jobs && j < self->job_count; j++) {
        free(self->jobs[j].chunk.text.buffer);
        capture_changes_close(&self->jobs[j].chunk.changes);
    }
    free(self->jobs);
    capture_seek_index_close(&self->index);
    capture_block_builder_close(&self->builder);
    capture_heading_release(&self->heading, self->grammar);
    free(self);
}

static void close_reader(capture *base)
{
    capture_stream *stream = ((reader *)base)->heading.text.stream;
    release((reader *)base);
    capture_stream_close(&stream);
}

static int open_jobs(reader *self, int threads, lvds_error *error)
{
    const capture_channels *channels = &self->heading.channels;
    self->chunk_size =
        LVDS_CLAMP(channels->count * CHUNK_BYTES_PER_CHANNEL, SMALLEST_CHUNK, LARGEST_CHUNK);
    size_t most = self->chunk_size > SMALLEST_CHUNK ? MOST_LARGE_JOBS : MOST_JOBS;
    /* Reading ahead of a pipe would keep finished blocks waiting for input. */
    self->job_count =
        threads > 1 && self->base.info.seekable ? LVDS_MIN((size_t)threads * 3, most) : 1;
    self->jobs = calloc(self->job_count, sizeof *self->jobs);
    if (!self->jobs)
        return lvds_fail_memory(error);
    for (size_t j = 0; j < self->job_count; j++) {
        self->jobs[j].grammar = self->grammar;
        self->jobs[j].syntax = self->heading.syntax;
        if (capture_changes_open(&self->jobs[j].chunk.changes, channels->wire_count, error) < 0)
            return LVDS_ERR_MEMORY;
    }
    return capture_workers_open(&self->workers, LVDS_CLAMP(threads, 1, (int)self->job_count),
                                self->job_count, run_job, error);
}

/* Parses a piece for its times alone. */
static capture_chunk *parse_times(reader *self, capture_piece piece, capture_chunk *chunk)
{
    *chunk = (capture_chunk){.text = piece, .changes = self->jobs[0].chunk.changes};
    do {
        chunk->recording = CAPTURE_GOES_ON;
        self->grammar->parse(self->heading.syntax, chunk);
        chunk->text.begin = chunk->stop;
    } while (chunk->recording != CAPTURE_GOES_ON);
    return chunk;
}

/* The length, from the first time in what has been read and the last in the file's tail. Every wire
 * is still skipped. */
static int measure_length(reader *self, lvds_error *error)
{
    capture_text *text = &self->heading.text;
    capture_piece *tail = &self->jobs[0].chunk.text;
    int status = self->heading.counts_rows ? 0 : capture_text_tail(text, TAIL_BYTES, tail, error);
    if (status <= 0)
        return status;
    capture_chunk first, last;
    if (!parse_times(self, text->held, &first)->first_at ||
        !parse_times(self, *tail, &last)->first_at || last.error.status != LVDS_OK ||
        last.time <= first.first_time)
        return 0;
    capture_info *info = &self->base.info;
    info->length_known = true;
    info->start = first.first_time;
    info->end = last.time + (self->heading.ends_in_sample ? self->heading.last_ticks : 0);
    return 0;
}

static int set_up(reader *self, int threads, lvds_error *error)
{
    capture_heading *heading = &self->heading;
    self->place = (capture_place){.offset = heading->text.offset, .line = heading->line};
    size_t state_size = (heading->channels.wire_count + 1) * sizeof(capture_held);
    int status;
    if ((status = capture_heading_finish(heading, &self->base.info, error)) < 0 ||
        (status = capture_block_builder_open(&self->builder, &heading->channels, error)) < 0 ||
        (status = capture_seek_index_open(&self->index, state_size, error)) < 0 ||
        (status = open_jobs(self, threads, error)) < 0)
        return status;
    capture_seek_index_offer(&self->index, &self->place, self->builder.held);
    return measure_length(self, error);
}

int capture_reader_open(capture **opened, capture_heading *heading, const capture_grammar *grammar,
                        int threads, lvds_error *error)
{
    static const capture_ops ops = {read_block, select_channels, seek,
                                    progress,   close_reader,    NULL};
    reader *self = calloc(1, sizeof *self);
    if (!self) {
        capture_heading_release(heading, grammar);
        return lvds_fail_memory(error);
    }
    self->base.ops = &ops;
    self->heading = *heading;
    self->grammar = grammar;
    int status = set_up(self, threads, error);
    if (status < 0) {
        release(self);
        return status;
    }
    *opened = &self->base;
    return 0;
}

void capture_override_rate(capture_info *info, double rate_hz, double ticks_per_sample)
{
    if (rate_hz <= 0)
        return;
    if (info->samplerate_hz > 0 && info->signal.tick_s > 0)
        info->signal.tick_s *= info->samplerate_hz / rate_hz;
    else if (ticks_per_sample > 0)
        info->signal.tick_s = 1 / (rate_hz * ticks_per_sample);
    info->samplerate_hz = rate_hz;
    info->signal.resolution_s = 1 / rate_hz;
}
