/* Where findings happened, and how often. */
#include <stdlib.h>

#include "emu/decode/decoder.h"
#include "tests/support/split_samples.h"

TestSuite(places, .timeout = 240);

static const char *findings_of(const char *arguments)
{
    const char *json = run_ok("lvdsemu info --json %s | tr -d ' \\t\\n'", arguments).out;
    return strstr(json, "\"findings\"");
}

/* Such as " 2:20-22*3" for each occurrence of the capture's only finding. */
static const char *occurrences_in(const samples *s, const char *id)
{
    lvds_error error;
    capture *source;
    emu_decoder *decoder;
    static emu_report report;
    capture_options reading = {.format = "raw", .channels = 8, .rate_hz = 227.5e6};
    assert_ok(capture_open(&source, scratch_bytes("bad.bin", s->bytes, s->size), &reading, &error));
    assert_ok(emu_decoder_open(&decoder, &source->info, &(emu_decoder_options){0}, &error));
    for (int more = 1; more;)
        assert_ok(more = emu_decoder_step(decoder, source, &error));
    cr_assert(emu_decoder_report(decoder, &report));
    cr_assert_eq(report.findings.count, 1);
    cr_assert_str_eq(report.findings.items[0].id, id);
    lvds_occurrence *list;
    size_t count;
    assert_ok(emu_decoder_occurrences(decoder, report.findings.items, &list, &count, &error));
    const char *all = "";
    for (size_t i = 0; i < count; i++)
        all = text("%s %d:%d-%d*%d", all, (int)list[i].frame, list[i].line, list[i].last_line,
                   (int)list[i].count);
    free(list);
    emu_decoder_close(&decoder);
    capture_close(&source);
    return all;
}

Test(places, a_rare_skew_gives_each_line_that_it_strikes)
{
    samples s = healthy();
    delay_right_half(&s, 2, 20, 3);
    delay_right_half(&s, 4, 7, 1);
    cr_assert_str_eq(occurrences_in(&s, "skew"), " 2:20-22*3 4:7-7*1");
    const char *json = findings_of(RAW " bad.bin");
    assert_contains(json, "\"frame\":2,\"line\":20,\"time_s\":");
    assert_contains(json, "\"count\":4}");
    double time_s = strtod(strstr(json, "\"time_s\":") + 9, NULL);
    cr_assert_float_eq(time_s * 227.5e6, (double)start_of(&s, 2, 20), 1);
    const char *said = run_ok("lvdsemu decode " RAW " bad.bin -o f%%d.ppm").err;
    assert_contains(said, " (frame 2, line 20); 4 lines in all");
}

Test(places, lines_of_a_first_partial_frame_are_counted_from_its_top)
{
    samples s = healthy();
    delay_right_half(&s, 0, 50, 1);
    size_t cut = start_of(&s, 0, 30) + 20 * WORD;
    s.bytes += cut, s.size -= cut;
    cr_assert_str_eq(occurrences_in(&s, "skew"), " 0:50-50*1");
    assert_contains(run("lvdsemu check " RAW " bad.bin --panel itqx20h --layout split | "
                        "grep skew-left-right")
                        .out,
                    "frame 0, line 50");
}

Test(places, an_odd_line_is_told_from_the_rest_even_if_it_is_the_first)
{
    samples s = healthy();
    for (size_t frame = 4; frame-- > 0;) {
        size_t at = start_of(&s, frame, frame + 1) - 4 * WORD;
        if (frame % 3 == 0)
            memmove(s.bytes + at, s.bytes + at + 2 * WORD, s.size - at - 2 * WORD);
    }
    s.size -= 4 * WORD;
    cr_assert_str_eq(occurrences_in(&s, "unstable-timing"), " 0:1-1*1 3:4-4*1");
}

Test(places, each_loss_of_the_clock_is_listed)
{
    samples s = healthy();
    for (size_t i = 0; i < 12; i++)
        memset(s.bytes + start_of(&s, 1 + i / 4, 10 + 10 * (i % 4)) + 30 * WORD, 0, 40 * WORD);
    const char *all = occurrences_in(&s, "lock-lost");
    assert_contains(all, " 1:10-10*1 1:20-20*1 ");
    assert_contains(all, " 3:30-30*1 3:40-40*1");
    assert_contains(findings_of(RAW " bad.bin"), "\"count\":12}");
}

Test(places, a_burst_of_noise_on_both_ports_counts_once)
{
    samples s = healthy();
    uint64_t seed = 1;
    for (size_t frame = 1; frame < 5; frame += 2)
        for (size_t i = 20 * WORD; i < 80 * WORD; i++)
            s.bytes[start_of(&s, frame, 11) + i] ^= lvds_random(&seed) & LANES;
    cr_assert_str_eq(occurrences_in(&s, "noisy-lane"), " 1:11-11*1 3:11-11*1");
}

Test(places, synthesised_faults_are_where_the_manual_says)
{
    static const char *const cases[][2] = {
        {"mode-change", "\"frame\":2,\"line\":0,"},
        {"lock-lost", "\"frame\":0,\"line\":30,"},
        {"closed-eye", "\"frame\":0,\"line\":0,"},
        {"noisy-lane=burst", "\"frame\":0,\"line\":30,"},
        {"inverted-pair", "\"frame\":null,\"line\":null,\"time_s\":null,\"count\":null}"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        run_ok("lvdsemu synth " MODE " --layout single --frames 2 --fault %s -o f.sr", cases[i][0]);
        assert_contains(findings_of("f.sr"), cases[i][1]);
    }
}
