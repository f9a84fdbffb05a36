/* A link that is saved from one capture decodes another. */
#include "emu/lvdsemu.h"
#include "tests/support/support.h"

#define BOARD "--layout dual --mapping jeida-24 --size 96x24 --fault inverted-pair=p1_d0 "

static void save_from_a_photograph(void)
{
    run_ok("lvdsemu synth " BOARD "-o photo.sr && lvdsemu info photo.sr --save-link a.link && "
           "lvdsemu synth " BOARD "--pattern 4385c6 -o flat.sr && "
           "lvdsemu synth --size 96x24 --pattern 4385c6 -o sent.ppm");
}

Test(e2e_link_file, decodes_a_flat_colour_that_detection_cannot)
{
    save_from_a_photograph();
    cr_assert_neq(run("lvdsemu decode flat.sr -o a.ppm && cmp a.ppm sent.ppm").status, 0);
    run_ok("lvdsemu decode flat.sr --link a.link -o b.ppm && cmp b.ppm sent.ppm");
    const char *report = run_ok("lvdsemu info flat.sr --link a.link").out;
    assert_contains(report, "Findings    none");
    cr_assert_null(strstr(report, "Ambiguous"));
    run_ok(
        "lvdsemu convert flat.sr --select p1_d3,p1_d2,p1_d1,p1_d0,p1_clk,p0_d3,p0_d2,p0_d1,p0_d0,"
        "p0_clk -o other.vcd && lvdsemu convert other.vcd --link a.link -o c.lvds && "
        "lvdsemu decode c.lvds -o c.ppm && cmp c.ppm sent.ppm");
    run_ok("lvdsemu synth --link a.link --size 96x24 --pattern 4385c6 -o again.sr && "
           "lvdsemu decode again.sr --link a.link -o d.ppm && cmp d.ppm sent.ppm");
}

Test(e2e_link_file, flags_override_it)
{
    save_from_a_photograph();
    const char *saved =
        run_ok("lvdsemu info photo.sr --link a.link --mapping vesa-24 --layout split --port "
               "p1_clk,p1_d0,p1_d1,p1_d2,p1_d3 --port p0_clk,p0_d0,p0_d1,p0_d2,p0_d3 --save-link -")
            .out;
    assert_contains(saved, "layout split\nmapping vesa-24\n");
    assert_contains(saved, "port p1_clk,p1_d0,p1_d1,p1_d2,p1_d3\n    invert p1_d0\n\nport p0_clk");
    assert_contains(run_ok("lvdsemu info photo.sr --link a.link --invert none").out,
                    "inverted-pair");
}

Test(e2e_link_file, failures_are_explained_and_keep_the_old_file)
{
    save_from_a_photograph();
    outcome result =
        run("lvdsemu convert photo.sr --select p0_clk -o clock.sr && cp a.link b.link && "
            "lvdsemu info clock.sr --save-link a.link");
    cr_assert_eq(result.status, 3);
    run_ok("cmp a.link b.link");
    assert_contains(run("lvdsemu info clock.sr --link a.link").err, "no channel \"p0_d0\"");
    assert_contains(run("echo x > c.link; lvdsemu info photo.sr --link c.link").err,
                    "c.link: line 1");
    assert_contains(run_ok("lvdsemu info flat.sr --save-link c.link").err,
                    "and so does the link file");
    result = run("sed 's/p0_d2,p0_d3/p0_d3,p0_d2/; s/p1_d2,p1_d3/p1_d3,p1_d2/; $a timing fixed' "
                 "a.link > d.link; "
                 "lvdsemu decode photo.sr --link d.link -o d.ppm");
    cr_assert_eq(result.status, 3);
    assert_contains(result.err, "said to be, on p0_d3. Slot 0 of p0_d2 looks like DE");
}

Test(e2e_link_file, holds_an_fpgas_words)
{
    const char *path = shared_data("links/dual24-fpga-words/capture.csv");
    run_ok("lvdsemu info '%s' --save-link a.link && lvdsemu decode '%s' -o a.ppm && "
           "lvdsemu decode '%s' --link a.link -o b.ppm && cmp a.ppm b.ppm && "
           "lvdsemu info '%s' --learn a.ppm --save-link b.link && cmp a.link b.link",
           path, path, path, path);
}

Test(e2e_link_file, the_library_reads_it_and_learns)
{
    save_from_a_photograph();
    run_ok("lvdsemu synth --size 96x24 -o photo.png");
    for (int learns = 0; learns < 2; learns++) {
        lvdsemu_options options = lvdsemu_default_options();
        lvdsemu_decoder *decoder;
        lvdsemu_error error;
        const lvdsemu_frame *frame;
        *(learns ? &options.learn : &options.link) = scratch(learns ? "photo.png" : "a.link");
        assert_ok(lvdsemu_open_capture(&decoder, scratch(learns ? "photo.sr" : "flat.sr"), &options,
                                       &error));
        cr_assert_eq(lvdsemu_next_frame(decoder, &frame, &error), 1, "%s", error.message);
        if (learns)
            assert_contains(lvdsemu_measure(decoder)->findings[0]->message, "the known picture");
        else
            cr_assert_arr_eq(frame->rgb, "\x43\x85\xc6", 3);
        lvdsemu_close(decoder);
    }
}
