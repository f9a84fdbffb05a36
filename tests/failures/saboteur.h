/* Stands in for the allocator and for reading, in every library of the process, and makes one call
 * fail. */
#ifndef TESTS_FAILURES_SABOTEUR_H
#define TESTS_FAILURES_SABOTEUR_H

#include <stdbool.h>

typedef enum sabotage { SABOTAGE_ALLOCATION, SABOTAGE_READ, SABOTAGE_KINDS } sabotage;

/* Makes the call of that kind after the next `spared` fail. */
void saboteur_arm(sabotage kind, long spared);

/* Returns whether it came to that. */
bool saboteur_disarm(void);

/* Grows and shrinks with what is allocated. */
long saboteur_memory_in_use(void);

#endif
