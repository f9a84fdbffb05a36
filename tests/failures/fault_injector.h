/* Stands in for the allocator and for reading, in every library of the process, and makes one call
 * fail. */
#ifndef TESTS_FAILURES_FAULT_INJECTOR_H
#define TESTS_FAILURES_FAULT_INJECTOR_H

#include <stdbool.h>

typedef enum sabotage { SABOTAGE_ALLOCATION, SABOTAGE_READ, SABOTAGE_KINDS } sabotage;

/* Makes the call of that kind after the next `spared` fail. */
void fault_injector_arm(sabotage kind, long spared);

/* Returns whether it came to that. */
bool fault_injector_disarm(void);

/* Grows and shrinks with what is allocated. */
long fault_injector_memory_in_use(void);

/* How much of that the last failure may have cost without our being to blame. libzip 1.7 loses one
 * small block of its own if it runs out of memory while it opens a member. */
long fault_injector_memory_excused(void);

#endif
