#include "emu/view/waves.h"

#include <math.h>
#include <stdlib.h>

#include "emu/base/clock.h"
#include "emu/view/overview.h"
#include "emu/view/tracer.h"
#include "lvds/util.h"

#define MARGIN_CLOCKS 256      /* read on either side, so that the fitted clock has settled */
#define MARGIN_SAMPLES 64      /* the same, so that an analog trace has a sample to start from */
#define COLUMNS_PER_BLOCK 1024 /* the overview is no finer, since a block is quick to read */
#define FEW_BLOCKS 4           /* a stretch no longer than these is always read from the capture */
#define MOST_STRETCH 2         /* a cell of the overview may be drawn this many columns wide */
#define FRAMELESS_TICKS 1e6    /* shown of an endless link that has given no frame */

struct view_waves {
    view_decoder *decoder;
    lvds_isa isa;
    view_row *rows;
    size_t row_count;
    double start, end; /* of a file; `end` may be an estimate until the overview is finished */

    bool unfinished;
    view_overview overview;
    view_tracer *tracer; /* that fills it; NULL before the first block and after the last */
    double block_ticks;  /* the length of the first block */
    int64_t reached;     /* the tick from which it goes on */
};

/* Ticks from `start` to `end`. */
typedef struct stretch {
    double start, end;
} stretch;

/* A sample reaches half a tick either way. */
static double boundary(const view_info *info, double tick)
{
    return info->signal->form == LVDS_PLANES ? tick - 0.5 : tick;
}

static bool is_damage(int status)
{
    return status == LVDS_ERR_INPUT || status == LVDS_ERR_LIMIT;
}

bool view_waves_requests_equal(const view_waves_request *a, const view_waves_request *b)
{
    return a->part.from == b->part.from && a->part.step == b->part.step &&
           a->part.columns == b->part.columns && a->part.first_row == b->part.first_row &&
           a->frame_start == b->frame_start && a->frame_end == b->frame_end;
}

int view_waves_open(view_waves **opened, view_decoder *decoder, lvds_isa isa, lvds_error *error)
{
    view_waves *self = *opened = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    view_info info = view_decoder_info(decoder);
    *self = (view_waves){.decoder = decoder,
                         .isa = isa,
                         .unfinished = !info.piped && !info.endless && !isnan(info.start),
                         .reached = isnan(info.start) ? 0 : llround(info.start)};
    self->start = self->end = boundary(&info, (double)self->reached);
    return view_list_rows(&info, &self->rows, &self->row_count, error);
}

/* Every channel is read from there on, which an earlier run may not have needed. */
static int seek(view_waves *self, double tick, capture **source, lvds_error *error)
{
    capture_select(view_decoder_source(self->decoder), NULL);
    double scale = view_decoder_info(self->decoder).tick_scale;
    return view_decoder_seek(self->decoder, tick / scale, source, error);
}

static int begin_overview(view_waves *self, const view_info *info, const lvds_block *block,
                          lvds_error *error)
{
    self->block_ticks = (double)block->end - (double)block->start;
    view_overview_config config = {self->row_count, self->start, self->end,
                                   fmax(self->block_ticks / COLUMNS_PER_BLOCK, 1),
                                   VIEW_OVERVIEW_BYTES};
    int status = view_overview_open(&self->overview, &config, error);
    view_tracer_config tracing = {info, self->isa, self->rows, &self->overview.levels[0], NULL};
    return status < 0 ? status : view_tracer_open(&self->tracer, &tracing, error);
}

static int add_to_overview(view_waves *self, capture *source, const lvds_block *block,
                           lvds_error *error)
{
    view_info info = view_decoder_info(self->decoder);
    self->reached = block->end;
    double reached = boundary(&info, (double)block->end), progress = capture_progress(source);
    self->end = source->info.length_known ? boundary(&info, (double)source->info.end)
                : progress > 0            ? self->start + (reached - self->start) / progress
                                          : reached;
    int status = self->tracer ? 0 : begin_overview(self, &info, block, error);
    if (status < 0)
        return status;
    view_overview_extend(&self->overview, reached);
    return view_tracer_push(self->tracer, source, block, error);
}

static int end_overview(view_waves *self, int status, lvds_error *error)
{
    view_info info = view_decoder_info(self->decoder);
    self->unfinished = false;
    self->end = boundary(&info, (double)self->reached);
    if (status == 0 || is_damage(status))
        status = self->tracer ? view_tracer_finish(self->tracer, error) : 0;
    view_tracer_close(&self->tracer);
    return status;
}

int view_waves_summarise(view_waves *self, bool resume, double deadline, lvds_error *error)
{
    capture *source = view_decoder_source(self->decoder);
    int status = resume ? 0 : seek(self, (double)self->reached, &source, error);
    for (lvds_block block; status == 0 && (status = capture_read(source, &block, error)) > 0;) {
        /* The seek itself is no gap in the signal. */
        block.after_gap &= resume || block.start != self->reached;
        resume = true;
        status = add_to_overview(self, source, &block, error);
        if (status == 0 && emu_now() >= deadline)
            return 0;
    }
    return status == LVDS_ERR_INTERRUPTED ? status : end_overview(self, status, error);
}

bool view_waves_unfinished(const view_waves *self)
{
    return self->unfinished;
}

static stretch readable(const view_waves *self, const view_waves_request *request)
{
    view_info info = view_decoder_info(self->decoder);
    stretch whole = {self->start, self->end};
    if (info.piped) {
        int64_t start, end;
        view_source_held(view_decoder_source(self->decoder), &start, &end);
        whole = (stretch){boundary(&info, (double)start), boundary(&info, (double)end)};
    } else if (info.endless) {
        double frame = request->frame_end - request->frame_start;
        whole = (stretch){fmax(request->frame_start - frame, self->start),
                          frame > 0 ? request->frame_end + frame : FRAMELESS_TICKS};
    }
    whole.end = fmax(whole.end, whole.start + 1);
    return whole;
}

/* The grid that answers the request, without its cells. */
static window_grid grid_for(const view_waves *self, const view_waves_request *request)
{
    const window_wave_request *part = &request->part;
    window_grid grid = {part->from, part->step, (size_t)LVDS_MAX(part->columns, 1), 0, NULL};
    if (part->step == 0) {
        stretch whole = readable(self, request);
        grid.from = whole.start;
        grid.step = (whole.end - whole.start) / (double)grid.columns;
    }
    return grid;
}

static bool has_room_for_words(const view_waves *self, const window_grid *grid)
{
    view_info info = view_decoder_info(self->decoder);
    double clocks = (double)grid->columns * grid->step / (info.period * info.tick_scale);
    return info.link && clocks < 0.95 * WINDOW_WAVE_WORDS;
}

bool view_waves_is_coarse(const view_waves *self, const view_waves_request *request)
{
    window_grid grid = grid_for(self, request);
    return self->overview.capacity && !has_room_for_words(self, &grid) &&
           (double)grid.columns * grid.step > FEW_BLOCKS * self->block_ticks &&
           view_overview_step(&self->overview, self->end) <= MOST_STRETCH * grid.step;
}

/* Everything but the cells and the words, with room for those after it. */
static window_waves *allocate_waves(const view_waves *self, const view_waves_request *request)
{
    view_info info = view_decoder_info(self->decoder);
    window_grid grid = grid_for(self, request);
    size_t first = LVDS_MIN((size_t)request->part.first_row, self->row_count);
    grid.rows = LVDS_MIN(self->row_count - first, WINDOW_WAVE_ROWS);
    size_t words = has_room_for_words(self, &grid) ? WINDOW_WAVE_WORDS : 0;
    window_waves *waves = malloc(sizeof *waves + LVDS_MAX_PORTS * words * sizeof(window_word) +
                                 grid.columns * grid.rows * sizeof(window_cell));
    if (!waves)
        return NULL;
    stretch whole = readable(self, request);
    double share = ((double)self->reached - whole.start) / (whole.end - whole.start);
    *waves = (window_waves){.start = whole.start,
                            .end = whole.end,
                            .progress = self->unfinished ? fmin(share, 0.99) : 1,
                            .tick_s = info.signal->tick_s,
                            .resolution = fmax(lvds_signal_resolution(info.signal), 1),
                            .sampled = info.signal->form == LVDS_PLANES || info.signal->clocked,
                            .row_count = (int)self->row_count,
                            .first_row = (int)first,
                            .grid = grid};
    window_word *room = (window_word *)(waves + 1);
    for (size_t port = 0; words && port < LVDS_MAX_PORTS; port++)
        waves->words[port] = room + port * words;
    waves->grid.cells = (window_cell *)(room + LVDS_MAX_PORTS * words);
    return waves;
}

static int trace_stretch(view_waves *self, view_tracer *tracer, stretch wanted, lvds_error *error)
{
    capture *source;
    int status = seek(self, wanted.start, &source, error);
    lvds_block block = {.end = INT64_MIN};
    while (status == 0 && (double)block.end < wanted.end &&
           (status = capture_read(source, &block, error)) > 0)
        status = view_tracer_push(tracer, source, &block, error);
    return status == 0 || is_damage(status) ? view_tracer_finish(tracer, error) : status;
}

static int read_capture(view_waves *self, window_waves *waves, lvds_error *error)
{
    view_info info = view_decoder_info(self->decoder);
    window_grid *grid = &waves->grid;
    view_grid_clear(grid, 0);
    double margin = fmax(MARGIN_SAMPLES * waves->resolution,
                         info.link ? MARGIN_CLOCKS * info.period * info.tick_scale : 0);
    stretch wanted = {fmax(grid->from - margin, self->start),
                      window_grid_tick(grid, (double)grid->columns) + margin};
    /* More of a pipe would have to be waited for. */
    if (info.piped)
        wanted.end = fmin(wanted.end, waves->end);
    if (isnan(info.start) || wanted.start >= wanted.end)
        return 0;
    view_tracer_config tracing = {&info, self->isa, self->rows + waves->first_row, grid,
                                  waves->words[0] ? waves : NULL};
    view_tracer *tracer;
    int status = view_tracer_open(&tracer, &tracing, error);
    if (status == 0)
        status = trace_stretch(self, tracer, wanted, error);
    view_tracer_close(&tracer);
    return status;
}

/* A row's extremes only ever grow, so that its scale keeps still while the view moves. */
static void describe_rows(view_waves *self, window_waves *waves)
{
    view_row *rows = self->rows + waves->first_row;
    for (size_t row = 0; row < waves->grid.rows; row++) {
        view_name_row(&rows[row], view_decoder_info(self->decoder).signal);
        rows[row].shown.busiest = 0;
    }
    for (size_t column = 0; column < waves->grid.columns; column++) {
        for (size_t row = 0; row < waves->grid.rows; row++) {
            const window_cell *cell = window_grid_cell(&waves->grid, column, row);
            window_wave_row *shown = &rows[row].shown;
            shown->low = LVDS_MIN(shown->low, cell->low);
            shown->high = LVDS_MAX(shown->high, cell->high);
            shown->busiest = LVDS_MAX(shown->busiest, cell->edges);
        }
    }
    for (size_t row = 0; row < waves->grid.rows; row++)
        waves->rows[row] = rows[row].shown;
}

int view_waves_read(view_waves *self, const view_waves_request *request, window_waves **waves,
                    lvds_error *error)
{
    /* The first block tells how long the file is likely to be. */
    int status =
        self->unfinished && !self->tracer ? view_waves_summarise(self, false, 0, error) : 0;
    if (status < 0)
        return status;
    window_waves *made = allocate_waves(self, request);
    if (!made)
        return lvds_fail_memory(error);
    if (view_waves_is_coarse(self, request))
        view_overview_fill(&self->overview,
                           self->tracer ? view_tracer_settled(self->tracer) : self->end,
                           &made->grid, (size_t)made->first_row);
    else
        status = read_capture(self, made, error);
    if (status < 0) {
        free(made);
        return status;
    }
    describe_rows(self, made);
    *waves = made;
    return 0;
}

void view_waves_close(view_waves **waves)
{
    view_waves *self = *waves;
    if (!self)
        return;
    view_tracer_close(&self->tracer);
    view_overview_release(&self->overview);
    free(self->rows);
    free(self);
    *waves = NULL;
}
