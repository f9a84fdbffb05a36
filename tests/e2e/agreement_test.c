/* Every way of decoding a capture must decide the same: the link, the frames, the findings and the
 * verdicts. A decoder with default options is the reference. */
#include <cJSON.h>
#include <glob.h>
#include <math.h>
#include <stdlib.h>

#include "emu/lvdsemu.h"
#include "emu/view/player.h"
#include "lvds/block.h"
#include "lvds/util.h"
#include "tests/support/support.h"

#define PANEL "itqx20h"
#define TEXT_SIZE 16384

TestSuite(e2e_agreement, .timeout = 600);

typedef struct method {
    bool thorough, with_panel;
    int threads, pieces; /* each block is cut into so many pieces */
} method;

/* What was decided, as text that can be compared and shown. */
typedef struct decided {
    char link[TEXT_SIZE], frames[TEXT_SIZE], findings[TEXT_SIZE], verdicts[TEXT_SIZE];
    char details[TEXT_SIZE]; /* the wiring, each line's lane delays, losses and skew verdicts */
    uint64_t delays;
    int complete, total;
} decided;

#define say(field, ...) lvds_append(field, TEXT_SIZE, __VA_ARGS__)
#define assert_same(field, a, b, how)                                                              \
    cr_assert_str_eq((a)->field, (b)->field, "%s, %s: %s\n%s\nagainst\n%s", path, how, #field,     \
                     (a)->field, (b)->field)

static uint64_t hash(uint64_t sum, const void *data, size_t size)
{
    for (const uint8_t *byte = data; size--; byte++)
        sum = (sum ^ *byte) * 0x100000001b3;
    return sum;
}

static void say_frame(decided *out, int width, int height, const uint8_t *rgb)
{
    say(out->frames, "%dx%d %llx\n", width, height,
        (unsigned long long)hash(1, rgb, 3 * (size_t)width * (size_t)height));
}

static int take_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    decided *out = context;
    (void)error;
    out->total++;
    out->complete += frame->complete;
    if (frame->complete)
        say_frame(out, frame->width, frame->height, frame->rgb);
    for (int y = 0; y < frame->height; y++)
        if (frame->lines[y].present)
            out->delays = hash(out->delays, frame->lines[y].lane_delay[0], 3 * sizeof(float));
    return 0;
}

static void say_findings(decided *out, const lvds_findings *findings)
{
    for (size_t i = 0; i < findings->count; i++)
        say(out->findings, "%s: %s\n", findings->items[i].id, findings->items[i].message);
}

static void say_report(decided *out, const emu_report *report)
{
    const lvds_link *link = &report->detection.link;
    const lvds_results *results = &report->results;
    say(out->link, "%s %s %d+%d", link->layout->name, link->map.name, out->complete,
        out->total - out->complete);
    say_findings(out, &report->findings);
    for (size_t i = 0; i < report->checks.count; i++)
        say(out->verdicts, "%s %s\n", report->checks.rows[i].id,
            lvds_verdict_name(report->checks.rows[i].status));
    say(out->details, "delays %llx, losses %d, skews %d %d %d\n", (unsigned long long)out->delays,
        (int)report->measurements.loss_count, results->skew_lr.verdict, results->skew_eo[0].verdict,
        results->skew_eo[1].verdict);
    for (int p = 0; p < link->layout->port_count; p++)
        for (int lane = 0; lane < link->ports[p].lane_count; lane++)
            say(out->details, "%d/%d %d %.9f %d\n", link->ports[p].lanes[lane].channel,
                link->ports[p].clock, link->ports[p].lanes[lane].inverted,
                report->measurements.ports[p].eyes[lane].delay,
                results->lanes[p][lane].skew.verdict);
}

static void push_in_pieces(emu_decoder *decoder, const lvds_signal *signal, const lvds_block *block,
                           int pieces)
{
    lvds_error error;
    lvds_cropper cropper = {0};
    int64_t length = (block->end - block->start) / pieces + 1;
    for (int64_t from = block->start; from < block->end; from += length) {
        lvds_block piece = *block;
        assert_ok(lvds_block_crop(&cropper, signal, &piece, from, from + length, &error));
        assert_ok(emu_decoder_push(decoder, &piece, &error));
    }
    lvds_cropper_release(&cropper);
}

static decided *fresh(void)
{
    static decided ring[8];
    static size_t next;
    return memset(&ring[next++ % LVDS_COUNT(ring)], 0, sizeof *ring);
}

static decided *by_decoder(const char *path, method how)
{
    static emu_panel panel;
    static emu_report report;
    decided *out = fresh();
    lvds_error error;
    capture *source;
    emu_decoder *decoder;
    assert_ok(emu_panel_load(&panel, PANEL, &error));
    emu_decoder_options options = {.link.panel = how.with_panel ? &panel : NULL,
                                   .thorough = how.thorough,
                                   .hooks = {.frame = take_frame, .context = out}};
    assert_ok(capture_open(&source, path, &(capture_options){.threads = how.threads}, &error));
    assert_ok(emu_decoder_open(&decoder, &source->info, &options, &error));
    for (lvds_block block; capture_read(source, &block, &error) > 0;)
        push_in_pieces(decoder, &source->info.signal, &block, how.pieces);
    assert_ok(emu_decoder_finish(decoder, &error));
    cr_assert(emu_decoder_report(decoder, &report));
    say_report(out, &report);
    emu_decoder_close(&decoder);
    capture_close(&source);
    return out;
}

static decided *by_library(const char *path, const char *panel)
{
    decided *out = fresh();
    lvdsemu_options options = lvdsemu_default_options();
    options.panel = panel;
    options.threads = 2;
    lvdsemu_decoder *decoder;
    lvdsemu_error error;
    assert_ok(lvdsemu_open_capture(&decoder, path, &options, &error));
    for (const lvdsemu_frame *frame; lvdsemu_next_frame(decoder, &frame, &error) > 0;)
        if (frame->complete)
            say_frame(out, frame->width, frame->height, frame->rgb);
    const lvdsemu_report *report = lvdsemu_measure(decoder);
    say(out->link, "%s %s %d+%d", report->layout, report->mapping, (int)report->complete_frames,
        (int)report->partial_frames);
    for (const lvdsemu_finding *const *finding = report->findings; *finding; finding++)
        say(out->findings, "%s: %s\n", (*finding)->id, (*finding)->message);
    for (const lvdsemu_check *const *check = report->checks; *check; check++)
        say(out->verdicts, "%s %s\n", (*check)->id,
            lvds_verdict_name((lvds_verdict)(*check)->verdict));
    lvdsemu_close(decoder);
    return out;
}

static const char *string(const cJSON *object, const char *key)
{
    return cJSON_GetStringValue(cJSON_GetObjectItem(object, key));
}

static decided *by_json(const char *command)
{
    decided *out = fresh();
    outcome result = run("lvdsemu %s --json", command);
    cJSON *root = cJSON_Parse(result.out);
    cr_assert_not_null(root, "%s: %s", command, result.err);
    const cJSON *link = cJSON_GetObjectItem(root, "link"),
                *frames = cJSON_GetObjectItem(root, "frames"), *item;
    if (link)
        say(out->link, "%s %s %d+%d", string(link, "layout"), string(link, "mapping"),
            cJSON_GetObjectItem(frames, "complete")->valueint,
            cJSON_GetObjectItem(frames, "partial")->valueint);
    cJSON_ArrayForEach(item, cJSON_GetObjectItem(root, "findings"))
        say(out->findings, "%s: %s\n", string(item, "id"), string(item, "message"));
    cJSON_ArrayForEach(item, cJSON_GetObjectItem(root, "checks"))
        say(out->verdicts, "%s %s\n", string(item, "id"), string(item, "status"));
    cJSON_Delete(root);
    return out;
}

/* The findings are the lines "lvdsemu: ID: ..." whose ID is one word. */
static decided *by_decode(const char *path)
{
    decided *out = fresh();
    const char *notes =
        run_ok("rm -f f*.ppm; lvdsemu decode '%s' --threads 2 -o f%%03d.ppm 2>notes; "
               "sed -n 's/^lvdsemu: \\([a-z-]*: \\)/\\1/p' notes | grep -v ^warning; true",
               path)
            .out;
    say(out->findings, "%s", notes);
    glob_t found;
    cr_assert_eq(glob(scratch("f*.ppm"), 0, NULL, &found), 0, "%s", slurp(scratch("notes"), NULL));
    for (size_t i = 0; i < found.gl_pathc; i++) {
        size_t size;
        char *end;
        const char *file = slurp(found.gl_pathv[i], &size);
        long width = strtol(file + 2, &end, 10), height = strtol(end, NULL, 10);
        say_frame(out, (int)width, (int)height, (const uint8_t *)file + size - 3 * width * height);
    }
    globfree(&found);
    return out;
}

/* Steps through the frames, then opens the Report view. */
static decided *by_window(const char *path, int frame_count)
{
    decided *out = fresh();
    lvds_error error;
    view_player *player;
    window_scene scene = {0};
    view_input input = {.path = path};
    window_state state = window_state_initial(&(window_settings){0});
    view_player_options options = {.paused = true, .still = true};
    assert_ok(view_player_open(&player, &input, &state, &options, &error));
    for (int i = 0; i < frame_count; i++) {
        view_player_settle(player, &state, &scene);
        cr_assert_not_null(scene.frame, "%s: %s", path, scene.playback.problem);
        if (scene.frame->complete)
            say_frame(out, scene.frame->width, scene.frame->height, scene.frame->rgb);
        view_player_step(player, 1);
    }
    state.tab = WINDOW_REPORT;
    view_player_settle(player, &state, &scene);
    const window_report *report = scene.report;
    say(out->link, "%s %s %d+%d", report->link.layout->name, report->link.map.name,
        (int)report->measurements.complete_frames, (int)report->measurements.partial_frames);
    say_findings(out, &report->findings);
    view_player_close(&player);
    return out;
}

static void assert_same_decoding(const char *path, const decided *a, const decided *b,
                                 const char *how)
{
    assert_same(link, a, b, how);
    assert_same(frames, a, b, how);
    assert_same(findings, a, b, how);
}

static void assert_same_verdicts(const char *path)
{
    const decided *wanted = by_decoder(path, (method){true, true, 1, 1});
    const decided *got = by_json(text("check '%s' --panel " PANEL, path));
    cr_assert(*wanted->verdicts);
    assert_same(verdicts, got, wanted, "check");
    assert_same(findings, got, wanted, "check");
    got = by_library(path, PANEL);
    assert_same_decoding(path, got, wanted, "the library with a panel");
    assert_same(verdicts, got, wanted, "the library");
    got = by_decoder(path, (method){true, true, 3, 11});
    assert_same(verdicts, got, wanted, "small blocks");
    bool row_fails = strstr(wanted->verdicts, "skew-left-right fail");
    cr_assert_eq(row_fails, strstr(wanted->findings, "skew: the right half") != NULL, "%s", path);
}

/* Returns the reference, valid until the next call. A large capture takes fewer passes. */
static const decided *assert_agreement(const char *path, bool large)
{
    static decided reference;
    const decided *wanted = &reference, *got;
    reference = *by_decoder(path, (method){.threads = 1, .pieces = 1});
    cr_assert_gt(wanted->complete, 0, "%s", path);
    const method others[] = {{true, false, 3, 7}, {false, false, 2, 2}, {true, false, 1, 97}};
    for (size_t i = 0; i < (large ? 1 : LVDS_COUNT(others)); i++) {
        got = by_decoder(path, others[i]);
        assert_same_decoding(path, got, wanted, text("%d pieces", others[i].pieces));
        assert_same(details, got, wanted, text("%d pieces", others[i].pieces));
    }
    got = by_decode(path);
    assert_same(frames, got, wanted, "decode");
    assert_same(findings, got, wanted, "decode");
    if (large)
        return wanted;
    got = by_json(text("info '%s' --threads 3", path));
    assert_same(link, got, wanted, "info");
    assert_same(findings, got, wanted, "info");
    assert_same_decoding(path, by_library(path, NULL), wanted, "the library");
    got = by_window(path, wanted->total);
    assert_same(link, got, wanted, "the window");
    assert_same(findings, got, wanted, "the window");
    /* A seek locks afresh, so a bit with an edge on its sample point may be read the other way. */
    if (!strstr(wanted->findings, "closed-eye"))
        assert_same(frames, got, wanted, "the window");
    run_ok("lvdsemu convert '%s' -o converted.lvds", path);
    got = by_decode("converted.lvds");
    assert_same(frames, got, wanted, "convert");
    if (strncmp(wanted->link, "quad ", 5) == 0)
        assert_same_verdicts(path);
    return wanted;
}

static void assert_agreement_on_files(const char *pattern)
{
    glob_t found;
    cr_assert_eq(glob(pattern, GLOB_BRACE, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i += CASE_STEP)
        assert_agreement(found.gl_pathv[i],
                         strstr(found.gl_pathv[i], ".xz") || strstr(found.gl_pathv[i], "/keys.sr"));
    globfree(&found);
}

Test(e2e_agreement, on_other_peoples_captures)
{
    assert_agreement_on_files(text("%s/*/capture.*", shared_data("links")));
}

Test(e2e_agreement, on_the_released_files)
{
    assert_agreement_on_files(text("%s/*/*.{lvds,sr}", shared_data("released")));
}

Test(e2e_agreement, on_a_dump_of_a_whole_design)
{
    need_program("iverilog");
    run_ok("iverilog -DF='\"all.vcd\"' '%s' && vvp a.out", shared_data("../scenes/whole_design.v"));
    const decided *link = assert_agreement(scratch("all.vcd"), false);
    assert_contains(link->frames, "96x64");
    cr_assert_str_empty(link->findings);
}

Test(e2e_agreement, on_healthy_and_faulty_links)
{
    static const char *const cases[][3] = {
        {"a.lvds", "--size 128x24", ""},
        {"b.sr", "--size 512x96 --skew-lr 4.03 --oversample 4", ""},
        {"c.vcd", "--size 128x24 --skew-lr 4.6 --skew-eo 3 --jitter 100", "skew: odd port"},
        {"d.lvds", "--size 128x24 --layout split --skew-lr 6", "the usual limit is 4"},
        {"e.sr", "--size 128x48 --layout dual --lane-skew 1.2=800 --jitter 200", "skew: p1_d2"},
        {"f.sr", "--size 256x96 --layout single --fault stuck-bit", "stuck-bit"},
        {"g.lvds", "--size 256x96 --layout single --fault dead-lane", "dead-lane"},
        {"h.sr", "--size 256x96 --layout single --fault lock-lost", "lock-lost"},
        {"i.sr", "--size 256x96 --layout single --oversample 1.3", "undersampled"},
        {"j.sr", "--size 256x96 --layout single --oversample 8.3 --jitter 1000", "closed-eye"},
        {"k.sr", "--size 256x96 --layout single --spread 1 --fault inverted-pair",
         "spread-spectrum"}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i += CASE_STEP) {
        run_ok("lvdsemu synth --frames 3 %s -o %s", cases[i][1], cases[i][0]);
        const char *findings = assert_agreement(scratch(cases[i][0]), false)->findings;
        cr_expect(*cases[i][2] ? strstr(findings, cases[i][2]) != NULL : !*findings, "%s: %s",
                  cases[i][1], findings);
    }
}
