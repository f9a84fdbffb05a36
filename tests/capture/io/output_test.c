#include "capture/io/output.h"

#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "lvds/util.h"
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

enum { LARGE_BYTES = 20 << 20 };

/* Writes in pieces of very different sizes, and returns the status of closing. */
static int write_on_thread(const char *path, const uint8_t *data)
{
    capture_output *output;
    uint64_t seed = 1;
    int status = capture_output_open(&output, path, &error);
    assert_ok(status);
    capture_output_allow_thread(output);
    for (size_t at = 0, size; status == 0 && at < LARGE_BYTES; at += size) {
        size = lvds_random(&seed) % (3 << 20) >> lvds_random(&seed) % 20;
        size = LVDS_MIN(size, LARGE_BYTES - at);
        status = capture_output_write(output, data + at, size, &error);
        if (status == 0 && size % 3 == 0)
            status = capture_output_flush(output, &error);
    }
    return capture_output_close(&output, status, &error);
}

Test(output, a_thread_keeps_the_order_and_reports_a_failure_in_the_last_byte)
{
    static uint64_t data[LARGE_BYTES / 8];
    for (size_t i = 0; i < LVDS_COUNT(data); i++)
        data[i] = i;
    assert_ok(write_on_thread(scratch("file"), (uint8_t *)data));
    size_t size;
    const char *written = slurp(scratch("file"), &size);
    cr_assert(size == sizeof data && memcmp(written, data, size) == 0);

    run_ok("mkdir d && printf old >d/file");
    struct rlimit limit;
    cr_assert_eq(getrlimit(RLIMIT_FSIZE, &limit), 0);
    cr_assert_eq(setrlimit(RLIMIT_FSIZE, &(struct rlimit){LARGE_BYTES - 1, limit.rlim_max}), 0);
    cr_assert_eq(write_on_thread(scratch("d/file"), (uint8_t *)data), LVDS_ERR_OUTPUT);
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_contains(error.message, "too large");
    assert_shell("ls -A d; cat d/file", "file\nold");
}

Test(output, a_reader_that_leaves_ends_the_program_alike_with_any_thread_count)
{
    signal(SIGPIPE, SIG_DFL);
    for (int threads = 1; threads <= 2; threads++)
        assert_shell(text("(lvdsemu synth --frames 0 --format lvds --threads %d -o - 2>said; "
                          "echo $? >status) | head -c 9000000 >/dev/null; cat status; "
                          "grep -c 'cannot write' said || true",
                          threads),
                     "141\n0\n");
}
