/* The built-in panels, as profiles. */
#ifndef EMU_PANEL_BUILTIN_H
#define EMU_PANEL_BUILTIN_H

/* The profile of the built-in panel called `name`, in any case; NULL if there is none. */
const char *emu_builtin_profile(const char *name);

#endif
