/* The flags that `info` prints are pasted into a shell, whatever the channels are called. */
#include <cJSON.h>
#include <stdio.h>

#include "lvds/util.h"
#include "tests/support/support.h"

/* The same samples as a sigrok session whose five channels have these names. */
static void name_channels(const char *const names[5])
{
    char metadata[8192] =
        "[device 1]\ncapturefile=logic-1\ntotal probes=5\nsamplerate=1 GHz\nunitsize=1\n";
    for (int i = 0; i < 5; i++)
        lvds_append(metadata, sizeof metadata, "probe%d=%s\n", i + 1, names[i]);
    scratch_text("metadata", metadata);
    run_ok("python3 -m zipfile -c named.sr version metadata logic-1-1");
}

static const char *json_flags(const char *arguments)
{
    cJSON *root = cJSON_Parse(run_ok("lvdsemu info named.sr --json %s", arguments).out);
    const cJSON *flags = cJSON_GetObjectItem(cJSON_GetObjectItem(root, "link"), "flags");
    cr_assert(cJSON_IsString(flags), "no link with %s", arguments);
    const char *copy = text("%s", flags->valuestring);
    cJSON_Delete(root);
    return copy;
}

Test(e2e_flags, paste_back_for_any_channel_names)
{
    need_program("python3");
    const char *const cases[][5] = {{"x", "x", "x", "x", "x"},
                                    {"4", "3", "2", "1", "0"},
                                    {"2", "2", "1", "02", "1"},
                                    {"my clock", "lane one", "a  b", "a b", "$HOME *"},
                                    {"a,b", "a", "b", "1", ","},
                                    {"it's", "\"quoted\"", "`id`", "a'b\"c", "!!"},
                                    {"none", "a", "b", "c", "d"},
                                    {"a", "b", "none", "c", "d"},
                                    {"-o", "--json", "top.q", "q", "sub.top.q"},
                                    {text("%01500d", 7), "a[6:0]", "a", "Größe", "~"}};
    run_ok("printf 2 >version; lvdsemu synth --layout single --mapping vesa-24 --size 96x48 "
           "--frames 2 "
           "--fault inverted-pair=p0_d1 --format raw -o logic-1-1");
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        name_channels(cases[i]);
        const char *flags = json_flags("");
        assert_contains(flags, "--invert");
        cr_assert_str_eq(run_ok("lvdsemu info named.sr | sed -n 's/^Flags *//p'").out,
                         text("%s\n", flags));
        cr_assert_str_eq(json_flags(flags), flags);
        run_ok("lvdsemu decode named.sr -o found%%d.ppm && lvdsemu decode named.sr %s -o "
               "pasted%%d.ppm && cmp found0.ppm pasted0.ppm",
               flags);
    }
}

Test(e2e_flags, paste_back_for_words)
{
    const char *path = shared_data("links/dual24-fpga-words/capture.csv");
    const char *flags =
        run_ok("lvdsemu info '%s' | sed -n 's/^Flags *//p' | tr -d '\\n'", path).out;
    run_ok("lvdsemu decode '%s' -o found%%d.ppm && lvdsemu decode '%s' %s -o pasted%%d.ppm && cmp "
           "found0.ppm pasted0.ppm",
           path, path, flags);
}
