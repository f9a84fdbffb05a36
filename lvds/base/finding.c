#include "lvds/finding.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

lvds_finding *lvds_findings_add(lvds_findings *findings, const char *id, const char *format, ...)
{
    if (findings->count == LVDS_MAX_FINDINGS)
        return NULL;
    lvds_finding *finding = &findings->items[findings->count++];
    *finding = (lvds_finding){.id = id};
    va_list args;
    va_start(args, format);
    vsnprintf(finding->message, sizeof finding->message, format, args);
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
