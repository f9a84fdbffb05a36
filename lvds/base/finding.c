#include "lvds/finding.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

LVDS_PRINTF(4, 0)
static lvds_finding *add(lvds_findings *findings, uint32_t wires, const char *id,
                         const char *format, va_list args)
{
    if (findings->count == LVDS_MAX_FINDINGS)
        return NULL;
    lvds_finding *finding = &findings->items[findings->count++];
    *finding = (lvds_finding){.id = id, .wires = wires};
    vsnprintf(finding->message, sizeof finding->message, format, args);
    return finding;
}

lvds_finding *lvds_findings_add(lvds_findings *findings, const char *id, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    lvds_finding *finding = add(findings, 0, id, format, args);
    va_end(args);
    return finding;
}

lvds_finding *lvds_findings_add_on(lvds_findings *findings, uint32_t wires, const char *id,
                                   const char *format, ...)
{
    va_list args;
    va_start(args, format);
    lvds_finding *finding = add(findings, wires, id, format, args);
    va_end(args);
    return finding;
}

const lvds_finding *lvds_findings_find(const lvds_findings *findings, const char *id)
{
    for (size_t i = 0; i < findings->count; i++)
        if (strcmp(findings->items[i].id, id) == 0)
            return &findings->items[i];
    return NULL;
}
