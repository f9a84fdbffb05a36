/* Faults that the source can inject: one for each finding that diagnosis can make. */
#ifndef EMU_SYNTH_FAULT_H
#define EMU_SYNTH_FAULT_H

#include "emu/synth/options.h"

typedef struct emu_fault {
    const char *id;       /* the finding that it should lead to */
    const char *argument; /* what may follow "=", or NULL if nothing may */
    const char *summary;  /* what it does, and its default */
    /* `argument` is NULL for the default. */
    int (*apply)(emu_tx_config *config, const char *argument, lvds_error *error);
    /* If set, the argument is a list with this default, and `apply` is called for each item. */
    const char *default_list;
} emu_fault;

/* The faults, then NULL. */
const emu_fault *emu_fault_at(size_t index);

/* Applies "ID" or "ID=ARG". */
int emu_fault_apply(emu_tx_config *config, const char *text, lvds_error *error);

#endif
