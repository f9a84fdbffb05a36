/* Whether unknown bytes could be headerless samples of a link. */
#ifndef CAPTURE_OPEN_RAW_LIKENESS_H
#define CAPTURE_OPEN_RAW_LIKENESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* True if, in samples of up to 8 bytes, one bit is a steady clock or no bit has moved yet. */
bool capture_could_be_raw(const uint8_t *head, size_t size);

#endif
