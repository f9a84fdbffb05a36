#include "emu/stitch/lanes.h"

#include "lvds/detect/names.h"
#include "lvds/util.h"

/* Two lanes with fewer values than this may be alike by chance, as under black and white. */
enum { VARIED_VALUES = 4, FEWEST_STEPS = 64, USUAL_LANES = 4, FEWEST_LANES = 3 };

/* One lane in two captures of nearly one picture shares more than this of its steps. An even and an
 * odd port share about half at most, since half of a picture's edges fall between their pixels. */
#define SHARED_STEPS 0.8

typedef struct joining {
    const emu_pass *passes;
    size_t size; /* of a lane's words */
    bool merges; /* equal lanes of colour in different passes are one lane */
    emu_stitch_lanes *lanes;
} joining;

static bool is_varied(const joining *self, const uint8_t *words)
{
    bool seen[1 << LVDS_SLOTS] = {0};
    int count = 0;
    for (size_t i = 0; i < self->size && count < VARIED_VALUES; i++) {
        count += !seen[words[i]];
        seen[words[i]] = true;
    }
    return count == VARIED_VALUES;
}

static bool are_nearly_equal(const joining *self, const uint8_t *a, const uint8_t *b)
{
    double steps[2] = {0}, shared = 0;
    for (size_t i = 1; i < self->size; i++) {
        steps[0] += a[i] != a[i - 1];
        steps[1] += b[i] != b[i - 1];
        shared += a[i] != a[i - 1] && a[i] == b[i] && a[i - 1] == b[i - 1];
    }
    return shared >= FEWEST_STEPS && shared > SHARED_STEPS * LVDS_MAX(steps[0], steps[1]) &&
           memcmp(a, b, self->size) != 0 && is_varied(self, a);
}

static int fail_different(const emu_stitch_lane *a, const emu_stitch_lane *b, size_t size,
                          const char *advice, lvds_error *error)
{
    size_t at = 0, differing = 0, width = (size_t)a->pass->width;
    for (size_t i = size; i-- > 0;) {
        at = a->words[i] != b->words[i] ? i : at;
        differing += a->words[i] != b->words[i];
    }
    return lvds_fail(
        error, LVDS_ERR_INPUT,
        "the picture differs between the passes: %s of %s is not %s of %s at line %zu, "
        "clock %zu, and in %zu words in all. Show one still picture throughout%s",
        b->source->name, b->pass->name, a->source->name, a->pass->name, at / width, at % width,
        differing, advice);
}

static emu_stitch_lane lane_of(const joining *self, int pass, int lane)
{
    const emu_pass *it = &self->passes[pass];
    return (emu_stitch_lane){it, &it->lanes[lane], emu_pass_words(it, &it->whole, lane, 0), 1,
                             pass};
}

static bool is_same_lane(const joining *self, const emu_stitch_lane *known,
                         const emu_stitch_lane *lane)
{
    if (known->pass == lane->pass || known->source->has_de != lane->source->has_de)
        return false;
    if (self->lanes->named)
        return strcmp(known->source->name, lane->source->name) == 0;
    return memcmp(known->words, lane->words, self->size) == 0 &&
           (lane->source->has_de || self->merges);
}

static void join_groups(emu_stitch_lanes *lanes, int a, int b)
{
    for (emu_stitch_lane *it = lanes->lanes; it < lanes->lanes + lanes->count; it++)
        it->group = it->group == LVDS_MAX(a, b) ? LVDS_MIN(a, b) : it->group;
}

/* `*group` is that of the lane's pass. */
static int add_lane(joining *self, emu_stitch_lane lane, int *group, lvds_error *error)
{
    emu_stitch_lanes *lanes = self->lanes;
    for (emu_stitch_lane *known = lanes->lanes; known < lanes->lanes + lanes->count; known++) {
        if (!is_same_lane(self, known, &lane))
            continue;
        if (memcmp(known->words, lane.words, self->size) != 0)
            return fail_different(known, &lane, self->size, "", error);
        known->passes++;
        if (!lanes->named && !lane.source->has_de && !lanes->repeat.pass) {
            lanes->repeat = lane;
            lanes->repeated = *known;
        }
        int other = lane.source->has_de ? known->group : *group;
        join_groups(lanes, other, *group);
        *group = LVDS_MIN(other, *group);
        return 0;
    }
    for (emu_stitch_lane *known = lanes->lanes; known < lanes->lanes + lanes->count; known++)
        if (!lanes->named && known->pass != lane.pass &&
            are_nearly_equal(self, known->words, lane.words))
            return fail_different(known, &lane, self->size, "", error);
    if (lanes->count == EMU_PASS_LANES)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "the picture differs between the passes: with %s they hold more different "
                         "lanes than a link has. Show one still picture throughout",
                         lane.pass->name);
    lane.group = *group;
    lanes->lanes[lanes->count++] = lane;
    return 0;
}

static int add_passes(joining *self, int count, lvds_error *error)
{
    int status = 0;
    *self->lanes = (emu_stitch_lanes){.named = self->lanes->named};
    for (int pass = 0; status == 0 && pass < count; pass++)
        for (int lane = 0, group = pass; status == 0 && lane < self->passes[pass].lane_count;
             lane++)
            status = add_lane(self, lane_of(self, pass, lane), &group, error);
    return status;
}

/* Names count if they number lanes, and each always stands for one lane with or without DE. */
static bool names_tell_lanes(const emu_pass *passes, int count)
{
    const char *model = passes->lanes[0].name;
    bool tell = true;
    for (const emu_pass *pass = passes; pass < passes + count; pass++)
        for (const emu_pass_lane *it = pass->lanes; it < pass->lanes + pass->lane_count; it++)
            tell &= detect_names_alike(it->name, model) && !detect_name_is_an_input(it->name) &&
                    detect_name_number(it->name) == it->lane;
    return tell;
}

static const emu_stitch_lane *control_of(const emu_stitch_lanes *lanes, int group, int *size,
                                         int *passes)
{
    const emu_stitch_lane *control = NULL;
    *size = *passes = 0;
    for (const emu_stitch_lane *it = lanes->lanes; it < lanes->lanes + lanes->count; it++) {
        *size += it->group == group;
        if (it->group != group || !it->source->has_de)
            continue;
        control = control ? control : it;
        *passes = LVDS_MAX(*passes, it->passes);
    }
    return control;
}

/* Passes that share no DE lane are of different ports, or of different pictures. They are taken as
 * ports only if they are alike, and a second pass or the declared layout vouches for each. */
static int check_groups(const joining *self, int count, int ports, lvds_error *error)
{
    int first_size, first_passes, groups = 1;
    const emu_stitch_lane *first = control_of(self->lanes, 0, &first_size, &first_passes);
    for (int group = 1; group < count && !self->lanes->named; group++) {
        int size, passes;
        const emu_stitch_lane *control = control_of(self->lanes, group, &size, &passes);
        if (!control)
            continue;
        bool alike = size == first_size && size >= FEWEST_LANES;
        bool vouched = ports ? ++groups <= ports : LVDS_MIN(passes, first_passes) > 1;
        if (!alike || !vouched)
            return fail_different(first, control, self->size,
                                  alike && !ports
                                      ? ". If these are the DE lanes of two ports, give "
                                        "--layout"
                                      : ", and keep one DE lane in every pass",
                                  error);
    }
    return 0;
}

static bool makes_whole_link(int lanes, int declared_ports)
{
    for (int ports = 1; ports <= LVDS_MAX_PORTS; ports *= 2)
        if ((!declared_ports || ports == declared_ports) &&
            (lanes == ports * FEWEST_LANES || lanes == ports * USUAL_LANES))
            return true;
    return false;
}

/* Equal lanes may be one lane that was probed twice, or two that a plain picture makes equal. They
 * are two if they are too plain to tell, or if only that makes a whole link. */
int emu_stitch_lanes_of(const emu_pass *passes, int count, int ports, emu_stitch_lanes *lanes,
                        lvds_error *error)
{
    joining self = {passes, (size_t)passes->width * (size_t)passes->whole.count, false, lanes};
    lanes->named = names_tell_lanes(passes, count);
    bool whole_apart = add_passes(&self, count, NULL) == 0 && makes_whole_link(lanes->count, ports);
    self.merges = true;
    int status = add_passes(&self, count, error);
    if (status == 0 && whole_apart && lanes->repeat.pass &&
        (!makes_whole_link(lanes->count, ports) || !is_varied(&self, lanes->repeat.words))) {
        self.merges = false;
        status = add_passes(&self, count, error);
    }
    return status < 0 ? status : check_groups(&self, count, ports, error);
}
