/* The capture behind every oscilloscope's own format. It reads the waveforms of one or more records
 * in step, so that the legs of a pair are subtracted even when each has a file of its own. */
#ifndef CAPTURE_SCOPE_READER_H
#define CAPTURE_SCOPE_READER_H

#include "capture/scope/record.h"
#include "capture/source.h"

/* Describes the file `record->stream`. */
typedef int capture_record_parser(capture_record *record, const capture_options *options,
                                  lvds_error *error);

/* As a capture_format's `open`. */
int capture_scope_open(capture **opened, const char *format, capture_record_parser *parse,
                       capture_stream *stream, const capture_options *options, lvds_error *error);

/* Whether these all came from capture_scope_open, and were sampled in step. */
bool capture_scope_can_join(capture *const *parts, size_t count);

/* Makes one capture of those. On success it owns them. */
int capture_scope_join(capture **opened, const char *name, capture *const *parts, size_t count,
                       const capture_options *options, lvds_error *error);

#endif
