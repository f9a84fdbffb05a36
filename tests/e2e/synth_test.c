#include <stdlib.h>

#include "emu/synth/fault.h"
#include "emu/synth/pattern.h"
#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(synth_command, .timeout = 120);

static void write_image(const char *name, int width, int height)
{
    const char *header = text("P6\n%d %d\n255\n", width, height);
    size_t start = strlen(header), size = start + 3 * (size_t)width * (size_t)height;
    uint8_t *file = malloc(size + 1);
    cr_assert_not_null(file);
    memcpy(file, header, start + 1);
    uint64_t state = 1;
    for (size_t i = start; i < size; i++)
        file[i] = (uint8_t)((i - start) / 3 % (size_t)width * 2 + lvds_random(&state) % 8);
    scratch_bytes(name, file, size);
    free(file);
}

Test(synth_command, an_image_sets_the_mode_and_comes_back_exactly)
{
    write_image("in.ppm", 101, 37);
    run_ok("lvdsemu synth --image in.ppm -o - | lvdsemu decode - -o out.ppm && "
           "tail -c 11211 in.ppm > a && tail -c 11211 out.ppm | cmp - a");
}

Test(synth_command, an_image_of_another_size_gets_a_note)
{
    write_image("in.ppm", 20, 10);
    assert_contains(run_ok("lvdsemu synth --image in.ppm --size 64x32 -o a.lvds").err, "on black");
    assert_contains(run_ok("lvdsemu synth --image in.ppm --size 16x32 -o a.lvds").err, "cropped");
}

Test(synth_command, every_format_holds_the_same_frames)
{
    static const char *const formats[] = {"sr", "vcd", "csv"};
    const char *synth = "lvdsemu synth --size 64x24 --frames 2";
    const char *link = "--layout quad --mapping jeida-24";
    run_ok("%s -o a.lvds && lvdsemu decode a.lvds -o - > a.rgb && test $(wc -c < a.rgb) = 9216",
           synth);
    for (size_t i = 0; i < LVDS_COUNT(formats); i++)
        run_ok("%s -o b.%s && lvdsemu decode b.%s %s -o - | cmp - a.rgb", synth, formats[i],
               formats[i], link);
    const char *flags = strstr(run_ok("%s -o b.bin", synth).err, "--format raw");
    cr_assert_str_eq(flags, "--format raw --channels 20 --rate 1879150000\n");
    run_ok("lvdsemu decode b.bin %s %.*s -o - | cmp - a.rgb", link, (int)strlen(flags) - 1, flags);
}

Test(synth_command, registers_on_the_bus_hold_from_the_first_frame)
{
    const char *registers = "19a0b0c0010203040506070809010203";
    run_ok("lvdsemu synth --size 64x24 --layout single --color-regs %s -o a.lvds", registers);
    run_ok("lvdsemu decode a.lvds --i2c scl,sda -o - > bus.rgb");
    run_ok("lvdsemu decode a.lvds --color-regs %s -o - | cmp - bus.rgb", registers);
    cr_assert_eq(run("lvdsemu decode a.lvds -o - | cmp - bus.rgb").status, 1);
}

Test(synth_command, an_interrupt_leaves_a_valid_file)
{
    outcome result = run("lvdsemu synth --size 64x24 --frames 0 --format sr -o - > a.sr & "
                         "until test -s a.sr; do sleep 0.02; done; kill -TERM $!; wait $!");
    cr_assert_eq(result.status, 128 + 15);
    assert_contains(result.err, "ends early");
    run_ok("lvdsemu decode a.sr --layout quad -o first.ppm");
}

Test(synth_command, the_list_and_the_manual_name_every_pattern_and_fault)
{
    const char *list = run_ok("lvdsemu synth --list").out, *manual = slurp("docs/synth.md", NULL);
    for (size_t i = 0; emu_pattern_at(i); i++) {
        assert_contains(list, emu_pattern_at(i)->name);
        assert_contains(manual, text("`%s`", emu_pattern_at(i)->name));
    }
    for (size_t i = 0; emu_fault_at(i); i++) {
        assert_contains(list, emu_fault_at(i)->id);
        assert_contains(manual, text("| `%s` |", emu_fault_at(i)->id));
    }
}

Test(synth_command, a_seed_is_warned_of_exactly_when_it_changes_nothing)
{
    static const char *const cases[] = {"--pattern scene",
                                        "--pattern desktop",
                                        "--pattern noise",
                                        "--pattern bars",
                                        "--pattern counter",
                                        "--pattern 123456",
                                        "--pattern bars --spread 1",
                                        "--pattern bars --jitter 300",
                                        "--pattern bars --ber 0.01",
                                        "--pattern bars --fault undersampled",
                                        "--pattern bars --fault closed-eye",
                                        "--pattern bars --fault noisy-lane",
                                        "--pattern bars --fault noisy-lane=burst",
                                        "--fault no-video"};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        const char *synth = text("lvdsemu synth --size 128x96 %s", cases[i]);
        const char *said = run_ok("%s -o a.lvds && %s --seed 5 -o b.lvds", synth, synth).err;
        bool same = run("cmp a.lvds b.lvds").status == 0;
        cr_expect_str_eq(said,
                         same ? "lvdsemu: warning: --seed has no effect, because nothing in this "
                                "picture or signal is random\n"
                              : "",
                         "%s: %s", cases[i], said);
    }
}

static void check_refusal(const char *arguments, int status, const char *message)
{
    outcome result = run("lvdsemu synth %s", arguments);
    cr_assert_eq(result.status, status, "%s: %s", arguments, result.err);
    assert_contains(result.err, message);
}

Test(synth_command, mistakes_are_explained_and_write_nothing)
{
    static const struct {
        const char *arguments;
        int status;
        const char *message;
    } cases[] = {
        {"", 2, "-o FILE"},
        {"-o a.jpg", 2, ".lvds"},
        {"-o a.lvds --size 64", 2, "640x480"},
        {"-o a.lvds --size 66x8 --layout quad", 2, "cannot be shared"},
        {"-o a.lvds --size 16384x16384", 2, "limits"},
        {"-o a.lvds --pattern plaid", 2, "bars"},
        {"-o a.lvds --pattern bars --image a.ppm", 2, "not both"},
        {"-o a.lvds --panel n150x4 --skew-lr 1", 2, "split or quad"},
        {"-o a.lvds --layout split --skew-eo 1", 2, "dual or quad"},
        {"-o a.lvds --lane-skew 0.4=10", 2, "lane from 0 to 3"},
        {"-o a.lvds --jitter 2000", 2, "jitter"},
        {"-o a.lvds --oversample 0.5", 2, "--oversample"},
        {"-o a.lvds --fault nonsense", 2, "inverted-pair"},
        {"-o a.lvds --image missing.png", 3, "missing.png"},
        {"-o /dev/full --format lvds --size 64x24", 3, "/dev/full"},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++)
        check_refusal(cases[i].arguments, cases[i].status, cases[i].message);
    cr_assert_eq(run("ls a.*").status, 2);
}
