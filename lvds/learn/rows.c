/* Which rows of the picture the lines are. Every bit of every row is hashed, whatever its polarity,
 * and each slot of each line that has such a hash votes for the rows that have it. */
#include <stdlib.h>

#include "lvds/bits.h"
#include "lvds/learn/trial.h"

enum { VOTING_LINES = 64 };
#define NEAR_TIE 0.9

/* Bit `bit` of each of eight bytes. */
static uint64_t gather_bit(uint64_t bytes, int bit)
{
    return (bytes >> bit & UINT64_C(0x0101010101010101)) * UINT64_C(0x0102040810204080) >> 56;
}

void learn_read_targets(const learn_trial *trial, int port, int row, int word, int count,
                        uint64_t targets[LEARN_TARGETS])
{
    const lvds_frame *picture = trial->picture;
    size_t step = (size_t)trial->layout->interleave;
    size_t pixel = (size_t)(row % picture->height) * (size_t)picture->width +
                   (size_t)lvds_layout_column(trial->layout, picture->width, port, word);
    memset(targets, 0, LEARN_TARGETS * sizeof *targets);
    for (int done = 0; done < count; done += 8) {
        uint64_t colours[3] = {0}, low = 0;
        for (int i = 0; i < LVDS_MIN(8, count - done); i++, pixel += step) {
            for (size_t colour = 0; colour < 3; colour++)
                colours[colour] |= (uint64_t)picture->rgb[3 * pixel + colour] << 8 * i;
            low |= picture->low_bits ? (uint64_t)picture->low_bits[pixel] << 8 * i : 0;
        }
        for (int colour = 0; colour < 3; colour++) {
            uint64_t *bits = targets + LEARN_DEPTH * colour;
            for (int bit = 0; bit < 8; bit++)
                bits[2 + bit] |= gather_bit(colours[colour], bit) << done;
            for (int bit = 0; bit < 2; bit++)
                bits[bit] |= (picture->low_bits ? gather_bit(low, 2 * colour + bit)
                                                : gather_bit(colours[colour], 6 + bit))
                             << done;
        }
    }
}

/* Over a line without its first and last words, which a late bit may lose. It starts zeroed, and
 * stays so while the bits do not change. */
typedef struct line_hash {
    uint64_t value, flip;
} line_hash;

static void add_to_hash(line_hash *hash, uint64_t bits, int word, int count)
{
    if (word == 1)
        hash->flip = bits & 1 ? UINT64_MAX : 0;
    bits = (bits ^ hash->flip) & learn_chunk_mask(count);
    uint64_t state = hash->value ^ bits ^ (uint64_t)word << LEARN_CHUNK;
    if (bits)
        hash->value = lvds_random(&state);
}

static int chunk_at(const learn_trial *trial, int word)
{
    return LVDS_MIN(trial->lines->length - 1 - word, LEARN_CHUNK);
}

int learn_count_distinct_bits(const lvds_frame *picture)
{
    enum { MOST_ROWS = 256 };
    const learn_trial whole = {.picture = picture, .layout = lvds_layout_find("single")};
    uint64_t hashes[LEARN_TARGETS] = {0};
    for (int i = 0, rows = LVDS_MIN(picture->height, MOST_ROWS); i < rows; i++) {
        for (int word = 0; word + 1 < picture->width; word += LEARN_CHUNK - 1) {
            uint64_t targets[LEARN_TARGETS];
            int count = LVDS_MIN(picture->width - word, LEARN_CHUNK);
            learn_read_targets(&whole, 0, i * picture->height / rows, word, count, targets);
            for (int t = 0; t < LEARN_TARGETS; t++) {
                uint64_t steps = (targets[t] ^ targets[t] >> 1) & learn_chunk_mask(count - 1);
                uint64_t state = hashes[t] ^ steps;
                hashes[t] = state ? lvds_random(&state) : 0;
            }
        }
    }
    int distinct = 0;
    for (int t = 0; t < LEARN_TARGETS; t++) {
        int earlier = 0;
        while (earlier < t && hashes[earlier] != hashes[t])
            earlier++;
        distinct += hashes[t] && earlier == t;
    }
    return LVDS_MIN(distinct, 24);
}

typedef struct entry {
    uint64_t hash;
    int row;
} entry;

static int by_hash(const void *left, const void *right)
{
    const entry *a = left, *b = right;
    return a->hash != b->hash ? (a->hash < b->hash ? -1 : 1) : a->row - b->row;
}

/* Sorted, with no entry twice. Returns how many there are. */
static size_t hash_picture(const learn_trial *trial, entry *entries)
{
    size_t count = 0, kept = 0;
    for (int i = 0; i < trial->picture->height * trial->layout->port_count; i++) {
        int row = i / trial->layout->port_count;
        line_hash hashes[LEARN_TARGETS] = {0};
        for (int word = 1, words; (words = chunk_at(trial, word)) > 0; word += words) {
            uint64_t targets[LEARN_TARGETS];
            learn_read_targets(trial, i % trial->layout->port_count, row, word, words, targets);
            for (int t = 0; t < LEARN_TARGETS; t++)
                add_to_hash(&hashes[t], targets[t], word, words);
        }
        for (int t = 0; t < LEARN_TARGETS; t++)
            if (hashes[t].value)
                entries[count++] = (entry){hashes[t].value, row};
    }
    qsort(entries, count, sizeof *entries, by_hash);
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || by_hash(&entries[kept - 1], &entries[i]) != 0)
            entries[kept++] = entries[i];
    return kept;
}

typedef struct vote_count {
    const learn_trial *trial;
    const entry *entries;
    size_t entry_count;
    double *votes;
    int top_count; /* the values of `top` that leave every line within the picture */
} vote_count;

static void vote(vote_count *self, const uint8_t *stream, int start, int row)
{
    line_hash hash = {0};
    for (int word = 1, words; (words = chunk_at(self->trial, word)) > 0; word += words)
        add_to_hash(&hash, lvds_bits_peek(stream, (size_t)start + (size_t)word), word, words);
    size_t low = 0, high = self->entry_count;
    while (hash.value && low < high) {
        size_t middle = (low + high) / 2;
        *(self->entries[middle].hash < hash.value ? &low : &high) =
            middle + (self->entries[middle].hash < hash.value);
    }
    for (high = low; high < self->entry_count && self->entries[high].hash == hash.value;)
        high++;
    for (size_t i = low; i < high; i++) {
        int top = self->entries[i].row - row;
        if (self->trial->is_key)
            top = (top % self->top_count + self->top_count) % self->top_count;
        if (top >= 0 && top < self->top_count)
            self->votes[top] += 1.0 / (double)(high - low);
    }
}

static void vote_with_line(vote_count *self, const learn_line *line)
{
    const learn_trial *trial = self->trial;
    for (int shift = trial->first_shift; shift <= trial->last_shift; shift++) {
        int start = line->start + shift;
        if (!trial->tried_shifts[shift - trial->first_shift] || start < 0 ||
            start + trial->lines->length > trial->analysis->words)
            continue;
        for (int i = 0; i < trial->analysis->wire_count * LVDS_SLOTS; i++)
            if (trial->streams[i / LVDS_SLOTS][i % LVDS_SLOTS].changes)
                vote(self, trial->streams[i / LVDS_SLOTS][i % LVDS_SLOTS].bits, start, line->row);
    }
}

/* Where many tie, as rows of a test pattern do, they are taken from all over the picture. */
static int list_winners(const vote_count *self, int tops[LEARN_MOST_TOPS])
{
    int best = 0, tied = 0, count = 1;
    for (int top = 0; top < self->top_count; top++)
        best = self->votes[top] > self->votes[best] ? top : best;
    double enough = NEAR_TIE * self->votes[best];
    if (enough <= 0)
        return 0;
    for (int top = 0; top < self->top_count; top++)
        tied += top != best && self->votes[top] >= enough;
    tops[0] = best;
    for (int top = 0, seen = 0; top < self->top_count && count < LEARN_MOST_TOPS; top++)
        if (top != best && self->votes[top] >= enough &&
            seen++ >= (count - 1) * (tied - 1) / (LEARN_MOST_TOPS - 2))
            tops[count++] = top;
    return count;
}

int learn_find_tops(const learn_trial *trial, int tops[LEARN_MOST_TOPS])
{
    const learn_line *first = &trial->lines->items[trial->first_line];
    int count = trial->end_line - trial->first_line, height = trial->picture->height;
    int top_count = trial->is_key ? height : height - first[count - 1].row;
    if (top_count <= 0)
        return 0;
    if (!trial->is_key && (first->top || first[count - 1].bottom)) {
        tops[0] = first->top ? 0 : top_count - 1;
        return 1;
    }
    entry *entries = malloc((size_t)height * (size_t)trial->layout->port_count * LEARN_TARGETS *
                            sizeof *entries);
    vote_count self = {trial, entries, 0, calloc((size_t)top_count, sizeof *self.votes), top_count};
    int status = entries && self.votes ? 0 : lvds_fail_memory(trial->analysis->input->error);
    if (status == 0) {
        self.entry_count = hash_picture(trial, entries);
        for (int i = 0, voters = LVDS_MIN(count, VOTING_LINES); i < voters; i++)
            vote_with_line(&self, &first[i * count / voters]);
        status = list_winners(&self, tops);
    }
    free(self.votes);
    free(entries);
    return status;
}
