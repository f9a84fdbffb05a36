/* Archives too large to make in a test are made sparse, or of empty members. */
#include "capture/archive/directory.h"

#include <stdio.h>
#include <stdlib.h>
#include <zip.h>
#include <zlib.h>

#include "tests/support/waves.h"

TestSuite(zip_directory, .timeout = 120);

static lvds_error error;

/* `count` members that hold "data", from byte `offset` on. */
static const char *make_archive(size_t count, uint64_t offset, bool with_directory)
{
    capture_zip_directory directory = {0};
    FILE *file = fopen(scratch("a.zip"), "wb");
    cr_assert(file && fseeko(file, (off_t)offset, SEEK_SET) == 0);
    int status = 0;
    for (size_t i = 0; i < count; i++) {
        char name[24];
        uint8_t header[CAPTURE_ZIP_LOCAL_BYTES];
        capture_zip_entry entry = {.name = name,
                                   .name_size = (uint16_t)snprintf(name, sizeof name, "%zu", i),
                                   .crc = (uint32_t)crc32(0, (const Bytef *)"data", 4),
                                   .size = 4,
                                   .packed_size = 4,
                                   .offset = offset};
        capture_zip_local_header(&entry, header);
        offset += fwrite(header, 1, sizeof header, file) + fprintf(file, "%sdata", name);
        if (with_directory && status == 0)
            status = capture_zip_directory_add(&directory, &entry, &error);
    }
    if (with_directory && status == 0 &&
        (status = capture_zip_directory_end(&directory, offset, &error)) == 0)
        fwrite(directory.data, 1, directory.size, file);
    fclose(file);
    free(directory.data);
    assert_ok(status);
    return scratch("a.zip");
}

static void assert_last_member(const char *path, zip_int64_t count)
{
    char data[8];
    zip_t *zip = zip_open(path, ZIP_RDONLY, NULL);
    cr_assert(zip && zip_get_num_entries(zip, 0) == count);
    zip_file_t *file = zip_fopen_index(zip, (zip_uint64_t)count - 1, 0);
    cr_assert(file && zip_fread(file, data, sizeof data) == 4 && memcmp(data, "data", 4) == 0);
    zip_fclose(file);
    zip_discard(zip);
}

Test(zip_directory, becomes_zip64_past_4_gib_or_65535_members)
{
    assert_last_member(make_archive(5, UINT32_MAX - 70, true), 5);
    assert_last_member(make_archive(65537, 0, true), 65537);
}

Test(zip_directory, refuses_too_many_members)
{
    size_t size;
    char *data = (char *)slurp(make_archive(65535, 0, true), &size);
    char *end64 = memmem(data + size - 100, 100, "PK\6\6", 4);
    cr_assert(end64);
    lvds_store64(end64 + 32, CAPTURE_MAX_MEMBERS + 1);
    assert_failed(reading_open(scratch_bytes("stated", data, size), NULL), LVDS_ERR_LIMIT,
                  "200000");
    assert_failed(reading_open(make_archive(CAPTURE_MAX_MEMBERS + 1, 0, false), NULL),
                  LVDS_ERR_LIMIT, "limit of 200000 members");
}
