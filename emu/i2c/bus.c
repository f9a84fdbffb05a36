#include "emu/i2c/bus.h"

#include <math.h>

#include "lvds/util.h"

#define NEVER INT64_MIN

/* A bus that is set to exactly a limit passes, though its clock is a little off. */
#define TOLERANCE 1e-3
#define ROUNDING 1e-9

enum { FELL, ROSE };

/* Saturates, since a capture's ticks may span the whole range. */
static int64_t elapsed(int64_t from, int64_t to)
{
    int64_t ticks;
    return __builtin_sub_overflow(to, from, &ticks) ? INT64_MAX : ticks;
}

static void measure(emu_i2c_bus *bus, emu_i2c_interval interval, int64_t from, int64_t to)
{
    emu_i2c_shortest *shortest = &bus->shortest[interval];
    if (from != NEVER && (!shortest->seen || elapsed(from, to) < shortest->ticks))
        *shortest = (emu_i2c_shortest){true, elapsed(from, to), to};
}

/* A start or a stop comes while SCL is high, so the last bit clocked in was not one. */
static int end_bits(emu_i2c_bus *bus, emu_i2c_event event, lvds_error *error)
{
    event.stray_bits = LVDS_MAX(bus->bit_count - 1, 0);
    bus->bit_count = 0;
    bus->busy = event.kind == EMU_I2C_START;
    return bus->on_event(bus->context, &event, error);
}

static int on_sda(emu_i2c_bus *bus, int64_t time, lvds_error *error)
{
    if (!bus->scl.level)
        return 0;
    if (bus->sda.level) {
        bus->stopped = time;
        if (!bus->busy)
            return 0;
        measure(bus, EMU_I2C_STOP_SETUP, bus->scl.edges[ROSE], time);
        return end_bits(bus, (emu_i2c_event){.kind = EMU_I2C_STOP, .time = time}, error);
    }
    if (bus->busy)
        measure(bus, EMU_I2C_START_SETUP, bus->scl.edges[ROSE], time);
    else
        measure(bus, EMU_I2C_FREE, bus->stopped, time);
    bus->started = time;
    return end_bits(bus, (emu_i2c_event){.kind = EMU_I2C_START, .time = time}, error);
}

static int on_scl(emu_i2c_bus *bus, int64_t time, lvds_error *error)
{
    if (!bus->busy)
        return 0;
    if (!bus->scl.level) {
        if (bus->started > bus->scl.edges[ROSE])
            measure(bus, EMU_I2C_START_HOLD, bus->started, time);
        else
            measure(bus, EMU_I2C_HIGH, bus->scl.edges[ROSE], time);
        return 0;
    }
    measure(bus, EMU_I2C_LOW, bus->scl.edges[FELL], time);
    measure(bus, EMU_I2C_DATA_SETUP, bus->sda.edges[bus->sda.level], time);
    if (bus->bit_count == 0)
        bus->first_bit = time;
    if (bus->bit_count++ < 8) {
        bus->bits = bus->bits << 1 | bus->sda.level;
        return 0;
    }
    bus->bit_count = 0;
    measure(bus, EMU_I2C_PERIOD, bus->first_bit, time);
    emu_i2c_event event = {EMU_I2C_BYTE, time, (uint8_t)bus->bits, !bus->sda.level, 0};
    return bus->on_event(bus->context, &event, error);
}

static bool is_pending(const emu_i2c_wire *wire)
{
    return wire->raw != wire->level;
}

/* The wire with the oldest pending edge. Where both move on one tick, SDA is taken to move while
 * SCL is low, as it does on a healthy bus that is sampled too slowly to tell. */
static emu_i2c_wire *next_to_move(emu_i2c_bus *bus)
{
    emu_i2c_wire *scl = &bus->scl, *sda = &bus->sda;
    if (!is_pending(scl) || !is_pending(sda))
        return is_pending(scl) ? scl : is_pending(sda) ? sda : NULL;
    if (scl->raw_from != sda->raw_from)
        return scl->raw_from < sda->raw_from ? scl : sda;
    return scl->level ? scl : sda;
}

/* Passes on the edges that by `time` have lasted longer than `least` ticks. */
static int settle(emu_i2c_bus *bus, int64_t time, int64_t least, lvds_error *error)
{
    emu_i2c_wire *wire;
    while ((wire = next_to_move(bus)) && elapsed(wire->raw_from, time) > least) {
        wire->level = wire->raw;
        wire->edges[wire->level] = wire->raw_from;
        int status = (wire == &bus->scl ? on_scl : on_sda)(bus, wire->raw_from, error);
        if (status < 0)
            return status;
    }
    return 0;
}

static int flip(emu_i2c_bus *bus, emu_i2c_wire *wire, int64_t time, lvds_error *error)
{
    int status = settle(bus, time, bus->spike_ticks, error);
    bus->spikes += is_pending(wire);
    wire->raw = !wire->raw;
    wire->raw_from = time;
    return status;
}

static int push_edges(emu_i2c_bus *bus, const lvds_track *scl, const lvds_track *sda,
                      lvds_error *error)
{
    size_t c = 0, d = 0;
    int status = 0;
    while (status >= 0 && (c < scl->edge_count || d < sda->edge_count)) {
        if (d == sda->edge_count || (c < scl->edge_count && scl->times[c] < sda->times[d]))
            status = flip(bus, &bus->scl, scl->times[c++], error);
        else
            status = flip(bus, &bus->sda, sda->times[d++], error);
    }
    return status;
}

/* The samples among the 64 from `first` on that differ from the sample before. */
static uint64_t changes(const emu_i2c_wire *wire, const lvds_block *block, int64_t first)
{
    uint64_t samples = lvds_load64(block->tracks[wire->channel].bits + first / 8);
    int64_t left = block->end - block->start - first;
    uint64_t valid = left < 64 ? (UINT64_C(1) << left) - 1 : UINT64_MAX;
    return (samples ^ (samples << 1 | wire->raw)) & valid;
}

static int push_planes(emu_i2c_bus *bus, const lvds_block *block, lvds_error *error)
{
    int status = 0;
    for (int64_t first = 0; first < block->end - block->start && status >= 0; first += 64) {
        uint64_t scl = changes(&bus->scl, block, first), sda = changes(&bus->sda, block, first);
        for (uint64_t either = scl | sda; either && status >= 0; either &= either - 1) {
            int bit = __builtin_ctzll(either);
            if (scl >> bit & 1)
                status = flip(bus, &bus->scl, block->start + first + bit, error);
            if (sda >> bit & 1 && status >= 0)
                status = flip(bus, &bus->sda, block->start + first + bit, error);
        }
    }
    return status;
}

int emu_i2c_bus_finish(emu_i2c_bus *bus, lvds_error *error)
{
    int status = settle(bus, bus->now, -1, error);
    bus->running = false;
    if (status < 0 || !bus->busy)
        return status;
    return end_bits(bus, (emu_i2c_event){.kind = EMU_I2C_CUT, .time = bus->now}, error);
}

static void begin_wire(emu_i2c_wire *wire, lvds_form form, const lvds_block *block)
{
    const lvds_track *track = &block->tracks[wire->channel];
    wire->level = wire->raw = form == LVDS_PLANES ? track->bits[0] & 1 : track->level;
    wire->edges[FELL] = wire->edges[ROSE] = NEVER;
}

int emu_i2c_bus_push(emu_i2c_bus *bus, lvds_form form, const lvds_block *block, lvds_error *error)
{
    const lvds_track *scl = &block->tracks[bus->scl.channel];
    const lvds_track *sda = &block->tracks[bus->sda.channel];
    if (block->end <= block->start)
        return 0;
    if (form == LVDS_PLANES && (!scl->bits || !sda->bits))
        return emu_i2c_bus_finish(bus, error);
    bool jumps = form == LVDS_EDGES && (scl->level != bus->scl.raw || sda->level != bus->sda.raw);
    int status = block->after_gap || jumps ? emu_i2c_bus_finish(bus, error) : 0;
    if (status < 0)
        return status;
    if (!bus->running) {
        begin_wire(&bus->scl, form, block);
        begin_wire(&bus->sda, form, block);
        bus->stopped = NEVER;
        bus->running = true;
    }
    status =
        form == LVDS_PLANES ? push_planes(bus, block, error) : push_edges(bus, scl, sda, error);
    bus->now = block->end;
    return status < 0 ? status : settle(bus, block->end, bus->spike_ticks, error);
}

/* Data sheet 10.4.3. */
static const struct {
    const char *id;
    double least_us;
} limits[EMU_I2C_INTERVALS] = {
    [EMU_I2C_PERIOD] = {"i2c-clock", 10.0 * EMU_I2C_PERIOD_CLOCKS},
    [EMU_I2C_LOW] = {"i2c-low", 4.7},
    [EMU_I2C_HIGH] = {"i2c-high", 4.0},
    [EMU_I2C_FREE] = {"i2c-free", 4.7},
    [EMU_I2C_START_SETUP] = {"i2c-start-setup", 4.7},
    [EMU_I2C_START_HOLD] = {"i2c-start-hold", 4.0},
    [EMU_I2C_STOP_SETUP] = {"i2c-stop-setup", 4.0},
    [EMU_I2C_DATA_SETUP] = {"i2c-data-setup", 0.25},
};

/* The true time is less than `resolution_us` away from the measured one, either way. */
static void judge(emu_i2c_check *check, double resolution_us)
{
    double margin = check->measured - check->min * (1 - TOLERANCE);
    if (margin >= resolution_us)
        check->verdict = LVDS_PASS;
    else if (check->measured + resolution_us <= check->min * (1 + ROUNDING))
        check->verdict = LVDS_FAIL;
    else
        check->needed_hz =
            1e6 / fmax(fmin(fabs(margin), resolution_us / 2), check->min * TOLERANCE);
}

emu_i2c_check emu_i2c_check_interval(const emu_i2c_bus *bus, const lvds_signal *signal,
                                     emu_i2c_interval interval)
{
    const emu_i2c_shortest *shortest = &bus->shortest[interval];
    emu_i2c_check check = {limits[interval].id,
                           "us",
                           LVDS_UNMEASURABLE,
                           NAN,
                           limits[interval].least_us,
                           NAN,
                           NAN,
                           NAN};
    if (shortest->seen && signal->tick_s > 0) {
        check.measured = (double)shortest->ticks * signal->tick_s * 1e6;
        check.at_s = (double)shortest->at * signal->tick_s;
        judge(&check, 1e6 * fmax(signal->resolution_s, signal->tick_s));
    }
    if (interval == EMU_I2C_PERIOD) {
        check.unit = "kHz";
        check.measured = 1e3 * EMU_I2C_PERIOD_CLOCKS / check.measured;
        check.max = 1e3 * EMU_I2C_PERIOD_CLOCKS / check.min;
        check.min = NAN;
    }
    return check;
}
