/* The sanitizers in use do not see reads of uninitialised memory; Valgrind does. */
#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(valgrind, .timeout = 600);

#define VALGRIND "valgrind -q --error-exitcode=99 lvdsemu "

static void need_valgrind(void)
{
    need_program("valgrind");
    if (run(VALGRIND "--version").status != 0)
        cr_skip_test("skipped: Valgrind cannot run this build");
}

Test(valgrind, no_format_is_written_or_read_from_uninitialised_memory)
{
    static const char *const inputs[] = {"a.sr", "a.lvds", "a.vcd", "a.csv",
                                         "a.bin --format raw --channels 5 --rate 1G"};
    need_valgrind();
    for (size_t i = 0; i < LVDS_COUNT(inputs); i++) {
        run_ok(VALGRIND
               "synth --size 64x16 --layout single --mapping vesa-24 --pattern diagonals -o %.*s",
               (int)strcspn(inputs[i], " "), inputs[i]);
        run_ok(VALGRIND "decode %s -o a.png", inputs[i]);
    }
}

/* An archive with no directory is read by other code than a whole one. */
Test(valgrind, nor_is_a_cut_archive)
{
    need_valgrind();
    run_ok("lvdsemu synth --size 256x64 --layout single -o a.sr && head -c $(($(wc -c <a.sr) / 2)) "
           "a.sr >cut.sr");
    outcome result = run(VALGRIND "decode cut.sr -o a.rgb");
    cr_assert_eq(result.status, 3, "%s", result.err);
}
