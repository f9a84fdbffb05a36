/* The members of .sr and .dsl files, packed into a sound archive so that their content is what gets
 * tested. In the input, each member is `@`, its name, a line feed and its content. */
#include <libdeflate.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "capture/archive/directory.h"
#include "tests/fuzz/walk_capture.h"

static void add_member(FILE *archive, capture_zip_directory *directory, const uint8_t *start,
                       const uint8_t *end)
{
    const uint8_t *name_end = memchr(start, '\n', (size_t)(end - start));
    if (!name_end)
        return;
    size_t size = (size_t)(end - name_end - 1);
    capture_zip_entry entry = {.name = (const char *)start,
                               .name_size = (uint16_t)(name_end - start),
                               .crc = libdeflate_crc32(0, name_end + 1, size),
                               .size = size,
                               .packed_size = size,
                               .offset = (uint64_t)ftell(archive)};
    uint8_t header[CAPTURE_ZIP_LOCAL_BYTES];
    capture_zip_local_header(&entry, header);
    fwrite(header, 1, sizeof header, archive);
    fwrite(start, 1, entry.name_size, archive);
    fwrite(name_end + 1, 1, size, archive);
    capture_zip_directory_add(directory, &entry, NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *packed;
    size_t packed_size;
    FILE *archive = open_memstream(&packed, &packed_size);
    if (!archive)
        abort();
    capture_zip_directory directory = {0};
    for (const uint8_t *at = memchr(data, '@', size), *end = data + size; at;) {
        const uint8_t *next = memchr(at + 1, '@', (size_t)(end - at - 1));
        add_member(archive, &directory, at + 1, next ? next : end);
        at = next;
    }
    if (capture_zip_directory_end(&directory, (uint64_t)ftell(archive), NULL) == 0)
        fwrite(directory.data, 1, directory.size, archive);
    fclose(archive);
    fuzz_walk_capture(fuzz_open_capture(NULL, (const uint8_t *)packed, packed_size));
    free(directory.data);
    free(packed);
    return 0;
}
