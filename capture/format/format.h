/* What a capture format gives to capture_open and capture_writer_open. */
#ifndef CAPTURE_FORMAT_FORMAT_H
#define CAPTURE_FORMAT_FORMAT_H

#include "capture/io/output.h"
#include "capture/io/stream.h"
#include "capture/source.h"

/* Probes see this many bytes, or the whole input if it is shorter. */
#define CAPTURE_PROBE_BYTES 4096

typedef enum capture_rank { CAPTURE_NO_MATCH, CAPTURE_PLAUSIBLE, CAPTURE_CERTAIN } capture_rank;

typedef struct capture_format {
    const char *name;
    capture_rank (*probe)(const uint8_t *head, size_t size); /* NULL: chosen only by name */
    /* On success the capture owns `stream`; on failure the caller still does. The format
     * fills all of the capture's `info`, and applies `options->rate_hz`. */
    int (*open)(capture **opened, capture_stream *stream, const capture_options *options,
                lvds_error *error);
} capture_format;

/* Gets blocks in its own `form` only, and a signal to match. `release` is called whenever `begin`
 * has set `*state`, even if it then failed. */
typedef struct capture_encoder {
    const char *name;
    const char *extension; /* with its dot */
    lvds_form form;
    int (*begin)(void **state, capture_output *output, const lvds_signal *signal,
                 const capture_writer_options *options, lvds_error *error);
    int (*put)(void *state, const lvds_block *block, lvds_error *error);
    int (*end)(void *state, lvds_error *error); /* may be NULL */
    void (*release)(void *state);
} capture_encoder;

extern const capture_format capture_lvds_format, capture_raw_format, capture_saleae_format,
    capture_sr_format, capture_dsl_format, capture_ila_format, capture_vcd_format,
    capture_fst_format, capture_csv_format, capture_isf_format, capture_wfm_format,
    capture_lecroy_format, capture_keysight_format, capture_rigol_format, capture_rohde_format,
    capture_spice_format;
extern const capture_encoder capture_lvds_encoder, capture_raw_encoder, capture_sr_encoder,
    capture_vcd_encoder, capture_csv_encoder;

#endif
