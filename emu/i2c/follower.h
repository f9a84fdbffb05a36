/* Follows the I2C traffic in a capture that is being decoded, to keep the picture's registers. */
#ifndef EMU_I2C_FOLLOWER_H
#define EMU_I2C_FOLLOWER_H

#include "lvds/signal.h"
#include "render/picture.h"

typedef struct emu_i2c_follower emu_i2c_follower;

/* `channels` is "SCL,SDA". `signal` must outlive the follower. */
int emu_i2c_follower_open(emu_i2c_follower **opened, const lvds_signal *signal,
                          const char *channels, lvds_error *error);

/* Sets the flags of its two channels. */
void emu_i2c_follower_want(const emu_i2c_follower *follower, bool *wanted);

int emu_i2c_follower_push(emu_i2c_follower *follower, const lvds_block *block, lvds_error *error);

/* Applies to `settings` the writes that ended before tick `time`, and forgets them. */
void emu_i2c_follower_apply(emu_i2c_follower *follower, double time, render_settings *settings);

/* Closes and clears `*follower`, which may be NULL. */
void emu_i2c_follower_close(emu_i2c_follower **follower);

#endif
