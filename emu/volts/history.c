#include "emu/volts/history.h"

#include <math.h>

#define AVERAGED_SAMPLES 256
#define LEAST_CHANGE_V 0.006 /* about one step of the panel's own DAC */

static struct emu_volt_change *change_at(emu_volt_history *history, size_t index)
{
    return &history->changes[(history->oldest + index) % EMU_VOLT_CHANGES_KEPT];
}

static void forget_oldest(emu_volt_history *history)
{
    history->oldest++;
    history->kept--;
}

static void note(emu_volt_history *history, double volts)
{
    if (history->kept &&
        fabs(volts - change_at(history, history->kept - 1)->volts) < LEAST_CHANGE_V)
        return;
    if (history->kept == EMU_VOLT_CHANGES_KEPT) {
        /* Every other one goes, so that the oldest frames still find a voltage of their time. */
        history->kept /= 2;
        for (size_t i = 0; i < history->kept; i++)
            *change_at(history, i) = *change_at(history, 2 * i);
    }
    *change_at(history, history->kept++) = (struct emu_volt_change){history->from, volts};
}

void emu_volt_history_add(emu_volt_history *history, const lvds_voltages *samples)
{
    for (size_t i = 0; i < samples->count; i++) {
        if (!isfinite(samples->volts[i]))
            continue;
        if (history->count == 0)
            history->from = lvds_voltages_tick(samples, i);
        history->sum += samples->volts[i];
        if (++history->count == AVERAGED_SAMPLES) {
            note(history, history->sum / history->count);
            history->sum = history->count = 0;
        }
    }
}

double emu_volt_history_at(emu_volt_history *history, double tick)
{
    while (history->kept > 1 && change_at(history, 1)->tick <= tick)
        forget_oldest(history);
    if (history->kept)
        return change_at(history, 0)->volts;
    return history->count > 0 ? history->sum / history->count : NAN;
}
