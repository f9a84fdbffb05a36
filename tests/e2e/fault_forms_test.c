/* Forms of the synthesiser's faults that findings_test.c does not send. */
#include <cJSON.h>

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(fault_forms, .timeout = 240);

#define PANEL "--panel '65 192 200 216 240 60 62 64 70 -hsync -vsync'"

typedef struct link_case {
    const char *flags, *file;
} link_case;

static const link_case links[] = {{"--layout dual --mapping jeida-24", "fault.sr"},
                                  {"--layout quad --mapping vesa-24", "fault.lvds"},
                                  {"--layout dual --mapping vesa-24", "fault.vcd"}};

/* Every finding has the fault's id, and one of them has these words. */
static void expect_named(link_case link, const char *fault, const char *words)
{
    run_ok("lvdsemu synth " PANEL " %s --frames 2 --fault %s -o %s", link.flags, fault, link.file);
    cJSON *report =
        cJSON_Parse(run("lvdsemu info --json " PANEL " %s %s", link.flags, link.file).out);
    const char *wanted = text("%.*s", (int)strcspn(fault, "="), fault), *said = "";
    bool only = true;
    const cJSON *finding;
    cJSON_ArrayForEach(finding, cJSON_GetObjectItem(report, "findings"))
    {
        const char *id = cJSON_GetStringValue(cJSON_GetObjectItem(finding, "id"));
        only &= strcmp(id, wanted) == 0;
        said = text("%s\n%s: %s", said, id,
                    cJSON_GetStringValue(cJSON_GetObjectItem(finding, "message")));
    }
    cr_expect(only && strstr(said, words), "%s with %s in %s gave:%s", fault, link.flags, link.file,
              said);
    cJSON_Delete(report);
}

Test(fault_forms, each_is_named_with_its_place_and_nothing_else_is)
{
    static const char *const forms[][2] = {
        {"bit-order", "last bit first"},
        {"bit-order=G4:G5", "G4"},
        {"bit-order=R6:R7", "R7"},
        {"word-rotation=-2", "2 slots earlier"},
        {"layout-mismatch", "joins up as"},
        {"dead-lane=p1", "p1_"},
        {"noisy-lane=floating:p1_d3", "p1_d3 floats"},
        {"noisy-lane=glitches:p1_d0", "p1_d0"},
        {"noisy-lane=burst", "1 burst"},
        {"unprobed-lane", "lane 3"},
        {"closed-eye=p1_d0", "p1_d0"},
        {"timing-mismatch=no-vsync", "no VSYNC"},
        {"mode-change=128x40", "width from 192 to 128"},
        {"no-video", "DE does not come"},
    };
    for (size_t i = 0; i < LVDS_COUNT(forms); i++)
        for (size_t link = 0; link < LVDS_COUNT(links); link++)
            expect_named(links[link], forms[i][0], forms[i][1]);
}

Test(fault_forms, syncs_without_de_are_no_video)
{
    expect_named(links[0], "no-video=syncs", "HS pulses");
    expect_named(links[2], "no-video=syncs", "HS pulses");
}

Test(fault_forms, mirrored_words_and_both_modes_decode_to_the_pictures_sent)
{
    const char *synth = "lvdsemu synth --size 192x60 --layout dual --mapping vesa-24 --frames 2";
    run_ok("%s -o a.sr && lvdsemu decode a.sr -o a%%d.ppm", synth);
    run_ok("%s --fault bit-order --fault mode-change -o b.sr && lvdsemu decode b.sr -o b%%d.ppm",
           synth);
    run_ok("cmp a0.ppm b0.ppm && cmp a1.ppm b1.ppm && test ! -e b4.ppm");
    assert_contains(slurp(scratch("b2.ppm"), NULL), "144 45");
    assert_contains(slurp(scratch("b3.ppm"), NULL), "144 45");
}
