/* Seats wires in ports, and weighs a reading by everything but the picture. */
#include "lvds/detect/reading.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/detect/names.h"

/* Doubts, in standard deviations. Those above DETECT_TOP_VOTE no picture can overcome. */
#define NO_DE 20.0
#define SLIPPED_BIT 13.0
#define BLANKED_TO_ONES 9.0
#define SPILLS 8.0
#define OWN_DE_IGNORED 6.0
#define BUSY_SPARE 6.0
#define OFF_OWN_CLOCK 6.0
#define AGAINST_DECLARATION 5.0
#define DE_ACTIVE_LOW 4.0
#define INVERTED 2.75
#define COLOUR_IN_BLANKING 3.0
#define ODD_PORT_FRAMES 3.0
#define PORT_OUT_OF_STEP 2.5
#define RARER_LAYOUT 3.4
#define RARER_MAP 1.0

/* The same mistake on a further port is this much of a surprise. */
#define REPEATED 0.1

detect_seat detect_seat_at(const detect_study *study, int wire, double time, int offset)
{
    const detect_wire *it = &study->wires[wire];
    double off = it->moving ? fabs(offset + it->delay - time) : 0;
    double misfit = 4 * off * off + SLIPPED_BIT * LVDS_CLAMP((off - 0.7) / 0.2, 0, 1);
    if (study->raster.blanked && __builtin_popcount(it->quiet) >= 4) {
        /* Bit errors spill now and then; a wrong offset spills on most lines. */
        double spill = detect_spill(study, it, offset);
        misfit += (off < 0.7 ? SPILLS : SPILLS / 2) * LVDS_CLAMP(4 * spill - 0.4, 0, 1);
    }
    return (detect_seat){wire, offset, detect_de_at(study, it, offset), misfit};
}

detect_seat detect_seat_near(const detect_study *study, int wire, double time)
{
    const detect_wire *it = &study->wires[wire];
    double exact = time - it->delay;
    if (it->has_de && fabs(it->de_offset - exact) < 0.8)
        return detect_seat_at(study, wire, time, it->de_offset);
    int nearest = (int)lround(exact);
    detect_seat seat = detect_seat_at(study, wire, time, nearest);
    if (fabs(nearest - exact) < 0.25)
        return seat;
    detect_seat other = detect_seat_at(study, wire, time, nearest + (exact > nearest ? 1 : -1));
    return other.misfit < seat.misfit ? other : seat;
}

void detect_port_move(const detect_study *study, detect_port *port, double time)
{
    port->time = time;
    for (int lane = 0; lane < study->pool.lane_count; lane++)
        port->seats[lane] = detect_seat_near(study, port->seats[lane].wire, time);
}

int detect_port_de(const detect_study *study, const detect_reading *reading, int port)
{
    const detect_seat *seat = &reading->ports[port].seats[study->de_lane];
    bool inverted = study->frame_map->slots[study->de_lane][study->de_slot].inverted;
    return reading->inverted[seat->wire] != inverted ? -seat->de : seat->de;
}

bool detect_port_ignores_de(const detect_study *study, const detect_port *port)
{
    const detect_seat *seat = &port->seats[study->de_lane];
    const detect_wire *wire = &study->wires[seat->wire];
    return wire->has_de && !seat->de && !study->raster.constant &&
           (wire->has_syncs || detect_slot_of(seat->offset - wire->de_offset) == 0);
}

bool detect_declared_inverted(const lvds_declared *declared, int channel)
{
    for (int i = 0; i < declared->inverted_count; i++)
        if (declared->inverted[i] == channel)
            return true;
    return false;
}

double detect_hint_weight(const detect_study *study)
{
    static const double weights[] = {[DETECT_NO_HINT] = 0,
                                     [DETECT_BY_ORDER] = 1,
                                     [DETECT_BY_NAME] = 2.25,
                                     [DETECT_DECLARED] = AGAINST_DECLARATION / 2};
    /* A plain picture is often smoother under some wrong wiring, by chance. */
    return weights[study->pool.hint] *
           (study->pool.varied || study->pool.hint < DETECT_BY_NAME ? 1 : 2);
}

/* A spare slot rests or copies DE, and so mostly do the control slots of a port with no DE. */
static void doubt_idle_slots(const detect_study *study, const lvds_map *map, int lane,
                             const detect_seat *seat, detect_doubt *doubt)
{
    const detect_wire *framer = &study->wires[study->raster.wire];
    int64_t de_toggles = framer->toggles[detect_slot_of(framer->de_offset + study->de_slot)];
    for (int slot = 0; slot < LVDS_SLOTS && !seat->de; slot++) {
        lvds_role role = map->slots[lane][slot].role;
        int64_t toggles = study->wires[seat->wire].toggles[detect_slot_of(seat->offset + slot)];
        if (role <= LVDS_BLUE || toggles == 0)
            continue;
        if (toggles > 2 * de_toggles + 8)
            doubt->signal += role == LVDS_SPARE ? BUSY_SPARE : BUSY_SPARE / 6;
        else if (role != LVDS_HS)
            doubt->custom += 0.5;
    }
}

static void doubt_places(const detect_study *study, const detect_reading *reading,
                         detect_doubt *doubt)
{
    double weight = detect_hint_weight(study);
    uint32_t mistakes = 0;
    for (int p = 0; p < study->pool.port_count; p++) {
        const detect_seat *seats = reading->ports[p].seats;
        int named_port = study->wires[seats[study->de_lane].wire].hint_port;
        if (named_port != p)
            doubt->custom += study->pool.ports_stated ? 2 : fmin(weight, 0.75);
        for (int lane = 0; lane < study->pool.lane_count; lane++) {
            const detect_wire *wire = &study->wires[seats[lane].wire];
            doubt->signal += seats[lane].misfit;
            uint32_t mistake = 1u << (wire->hint_lane * LVDS_MAX_LANES + lane);
            if (wire->hint_port != named_port)
                doubt->custom += weight;
            else if (wire->hint_lane != lane)
                doubt->custom += mistakes & mistake ? REPEATED * weight : weight;
            mistakes |= wire->hint_port == named_port ? mistake : 0;
            if (wire->has_de && lane != study->de_lane && !study->raster.constant)
                doubt->signal += wire->has_syncs ? NO_DE : study->pool.varied ? 2 : 0;
            doubt_idle_slots(study, reading->map, lane, &seats[lane], doubt);
        }
    }
}

/* A port that is declared or named has a clock of its own to keep time with. */
static double off_own_clock(const detect_study *study, const detect_port *port)
{
    int named = study->wires[port->seats[study->de_lane].wire].hint_port;
    const detect_clock *clock = detect_hinted_clock(study, named);
    if (!clock)
        return 0;
    double off = port->time - study->rotation;
    return fabs(detect_wrap(off - detect_clock_time(clock, false))) < 0.75  ? 0
           : fabs(detect_wrap(off - detect_clock_time(clock, true))) < 0.75 ? INVERTED
                                                                            : OFF_OWN_CLOCK;
}

static void doubt_framing(const detect_study *study, const detect_reading *reading,
                          detect_doubt *doubt)
{
    int expected = study->input->declared->de_active == LVDS_ACTIVE_LOW ? -1 : 1;
    int high = 0, low = 0;
    for (int p = 0; p < study->pool.port_count; p++) {
        const detect_port *port = &reading->ports[p];
        int first = p - p % reading->layout->interleave, de = detect_port_de(study, reading, p);
        double apart = fabs(port->time - reading->ports[first].time) / LVDS_SLOTS;
        if (study->raster.constant && de != expected && p > 0)
            de = 0; /* an unused slot is as constant as this DE */
        high += de > 0;
        low += de < 0;
        if (detect_port_ignores_de(study, port))
            doubt->signal += OWN_DE_IGNORED;
        if (!de && p == first)
            doubt->custom += ODD_PORT_FRAMES;
        if (apart > 0.5 && !(de && detect_port_de(study, reading, first)))
            doubt->custom += PORT_OUT_OF_STEP;
        doubt->custom += fmin(1.5 * apart, 4) + off_own_clock(study, port);
        doubt->signal += apart > 2.4 ? 4 : 0;
    }
    doubt->signal += high + low == 0 ? NO_DE : high && low ? NO_DE / 2 : 0;
    if (!study->raster.constant || study->pool.varied)
        doubt->signal += (expected > 0 ? low : high) ? DE_ACTIVE_LOW : 0;
}

/* The colour that a seat holds in the blanking as on the wire: 0 or 1 in every bit, else -1. */
static int blank_level(const detect_study *study, const detect_reading *reading, int lane,
                       const detect_seat *seat)
{
    const detect_wire *wire = &study->wires[seat->wire];
    unsigned colour = 0, blank = detect_slots_at(wire->blank, seat->offset);
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        colour |= (unsigned)(reading->map->slots[lane][slot].role <= LVDS_BLUE) << slot;
        blank ^= (unsigned)reading->map->slots[lane][slot].inverted << slot;
    }
    if ((detect_slots_at(wire->quiet, seat->offset) & colour) != colour)
        return -1;
    return (blank & colour) == 0 ? 0 : (blank & colour) == colour ? 1 : -1;
}

/* Blanking is black, or rarely white, if it is either on every lane. */
static double doubt_blanking(const detect_study *study, const detect_reading *reading)
{
    int lanes = 0, mixed = 0, ones_on_wire = 0, ones_as_read = 0;
    for (int i = 0; i < study->pool.port_count * study->pool.lane_count; i++) {
        int lane = i % study->pool.lane_count;
        const detect_seat *seat = &reading->ports[i / study->pool.lane_count].seats[lane];
        const detect_wire *wire = &study->wires[seat->wire];
        if (!wire->moving && (study->pool.varied || wire->channel < 0))
            continue;
        int level = blank_level(study, reading, lane, seat);
        mixed += level < 0;
        lanes++;
        ones_on_wire += level;
        ones_as_read += level != reading->inverted[seat->wire];
    }
    if (mixed || study->raster.constant)
        return study->raster.blanked && !study->raster.constant ? COLOUR_IN_BLANKING * mixed : 0;
    bool white =
        ones_on_wire == lanes && study->raster.high && study->wires[study->raster.wire].partner < 0;
    return BLANKED_TO_ONES * (white ? lanes - ones_as_read : ones_as_read);
}

static double doubt_polarity(const detect_study *study, const detect_reading *reading)
{
    const lvds_declared *declared = study->input->declared;
    double doubt = 0;
    for (int lane = 0; lane < study->pool.lane_count; lane++) {
        int surprises = 0;
        for (int p = 0; p < study->pool.port_count; p++) {
            int w = reading->ports[p].seats[lane].wire;
            if (reading->inverted[w] == detect_declared_inverted(declared, study->wires[w].channel))
                continue;
            surprises += study->wires[w].partner < 0;
            doubt += REPEATED * INVERTED;
        }
        doubt += surprises ? INVERTED * (study->pool.varied ? 1 : 1.5) : 0;
    }
    return doubt;
}

detect_doubt detect_reading_doubt(const detect_study *study, const detect_reading *reading)
{
    const lvds_declared *declared = study->input->declared;
    detect_doubt doubt = {doubt_blanking(study, reading), doubt_polarity(study, reading)};
    doubt_places(study, reading, &doubt);
    doubt_framing(study, reading, &doubt);
    if (declared->layout && declared->layout->port_count == reading->layout->port_count)
        doubt.custom += reading->layout != declared->layout ? AGAINST_DECLARATION : 0;
    else if (reading->layout->port_count > 1 && reading->layout->interleave != 2)
        doubt.custom += study->pool.varied ? RARER_LAYOUT : RARER_LAYOUT / 2;
    if (declared->map && declared->map->lane_count == reading->map->lane_count)
        doubt.custom += strcmp(reading->map->name, declared->map->name) ? AGAINST_DECLARATION : 0;
    else if (strncmp(reading->map->name, "vesa", 4) != 0)
        doubt.custom += RARER_MAP;
    return doubt;
}
