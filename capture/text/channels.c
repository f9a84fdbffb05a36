#include "capture/text/channels.h"

#include <stdlib.h>

#include "capture/text/number.h"

#define INDEX_DIGITS 9

/* Names are spelt out only at the end, so that a file past a limit is refused at little cost. */
typedef struct capture_declaration {
    uint32_t stem; /* its place in `stems` */
    uint32_t wire, width;
    capture_range range;
    bool indexed;
} declaration;

static bool take_last(capture_span *text, char wanted)
{
    if (text->end == text->begin || text->end[-1] != wanted)
        return false;
    text->end--;
    return true;
}

static bool take_last_index(capture_span *text, int32_t *index)
{
    int digits = 0;
    for (*index = 0; text->end > text->begin && capture_is_digit(text->end[-1]); digits++) {
        if (digits == INDEX_DIGITS)
            return false;
        *index += (*--text->end - '0') * (int32_t)capture_powers_of_ten[digits];
    }
    if (take_last(text, '-'))
        *index = -*index;
    return digits > 0;
}

bool capture_split_range(capture_span *name, capture_range *range)
{
    capture_span rest = *name;
    if (!take_last(&rest, ']') || !take_last_index(&rest, &range->right))
        return false;
    range->left = range->right;
    bool dots = take_last(&rest, '.');
    if (dots && !take_last(&rest, '.'))
        return false;
    if ((dots || take_last(&rest, ':')) && !take_last_index(&rest, &range->left))
        return false;
    if (!take_last(&rest, '['))
        return false;
    *name = rest;
    return true;
}

/* Writes "[index]" and returns its length. */
static size_t write_index(char *text, int32_t index)
{
    char *end = text;
    *end++ = '[';
    if (index < 0)
        *end++ = '-';
    end = capture_write_digits(end, (uint64_t)abs(index), 1);
    *end++ = ']';
    return (size_t)(end - text);
}

bool capture_is_bit_name(capture_span name)
{
    capture_span stem = name;
    capture_range range;
    char index[INDEX_DIGITS + 4] = {0};
    if (!capture_split_range(&stem, &range))
        return false;
    write_index(index, range.right);
    return capture_span_is((capture_span){stem.end, name.end}, index);
}

static size_t longest_index(capture_range range)
{
    char text[INDEX_DIGITS + 4];
    size_t left = write_index(text, range.left), right = write_index(text, range.right);
    return LVDS_MAX(left, right);
}

int capture_channels_add(capture_channels *channels, capture_span name, const capture_range *range,
                         uint32_t wire, lvds_error *error)
{
    uint32_t width = range ? capture_range_width(*range) : 1;
    size_t size = capture_span_size(name);
    if (channels->count + width > CAPTURE_MAX_TEXT_CHANNELS)
        return lvds_fail(error, LVDS_ERR_LIMIT,
                         "more channels than the limit of %d; save only the link's signals",
                         CAPTURE_MAX_TEXT_CHANNELS);
    if (size > CAPTURE_MAX_TEXT_NAME_BYTES)
        return lvds_fail(error, LVDS_ERR_LIMIT, "a name is longer than the limit of %d bytes",
                         CAPTURE_MAX_TEXT_NAME_BYTES);
    if (lvds_reserve(&channels->stems, &channels->stems_capacity,
                     channels->stems_size + size * 2 + 1, 1, error) < 0 ||
        lvds_reserve(&channels->declarations, &channels->declaration_capacity,
                     channels->declaration_count + 1, sizeof(declaration), error) < 0)
        return LVDS_ERR_MEMORY;
    size = capture_clean_text(name.begin, size, channels->stems + channels->stems_size) + 1;
    channels->names_size += range ? width * (size + longest_index(*range)) : 0;
    if (channels->names_size + channels->stems_size > (size_t)CAPTURE_MAX_NAMES_MIB << 20)
        return lvds_fail(error, LVDS_ERR_LIMIT,
                         "the channels' names take more than the limit of %d MiB; save only the "
                         "link's signals",
                         CAPTURE_MAX_NAMES_MIB);
    channels->declarations[channels->declaration_count++] = (declaration){
        (uint32_t)channels->stems_size, wire, width, range ? *range : (capture_range){0}, !!range};
    channels->stems_size += size;
    channels->count += width;
    channels->wire_count = LVDS_MAX(channels->wire_count, (size_t)wire + width);
    return 0;
}

static void spell_out(capture_channels *channels)
{
    char *name = channels->names;
    size_t c = 0;
    for (size_t d = 0; d < channels->declaration_count; d++) {
        const declaration *declared = &channels->declarations[d];
        const char *stem = channels->stems + declared->stem;
        int32_t index = declared->range.left, step = index > declared->range.right ? -1 : 1;
        for (uint32_t bit = declared->width; bit-- > 0; c++, index += step) {
            channels->list[c].name = declared->indexed ? name : stem;
            channels->wire_of[c] = declared->wire + bit;
            channels->leader_of[declared->wire + bit] = declared->wire;
            if (declared->indexed) {
                name = stpcpy(name, stem);
                name += write_index(name, index);
                *name++ = '\0';
            }
        }
    }
}

/* How many declarations from `first` on are single bits of one name, `step` apart. */
static size_t count_split_bits(const capture_channels *channels, size_t first, int32_t step)
{
    const declaration *bits = &channels->declarations[first];
    size_t count = 0;
    while (first + count < channels->declaration_count && bits[count].indexed &&
           bits[count].width == 1 &&
           bits[count].range.left == bits->range.left + step * (int)count &&
           strcmp(channels->stems + bits[count].stem, channels->stems + bits->stem) == 0)
        count++;
    return count;
}

static size_t list_buses(capture_channels *channels)
{
    size_t bus_count = 0;
    for (size_t d = 0, c = 0; d < channels->declaration_count;) {
        size_t rising = count_split_bits(channels, d, 1);
        size_t split = rising > 1 ? rising : count_split_bits(channels, d, -1);
        size_t width = split ? split : channels->declarations[d].width;
        for (size_t i = 0; i < width; i++)
            channels->members[c + i] = rising > 1 ? c + width - 1 - i : c + i;
        if (width > 1)
            channels->buses[bus_count++] = (lvds_bus){
                channels->stems + channels->declarations[d].stem, width, channels->members + c};
        d += split ? split : 1;
        c += width;
    }
    return bus_count;
}

int capture_channels_finish(capture_channels *channels, lvds_signal *signal, lvds_error *error)
{
    channels->list = calloc(channels->count + 1, sizeof *channels->list);
    channels->wire_of = calloc(channels->count + 1, sizeof *channels->wire_of);
    channels->leader_of = calloc(channels->wire_count + 1, sizeof *channels->leader_of);
    channels->members = calloc(channels->count + 1, sizeof *channels->members);
    channels->buses = calloc(channels->declaration_count + 1, sizeof *channels->buses);
    channels->names = malloc(channels->names_size + 1);
    if (!channels->list || !channels->wire_of || !channels->leader_of || !channels->members ||
        !channels->buses || !channels->names)
        return lvds_fail_memory(error);
    spell_out(channels);
    signal->channel_count = channels->count;
    signal->channels = channels->list;
    signal->bus_count = list_buses(channels);
    signal->buses = channels->buses;
    return 0;
}

void capture_channels_release(capture_channels *channels)
{
    free(channels->list);
    free(channels->wire_of);
    free(channels->leader_of);
    free(channels->declarations);
    free(channels->stems);
    free(channels->names);
    free(channels->buses);
    free(channels->members);
}
