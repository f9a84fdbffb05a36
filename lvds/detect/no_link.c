/* The rival of every link: that the capture is of some other circuit, or of a link with no video.
 */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/runs.h"

enum { LANES_THAT_COUNT = 4, FEWEST_EDGES = 16, COUNTER_WORDS = 4096, FEWEST_LANES = 3 };
enum { FEW_CHANNELS = 8, MOST_DOUBLINGS = 6, FEWEST_CLOCKLESS_LINES = 3, NARROWEST_CLOCKLESS = 12 };

/* Sharpness: of a lane whose edges are on the bit grid, and the least that a closed eye has. */
#define ON_GRID 0.4
#define OFF_GRID 0.15

#define CONTINUOUS 0.9 /* steadiness */
#define BRIEF_WORDS 128
#define SLOW_HZ 10e6
#define VERY_SLOW_HZ 2e6

static bool has_link_duty(const detect_analysis *analysis)
{
    return analysis->clock_count && detect_clock_high_bits(&analysis->clocks[0]) > 0;
}

/* Under two samples a bit, edges lie on no grid whatever the signal is. */
static bool shows_grid(const detect_analysis *analysis)
{
    const detect_input *input = analysis->input;
    return !input->declared->serial &&
           (input->signal->form == LVDS_EDGES || analysis->period >= 2 * LVDS_SLOTS);
}

/* Other circuits change at one or two places in their clock's period; a lane at most of seven. */
static bool is_on_grid(const detect_analysis *analysis, const detect_wire *wire)
{
    int64_t edges = detect_slot_sum(wire->edges);
    int places = 0;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        places += wire->edges[slot] > edges / 64;
    return wire->moving && detect_wire_is_serial(wire) && edges >= FEWEST_EDGES &&
           2 * places > LVDS_SLOTS && (!shows_grid(analysis) || wire->sharpness > ON_GRID);
}

static double slow_clock_penalty(const detect_analysis *analysis)
{
    double seconds = analysis->period * analysis->input->signal->tick_s;
    return PRIOR_SLOW_CLOCK * ((seconds > 1 / SLOW_HZ) + (seconds > 1 / VERY_SLOW_HZ));
}

/* The clocks of buses come in bursts, and a signal that only passes for a clock does so briefly. */
static double clock_penalty(const detect_analysis *analysis)
{
    bool pauses = analysis->clock_count && analysis->clocks[0].steadiness < CONTINUOUS;
    double halvings = fmax(log2((double)BRIEF_WORDS / analysis->words), 0);
    return slow_clock_penalty(analysis) + (pauses ? PRIOR_PAUSING_CLOCK : 0) +
           PRIOR_BRIEF_CLOCK * halvings;
}

/* Among many channels, some pair looks like a clock and a DE by chance. */
static double choice_penalty(const detect_analysis *analysis)
{
    size_t moving = 0;
    for (size_t c = 0; c < analysis->input->signal->channel_count; c++)
        moving += analysis->channels->activity[c].edges > 0;
    return PRIOR_MANY_CHANNELS * LVDS_CLAMP(log2((double)moving / FEW_CHANNELS), 0, MOST_DOUBLINGS);
}

/* Whether nearly every change of the bus's value, read from either end, is a step of one or a
 * return to zero. */
static bool counts(const detect_analysis *analysis, const detect_wire *wire)
{
    int changes = 0, steps[2] = {0};
    for (int word = 1; word < LVDS_MIN(analysis->words - 2, COUNTER_WORDS); word++) {
        unsigned bits = (unsigned)detect_bits(analysis, wire, LVDS_SLOTS * word);
        unsigned now = bits & DETECT_WORD_MASK, next = bits >> LVDS_SLOTS & DETECT_WORD_MASK;
        changes += now != next;
        for (int end = 0; end < 2 && now != next; end++) {
            unsigned step = (next - now) & DETECT_WORD_MASK;
            steps[end] += next == 0 || step == 1 || step == DETECT_WORD_MASK;
            now = lvds_word_mirrored(now);
            next = lvds_word_mirrored(next);
        }
    }
    return changes > 2 && LVDS_MAX(steps[0], steps[1]) >= changes - changes / 16;
}

/* Whether it sends the clock's word, in some rotation, both in the lines and between them. */
static bool is_clock_lane(const detect_analysis *analysis, const detect_wire *wire)
{
    const detect_raster *raster = &analysis->raster;
    int alike = 0;
    for (int i = 1; i < raster->line_count; i++) {
        const detect_line *line = &raster->lines[i];
        unsigned word = detect_word(analysis, wire, (line->start + line->end) / 2);
        unsigned between = detect_word(analysis, wire, (line[-1].end + line->start) / 2);
        alike += word == between && __builtin_popcount(word ^ detect_slots_at(word, 1)) == 2 &&
                 abs(2 * __builtin_popcount(word) - LVDS_SLOTS) == 1;
    }
    return 2 * alike > raster->line_count;
}

/* A few regular lines must vouch for a clock that was recovered, and no wire may be the real one.
 */
static bool may_lack_clock(const detect_analysis *analysis)
{
    for (int w = 0; w < analysis->wire_count; w++)
        if (w != analysis->raster.wire && is_clock_lane(analysis, &analysis->wires[w]))
            return false;
    const detect_raster *raster = &analysis->raster;
    int alike = 0;
    for (int i = 1; i < raster->line_count; i++)
        alike += raster->lines[i].start - raster->lines[i - 1].start == raster->htotal ||
                 raster->lines[i].end - raster->lines[i - 1].end == raster->htotal;
    return alike >= LVDS_MAX(FEWEST_CLOCKLESS_LINES - 1, raster->line_count / 4) &&
           raster->hactive >= NARROWEST_CLOCKLESS;
}

double detect_link_evidence(const detect_analysis *analysis)
{
    const detect_wire *control = &analysis->wires[analysis->raster.wire];
    if (analysis->recovered && !may_lack_clock(analysis))
        return -INFINITY;
    if (analysis->input->declared->port_count)
        return analysis->raster.evidence - PRIOR_NO_DECLARED_LINK;
    int lanes = 0;
    for (int w = 0; w < analysis->wire_count; w++)
        lanes += is_on_grid(analysis, &analysis->wires[w]);
    double evidence =
        analysis->raster.evidence - PRIOR_NO_LINK - clock_penalty(analysis) -
        choice_penalty(analysis) + (has_link_duty(analysis) ? EVIDENCE_LINK_DUTY : 0) +
        EVIDENCE_SERIAL_LANE * LVDS_MIN(lanes, LANES_THAT_COUNT) / (shows_grid(analysis) ? 1 : 2);
    if (analysis->recovered && control->sharpness > ON_GRID)
        evidence += EVIDENCE_RECOVERED_CLOCK;
    if (shows_grid(analysis) && control->sharpness < OFF_GRID)
        evidence -= PRIOR_DE_OFF_GRID;
    if (analysis->input->declared->serial && !has_link_duty(analysis) && counts(analysis, control))
        evidence -= PRIOR_COUNTER;
    return evidence;
}

/* Whether the wire's only activity is a pulse of one slot that recurs, as HS does, and VS. */
static bool has_only_syncs(const detect_analysis *analysis, const detect_wire *wire)
{
    int64_t most = 0;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        most = LVDS_MAX(most, wire->toggles[slot]);
    return detect_wire_is_serial(wire) && most < analysis->words / 8 &&
           detect_slot_sum(wire->toggles) - most <= most / 4 + 2;
}

bool detect_may_lack_de(const detect_analysis *analysis)
{
    /* Without DE, nothing would confirm that a clock is inverted. */
    bool usual_duty = has_link_duty(analysis) && analysis->clocks[0].duty > 0.5;
    bool has_colour = false;
    for (const detect_wire *wire = analysis->wires; wire < analysis->wires + analysis->wire_count;
         wire++)
        has_colour |= analysis->recovered || !analysis->input->declared->port_count
                          ? is_on_grid(analysis, wire) && wire->sharpness > ON_GRID
                          : detect_wire_is_serial(wire) && wire->sharpness > ON_GRID &&
                                !has_only_syncs(analysis, wire);
    return has_colour && !analysis->input->declared->serial &&
           analysis->wire_count <= LVDS_MAX_WIRES && (analysis->recovered || usual_duty) &&
           clock_penalty(analysis) == 0;
}

lvds_no_video detect_no_video(const detect_analysis *analysis)
{
    const lvds_no_video none = {-1, -1, 0};
    if (analysis->words == 0 || !has_link_duty(analysis) || clock_penalty(analysis) > 0 ||
        analysis->input->signal->channel_count <= FEWEST_LANES)
        return none;
    lvds_no_video found = {analysis->clocks[0].channel, -1,
                           analysis->sampled_words * analysis->period};
    for (int w = 0; w < analysis->wire_count; w++) {
        const detect_wire *wire = &analysis->wires[w];
        if (wire->moving && !has_only_syncs(analysis, wire))
            return none;
        if (wire->moving && found.hsync_lane < 0)
            found.hsync_lane = wire->channel;
    }
    return found;
}
