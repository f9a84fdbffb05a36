/* What the user does, and what that asks of the program. */
#ifndef RENDER_WINDOW_EVENT_H
#define RENDER_WINDOW_EVENT_H

/* A key is its ASCII character, or one of these. */
enum {
    WINDOW_KEY_LEFT = 0x100,
    WINDOW_KEY_RIGHT,
    WINDOW_KEY_UP,
    WINDOW_KEY_DOWN,
    WINDOW_KEY_PAGE_UP,
    WINDOW_KEY_PAGE_DOWN,
    WINDOW_KEY_HOME,
    WINDOW_KEY_END,
    WINDOW_KEY_BACK_TAB,
    WINDOW_KEY_FULL_SCREEN,
    WINDOW_KEY_MENU,
    WINDOW_KEY_OPEN,
    WINDOW_KEY_COMPARE,
    WINDOW_KEY_RELOAD,
    WINDOW_KEY_SAVE_FRAME,
    WINDOW_KEY_SAVE_REPORT,
    WINDOW_KEY_SAVE_LINK,
    WINDOW_KEY_ESCAPE = 0x1b
};

typedef enum window_event_kind {
    WINDOW_KEY,
    WINDOW_MOVE,
    WINDOW_PRESS,
    WINDOW_RELEASE,
    WINDOW_WHEEL
} window_event_kind;

typedef struct window_event {
    window_event_kind kind;
    int key;
    double x, y;   /* of the pointer, in points; negative when it has left */
    int direction; /* a press: 1 for the left button, -1 for the right. The wheel: 1 for up */
} window_event;

/* What an event asks for beyond a change of state. */
typedef enum window_command_kind {
    WINDOW_NOTHING,
    WINDOW_TOGGLE_PAUSE,
    WINDOW_PAUSE,
    WINDOW_STEP,  /* by `amount` frames */
    WINDOW_SEEK,  /* to `amount`, a share of the capture */
    WINDOW_GO_TO, /* pauses at the frame `amount` */
    WINDOW_SAVE_SCREENSHOT,
    WINDOW_SAVE_FRAME,
    WINDOW_SAVE_REPORT,
    WINDOW_SAVE_LINK,
    WINDOW_TOGGLE_FULL_SCREEN,
    WINDOW_OPEN, /* `path`: a capture, or a picture to compare with */
    WINDOW_CHOOSE_CAPTURE,
    WINDOW_CHOOSE_REFERENCE,
    WINDOW_RELOAD,
    WINDOW_QUIT
} window_command_kind;

typedef struct window_command {
    window_command_kind kind;
    double amount;
    const char *path;
} window_command;

#endif
