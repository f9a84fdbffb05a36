/* liblvdsemu: a software panel for 7:1 LVDS display links. Give it a capture, samples or words, and
 * get frames, measurements, findings and a data-sheet check; or give it a picture and get lanes.
 *
 * A function that can fail returns a negative lvdsemu_status and fills `error`, which may be NULL.
 * The library has no global state and never prints. One thread uses a decoder at a time.
 *
 * Structs may grow at the end in later versions: start options from lvdsemu_default_options, and
 * reach the others only through the pointers that the library gives. */
#ifndef LVDSEMU_H
#define LVDSEMU_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define LVDSEMU_API __attribute__((visibility("default")))
#else
#define LVDSEMU_API
#endif

/* Such as "1.0.0". */
LVDSEMU_API const char *lvdsemu_version(void);

typedef enum lvdsemu_status {
    LVDSEMU_OK = 0,
    LVDSEMU_ERR_USAGE = -1,   /* the call or the options make no sense */
    LVDSEMU_ERR_INPUT = -2,   /* unreadable, foreign or damaged input */
    LVDSEMU_ERR_LIMIT = -3,   /* input past a stated limit */
    LVDSEMU_ERR_NO_LINK = -4, /* readable input that holds no link */
    LVDSEMU_ERR_OUTPUT = -5,  /* a temporary file could not be written */
    LVDSEMU_ERR_MEMORY = -6
} lvdsemu_status;

typedef struct lvdsemu_error {
    char message[1024]; /* place, cause and remedy, with no final newline */
} lvdsemu_error;

/* The command line's options of the same names. NULL and 0 leave a part to the file, then to the
 * panel, then to detection. Strings are copied. */
typedef struct lvdsemu_options {
    size_t size;          /* of this struct as the caller knows it */
    const char *ports[4]; /* each "CLK,D0,D1,D2[,D3[,D4]]", by name or index, in pixel order */
    const char *layout;   /* "single", "dual", "split", "quad" or "quad-interleaved" */
    const char *mapping;  /* "jeida-18", "vesa-24" and so on, or a map file */
    const char *invert;   /* "A[,B...]": channels whose P and N are exchanged */
    const char *panel;    /* a built-in panel, a modeline, or a file that describes a panel */
    double clock_hz;      /* the link clock, where the input has no time base */
    const char *format;   /* of a capture; only "raw" ever needs naming */
    double rate_hz;       /* of a raw capture */
    int channels;         /* likewise */
    int threads;          /* that read a capture, the caller's included; 0 starts none */
    size_t max_queued;    /* frames that may wait to be taken before the oldest go; 0: any number */
    const char *de_active; /* "low" or "high": the level of DE during a line */
    const char *link;      /* a link file; the options above override it */
    const char *learn;     /* a PNG or PPM file that the source shows, to learn the wiring from */
    int eyes; /* not 0: measure the eye of each analog lane of a capture, which is slower */
} lvdsemu_options;

static inline lvdsemu_options lvdsemu_default_options(void)
{
    lvdsemu_options options;
    memset(&options, 0, sizeof options);
    options.size = sizeof options;
    return options;
}

/* Decoding. In every way to open a decoder, `options` may be NULL. */

typedef struct lvdsemu_decoder lvdsemu_decoder;

/* Reads a file in any format that the program reads, or standard input for "-". */
LVDSEMU_API int lvdsemu_open_capture(lvdsemu_decoder **decoder, const char *path,
                                     const lvdsemu_options *options, lvdsemu_error *error);

/* Takes samples of `channels` wires, named D0, D1 and so on. A sample is (channels + 7) / 8 bytes,
 * with channel c in bit c % 8 of byte c / 8. One sample per bit will do if they are taken on the
 * bit clock. `rate_hz` may be 0 if it is not known. */
LVDSEMU_API int lvdsemu_open_samples(lvdsemu_decoder **decoder, int channels, double rate_hz,
                                     const lvdsemu_options *options, lvdsemu_error *error);

/* Takes the 7-bit words of 1, 2 or 4 ports of 3 to 5 lanes, named p0_d0, p0_d1 and so on. Each
 * clock gives ports * lanes bytes, port by port; the first bit on the wire is bit 6. */
LVDSEMU_API int lvdsemu_open_words(lvdsemu_decoder **decoder, int ports, int lanes,
                                   const lvdsemu_options *options, lvdsemu_error *error);

/* The levels of a simulated transmitter's pins from `time` on. Bit port * (lanes + 1) is a port's
 * clock, and its lanes follow. */
typedef struct lvdsemu_change {
    int64_t time; /* in ticks; it never falls, and of several changes at one time the last counts */
    uint64_t levels;
} lvdsemu_change;

/* Takes a lvdsemu_change whenever a pin changes, so it needs no bit clock. The pins are named
 * p0_clk, p0_d0 and so on. `tick_s` is the length of a tick in seconds, or 0 if it is not known. */
LVDSEMU_API int lvdsemu_open_pins(lvdsemu_decoder **decoder, int ports, int lanes, double tick_s,
                                  const lvdsemu_options *options, lvdsemu_error *error);

/* Adds `count` samples, changes, or clocks of words. Any count is efficient, even 1. Frames come
 * some time after their last pixel, and none before the link has been worked out. */
LVDSEMU_API int lvdsemu_push(lvdsemu_decoder *decoder, const void *data, size_t count,
                             lvdsemu_error *error);

/* Nothing more will be pushed: decodes what is left. */
LVDSEMU_API int lvdsemu_finish(lvdsemu_decoder *decoder, lvdsemu_error *error);

typedef struct lvdsemu_frame {
    int width, height;
    int depth; /* bits per colour on the link: 6, 8 or 10 */
    /* Rows of 3 * width bytes. Six bits are widened as v << 2 | v >> 4; ten give their top eight.
     */
    const uint8_t *rgb;
    const uint8_t *low_bits; /* at depth 10, the other two of each as 00BBGGRR; else NULL */
    int64_t index;           /* counts every frame from 0, partial ones too */
    double time_s;           /* when its first line began; NaN if there is no time base */
    bool complete;           /* the input spans all its lines */
    bool damaged;            /* some of its pixels are missing or cannot be trusted */
} lvdsemu_frame;

/* Returns 1 with the next frame, valid until the next call; or 0 at the end of a capture, or until
 * more is pushed. An error comes only after every frame before it, and then stays. */
LVDSEMU_API int lvdsemu_next_frame(lvdsemu_decoder *decoder, const lvdsemu_frame **frame,
                                   lvdsemu_error *error);

/* Makes the frame that lvdsemu_next_frame last gave the caller's own, without a copy. It then
 * outlives the decoder, until lvdsemu_free_frame. NULL if there is none, or it was kept already. */
LVDSEMU_API lvdsemu_frame *lvdsemu_keep_frame(lvdsemu_decoder *decoder);

/* `frame` may be NULL. */
LVDSEMU_API void lvdsemu_free_frame(lvdsemu_frame *frame);

/* Writes a PNG file, of 16 bits a colour if the frame has `low_bits`. */
LVDSEMU_API int lvdsemu_save_frame(const lvdsemu_frame *frame, const char *path,
                                   lvdsemu_error *error);

typedef struct lvdsemu_finding {
    const char *id;      /* such as "inverted-pair" */
    const char *message; /* what is wrong, the evidence, and the fix */
    /* Where it first happened, and on how many lines or occasions. A fault of the whole link has
     * -1 and NaN here. */
    int64_t frame;
    int line;
    double time_s;
    int64_t count;
} lvdsemu_finding;

typedef enum lvdsemu_verdict { LVDSEMU_PASS, LVDSEMU_FAIL, LVDSEMU_UNMEASURABLE } lvdsemu_verdict;

/* One limit of the panel's data sheet. Figures are NaN where there are none. */
typedef struct lvdsemu_check {
    const char *id; /* such as "hfront" */
    lvdsemu_verdict verdict;
    double measured; /* the worst value seen */
    double min, max;
    const char *unit;
    const char *note;          /* why it is unmeasurable or what a failure means; may be empty */
    int64_t count, violations; /* how many values were seen, and how many were past the limit */
    int64_t frame;             /* of the first violation; -1 if there is none, or no such place */
    int line;                  /* likewise */
    double time_s;
} lvdsemu_check;

/* The timing of a run of frames. Its members mean the same as in the report. */
typedef struct lvdsemu_mode {
    int64_t first_frame, frames;
    double clock_hz, refresh_hz;
    int hactive, hfront, hsync, hback, htotal;
    int vactive, vfront, vsync, vback, vtotal;
    const char *hsync_active, *vsync_active;
} lvdsemu_mode;

/* The channels of one port. A wire that was not probed is NULL, and its bits read as 0. */
typedef struct lvdsemu_port {
    const char *clock;
    int lane_count;
    const char *lanes[5];
} lvdsemu_port;

typedef struct lvdsemu_analog_channel {
    const char *name;
    double min_v, max_v; /* its lowest and highest sample */
} lvdsemu_analog_channel;

/* The eye of an analog lane. Its figures are NaN if the lane never moved. */
typedef struct lvdsemu_eye {
    const char *channel;
    int port, lane;
    double height_mv;        /* the lowest one less the highest zero, in the middle of the eye */
    double width_ps;         /* a bit's time less the spread of the crossings */
    lvdsemu_verdict verdict; /* against the receiver's mask */
    int64_t bits, violations;
} lvdsemu_eye;

/* What the input cannot tell is -1 for a count and NaN for any other figure. */
typedef struct lvdsemu_report {
    const char *layout, *mapping;
    double clock_hz, refresh_hz;
    int hactive, hfront, hsync, hback, htotal; /* pixels of the whole panel */
    int vactive, vfront, vsync, vback, vtotal; /* lines */
    const char *hsync_active, *vsync_active;   /* "low", "high", or NULL if there is no such sync */
    int64_t complete_frames, partial_frames;
    double skew_left_right_clocks; /* by which the right half is later */
    double skew_even_odd_ns[2];    /* by which each odd port is later */
    /* Every list ends with NULL. */
    const lvdsemu_finding *const *findings;  /* a healthy link has none */
    const lvdsemu_finding *const *ambiguous; /* what the picture could not settle */
    const lvdsemu_check *const *checks;      /* against the options' panel; empty without one */
    int failed_checks;
    /* More than one if the source changed its mode; the timing above is that of the most frames. */
    const lvdsemu_mode *const *modes;
    const char *const *doubts;        /* why the frames may not be those that were sent */
    const char *const *problems;      /* each finding and each failed check, as a sentence */
    const lvdsemu_port *const *ports; /* in pixel order */
    const char *const *inverted;      /* the channels that are read with P and N exchanged */
    const lvdsemu_analog_channel *const *analog_channels;
    const lvdsemu_eye *const *eyes; /* if the options ask for them */
} lvdsemu_report;

/* What has been measured so far, valid until the next call; NULL while no link is known. */
LVDSEMU_API const lvdsemu_report *lvdsemu_measure(lvdsemu_decoder *decoder);

/* Writes the link as it is now known to a link file, for the option `link`. */
LVDSEMU_API int lvdsemu_save_link(lvdsemu_decoder *decoder, const char *path, lvdsemu_error *error);

/* What the commands print as warnings: something odd in the capture or the panel's file that did
 * not stop the reading, then the report's `doubts` so far. The list ends with NULL, and is valid
 * until the next call. */
LVDSEMU_API const char *const *lvdsemu_warnings(lvdsemu_decoder *decoder);

/* `decoder` may be NULL. */
LVDSEMU_API void lvdsemu_close(lvdsemu_decoder *decoder);

/* Serialising. */

/* One period of video, from the middle of one vertical blanking to the middle of the next, so that
 * one may follow another. The clock lane, which is left out, repeats the word 1100011. */
typedef struct lvdsemu_lanes {
    int ports, lanes;
    size_t count;         /* clocks */
    const uint8_t *words; /* as lvdsemu_open_words takes them */
    double clock_hz;
} lvdsemu_lanes;

/* Sends a picture laid out as in lvdsemu_frame; `low_bits` may be NULL. Of the options it reads
 * `panel`, whose size the picture must have, and `layout`, `mapping`, `de_active` and `clock_hz`.
 * What they leave open is single, vesa-24, and a mode of the picture's size. */
LVDSEMU_API int lvdsemu_serialise(lvdsemu_lanes **lanes, int width, int height, const uint8_t *rgb,
                                  const uint8_t *low_bits, const lvdsemu_options *options,
                                  lvdsemu_error *error);

/* `lanes` may be NULL. */
LVDSEMU_API void lvdsemu_free_lanes(lvdsemu_lanes *lanes);

#ifdef __cplusplus
}
#endif

#endif
