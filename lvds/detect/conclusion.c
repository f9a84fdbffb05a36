/* Hands out what was observed, and puts the open questions into words. */
#include "lvds/detect/conclusion.h"

#include "lvds/detect/names.h"

enum { FEWEST_EDGES = 16 };

static void list_ambiguous(const detect_analysis *analysis, unsigned open,
                           lvds_detection *detection)
{
    const detect_selection *selection = &analysis->selection;
    const lvds_link *link = &detection->link;
    const char *order =
        selection->hint == DETECT_BY_NAME ? "the order of the names" : "the likeliest";
    const struct {
        const char *id, *question, *choice, *pattern, *flag;
    } questions[DETECT_QUESTION_COUNT] = {
        {"mapping", "the bit map", link->map.name, "a ramp from black to white", "--mapping"},
        {"layout", "the layout", link->layout->name, "a diagonal ramp or a photograph", "--layout"},
        {"lane-order", "which lane is which", order,
         "a smooth picture with a different ramp in each colour", "--port"},
        {"port-order", "the order of the ports", order, "diagonal lines or a diagonal ramp",
         "--port"},
        {"polarity", "the polarity of every lane", "the likeliest",
         "a smooth ramp, or black in the blanking,", "--invert"},
    };
    open &= ~detect_declared_questions(analysis->input->declared);
    /* With no DE there is no picture for the other answers to change. */
    open &= lvds_link_has_de(link) ? ~0u : 1u << DETECT_LANE_ORDER;
    detection->ambiguous.count = 0;
    for (int i = 0; i < DETECT_QUESTION_COUNT; i++) {
        if (!(open >> i & 1))
            continue;
        if (i == DETECT_MAPPING && selection->idle_lane >= 0)
            lvds_findings_add(&detection->ambiguous, questions[i].id,
                              "%s is named as a lane but never moves, so %s was taken. A ramp from "
                              "black to white would show whether it is used; or give --mapping",
                              detect_label(analysis->input, selection->idle_lane), link->map.name);
        else if (selection->partial)
            lvds_findings_add(&detection->ambiguous, questions[i].id,
                              "the lanes that were probed do not settle %s, so %s was taken. Probe "
                              "more of them, or give %s",
                              questions[i].question, questions[i].choice, questions[i].flag);
        else
            lvds_findings_add(&detection->ambiguous, questions[i].id,
                              "the picture does not settle %s, so %s was taken. To decide, send %s "
                              "or give %s",
                              questions[i].question, questions[i].choice, questions[i].pattern,
                              questions[i].flag);
    }
}

/* Declared ports hide a further lane, but its name and its edges give it away. */
static int find_unused_lane(const detect_analysis *analysis)
{
    const detect_input *input = analysis->input;
    const detect_selection *selection = &analysis->selection;
    const char *model = detect_wire_name(analysis, analysis->raster.wire);
    int unused = 0, first = -1;
    if (selection->hint != DETECT_DECLARED || selection->partial || detect_name_is_a_pin(model) ||
        detect_names_alike(model, detect_name(input, input->declared->ports[0].clock)))
        return -1;
    for (int c = 0; c < (int)input->signal->channel_count; c++)
        if (analysis->channels->activity[c].edges > FEWEST_EDGES &&
            detect_wire_of(analysis, c) < 0 && detect_names_alike(model, detect_name(input, c)) &&
            unused++ == 0)
            first = c;
    bool fits = unused % selection->port_count == 0 &&
                selection->lane_count + unused / selection->port_count <= LVDS_MAX_LANES;
    return fits ? first : -1;
}

static void observe(const detect_analysis *analysis, const detect_hypothesis *best,
                    lvds_observation *observed)
{
    const detect_selection *selection = &analysis->selection;
    *observed = (lvds_observation){
        .order = selection->hint == DETECT_DECLARED  ? LVDS_STATED_BY_FLAGS
                 : selection->hint == DETECT_BY_NAME ? LVDS_STATED_BY_NAMES
                                                     : LVDS_NOT_STATED,
        .ports_stated = selection->ports_stated,
        .partial = selection->partial,
        .de_moves =
            !analysis->raster.constant && analysis->wires[analysis->raster.wire].channel >= 0,
        .blanked = analysis->raster.blanked,
        .mirrored = analysis->bit_order.mirrored,
        .de_slot = analysis->bit_order.de_slot ? analysis->bit_order.de_slot : -1,
        .idle_lane = selection->idle_lane,
        .idle_port = selection->idle_port,
        .unused_lane = find_unused_lane(analysis),
        .floating = selection->floating,
        .copy = selection->copy,
        .original = selection->original};
    for (int p = 0; p < selection->port_count; p++) {
        for (int lane = 0; lane < selection->lane_count; lane++) {
            const detect_wire *wire = &analysis->wires[best->ports[p].lanes[lane].wire];
            observed->stated[p][lane].port = wire->hint_port;
            observed->stated[p][lane].lane = wire->hint_lane;
        }
    }
}

void detect_conclude(detect_scorer *scorer, unsigned open, lvds_detection *detection)
{
    const detect_analysis *analysis = scorer->analysis;
    const detect_raster *raster = &analysis->raster;
    observe(analysis, &scorer->held, &detection->observed);
    detect_resolve(scorer, detection);
    list_ambiguous(analysis, open, detection);
    detection->declared = *analysis->input->declared;
    detection->declared.map = NULL;

    int ports = detection->link.layout->port_count;
    detection->period = analysis->period;
    detection->timing = lvds_timing_unknown();
    if (raster->hactive != LVDS_UNKNOWN)
        detection->timing.hactive = raster->hactive * ports;
    if (raster->htotal != LVDS_UNKNOWN)
        detection->timing.htotal = raster->htotal * ports;
    detection->timing.vactive = raster->vactive;
}
