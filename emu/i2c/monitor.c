#include "emu/i2c/monitor.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "emu/volts/comparator.h"
#include "lvds/util.h"
#include "render/picture/colour.h"

/* Room kept at the end of a transaction's words for how it ended. */
#define ENDING_ROOM 96
#define FAILURES_SIZE 384

/* Something that should not happen: how often it did, and the first time. */
typedef struct fault_count {
    uint64_t count;
    char first[192];
    double time, last_time, time_s; /* ticks, and the first in seconds */
} fault_count;

/* Over a second of a busy bus. Only a link that has stopped giving frames lets it fill, and then
 * the oldest writes are due at the next frame anyway. */
#define QUEUE_SIZE 16384

typedef struct register_write {
    int64_t time;
    int slot;
    uint8_t value;
} register_write;

struct emu_i2c_monitor {
    const lvds_signal *signal;
    emu_i2c_hooks hooks;
    emu_i2c_bus bus;
    bool analog; /* both wires are */
    emu_i2c_levels levels;
    emu_i2c_chips chips;
    emu_i2c_transaction current;
    bool addressed; /* `current` has its address */
    bool refused;   /* its address or a written byte was not acknowledged */
    bool abridged;  /* its words are full */
    uint64_t transactions;
    fault_count broken, unanswered, mismatched;
    emu_i2c_chips due; /* the writes that have left the queue and are not yet applied */
    size_t head, queued;
    register_write queue[QUEUE_SIZE];
};

static void take_oldest(emu_i2c_monitor *monitor)
{
    const register_write *oldest = &monitor->queue[monitor->head];
    monitor->due.values[oldest->slot] = oldest->value;
    monitor->due.known |= EMU_I2C_SLOT(oldest->slot);
    monitor->head = (monitor->head + 1) % QUEUE_SIZE;
    monitor->queued--;
}

static void queue_write(emu_i2c_monitor *monitor, int64_t time, int slot, uint8_t value)
{
    if (monitor->queued == QUEUE_SIZE)
        take_oldest(monitor);
    monitor->queue[(monitor->head + monitor->queued++) % QUEUE_SIZE] =
        (register_write){time, slot, value};
}

static double seconds(const emu_i2c_monitor *monitor, int64_t tick)
{
    return monitor->signal->tick_s > 0 ? (double)tick * monitor->signal->tick_s : NAN;
}

static void count(const emu_i2c_monitor *monitor, fault_count *fault, int64_t tick,
                  const char *detail)
{
    fault->last_time = (double)tick;
    if (fault->count++)
        return;
    fault->time = (double)tick;
    fault->time_s = seconds(monitor, tick);
    if (monitor->signal->tick_s > 0)
        snprintf(fault->first, sizeof fault->first, "%.6f s", seconds(monitor, tick));
    else
        snprintf(fault->first, sizeof fault->first, "sample %" PRId64, tick);
    if (detail)
        lvds_append(fault->first, sizeof fault->first, " (%s)", detail);
}

static void append_words(emu_i2c_monitor *monitor, const char *words)
{
    char *text = monitor->current.words;
    size_t size = sizeof monitor->current.words;
    if (!words[0] || monitor->abridged)
        return;
    monitor->abridged = strlen(text) + strlen(words) > size - ENDING_ROOM;
    lvds_append(text, size, "%s %s", strchr(text, ':') ? "," : ":",
                monitor->abridged ? "and more" : words);
}

static void refuse(emu_i2c_monitor *monitor, const emu_i2c_event *event)
{
    char detail[32];
    snprintf(detail, sizeof detail, "address 0x%02x", monitor->current.address);
    if (emu_i2c_chip_name(monitor->current.address))
        count(monitor, &monitor->unanswered, event->time, detail);
    monitor->refused = true;
}

static void take_address(emu_i2c_monitor *monitor, const emu_i2c_event *event)
{
    emu_i2c_transaction *current = &monitor->current;
    current->address = event->byte >> 1;
    current->read = event->byte & 1;
    current->acknowledged = event->acknowledged;
    monitor->addressed = true;
    const char *chip = emu_i2c_chip_name(current->address);
    snprintf(current->words, sizeof current->words, "%s %s", current->read ? "read" : "write",
             chip ? chip : "another device");
    if (!event->acknowledged)
        refuse(monitor, event);
}

/* The last byte of a read goes unacknowledged by design. */
static void take_data(emu_i2c_monitor *monitor, const emu_i2c_event *event)
{
    emu_i2c_transaction *current = &monitor->current;
    uint64_t position = current->size++;
    if (position < EMU_I2C_KEPT_BYTES)
        current->data[position] = event->byte;
    if (!monitor->refused && !current->read && !event->acknowledged)
        refuse(monitor, event);
    if (monitor->refused)
        return;
    emu_i2c_access access = {current->address, current->read, position, current->data[0],
                             event->byte};
    emu_i2c_effect effect = emu_i2c_chips_access(&monitor->chips, &access);
    append_words(monitor, effect.words);
    if (effect.mismatch) {
        char detail[sizeof effect.words + 16];
        snprintf(detail, sizeof detail, "%s %s", emu_i2c_chip_name(current->address), effect.words);
        count(monitor, &monitor->mismatched, event->time, detail);
    }
    for (int slot = 0; slot < EMU_I2C_SLOTS; slot++)
        if (effect.set & EMU_I2C_SLOT(slot))
            queue_write(monitor, event->time, slot, monitor->chips.values[slot]);
}

static int end_transaction(emu_i2c_monitor *monitor, const emu_i2c_event *event, lvds_error *error)
{
    static const char *const endings[] = {
        [EMU_I2C_START] = "restart", [EMU_I2C_STOP] = "stop", [EMU_I2C_CUT] = "cut"};
    emu_i2c_transaction *current = &monitor->current;
    bool broken = event->kind != EMU_I2C_CUT && event->stray_bits > 0;
    if (broken)
        count(monitor, &monitor->broken, event->time, NULL);
    if (!monitor->addressed)
        return 0;
    current->end_s = seconds(monitor, event->time);
    current->ending = endings[event->kind];
    lvds_append(current->words, sizeof current->words, "%s%s%s",
                monitor->refused ? "; not acknowledged" : "",
                broken ? "; broken off inside a byte" : "",
                event->kind == EMU_I2C_CUT ? "; cut by the capture" : "");
    monitor->transactions++;
    if (!monitor->hooks.transaction)
        return 0;
    return monitor->hooks.transaction(monitor->hooks.context, current, error);
}

static void advance_levels(emu_i2c_monitor *monitor, double tick)
{
    const lvds_channel *channels = monitor->signal->channels;
    const lvds_volts *const volts[] = {channels[monitor->bus.scl.channel].volts,
                                       channels[monitor->bus.sda.channel].volts};
    emu_i2c_levels_advance(&monitor->levels, volts, tick);
}

static int on_event(void *context, const emu_i2c_event *event, lvds_error *error)
{
    emu_i2c_monitor *monitor = context;
    advance_levels(monitor, (double)event->time);
    emu_i2c_levels_event(&monitor->levels, event);
    if (event->kind == EMU_I2C_BYTE) {
        (monitor->addressed ? take_data : take_address)(monitor, event);
        return 0;
    }
    int status = end_transaction(monitor, event, error);
    monitor->current.start_s = seconds(monitor, event->time);
    monitor->current.size = 0;
    monitor->addressed = monitor->refused = monitor->abridged = false;
    return status;
}

static int find_wires(const lvds_signal *signal, const char *channels, emu_i2c_bus *bus,
                      lvds_error *error)
{
    int wires[2];
    int found = lvds_signal_find_list(signal, channels, wires, 2, error);
    const char *comma = strchr(channels, ',');
    if (!comma || comma == channels || !comma[1] || strchr(comma + 1, ','))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "\"%s\": I2C needs two channels, the clock and then the data, as SCL,SDA",
                         channels);
    if (found < 0)
        return found;
    if (wires[0] == wires[1])
        return lvds_fail(error, LVDS_ERR_USAGE, "\"%s\": SCL and SDA are the same channel",
                         channels);
    bus->scl.channel = (size_t)wires[0];
    bus->sda.channel = (size_t)wires[1];
    return 0;
}

int emu_i2c_monitor_open(emu_i2c_monitor **opened, const lvds_signal *signal, const char *channels,
                         emu_i2c_hooks hooks, lvds_error *error)
{
    *opened = NULL;
    emu_i2c_bus bus = {.on_event = on_event};
    int status = find_wires(signal, channels, &bus, error);
    if (status < 0)
        return status;
    emu_i2c_monitor *monitor = calloc(1, sizeof *monitor);
    if (!monitor)
        return lvds_fail_memory(error);
    /* The slack keeps a spike of exactly the limit from being lost to rounding. */
    if (signal->tick_s > 0)
        bus.spike_ticks = (int64_t)fmin(EMU_I2C_SPIKE_S / signal->tick_s * (1 + 1e-9), 1e18);
    bus.context = monitor;
    monitor->signal = signal;
    monitor->hooks = hooks;
    monitor->bus = bus;
    monitor->analog = emu_channel_is_analog(&signal->channels[bus.scl.channel]) &&
                      emu_channel_is_analog(&signal->channels[bus.sda.channel]);
    monitor->chips = emu_i2c_chips_initial();
    *opened = monitor;
    return 0;
}

void emu_i2c_monitor_want(const emu_i2c_monitor *monitor, bool *wanted)
{
    wanted[monitor->bus.scl.channel] = wanted[monitor->bus.sda.channel] = true;
}

int emu_i2c_monitor_read(emu_i2c_monitor *monitor, capture *source, lvds_error *error)
{
    const size_t channels[] = {monitor->bus.scl.channel, monitor->bus.sda.channel};
    for (size_t w = 0; monitor->analog && w < LVDS_COUNT(channels); w++) {
        lvds_voltages samples;
        int status = capture_voltages(source, channels[w], &samples, error);
        if (status < 0)
            return status;
        monitor->levels.wires[w].samples = status ? samples : (lvds_voltages){0};
        monitor->levels.wires[w].next = 0;
    }
    return 0;
}

int emu_i2c_monitor_push(emu_i2c_monitor *monitor, const lvds_block *block, lvds_error *error)
{
    int status = emu_i2c_bus_push(&monitor->bus, monitor->signal->form, block, error);
    advance_levels(monitor, INFINITY);
    return status;
}

int emu_i2c_monitor_finish(emu_i2c_monitor *monitor, lvds_error *error)
{
    return emu_i2c_bus_finish(&monitor->bus, error);
}

void emu_i2c_monitor_apply(emu_i2c_monitor *monitor, double time, render_settings *settings)
{
    while (monitor->queued && (double)monitor->queue[monitor->head].time < time)
        take_oldest(monitor);
    emu_i2c_chips_apply(&monitor->due, settings);
    monitor->due.known = 0;
}

static void report(lvds_findings *findings, const char *id, const fault_count *fault,
                   const char *what, const char *advice)
{
    lvds_finding *finding = NULL;
    if (fault->count == 1)
        finding = lvds_findings_add(findings, id, "%s at %s; %s", what, fault->first, advice);
    else if (fault->count)
        finding = lvds_findings_add(findings, id, "%s %" PRIu64 " times, first at %s; %s", what,
                                    fault->count, fault->first, advice);
    if (!finding)
        return;
    finding->where =
        (lvds_occurrence){(int64_t)fault->count, fault->time, fault->last_time, -1, -1, -1, -1};
    finding->time_s = fault->time_s;
}

static void compare_halves(emu_i2c_summary *summary)
{
    const uint8_t *values = summary->chips.values;
    char names[256] = "";
    for (int i = 0; i < RENDER_COLOUR_REGISTERS; i++)
        if (values[EMU_I2C_LEFT + i] != values[EMU_I2C_RIGHT + i])
            lvds_append(names, sizeof names, "%s%s", names[0] ? ", " : "", render_register_name(i));
    summary->halves_differ = names[0];
    if (summary->halves_differ)
        lvds_findings_add(&summary->findings, "i2c-halves-differ",
                          "the halves are left programmed differently, in %s, which can show as a "
                          "seam down the middle; write the same values from 0x10 and from 0x30",
                          names);
}

static void add_check(emu_i2c_summary *summary, emu_i2c_check check, char failed[FAILURES_SIZE])
{
    summary->checks[summary->check_count++] = check;
    if (check.verdict == LVDS_FAIL)
        lvds_append(failed, FAILURES_SIZE, "%s%s %.4g %s", failed[0] ? ", " : "", check.id,
                    check.measured, check.unit);
}

static void check_levels(const emu_i2c_monitor *monitor, emu_i2c_summary *summary)
{
    char failed[FAILURES_SIZE] = "";
    for (emu_i2c_level i = 0; monitor->analog && i < EMU_I2C_LEVELS; i++)
        add_check(summary, emu_i2c_check_level(&monitor->levels, monitor->signal, i), failed);
    if (failed[0])
        lvds_findings_add(
            &summary->findings, "i2c-levels",
            "the bus's levels or slopes are outside the panel's limits (%s); drive it "
            "from open drains over a short cable, with no pull-ups but the panel's",
            failed);
}

static void check_timing(const emu_i2c_monitor *monitor, emu_i2c_summary *summary)
{
    char failed[FAILURES_SIZE] = "";
    for (emu_i2c_interval i = 0; i < EMU_I2C_INTERVALS; i++)
        add_check(summary, emu_i2c_check_interval(&monitor->bus, monitor->signal, i), failed);
    if (failed[0])
        lvds_findings_add(&summary->findings, "i2c-timing",
                          "the bus is too fast for the panel (%s); keep to standard-mode timing, "
                          "at 100 kHz or less",
                          failed);
}

void emu_i2c_monitor_summarise(const emu_i2c_monitor *monitor, emu_i2c_summary *summary)
{
    *summary = (emu_i2c_summary){.transactions = monitor->transactions,
                                 .spikes = monitor->bus.spikes,
                                 .chips = monitor->chips};
    lvds_findings *findings = &summary->findings;
    if (!monitor->transactions)
        lvds_findings_add(findings, "i2c-silent",
                          "no I2C transaction with the clock on %s and the data on %s; check the "
                          "channels and their order, and that a simulated bus is pulled up",
                          lvds_signal_short_name(monitor->signal, monitor->bus.scl.channel),
                          lvds_signal_short_name(monitor->signal, monitor->bus.sda.channel));
    report(findings, "i2c-broken", &monitor->broken, "a start or stop came inside a byte",
           "check for glitches, for too low a sample rate, and that SCL is named before SDA");
    report(findings, "i2c-no-ack", &monitor->unanswered, "the panel did not acknowledge",
           "such bytes are not applied; check its power and wiring, or give the simulation a "
           "slave that acknowledges");
    report(findings, "i2c-read-back", &monitor->mismatched,
           "a read gave what the register should not hold",
           "check for a reset or a lost write in between");
    compare_halves(summary);
    check_timing(monitor, summary);
    check_levels(monitor, summary);
}

void emu_i2c_monitor_close(emu_i2c_monitor **monitor)
{
    free(*monitor);
    *monitor = NULL;
}
