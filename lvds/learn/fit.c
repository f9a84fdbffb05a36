#include "lvds/learn/fit.h"

#include <stdlib.h>

#include "lvds/learn/lines.h"
#include "lvds/receive/recover.h"
#include "lvds/util.h"

enum {
    MOST_WORDS = 1 << 18, /* no blanking lasts longer */
    ENOUGH_LINES = 16,
    SHORTEST_LINE = 8 /* words, for a slot that was not said to be DE */
};

typedef struct port_fit {
    double period; /* 0 if its clock never locked */
    int de_lane, de_slot;
    int lines; /* the whole ones that its own DE marks out */
    lvds_timing timing;
    /* Without lines: the slot whose runs look most like them, and their length, or else 0. */
    int likely_lane, likely_slot, likely_length;
} port_fit;

void lvds_detection_of(const detect_input *input, const lvds_link *link, lvds_detection *detection)
{
    *detection = (lvds_detection){.link = *link,
                                  .timing = lvds_timing_unknown(),
                                  .declared = *input->declared,
                                  .observed = {.link = *link,
                                               .de_moves = true,
                                               .blanked = true,
                                               .de_slot = -1,
                                               .reframed_port = -1,
                                               .idle_lane = -1,
                                               .idle_port = -1,
                                               .unused_lane = -1,
                                               .floating = -1,
                                               .copy = -1,
                                               .original = -1},
                                  .no_video = {-1, -1, 0}};
    detection->declared.map = NULL;
}

static void find_likely_de(const lvds_port *port, const lvds_recovered *recovered, uint8_t *stream,
                           port_fit *fit)
{
    int words = (int)recovered->word_count;
    for (int i = 0; i < port->lane_count * LVDS_SLOTS; i++) {
        if (port->lanes[i / LVDS_SLOTS].channel < 0)
            continue;
        learn_extract_slot(recovered->bits[i / LVDS_SLOTS], words, i % LVDS_SLOTS, stream);
        learn_runs runs[2] = {learn_measure_runs(stream, words, false),
                              learn_measure_runs(stream, words, true)};
        for (int level = 0; level < 2; level++) {
            if (!learn_runs_may_be_lines(runs[level], runs[!level]) ||
                runs[level].length < SHORTEST_LINE ||
                (fit->likely_length && runs[level].length >= fit->likely_length))
                continue;
            fit->likely_lane = i / LVDS_SLOTS;
            fit->likely_slot = i % LVDS_SLOTS;
            fit->likely_length = runs[level].length;
        }
    }
}

static int find_lines(const lvds_link *link, const lvds_port *port, const lvds_recovered *recovered,
                      port_fit *fit, lvds_error *error)
{
    int words = (int)recovered->word_count;
    uint8_t *stream = lvds_alloc_padded((size_t)words / 8 + 1);
    learn_lines *lines = malloc(sizeof *lines);
    int status = stream && lines ? 0 : lvds_fail_memory(error);
    if (status == 0) {
        bool low = lvds_port_slot(&link->map, port, fit->de_lane, fit->de_slot).inverted ^
                   port->lanes[fit->de_lane].inverted ^ link->de_active_low;
        learn_extract_slot(recovered->bits[fit->de_lane], words, fit->de_slot, stream);
        learn_runs runs = learn_measure_runs(stream, words, !low);
        learn_find_lines(stream, words, !low, runs.length, lines);
        fit->lines = runs.count;
        fit->timing = learn_timing(lines, link->layout->port_count);
        if (fit->lines == 0)
            find_likely_de(port, recovered, stream, fit);
    }
    free(lines);
    free(stream);
    return status;
}

static int fit_port(const detect_input *input, lvds_link *link, int index, port_fit *fit)
{
    lvds_port *port = &link->ports[index];
    lvds_sampling sampling = lvds_port_sampling(link, index);
    lvds_recovered recovered;
    *fit = (port_fit){.de_lane = -1};
    if (port->clock < 0 && !input->declared->serial)
        return lvds_fail(input->error, LVDS_ERR_NO_LINK, "port %d has no clock", index);
    int status = lvds_recover(input->signal, input->blocks, input->block_count, &sampling,
                              input->isa, MOST_WORDS, &recovered, input->error);
    fit->period = recovered.period;
    for (int i = 0; status == 0 && fit->period > 0 && i < port->lane_count * LVDS_SLOTS; i++) {
        int lane = i / LVDS_SLOTS;
        if (port->lanes[lane].channel < 0)
            continue;
        port->lanes[lane].delay = recovered.eyes[lane].delay;
        if (lvds_port_slot(&link->map, port, lane, i % LVDS_SLOTS).role != LVDS_DE)
            continue;
        fit->de_lane = lane;
        fit->de_slot = i % LVDS_SLOTS;
        status = find_lines(link, port, &recovered, fit, input->error);
    }
    lvds_recovered_release(&recovered);
    if (status == 0 && fit->period == 0)
        return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                         "%s is no clock: it is dead, or its edges keep no steady period",
                         detect_label(input, port->clock));
    return status;
}

/* The port's own choice if that has lines, or else a port that has, from its own half if possible.
 * -1 if none has. */
static int choose_de_port(const lvds_link *link, const port_fit *fits, int port)
{
    int ways = link->layout->interleave, chosen = -1;
    if (fits[link->ports[port].de_port].lines > 0)
        return link->ports[port].de_port;
    for (int p = 0; p < link->layout->port_count; p++)
        if (fits[p].lines > 0 &&
            (chosen < 0 || p == port || (p / ways == port / ways && chosen / ways != port / ways)))
            chosen = p;
    return chosen;
}

static int fail_without_lines(const detect_input *input, const lvds_link *link,
                              const port_fit *fits)
{
    int port = link->ports[0].de_port;
    if (fits[port].de_lane < 0)
        return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                         "the link has no DE: the lane that carries it has no channel");
    const lvds_lane *lanes = link->ports[port].lanes;
    if (fits[port].likely_length)
        return lvds_fail(
            input->error, LVDS_ERR_NO_LINK,
            "the link has no DE where it is said to be, on %s. Slot %d of %s looks like DE, with "
            "lines of %d clocks",
            detect_label(input, lanes[fits[port].de_lane].channel), fits[port].likely_slot,
            detect_label(input, lanes[fits[port].likely_lane].channel), fits[port].likely_length);
    return lvds_fail(input->error, LVDS_ERR_NO_LINK,
                     "the link has no DE where it is said to be: slot %d of %s marks out no lines. "
                     "Check the order and polarity of the lanes, and that the source is sending a "
                     "picture",
                     fits[port].de_slot, detect_label(input, lanes[fits[port].de_lane].channel));
}

int lvds_fit_check_de(const detect_input *input, const lvds_link *link)
{
    lvds_link fitted = *link;
    port_fit fits[LVDS_MAX_PORTS] = {0};
    int port = link->ports[0].de_port;
    int status = fit_port(input, &fitted, port, &fits[port]);
    if (status == LVDS_ERR_MEMORY)
        return status;
    return fits[port].likely_length ? fail_without_lines(input, link, fits) : 0;
}

int lvds_fit(const detect_input *input, const lvds_link *link, bool last, lvds_detection *detection)
{
    lvds_link fitted = *link;
    port_fit fits[LVDS_MAX_PORTS] = {0};
    int ports = link->layout->port_count;
    for (int p = 0; p < ports; p++) {
        int status = fit_port(input, &fitted, p, &fits[p]);
        if (status < 0)
            return status;
    }
    for (int p = 0; p < ports; p++) {
        int framing = choose_de_port(&fitted, fits, p);
        if (framing < 0)
            return fail_without_lines(input, link, fits);
        fitted.ports[p].de_port = framing;
        fitted.ports[framing].de_port = framing;
    }
    const port_fit *lead = &fits[fitted.ports[0].de_port];
    if (!last && lead->lines < ENOUGH_LINES)
        return LVDS_DETECT_MORE;
    lvds_detection_of(input, &fitted, detection);
    detection->source = LVDS_GIVEN;
    for (int i = 0; i < ports * fitted.map.lane_count; i++)
        detection->observed.partial |= fitted.ports[i % ports].lanes[i / ports].channel < 0;
    detection->period = lead->period;
    detection->timing = lead->timing;
    return 0;
}
