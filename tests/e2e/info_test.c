#include <cJSON.h>
#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(info, .timeout = 600);

/* The value at a path such as "skew.even_odd_ns.0", as compact JSON. */
static const char *value_at(const char *json, const char *path)
{
    cJSON *root = cJSON_Parse(json), *item = root;
    for (const char *step = path; *step; step += *step == '.') {
        const char *key = text("%.*s", (int)strcspn(step, "."), step);
        item = cJSON_IsArray(item) ? cJSON_GetArrayItem(item, (int)strtol(key, NULL, 10))
                                   : cJSON_GetObjectItemCaseSensitive(item, key);
        step += strlen(key);
    }
    char *printed = cJSON_PrintUnformatted(item);
    const char *value = text("%s", printed ? printed : "absent");
    free(printed);
    cJSON_Delete(root);
    return value;
}

static void expect_value(const char *json, const char *path, const char *expected)
{
    cr_assert_str_eq(value_at(json, path), expected, "%s is %s", path, value_at(json, path));
}

static void expect_near(const char *json, const char *path, double expected, double tolerance)
{
    char *end;
    const char *value = value_at(json, path);
    cr_assert(fabs(strtod(value, &end) - expected) <= tolerance && end > value, "%s is %s", path,
              value);
}

Test(info, the_quad_panels_mode_is_measured)
{
    const char *json =
        run_ok("lvdsemu synth --panel itqx20h -o a.lvds && lvdsemu info a.lvds --json").out;
    assert_contains(value_at(json, "timing"),
                    "{\"hactive\":2048,\"hfront\":48,\"hsync\":272,\"hback\":320,\"htotal\":2688,"
                    "\"vactive\":1536,"
                    "\"vfront\":6,\"vsync\":12,\"vback\":58,\"vtotal\":1612,\"hsync_active\":"
                    "\"low\",\"vsync_active\":\"low\"");
    expect_near(json, "timing.refresh_hz", 60.004, 0.001);
    expect_near(json, "link.clock_hz", 65e6, 1);
    expect_value(json, "link.ports.3",
                 "{\"clock\":\"p3_clk\",\"lanes\":[\"p3_d0\",\"p3_d1\",\"p3_d2\",\"p3_d3\"]}");
    expect_value(json, "link.panels", "[\"itqx20h\"]");
    expect_value(json, "frames", "{\"complete\":1,\"partial\":0}");
    expect_value(json, "findings", "[]");
}

Test(info, skew_from_a_separate_transmitter_model)
{
    const char *json =
        run_ok("lvdsemu info %s --json", shared_data("links/quad24-skewed/capture.sr")).out;
    expect_near(json, "skew.left_right_clocks", 2.6, 0.05);
    expect_near(json, "skew.even_odd_ns.0", 1.54, 0.15);
    expect_near(json, "skew.even_odd_ns.1", -0.77, 0.15);
}

Test(info, skew_is_in_the_json_the_text_and_the_csv)
{
    run_ok("lvdsemu synth --size 256x40 --layout quad --clock 65M --skew-lr -3.3 --skew-eo 1.2 "
           "--lane-skew 2.1=400 -o a.sr");
    const char *json = run_ok("lvdsemu info a.sr --json --skew-csv s.csv").out;
    expect_near(json, "skew.left_right_range_clocks.min", -3.3, 0.05);
    expect_near(json, "skew.left_right_range_clocks.max", -3.3, 0.05);
    expect_near(json, "skew.even_odd_ns.1", 1.2, 0.15);
    expect_near(json, "skew.lanes_ps.2.1.mean", 400, 60);
    assert_contains(run_ok("lvdsemu info a.sr").out, "-3.30 clocks");
    cr_assert_str_eq(run_ok("awk -F, 'NR > 1 && $2 == NR - 2 && $4 > -3.35 && $4 < -3.25 && $18 > "
                            "300' s.csv | wc -l")
                         .out,
                     "40\n");
}

Test(info, its_flags_reproduce_what_it_found)
{
    run_ok("lvdsemu synth --size 128x48 --layout dual --fault inverted-pair --fault lane-order -o "
           "a.vcd");
    run_ok("lvdsemu decode a.vcd -o found.ppm && eval lvdsemu decode a.vcd -o told.ppm "
           "\"$(lvdsemu info a.vcd | sed -n 's/^Flags//p')\" && cmp found.ppm told.ppm");
}

Test(info, what_a_capture_cannot_tell_is_null)
{
    const char *path = shared_data("links/dual24-fpga-words/capture.csv");
    const char *json = run_ok("lvdsemu info %s --json", path).out;
    static const char *const unknown[] = {"capture.samplerate_hz", "capture.duration_s",
                                          "link.clock_hz", "timing.refresh_hz",
                                          "skew.left_right_clocks"};
    for (size_t i = 0; i < LVDS_COUNT(unknown); i++)
        expect_value(json, unknown[i], "null");
    expect_near(run_ok("lvdsemu info %s --json --clock 40M", path).out, "link.clock_hz", 40e6, 1);
}

Test(info, a_capture_with_no_link_is_still_a_success)
{
    scratch_text("a.csv", "Time [s],\"a\"\"b\",c\n0,0,1\n1,1,1\n2,0,1\n3,0,1\n");
    const char *json = run_ok("lvdsemu info a.csv --json").out;
    expect_value(json, "link", "null");
    expect_value(json, "capture.channels.0", "{\"name\":\"a\\\"b\",\"edges\":2}");
}

Test(info, bench_times_every_part_of_a_file)
{
    const char *json =
        run_ok("lvdsemu synth --size 128x48 -o a.sr && lvdsemu bench a.sr --quick --json").out;
    expect_value(json, "stages.0.stage", "\"read and parse\"");
    expect_value(json, "stages.0.times_scalar", "1");
    cr_assert_gt(strtod(value_at(json, "stages.0.mwords_per_s"), NULL), 0);
}
