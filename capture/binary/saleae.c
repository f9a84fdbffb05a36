/* One channel of a Saleae Logic 2 binary export, versions 0 and 1.
 *
 * After `<SALEAE>`, a version and a type come segments: one in version 0, and a counted number in
 * version 1, with no data between them. A digital segment lists the times of its toggles as float64
 * seconds; an analog one holds float32 volts. The channel's number is only in the file's name. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "capture/analog/threshold.h"
#include "capture/format/format.h"
#include "capture/io/endian.h"
#include "capture/io/file_name.h"
#include "capture/samples/signal.h"

#define MAGIC "<SALEAE>"
#define DIGITAL_TICK_S 1e-12
#define FARTHEST_TICK 0x1p61

enum { TYPE_DIGITAL, TYPE_ANALOG, TYPE_PRIVATE = 100 };
enum { HEADER_BYTES = 16, BLOCK_TOGGLES = 8192, MAX_NUDGE = 16 };

/* Where a segment's header has each field, or -1; the count of items comes last. */
typedef struct segment_layout {
    int size, level, start, end, rate, decimation;
    bool whole_rate; /* an integer, not a float64 */
} segment_layout;

static const segment_layout layouts[2][2] = {
    [TYPE_DIGITAL] = {{28, 0, 4, 12, -1, -1, false}, {36, 0, 12, 20, 4, -1, false}},
    [TYPE_ANALOG] = {{32, -1, 0, -1, 8, 16, true}, {40, -1, 0, -1, 16, 24, false}},
};

typedef struct segment {
    int64_t start, end; /* ticks */
    int64_t offset;     /* of its items */
    int64_t count;
    double rate_hz;
    bool level;
} segment;

typedef struct saleae {
    capture base;
    capture_stream *stream;
    capture_names names;
    const segment_layout *layout;
    bool analog;
    size_t item_bytes;
    uint64_t segment_count, segment_index;
    segment first, current;

    int64_t done;     /* items of the current segment */
    int64_t position; /* the tick that the next block starts at, or after */
    bool finished;    /* the current segment has been given to its end */
    bool after_gap;
    lvds_error damage;

    int64_t *times;
    lvds_track track;
    capture_threshold *threshold;
    float *volts;
} saleae;

static int fail_at(saleae *self, int64_t offset, const char *what)
{
    return lvds_fail(&self->damage, LVDS_ERR_INPUT, "%s: at byte %" PRId64 ": %s",
                     self->base.info.name, offset, what);
}

/* Takes whole items, at least one. */
static ssize_t take(saleae *self, size_t unit, size_t count, const uint8_t **data)
{
    ssize_t size = capture_stream_take(self->stream, unit, unit * count, data, &self->damage);
    if (size >= (ssize_t)unit)
        return size / (ssize_t)unit;
    if (size > 0)
        size = capture_stream_peek(self->stream, 1, data, &self->damage);
    return size < 0 ? size
                    : fail_at(self, capture_stream_tell(self->stream), "the export is cut short");
}

static bool to_ticks(double seconds, double per_second, int64_t *ticks)
{
    double exact = seconds * per_second;
    if (!(fabs(exact) < FARTHEST_TICK))
        return false;
    *ticks = (int64_t)(exact + copysign(0.5, exact));
    return true;
}

static double rate_in(const segment_layout *layout, const uint8_t *header)
{
    if (layout->rate < 0)
        return 0;
    const uint8_t *field = header + layout->rate;
    double rate_hz = layout->whole_rate ? (double)lvds_load64(field) : capture_load_double(field);
    uint64_t decimation = layout->decimation < 0 ? 1 : lvds_load64(header + layout->decimation);
    rate_hz /= (double)LVDS_MAX(decimation, 1);
    return rate_hz >= 1e-3 && rate_hz <= 1e15 ? rate_hz : 0;
}

static bool place_segment(const saleae *self, const uint8_t *header, segment *found)
{
    const segment_layout *layout = self->layout;
    double start_s = capture_load_double(header + layout->start);
    if (!self->analog) {
        found->level = capture_load32(header + layout->level) != 0;
        return to_ticks(start_s, 1 / DIGITAL_TICK_S, &found->start) &&
               to_ticks(capture_load_double(header + layout->end), 1 / DIGITAL_TICK_S, &found->end);
    }
    int64_t sample;
    if (found->rate_hz == 0 ||
        !to_ticks(start_s, found->rate_hz * CAPTURE_THRESHOLD_TICKS, &sample))
        return false;
    sample = llround((double)sample / CAPTURE_THRESHOLD_TICKS);
    found->start = sample * CAPTURE_THRESHOLD_TICKS;
    found->end = (sample + found->count) * CAPTURE_THRESHOLD_TICKS;
    return true;
}

static int read_segment(saleae *self, segment *found)
{
    const uint8_t *header;
    int64_t offset = capture_stream_tell(self->stream);
    ssize_t status = take(self, (size_t)self->layout->size, 1, &header);
    if (status < 0)
        return (int)status;
    uint64_t count = lvds_load64(header + self->layout->size - 8);
    *found = (segment){.offset = offset + self->layout->size,
                       .count = (int64_t)LVDS_MIN(count, UINT64_C(1) << 48),
                       .rate_hz = rate_in(self->layout, header)};
    if (!place_segment(self, header, found))
        return fail_at(self, offset, "a time or a sample rate makes no sense");
    if (self->analog && self->first.offset && found->rate_hz != self->first.rate_hz)
        return fail_at(self, offset, "the sample rate changes; export each capture on its own");
    return 0;
}

/* Starts on the current segment, `done` items in. */
static void enter(saleae *self, int64_t done, int64_t tick)
{
    self->done = done;
    self->position = tick;
    self->finished = false;
    if (self->analog)
        capture_threshold_restart(self->threshold, tick);
}

static int next_segment(saleae *self)
{
    int64_t offset = capture_stream_tell(self->stream);
    int64_t reached = self->analog ? self->current.end : self->position;
    int status = read_segment(self, &self->current);
    if (status < 0)
        return status;
    /* A toggle on a segment's very end lengthens it by a tick. */
    if (self->current.start < reached - !self->analog)
        return fail_at(self, offset, "time runs backwards");
    self->segment_index++;
    self->after_gap |= self->current.start > reached;
    enter(self, 0, LVDS_MAX(self->current.start, reached));
    return 0;
}

/* Toggles that round to one tick are moved apart, so that none is lost. Stops at damage. */
static size_t convert_toggles(saleae *self, const uint8_t *data, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        int64_t tick;
        if (!to_ticks(capture_load_double(data + i * 8), 1 / DIGITAL_TICK_S, &tick) ||
            tick < self->position - MAX_NUDGE) {
            fail_at(self, self->current.offset + (self->done + (int64_t)i) * 8,
                    "a toggle's time runs backwards or makes no sense");
            return i;
        }
        self->times[i] = LVDS_MAX(tick, self->position);
        self->position = self->times[i] + 1;
    }
    return count;
}

static int read_toggles(saleae *self, lvds_block *block)
{
    int64_t start = self->position, left = self->current.count - self->done;
    const uint8_t *data = NULL;
    ssize_t taken = left ? take(self, 8, (size_t)LVDS_MIN(left, BLOCK_TOGGLES), &data) : 0;
    if (taken < 0)
        return (int)taken;
    size_t count = convert_toggles(self, data, (size_t)taken);
    self->track = (lvds_track){
        .times = self->times, .edge_count = count, .level = self->current.level ^ (self->done & 1)};
    self->done += (int64_t)count;
    self->finished = self->done == self->current.count;
    if (self->finished)
        self->position = LVDS_MAX(self->position, self->current.end);
    *block = (lvds_block){start, self->position, false, &self->track};
    return block->end > block->start;
}

static int read_volts(saleae *self, lvds_block *block)
{
    size_t wanted = (size_t)LVDS_MIN(self->current.count - self->done, CAPTURE_THRESHOLD_BLOCK);
    size_t count = 0;
    while (count < wanted && !self->damage.status) {
        const uint8_t *data;
        ssize_t taken = take(self, sizeof(float), wanted - count, &data);
        if (taken > 0)
            memcpy(self->volts + count, data, (size_t)taken * sizeof(float));
        count += (size_t)LVDS_MAX(taken, 0);
    }
    self->done += (int64_t)count;
    self->finished = !wanted;
    if (!count && wanted)
        return self->damage.status;
    return capture_threshold_edges(self->threshold, &(const float *){self->volts}, count, block,
                                   &self->damage);
}

static int saleae_read(capture *base, lvds_block *block, lvds_error *error)
{
    saleae *self = (saleae *)base;
    while (!self->damage.status) {
        if (self->finished && self->segment_index + 1 >= self->segment_count)
            return 0;
        if (self->finished) {
            next_segment(self);
        } else if ((self->analog ? read_volts : read_toggles)(self, block) > 0) {
            block->after_gap = self->after_gap;
            self->after_gap = false;
            return 1;
        }
    }
    return lvds_fail(error, self->damage.status, "%s", self->damage.message);
}

/* Makes the last segment that starts by `tick` the current one. Damage ends the search. */
static void find_segment(saleae *self, int64_t tick)
{
    self->current = self->first;
    for (self->segment_index = 0; self->segment_index + 1 < self->segment_count;
         self->segment_index++) {
        segment next;
        int64_t offset = self->current.offset + self->current.count * (int64_t)self->item_bytes;
        if (tick < self->current.end || capture_stream_seek(self->stream, offset, NULL) < 0 ||
            read_segment(self, &next) < 0 || next.start > tick)
            break;
        self->current = next;
    }
    self->damage.status = LVDS_OK;
}

/* How many of the current segment's toggles come before `tick`. */
static int64_t toggles_before(saleae *self, int64_t tick)
{
    int64_t low = 0, high = self->current.count;
    while (low < high) {
        int64_t middle = low + (high - low) / 2, time;
        const uint8_t *data;
        if (capture_stream_seek(self->stream, self->current.offset + middle * 8, NULL) == 0 &&
            capture_stream_peek(self->stream, 8, &data, NULL) == 8 &&
            to_ticks(capture_load_double(data), 1 / DIGITAL_TICK_S, &time) && time < tick)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static int saleae_seek(capture *base, int64_t tick, lvds_error *error)
{
    saleae *self = (saleae *)base;
    find_segment(self, tick);
    const segment *found = &self->current;
    int64_t from = LVDS_MAX(LVDS_MIN(tick, found->end - 1), found->start), done = 0;
    if (self->analog) {
        done = (from - found->start) / CAPTURE_THRESHOLD_TICKS;
        from = found->start + done * CAPTURE_THRESHOLD_TICKS;
    } else if (capture_stream_size(self->stream) >= 0) {
        done = toggles_before(self, from);
    } else {
        from = found->start; /* searching a compressed file would unpack it again and again */
    }
    enter(self, done, from);
    self->after_gap = false;
    return capture_stream_seek(self->stream, found->offset + done * (int64_t)self->item_bytes,
                               error);
}

static double saleae_progress(const capture *base)
{
    return capture_stream_progress(((const saleae *)base)->stream);
}

static void saleae_close(capture *base)
{
    saleae *self = (saleae *)base;
    capture_stream_close(&self->stream);
    capture_threshold_close(&self->threshold);
    capture_names_free(&self->names);
    free(self->times);
    free(self->volts);
    free(self);
}

static int saleae_voltages(capture *base, size_t channel, lvds_voltages *voltages,
                           lvds_error *error)
{
    (void)error;
    *voltages = capture_threshold_voltages(((saleae *)base)->threshold, channel);
    return 1;
}

static const capture_ops saleae_ops = {saleae_read,     NULL,         saleae_seek,
                                       saleae_progress, saleae_close, saleae_voltages};

static capture_rank saleae_probe(const uint8_t *head, size_t size)
{
    return size >= strlen(MAGIC) && !memcmp(head, MAGIC, strlen(MAGIC)) ? CAPTURE_CERTAIN
                                                                        : CAPTURE_NO_MATCH;
}

static int read_header(saleae *self)
{
    const uint8_t *header;
    ssize_t status = take(self, HEADER_BYTES, 1, &header);
    if (status < 0)
        return (int)status;
    if (!saleae_probe(header, HEADER_BYTES))
        return fail_at(self, 0, "not a Saleae binary export");
    uint32_t version = capture_load32(header + 8), type = capture_load32(header + 12);
    if (version > 1 || type > TYPE_ANALOG)
        return lvds_fail(&self->damage, LVDS_ERR_INPUT,
                         "%s: %s; in Logic 2, use File, Export Raw Data and choose %s",
                         self->base.info.name,
                         type >= TYPE_PRIVATE ? "part of a Saleae project (.sal), not an export"
                                              : "a Saleae export of a version that is not known",
                         type >= TYPE_PRIVATE ? "Binary or CSV" : "CSV");
    self->layout = &layouts[type][version];
    self->analog = type == TYPE_ANALOG;
    self->item_bytes = self->analog ? sizeof(float) : sizeof(double);
    if (version > 0 && (status = take(self, 8, 1, &header)) < 0)
        return (int)status;
    self->segment_count = version > 0 ? lvds_load64(header) : 1;
    if (!self->segment_count)
        return fail_at(self, HEADER_BYTES, "the export holds no data");
    return read_segment(self, &self->first);
}

static int allocate(saleae *self, lvds_isa isa, lvds_error *error)
{
    char stem[CAPTURE_STEM_SIZE];
    capture_file_stem(self->base.info.name, stem);
    int status =
        capture_names_add(&self->names, capture_stream_seekable(self->stream) ? stem : "", error);
    if (status < 0)
        return status;
    if (!self->analog) {
        self->times = malloc(BLOCK_TOGGLES * sizeof *self->times);
        return self->times ? 0 : lvds_fail_memory(error);
    }
    self->volts = lvds_alloc_padded(CAPTURE_THRESHOLD_BLOCK * sizeof *self->volts);
    status = self->volts ? capture_threshold_open(&self->threshold, 1, isa, error)
                         : lvds_fail_memory(error);
    if (status == 0)
        self->names.items[0].volts = capture_threshold_volts(self->threshold, 0);
    return status;
}

static int describe(saleae *self, const capture_options *options, lvds_error *error)
{
    capture_info *info = &self->base.info;
    info->format = "saleae";
    info->signal =
        (lvds_signal){.form = LVDS_EDGES, .channel_count = 1, .channels = self->names.items};
    capture_set_rate(info, self->first.rate_hz, CAPTURE_THRESHOLD_TICKS, options);
    if (!self->analog)
        info->signal.tick_s = DIGITAL_TICK_S;
    info->seekable = capture_stream_seekable(self->stream);
    self->current = self->first;
    bool walk = self->segment_count > 1 && capture_stream_size(self->stream) >= 0;
    if (walk)
        find_segment(self, INT64_MAX);
    info->length_known = walk || self->segment_count == 1;
    info->start = self->first.start;
    info->end = LVDS_MAX(self->current.end, info->start);
    if (walk)
        return saleae_seek(&self->base, INT64_MIN, error);
    enter(self, 0, self->first.start);
    return 0;
}

static int saleae_open(capture **opened, capture_stream *stream, const capture_options *options,
                       lvds_error *error)
{
    saleae *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->base = (capture){&saleae_ops, {.name = capture_stream_name(stream)}};
    self->stream = stream;
    int status = read_header(self);
    if (status < 0 && error)
        *error = self->damage;
    if (status == 0)
        status = allocate(self, options->isa, error);
    if (status == 0)
        status = describe(self, options, error);
    if (status < 0) {
        self->stream = NULL;
        saleae_close(&self->base);
        return status;
    }
    *opened = &self->base;
    return 0;
}

const capture_format capture_saleae_format = {"saleae", saleae_probe, saleae_open};
