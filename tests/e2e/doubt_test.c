#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(doubt, .timeout = 120);

#define SYNTH "lvdsemu synth --size 192x60 --layout single --mapping vesa-24 "
#define GUESS "warning: the picture rests on a guess at the bit map"
#define BITS "warning: some bits of the picture may be wrong (undersampled)"

static int count(const char *said, const char *words)
{
    int found = 0;
    for (; (said = strstr(said, words)); said++)
        found++;
    return found;
}

/* The last leaves the pipe before the first frame has been written. */
static const char *const outputs[] = {"-o f%d.ppm", "-o first.png", "--frames 1 -o f.y4m",
                                      "-o - >all.rgb", "-o - | head -c 10 >some.rgb"};

Test(doubt, a_guess_is_told_once_whatever_the_output)
{
    run_ok(SYNTH "--frames 6 --pattern bars -o bars.sr");
    for (size_t i = 0; i < LVDS_COUNT(outputs); i++) {
        const char *said = run_ok("lvdsemu decode bars.sr %s", outputs[i]).err;
        cr_expect(count(said, GUESS) == 1 && count(said, "ambiguous mapping: ") == 1 &&
                      !strstr(said, "some bits"),
                  "%s: %s", outputs[i], said);
    }
}

Test(doubt, bits_that_may_be_wrong_are_told_once_whatever_the_output)
{
    run_ok(SYNTH "--frames 6 --fault undersampled -o slow.sr");
    for (size_t i = 0; i < LVDS_COUNT(outputs); i++) {
        const char *said = run_ok("lvdsemu decode slow.sr %s", outputs[i]).err;
        cr_expect_eq(count(said, BITS), 1, "%s: %s", outputs[i], said);
    }
}

Test(doubt, a_sure_picture_has_no_warning_even_on_a_faulty_link)
{
    run_ok(SYNTH "--fault lane-order -o scene.sr");
    const char *said = run_ok("lvdsemu decode scene.sr -o f.ppm").err;
    assert_contains(said, "lane-order: ");
    cr_assert_null(strstr(said, "warning"), "%s", said);
}

Test(doubt, without_a_picture_the_finding_says_why)
{
    run_ok(SYNTH "--fault no-video -o blank.sr");
    outcome decoded = run("lvdsemu decode blank.sr -o f.ppm");
    cr_assert_eq(decoded.status, 3);
    cr_assert_eq(count(decoded.err, "no-video: "), 1, "%s", decoded.err);
}
