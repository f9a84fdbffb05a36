/* The length of a line where the lane with DE was not probed. Colour rests in the blanking, so the
 * lanes fall silent at the same place in every line. */
#include <stdlib.h>

#include "lvds/detect/analysis.h"

enum {
    SHORTEST_REST = 6, /* words */
    SHORTEST_LINE = 32,
    WIDEST_LINE = 4096,
    FEWEST_LINES = 4,
    MOST_RESTS = 2048,
    RESTS_A_LINE = 32, /* how far apart two may be, and still be compared */
    CANDIDATES = 6,
    LINES_A_MATCH = 2,   /* a distance must recur once in so many lines */
    AMPLE_SUPPORT = 256, /* or this often */
    MOST_PARTS = 4,      /* a picture may repeat only after so many lines */
    WORDS_A_REST = 64,   /* a blanking is at least one word in so many */
    STRAY_SHARE = 64     /* one line in so many may have a bit error in its blanking */
};

typedef struct rhythm {
    const detect_analysis *analysis;
    uint8_t *busy; /* for each word: whether any lane has an edge in it */
    int *counts;   /* for each length of a line, or each place in it */
    detect_line rests[MOST_RESTS];
    int rest_count;
} rhythm;

static void find_busy_words(rhythm *self)
{
    const detect_analysis *analysis = self->analysis;
    for (const detect_wire *wire = analysis->wires; wire < analysis->wires + analysis->wire_count;
         wire++)
        for (int word = 1; word < analysis->words && wire->moving; word++) {
            uint64_t bits = detect_bits(analysis, wire, LVDS_SLOTS * word - 1);
            self->busy[word] |= ((bits ^ bits >> 1) & DETECT_WORD_MASK) != 0;
        }
}

/* Only the longer rests are kept, once there are too many. */
static void find_rests(rhythm *self)
{
    int words = self->analysis->words;
    for (int least = SHORTEST_REST; least == SHORTEST_REST || self->rest_count == MOST_RESTS;
         least += least / 2) {
        self->rest_count = 0;
        for (int word = 1, start = 0; word < words && self->rest_count < MOST_RESTS; word++) {
            if (self->busy[word] && start > 0 && word - start >= least)
                self->rests[self->rest_count++] = (detect_line){start, word};
            start = self->busy[word] ? word + 1 : start;
        }
        if (self->rest_count == MOST_RESTS && least > self->rests[MOST_RESTS - 1].end / MOST_RESTS)
            return;
    }
}

static void count_distances(rhythm *self)
{
    memset(self->counts, 0, (LVDS_MAX_WIDTH + 2) * sizeof *self->counts);
    for (const detect_line *a = self->rests; a < self->rests + self->rest_count; a++)
        for (const detect_line *b = a + 1;
             b < self->rests + self->rest_count && b <= a + RESTS_A_LINE; b++) {
            self->counts[LVDS_MIN(b->start - a->start, LVDS_MAX_WIDTH + 1)]++;
            self->counts[LVDS_MIN(b->end - a->end, LVDS_MAX_WIDTH + 1)]++;
        }
}

/* The distances between rests that recur most, and clearly more than those beside them. */
static int list_candidates(rhythm *self, int lengths[CANDIDATES], int support[CANDIDATES])
{
    int count = 0, *counts = self->counts;
    count_distances(self);
    for (; count < CANDIDATES; count++) {
        int best = 0;
        for (int length = SHORTEST_LINE; length < LVDS_MAX_WIDTH; length++)
            if (counts[length] >= 2 * (FEWEST_LINES - 1) && counts[length] > counts[best] &&
                2 * counts[length] > 3 * LVDS_MAX(counts[length - 1], counts[length + 1]))
                best = length;
        if (best == 0)
            break;
        lengths[count] = best;
        support[count] = counts[best];
        counts[best] = 0;
    }
    return count;
}

/* The longest stretch of a line of that length in which no lane ever moves. There is none if the
 * lanes move in more than `most_lines` lines. */
static detect_line common_rest(const rhythm *self, int length, int most_lines)
{
    int words = self->analysis->words, lines = 0, *counts = self->counts;
    memset(counts, 0, (size_t)length * sizeof *counts);
    for (int start = 0; start + length <= words; start += length) {
        bool any = false;
        for (int x = 0; x < length; x++) {
            counts[x] += self->busy[start + x];
            any |= self->busy[start + x];
        }
        lines += any;
    }
    /* The letters of one line of text recur too, but only within that line. */
    bool widespread = 2 * lines * length > words || lines * length > WIDEST_LINE;
    detect_line best = {0, 0};
    for (int x = 0, start = 0;
         x < 2 * length && widespread && lines >= FEWEST_LINES && lines <= most_lines; x++) {
        if (counts[x % length] > lines / STRAY_SHARE)
            start = x + 1;
        else if (x + 1 - start > best.end - best.start)
            best = (detect_line){start, x + 1};
    }
    int rest = best.end - best.start;
    return rest >= LVDS_MAX(SHORTEST_REST, length / WORDS_A_REST) && rest < length
               ? best
               : (detect_line){0, 0};
}

static int length_of(detect_line rest)
{
    return rest.end - rest.start;
}

/* A picture that repeats only every few lines has its rests recur at a multiple of the line. The
 * blanking is then as long in a part of that length as in the whole. */
static int find_line_length(rhythm *self, detect_line *blanking)
{
    int lengths[CANDIDATES], support[CANDIDATES], whole = 0;
    int count = list_candidates(self, lengths, support);
    for (int i = 0; i < count && whole == 0; i++) {
        *blanking = common_rest(
            self, lengths[i], support[i] < AMPLE_SUPPORT ? LINES_A_MATCH * support[i] : INT32_MAX);
        whole = length_of(*blanking) > 0 ? lengths[i] : 0;
    }
    for (int parts = MOST_PARTS; parts > 1; parts--) {
        if (whole % parts || whole / parts < SHORTEST_LINE)
            continue;
        detect_line rest = common_rest(self, whole / parts, INT32_MAX);
        if (length_of(rest) >= length_of(*blanking) - length_of(*blanking) / 8) {
            *blanking = rest;
            return whole / parts;
        }
    }
    return whole;
}

/* The lines are what lies between the blankings, as far as the picture shows. */
static void set_raster(detect_analysis *analysis, int length, detect_line blanking)
{
    detect_raster *raster = &analysis->raster;
    *raster = (detect_raster){.wire = detect_wires_add_idle(analysis, -1),
                              .high = true,
                              .hactive = LVDS_UNKNOWN,
                              .htotal = length,
                              .vactive = LVDS_UNKNOWN};
    int active = LVDS_MAX(length - length_of(blanking), 2);
    for (int start = blanking.end % length;
         start + active <= analysis->words && raster->line_count < DETECT_MAX_RUNS / 2;
         start += length)
        raster->lines[raster->line_count++] = (detect_line){start, start + active};
    analysis->wires[raster->wire].has_de = true;
    analysis->main_clock = analysis->clock_count ? 0 : -1;
    analysis->rotation = analysis->maps[0].rotation;
}

int detect_rhythm_find(detect_analysis *analysis)
{
    rhythm self = {.analysis = analysis,
                   .busy = calloc((size_t)analysis->words + 1, 1),
                   .counts = calloc(LVDS_MAX_WIDTH + 2, sizeof *self.counts)};
    int status = self.busy && self.counts ? 0 : lvds_fail_memory(analysis->input->error);
    detect_line blanking = {0, 0};
    if (self.busy && self.counts) {
        find_busy_words(&self);
        find_rests(&self);
        status = find_line_length(&self, &blanking);
    }
    if (status > 0)
        set_raster(analysis, status, blanking);
    free(self.busy);
    free(self.counts);
    return LVDS_MIN(status, 1);
}
