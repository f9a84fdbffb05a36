#include "emu/panel/link_description.h"
#include "tests/support/support.h"
#include "tests/support/sweep.h"

TestSuite(detect, .timeout = 240);

static rig_result result;

/* Runs the rig and compares the findings' ids, each with a space before it. */
static const lvds_link *run_rig(const rig *setup, const char *findings)
{
    char ids[RIG_IDS_SIZE];
    rig_run(setup, &result);
    cr_assert_geq(result.status, 0, "%s", result.error.message);
    cr_assert_str_eq(rig_ids(&result.findings, ids), findings, "found%s: %s", ids,
                     result.findings.items[0].message);
    return &result.detection.link;
}

static const lvds_link *assert_exact(const rig *setup, const char *findings)
{
    const lvds_link *link = run_rig(setup, findings);
    cr_assert(result.exact, "not exact as %s %s", link->layout->name, link->map.name);
    return link;
}

static void assert_ambiguous(const char *id, bool listed)
{
    cr_assert_eq(lvds_findings_find(&result.detection.ambiguous, id) != NULL, listed, "%s", id);
}

static void assert_refused(const rig *setup, int status, const char *cause)
{
    rig_run(setup, &result);
    cr_assert_eq(result.status, status, "%s", result.error.message);
    assert_contains(result.error.message, cause);
}

Test(detect, every_layout_and_map_is_found_from_shuffled_probes)
{
    for (size_t i = 0; i < lvds_layout_count; i += CASE_STEP) {
        const char *layout = lvds_layouts[i].name, *map = lvds_maps[(i + 1) % lvds_map_count].name;
        rig setup = rig_plain(layout, map, 160, 48);
        rig_add(&setup, "", RIG_IDLE, true, 0);
        rig_add(&setup, "", RIG_SQUARE, false, 11.3);
        rig_add(&setup, "", RIG_RANDOM, false, 1.7);
        rig_shuffle(&setup, i);
        const lvds_link *link = assert_exact(&setup, "");
        cr_assert_str_eq(link->layout->name, layout);
        cr_assert_str_eq(link->map.name, map);
    }
}

Test(detect, a_quick_sweep_meets_the_targets)
{
    static sweep_case made;
    sweep_score photos = {0}, all = {0};
    for (uint64_t seed = 5000; seed < 5024; seed += CASE_STEP) {
        sweep_make(seed, true, &made);
        rig_run(&made.setup, &result);
        sweep_count(&all, &made.setup, &result);
        if (made.kind == SWEEP_PHOTO)
            sweep_count(&photos, &made.setup, &result);
        cr_assert_eq(all.exact + all.flagged, all.links, "seed %d: %s", (int)seed, made.summary);
    }
    cr_assert(photos.links > 0 && 100 * photos.exact >= 95 * photos.links);
}

Test(detect, second_legs_are_paired_with_or_without_names)
{
    rig setup = rig_plain("dual", "vesa-24", 128, 40);
    for (int i = 0, count = setup.probe_count; i < count; i++) {
        rig_add(&setup, text("%s_n", setup.probes[i].name), i, true, 0);
        lvds_append(setup.probes[i].name, sizeof setup.probes[i].name, "_p");
    }
    const lvds_link *link = assert_exact(&setup, "");
    cr_assert_eq(link->ports[1].lanes[3].channel, 9);
    rig_shuffle(&setup, 7);
    link = assert_exact(&setup, "");
    for (int lane = 0; lane < 4; lane++)
        cr_assert(!setup.probes[link->ports[0].lanes[lane].channel].inverted);
}

Test(detect, ports_may_share_a_clock)
{
    rig setup = rig_plain("dual", "jeida-18", 128, 40);
    setup.probes[4] = (rig_probe){"spare", RIG_IDLE};
    const lvds_link *link = assert_exact(&setup, "");
    cr_assert(link->ports[0].clock == 0 && link->ports[1].clock == 0);
}

Test(detect, an_inverted_clock_is_told_from_a_rotated_word)
{
    rig setup = rig_plain("single", "vesa-24", 96, 40);
    setup.probes[0].inverted = true;
    const lvds_link *link = assert_exact(&setup, " inverted-pair");
    cr_assert(link->ports[0].clock_inverted && link->ports[0].rotation == 0);
    setup.probes[0].inverted = false;
    for (int rotation = -2; rotation <= 2; rotation += 3) {
        setup.source.map.rotation = rotation;
        link = assert_exact(&setup, " word-rotation");
        cr_assert(!link->ports[0].clock_inverted && link->ports[0].rotation == rotation);
    }
}

Test(detect, lanes_nearly_half_a_bit_off_keep_their_words)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        rig setup = rig_plain("single", "jeida-24", 96, 40);
        setup.source.oversample = 4;
        for (int lane = 0; lane < 4; lane++)
            setup.source.lane_skew_ps[0][lane] = (lane % 2 ? sign : -sign) * 0.45e12 / (7 * 65e6);
        rig_shuffle(&setup, 3);
        assert_exact(&setup, " skew");
    }
}

Test(detect, halves_are_paired_up_to_half_a_line_either_way)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        rig setup = rig_plain("quad", "jeida-18", 192, 40);
        setup.source.skew_lr_clocks = sign * 0.48 * setup.source.timing.htotal / 4;
        rig_shuffle(&setup, 5);
        assert_exact(&setup, " skew");
    }
}

Test(detect, an_odd_port_without_de_may_be_over_a_clock_late)
{
    rig setup = rig_plain("dual", "jeida-24", 128, 40);
    setup.source.skew_eo_ns = 1.3e9 / 65e6;
    const lvds_link *link = assert_exact(&setup, " skew");
    cr_assert_eq(link->ports[1].word_shift, 1);
}

Test(detect, plain_pictures_follow_the_names_and_say_what_is_open)
{
    static const char *const patterns[] = {"black", "white", "red", "bars", "checks", "noise"};
    for (size_t i = 0; i < LVDS_COUNT(patterns); i++) {
        rig setup = rig_plain(i % 2 ? "single" : "dual", "vesa-24", 128, 32);
        setup.source.pattern = patterns[i];
        assert_exact(&setup, "");
        assert_ambiguous("mapping", true);
        setup.link.mapping = "vesa-24";
        assert_exact(&setup, "");
        assert_ambiguous("mapping", false);
    }
}

Test(detect, short_captures_still_give_a_link)
{
    static const double lengths[] = {1500, 700, 150};
    for (size_t i = 0; i < LVDS_COUNT(lengths); i++) {
        rig setup = rig_plain("single", "vesa-24", 400, 60);
        const lvds_timing *timing = &setup.source.timing;
        setup.skip_clocks = timing->htotal * (timing->vtotal - 20) + 100;
        setup.keep_clocks = lengths[i];
        const lvds_link *link = run_rig(&setup, "");
        cr_assert(result.partial == 1 && result.complete == 0);
        for (int lane = 0; lane < 4; lane++)
            cr_assert_eq(link->ports[0].lanes[lane].channel, lane + 1);
    }
}

Test(detect, flags_are_obeyed_and_contradicted)
{
    rig setup = rig_plain("dual", "jeida-24", 128, 40);
    setup.link = (emu_link_options){.mapping = "vesa-24"};
    cr_assert_str_eq(run_rig(&setup, " mapping-mismatch")->map.name, "vesa-24");
    setup.link = (emu_link_options){.mapping = "jeida-18"};
    cr_assert_eq(run_rig(&setup, " depth-mismatch")->ports[0].lane_count, 3);
    setup.link = (emu_link_options){.layout = "split"};
    cr_assert_str_eq(run_rig(&setup, " layout-mismatch")->layout->name, "split");
    setup.link = (emu_link_options){.invert = "p1_d1"};
    cr_assert(run_rig(&setup, " inverted-pair")->ports[1].lanes[1].inverted);
    setup.link = (emu_link_options){
        .ports = {"p1_clk,p1_d0,p1_d1,p1_d2,p1_d3", "p0_clk,p0_d0,p0_d1,p0_d2,p0_d3"}};
    cr_assert_eq(run_rig(&setup, " port-order")->ports[0].clock, 5);
    setup.link = (emu_link_options){
        .ports = {"p0_clk,p0_d1,p0_d0,p0_d2,p0_d3", "p1_clk,p1_d0,p1_d1,p1_d2,p1_d3"}};
    cr_assert_eq(run_rig(&setup, " lane-order")->ports[0].lanes[0].channel, 2);
}

Test(detect, a_private_map_is_flagged_and_then_read_from_a_file)
{
    rig setup = rig_plain("single", "jeida-18", 128, 48);
    lvds_error error;
    assert_ok(emu_map_load("docs/maps/f32c-vga2lcd.map", &setup.source.map, &error));
    run_rig(&setup, " mapping-mismatch de-polarity word-rotation");
    assert_contains(result.findings.items[0].message, "map file");
    setup.link.mapping = "docs/maps/f32c-vga2lcd.map";
    rig_shuffle(&setup, 1);
    assert_exact(&setup, "");
}

Test(detect, the_map_file_that_a_late_bit_finding_gives_mends_it)
{
    rig setup = rig_plain("single", "vesa-24", 160, 60);
    setup.source.faults[0] = "late-bit=G5,R4";
    run_rig(&setup, " late-bit");
    cr_assert(!result.exact);
    assert_contains(result.findings.items[0].message, "`base vesa-24` and `set R4+1 G5+1`");
    setup.link.mapping = scratch_text("late.map", "lvdsemu-map 1\nbase vesa-24\nset R4+1 G5+1\n");
    assert_exact(&setup, "");
}

Test(detect, what_is_no_link_is_refused_with_the_cause)
{
    rig setup = rig_plain("single", "jeida-18", 96, 200);
    setup.link.ports[0] = "p0_clk,p0_d0,p0_d1,p0_d2";
    setup.link.layout = "dual";
    assert_refused(&setup, LVDS_ERR_USAGE, "dual");
    setup.link.layout = NULL;
    setup.probes[3].channel = RIG_IDLE;
    assert_refused(&setup, LVDS_ERR_NO_LINK, "no DE");
    setup.probes[0].channel = RIG_IDLE;
    assert_refused(&setup, LVDS_ERR_NO_LINK, "p0_clk is dead");
    setup.link.ports[0] = NULL;
    assert_refused(&setup, LVDS_ERR_NO_LINK, "no channel is a steady clock");
    setup.probe_count = 0;
    rig_add(&setup, "sck", RIG_SQUARE, false, 3.5);
    for (int i = 1; i <= 4; i++)
        rig_add(&setup, text("d%d", i), i < 3 ? RIG_RANDOM : RIG_SQUARE, false, 7 * i * i);
    assert_refused(&setup, LVDS_ERR_NO_LINK, "sck is a clock, but");
}

Test(detect, a_wrong_picture_is_flagged_only_by_the_question_that_was_answered_wrongly)
{
    rig setup = rig_plain("single", "jeida-24", 96, 40);
    setup.link.mapping = "vesa-24";
    rig_decode(&setup, &result);
    lvds_findings_add(&result.detection.ambiguous, "layout", "another question");
    cr_assert(!result.exact && !sweep_is_flagged(&setup, &result));
    lvds_findings_add(&result.detection.ambiguous, "mapping", "the right one");
    cr_assert(sweep_is_flagged(&setup, &result));
}
