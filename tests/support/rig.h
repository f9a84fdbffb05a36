/* A test bench for detection: a synthesised link, probed in any order among other signals, and run
 * through the decoder. It needs no test framework, so that the sweep can use it too. */
#ifndef TESTS_SUPPORT_RIG_H
#define TESTS_SUPPORT_RIG_H

#include "emu/decode/decoder.h"
#include "emu/synth/source.h"

/* What a probe may be on, besides a channel of the source. */
enum { RIG_IDLE = -1, RIG_SQUARE = -2, RIG_RANDOM = -3 };

typedef struct rig_probe {
    char name[48];
    int channel;
    bool inverted;
    double bits; /* for RIG_SQUARE and RIG_RANDOM, the time between steps in bits of the link */
} rig_probe;

#define RIG_MAX_PROBES 64

typedef struct rig {
    emu_source_options source;
    int probe_count;
    rig_probe probes[RIG_MAX_PROBES];
    double skip_clocks, keep_clocks; /* the part that is captured; keeping 0 means all the rest */
    emu_link_options link;
} rig;

/* One frame of the scene at 4.13 samples per bit, with the source's own channels and names. */
rig rig_plain(const char *layout, const char *map, int width, int height);

void rig_add(rig *setup, const char *name, int channel, bool inverted, double bits);

/* Puts the probes in a seeded order and names them D0, D1, ... */
void rig_shuffle(rig *setup, uint64_t seed);

typedef struct rig_result {
    int status;
    lvds_error error;
    lvds_detection detection;
    lvds_findings findings;
    int complete, partial;
    bool exact; /* there were complete frames, and they were the last ones sent */
} rig_result;

/* Decodes as `decode` does, so the findings are not all there. */
void rig_decode(const rig *setup, rig_result *result);

/* Decodes as `decode` does and as `info` does. It is exact only if both are. */
void rig_run(const rig *setup, rig_result *result);

/* The ids, with a space before each. */
#define RIG_IDS_SIZE 512
const char *rig_ids(const lvds_findings *findings, char ids[RIG_IDS_SIZE]);

#endif
