/* The file dialog of the desktop's portal, org.freedesktop.portal.FileChooser on the session bus.
 */
#ifndef EMU_VIEW_PORTAL_H
#define EMU_VIEW_PORTAL_H

#include <limits.h>
#include <stdatomic.h>
#include <stdbool.h>

/* Waits for the user or for `*cancelled`, and leaves `path` alone unless a file was chosen. Returns
 * false if there is no such portal, or it fails. One thread uses it at a time. */
bool view_ask_portal(const char *title, const char *folder, char path[PATH_MAX],
                     const atomic_bool *cancelled);

/* Reads "file:///a%20b". Returns false for any other kind of address. */
bool view_path_of_uri(const char *uri, char path[PATH_MAX]);

#endif
