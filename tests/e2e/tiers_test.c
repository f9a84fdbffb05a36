#include "lvds/cpu.h"
#include "tests/support/support.h"

TestSuite(tiers, .timeout = 240);

#define SYNTH "lvdsemu synth --size 128x48 --frames 3 --jitter 100 --format vcd -o - --isa %s"
#define DECODE "lvdsemu decode --white-point 6000 --dither frc -o - "

Test(tiers, every_tier_thread_count_and_way_of_reading_gives_the_same_bytes)
{
    run_ok(SYNTH " >a.vcd && lvdsemu convert a.vcd --rate 2G -o a.sr", "scalar");
    run_ok(DECODE "a.sr --isa scalar --threads 1 --io plain >expected && test -s expected");
    for (lvds_isa isa = LVDS_ISA_SCALAR; isa < LVDS_ISA_COUNT; isa++) {
        const char *name = lvds_isa_name(isa);
        if (!lvds_isa_available(isa)) {
            cr_assert_eq(run(DECODE "a.sr --isa %s", name).status, 2);
            continue;
        }
        run_ok(SYNTH " | cmp - a.vcd", name);
        run_ok(DECODE "a.sr --isa %s | cmp - expected", name);
        run_ok(DECODE "a.vcd --isa %s | cmp - expected", name);
        run_ok("cat a.sr | " DECODE "- --isa %s --threads 5 | cmp - expected", name);
    }
}

/* The scalar tier never predicts a line, so this holds the steady path to the general one. */
Test(tiers, predicted_lines_give_the_same_findings_and_checks)
{
    static const char *const links[] = {"--skew-lr 3", "--skew-lr -2 --fault unstable-timing",
                                        "--skew-eo 15 --fault noisy-lane=burst"};
    for (size_t i = 0; i < sizeof links / sizeof *links; i++) {
        run_ok("lvdsemu synth --panel itqx20h --size 256x120 --frames 3 %s -o a.lvds", links[i]);
        for (int check = 0; check < 2; check++) {
            const char *command = check ? "check --panel itqx20h" : "info";
            run("lvdsemu %s a.lvds --json --isa scalar >expected", command);
            run_ok("grep -q skew expected");
            run_ok("lvdsemu %s a.lvds --json | cmp - expected", command);
        }
    }
}
