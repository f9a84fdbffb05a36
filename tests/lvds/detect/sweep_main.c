/* `sweep FIRST COUNT` decodes that range of seeded links, lists each one that was not exact, and
 * fails if detection falls short of its targets. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/sweep.h"

static void print_miss(long seed, const sweep_case *made, const rig_result *result)
{
    static lvds_findings wrong;
    char listed[RIG_IDS_SIZE], ids[RIG_IDS_SIZE];
    printf("%ld: %s: ", seed, made->summary);
    if (result->status < 0) {
        printf("FAILED: %s\n", result->error.message);
        return;
    }
    const lvds_link *link = &result->detection.link;
    sweep_wrong_answers(&made->setup, link, &wrong);
    printf("%s as %s %s; wrong:%s; listed:%s\n",
           sweep_is_flagged(&made->setup, result) ? "flagged" : "WRONG", link->layout->name,
           link->map.name, rig_ids(&wrong, ids), rig_ids(&result->detection.ambiguous, listed));
}

static void print_score(const char *name, const sweep_score *score)
{
    printf("%-16s %6d %6d %8d %6d %15d\n", name, score->links, score->exact, score->flagged,
           score->links - score->exact - score->flagged, score->exact_and_sure);
}

int main(int argc, char **argv)
{
    static const char *const kinds[SWEEP_KINDS] = {"photograph-like", "desktop-like",
                                                   "test pattern"};
    static sweep_case made;
    static rig_result result;
    sweep_score scores[SWEEP_KINDS] = {0}, all = {0};
    if (argc != 3) {
        fputs("usage: sweep FIRST COUNT\n", stderr);
        return 2;
    }
    long first = strtol(argv[1], NULL, 10), count = strtol(argv[2], NULL, 10);
    for (long seed = first; seed < first + count; seed++) {
        sweep_make((uint64_t)seed, false, &made);
        rig_decode(&made.setup, &result);
        sweep_count(&scores[made.kind], &made.setup, &result);
        sweep_count(&all, &made.setup, &result);
        if (!result.exact)
            print_miss(seed, &made, &result);
        fflush(stdout);
    }
    printf("\n%-16s %6s %6s %8s %6s %15s\n", "", "links", "exact", "flagged", "wrong",
           "exact and sure");
    for (int kind = 0; kind < SWEEP_KINDS; kind++)
        print_score(kinds[kind], &scores[kind]);
    print_score("all", &all);
    return 100 * (all.exact + all.flagged) < 99 * all.links ||
           100 * scores[SWEEP_PHOTO].exact < 95 * scores[SWEEP_PHOTO].links;
}
