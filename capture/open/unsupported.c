#include "capture/open/unsupported.h"

#include <strings.h>

#include "capture/open/raw_likeness.h"
#include "lvds/util.h"

#define IMAGE ", not a capture; to send a picture over a link, use lvdsemu synth --image FILE"
#define UNPACK "; unpack it first (gzip, xz and zstd are read directly)"
#define MAGIC(text) text, sizeof(text) - 1

static const struct {
    size_t offset;
    const char *magic;
    size_t size;
    const char *kind;
} by_content[] = {
    {0, MAGIC("GHDLwave\n"),
     "a GHDL GHW waveform; run the simulation again with --vcd=FILE or --fst=FILE"},
    {0, MAGIC("\x89PNG\r\n"), "a PNG image" IMAGE},
    {0, MAGIC("\xff\xd8\xff"), "a JPEG image" IMAGE},
    {0, MAGIC("GIF8"), "a GIF image" IMAGE},
    {0, MAGIC("P6\n"), "a PPM image" IMAGE},
    {0, MAGIC("P6 "), "a PPM image" IMAGE},
    {0, MAGIC("YUV4MPEG2"), "a Y4M video, not a capture; play it with ffplay or mpv"},
    {0, MAGIC("%PDF-"), "a PDF document, not a capture"},
    {0, MAGIC("\177ELF"), "a program, not a capture"},
    {0, MAGIC("\0\xff\xff\xff\xff\xff\xff\0"), "an EDID, not a capture; give it to --panel"},
    {0, MAGIC("\xd0\x0d\xfe\xed"), "a device tree, not a capture; give it to --panel"},
    {0, MAGIC("\x89HDF\r\n"), "an HDF5 file; export the waveforms as CSV instead"},
    {0, MAGIC("MATLAB 5"), "a MATLAB file; export the waveforms as CSV instead"},
    {0, MAGIC("\xd0\xcf\x11\xe0"), "a spreadsheet or other Office file; save it as CSV"},
    {0, MAGIC("7z\xbc\xaf\x27\x1c"), "a 7-Zip archive" UNPACK},
    {0, MAGIC("Rar!\x1a\x07"), "a RAR archive" UNPACK},
    {4, MAGIC("1AY&SY"), "compressed with bzip2; pipe it: bzip2 -dc FILE | lvdsemu view -"},
    {0, MAGIC("\x04\x22\x4d\x18"), "compressed with LZ4; pipe it: lz4 -dc FILE | lvdsemu view -"},
    {257, MAGIC("ustar"), "a tar archive; unpack it first"},
};

/* Formats whose content is not documented. */
static const struct {
    const char *extension;
    const char *kind;
} by_name[] = {
    {".kvdat", "a KingstVIS project; in KingstVIS, use Export Data and choose CSV"},
    {".logicdata", "a Saleae Logic 1 project; in Logic, use Export Data and choose VCD or CSV"},
    {".wlf", "a ModelSim or Questa waveform; convert it with wlf2vcd"},
    {".wdb", "a Vivado simulator database; record a VCD with open_vcd and log_vcd"},
    {".fsdb", "a Verdi waveform; convert it with fsdb2vcd"},
    {".vpd", "a VCS waveform; convert it with vpd2vcd"},
    {".lxt", "an LXT waveform; export it from GTKWave as VCD"},
    {".stp", "a SignalTap project; in SignalTap, use File, Export and choose CSV"},
    {".wfm", "not a Tektronix .wfm file; on a Rigol, Keysight or other oscilloscope, save the "
             "waveforms as .bin or CSV"},
    {".isf", "it does not begin as a Tektronix .isf file does; save or copy it again"},
    {".trc", "not a binary LeCroy trace; on the oscilloscope, save the waveforms as Binary or CSV"},
};

static bool is_text(const uint8_t *head, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (head[i] < ' ' && (head[i] < '\t' || head[i] > '\r'))
            return false;
    return true;
}

const char *capture_unsupported_kind(const char *name, const uint8_t *head, size_t size,
                                     bool plausible)
{
    for (size_t i = 0; i < LVDS_COUNT(by_content); i++)
        if (size >= by_content[i].offset + by_content[i].size &&
            memcmp(head + by_content[i].offset, by_content[i].magic, by_content[i].size) == 0)
            return by_content[i].kind;
    if (plausible)
        return NULL;
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < LVDS_COUNT(by_name); i++)
        if (strcasecmp(extension, by_name[i].extension) == 0)
            return by_name[i].kind;
    /* Raw samples of six or seven channels may all be printable. */
    if (capture_could_be_raw(head, size))
        return "not a capture format that is known, but it may hold headerless samples; if so, add "
               "--format raw --channels N --rate HZ";
    if (is_text(head, size))
        return "text, but not a capture: neither a VCD nor a CSV table of levels or volts";
    return "not a capture format that is known (.lvds, .sr, .dsl, .ila, VCD, FST, CSV, Saleae "
           "binary, SPICE .raw, or the waveforms of Tektronix, Keysight, Rigol, LeCroy or Rohde & "
           "Schwarz); export it from its own program as CSV or VCD";
}
