/* The bytes of an archive's members, one after another.
 *
 * A member of modest size is inflated whole by libdeflate, ahead of time if there are threads. One
 * that is larger, unusual or damaged is streamed through libzip, which gives what precedes a fault.
 */
#include <inttypes.h>
#include <libdeflate.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "capture/archive/archive.h"
#include "capture/io/workers.h"
#include "lvds/util.h"

enum {
    MAX_JOBS = 10,
    MEMORY_BYTES = 112 << 20, /* for all the jobs of an archive */
    MAX_WHOLE_BYTES = 24 << 20,
    STREAMED_BYTES = 128 << 10,
    DAMAGED_STEP_BYTES = 2 << 10,
};

#define MAX_TOTAL_BYTES (INT64_C(1) << 50)

typedef struct member {
    zip_uint64_t index;
    int64_t start; /* in the joined bytes */
    bool found;
} member;

typedef struct buffer {
    uint8_t *data;
    size_t capacity;
} buffer;

typedef struct job {
    zip_stat_t facts;
    buffer packed, content;
    struct libdeflate_decompressor *inflater;
    bool whole; /* `packed` is loaded; and once it has run, `content` is right */
    atomic_bool cancelled;
} job;

typedef struct members {
    capture_bytes base;
    capture_archive *archive;
    member *list; /* with one more, whose start is the end */
    size_t count;

    capture_workers *workers;
    job jobs[MAX_JOBS];
    size_t depth, whole_limit;
    size_t submitted; /* the next member to be given a job */

    int64_t offset;
    job *current; /* that of member `at`, or NULL */
    size_t at;
    zip_file_t *file; /* streams the current member if it is not whole */
    int64_t file_offset;
} members;

/* Not zeroed, so that its pages are first touched by the thread that fills them. Whoever fills
 * `content` clears the padding after it, which the SIMD kernels load with the last samples. */
static bool make_room(buffer *room, size_t size)
{
    if (room->data && room->capacity >= size)
        return true;
    free(room->data);
    room->capacity = size + size / 8;
    room->data = malloc(room->capacity + LVDS_PADDING);
    return room->data != NULL;
}

static void run_job(void *context)
{
    job *work = context;
    const zip_stat_t *facts = &work->facts;
    if (!work->whole || atomic_load(&work->cancelled))
        return;
    if (facts->comp_method == ZIP_CM_DEFLATE)
        work->whole =
            libdeflate_deflate_decompress(work->inflater, work->packed.data, facts->comp_size,
                                          work->content.data, facts->size, NULL) == 0;
    memset(work->content.data + facts->size, 0, LVDS_PADDING);
    work->whole = work->whole && libdeflate_crc32(0, work->content.data, facts->size) == facts->crc;
}

/* Whatever keeps a member from being loaded whole leaves it to be streamed, which says why. */
static bool load(const members *self, job *work)
{
    const zip_stat_t *facts = &work->facts;
    bool stored = facts->comp_method == ZIP_CM_STORE && facts->size == facts->comp_size;
    if ((!stored && facts->comp_method != ZIP_CM_DEFLATE) || facts->size > self->whole_limit ||
        facts->comp_size > self->whole_limit - facts->size)
        return false;
    if (!work->inflater)
        work->inflater = libdeflate_alloc_decompressor();
    if (!work->inflater || !make_room(&work->content, facts->size) ||
        (!stored && !make_room(&work->packed, facts->comp_size)))
        return false;
    zip_file_t *file = zip_fopen_index(self->archive->zip, facts->index, ZIP_FL_COMPRESSED);
    if (!file)
        return false;
    zip_int64_t count =
        zip_fread(file, (stored ? work->content : work->packed).data, facts->comp_size);
    zip_fclose(file);
    return count == (zip_int64_t)facts->comp_size;
}

static void leave_member(members *self)
{
    if (self->file)
        zip_fclose(self->file);
    self->file = NULL;
    self->current = NULL;
}

/* Makes member `at` the current one, and keeps the jobs for those after it going. */
static void enter_member(members *self, size_t at)
{
    leave_member(self);
    if (at != self->submitted - capture_workers_pending(self->workers)) {
        for (size_t i = 0; i < self->depth; i++)
            atomic_store(&self->jobs[i].cancelled, true);
        while (capture_workers_collect(self->workers))
            continue;
        self->submitted = at;
    }
    for (; self->submitted < LVDS_MIN(at + self->depth, self->count); self->submitted++) {
        job *work = &self->jobs[self->submitted % self->depth];
        zip_stat_index(self->archive->zip, self->list[self->submitted].index, ZIP_FL_ENC_RAW,
                       &work->facts);
        work->whole = load(self, work);
        atomic_store(&work->cancelled, false);
        capture_workers_submit(self->workers, work);
    }
    self->current = capture_workers_collect(self->workers);
    self->at = at;
}

static int fail_member(const members *self, zip_error_t *cause, lvds_error *error)
{
    const capture_archive *archive = self->archive;
    const zip_stat_t *facts = &self->current->facts;
    int code = cause ? zip_error_code_zip(cause) : ZIP_ER_OK;
    if (code == ZIP_ER_MEMORY)
        return lvds_fail_memory(error);
    if (archive->recovered && facts->index + 1 == archive->member_count)
        return lvds_fail(error, LVDS_ERR_INPUT, "%s, in member %s", archive->damage.message,
                         facts->name);
    if (code == ZIP_ER_CRC)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "member %s fails its checksum: some of what was read from it is wrong",
                         facts->name);
    return lvds_fail(error, LVDS_ERR_INPUT, "member %s is %s at its byte %" PRId64 ": %s",
                     facts->name, self->file ? "damaged" : "unreadable", self->file_offset,
                     code ? zip_error_strerror(cause) : "its size is not as stated");
}

static ssize_t read_file(members *self, size_t size, lvds_error *error)
{
    zip_int64_t count = zip_fread(self->file, self->current->content.data, size);
    if (count <= 0)
        return fail_member(self, zip_file_get_error(self->file), error);
    memset(self->current->content.data + count, 0, LVDS_PADDING);
    self->file_offset += count;
    return (ssize_t)count;
}

static ssize_t stream_member(members *self, int64_t within, size_t size, lvds_error *error)
{
    const zip_stat_t *facts = &self->current->facts;
    if (!make_room(&self->current->content, STREAMED_BYTES))
        return lvds_fail_memory(error);
    if (!self->file || within < self->file_offset) {
        if (self->file)
            zip_fclose(self->file);
        self->file_offset = 0;
        self->file = zip_fopen_index(self->archive->zip, facts->index, 0);
        if (!self->file)
            return fail_member(self, zip_get_error(self->archive->zip), error);
    }
    if (within > self->file_offset && facts->comp_method == ZIP_CM_STORE &&
        zip_fseek(self->file, within, SEEK_SET) == 0)
        self->file_offset = within;
    while (self->file_offset < within) {
        ssize_t count =
            read_file(self, (size_t)LVDS_MIN(within - self->file_offset, STREAMED_BYTES), error);
        if (count < 0)
            return count;
    }
    /* A read that meets damage loses what it had, and a small member is here for being damaged. */
    size_t step = facts->size < self->whole_limit / 2 ? DAMAGED_STEP_BYTES : STREAMED_BYTES;
    return read_file(self, LVDS_MIN(size, step), error);
}

/* libzip compares checksums when a read meets the member's end. */
static int check_streamed_end(members *self, lvds_error *error)
{
    uint8_t extra;
    if (!self->file || self->offset != self->list[self->at + 1].start ||
        (uint64_t)self->file_offset != self->current->facts.size ||
        zip_fread(self->file, &extra, 1) == 0)
        return 0;
    return fail_member(self, zip_file_get_error(self->file), error);
}

static size_t member_holding(const members *self, int64_t offset)
{
    size_t low = 0, high = self->count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(self->list[middle].start <= offset ? &low : &high) = middle;
    }
    return low;
}

static ssize_t members_lend(capture_bytes *bytes, size_t size, const uint8_t **data,
                            lvds_error *error)
{
    members *self = (members *)bytes;
    int status = check_streamed_end(self, error);
    if (status < 0 || self->offset >= bytes->size)
        return status;
    size_t at = member_holding(self, self->offset);
    if (!self->current || at != self->at)
        enter_member(self, at);
    int64_t within = self->offset - self->list[at].start;
    ssize_t count = (ssize_t)LVDS_MIN((int64_t)size, self->list[at + 1].start - self->offset);
    if (!self->current->whole)
        count = stream_member(self, within, (size_t)count, error);
    *data = self->current->content.data + (self->current->whole ? within : 0);
    self->offset += LVDS_MAX(count, 0);
    return count;
}

static ssize_t members_read(capture_bytes *bytes, uint8_t *to, size_t size, lvds_error *error)
{
    const uint8_t *data = NULL;
    ssize_t count = members_lend(bytes, size, &data, error);
    if (count > 0)
        memcpy(to, data, (size_t)count);
    return count;
}

static int members_seek(capture_bytes *bytes, int64_t offset, lvds_error *error)
{
    (void)error;
    ((members *)bytes)->offset = offset;
    return 0;
}

static void members_close(capture_bytes *bytes)
{
    members *self = (members *)bytes;
    capture_workers_close(&self->workers);
    leave_member(self);
    for (size_t i = 0; i < self->depth; i++) {
        libdeflate_free_decompressor(self->jobs[i].inflater);
        free(self->jobs[i].packed.data);
        free(self->jobs[i].content.data);
    }
    capture_archive_close(&self->archive);
    free(self->list);
    free(self);
}

static const capture_bytes_ops members_ops = {members_read, members_lend, members_seek, NULL,
                                              members_close};

/* Drops the empty members, and works out where the others start. */
static int lay_out(members *self, size_t count, lvds_error *error)
{
    for (size_t i = 0; i < count; i++) {
        zip_stat_t facts;
        if (zip_stat_index(self->archive->zip, self->list[i].index, ZIP_FL_ENC_RAW, &facts) < 0 ||
            facts.size > (uint64_t)(MAX_TOTAL_BYTES - self->base.size))
            return lvds_fail(error, LVDS_ERR_INPUT, "%s: the archive's directory is damaged",
                             self->archive->name);
        if (facts.size)
            self->list[self->count++] = (member){facts.index, self->base.size, true};
        self->base.size += (int64_t)facts.size;
    }
    self->list[self->count].start = self->base.size;
    return 0;
}

/* Takes `list`, which has room for one more than `count`. */
static int open_members(capture_archive *archive, member *list, size_t count, int threads,
                        size_t sharers, capture_stream **opened, lvds_error *error)
{
    members *self = calloc(1, sizeof *self);
    if (!self) {
        free(list);
        return lvds_fail_memory(error);
    }
    self->base = (capture_bytes){.ops = &members_ops, .lends = true};
    self->archive = archive;
    archive->references++;
    self->list = list;
    threads = count > 1 ? threads : 1;
    self->depth = threads > 1 ? LVDS_MIN((size_t)threads + 2, MAX_JOBS) : 1;
    self->whole_limit = LVDS_MIN(MEMORY_BYTES / sharers / self->depth, MAX_WHOLE_BYTES);
    int status = lay_out(self, count, error);
    if (status == 0)
        status = capture_workers_open(&self->workers, threads, self->depth, run_job, error);
    if (status < 0) {
        members_close(&self->base);
        return status;
    }
    return capture_stream_from(opened, &self->base, archive->name, error);
}

int capture_archive_member(capture_archive *archive, const char *name, capture_stream **opened,
                           lvds_error *error)
{
    zip_int64_t index = zip_name_locate(archive->zip, name, 0);
    if (index < 0)
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: member %s is missing", archive->name, name);
    member *list = calloc(2, sizeof *list);
    if (!list)
        return lvds_fail_memory(error);
    list[0].index = (zip_uint64_t)index;
    return open_members(archive, list, 1, 1, 1, opened, error);
}

/* The place of member `index` in the series, or -1. */
static int64_t place_in(const capture_archive *archive, const capture_series *series, size_t index)
{
    size_t length = strlen(series->prefix);
    const char *name = zip_get_name(archive->zip, index, ZIP_FL_ENC_RAW);
    if (!name || strncmp(name, series->prefix, length) != 0)
        return -1;
    size_t digits = strspn(name + length, "0123456789");
    if (!digits || digits > 9 || name[length + digits])
        return -1;
    return strtol(name + length, NULL, 10) - (int64_t)series->first;
}

int capture_archive_series(capture_archive *archive, const capture_series *series,
                           capture_stream **opened, lvds_error *error)
{
    size_t present = 0, expected = series->promised, count = 0;
    for (size_t i = 0; i < archive->member_count; i++)
        present += place_in(archive, series, i) >= 0;
    member *list = calloc(present + 1, sizeof *list);
    if (!list)
        return lvds_fail_memory(error);
    for (size_t i = 0; i < archive->member_count; i++) {
        int64_t place = place_in(archive, series, i);
        if (place >= 0 && (size_t)place < present && !list[place].found)
            list[place] = (member){.index = i, .found = true};
        if (place >= 0)
            expected = LVDS_MAX(expected, (size_t)place + 1);
    }
    while (list[count].found)
        count++;
    if (count < LVDS_MAX(expected, 1) && !archive->damage.status)
        lvds_error_set(&archive->damage, LVDS_ERR_INPUT,
                       "%s: member %s%zu is missing: the capture is cut short there; save it again",
                       archive->name, series->prefix, series->first + count);
    return open_members(archive, list, count, series->threads, LVDS_MAX(series->sharers, 1), opened,
                        error);
}
