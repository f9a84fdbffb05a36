#include "capture/io/input.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tests/support/waves.h"

TestSuite(stream, .timeout = 120);

enum { SIZE = 700001 };

static lvds_error error;

static const uint8_t *make_data(void)
{
    return (const uint8_t *)slurp(wave_samples("data", 1, 0, SIZE), NULL);
}

static capture_stream *open_stream(const char *path, capture_options options)
{
    capture_stream *stream;
    assert_ok(capture_stream_open(&stream, path, &options, &error));
    return stream;
}

/* Mixes every way of reading, comparing with `expected`. Returns the last result. */
static ssize_t read_mixed(capture_stream *stream, const uint8_t *expected)
{
    static uint8_t buffer[60000];
    uint64_t seed = 7;
    for (;;) {
        int64_t offset = capture_stream_tell(stream);
        size_t unit = 1 + lvds_random(&seed) % 3, way = lvds_random(&seed) % 4;
        size_t size = lvds_random(&seed) % 2 ? 6000 : unit * (1 + lvds_random(&seed) % 20000);
        const uint8_t *data = buffer;
        ssize_t count = way == 0   ? capture_stream_peek(stream, size, &data, &error)
                        : way == 1 ? capture_stream_read(stream, buffer, size, &error)
                                   : capture_stream_take(stream, unit, size, &data, &error);
        if (count <= 0)
            return count;
        cr_assert(offset + count <= SIZE && memcmp(data, expected + offset, count) == 0);
        cr_assert(way < 2 || (size_t)count < unit || count % unit == 0);
    }
}

static void assert_whole(const char *path, capture_io io, const uint8_t *expected)
{
    capture_stream *stream = open_stream(path, (capture_options){.io = io});
    assert_ok(read_mixed(stream, expected));
    cr_assert_eq(capture_stream_tell(stream), SIZE);
    for (int64_t offset = SIZE - 5; offset > 0 && capture_stream_seekable(stream);
         offset -= 400000) {
        assert_ok(capture_stream_seek(stream, offset, &error));
        assert_ok(read_mixed(stream, expected));
        cr_assert(capture_stream_tell(stream) == SIZE && capture_stream_progress(stream) == 1);
    }
    capture_stream_close(&stream);
}

Test(stream, gives_the_same_bytes_however_it_reads)
{
    const uint8_t *data = make_data();
    for (capture_io io = CAPTURE_IO_BEST; io <= CAPTURE_IO_PLAIN; io++)
        assert_whole(scratch("data"), io, data);
    assert_whole(piped("cat data"), CAPTURE_IO_BEST, data);
}

Test(stream, reads_plainly_where_rings_are_forbidden)
{
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_io_uring_setup, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    const uint8_t *data = make_data();
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){LVDS_COUNT(rules), rules}))
        cr_skip_test("system calls cannot be filtered here");
    assert_whole(scratch("data"), CAPTURE_IO_URING, data);
}

static const char *const packers[] = {"gzip -1", "xz -0", "zstd -q"};

Test(stream, unpacks_files_and_pipes_of_several_members)
{
    const uint8_t *data = make_data();
    for (size_t i = 0; i < LVDS_COUNT(packers); i++) {
        run_ok("(head -c 1234 data | %s; tail -c +1235 data | %s) >packed", packers[i], packers[i]);
        assert_whole(scratch("packed"), CAPTURE_IO_BEST, data);
        assert_whole(piped("cat packed"), CAPTURE_IO_BEST, data);
    }
}

static void assert_damaged(const uint8_t *data, int64_t least, const char *message)
{
    capture_stream *stream = open_stream(scratch("bad"), (capture_options){0});
    cr_assert_eq(read_mixed(stream, data), LVDS_ERR_INPUT);
    cr_assert_geq(capture_stream_tell(stream), least, "%s", error.message);
    assert_contains(error.message, text("%s: the ", scratch("bad")));
    assert_contains(error.message, message);
    capture_stream_close(&stream);
}

Test(stream, gives_what_precedes_damage_and_then_its_place)
{
    const uint8_t *data = make_data();
    for (size_t i = 0; i < LVDS_COUNT(packers); i++) {
        run_ok("%s <data >packed && head -c 150000 packed >bad", packers[i]);
        long recovered = strtol(run_ok("%s -d <bad | wc -c", packers[i]).out, NULL, 10);
        assert_damaged(data, LVDS_MAX(recovered, 1), "cut short at byte 150000");
        run_ok("(cat packed; echo this is not another member) >bad");
        assert_damaged(data, SIZE, "damaged at byte");
    }
}

Test(stream, refuses_a_decoder_window_past_the_limit)
{
    capture_stream *stream = open_stream(piped("echo x | zstd -q --long=30"), (capture_options){0});
    cr_assert_eq(capture_stream_read(stream, &(char){0}, 1, &error), LVDS_ERR_LIMIT);
    assert_contains(error.message, "limit of 128 MiB");
    capture_stream_close(&stream);
}

static bool stop_if_set(void *flag)
{
    return *(bool *)flag;
}

Test(stream, gives_what_has_arrived_and_stops_waiting_when_asked)
{
    bool stop = true;
    char buffer[100];
    int ends[2];
    cr_assert(pipe(ends) == 0 && write(ends[1], "so far", 6) == 6);
    capture_stream *stream = open_stream(
        text("/dev/fd/%d", ends[0]), (capture_options){.stopped = stop_if_set, .context = &stop});
    ssize_t arrived = capture_stream_read(stream, buffer, sizeof buffer, &error);
    ssize_t waited = capture_stream_read(stream, buffer, sizeof buffer, &error);
    cr_assert(arrived == 6 && waited == LVDS_ERR_INTERRUPTED);
    cr_assert(write(ends[1], "more", 4) == 4 && close(ends[1]) == 0);
    cr_assert_eq(capture_stream_read(stream, buffer, sizeof buffer, &error), 4);
    capture_stream_close(&stream);
}

Test(stream, ends_quietly_when_the_file_shrinks)
{
    const uint8_t *data = make_data();
    capture_stream *stream = open_stream(scratch("data"), (capture_options){0});
    cr_assert_eq(truncate(scratch("data"), 300000), 0);
    assert_ok(read_mixed(stream, data));
    cr_assert_eq(capture_stream_tell(stream), 300000);
    capture_stream_close(&stream);
}

Test(stream, reads_a_small_file_whole_up_to_a_limit)
{
    uint8_t *data;
    size_t size;
    assert_ok(capture_read_file(scratch_text("small", "12345"), 5, &data, &size, &error));
    cr_assert(size == 5 && strcmp((char *)data, "12345") == 0);
    free(data);
    cr_assert_eq(capture_read_file("/dev/zero", 99999, &data, &size, &error), LVDS_ERR_LIMIT);
}
