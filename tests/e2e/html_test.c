/* info --html. */
#include "tests/support/support.h"

TestSuite(html, .timeout = 300);

static const char *page(void)
{
    return slurp(scratch("a.html"), NULL);
}

#define FIRST_IMAGE "grep -o 'base64,[^'\"'\"']*' a.html | head -1 | cut -c8- | base64 -d"

Test(html, the_page_holds_the_picture_the_findings_and_a_command_that_repeats_them)
{
    run_ok("mkdir private && lvdsemu synth --size 64x24 --frames 2 --skew-lr 4.6 --oversample 4.3 "
           "-o 'private/a b.sr' && lvdsemu decode 'private/a b.sr' --panel itqx20h -o a.png");
    const char *printed = run_ok("lvdsemu info 'private/a b.sr' --panel itqx20h --html a.html").out;
    cr_assert_str_eq(printed, run_ok("lvdsemu info 'private/a b.sr' --panel itqx20h").out);
    run_ok(FIRST_IMAGE " | cmp - a.png");
    static const char *const parts[] = {"<b>skew</b>", "skew-left-right</td><td class='fail'>",
                                        "right half: +4.6", "Lanes after their clock",
                                        "<th>Pixels</th><td class='figure'>64</td>"};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        assert_contains(page(), parts[i]);
    cr_assert(!strstr(page(), "private") && !strstr(page(), "http:") && !strstr(page(), "<script"));
    assert_contains(
        run_ok("cd private && sed -n 's/.*<pre>\\(.*\\)<.pre>/\\1/p' ../a.html | "
               "sed \"s/&#39;/'/g; s/^lvdsemu/$(echo $LVDSEMU | sed 's|/|\\\\/|g')/\" | sh")
            .out,
        "panel's limit");
}

Test(html, names_from_the_capture_stay_text)
{
    run_ok("lvdsemu synth --panel n150x4 --size 32x8 --pattern noise --volts -o - | "
           "sed '1s/p0_d0/<script>\\&%%s/' >'<img src=x>.csv' && "
           "lvdsemu info '<img src=x>.csv' --html a.html");
    assert_contains(page(), "<b>&#60;script&#62;&#38;%s</b>");
    assert_contains(page(), "<h1>&#60;img src=x&#62;.csv</h1>");
    assert_contains(page(), "class='mask pass'");
    cr_assert(!strstr(page(), "<script") && !strstr(page(), "<img src"));
}

Test(html, a_capture_with_no_link_or_with_damage_gets_a_page_that_says_so)
{
    run_ok("head -c 10000 /dev/zero >flat.bin && "
           "lvdsemu info flat.bin --format raw --channels 8 --rate 1G --html - >a.html");
    cr_assert(strncmp(page(), "<!DOCTYPE html>", 15) == 0);
    assert_contains(page(), "No link: ");
    assert_contains(page(), "flat.bin --format raw --channels 8 --rate 1000000000</pre>");
    run_ok("rm a.html && lvdsemu synth --size 64x24 --frames 3 -o a.vcd && echo '#1 ?' >>a.vcd");
    cr_assert_eq(run("lvdsemu info a.vcd --html a.html").status, 3);
    assert_contains(page(), "Only part of the capture was read");
    cr_assert_eq(run("lvdsemu info a.vcd --html - --json").status, 2);
    cr_assert_eq(run("lvdsemu info a.vcd --html missing/a.html").status, 3);
}
