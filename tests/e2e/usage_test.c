#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(usage, .timeout = 240);

static const char *refusal(const char *arguments)
{
    outcome result = run("lvdsemu %s", arguments);
    cr_assert_eq(result.status, 2, "%s: status %d: %s", arguments, result.status, result.err);
    cr_assert_str_empty(result.out);
    return result.err;
}

Test(usage, a_mistyped_command_or_flag_gets_a_suggestion)
{
    static const char *const cases[][2] = {
        {"decdoe a.sr", "decode"},
        {"inof a.sr", "info"},
        {"panel", "panels"},
        {"conv a.sr", "convert"},
        {"BENCH", "bench"},
        {"help chekc", "check"},
        {"version", "--version"},
        {"--verison", "--version"},
        {"info a.sr --jsno", "--json"},
        {"info a.sr -json", "--json"},
        {"info a.sr --hlep", "--help"},
        {"decode a.sr --out a.png", "--output"},
        {"decode a.sr --colour-regs=00", "--color-regs"},
        {"decode a.sr --pannel n150x4", "--panel"},
        {"a.sr --map vesa-24", "--mapping"},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++)
        assert_contains(refusal(cases[i][0]), text("did you mean %s?", cases[i][1]));
}

Test(usage, nothing_is_suggested_for_a_word_that_is_near_no_name)
{
    const char *const cases[] = {"frobnicate",          "''",
                                 "info a.sr --zebra",   "info a.sr -x",
                                 "info a.sr --version", text("info a.sr --%0300d", 0)};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++)
        cr_assert_null(strstr(refusal(cases[i]), "did you mean"), "%s", cases[i]);
}
