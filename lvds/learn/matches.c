/* Compares each slot of each wire, at each shift, with each bit of the picture. */
#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/learn/trial.h"

enum {
    /* A picture may be flat nearly everywhere, so its detail is sampled apart. */
    VARIED_CHUNKS = 576,
    FLAT_CHUNKS = 64,
    MOST_CHUNKS = VARIED_CHUNKS + FLAT_CHUNKS,
    ALL_TARGETS = LVDS_MAX_PORTS * LEARN_TARGETS,
    /* A slot may differ from its target in one of this many of the target's rarer level, so that a
     * pointer or a clock may lie over the picture; and from a constant in one of so many words. */
    MATCH_TOLERANCE = 10,
    LEVEL_TOLERANCE = 500,
    HOPELESS_AFTER = 4 * LEARN_CHUNK /* words, if a quarter of them differ */
};

/* Some words of a line. */
typedef struct chunk {
    int line, word, count;
} chunk;

typedef struct sample {
    int count;
    chunk chunks[MOST_CHUNKS];
    uint64_t targets[ALL_TARGETS][MOST_CHUNKS];
    int rarer[ALL_TARGETS];  /* words at the target's rarer level */
    int fewest[ALL_TARGETS]; /* errors of its best match */
} sample;

static bool is_varied(const learn_trial *trial, chunk it)
{
    const lvds_frame *picture = trial->picture;
    const lvds_layout *layout = trial->layout;
    int row = (trial->top + trial->lines->items[it.line].row) % picture->height;
    for (int port = 0; port < layout->port_count; port += layout->interleave) {
        const uint8_t *rgb =
            picture->rgb + 3 * ((ptrdiff_t)row * picture->width +
                                lvds_layout_column(layout, picture->width, port, it.word));
        if (memcmp(rgb, rgb + 3, 3 * (size_t)(it.count * layout->interleave - 1)) != 0)
            return true;
    }
    return false;
}

/* Keeps a uniform sample of all that it is offered, in random order. */
static void offer(chunk *kept, int room, int *offered, chunk it, uint64_t *seed)
{
    int place = (int)(lvds_random(seed) % (uint64_t)(*offered + 1));
    if (*offered < room)
        kept[*offered] = kept[place];
    if (place < room)
        kept[place] = it;
    ++*offered;
}

/* A line's last word is left out, since a transmitter may blank a bit that comes late. */
static void choose_chunks(const learn_trial *trial, sample *self)
{
    chunk flat[FLAT_CHUNKS] = {0};
    int flat_count = 0, varied_count = 0;
    uint64_t seed = 0;
    for (int line = trial->first_line; line < trial->end_line; line++) {
        int start = trial->lines->items[line].start;
        int end = LVDS_MIN(trial->lines->length - 1,
                           trial->analysis->words - 1 - trial->last_shift - start);
        for (int word = LVDS_MAX(1 - trial->first_shift - start, 0); word < end;
             word += LEARN_CHUNK) {
            chunk it = {line, word, LVDS_MIN(end - word, LEARN_CHUNK)};
            if (is_varied(trial, it))
                offer(self->chunks, VARIED_CHUNKS, &varied_count, it, &seed);
            else
                offer(flat, FLAT_CHUNKS, &flat_count, it, &seed);
        }
    }
    self->count = LVDS_MIN(varied_count, VARIED_CHUNKS);
    for (int i = 0; i < LVDS_MIN(flat_count, FLAT_CHUNKS); i++)
        self->chunks[self->count++] = flat[i];
}

static void read_picture(learn_trial *trial, sample *self, int port)
{
    int ones[LEARN_TARGETS] = {0};
    for (int i = 0; i < self->count; i++) {
        chunk it = self->chunks[i];
        uint64_t targets[LEARN_TARGETS];
        learn_read_targets(trial, port, trial->top + trial->lines->items[it.line].row, it.word,
                           it.count, targets);
        for (int t = 0; t < LEARN_TARGETS; t++) {
            self->targets[port * LEARN_TARGETS + t][i] = targets[t];
            ones[t] += __builtin_popcountll(targets[t]);
        }
    }
    trial->moving[port] = trial->ones[port] = trial->clear[port] = 0;
    for (int t = 0; t < LEARN_TARGETS; t++) {
        int rarer = LVDS_MIN(ones[t], trial->compared - ones[t]);
        self->rarer[port * LEARN_TARGETS + t] = rarer;
        self->fewest[port * LEARN_TARGETS + t] = INT16_MAX;
        trial->moving[port] |= (uint32_t)(rarer > 0) << t;
        trial->ones[port] |= (uint32_t)(rarer == 0 && ones[t] > 0) << t;
        trial->clear[port] |= (uint32_t)(rarer > 4 * trial->compared / LEVEL_TOLERANCE) << t;
    }
}

/* 0 for no match; else one more than the errors, and negative for the complement. */
static int compare(const sample *self, const uint64_t *slot, int target)
{
    int differing = 0, words = 0, tolerance = self->rarer[target] / MATCH_TOLERANCE;
    for (int i = 0; i < self->count; i++) {
        differing += __builtin_popcountll(slot[i] ^ self->targets[target][i]);
        words += self->chunks[i].count;
        int errors = LVDS_MIN(differing, words - differing);
        if (errors > tolerance || (words >= HOPELESS_AFTER && 4 * errors > words))
            return 0;
    }
    return 2 * differing < words ? 1 + differing : differing - words - 1;
}

static lvds_role sync_of(const learn_trial *trial, const learn_stream *stream)
{
    const learn_lines *lines = trial->lines;
    int blankings = lines->items[lines->count - 1].bottom;
    for (int i = 0; i < lines->count; i++)
        blankings += lines->items[i].top;
    /* VS may pulse several times before the video starts. */
    if (stream->changes > 0 && blankings > 0 &&
        stream->changes <= LVDS_MAX(2 * blankings, lines->count / 4))
        return LVDS_VS;
    int pulses = LVDS_MAX(stream->runs[0].count, stream->runs[1].count);
    bool each_line = pulses >= lines->count - 2 && stream->changes <= 2 * pulses + 4 + pulses / 4;
    return pulses > 0 && each_line && !stream->de ? LVDS_HS : LVDS_SPARE;
}

static int16_t *errors_of(const learn_trial *trial, const learn_bit *bit)
{
    return trial->errors + (bit - trial->bits) * trial->layout->port_count * LEARN_TARGETS;
}

static void match_bit(learn_trial *trial, sample *self, int wire, int offset)
{
    const learn_stream *stream = &trial->streams[wire][offset % LVDS_SLOTS];
    learn_bit *bit = &trial->bits[wire * trial->span + offset];
    int shift = trial->first_shift + offset / LVDS_SLOTS, ones = 0;
    *bit = (learn_bit){.level = -1, .sync = LVDS_SPARE};
    if (!trial->tried_shifts[offset / LVDS_SLOTS])
        return;
    uint64_t slot[MOST_CHUNKS];
    for (int i = 0; i < self->count; i++) {
        chunk it = self->chunks[i];
        int at = trial->lines->items[it.line].start + it.word + shift;
        slot[i] = lvds_bits_peek(stream->bits, (size_t)at) & learn_chunk_mask(it.count);
        ones += __builtin_popcountll(slot[i]);
    }
    int rarer = LVDS_MIN(ones, trial->compared - ones);
    if (rarer <= trial->compared / LEVEL_TOLERANCE) {
        bit->level = ones > rarer;
        bit->de = shift == stream->de_shift ? stream->de : 0;
        bit->sync = sync_of(trial, stream);
    }
    int16_t *errors = errors_of(trial, bit);
    for (int t = 0; rarer > 0 && t < trial->layout->port_count * LEARN_TARGETS; t++) {
        if (abs(rarer - self->rarer[t]) > self->rarer[t] / MATCH_TOLERANCE)
            continue;
        errors[t] = (int16_t)compare(self, slot, t);
        if (errors[t])
            self->fewest[t] = LVDS_MIN(self->fewest[t], abs(errors[t]) - 1);
    }
}

/* How many errors a true match may have beyond twice those of the best: none if the capture is
 * exact, and otherwise about as many as most have. */
static int usual_errors(const learn_trial *trial, const sample *self)
{
    int sum = 0, count = 0, exact = 0;
    for (int t = 0; t < trial->layout->port_count * LEARN_TARGETS; t++) {
        if (self->fewest[t] == INT16_MAX)
            continue;
        sum += self->fewest[t];
        exact += self->fewest[t] == 0;
        count++;
    }
    return exact == count ? 0 : 3 + 2 * sum / count;
}

/* The bits of grey text or of a dark picture are nearly alike, so only the closest matches stay. */
static void keep_closest(learn_trial *trial, const sample *self)
{
    int targets = trial->layout->port_count * LEARN_TARGETS, slack = usual_errors(trial, self);
    for (int i = 0; i < trial->analysis->wire_count * trial->span; i++) {
        learn_bit *bit = &trial->bits[i];
        const int16_t *errors = errors_of(trial, bit);
        int fewest = INT16_MAX;
        for (int t = 0; t < targets; t++)
            fewest = errors[t] ? LVDS_MIN(fewest, abs(errors[t]) - 1) : fewest;
        for (int t = 0; t < targets; t++)
            if (errors[t] && abs(errors[t]) - 1 <= 2 * LVDS_MIN(fewest, self->fewest[t]) + slack)
                bit->targets[t / LEARN_TARGETS][errors[t] < 0] |= 1u << t % LEARN_TARGETS;
    }
}

int learn_match(learn_trial *trial)
{
    int ports = trial->layout->port_count;
    trial->span = LVDS_SLOTS * (trial->last_shift - trial->first_shift + 1);
    size_t bits = (size_t)trial->span * (size_t)trial->analysis->wire_count;
    trial->bits = calloc(bits, sizeof *trial->bits);
    trial->errors = calloc(bits * (size_t)ports * LEARN_TARGETS, sizeof *trial->errors);
    sample *self = calloc(1, sizeof *self);
    if (!trial->bits || !trial->errors || !self) {
        free(self);
        return lvds_fail_memory(trial->analysis->input->error);
    }
    choose_chunks(trial, self);
    trial->compared = 0;
    for (int i = 0; i < self->count; i++)
        trial->compared += self->chunks[i].count;
    for (int port = 0; port < ports; port++)
        read_picture(trial, self, port);
    for (int wire = 0; wire < trial->analysis->wire_count; wire++)
        for (int offset = 0; offset < trial->span; offset++)
            match_bit(trial, self, wire, offset);
    keep_closest(trial, self);
    free(self);
    return 0;
}

void learn_match_release(learn_trial *trial)
{
    free(trial->bits);
    free(trial->errors);
    trial->bits = NULL;
    trial->errors = NULL;
}

int learn_errors(const learn_trial *trial, const learn_bit *bit, int port, uint32_t target)
{
    return LVDS_MAX(abs(errors_of(trial, bit)[port * LEARN_TARGETS + __builtin_ctz(target)]) - 1,
                    0);
}

uint32_t learn_wire_targets(const learn_trial *trial, int wire, int port)
{
    const learn_bit *bits = learn_bits_of(trial, wire);
    uint32_t targets = 0;
    for (int i = 0; i < trial->span; i++)
        targets |= bits[i].targets[port][0] | bits[i].targets[port][1];
    return targets;
}
