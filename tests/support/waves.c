#include "tests/support/waves.h"

#include <math.h>
#include <stdlib.h>

/* Levels last five samples or more, so that the wave compresses and volts can be thresholded. */
bool wave_level(size_t channel, int64_t sample)
{
    uint64_t run_index = ((uint64_t)sample + (UINT64_C(5) << 32) + channel) / 5;
    uint64_t state = run_index / 64 * WAVE_CHANNELS + channel;
    return lvds_random(&state) >> run_index % 64 & 1;
}

static void *allocate(size_t size)
{
    void *memory = lvds_alloc_padded(size);
    if (!memory)
        abort();
    return memory;
}

static const char *save(const char *name, void *data, size_t size)
{
    const char *path = scratch_bytes(name, data, size);
    free(data);
    return path;
}

static void fill_plane(uint8_t *bits, size_t channel, int64_t first, size_t count)
{
    for (size_t i = 0; i < count; i++)
        bits[i / 8] = (bits[i / 8] & ~(1 << i % 8)) | wave_level(channel, first + (int64_t)i)
                                                          << i % 8;
}

const char *wave_samples(const char *name, size_t unit, int64_t first, size_t count)
{
    uint8_t *samples = allocate(count * unit);
    for (size_t i = 0; i < count; i++)
        for (size_t bit = 0; bit < unit * 8; bit++)
            samples[i * unit + bit / 8] |= wave_level(bit, first + (int64_t)i) << bit % 8;
    return save(name, samples, count * unit);
}

const char *wave_plane(const char *name, size_t channel, int64_t first, size_t count)
{
    uint8_t *bits = allocate(count / 8 + 1);
    fill_plane(bits, channel, first, count);
    return save(name, bits, (count + 7) / 8);
}

const char *wave_volts(const char *name, size_t channel, int64_t first, size_t count)
{
    float *volts = allocate(count * sizeof *volts);
    for (size_t i = 0; i < count; i++)
        volts[i] = wave_level(channel, first + (int64_t)i) ? 1.4f : 1.0f;
    return save(name, volts, count * sizeof *volts);
}

lvds_signal wave_signal(size_t channel_count, lvds_form form)
{
    static lvds_channel channels[WAVE_CHANNELS];
    for (size_t c = 0; c < channel_count; c++)
        channels[c].name = text("w%zu", c);
    return (lvds_signal){.form = form,
                         .tick_s = 1e-9,
                         .resolution_s = 1e-9,
                         .channel_count = channel_count,
                         .channels = channels};
}

enum { LONGEST_BLOCK = 40000 };

static lvds_track make_track(lvds_form form, size_t channel, const lvds_block *block, void *room)
{
    if (form == LVDS_PLANES) {
        fill_plane(room, channel, block->start, block->end - block->start);
        return (lvds_track){.bits = room};
    }
    int64_t *times = room;
    lvds_track track = {.times = times, .level = wave_level(channel, block->start - 1)};
    for (int64_t t = block->start; t < block->end; t++)
        if (wave_level(channel, t) != wave_level(channel, t - 1))
            times[track.edge_count++] = t;
    return track;
}

void wave_put(capture_writer *writer, const lvds_signal *signal, int64_t start, int64_t end,
              bool after_gap)
{
    enum { ROOM = LONGEST_BLOCK * 2 + LVDS_PADDING };
    lvds_error error;
    lvds_track tracks[WAVE_CHANNELS];
    uint8_t *room =
        memset(allocate(signal->channel_count * ROOM), 0xa5, signal->channel_count * ROOM);
    uint64_t seed = 1;
    for (lvds_block block = {.end = start}; block.end < end; after_gap = false) {
        uint64_t longest = lvds_random(&seed) % 2 ? 100 : LONGEST_BLOCK;
        int64_t length = 1 + (int64_t)(lvds_random(&seed) % longest);
        block = (lvds_block){block.end, LVDS_MIN(block.end + length, end), after_gap, tracks};
        for (size_t c = 0; c < signal->channel_count; c++)
            tracks[c] = make_track(signal->form, c, &block, room + c * ROOM);
        assert_ok(capture_writer_put(writer, &block, &error));
    }
    free(room);
}

const char *wave_write(const char *name, size_t channel_count, int64_t count,
                       const capture_writer_options *options)
{
    lvds_error error;
    capture_writer *writer;
    lvds_signal signal = wave_signal(channel_count, LVDS_PLANES);
    assert_ok(capture_writer_open(&writer, scratch(name), &signal, options, &error));
    wave_put(writer, &signal, 0, count, false);
    assert_ok(capture_writer_close(&writer, 0, &error));
    return scratch(name);
}

static reading *readings[256];
static size_t reading_count;

static void close_readings(void)
{
    while (reading_count) {
        reading *self = readings[--reading_count];
        capture_close(&self->source);
        for (size_t c = 0; c < WAVE_CHANNELS; c++)
            free(self->traces[c].edges);
        free(self);
    }
}

reading *reading_open(const char *path, const capture_options *options)
{
    if (reading_count == LVDS_COUNT(readings) || (!reading_count && atexit(close_readings) != 0))
        abort();
    reading *self = readings[reading_count++] = allocate(sizeof *self);
    self->status = capture_open(&self->source, path, options, &self->error);
    return self;
}

static void set_level(trace *to, int64_t tick, bool level)
{
    if (!to->present)
        to->first_level = to->last_level = level;
    to->present = true;
    if (level == to->last_level)
        return;
    if (lvds_reserve(&to->edges, &to->capacity, to->count + 1, sizeof *to->edges, NULL) < 0)
        abort();
    to->edges[to->count++] = tick;
    to->last_level = level;
}

static void add_plane(trace *to, const lvds_block *block, const uint8_t *bits)
{
    for (int64_t i = 0; bits && i < block->end - block->start; i++) {
        set_level(to, block->start + i, bits[i / 8] >> i % 8 & 1);
        if (i % 64 == 0 && lvds_load64(bits + i / 8) == (to->last_level ? UINT64_MAX : 0))
            i += 63;
    }
}

static void add_edges(trace *to, const lvds_block *block, const lvds_track *track)
{
    set_level(to, block->start, track->level);
    int64_t earliest = block->start;
    for (size_t i = 0; i < track->edge_count; earliest = track->times[i++] + 1) {
        if (track->times[i] < earliest || track->times[i] >= block->end)
            cr_assert_fail("an edge is out of order, or outside its block");
        set_level(to, track->times[i], !to->last_level);
    }
}

reading *reading_run(reading *self)
{
    if (!self->source)
        return self;
    const lvds_signal *signal = &self->source->info.signal;
    self->blocks = self->gaps = 0;
    self->start = self->end = 0;
    for (size_t c = 0; c < WAVE_CHANNELS; c++)
        self->traces[c].count = self->traces[c].present = false;
    lvds_block block;
    while ((self->status = capture_read(self->source, &block, &self->error)) > 0) {
        bool follows = block.after_gap ? block.start >= self->end : block.start == self->end;
        if (block.end <= block.start || (self->blocks && !follows))
            cr_assert_fail("a block is empty, or does not follow the one before");
        self->start = self->blocks++ ? self->start : block.start;
        self->end = block.end;
        self->gaps += block.after_gap;
        self->last_gap = block.after_gap ? block.start : self->last_gap;
        for (size_t c = 0; c < LVDS_MIN(signal->channel_count, WAVE_CHANNELS); c++) {
            if (signal->form == LVDS_PLANES)
                add_plane(&self->traces[c], &block, block.tracks[c].bits);
            else
                add_edges(&self->traces[c], &block, &block.tracks[c]);
        }
    }
    return self;
}

reading *read_capture(const char *path, const capture_options *options)
{
    return reading_run(reading_open(path, options));
}

const char *piped(const char *command)
{
    static int count;
    const char *name = text("pipe%d", count++);
    run_ok("mkfifo %s && { (%s) >%s 2>/dev/null & }", name, command, name);
    return scratch(name);
}

/* An interpolated crossing lies half a sample before the first sample at the new level. */
static int64_t sample_of(int64_t tick, double ticks)
{
    return (int64_t)ceil((double)tick / ticks - 0.01);
}

void assert_trace(const reading *self, size_t channel, size_t wave, double ticks)
{
    const trace *read = &self->traces[channel];
    cr_assert(read->present, "channel %zu was not read: %s", channel, self->error.message);
    bool level = read->first_level;
    size_t next = 0;
    int64_t sample = sample_of(self->start, ticks), end = sample_of(self->end, ticks);
    for (; sample < end; sample++) {
        for (; next < read->count && sample_of(read->edges[next], ticks) <= sample; next++)
            level = !level;
        if (level != wave_level(wave, sample))
            break;
    }
    cr_assert_eq(sample, end, "channel %zu is wrong at sample %lld", channel, (long long)sample);
}

void assert_wave(const reading *self, size_t channel_count, int64_t end)
{
    cr_assert_eq(self->status, 0, "%s", self->error.message);
    cr_assert_eq(self->source->info.signal.channel_count, channel_count);
    cr_assert_eq(self->end, end, "it ends at %lld", (long long)self->end);
    for (size_t c = 0; c < channel_count; c++)
        assert_trace(self, c, c, 1);
}

void assert_failed(const reading *self, lvds_status status, const char *message)
{
    cr_assert_eq(self->status, status, "status %d, wanting '%s': %s", self->status, message,
                 self->error.message);
    assert_contains(self->error.message, message);
}

const char *channel_names(const reading *self)
{
    cr_assert(self->source, "%s", self->error.message);
    const lvds_signal *signal = &self->source->info.signal;
    const char *names = "";
    for (size_t c = 0; c < signal->channel_count; c++)
        names = text("%s%s%s", names, c ? "," : "", signal->channels[c].name);
    return names;
}

void assert_seeks(reading *self, double ticks, int64_t slack)
{
    static const double shares[] = {0.9, 0.31, 0.999, 0, 0.62};
    lvds_error error;
    int64_t start = reading_run(self)->start, end = self->end;
    cr_assert(self->source && self->source->info.seekable, "%s", self->error.message);
    for (size_t i = 0; i < LVDS_COUNT(shares); i++) {
        int64_t tick = start + (int64_t)(shares[i] * (double)(end - start));
        assert_ok(capture_seek(self->source, tick, &error));
        reading_run(self);
        cr_assert(self->status == 0 && self->end == end, "%s", self->error.message);
        cr_assert(self->start <= tick && (double)(tick - self->start) <= (double)slack * ticks,
                  "seeking %lld gave %lld", (long long)tick, (long long)self->start);
        assert_trace(self, 0, 0, ticks);
    }
    cr_assert_eq(capture_progress(self->source), 1);
}
