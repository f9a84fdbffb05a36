#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>

#include "tests/support/waves.h"

TestSuite(fst, .timeout = 120);

enum { SAMPLES = 60000 };

static void make_fst(const char *flags, const char *name)
{
    need_program("vcd2fst");
    wave_write("a.vcd", 3, SAMPLES, NULL);
    run_ok("vcd2fst %s a.vcd made.fst", flags);
    cr_assert_eq(rename(scratch("made.fst"), scratch(name)), 0);
}

static void assert_same_as_vcd(const char *path)
{
    const reading *vcd = read_capture(scratch("a.vcd"), NULL), *fst = read_capture(path, NULL);
    cr_assert_eq(fst->status, 0, "%s", fst->error.message);
    cr_assert_str_eq(fst->source->info.format, "fst");
    cr_assert_str_eq(channel_names(fst), channel_names(vcd));
    cr_assert_eq(fst->source->info.signal.tick_s, vcd->source->info.signal.tick_s);
    for (size_t c = 0; c < 3; c++) {
        cr_assert(fst->traces[c].count > 100 && fst->traces[c].count == vcd->traces[c].count);
        cr_assert_arr_eq(fst->traces[c].edges, vcd->traces[c].edges, 8 * vcd->traces[c].count);
    }
}

Test(fst, is_read_plain_wrapped_compressed_and_piped)
{
    make_fst("-c", "wrapped.fst");
    assert_same_as_vcd(scratch("wrapped.fst"));
    make_fst("", "a.fst");
    assert_same_as_vcd(scratch("a.fst"));
    run_ok("gzip -k a.fst");
    assert_same_as_vcd(scratch("a.fst.gz"));
    assert_same_as_vcd(piped("cat a.fst"));
}

Test(fst, may_have_any_name)
{
    const char *name = "-o it's \"$x\"; *.fst";
    make_fst("", name);
    assert_same_as_vcd(scratch(name));
}

Test(fst, is_read_again_after_a_seek)
{
    make_fst("", "a.fst");
    reading *read = read_capture(scratch("a.fst"), NULL);
    size_t edges = read->traces[0].count;
    lvds_error error;
    assert_ok(capture_seek(read->source, read->start, &error));
    cr_assert_eq(reading_run(read)->traces[0].count, edges);
}

Test(fst, closing_early_leaves_no_process)
{
    make_fst("", "a.fst");
    capture *source;
    lvds_error error;
    assert_ok(capture_open(&source, scratch("a.fst"), NULL, &error));
    capture_close(&source);
    cr_assert_eq(waitpid(-1, NULL, WNOHANG), -1);
}

Test(fst, a_cut_file_and_a_missing_converter_are_explained)
{
    make_fst("", "a.fst");
    run_ok("head -c 2000 a.fst >cut.fst");
    assert_failed(read_capture(scratch("cut.fst"), NULL), LVDS_ERR_INPUT, "cut short");
    setenv("PATH", scratch("nowhere"), 1);
    reading *read = reading_open(scratch("a.fst"), NULL);
    assert_failed(read, LVDS_ERR_INPUT, "install the package gtkwave");
    assert_contains(read->error.message, "a.fst: ");
}

/* For the last file, fst2vcd gives five more edges than the VCD that it was made from has. */
Test(fst, simulators_files_have_their_channels)
{
    static const char *const files[][2] = {
        {"up_counter", "20 169"}, {"alu", "244 5575"}, {"SPI_Write", "300 43633"}};
    need_program("fst2vcd");
    for (size_t i = 0; i < LVDS_COUNT(files); i++) {
        const char *path = shared_data(text("fst/%s.vcd.fst", files[i][0]));
        outcome counted = run("lvdsemu info '%s' --json | grep -o '\"edges\":[^,}]*' | "
                              "awk -F: '{ n += $2 } END { printf \"%%d %%d\", NR, n }'",
                              path);
        cr_expect_str_eq(counted.out, files[i][1]);
    }
}
