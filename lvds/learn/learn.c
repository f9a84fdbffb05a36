/* Samples the wires, and tries each DE, frame, layout and first row that the picture allows. */
#include "lvds/learn/learn.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/detect/names.h"
#include "lvds/learn/trial.h"
#include "lvds/picture/key.h"

enum {
    FIRST_WORDS = 1 << 15,
    MOST_WORDS = 1 << 21,
    WORD_BUDGET = 1 << 25, /* of all wires together */
    MOST_CLOCKS = 3,
    MOST_DES = 6,
    MOST_FRAMES = 8,
    FEWEST_WORDS = 8, /* of a line */
    FEWEST_DISTINCT_BITS = 12,
    ENOUGH_LINES = 8,  /* to stop before the capture does */
    NEAR_SHIFTS = 8,   /* clocks by which a port may be off the DE that gave the lines */
    NEAR_OWN_DE = 3,   /* and off any other DE */
    WORDS_A_CHANGE = 5 /* a slot that changes more often is no DE */
};

/* A slot whose runs may be the lines. */
typedef struct de_candidate {
    int wire, slot;
    bool level;
    learn_runs runs;
} de_candidate;

/* Of a trial, whether or not it was accepted. */
typedef struct outcome {
    double gain; /* -INFINITY until there has been one */
    int status;
    int doubts; /* bits whose slot it leaves open */
    bool whole_frame;
    lvds_detection detection;
    lvds_error reason;
} outcome;

typedef struct learner {
    detect_analysis analysis;
    learn_stream streams[DETECT_MAX_WIRES][LVDS_SLOTS];
    uint8_t *memory;
    learn_lines lines;
    const lvds_frame *picture; /* NULL: the key */
    bool suits_raster;         /* some frame may have the picture's size */
    outcome frame;             /* the trial that explains most of the frame being tried */
    outcome best;
} learner;

/* A lane never moves if the picture does not use its bits, or if it is dead. */
static void add_idle_wires(detect_analysis *analysis)
{
    const detect_input *input = analysis->input;
    int moving = analysis->wire_count;
    for (int c = 0; c < (int)input->signal->channel_count; c++) {
        bool wanted = learn_declared_place(input->declared, c) >= 0;
        if (analysis->channels->activity[c].edges > 0)
            continue;
        for (int w = 0; w < moving && !wanted && !input->declared->port_count; w++)
            wanted = detect_names_alike(detect_name(input, c), detect_wire_name(analysis, w));
        if (wanted && detect_wires_add_idle(analysis, c) < 0)
            return;
    }
}

static int split_wires(learner *self)
{
    const detect_analysis *analysis = &self->analysis;
    size_t stride = (size_t)analysis->words / 8 + 2 * sizeof(uint64_t);
    uint8_t *next = self->memory =
        lvds_alloc_padded(stride * LVDS_SLOTS * (size_t)analysis->wire_count);
    if (!next)
        return lvds_fail_memory(analysis->input->error);
    for (int i = 0; i < analysis->wire_count * LVDS_SLOTS; i++, next += stride) {
        const detect_wire *wire = &analysis->wires[i / LVDS_SLOTS];
        learn_stream *stream = &self->streams[i / LVDS_SLOTS][i % LVDS_SLOTS];
        if (wire->flip)
            memset(next, 0xff, stride);
        else
            learn_extract_slot(wire->bits, analysis->words, i % LVDS_SLOTS, next);
        *stream =
            (learn_stream){.bits = next, .changes = learn_count_changes(next, analysis->words)};
        for (int level = 0; level < 2 && stream->changes < analysis->words / WORDS_A_CHANGE;
             level++)
            stream->runs[level] = learn_measure_runs(next, analysis->words, level);
    }
    return 0;
}

static bool suits(const learner *self, const lvds_layout *layout, int length)
{
    int width = length * layout->port_count;
    return length >= FEWEST_WORDS &&
           (self->picture ? width == self->picture->width : width <= LVDS_MAX_WIDTH);
}

static int words_in(learn_runs runs)
{
    return runs.length * runs.count;
}

/* Keeps the candidates that cover most, and one of any that mark out the same lines. */
static void offer_de(de_candidate *list, int *count, de_candidate it)
{
    for (int i = 0; i < *count; i++)
        if (list[i].runs.length == it.runs.length && list[i].runs.count >= it.runs.count &&
            abs(list[i].runs.middle - it.runs.middle) <= NEAR_OWN_DE)
            return;
    int at = *count;
    *count = LVDS_MIN(*count + 1, MOST_DES);
    for (; at > 0 && words_in(list[at - 1].runs) < words_in(it.runs); at--)
        if (at < MOST_DES)
            list[at] = list[at - 1];
    if (at < MOST_DES)
        list[at] = it;
}

/* `*likeliest` gets the length of the lines whatever the picture. */
static int list_des(const learner *self, de_candidate *list, int *likeliest)
{
    int count = 0;
    for (int i = 0; i < 2 * self->analysis.wire_count * LVDS_SLOTS; i++) {
        de_candidate it = {i / 2 / LVDS_SLOTS, i / 2 % LVDS_SLOTS, i % 2 == 0, {0}};
        it.runs = self->streams[it.wire][it.slot].runs[it.level];
        bool suitable = false;
        for (size_t l = 0; l < lvds_layout_count; l++)
            suitable |= suits(self, &lvds_layouts[l], it.runs.length);
        if (suitable && (self->picture || it.runs.count > 1))
            offer_de(list, &count, it);
        const learn_runs *other = &self->streams[it.wire][it.slot].runs[!it.level];
        if (learn_runs_may_be_lines(it.runs, *other) && it.runs.length >= FEWEST_WORDS &&
            (*likeliest == 0 || it.runs.length < *likeliest))
            *likeliest = it.runs.length;
    }
    return count;
}

static int shift_from_lines(const learn_lines *lines, int start)
{
    int shift = INT32_MAX;
    for (int i = 0; i < lines->count; i++)
        if (abs(start - lines->items[i].start) < abs(shift))
            shift = start - lines->items[i].start;
    return shift;
}

/* Finds every slot that marks out these lines. Its port may be as late or early as it is. */
static void find_shifts(learner *self, const de_candidate *de, learn_trial *trial)
{
    bool wanted[2 * LEARN_MOST_SHIFT + 1] = {false};
    memset(wanted + LEARN_MOST_SHIFT - NEAR_SHIFTS, true, 2 * NEAR_SHIFTS + 1);
    for (int i = 0; i < self->analysis.wire_count * LVDS_SLOTS; i++) {
        learn_stream *stream = &self->streams[i / LVDS_SLOTS][i % LVDS_SLOTS];
        stream->de = 0;
        for (int level = 0; level < 2; level++) {
            learn_runs runs = stream->runs[level];
            if (runs.length != de->runs.length || 2 * runs.count < de->runs.count)
                continue;
            int shift = shift_from_lines(&self->lines, runs.middle);
            if (abs(shift) > LEARN_MOST_SHIFT - NEAR_OWN_DE ||
                (stream->de && abs(shift) > abs(stream->de_shift)))
                continue;
            stream->de = level ? 1 : -1;
            stream->de_shift = shift;
            memset(wanted + LEARN_MOST_SHIFT + shift - NEAR_OWN_DE, true, 2 * NEAR_OWN_DE + 1);
        }
    }
    int first = 0, last = 2 * LEARN_MOST_SHIFT;
    while (!wanted[first])
        first++;
    while (!wanted[last])
        last--;
    trial->first_shift = first - LEARN_MOST_SHIFT;
    trial->last_shift = last - LEARN_MOST_SHIFT;
    memcpy(trial->tried_shifts, wanted + first, (size_t)last - (size_t)first + 1);
}

static bool is_whole_frame(const learn_trial *trial)
{
    const learn_line *lines = trial->lines->items;
    return lines[trial->first_line].top && lines[trial->end_line - 1].bottom;
}

static void conclude(learn_trial *trial, double gain, outcome *result)
{
    learn_assign_slots(trial);
    result->gain = gain;
    result->whole_frame = is_whole_frame(trial);
    result->doubts = 0;
    for (int p = 0; p < trial->layout->port_count; p++)
        result->doubts += __builtin_popcount(trial->ports[p].doubtful);
    result->status = learn_conclude(trial, &result->detection, &result->reason);
}

/* Between frames, gains only rank refusals: a few dull lines fit a standard map all too well. */
static bool is_better(const outcome *new, const outcome *old)
{
    if (new->status < 0 || old->status < 0)
        return new->status == old->status ? new->gain > old->gain : new->status == 0;
    return new->doubts < old->doubts || (new->doubts == old->doubts &&new->whole_frame);
}

static int run_trial(learner *self, learn_trial *trial)
{
    int status = learn_match(trial);
    if (status == 0 && trial->compared > 0 && (status = learn_place_lanes(trial)) == 0) {
        double gain =
            trial->placement.gain + 0.1 * (trial->layout == self->analysis.input->declared->layout);
        if (gain > self->frame.gain + 0.05)
            conclude(trial, gain, &self->frame);
    }
    learn_match_release(trial);
    return status;
}

static int try_layout(learner *self, learn_trial *trial)
{
    lvds_frame *key = NULL;
    if (trial->is_key && !(key = lvds_key_make(self->lines.length * trial->layout->port_count)))
        return lvds_fail_memory(self->analysis.input->error);
    trial->picture = key ? key : self->picture;
    int tops[LEARN_MOST_TOPS], count = learn_find_tops(trial, tops), status = LVDS_MIN(count, 0);
    for (int i = 0; status == 0 && i < count; i++) {
        trial->top = tops[i];
        status = run_trial(self, trial);
    }
    free(key);
    return status;
}

/* Until a trial has been made, the reason is the last that was met. */
#define note(self, ...)                                                                            \
    ((self)->best.gain == -INFINITY                                                                \
         ? lvds_error_set(&(self)->best.reason, LVDS_ERR_NO_LINK, __VA_ARGS__)                     \
         : (void)0)

static int try_frame(learner *self, learn_trial *trial)
{
    int rows = self->lines.items[trial->end_line - 1].row + 1, status = 0;
    const lvds_frame *picture = self->picture;
    if (picture && (is_whole_frame(trial) ? rows != picture->height : rows > picture->height)) {
        note(self, LEARN_WRONG_PICTURE "it has %d rows, but a frame has %s%d", picture->height,
             is_whole_frame(trial) ? "" : "at least ", rows);
        return 0;
    }
    self->suits_raster = true;
    self->frame.gain = -INFINITY;
    self->frame.status = LVDS_ERR_NO_LINK;
    note(self, LEARN_WRONG_PICTURE
         "no slot of any lane carries a bit of any "
         "of its rows. Show the file pixel for pixel, with no scaling or colour correction");
    for (size_t i = 0; status == 0 && i < lvds_layout_count; i++) {
        trial->layout = &lvds_layouts[i];
        if (suits(self, trial->layout, self->lines.length))
            status = try_layout(self, trial);
    }
    if (is_better(&self->frame, &self->best))
        self->best = self->frame;
    return status;
}

static bool is_settled(const learner *self)
{
    return self->best.status == 0 && (self->best.doubts == 0 || self->best.whole_frame);
}

/* The picture may come after other frames, so they are tried from all over the capture. */
static int try_de(learner *self, const de_candidate *de)
{
    const learn_lines *lines = &self->lines;
    learn_find_lines(self->streams[de->wire][de->slot].bits, self->analysis.words, de->level,
                     de->runs.length, &self->lines);
    learn_trial trial = {.analysis = &self->analysis,
                         .streams = self->streams,
                         .lines = lines,
                         .de_wire = de->wire,
                         .is_key = !self->picture};
    find_shifts(self, de, &trial);
    int frames = 0, status = 0;
    for (int first = 0; first < lines->count; first = learn_frame_end(lines, first))
        frames++;
    int step = (frames + MOST_FRAMES - 1) / MOST_FRAMES;
    for (int frame = 0; status == 0 && frame < frames && !is_settled(self); frame++) {
        trial.first_line = trial.end_line;
        trial.end_line = learn_frame_end(lines, trial.first_line);
        if (frame % step == 0)
            status = try_frame(self, &trial);
    }
    return status;
}

/* A picture whose bits are mostly alike may be the right one, and still not be found. */
static void note_plain_picture(learner *self)
{
    if (self->best.status == 0 || !self->picture || !self->suits_raster ||
        strncmp(self->best.reason.message, LEARN_WRONG_PICTURE, strlen(LEARN_WRONG_PICTURE)) != 0)
        return;
    int distinct = learn_count_distinct_bits(self->picture);
    if (distinct < FEWEST_DISTINCT_BITS)
        lvds_error_set(&self->best.reason, LVDS_ERR_NO_LINK,
                       "the picture was not found on the wire. Either it is another one, or it is "
                       "too plain: only %d of its 24 bits have a pattern of their own. Show the "
                       "key: synth --pattern key -o key.png",
                       distinct);
}

static int examine(learner *self)
{
    de_candidate candidates[MOST_DES];
    int length = 0;
    add_idle_wires(&self->analysis);
    int status = split_wires(self);
    int count = status < 0 ? 0 : list_des(self, candidates, &length);
    if (self->picture && length)
        note(self,
             LEARN_WRONG_PICTURE "it is %d pixels wide, but the lines last %d "
                                 "clocks, which makes %d, %d or %d pixels",
             self->picture->width, length, length, 2 * length, 4 * length);
    else
        note(self,
             "no slot of any channel is a DE that marks out lines%s. The capture must hold "
             "four lines, and the lane that carries DE",
             self->picture ? " of the picture's width" : "");
    for (int i = 0; status == 0 && i < count && self->best.status < 0; i++)
        status = try_de(self, &candidates[i]);
    note_plain_picture(self);
    return status;
}

/* A rewired link's VS may be anywhere, and only the vertical blanking shows it. */
static bool wants_more(const learner *self)
{
    const lvds_learnt *learnt = &self->best.detection.learnt;
    bool needs_vs = !learnt->vs_seen && lvds_detection_is_fixed(&self->best.detection);
    bool saw_frame = self->best.detection.timing.vactive > 0;
    return self->best.status < 0 || (!saw_frame && (learnt->lines < ENOUGH_LINES || needs_vs)) ||
           !is_settled(self);
}

static int learn_with_clock(const detect_input *input, const detect_channels *channels,
                            const detect_clock *clock, const lvds_frame *picture, bool last,
                            lvds_detection *detection)
{
    for (size_t words = FIRST_WORDS;;) {
        learner *self = calloc(1, sizeof *self);
        if (!self)
            return lvds_fail_memory(input->error);
        self->analysis.input = input;
        self->analysis.channels = channels;
        self->analysis.keeps_noise = true;
        self->picture = picture;
        self->best.gain = -INFINITY;
        self->best.status =
            lvds_fail(&self->best.reason, LVDS_ERR_NO_LINK, "the clock %s never locks",
                      detect_label(input, clock ? clock->channel : -1));
        int status = detect_wires_sample(&self->analysis, clock, words);
        if (status == 0 && self->analysis.words > 0 && self->analysis.wire_count > 0)
            status = examine(self);
        size_t most = LVDS_MIN(MOST_WORDS, WORD_BUDGET / (size_t)(self->analysis.wire_count + 1));
        bool more = status == 0 && wants_more(self) && words < most;
        bool again = more && (size_t)self->analysis.words >= words;
        if (status == 0 && self->best.status < 0)
            status = lvds_fail(input->error, self->best.status, "%s", self->best.reason.message);
        else if (status == 0 && more && !last)
            status = LVDS_DETECT_MORE;
        else if (status == 0)
            *detection = self->best.detection;
        detect_wires_release(&self->analysis);
        free(self->memory);
        free(self);
        if (!again)
            return status;
        words = LVDS_MIN(4 * words, most);
    }
}

static bool is_worth_trying(const detect_channels *channels, size_t index)
{
    for (size_t i = 0; i < index; i++)
        if (detect_same_period(channels->clocks[i].period, channels->clocks[index].period))
            return false;
    return channels->clocks[index].period > LVDS_SLOTS - 0.05;
}

/* The reason given for a failure is that of the likeliest clock. */
int lvds_learn(const detect_input *input, const lvds_frame *picture, bool last,
               lvds_detection *detection)
{
    detect_channels channels;
    detect_input quiet = *input;
    quiet.error = NULL;
    int status = detect_channels_make(input, &channels), tried = 0;
    if (status == 0)
        status = lvds_fail(
            input->error, LVDS_ERR_NO_LINK,
            "learning a wiring needs the clock pair, and no channel is a steady clock with "
            "a sample for each of its seven bits. Probe the clock, or check the sample rate");
    for (size_t i = 0; status == LVDS_ERR_NO_LINK && i <= channels.clock_count; i++) {
        const detect_clock *clock = i < channels.clock_count ? &channels.clocks[i] : NULL;
        if (clock ? tried < MOST_CLOCKS && is_worth_trying(&channels, i) : input->declared->serial)
            status = learn_with_clock(tried++ ? &quiet : input, &channels, clock, picture, last,
                                      detection);
    }
    detect_channels_release(&channels);
    return status == LVDS_ERR_MEMORY ? lvds_fail_memory(input->error) : status;
}
