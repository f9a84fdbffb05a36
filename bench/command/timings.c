#include "bench/command/timings.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lvds/util.h"

void bench_add_time(bench_timings *timings, double seconds)
{
    if (timings->count == BENCH_MOST_TIMINGS)
        return;
    size_t at = timings->count++;
    for (; at > 0 && timings->seconds[at - 1] > seconds; at--)
        timings->seconds[at] = timings->seconds[at - 1];
    timings->seconds[at] = seconds;
}

double bench_median(const bench_timings *timings)
{
    size_t count = timings->count;
    return count ? (timings->seconds[(count - 1) / 2] + timings->seconds[count / 2]) / 2 : NAN;
}

double bench_spread(const bench_timings *timings)
{
    size_t quarter = timings->count / 4;
    if (timings->count == 0)
        return NAN;
    return (timings->seconds[timings->count - 1 - quarter] - timings->seconds[quarter]) /
           bench_median(timings);
}

uint64_t bench_checksum(uint64_t sum, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    for (size_t at = 0; at < size; at += 8) {
        uint64_t word = 0;
        if (size - at >= 8)
            word = lvds_load64(bytes + at);
        else
            memcpy(&word, bytes + at, size - at);
        sum = ((sum << 7 | sum >> 57) ^ word) * 0x9e3779b97f4a7c15u;
    }
    return sum;
}

/* Copies what follows `key` on the first line that starts with it. */
static bool read_line(const char *path, const char *key, char *value, size_t size)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return false;
    char line[256];
    bool found = false;
    while (!found && fgets(line, sizeof line, file))
        found = strncmp(line, key, strlen(key)) == 0;
    fclose(file);
    if (!found)
        return false;
    const char *rest = line + strlen(key);
    rest += strspn(rest, " \t:");
    snprintf(value, size, "%.*s", (int)strcspn(rest, "\n"), rest);
    return true;
}

void bench_cpu_name(char *name, size_t size)
{
    char family[16], model[16];
    if (!read_line("/proc/cpuinfo", "model name", name, size))
        snprintf(name, size, "unknown processor");
    if (read_line("/proc/cpuinfo", "cpu family", family, sizeof family) &&
        read_line("/proc/cpuinfo", "model\t", model, sizeof model))
        lvds_append(name, size, " (family %s, model %s)", family, model);
}

size_t bench_cache_bytes(void)
{
    char kib[32];
    bool known = read_line("/sys/devices/system/cpu/cpu0/cache/index3/size", "", kib, sizeof kib);
    return known ? strtoul(kib, NULL, 10) << 10 : 0;
}
