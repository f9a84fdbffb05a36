#include "lvds/doubt.h"

#include "lvds/util.h"

static const char *subject_of(const char *question)
{
    static const char *const subjects[][2] = {
        {"mapping", "bit map"}, {"lane-order", "lane order"}, {"port-order", "port order"}};
    for (size_t i = 0; i < LVDS_COUNT(subjects); i++)
        if (strcmp(subjects[i][0], question) == 0)
            return subjects[i][1];
    return question;
}

static void describe_guess(const lvds_findings *ambiguous, char text[LVDS_DOUBT_SIZE])
{
    for (size_t i = 0; i < ambiguous->count; i++) {
        const char *before = i + 1 < ambiguous->count ? ", " : " and ";
        lvds_append(text, LVDS_DOUBT_SIZE, "%s%s",
                    i ? before : "the picture rests on a guess at the ",
                    subject_of(ambiguous->items[i].id));
    }
}

static void describe_bits(const lvds_findings *findings, char text[LVDS_DOUBT_SIZE])
{
    static const char *const causes[] = {"undersampled", "closed-eye", "noisy-lane",
                                         "unprobed-lane"};
    for (size_t i = 0; i < LVDS_COUNT(causes); i++)
        if (lvds_findings_find(findings, causes[i]))
            lvds_append(text, LVDS_DOUBT_SIZE, "%s%s",
                        *text ? ", " : "some bits of the picture may be wrong (", causes[i]);
    if (*text)
        lvds_append(text, LVDS_DOUBT_SIZE, ")");
}

lvds_doubt lvds_doubt_of(const lvds_findings *ambiguous, const lvds_findings *findings)
{
    lvds_doubt doubt = {"", ""};
    describe_guess(ambiguous, doubt.guess);
    describe_bits(findings, doubt.bits);
    return doubt;
}
