/* Naming files that cannot be used, with what to do instead. */
#ifndef CAPTURE_OPEN_UNSUPPORTED_H
#define CAPTURE_OPEN_UNSUPPORTED_H

#include <stddef.h>
#include <stdint.h>

/* What a file that starts with `head` is known to be, as the rest of "NAME: "; or NULL. */
const char *capture_unsupported_kind(const uint8_t *head, size_t size);

/* The same for a file that nothing recognised, going by its name too. Never NULL. */
const char *capture_unknown_kind(const char *name, const uint8_t *head, size_t size);

#endif
