/* Files long enough to be cut into many chunks, against the edges from which they were printed. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "capture/capture.h"
#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(text_reader, .timeout = 120);

enum { WIRES = 80, STEPS = 24000, STEP = 1000, FIRST = 5000 };

static bool levels[STEPS][WIRES];

static void make_levels(void)
{
    uint64_t seed = 7;
    for (int s = 0; s < STEPS; s++) {
        for (int w = 0; w < WIRES; w++) {
            /* The last wire rests for longer than a chunk. */
            bool flips = lvds_random(&seed) % (w == WIRES - 1 ? 9000 : 12) == 0;
            levels[s][w] = s ? levels[s - 1][w] != flips : w & 1;
        }
    }
}

/* Every time is given twice, first with a value that the second takes back, and some comments hold
 * what looks like a time. */
static const char *write_vcd(void)
{
    make_levels();
    FILE *file = fopen(scratch("long.vcd"), "w");
    fputs("$timescale 1ps $end $var wire 8 #1 v $end\n", file);
    for (int w = 8; w < WIRES; w++)
        fprintf(file, "$var wire 1 %c%s w%d $end\n", '!' + w, w % 5 ? "" : "b", w);
    fputs("$enddefinitions $end\n", file);
    for (int s = 0; s < STEPS; s++) {
        int time = FIRST + s * STEP;
        fprintf(file, "#%d\n%d*\n#%d\nb", time, !levels[s][9], time);
        for (int w = 0; w < 8; w++)
            fputc('0' + levels[s][w], file);
        fputs("\n#1\n", file);
        for (int w = 8; w < WIRES; w++) {
            if (s == 0 || w == 9 || levels[s][w] != levels[s - 1][w])
                fprintf(file, "%d%c%s\n", levels[s][w], '!' + w, w % 5 ? "" : "b");
        }
        if (s % 2)
            fputs("$comment at least\n#3 or\n#2 0* $end\n", file);
    }
    fprintf(file, "#%d\n", FIRST + STEPS * STEP);
    fclose(file);
    return scratch("long.vcd");
}

static const char *write_csv(void)
{
    make_levels();
    FILE *file = fopen(scratch("long.csv"), "w");
    fputs("Time [s]", file);
    for (int w = 0; w < WIRES; w++)
        fprintf(file, ",w%d", w);
    for (int s = 0; s <= STEPS; s++) {
        fprintf(file, s % 1000 == 999 ? "\r\n\r\n%.9e" : "\r\n%.9f", (FIRST + s * STEP) * 1e-12);
        for (int w = 0; w < WIRES; w++)
            fputs(levels[LVDS_MIN(s, STEPS - 1)][w] ? ",1" : ",0", file);
    }
    fclose(file);
    return scratch("long.csv");
}

static bool track_is_right(const lvds_block *block, int wire)
{
    const lvds_track *track = &block->tracks[wire];
    int64_t step = (block->start - FIRST) / STEP;
    bool level = levels[LVDS_MAX(step - 1, 0)][wire];
    if (track->level != level)
        return false;
    size_t edge = 0;
    for (; FIRST + step * STEP < block->end && step < STEPS; step++) {
        if (levels[step][wire] != level &&
            (edge == track->edge_count || track->times[edge++] != FIRST + step * STEP))
            return false;
        level = levels[step][wire];
    }
    return edge == track->edge_count;
}

typedef struct reading {
    int64_t start, end;
    uint64_t cuts; /* a digest of where blocks end */
    int blocks, status;
    lvds_error error;
} reading;

/* Checks one wire, or all for -1, up to the end or for `most` blocks. */
static reading check_blocks(capture *source, int only, int most)
{
    reading seen = {0};
    lvds_block block;
    while (seen.blocks < most && (seen.status = capture_read(source, &block, &seen.error)) > 0) {
        seen.start = seen.blocks++ ? seen.start : block.start;
        cr_assert(seen.blocks == 1 || block.start == seen.end);
        seen.end = block.end;
        seen.cuts = seen.cuts * 31 + (uint64_t)block.end;
        for (int w = 0; w < WIRES; w++) {
            if (only < 0 || w == only ? !track_is_right(&block, w) : block.tracks[w].edge_count > 0)
                cr_assert_fail("wire %d is wrong in the block from %lld", w,
                               (long long)block.start);
        }
    }
    return seen;
}

static capture *open_with(const char *path, int threads)
{
    capture *source;
    lvds_error error;
    assert_ok(capture_open(&source, path, &(capture_options){.threads = threads}, &error));
    return source;
}

static reading check_file(const char *path, int threads)
{
    capture *source = open_with(path, threads);
    reading seen = check_blocks(source, -1, INT32_MAX);
    capture_close(&source);
    return seen;
}

static reading check_whole(const char *path, int threads)
{
    reading seen = check_file(path, threads);
    cr_assert_eq(seen.status, 0, "%s", seen.error.message);
    cr_assert(seen.start == FIRST && seen.end >= FIRST + STEPS * STEP && seen.blocks > 8);
    return seen;
}

static void check_threads_and_pipe(const char *path)
{
    cr_assert_eq(check_whole(path, 1).cuts, check_whole(path, 3).cuts);
    FILE *pipe = popen(text("dd if='%s' bs=1021 2>/dev/null", path), "r");
    check_whole(text("/dev/fd/%d", fileno(pipe)), 2);
    pclose(pipe);
}

Test(text_reader, vcd_is_the_same_for_any_threads_and_from_a_pipe)
{
    check_threads_and_pipe(write_vcd());
}

Test(text_reader, csv_is_the_same_for_any_threads_and_from_a_pipe)
{
    check_threads_and_pipe(write_csv());
}

static void check_seek(capture *source, int step, int only)
{
    lvds_error error;
    int64_t tick = FIRST + step * STEP;
    assert_ok(capture_seek(source, tick, &error));
    reading seen = check_blocks(source, only, 1);
    cr_assert(seen.start <= tick && tick < seen.end, "step %d", step);
    check_blocks(source, only, 1);
}

static void check_seeking(const char *path)
{
    static const int steps[] = {9000, 20000, 3000, 3001, STEPS - 1, 0, 15000};
    capture *source = open_with(path, 2);
    for (size_t s = 0; s < LVDS_COUNT(steps); s++)
        check_seek(source, steps[s], -1);
    capture_close(&source);
}

Test(text_reader, seeks_both_ways)
{
    check_seeking(write_csv());
    check_seeking(write_vcd());
    run_ok("iconv -t UTF-16 long.vcd | gzip -1 >wide.vcd.gz");
    check_seeking(scratch("wide.vcd.gz"));
}

Test(text_reader, channels_that_were_skipped_come_back_after_a_seek)
{
    capture *source = open_with(write_vcd(), 2);
    capture_select(source, (bool[WIRES]){[3] = true});
    check_seek(source, 20000, 3);
    check_seek(source, 10000, 3);
    capture_select(source, NULL);
    check_seek(source, 15000, -1);
    capture_close(&source);
}

Test(text_reader, the_tail_tells_the_length)
{
    capture *source = open_with(write_csv(), 1);
    const capture_info *info = &source->info;
    cr_assert(info->length_known && info->start == FIRST && info->end == FIRST + STEPS * STEP);
    cr_assert_lt(capture_progress(source), 0.01);
    check_blocks(source, -1, INT32_MAX);
    cr_assert_eq(capture_progress(source), 1);
    capture_close(&source);
}

Test(text_reader, damage_far_in_is_placed_by_its_line)
{
    write_csv();
    run_ok("sed '20001s/^/?/' long.csv >bad.csv && gzip -1 <long.csv | head -c 200000 >cut.csv.gz");
    for (int threads = 1; threads <= 3; threads += 2) {
        reading seen = check_file(scratch("bad.csv"), threads);
        assert_contains(seen.error.message, "bad.csv: line 20001: column 1");
        /* The header and 19 blank lines come before it. */
        cr_assert_geq(seen.end, FIRST + (20000 - 21) * STEP);
    }
    reading seen = check_file(scratch("cut.csv.gz"), 2);
    cr_assert(seen.status == LVDS_ERR_INPUT && seen.blocks > 2, "%s", seen.error.message);
}

Test(text_reader, a_pipe_gives_blocks_before_it_ends)
{
    int ends[2];
    cr_assert_eq(pipe(ends), 0);
    const char *start = slurp(write_vcd(), NULL);
    cr_assert_eq(write(ends[1], start, 20000), 20000);
    capture *source = open_with(text("/dev/fd/%d", ends[0]), 2);
    cr_assert_eq(check_blocks(source, -1, 1).blocks, 1);
    capture_close(&source);
}

Test(text_reader, a_whole_design_opens)
{
    enum { VARIABLES = 30000 };
    FILE *file = fopen(scratch("design.vcd"), "w");
    fputs("$timescale 1ns $end $scope module tb $end\n", file);
    for (int v = 0; v < VARIABLES; v++)
        fprintf(file, "$var wire 4 c%x s%d [3:0] $end\n", v, v);
    fputs("$upscope $end $enddefinitions $end\n", file);
    for (int change = 0; change < 3 * VARIABLES; change++)
        fprintf(file, "#%d\nb%d0 c%x\n", change, change / VARIABLES & 1, change % VARIABLES);
    fclose(file);
    capture *source = open_with(scratch("design.vcd"), 2);
    lvds_error error;
    int channel = lvds_signal_find(&source->info.signal, "s29998[1]", &error);
    cr_assert(channel == 29998 * 4 + 2 && source->info.signal.bus_count == VARIABLES);
    size_t edges = 0;
    for (lvds_block block; capture_read(source, &block, &error) > 0;)
        edges += block.tracks[channel].edge_count + block.tracks[channel + 1].edge_count;
    cr_assert_eq(edges, 2);
    capture_close(&source);
}
