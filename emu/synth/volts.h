/* What an oscilloscope would record at the far end of the synthesiser's cable. */
#ifndef EMU_SYNTH_VOLTS_H
#define EMU_SYNTH_VOLTS_H

#include "capture/capture.h"
#include "capture/volts_writer.h"

#define EMU_MAX_LOSS_DB 10

typedef enum emu_probe {
    EMU_PROBE_DIFFERENTIAL, /* P less N */
    EMU_PROBE_LEG,          /* P against ground */
    EMU_PROBE_LEGS          /* P and N on a channel each */
} emu_probe;

typedef struct emu_volts_options {
    double bit_s, rate_hz;
    double swing_v;    /* P less N settles at plus or minus this */
    double rise_s;     /* from 20 % to 80 %, at the driver */
    double noise_v;    /* RMS, on each of the oscilloscope's channels */
    double loss_db;    /* at half the bit rate */
    double reflection; /* its size, as a share of the edge that caused it */
    double reflection_delay_s;
    emu_probe probe;
    uint64_t seed;
    double start_s; /* of the record, in the source's time */
    int64_t samples;
} emu_volts_options;

typedef struct emu_volts emu_volts;

/* Probes the channels "A,B,..." of `source`, or all for NULL. `source` must be seekable and have a
 * time base, and must outlive the result. */
int emu_volts_open(emu_volts **opened, capture *source, const char *channels,
                   const emu_volts_options *options, lvds_error *error);

/* Valid until it is closed. The samples do not depend on the order in which they are asked for. */
const capture_volts_record *emu_volts_record(const emu_volts *self);

/* Closes and clears `*volts`, which may be NULL. */
void emu_volts_close(emu_volts **volts);

#endif
