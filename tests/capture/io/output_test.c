#include "capture/io/output.h"

#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "tests/support/support.h"

TestSuite(output, .timeout = 120);

static lvds_error error;

static void assert_shell(const char *command, const char *expected)
{
    const char *said = run_ok("%s", command).out;
    cr_assert_str_eq(said, expected);
}

static void assert_refused(const char *path, const char *message)
{
    static const char data[100000];
    cr_assert_eq(capture_write_file(path, data, sizeof data, &error), LVDS_ERR_OUTPUT);
    assert_contains(error.message, path);
    assert_contains(error.message, message);
}

Test(output, replaces_a_file_only_when_whole)
{
    capture_output *output;
    run_ok("mkdir d && printf old >'d/%%s%%n'");
    for (int finish = 0; finish < 2; finish++) {
        assert_ok(capture_output_open(&output, scratch("d/%s%n"), &error));
        assert_ok(capture_output_write(output, "new", 3, &error));
        assert_ok(capture_output_flush(output, &error));
        assert_shell("cat d/%s%n", "old");
        if (finish)
            assert_ok(capture_output_close(&output, 0, &error));
        capture_output_discard(&output);
        assert_shell("ls -A d; cat d/*", finish ? "%s%n\nnew" : "%s%n\nold");
    }
}

Test(output, keeps_links_and_modes)
{
    run_ok(
        "mkdir d && touch d/real && chmod 640 d/real && ln -s real d/link && ln -s d/new dangling");
    assert_ok(capture_write_file(scratch("d/link"), "a", 1, &error));
    assert_ok(capture_write_file(scratch("dangling"), "b", 1, &error));
    assert_shell("readlink d/link dangling; stat -c %a d/real; cat d/real d/new",
                 "real\nd/new\n640\nab");
}

Test(output, writes_pipes_directly)
{
    int ends[2];
    char got[8];
    cr_assert_eq(pipe(ends), 0);
    assert_ok(capture_write_file(text("/dev/fd/%d", ends[1]), "abc", 3, &error));
    cr_assert(read(ends[0], got, sizeof got) == 3 && memcmp(got, "abc", 3) == 0);
}

Test(output, says_why_it_cannot_write)
{
    assert_refused("/dev/full", "the disk is full");
    assert_refused(scratch("absent/file"), "create its folder first");
    run_ok("mkdir folder && ln -s loop loop");
    assert_refused(scratch("folder"), "directory");
    assert_refused(scratch("loop"), "symbolic links");
}

Test(output, keeps_the_old_file_when_a_write_fails)
{
    run_ok("mkdir d && printf old >d/file");
    signal(SIGXFSZ, SIG_IGN);
    struct rlimit limit;
    cr_assert_eq(getrlimit(RLIMIT_FSIZE, &limit), 0);
    cr_assert_eq(setrlimit(RLIMIT_FSIZE, &(struct rlimit){50000, limit.rlim_max}), 0);
    assert_refused(scratch("d/file"), "too large");
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_shell("ls -A d; cat d/file", "file\nold");
}

Test(output, work_that_did_not_finish_is_kept_beside_the_old_file)
{
    static const struct {
        int status;
        const char *after;
    } cases[] = {{LVDS_ERR_INTERRUPTED, "a.b.unfinished.x\na.b.x\nnewold"},
                 {LVDS_ERR_INPUT, "a.b.unfinished.x\na.b.x\nnewold"},
                 {LVDS_ERR_LIMIT, "a.b.unfinished.x\na.b.x\nnewold"},
                 {LVDS_ERR_MEMORY, "a.b.x\nold"},
                 {0, "a.b.x\nnew"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        capture_output *output;
        run_ok("rm -rf d; mkdir d");
        assert_ok(capture_output_open(&output, scratch("d/a.b.x"), &error));
        assert_ok(capture_output_write(output, "new", 3, &error));
        scratch_text("d/a.b.x", "old"); /* it need not have been there at the start */
        cr_assert_eq(capture_output_close(&output, cases[i].status, &error), cases[i].status);
        assert_shell("ls -A d; cat d/*", cases[i].after);
    }
}

Test(output, takes_the_longest_name)
{
    assert_ok(capture_write_file(scratch(text("%0251d.png", 0)), "a", 1, &error));
    assert_shell("cat 0*0.png", "a");
}
