#include "emu/i2c/follower.h"

#include <stdlib.h>

#include "emu/i2c/monitor.h"

/* Over a second of a busy bus. Only a link that has stopped giving frames lets it fill, and then
 * the oldest writes are due at the next frame anyway. */
#define QUEUE_SIZE 16384

typedef struct change {
    int64_t time;
    int slot;
    uint8_t value;
} change;

struct emu_i2c_follower {
    emu_i2c_monitor *monitor;
    emu_i2c_chips due; /* the changes that have left the queue and are not yet applied */
    size_t head, count;
    change queue[QUEUE_SIZE];
};

static void take_oldest(emu_i2c_follower *follower)
{
    const change *oldest = &follower->queue[follower->head];
    follower->due.values[oldest->slot] = oldest->value;
    follower->due.known |= EMU_I2C_SLOT(oldest->slot);
    follower->head = (follower->head + 1) % QUEUE_SIZE;
    follower->count--;
}

static void on_set(void *context, int64_t time, int slot, uint8_t value)
{
    emu_i2c_follower *follower = context;
    if (follower->count == QUEUE_SIZE)
        take_oldest(follower);
    follower->queue[(follower->head + follower->count++) % QUEUE_SIZE] =
        (change){time, slot, value};
}

int emu_i2c_follower_open(emu_i2c_follower **opened, const lvds_signal *signal,
                          const char *channels, lvds_error *error)
{
    *opened = calloc(1, sizeof **opened);
    if (!*opened)
        return lvds_fail_memory(error);
    emu_i2c_hooks hooks = {.set = on_set, .context = *opened};
    int status = emu_i2c_monitor_open(&(*opened)->monitor, signal, channels, hooks, error);
    if (status < 0)
        emu_i2c_follower_close(opened);
    return status;
}

void emu_i2c_follower_want(const emu_i2c_follower *follower, bool *wanted)
{
    emu_i2c_monitor_want(follower->monitor, wanted);
}

int emu_i2c_follower_push(emu_i2c_follower *follower, const lvds_block *block, lvds_error *error)
{
    return emu_i2c_monitor_push(follower->monitor, block, error);
}

void emu_i2c_follower_apply(emu_i2c_follower *follower, double time, render_settings *settings)
{
    while (follower->count && (double)follower->queue[follower->head].time < time)
        take_oldest(follower);
    emu_i2c_chips_apply(&follower->due, settings);
    follower->due.known = 0;
}

void emu_i2c_follower_close(emu_i2c_follower **follower)
{
    if (*follower)
        emu_i2c_monitor_close(&(*follower)->monitor);
    free(*follower);
    *follower = NULL;
}
