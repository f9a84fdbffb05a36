#include "capture/archive/directory.h"

#include "capture/io/endian.h"

enum {
    LOCAL_SIGNATURE = 0x04034b50,
    CENTRAL_SIGNATURE = 0x02014b50,
    DESCRIPTOR_SIGNATURE = 0x08074b50,
    END_SIGNATURE = 0x06054b50,
    END64_SIGNATURE = 0x06064b50,
    LOCATOR64_SIGNATURE = 0x07064b50,
    VERSION = 20,
    VERSION64 = 45,
    EXTRA64 = 1,
    SIZES_FOLLOW = 8,     /* the flag for a data descriptor */
    EARLIEST_DATE = 0x21, /* 1 January 1980, so that the same capture gives the same bytes */
    RECORDS_BYTES = 128,  /* room for any of the records below, less its name */
    BEST_DEFLATE_RATIO = 1032,
    SEARCH_BYTES = 4 << 10,
};

/* The fields that local and central headers share. */
static uint8_t *store_common(uint8_t *to, const capture_zip_entry *entry, bool wide)
{
    to = capture_store(to, wide ? VERSION64 : VERSION, 2);
    to = capture_store(to, 0, 2); /* flags */
    to = capture_store(to, entry->method, 2);
    to = capture_store(to, 0, 2); /* time */
    to = capture_store(to, EARLIEST_DATE, 2);
    to = capture_store(to, entry->crc, 4);
    to = capture_store(to, wide ? UINT32_MAX : entry->packed_size, 4);
    to = capture_store(to, wide ? UINT32_MAX : entry->size, 4);
    to = capture_store(to, entry->name_size, 2);
    return capture_store(to, wide ? 4 + 3 * 8 : 0, 2);
}

void capture_zip_local_header(const capture_zip_entry *entry,
                              uint8_t header[CAPTURE_ZIP_LOCAL_BYTES])
{
    store_common(capture_store(header, LOCAL_SIGNATURE, 4), entry, false);
}

int capture_zip_directory_add(capture_zip_directory *directory, const capture_zip_entry *entry,
                              lvds_error *error)
{
    size_t needed = directory->size + RECORDS_BYTES + entry->name_size;
    if (directory->count == CAPTURE_MAX_MEMBERS || needed > CAPTURE_MAX_DIRECTORY_MIB << 20)
        return capture_zip_fail_limit(error);
    int status = lvds_reserve(&directory->data, &directory->capacity, needed, 1, error);
    if (status < 0)
        return status;
    bool wide = LVDS_MAX(LVDS_MAX(entry->size, entry->packed_size), entry->offset) >= UINT32_MAX;
    uint8_t *to = capture_store(directory->data + directory->size, CENTRAL_SIGNATURE, 4);
    to = capture_store(to, VERSION64, 2); /* made by */
    to = store_common(to, entry, wide);
    to = capture_store(to, 0, 6); /* comment, disk, internal attributes */
    to = capture_store(to, 0, 4); /* external attributes */
    to = capture_store(to, wide ? UINT32_MAX : entry->offset, 4);
    to = mempcpy(to, entry->name, entry->name_size);
    if (wide) {
        to = capture_store(to, EXTRA64, 2);
        to = capture_store(to, 3 * 8, 2);
        to = capture_store(to, entry->size, 8);
        to = capture_store(to, entry->packed_size, 8);
        to = capture_store(to, entry->offset, 8);
    }
    directory->size = (size_t)(to - directory->data);
    directory->count++;
    return 0;
}

static uint8_t *store_end64(uint8_t *to, const capture_zip_directory *directory, uint64_t offset)
{
    to = capture_store(to, END64_SIGNATURE, 4);
    to = capture_store(to, 44, 8); /* the rest of this record */
    to = capture_store(to, VERSION64, 2);
    to = capture_store(to, VERSION64, 2);
    to = capture_store(to, 0, 8); /* disks */
    to = capture_store(to, directory->count, 8);
    to = capture_store(to, directory->count, 8);
    to = capture_store(to, directory->size, 8);
    to = capture_store(to, offset, 8);
    to = capture_store(to, LOCATOR64_SIGNATURE, 4);
    to = capture_store(to, 0, 4); /* disk */
    to = capture_store(to, offset + directory->size, 8);
    return capture_store(to, 1, 4); /* disks in all */
}

int capture_zip_directory_end(capture_zip_directory *directory, uint64_t offset, lvds_error *error)
{
    int status = lvds_reserve(&directory->data, &directory->capacity,
                              directory->size + RECORDS_BYTES, 1, error);
    if (status < 0)
        return status;
    uint8_t *to = directory->data + directory->size;
    if (directory->count >= UINT16_MAX || offset >= UINT32_MAX)
        to = store_end64(to, directory, offset);
    to = capture_store(to, END_SIGNATURE, 4);
    to = capture_store(to, 0, 4); /* disks */
    to = capture_store(to, LVDS_MIN(directory->count, UINT16_MAX), 2);
    to = capture_store(to, LVDS_MIN(directory->count, UINT16_MAX), 2);
    to = capture_store(to, directory->size, 4);
    to = capture_store(to, LVDS_MIN(offset, UINT32_MAX), 4);
    to = capture_store(to, 0, 2); /* comment */
    directory->size = (size_t)(to - directory->data);
    return 0;
}

/* Shows up to `size` bytes at `offset`. A failure to read counts as the archive's end. */
static size_t peek_at(capture_stream *stream, uint64_t offset, size_t size, const uint8_t **data)
{
    if (capture_stream_seek(stream, (int64_t)offset, NULL) < 0)
        return 0;
    ssize_t count = capture_stream_peek(stream, size, data, NULL);
    return count < 0 ? 0 : (size_t)count;
}

uint64_t capture_zip_stated_count(capture_stream *stream)
{
    enum { COUNT_AT = 32, END64_BYTES = 56 };
    const uint8_t *at;
    uint64_t size = (uint64_t)capture_stream_size(stream);
    size_t count = peek_at(stream, size - LVDS_MIN(size, SEARCH_BYTES), SEARCH_BYTES, &at);
    for (; count >= END64_BYTES + 4; at++, count--)
        if (capture_load32(at) == END64_SIGNATURE &&
            capture_load32(at + END64_BYTES) == LOCATOR64_SIGNATURE)
            return lvds_load64(at + COUNT_AT);
    return 0;
}

/* Whether the local header has 64-bit sizes, which replace the entry's. */
static bool read_extra64(const uint8_t *extra, size_t size, capture_zip_entry *entry)
{
    for (size_t at = 0; at + 4 + 2 * 8 <= size; at += 4u + capture_load16(extra + at + 2)) {
        if (capture_load16(extra + at) == EXTRA64) {
            entry->size = lvds_load64(extra + at + 4);
            entry->packed_size = lvds_load64(extra + at + 12);
            return true;
        }
    }
    return false;
}

/* A member that was streamed has its sizes after its data: finds the descriptor that states its own
 * distance from `start`. Returns its length; without one, the member's size is unlimited. */
static size_t find_descriptor(capture_stream *stream, uint64_t start, bool wide,
                              capture_zip_entry *entry)
{
    size_t length = wide ? 24 : 16, count;
    const uint8_t *data;
    for (uint64_t done = 0; (count = peek_at(stream, start + done, SEARCH_BYTES, &data)) >= length;
         done += count - length + 1) {
        for (size_t at = 0; at + length <= count; at++) {
            const uint8_t *found = data + at;
            if (capture_load32(found) != DESCRIPTOR_SIGNATURE ||
                capture_load32(found + 8) != (uint32_t)(done + at))
                continue;
            entry->crc = capture_load32(found + 4);
            entry->packed_size = done + at;
            entry->size = wide ? lvds_load64(found + 16) : capture_load32(found + 12);
            return length;
        }
    }
    entry->size = entry->packed_size = UINT64_MAX;
    return 0;
}

/* Returns 1 having added the member at `*offset` and moved past it, or 0 if there is none. */
static int recover_member(capture_stream *stream, capture_zip_directory *directory,
                          uint64_t *offset, lvds_error *error)
{
    const uint8_t *header;
    if (peek_at(stream, *offset, CAPTURE_ZIP_LOCAL_BYTES, &header) < CAPTURE_ZIP_LOCAL_BYTES ||
        capture_load32(header) != LOCAL_SIGNATURE)
        return 0;
    char name[256];
    bool streamed = capture_load16(header + 6) & SIZES_FOLLOW;
    capture_zip_entry entry = {.name = name,
                               .name_size = capture_load16(header + 26),
                               .method = capture_load16(header + 8),
                               .crc = capture_load32(header + 14),
                               .packed_size = capture_load32(header + 18),
                               .size = capture_load32(header + 22),
                               .offset = *offset};
    size_t extra_size = capture_load16(header + 28);
    size_t length = CAPTURE_ZIP_LOCAL_BYTES + entry.name_size + extra_size;
    if (entry.name_size > sizeof name || peek_at(stream, *offset, length, &header) < length)
        return 0;
    memcpy(name, header + CAPTURE_ZIP_LOCAL_BYTES, entry.name_size);
    bool wide = read_extra64(header + length - extra_size, extra_size, &entry);
    uint64_t start = *offset + length, end = (uint64_t)capture_stream_size(stream);
    size_t trailer = streamed ? find_descriptor(stream, start, wide, &entry) : 0;
    entry.packed_size = LVDS_MIN(entry.packed_size, end - LVDS_MIN(start, end));
    entry.size = LVDS_MIN(entry.size, entry.packed_size * (entry.method ? BEST_DEFLATE_RATIO : 1));
    *offset = start + entry.packed_size + trailer;
    int status = capture_zip_directory_add(directory, &entry, error);
    return status < 0 ? status : 1;
}

int capture_zip_recover(capture_stream *stream, capture_zip_directory *directory, int64_t *stop,
                        lvds_error *error)
{
    uint64_t offset = 0;
    int status;
    while ((status = recover_member(stream, directory, &offset, error)) > 0)
        continue;
    *stop = (int64_t)offset;
    return status < 0
               ? status
               : capture_zip_directory_end(directory, (uint64_t)capture_stream_size(stream), error);
}
