/* The decoder on arbitrary waveforms. The input is a list of edits to a small healthy link, since
 * random samples would never lock. Odd inputs go through detection; even ones are told the link. */
#include <stdlib.h>

#include "emu/decode/decoder.h"
#include "lvds/bits.h"

enum { CHANNELS = 16, MOST_BITS = 7 * 24 * 40, MOST_SAMPLES = 4 * MOST_BITS, EDIT_BYTES = 5 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool healthy_level(int channel, size_t bit)
{
    size_t word = bit / 7, x = word % 24, y = word / 24 % 12;
    if (channel % 4 == 0)
        return LVDS_CLOCK_WORD >> bit % 7 & 1;
    if (channel % 4 == 3 && bit % 7 < 3)
        return bit % 7 == 0 ? x < 16 && y > 2 : bit % 7 == 1 ? y != 1 : x != 20;
    return (x + y + channel) >> bit % 7 % 4 & 1;
}

/* An edit holds some channels low or high for a while, or drops samples from them. */
static void apply_edit(uint16_t *samples, size_t count, const uint8_t *edit)
{
    size_t at = (edit[0] | edit[1] << 8) % count, length = (size_t)(edit[2] & 15) << (edit[2] >> 5);
    uint16_t mask = edit[3] & 128 ? 0xffff : (edit[3] & 64 ? 15 : 1) << (edit[3] & 15);
    size_t end = edit[4] % 3 == 2 ? count - LVDS_MIN(length, count) : LVDS_MIN(at + length, count);
    for (size_t i = at; i < end; i++)
        samples[i] = (samples[i] & ~mask) |
                     ((edit[4] % 3 == 2 ? samples[i + length] : -(edit[4] % 3)) & mask);
}

static int touch_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    (void)context, (void)error;
    free(lvds_frame_copy(frame));
    return 0;
}

static int push(emu_decoder *decoder, lvds_form form, const uint16_t *samples, int64_t start,
                int64_t end, bool gap)
{
    static uint8_t bits[CHANNELS][MOST_SAMPLES / 8 + LVDS_PADDING];
    static int64_t times[CHANNELS][MOST_SAMPLES];
    lvds_track tracks[CHANNELS];
    for (int c = 0; c < CHANNELS; c++) {
        tracks[c] = (lvds_track){form == LVDS_PLANES ? bits[c] : NULL, times[c], 0,
                                 samples[start] >> c & 1};
        memset(bits[c], 0, (end - start) / 8 + 1);
        for (int64_t i = start; i < end; i++) {
            bits[c][(i - start) / 8] |= (samples[i] >> c & 1) << (i - start) % 8;
            if (form == LVDS_EDGES && i > start && (samples[i] ^ samples[i - 1]) >> c & 1)
                times[c][tracks[c].edge_count++] = i;
        }
    }
    return emu_decoder_push(decoder, &(lvds_block){start, end, gap, tracks}, NULL);
}

static void decode(const uint8_t *choices, double ratio, const uint16_t *samples, int64_t count)
{
    static const lvds_channel channels[CHANNELS] = {{"a"}, {"b"}, {"c"}, {"d"}, {"e"}, {"f"},
                                                    {"g"}, {"h"}, {"i"}, {"j"}, {"k"}, {"l"},
                                                    {"m"}, {"n"}, {"o"}, {"p"}};
    const lvds_layout *layout = &lvds_layouts[choices[1] % lvds_layout_count];
    lvds_detection known = {.link = lvds_link_plain(layout, lvds_maps), .period = 7 * ratio};
    known.link.ports[1].word_shift = choices[0] >> 5;
    capture_info info = {.name = "fuzz",
                         .signal = {.form = choices[0] & 2 ? LVDS_EDGES : LVDS_PLANES,
                                    .tick_s = 1e-9,
                                    .channel_count = 4 * (size_t)layout->port_count,
                                    .channels = channels}};
    emu_decoder_options options = {.known = choices[0] & 1 ? NULL : &known,
                                   .thorough = choices[0] & 4,
                                   .link.no_deskew = choices[0] & 8,
                                   .hooks.frame = touch_frame};
    emu_decoder *decoder = NULL;
    int status = emu_decoder_open(&decoder, &info, &options, NULL);
    for (int64_t start = 0, step = 50 + 40 * choices[3]; status == 0 && start < count;
         start += step)
        status = push(decoder, info.signal.form, samples, start, LVDS_MIN(start + step, count),
                      choices[0] & 16 && start == 2 * step);
    static emu_report report;
    if (status == 0 && emu_decoder_finish(decoder, NULL) == 0)
        emu_decoder_report(decoder, &report);
    emu_decoder_close(&decoder);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static uint16_t samples[MOST_SAMPLES];
    if (size < 5)
        return 0;
    double ratio = data[2] < 64 ? 1 : data[2] / 64.0;
    size_t count = (size_t)(ratio * MOST_BITS) >> data[4] % 8;
    for (size_t i = 0; i < count; i++) {
        samples[i] = 0;
        for (int c = 0; c < CHANNELS; c++)
            samples[i] |= healthy_level(c, (size_t)((double)i / ratio)) << c;
    }
    for (size_t at = 5; count && at + EDIT_BYTES <= LVDS_MIN(size, 200); at += EDIT_BYTES)
        apply_edit(samples, count, data + at);
    decode(data, ratio, samples, (int64_t)count);
    return 0;
}
