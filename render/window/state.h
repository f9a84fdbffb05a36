/* What the user has chosen. Plain data, which input changes and everything else reads. */
#ifndef RENDER_WINDOW_STATE_H
#define RENDER_WINDOW_STATE_H

#include "render/picture.h"
#include "render/window/scene.h"

/* The rows of window_views (tabs.h). */
typedef enum window_tab {
    WINDOW_PICTURE,
    WINDOW_SKEW,
    WINDOW_WIRE,
    WINDOW_MARGINS,
    WINDOW_REPORT,
    WINDOW_EYE,
    WINDOW_WAVES,
    WINDOW_WIRING,
    WINDOW_TAB_COUNT
} window_tab;

/* Changes to the link as it was opened; all zero changes nothing. */
typedef struct window_rewiring {
    const lvds_map *map;
    const lvds_layout *layout;
    int order;        /* which order of the ports: see window_port_order */
    uint32_t flipped; /* bit WINDOW_WIRES * port + wire, by the ports' places as opened */
    bool de_flipped;
    /* Unless `edition` is 0, the capture is opened anew under `wired`, and the changes above apply
     * to that. Each link that the user makes has an edition of its own. */
    unsigned edition;
    lvds_named_link wired;
} window_rewiring;

static inline bool window_changes_opened_link(const window_rewiring *rewiring)
{
    return rewiring->map || rewiring->layout || rewiring->order || rewiring->flipped ||
           rewiring->de_flipped;
}

typedef enum window_field_kind {
    WINDOW_NO_FIELD,
    WINDOW_LAYOUT_FIELD,
    WINDOW_MAP_FIELD,
    WINDOW_ORDER_FIELD,
    WINDOW_DE_FIELD,
    WINDOW_START_FIELD,
    WINDOW_CHANNEL_FIELD,
    WINDOW_POLARITY_FIELD,
    WINDOW_SLOT_FIELD
} window_field_kind;

/* A part of the link that the Wiring view can change. */
typedef struct window_field {
    window_field_kind kind;
    int port, wire, slot;
} window_field;

typedef struct window_wiring_state {
    int port;          /* whose wires are shown */
    window_field open; /* whose list is shown */
    int scroll;        /* columns of that list */
    unsigned edits;
} window_wiring_state;

/* What the synthesiser sends. */
typedef struct window_faults {
    int pattern; /* among the scene's patterns */
    double skew_lr_clocks, skew_eo_ns, jitter_ps, ber;
} window_faults;

/* The choices that change what is decoded. */
typedef struct window_settings {
    window_rewiring rewiring;
    bool no_deskew;
    render_settings picture;
    window_faults faults;
} window_settings;

typedef enum window_difference {
    WINDOW_NO_DIFFERENCE,
    WINDOW_FROM_PREVIOUS,
    WINDOW_FROM_REFERENCE
} window_difference;

/* What the Picture view shows of a frame; all zero is all of it. */
typedef struct window_filter {
    int port;       /* 1 + the port that is shown alone */
    int plane;      /* 1 + the bit plane that is shown alone: red from its top bit, green, blue */
    int difference; /* a window_difference */
} window_filter;

typedef enum window_drag {
    WINDOW_NO_DRAG,
    WINDOW_PRESSING_PICTURE, /* not yet moved: letting go picks the pixel */
    WINDOW_PANNING,
    WINDOW_SCRUBBING,
    WINDOW_SLIDING,
    WINDOW_PICKING_LINE,
    WINDOW_VIEW_DRAG /* the current view follows the pointer itself */
} window_drag;

/* The Waves view, in the capture's ticks. All zero is how it opens. */
typedef struct window_waves_state {
    double span; /* in sight; infinite for the whole capture, 0 until one is chosen */
    bool moved;  /* it is centred on `centre`, and not on the pixel being followed */
    double centre;
    int first_row;
    int cursor_count;
    double cursors[2];
    double pressed_x; /* where the drag under way began */
} window_waves_state;

typedef struct window_state {
    double width, height; /* points */
    double scale;         /* device pixels to a point */
    window_tab tab;
    bool help, menu;
    bool sidebar_toggled; /* the controls are shown in a narrow window, or hidden in a wide one */
    double sidebar_scroll, report_scroll;
    double report_height; /* as last drawn */

    double zoom;               /* device pixels to a pixel, whole if above 1; 0 fits */
    double centre_x, centre_y; /* the place in the picture that is midway across the view */
    int blanking;
    window_filter filter;
    int pixel_x, pixel_y; /* the pixel being followed; negative until one is picked */
    int wire_words;       /* how many words the Wire view spans */
    int eye;              /* 1 + the eye diagram that is shown alone */
    window_waves_state waves;
    struct {
        int64_t frame; /* negative until there is one */
        int line;
    } goal; /* the last place that was gone to, by a mark or a chart */

    window_wiring_state wiring;
    window_settings settings, initial;
    int lane;    /* which wire the Polarity control acts on; past the last is DE */
    int half;    /* which registers the controls act on: 0 both halves', 1 left, 2 right */
    int level;   /* which register the Value control acts on, from register 1 */
    int white_k; /* the white point that the registers were worked out for, or 0 */

    double pointer_x, pointer_y; /* negative when outside */
    window_drag drag;
    int dragged; /* which slider or plot */
} window_state;

window_state window_state_initial(const window_settings *settings);

/* The pixel being followed, within `frame`; until one is picked, the first past the middle. */
void window_followed_pixel(const window_state *state, const lvds_frame *frame, int *x, int *y);

/* Fills `from` with the `order`th order of `count` ports: place p takes the port opened as from[p].
 * Order 0 leaves them be. Returns how many orders there are. */
int window_port_order(int count, int order, int from[LVDS_MAX_PORTS]);

#endif
