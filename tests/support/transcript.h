/* A whole capture of edges, spelt out so that a table of cases can say what to expect. */
#ifndef TESTS_SUPPORT_TRANSCRIPT_H
#define TESTS_SUPPORT_TRANSCRIPT_H

#include "capture/capture.h"

typedef struct transcript {
    /* Each channel's name, first level and edges, then each bus and the span, with any gaps:
     * "a=0@5,7 d[1]=1 d[0]=0 d:1,2 [0|6..9)". Empty if the capture cannot be opened. */
    const char *text;
    const char *problem; /* the error, else the warning, else "" */
    int status;
    double tick_s, resolution_s, samplerate_hz;
    bool clocked;
} transcript;

/* Times are rounded to `unit_s`, or given in ticks where there is no time base. */
transcript transcribe(const char *path, const capture_options *options, double unit_s);

typedef struct text_case {
    const char *title, *content;
    double unit_s; /* 0: it must have no time base */
    const char *expected;
    const char *problem; /* part of it; NULL for none */
    int status;
} text_case;

void assert_text_cases(const text_case *cases, size_t count);

/* Asserts that what the shell command prints is refused as past a limit, with this in the message.
 */
void assert_past_limit(const char *command, const char *message);

#endif
