/* Replaces the allocator and the read calls, in every library of the process, and makes one call
 * fail. */
#ifndef TESTS_FAILURES_FAULT_INJECTOR_H
#define TESTS_FAILURES_FAULT_INJECTOR_H

#include <stdbool.h>

typedef enum fault_kind { FAULT_ALLOCATION, FAULT_READ, FAULT_KINDS } fault_kind;

/* Lets that many calls of the kind succeed, and makes the next one fail. */
void fault_injector_arm(fault_kind kind, long successes);

/* Returns whether a call was made to fail. */
bool fault_injector_disarm(void);

/* Grows and shrinks with what is allocated. */
long fault_injector_memory_in_use(void);

/* How much of that the last failure may have leaked inside another library. libzip 1.7 loses one
 * small block of its own if it runs out of memory while it opens a member. */
long fault_injector_memory_tolerated(void);

#endif
