#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(decode, .timeout = 600);

#define SMALL "lvdsemu synth --size 64x24 --layout dual --mapping vesa-24 "

static void expect_failure(int status, const char *message, const char *command)
{
    outcome result = run("%s", command);
    cr_assert_eq(result.status, status, "%s: status %d: %s", command, result.status, result.err);
    assert_contains(result.err, message);
}

static const struct {
    const char *name, *flags, *expected;
} links[] = {
    {"dual18-a",
     "--layout dual --mapping jeida-18 --port 'o_q[6],o_q[3],o_q[4],o_q[5]' --port "
     "'o_q[6],o_q[0],o_q[1],o_q[2]'",
     "frame"},
    {"dual24-fpga-words",
     "--layout dual --mapping vesa-24 --port p0_clk,p0_d0,p0_d1,p0_d2,p0_d3 --port "
     "p1_clk,p1_d0,p1_d1,p1_d2,p1_d3",
     "frame"},
    {"dual24-fpga-words", "--port p0_d0,p0_d1,p0_d2,p0_d3 --port none,p1_d0,p1_d1,p1_d2,p1_d3",
     "frame"},
    {"dual24-jeida-a", "--layout dual --mapping jeida-24 --port 9,7,6,5,4 --port 8,3,2,1,0",
     "frame"},
    {"dual30-jeida-a",
     "--layout dual --mapping jeida-30 --port clkout1_p$(printf ',dataout1_p[%d]' 0 1 2 3 4) "
     "--port clkout2_p$(printf ',dataout2_p[%d]' 0 1 2 3 4)",
     "std_frame"},
    {"quad24-skewed",
     "--layout quad --mapping jeida-24 $(for p in p0 p1 p2 p3; do "
     "echo --port ${p}_clk,${p}_d0,${p}_d1,${p}_d2,${p}_d3; done)",
     "frame"},
    {"single18-a", "--mapping jeida-18 --port clock_p,channel1_p,channel2_p,channel3_p", "frame"},
    {"single24-hard", "--layout single --mapping vesa-24 --port p0_clk,p0_d0,p0_d1,p0_d2,p0_d3",
     "frame"},
    {"single24-jeida-a", "--mapping jeida-24 --port O_clkout_p$(printf ',O_dout_p[%d]' 0 1 2 3)",
     "frame"},
    {"single24-vesa-a",
     "--mapping vesa-24 --port lvds_clk_p_o$(printf ',lvds_data_p_o[%d]' 0 1 2 3)", "frame"},
};

Test(decode, other_peoples_transmitters_with_their_flags)
{
    for (size_t i = 0; i < LVDS_COUNT(links); i++) {
        const char *folder = shared_data(text("links/%s", links[i].name));
        run_ok("rm -f f*.ppm; lvdsemu decode %s/capture.* %s -o f%%d.ppm && cat f?.ppm >all && cat "
               "%s/%s?.ppm | cmp - all",
               folder, links[i].flags, folder, links[i].expected);
    }
}

/* A picture's edges, unlike those of noise, favour some slots, and must not pull the eye aside. */
Test(decode, a_photograph_survives_1_1_samples_a_bit)
{
    run_ok("for n in 1 1.1; do lvdsemu synth --seed 2 --size 240x100 --layout dual --mapping "
           "vesa-24 --clock 65M "
           "--frames 2 --oversample $n -o a.sr && lvdsemu decode a.sr -o $n.rgb; done; cmp 1.rgb "
           "1.1.rgb");
}

Test(decode, an_image_comes_back_from_each_panel_at_full_size)
{
    static const char *const panels[] = {"itxg77", "n150x4", "itsx93c", "itqx20h"};
    for (size_t i = 0; i < LVDS_COUNT(panels); i += CASE_STEP)
        run_ok("lvdsemu synth --panel %s --pattern diagonals -o - | lvdsemu decode - -o in.ppm && "
               "lvdsemu synth --panel %s --image in.ppm -o a.lvds && lvdsemu decode a.lvds -o "
               "out.ppm && cmp in.ppm out.ppm",
               panels[i], panels[i]);
}

Test(decode, a_line_past_the_limit_is_refused)
{
    run_ok("lvdsemu synth --size 16384x4 --layout single --mapping jeida-18 --pattern ramps "
           "--oversample 1 -o a.bin");
    expect_failure(3, "a line may have 16384",
                   "lvdsemu decode a.bin --format raw --channels 4 --rate 455M --layout dual "
                   "--port 0,1,2,3 --port 0,1,2,3 -o f.png");
}

Test(decode, ten_bits_survive_at_depth_16)
{
    const char *folder = shared_data("links/dual30-jeida-a");
    run_ok("lvdsemu decode %s/capture.vcd --depth 16 -o f.ppm && cmp f.ppm %s/frame0_10bit.ppm",
           folder, folder);
}

Test(decode, numbers_names_and_never_takes_them_for_a_format)
{
    run_ok(SMALL "--frames 3 -o a.lvds && lvdsemu decode a.lvds -o 'f%%s%%n%%03d.ppm' && lvdsemu "
                 "decode a.lvds -o one.ppm");
    cr_assert_str_eq(run_ok("ls *.ppm").out, "f%s%n000.ppm\nf%s%n001.ppm\nf%s%n002.ppm\none.ppm\n");
    run_ok("cmp one.ppm f*000.ppm && ! cmp one.ppm f*001.ppm");
    run_ok("lvdsemu decode a.lvds -o - --frames 2 >raw && for f in f*00[01].ppm; do tail -c 4608 "
           "$f; done | cmp - raw");
}

Test(decode, a_cut_file_gives_the_frames_before_the_cut)
{
    run_ok(SMALL "--frames 4 -o a.vcd && lvdsemu decode a.vcd -o whole%%d.ppm");
    run_ok("head -c $(($(wc -c <a.vcd) * 6 / 10)) a.vcd >cut.vcd && gzip -c a.vcd >a.gz && "
           "head -c $(($(wc -c <a.gz) * 6 / 10)) a.gz >cut.gz");
    expect_failure(3, "cut.gz", "lvdsemu decode cut.gz -o f%d.ppm");
    run_ok("cmp f1.ppm whole1.ppm && test ! -e f2.ppm");
    run("lvdsemu decode cut.vcd --partial -o p%%d.ppm");
    run_ok("cmp p1.ppm whole1.ppm && test $(wc -c <p2.ppm) = $(wc -c <whole2.ppm) && ! cmp p2.ppm "
           "whole2.ppm");
}

Test(decode, bit_errors_in_the_first_blanking_make_no_frames)
{
    run_ok("lvdsemu synth --size 512x192 --frames 4 --ber 1e-3 -o a.lvds");
    assert_contains(run_ok("lvdsemu decode a.lvds --partial -o a.rgb").err, "4 frames of 512x192");
    assert_contains(run_ok("lvdsemu info a.lvds").out, "192      2      3      4    201");
}

Test(decode, partial_frames_are_written_with_a_note_if_none_is_complete)
{
    run_ok("lvdsemu synth --size 64x200 --layout single --mapping vesa-24 -o a.bin && "
           "tail -c +$(($(wc -c <a.bin) / 2)) a.bin | head -c 14000 >few.bin");
    outcome result = run_ok("lvdsemu decode few.bin --format raw --channels 5 --rate 1G -o f.ppm");
    assert_contains(result.err, "no complete frame");
    assert_contains(run_ok("head -n 2 f.ppm").out, "P6\n64 ");
    assert_contains(run_ok("lvdsemu info few.bin --format raw --channels 5 --rate 1G").out,
                    "holds no whole frame");
}

Test(decode, bad_input_gets_its_message_and_status)
{
    run_ok(SMALL "-o a.sr && : >empty && echo 'just some words' >unknown && head -c 90000 "
                 "/dev/zero >dead.bin");
    expect_failure(3, "absent.sr", "lvdsemu decode absent.sr -o f.png");
    expect_failure(3, "empty", "lvdsemu decode empty -o f.png");
    expect_failure(3, "unknown", "lvdsemu decode unknown -o f.png");
    expect_failure(2, "p0_clk, p0_d0, p0_d1", "lvdsemu decode a.sr --port clk,a,b,c -o f.png");
    expect_failure(
        3, "clock",
        "lvdsemu decode dead.bin --format raw --channels 4 --rate 1G --port 0,1,2,3 -o f.png");
    expect_failure(3, "No space left", "lvdsemu decode a.sr -o - >/dev/full");
    expect_failure(3, "No space left", "lvdsemu info a.sr >/dev/full");
    expect_failure(2, "vesa-24", "lvdsemu decode a.sr --mapping vesa -o f.png");
    expect_failure(2, "layout quad has 4",
                   "lvdsemu decode a.sr --layout quad --port 0,1,2,3 -o f.png");
    expect_failure(2, ".y4m", "lvdsemu decode a.sr -o f.jpg");
    expect_failure(2, "--colour", "lvdsemu decode a.sr --colour -o f.png");
    expect_failure(2, "needs -o", "lvdsemu decode a.sr");
    expect_failure(2, "neither a command", "lvdsemu decod");
    run_ok("test ! -e f.png");
}

Test(decode, a_failed_write_leaves_the_old_file)
{
    run_ok(SMALL "--frames 3 -o a.lvds && echo old >v.y4m");
    expect_failure(3, "v.y4m", "ulimit -f 8; lvdsemu decode a.lvds -o v.y4m");
    cr_assert_str_eq(run_ok("cat v.y4m; ls").out, "old\na.lvds\nv.y4m\n");
}

Test(decode, ctrl_c_leaves_a_valid_video)
{
    need_program("ffprobe");
    run_ok(SMALL "--frames 60 -o a.vcd && mkfifo pipe");
    outcome result =
        run("lvdsemu decode - -o v.y4m <pipe & exec 3>pipe; cat a.vcd >&3; kill -TERM $!; wait $!");
    cr_assert_eq(result.status, 128 + 15, "%s", result.err);
    run_ok("test $(ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0 "
           "v.y4m) -ge 40");
}

Test(decode, memory_does_not_grow_with_the_capture)
{
    need_program("/usr/bin/time");
    static const char *const formats[] = {"lvds", "vcd"};
    for (size_t i = 0; i < LVDS_COUNT(formats); i++)
        run_ok("export ASAN_OPTIONS=$ASAN_OPTIONS:quarantine_size_mb=0; for n in 8 80; do "
               "lvdsemu synth --size 320x100 --layout single --frames $n --format %s -o - | "
               "/usr/bin/time -f %%M -o peak$n lvdsemu decode - --threads 1 -o - >/dev/null || "
               "exit; done; cat peak*; "
               "test $(cat peak80) -lt $(($(cat peak8) + 8192))",
               formats[i]);
}

Test(decode, every_command_has_help_with_examples)
{
    static const char *const commands[] = {"view",    "decode", "info", "check", "synth",
                                           "convert", "panels", "i2c",  "bench"};
    for (size_t i = 0; i < LVDS_COUNT(commands); i++) {
        assert_contains(run_ok("lvdsemu %s --help", commands[i]).out, "\nExamples:\n  # ");
        assert_contains(run_ok("lvdsemu --help").out, text("\n  %s ", commands[i]));
    }
    assert_contains(run_ok("lvdsemu --version").out, "lvdsemu " LVDSEMU_VERSION);
}
