#include "lvds/transmit/serialiser.h"

#include <stdlib.h>

#include "lvds/transmit/position.h"

#define STRETCHED_EVERY 4
#define CONTROL_STATES 8

struct lvds_serialiser {
    lvds_video video;
    lvds_pictures pictures;
    lvds_transmit_kernels kernels;
    /* A black pixel's word on each lane, for each set of LVDS_CONTROL_ levels. */
    uint8_t black[CONTROL_STATES][LVDS_MAX_LANES];
    /* From each plane to each lane: into the pixel's own word, and into the next. */
    lvds_router routers[LVDS_PLANE_COUNT][LVDS_MAX_LANES][2];
    bool any_late;
    uint8_t picked[LVDS_MAX_WIDTH / 2 + LVDS_PADDING];
};

/* The words that one call asks for. */
typedef struct request {
    int port;
    int64_t first, end;
    uint8_t *const *lanes;
    const uint8_t *background; /* what each lane has been filled with */
} request;

/* A run of frames with one timing. */
typedef struct mode {
    lvds_timing timing;
    int64_t first_frame, first_line;
} mode;

static mode mode_of_line(const lvds_video *video, int64_t line)
{
    mode found = {.timing = video->timing};
    int64_t change = video->change.frame * video->timing.vtotal;
    if (change == 0 || line < change)
        return found;
    found.first_frame = video->change.frame;
    found.first_line = change;
    found.timing.htotal += video->change.width - video->timing.hactive;
    found.timing.vtotal += video->change.height - video->timing.vactive;
    found.timing.hactive = video->change.width;
    found.timing.vactive = video->change.height;
    return found;
}

int64_t lvds_video_first_line(const lvds_video *video, int64_t frame)
{
    mode in = mode_of_line(video, frame * video->timing.vtotal);
    return in.first_line + (frame - in.first_frame) * in.timing.vtotal;
}

int64_t lvds_video_line_start(const lvds_video *video, int64_t line)
{
    mode in = mode_of_line(video, line);
    int ports = video->layout->port_count;
    return in.first_line * (video->timing.htotal / ports) +
           (line - in.first_line) * (in.timing.htotal / ports) +
           lvds_divide_down(line, STRETCHED_EVERY) * video->stretch;
}

/* The line that holds `word`, or one of the few before it. */
static int64_t line_before(const lvds_video *video, int64_t word)
{
    int64_t from = lvds_video_first_line(video, video->change.frame);
    if (word < lvds_video_line_start(video, from))
        from = -STRETCHED_EVERY;
    int64_t start = lvds_video_line_start(video, from);
    int64_t group = lvds_video_line_start(video, from + STRETCHED_EVERY) - start;
    return from + lvds_divide_down(word - start, group) * STRETCHED_EVERY;
}

static void connect_colour(lvds_serialiser *self, int lane, int position)
{
    lvds_slot slot = self->video.map.slots[lane][position];
    self->any_late |= slot.late;
    int bit = slot.bit + 8 - self->video.map.depth;
    if (bit >= 0)
        lvds_router_connect(&self->routers[slot.role][lane][slot.late], bit, position);
    else
        lvds_router_connect(&self->routers[LVDS_LOW_BITS][lane][slot.late],
                            2 * slot.role + slot.bit, position);
}

static void connect_slot(lvds_serialiser *self, int lane, int position)
{
    static const int controls[LVDS_SPARE + 1] = {
        [LVDS_DE] = LVDS_CONTROL_DE, [LVDS_HS] = LVDS_CONTROL_HS, [LVDS_VS] = LVDS_CONTROL_VS};
    lvds_slot slot = self->video.map.slots[lane][position];
    for (int levels = 0; levels < CONTROL_STATES; levels++)
        if (((levels & controls[slot.role]) != 0) != slot.inverted)
            self->black[levels][lane] |= (uint8_t)(1 << position);
    if (slot.role <= LVDS_BLUE)
        connect_colour(self, lane, position);
}

int lvds_serialiser_open(lvds_serialiser **opened, const lvds_video *video, lvds_pictures pictures,
                         lvds_isa isa, lvds_error *error)
{
    lvds_serialiser *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->video = *video;
    self->pictures = pictures;
    self->kernels = lvds_transmit_kernels_for(isa);
    for (int lane = 0; lane < video->map.lane_count; lane++)
        for (int position = 0; position < LVDS_SLOTS; position++)
            connect_slot(self, lane, position);
    *opened = self;
    return 0;
}

void lvds_serialiser_close(lvds_serialiser **serialiser)
{
    free(*serialiser);
    *serialiser = NULL;
}

/* The levels on the wire while the controls in `active` are active. */
static int wire_levels(const lvds_video *video, int port, int active)
{
    const lvds_timing *timing = &video->timing;
    if (port % video->layout->interleave != 0)
        return 0;
    int present = LVDS_CONTROL_DE | (timing->hsync_active != LVDS_ABSENT ? LVDS_CONTROL_HS : 0) |
                  (timing->vsync_active != LVDS_ABSENT ? LVDS_CONTROL_VS : 0);
    int low = (video->de_active_low ? LVDS_CONTROL_DE : 0) |
              (timing->hsync_active == LVDS_ACTIVE_LOW ? LVDS_CONTROL_HS : 0) |
              (timing->vsync_active == LVDS_ACTIVE_LOW ? LVDS_CONTROL_VS : 0);
    return (active ^ low) & present;
}

static void fill_black(const lvds_serialiser *self, const request *wanted, int64_t from, int64_t to,
                       int active)
{
    from = LVDS_MAX(from, wanted->first);
    to = LVDS_MIN(to, wanted->end);
    const uint8_t *words = self->black[wire_levels(&self->video, wanted->port, active)];
    for (int lane = 0; from < to && lane < self->video.map.lane_count; lane++)
        if (words[lane] != wanted->background[lane])
            memset(wanted->lanes[lane] + (from - wanted->first), words[lane], (size_t)(to - from));
}

/* Adds one plane of the pixels whose own words are [from, to). */
static void mix_plane(const lvds_serialiser *self, const request *wanted, int plane,
                      const uint8_t *pixels, int64_t from, int64_t to)
{
    for (int late = 0; late <= self->any_late; late++) {
        int64_t first = LVDS_MAX(from + late, wanted->first);
        int64_t end = LVDS_MIN(to + late, wanted->end);
        for (int lane = 0; first < end && lane < self->video.map.lane_count; lane++) {
            const lvds_router *router = &self->routers[plane][lane][late];
            if (router->matrix)
                self->kernels.mix(wanted->lanes[lane] + (first - wanted->first),
                                  pixels + (first - late - from), router, (size_t)(end - first));
        }
    }
}

static void add_pixels(lvds_serialiser *self, const request *wanted, int64_t start, int64_t frame,
                       int y, int width)
{
    const lvds_layout *layout = self->video.layout;
    /* One word early, for the late bits that spill over from it. */
    int64_t from = LVDS_MAX(start, wanted->first - 1);
    int64_t to = LVDS_MIN(start + width / layout->port_count, wanted->end);
    if (from >= to)
        return;
    int count = (int)(to - from);
    const uint8_t *planes[LVDS_PLANE_COUNT];
    self->pictures.row(self->pictures.context, frame,
                       lvds_layout_column(layout, width, wanted->port, (int)(from - start)), y,
                       (count - 1) * layout->interleave + 1, planes);
    int plane_count = self->video.map.depth > 8 ? LVDS_PLANE_COUNT : LVDS_LOW_BITS;
    for (int plane = 0; plane < plane_count; plane++) {
        const uint8_t *pixels = planes[plane];
        if (layout->interleave > 1) {
            self->kernels.pick(self->picked, pixels, (size_t)layout->interleave, (size_t)count);
            pixels = self->picked;
        }
        mix_plane(self, wanted, plane, pixels, from, to);
    }
}

static void serialise_line(lvds_serialiser *self, const request *wanted, int64_t line)
{
    const lvds_video *video = &self->video;
    mode in = mode_of_line(video, line);
    const lvds_timing *timing = &in.timing;
    int ports = video->layout->port_count;
    int64_t frame = in.first_frame + lvds_divide_down(line - in.first_line, timing->vtotal);
    int y = (int)(line - lvds_video_first_line(video, frame));
    bool shown = !video->no_video && y < timing->vactive && frame >= 0 &&
                 (!video->frames || frame < video->frames);
    int into_sync = y - timing->vactive - timing->vfront;
    int vs = into_sync >= 0 && into_sync < timing->vsync ? LVDS_CONTROL_VS : 0;

    int64_t start = lvds_video_line_start(video, line);
    int64_t end = lvds_video_line_start(video, line + 1);
    int64_t front = start + timing->hactive / ports;
    int64_t back = end - timing->hback / ports;
    int64_t sync = back - timing->hsync / ports;
    fill_black(self, wanted, start, front, vs | (shown ? LVDS_CONTROL_DE : 0));
    fill_black(self, wanted, front, sync, vs);
    fill_black(self, wanted, sync, back, vs | LVDS_CONTROL_HS);
    fill_black(self, wanted, back, end, vs);
    if (shown)
        add_pixels(self, wanted, start, frame, y, timing->hactive);
}

void lvds_serialise(lvds_serialiser *serialiser, int port, int64_t first, size_t count,
                    uint8_t *const lanes[LVDS_MAX_LANES])
{
    const lvds_video *video = &serialiser->video;
    /* Most words start as black active pixels, so only the blanking is filled in line by line. */
    request wanted = {port, first, first + (int64_t)count, lanes,
                      serialiser->black[wire_levels(video, port, LVDS_CONTROL_DE)]};
    for (int lane = 0; lane < video->map.lane_count; lane++)
        memset(lanes[lane], wanted.background[lane], count);
    int64_t line = line_before(video, first);
    for (; lvds_video_line_start(video, line) < wanted.end; line++)
        serialise_line(serialiser, &wanted, line);
}
