/* The result of holding a measurement against a limit. */
#ifndef LVDS_VERDICT_H
#define LVDS_VERDICT_H

typedef enum lvds_verdict { LVDS_PASS, LVDS_FAIL, LVDS_UNMEASURABLE } lvds_verdict;

static inline const char *lvds_verdict_name(lvds_verdict verdict)
{
    return verdict == LVDS_PASS ? "pass" : verdict == LVDS_FAIL ? "fail" : "unmeasurable";
}

#endif
