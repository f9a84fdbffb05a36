/* From a source's options, in users' units, to the transmitter's configuration. */
#ifndef EMU_SYNTH_CONFIGURE_H
#define EMU_SYNTH_CONFIGURE_H

#include "emu/synth/options.h"

/* Checks the options, injects their faults and works out the waveform and the capture's length. */
int emu_tx_configure(emu_tx_config *config, const emu_source_options *options, lvds_error *error);

#endif
