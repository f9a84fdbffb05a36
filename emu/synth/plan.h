/* The former names of what configure.h declares, which emu/library still uses. */
#include "emu/synth/configure.h"
#define emu_plan emu_tx_config
#define emu_plan_make emu_tx_configure
