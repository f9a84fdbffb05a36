/* Naming files that cannot be used, with what to do instead. */
#ifndef CAPTURE_OPEN_UNSUPPORTED_H
#define CAPTURE_OPEN_UNSUPPORTED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What a file that starts with `head` is, as the rest of "NAME: ". NULL for one that is `plausible`
 * as a capture and has no other format's signature. */
const char *capture_unsupported_kind(const char *name, const uint8_t *head, size_t size,
                                     bool plausible);

#endif
