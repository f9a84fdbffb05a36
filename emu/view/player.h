/* The window's handle on a capture that a worker thread plays. The window says what it needs and
 * takes what is ready; neither waits for the other. */
#ifndef EMU_VIEW_PLAYER_H
#define EMU_VIEW_PLAYER_H

#include "emu/view/shared.h"

typedef struct view_player view_player;

/* What `input` points to must outlive the player. The capture is opened on the worker's thread. */
int view_player_open(view_player **opened, const view_input *input, const window_state *state,
                     const view_player_options *options, lvds_error *error);

/* Brings `scene` up to date, and asks for whatever `state` needs that the scene lacks. What the
 * scene points to stays valid until the next call. */
void view_player_exchange(view_player *player, const window_state *state, window_scene *scene);

/* Exchanges until a paused player has nothing left to do, and its scan has ended. */
void view_player_settle(view_player *player, const window_state *state, window_scene *scene);

void view_player_pause(view_player *player, bool paused);

/* Pauses, and moves by that many frames. */
void view_player_step(view_player *player, int frames);

/* Pauses, and moves to that frame. */
void view_player_go_to(view_player *player, int64_t frame);

/* Moves to `share` of the capture, 0 to 1. */
void view_player_seek(view_player *player, double share);

/* Waits until the capture is open; fails if it cannot be, or if the options do not suit it. */
int view_player_await_open(view_player *player, lvds_error *error);

/* Fails with the damage or lack of a link that playing has met so far, if any. */
int view_player_failure(view_player *player, lvds_error *error);

/* Closes and clears `*player`, which may be NULL. */
void view_player_close(view_player **player);

#endif
