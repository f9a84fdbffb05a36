#include "lvds/diagnose/diagnose.h"

#include "lvds/diagnose/diagnosis.h"
#include "lvds/diagnose/unprobed.h"
#include "lvds/diagnose/wiring.h"

/* Lists of ids have a space on both sides of each. */
#define BIT_FAULTS " stuck-bit late-bit bit-order "
#define LANE_FAULTS " dead-lane unprobed-lane depth-mismatch mapping-mismatch "
#define PIXEL_FAULTS BIT_FAULTS LANE_FAULTS " duplicate-port port-order "

typedef enum cause_kind {
    SPOILS_PIXELS, /* a finding, not from the pixels, that explains findings from the pixels */
    OPEN_QUESTION, /* a question that detection left open, on which those from the pixels rest */
    EXPLAINS,      /* any finding that explains any others */
} cause_kind;

static bool lacks_a_port(const lvds_detection *detection)
{
    return detection->observed.idle_port >= 0 || detection->observed.copy >= 0;
}

static bool polarity_is_declared(const lvds_detection *detection)
{
    return detection->declared.polarity_given;
}

static bool lanes_are_unnamed(const lvds_detection *detection)
{
    return detection->observed.order == LVDS_NOT_STATED;
}

static bool a_lane_floats(const lvds_detection *detection)
{
    return detection->observed.floating >= 0;
}

static bool lane_order_is_open(const lvds_detection *detection)
{
    return lvds_findings_find(&detection->ambiguous, "lane-order") != NULL;
}

static bool lane_order_is_settled(const lvds_detection *detection)
{
    return !lane_order_is_open(detection);
}

/* Lanes of colour alone rest at will, so a clock that is recovered from them is unsure. */
static bool lacks_clock_and_de(const lvds_detection *detection)
{
    return lvds_timing_port(&detection->link, 0)->clock_source == LVDS_CLOCK_RECOVERED &&
           !lvds_link_has_de(&detection->link);
}

/* One cause gives one finding. */
static const struct {
    cause_kind kind;
    const char *causes, *effects;
    bool (*applies)(const lvds_detection *detection); /* NULL: always */
} explanations[] = {
    {SPOILS_PIXELS, " closed-eye undersampled noisy-lane ", PIXEL_FAULTS, NULL},
    {SPOILS_PIXELS, " mapping-mismatch depth-mismatch bit-order ", BIT_FAULTS LANE_FAULTS, NULL},
    {SPOILS_PIXELS, " lane-order ", BIT_FAULTS " unprobed-lane depth-mismatch mapping-mismatch ",
     NULL},
    {SPOILS_PIXELS, " lane-order ", " dead-lane ", lane_order_is_settled},
    {SPOILS_PIXELS, " layout-mismatch ", BIT_FAULTS LANE_FAULTS " port-order ", NULL},
    {SPOILS_PIXELS, " inverted-pair ", BIT_FAULTS LANE_FAULTS, polarity_is_declared},
    {SPOILS_PIXELS, " port-order skew ", " port-order ", NULL},
    {SPOILS_PIXELS, " duplicate-port ", " duplicate-port ", NULL},
    {OPEN_QUESTION, " mapping ", BIT_FAULTS " depth-mismatch mapping-mismatch ", NULL},
    {OPEN_QUESTION, " lane-order polarity ", BIT_FAULTS, lanes_are_unnamed},
    {OPEN_QUESTION, " layout ", " late-bit port-order ", NULL},
    {OPEN_QUESTION, " port-order ", " late-bit ", NULL},
    {EXPLAINS, " noisy-lane ", " undersampled closed-eye skew ", a_lane_floats},
    {EXPLAINS, " unprobed-lane ", " undersampled closed-eye spread-spectrum lock-lost ",
     lacks_clock_and_de},
    {EXPLAINS, " dead-lane ", " lane-order ", lane_order_is_open},
    {EXPLAINS, " duplicate-port ", " layout-mismatch port-order ", NULL},
    {EXPLAINS, " dead-lane duplicate-port ", " layout-mismatch timing-mismatch ", lacks_a_port},
};

static bool is_listed(const char *list, const char *id)
{
    for (const char *at = list; (at = strstr(at, id)); at++)
        if (at[-1] == ' ' && at[strlen(id)] == ' ')
            return true;
    return false;
}

static bool is_explained(const char *id, cause_kind kind, const lvds_findings *causes,
                         const lvds_detection *detection)
{
    for (size_t row = 0; row < LVDS_COUNT(explanations); row++) {
        if (explanations[row].kind != kind || !is_listed(explanations[row].effects, id) ||
            (explanations[row].applies && !explanations[row].applies(detection)))
            continue;
        for (size_t i = 0; i < causes->count; i++)
            if (is_listed(explanations[row].causes, causes->items[i].id))
                return true;
    }
    return false;
}

static void drop_explained(lvds_findings *findings, cause_kind kind, const lvds_findings *causes,
                           const lvds_detection *detection)
{
    bool dropped[LVDS_MAX_FINDINGS];
    size_t count = findings->count;
    for (size_t i = 0; i < count; i++)
        dropped[i] = is_explained(findings->items[i].id, kind, causes, detection);
    findings->count = 0;
    for (size_t i = 0; i < count; i++)
        if (!dropped[i])
            findings->items[findings->count++] = findings->items[i];
}

/* A picture that lacks bits is smoother in many wrong ways, so those are not tried on it. */
static void diagnose_pixels(const diagnosis *d, const lvds_pixel_evidence *evidence)
{
    /* A known picture has told more than smoothness can, and the rivals assume one map. */
    if (d->detection->learnt.lines > 0 || lvds_link_ports_differ(d->link))
        return;
    pixel_sample *sample = evidence->examined ? sample_open(evidence, d->link) : NULL;
    if (!sample)
        return;
    diagnose_copied_ports(d, sample);
    if (!diagnose_resting_bits(d, sample))
        diagnose_misplaced_bits(d, sample);
    free(sample);
}

void lvds_diagnose(const lvds_signal *signal, const lvds_detection *detection,
                   const lvds_measurements *measurements, const lvds_pixel_evidence *evidence,
                   const lvds_fault_log *log, const lvds_expected *expected,
                   const lvds_results *results, lvds_findings *findings)
{
    const lvds_link *link = &detection->link;
    diagnosis d = {signal, detection, link, measurements, log, expected, results, findings};
    findings->count = 0;
    lvds_diagnose_wiring(signal, detection, findings);
    diagnose_signal(&d);
    diagnose_timing(&d);
    diagnose_skew(&d);

    lvds_findings from_pixels = {0};
    d.findings = &from_pixels;
    /* Bits that were not probed would make the others look stuck or misplaced. */
    if (!detection->observed.partial)
        diagnose_pixels(&d, evidence);
    drop_explained(&from_pixels, SPOILS_PIXELS, findings, detection);
    drop_explained(&from_pixels, OPEN_QUESTION, &detection->ambiguous, detection);
    if (detection->observed.partial)
        lvds_diagnose_unprobed(detection, &from_pixels);
    /* Wrong colours are what the user sees, so these findings come first. */
    for (size_t i = 0; i < findings->count && from_pixels.count < LVDS_MAX_FINDINGS; i++)
        from_pixels.items[from_pixels.count++] = findings->items[i];
    *findings = from_pixels;
    drop_explained(findings, EXPLAINS, findings, detection);
}

void lvds_place_finding(const lvds_signal *signal, const lvds_detection *detection,
                        lvds_finding *finding, lvds_occurrence where)
{
    diagnosis_place(&(diagnosis){.signal = signal, .detection = detection}, finding, where);
}
