/* The formats that are ZIP archives, told apart by a member that each has. */
#include "capture/archive/archive.h"
#include "capture/format/format.h"
#include "lvds/util.h"

/* Vivado's .ila holds the same table that it exports as CSV. */
static int ila_open(capture **opened, capture_archive *archive, const capture_options *options,
                    lvds_error *error)
{
    capture_stream *table = NULL;
    int status = capture_archive_member(archive, "waveform.csv", &table, error);
    if (status == 0)
        status = capture_csv_format.open(opened, table, options, error);
    if (status < 0) {
        capture_stream_close(&table);
        return status;
    }
    (*opened)->info.format = "ila";
    if (archive->damage.status && !(*opened)->info.warning)
        (*opened)->info.warning =
            "the archive is cut short; its waveform is read as far as it goes";
    return 0;
}

static const struct {
    const char *member;
    int (*open)(capture **opened, capture_archive *archive, const capture_options *options,
                lvds_error *error);
    const char *refusal;
} kinds[] = {
    {"metadata", capture_sr_open, NULL},
    {"header", capture_dsl_open, NULL},
    {"waveform.csv", ila_open, NULL},
    {"meta.json", NULL,
     "a Saleae Logic 2 project (.sal), whose encoding is private; in Logic 2, use File, Export Raw "
     "Data, choose Binary or CSV, and open the folder that it makes"},
    {"[Content_Types].xml", NULL, "an Excel workbook or other Office file; save it as CSV"},
    {"mimetype", NULL, "an OpenDocument file; save it as CSV"},
};

static int open_by_kind(capture **opened, capture_archive *archive, const capture_options *options,
                        lvds_error *error)
{
    for (size_t i = 0; i < LVDS_COUNT(kinds); i++) {
        if (!capture_archive_has(archive, kinds[i].member))
            continue;
        if (kinds[i].open)
            return kinds[i].open(opened, archive, options, error);
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: %s", archive->name, kinds[i].refusal);
    }
    if (archive->damage.status)
        return lvds_fail(error, LVDS_ERR_INPUT, "%s, before the member that says what it holds",
                         archive->damage.message);
    return lvds_fail(error, LVDS_ERR_INPUT,
                     "%s: a ZIP archive, but not a sigrok .sr, DSView .dsl or Vivado .ila; if a "
                     "capture is inside, unpack it first",
                     archive->name);
}

static capture_rank archive_probe(const uint8_t *head, size_t size)
{
    bool zip = size >= 4 && (!memcmp(head, "PK\3\4", 4) || !memcmp(head, "PK\5\6", 4));
    return zip ? CAPTURE_CERTAIN : CAPTURE_NO_MATCH;
}

static int archive_open(capture **opened, capture_stream *stream, const capture_options *options,
                        lvds_error *error)
{
    const uint8_t *head;
    ssize_t size = capture_stream_peek(stream, 4, &head, error);
    if (size < 0)
        return (int)size;
    if (!archive_probe(head, (size_t)size))
        return lvds_fail(error, LVDS_ERR_INPUT, "%s: not a ZIP archive, as .sr, .dsl and .ila are",
                         capture_stream_name(stream));
    capture_archive *archive = NULL;
    int status = capture_archive_open(&archive, stream, error);
    if (status == 0)
        status = open_by_kind(opened, archive, options, error);
    if (status == 0)
        archive->owns_input = true;
    capture_archive_close(&archive);
    return status;
}

const capture_format capture_sr_format = {"sr", archive_probe, archive_open};
const capture_format capture_dsl_format = {"dsl", NULL, archive_open};
const capture_format capture_ila_format = {"ila", NULL, archive_open};
