/* Captures in which something happens: noise, a change of mode, lost samples, a missing sync. */
#include <stdlib.h>

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(events, .timeout = 240);

/* One byte a bit: the clock, then four lanes. Such captures can be joined end to end. */
#define RAW "--format raw --channels 5 --rate 455M"
#define FIRST "'65 192 204 220 244 60 63 67 75 -HSync -VSync'"
#define WIDER "'65 240 252 268 298 50 53 57 65 -HSync -VSync'"
enum { DE_LANE = 1 << 3, CLOCK = 1, LINE = 244 * 7, FRAME = 75 * LINE };

static void synth(const char *mode, int frames, const char *file)
{
    run_ok("lvdsemu synth --panel %s --layout single --mapping vesa-24 --oversample 1 --frames %d "
           "-o %s && lvdsemu decode " RAW " %s -o %s%%d.ppm",
           mode, frames, file, file, file);
}

/* The ids of the findings, with a space before each. */
static const char *ids_of(const char *arguments)
{
    const char *json = run_ok("lvdsemu info --json " RAW " %s", arguments).out, *ids = "";
    for (const char *at = strstr(json, "\"findings\""); at && (at = strstr(at, "\"id\""));) {
        at = strchr(at + 4, '"') + 1;
        ids = text("%s %.*s", ids, (int)strcspn(at, "\""), at);
    }
    return ids;
}

static const char *compact_json(const char *file)
{
    return run_ok("lvdsemu info --json " RAW " %s | tr -d ' \\t\\n'", file).out;
}

static uint8_t *load(const char *file, size_t *size)
{
    return (uint8_t *)slurp(scratch(file), size);
}

Test(events, a_change_of_size_gives_each_frame_its_size_and_each_mode_its_timing)
{
    synth(FIRST, 2, "a.bin");
    synth(WIDER, 3, "b.bin");
    run_ok("cat a.bin b.bin > both.bin && lvdsemu decode " RAW " both.bin -o f%%d.ppm && "
           "cat a.bin?.ppm b.bin?.ppm > sent && cat f?.ppm | cmp - sent");
    cr_assert_str_eq(ids_of("both.bin"), " mode-change");
    cr_assert_str_eq(ids_of("both.bin --panel " FIRST), " mode-change");
    assert_contains(compact_json("both.bin --panel " FIRST), "Thetimingofframes0to1isthatof");
    cr_assert_str_eq(ids_of("both.bin --panel '65 192 204 220 300 60 63 67 75'"),
                     " mode-change timing-mismatch");
    const char *json = compact_json("both.bin");
    const char *first =
        "\"timing\":{\"hactive\":192,\"hfront\":12,\"hsync\":16,\"hback\":24,\"htotal\":244,"
        "\"vactive\":60,\"vfront\":3,\"vsync\":4,\"vback\":8,\"vtotal\":75,";
    const char *wider =
        "\"timing\":{\"hactive\":240,\"hfront\":12,\"hsync\":16,\"hback\":30,\"htotal\":298,"
        "\"vactive\":50,\"vfront\":3,\"vsync\":4,\"vback\":8,\"vtotal\":65,";
    const char *modes = strstr(json, "\"modes\":[{\"first_frame\":0,\"frames\":2,");
    cr_assert(modes && strstr(json, wider) < modes, "%s", json);
    assert_contains(modes, first);
    assert_contains(modes, "{\"first_frame\":2,\"frames\":3,");
    assert_contains(modes, wider);
    assert_contains(run_ok("lvdsemu info " RAW " both.bin").out, "Mode 2      frames 2 to 4");
    cr_assert_eq(run("lvdsemu check " RAW " both.bin --panel " FIRST).status, 1);

    assert_contains(run_ok("lvdsemu decode " RAW " both.bin -o v.y4m").err,
                    "only the frames of 192x60");
    assert_contains(run_ok("lvdsemu decode " RAW " both.bin -o p.rgb").err,
                    "after 2 frames the size changes from 192x60 to 240x50");
    assert_contains(run_ok("lvdsemu decode " RAW " both.bin -o f%%d.ppm").err,
                    "5 frames of several sizes");
    size_t size;
    load("p.rgb", &size);
    cr_assert_eq(size, 3 * (2 * 192 * 60 + 3 * 240 * 50));
}

Test(events, any_change_that_lasts_is_a_mode)
{
    static const char *const modes[] = {
        "'65 64 76 92 116 60 63 67 75'", "'65 192 204 220 600 60 63 67 75'",
        "'65 192 204 220 244 40 43 47 75'", "'65 192 204 220 244 60 63 67 90'",
        "'65 192 200 220 244 60 63 67 75'"};
    synth(FIRST, 4, "a.bin");
    for (size_t i = 0; i < LVDS_COUNT(modes); i++) {
        synth(modes[i], 5, "b.bin");
        run_ok("cat a.bin b.bin > both.bin && lvdsemu decode " RAW " both.bin -o f%%d.ppm && "
               "cat a.bin?.ppm b.bin?.ppm > sent && cat f?.ppm | cmp - sent");
        cr_expect_str_eq(ids_of("both.bin"), " mode-change", "%s:%s", modes[i], ids_of("both.bin"));
    }
}

Test(events, a_frame_cut_short_by_the_change_is_not_unstable_timing)
{
    synth(FIRST, 3, "a.bin");
    synth(WIDER, 3, "b.bin");
    run_ok("head -c %d a.bin | cat - b.bin > both.bin", 2 * FRAME + 40 * LINE);
    cr_assert_str_eq(ids_of("both.bin"), " mode-change");
}

Test(events, a_change_that_does_not_last_is_unstable_timing)
{
    synth(FIRST, 3, "a.bin");
    synth(WIDER, 1, "b.bin");
    run_ok("cat a.bin b.bin a.bin > both.bin");
    cr_assert_str_eq(ids_of("both.bin --panel " FIRST), " unstable-timing");
}

Test(events, noise_at_power_up_and_in_a_frame_is_one_finding)
{
    synth(FIRST, 3, "a.bin");
    size_t size;
    uint8_t *samples = load("a.bin", &size);
    uint64_t random = 1;
    for (int i = 0; i < 3 * LINE; i++)
        samples[i] = (samples[i] & CLOCK) | (lvds_random(&random) & 0x1e);
    scratch_bytes("start.bin", samples, size);
    run_ok("lvdsemu decode " RAW
           " start.bin -o f%%d.ppm && cat a.bin?.ppm > sent && cat f?.ppm | cmp - sent");
    cr_assert_str_eq(ids_of("start.bin --panel " FIRST), " noisy-lane");
    run_ok("lvdsemu check " RAW " start.bin --panel " FIRST);

    for (int i = FRAME + 30 * LINE; i < FRAME + 32 * LINE; i++)
        samples[i] = (samples[i] & CLOCK) | (lvds_random(&random) & 0x1e);
    scratch_bytes("twice.bin", samples, size);
    cr_assert_str_eq(ids_of("twice.bin --panel " FIRST), " noisy-lane");
    assert_contains(compact_json("twice.bin"), "has2burstsofnoise");
    const char *failed =
        run("lvdsemu check " RAW " twice.bin --panel " FIRST " | grep -iw fail").out;
    cr_assert(strstr(failed, "glitches") && !strstr(failed, "sync") && !strstr(failed, "total"),
              "%s", failed);
}

Test(events, hum_before_the_link_starts_is_no_clock)
{
    enum { HUM = 3 * FRAME, HALF_CYCLE = 227 };
    static uint8_t hum[HUM];
    for (size_t i = 0; i < HUM; i++)
        hum[i] = i / HALF_CYCLE % 2 ? 31 : 0;
    scratch_bytes("hum.bin", hum, HUM);
    synth(FIRST, 1, "a.bin");
    run_ok("cat hum.bin a.bin > late.bin && lvdsemu decode " RAW " late.bin -o f%%d.ppm && "
           "cmp f0.ppm a.bin0.ppm");
    cr_assert_str_eq(ids_of("late.bin"), "");
}

Test(events, lost_samples_are_never_silent_and_spare_later_frames)
{
    static const int losses[] = {3, 7 * 5, 7 * 100 + 2, LINE, 5 * LINE + 7 * 80, 9 * LINE + 4};
    synth(FIRST, 4, "a.bin");
    for (size_t i = 0; i < LVDS_COUNT(losses); i++) {
        int at = FRAME + 30 * LINE + 7 * 90;
        run_ok("(head -c %d a.bin; tail -c +%d a.bin) > cut.bin && lvdsemu decode " RAW
               " cut.bin -o f%%d.ppm && cmp f2.ppm a.bin2.ppm && cmp f3.ppm a.bin3.ppm",
               at, at + losses[i] + 1);
        const char *ids = ids_of("cut.bin");
        cr_expect(strcmp(ids, " lock-lost") == 0 || strcmp(ids, " unstable-timing") == 0, "%d:%s",
                  losses[i], ids);
    }
}

/* Holds one slot of the lane that carries the controls high. */
static void remove_sync(int slot, const char *file)
{
    size_t size;
    uint8_t *samples = load("a.bin", &size);
    for (size_t i = (size_t)slot; i < size; i += 7)
        samples[i] |= DE_LANE;
    scratch_bytes(file, samples, size);
}

Test(events, a_missing_sync_is_a_mismatch_only_if_the_panel_states_it)
{
    synth(FIRST, 2, "a.bin");
    remove_sync(1, "no-vs.bin");
    remove_sync(2, "no-hs.bin");
    assert_contains(compact_json("no-vs.bin --panel " FIRST), "noVSYNCpulse");
    assert_contains(compact_json("no-hs.bin --panel " FIRST), "noHSYNCpulse");
    cr_assert_str_eq(ids_of("no-vs.bin --panel " FIRST), " timing-mismatch");
    cr_assert_str_eq(ids_of("no-vs.bin --panel '65 192 204 220 244 60 63 67 75'"), "");
    run_ok("cp no-vs.bin a.bin");
    remove_sync(2, "de-mode.bin");
    cr_assert_str_eq(ids_of("de-mode.bin --panel " FIRST), "");
    run_ok("head -c %d no-vs.bin > short.bin", FRAME / 2);
    cr_assert_str_eq(ids_of("short.bin --panel " FIRST), "");
}
