#include "lvds/error.h"

#include <stdarg.h>
#include <stdio.h>

void lvds_error_set(lvds_error *error, lvds_status status, const char *format, ...)
{
    if (!error)
        return;
    va_list args;
    va_start(args, format);
    vsnprintf(error->message, sizeof error->message, format, args);
    va_end(args);
    error->status = status;
}

void lvds_error_prefix(lvds_error *error, const char *prefix)
{
    if (!error)
        return;
    lvds_error plain = *error;
    lvds_error_set(error, plain.status, "%s: %s", prefix, plain.message);
}
