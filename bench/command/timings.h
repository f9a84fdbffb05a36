/* Repeated timings of one piece of work, and the checksums that verify what was timed. */
#ifndef BENCH_COMMAND_TIMINGS_H
#define BENCH_COMMAND_TIMINGS_H

#include <stddef.h>
#include <stdint.h>

#define BENCH_MOST_TIMINGS 512

/* All zero holds none. Timings beyond the most are dropped. */
typedef struct bench_timings {
    size_t count;
    double seconds[BENCH_MOST_TIMINGS];
} bench_timings;

void bench_add_time(bench_timings *timings, double seconds);

/* NaN if there are no timings. */
double bench_median(const bench_timings *timings);

/* The distance between the quartiles, as a share of the median. */
double bench_spread(const bench_timings *timings);

/* Goes on from `sum`. The result does not depend on cuts at multiples of eight bytes. */
uint64_t bench_checksum(uint64_t sum, const void *data, size_t size);

/* The processor's name, and the bytes in its last-level cache (0 if not known). */
void bench_cpu_name(char *name, size_t size);
size_t bench_cache_bytes(void);

#endif
