#include "capture/archive/archive.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "capture/io/input.h"
#include "capture/io/limits.h"
#include "lvds/util.h"

static capture_stream *file_of(const capture_archive *archive)
{
    return archive->temporary_copy ? archive->temporary_copy : archive->input;
}

static uint64_t file_size(const capture_archive *archive)
{
    return (uint64_t)capture_stream_size(file_of(archive));
}

static zip_int64_t source_read(capture_archive *archive, uint8_t *to, size_t size)
{
    uint64_t end = file_size(archive);
    ssize_t count = 0;
    if (size > archive->read_limit) {
        archive->read_limit = 0;
        count = LVDS_ERR_LIMIT;
    } else if (archive->position < end) {
        size = (size_t)LVDS_MIN(size, end - archive->position);
        count = capture_stream_seek(file_of(archive), (int64_t)archive->position, NULL);
        if (count == 0)
            count = capture_stream_read(file_of(archive), to, size, NULL);
    } else if (archive->position - end < archive->rebuilt.size) {
        size_t done = (size_t)(archive->position - end);
        count = (ssize_t)LVDS_MIN(size, archive->rebuilt.size - done);
        memcpy(to, archive->rebuilt.data + done, (size_t)count);
    }
    if (count < 0) {
        zip_error_set(&archive->source_error, ZIP_ER_READ, EIO);
        return -1;
    }
    archive->position += (uint64_t)count;
    archive->read_limit -= (uint64_t)count;
    return count;
}

static zip_int64_t zip_callback(void *context, void *data, zip_uint64_t size,
                                zip_source_cmd_t command)
{
    capture_archive *archive = context;
    uint64_t whole = file_size(archive) + archive->rebuilt.size;
    switch (command) {
    case ZIP_SOURCE_OPEN:
        archive->position = 0;
        return 0;
    case ZIP_SOURCE_READ:
        return source_read(archive, data, (size_t)size);
    case ZIP_SOURCE_SEEK: {
        zip_int64_t target = zip_source_seek_compute_offset(archive->position, whole, data, size,
                                                            &archive->source_error);
        archive->position = target < 0 ? archive->position : (uint64_t)target;
        return target < 0 ? -1 : 0;
    }
    case ZIP_SOURCE_TELL:
        return (zip_int64_t)archive->position;
    case ZIP_SOURCE_STAT:
        zip_stat_init(data);
        ((zip_stat_t *)data)->size = whole;
        ((zip_stat_t *)data)->valid = ZIP_STAT_SIZE;
        return sizeof(zip_stat_t);
    case ZIP_SOURCE_ERROR:
        return zip_error_to_data(&archive->source_error, data, size);
    case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_SEEKABLE;
    default:
        return 0;
    }
}

/* libzip loads the whole directory before it can be counted, which is slow. So the stated count is
 * checked first and, in case that is false, what libzip may read is limited. */
static int load_directory(capture_archive *archive, lvds_error *error)
{
    if (capture_zip_stated_count(file_of(archive)) > CAPTURE_MAX_MEMBERS)
        return capture_zip_fail_limit(error);
    zip_error_t cause;
    zip_error_init(&cause);
    archive->read_limit = (CAPTURE_MAX_DIRECTORY_MIB + 1) << 20;
    zip_source_t *source = zip_source_function_create(zip_callback, archive, &cause);
    archive->zip = source ? zip_open_from_source(source, ZIP_RDONLY, &cause) : NULL;
    bool out_of_memory = zip_error_code_zip(&cause) == ZIP_ER_MEMORY;
    zip_error_fini(&cause);
    if (!archive->zip) {
        zip_source_free(source);
        if (!archive->read_limit)
            return capture_zip_fail_limit(error);
        return out_of_memory
                   ? lvds_fail_memory(error)
                   : lvds_fail(error, LVDS_ERR_INPUT, "a ZIP archive, damaged throughout");
    }
    archive->read_limit = UINT64_MAX;
    archive->member_count = (size_t)zip_get_num_entries(archive->zip, 0);
    return archive->member_count > CAPTURE_MAX_MEMBERS ? capture_zip_fail_limit(error) : 0;
}

static int recover(capture_archive *archive, lvds_error *error)
{
    int64_t stop, size = (int64_t)file_size(archive);
    int status = capture_zip_recover(file_of(archive), &archive->rebuilt, &stop, error);
    if (status < 0)
        return status;
    archive->recovered = true;
    if (!archive->damage.status && size - stop < CAPTURE_ZIP_LOCAL_BYTES)
        lvds_error_set(&archive->damage, LVDS_ERR_INPUT,
                       "%s: the archive is cut short at byte %" PRId64, archive->name, size);
    else if (!archive->damage.status)
        lvds_error_set(&archive->damage, LVDS_ERR_INPUT,
                       "%s: the archive is cut short or damaged from byte %" PRId64
                       " on: its directory is missing",
                       archive->name, stop);
    return load_directory(archive, error);
}

int capture_archive_open(capture_archive **opened, capture_stream *stream, lvds_error *error)
{
    capture_archive *archive = calloc(1, sizeof *archive);
    if (!archive)
        return lvds_fail_memory(error);
    archive->name = capture_stream_name(stream);
    archive->references = 1;
    archive->input = stream;
    zip_error_init(&archive->source_error);
    int status = capture_stream_size(stream) < 0
                     ? capture_stream_temporary_copy(&archive->temporary_copy, stream,
                                                     &archive->damage, error)
                     : 0;
    if (status == 0) {
        status = load_directory(archive, error);
        if (status == LVDS_ERR_INPUT)
            status = recover(archive, error);
        if (status < 0)
            lvds_error_prefix(error, archive->name);
    }
    if (status < 0)
        capture_archive_close(&archive);
    *opened = archive;
    return status;
}

bool capture_archive_has(const capture_archive *archive, const char *member)
{
    return zip_name_locate(archive->zip, member, 0) >= 0;
}

void capture_archive_close(capture_archive **archive)
{
    capture_archive *self = *archive;
    *archive = NULL;
    if (!self || --self->references)
        return;
    if (self->zip)
        zip_discard(self->zip);
    zip_error_fini(&self->source_error);
    capture_stream_close(&self->temporary_copy);
    if (self->owns_input)
        capture_stream_close(&self->input);
    free(self->rebuilt.data);
    free(self);
}
